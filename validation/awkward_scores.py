"""Simulated scores that are hard on intervals: rare, in few mouths, or with errors that vary by patient.

A site has a severity, an examiner sees it with error, and the score counts the thresholds that it passes.
A errs as the standard does, B scores too low, and C is noisy. Nothing here comes from the simulator.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from perio_dash.arrays import Floats, Ints
from perio_dash.study.measures import MEASURES
from perio_dash.study.study import Study

NAMES = ("A", "B", "C", "S")
BIAS, NOISE = np.array([0, -2.0, 0, 0]), np.array([1, 1, 2.4, 1])  # times a condition's noise
TOOTH = 0.2  # of the variance of severity
LONG_RUN_SITES = 500_000


class Condition(NamedTuple):
    """How scores come about. Severity has a standard deviation of 1.

    Attributes
    ----------
    above
        The share of sites above each threshold.
    mouth
        The share of severity's variance that lies between patients.
    lean
        How much an examiner's bias varies by patient.
    bad_patients
        The share of an examiner's patients in whom their noise is four times as great.
    slips
        The share of readings that are any grade at all.
    """

    above: tuple[float, ...]
    noise: float = 0.3
    mouth: float = 0.2
    lean: float = 0.0
    bad_patients: float = 0.0
    slips: float = 0.0


GRADES, RARE_GRADES = (0.6, 0.25, 0.05), (0.06, 0.02, 0.005)
CONDITIONS = {
    "common (30%)": Condition((0.3,)),
    "nearly everywhere (92%)": Condition((0.92,)),
    "rare (5%)": Condition((0.05,)),
    "rare (2%), in few mouths": Condition((0.02,), mouth=0.5),
    "rare (3%), nearly perfect": Condition((0.03,), noise=0.04),
    "common, lean by patient": Condition((0.3,), lean=0.35),
    "rare (4%), lean by patient": Condition((0.04,), lean=0.35),
    "common, bad patients": Condition((0.3,), noise=0.2, bad_patients=0.15),
    "graded": Condition(GRADES),
    "graded, lean by patient": Condition(GRADES, lean=0.35),
    "graded, slips": Condition(GRADES, noise=0.1, slips=0.02),
    "graded, rare (6%)": Condition(RARE_GRADES, mouth=0.4, lean=0.15),
}


def _scores(
    condition: Condition, places: tuple[Ints, Ints, Ints], who: Ints, has_key: bool, rng: np.random.Generator
) -> Ints:
    """For readings by `who` at these patients, teeth and sites."""
    shares = (condition.mouth, TOOTH, 1 - condition.mouth - TOOTH)
    severity = sum(
        rng.normal(0, share**0.5, place.max() + 1)[place] for share, place in zip(shares, places, strict=True)
    )
    patient, meetings = places[0], (places[0].max() + 1, len(NAMES))
    lean = rng.normal(0, condition.lean, meetings)[patient, who]
    worse = np.where(rng.random(meetings) < condition.bad_patients, 4, 1)[patient, who]
    error = lean + condition.noise * (BIAS[who] + NOISE[who] * worse * rng.normal(size=len(who)))
    errs = (who != NAMES.index("S")) | (not has_key)
    scores = np.digitize(severity + errs * error, -ndtri(condition.above))
    slips = errs & (rng.random(len(who)) < condition.slips)
    return np.where(slips, rng.integers(0, len(condition.above) + 1, len(who)), scores)


def rescored(day: Study, condition: Condition, rng: np.random.Generator) -> Study:
    """A study of NAMES with other readings. On a typodont, teeth vary as patients do."""
    site, who, _, subject = day.codes
    tooth = day.sites.groupby(["subject", "tooth"]).ngroup().to_numpy()
    places = ((tooth if day.has_key else subject)[site], tooth[site], site)
    measure = MEASURES["plaque"]
    return replace(
        day,
        readings=day.readings.assign(depth=_scores(condition, places, who, day.has_key, rng)),
        scale=measure.scale(day.scale, len(condition.above)),
        measure=measure,
        truth=None,
        others=(),
    )


def long_run_tables(condition: Condition, has_key: bool) -> dict[tuple[str, str], Floats]:
    """Everyone with self and with the standard, who gives the rows. Each site is in a patient of its own."""
    site = np.repeat(np.arange(LONG_RUN_SITES), 2 * len(NAMES))
    who = np.tile(np.repeat(np.arange(len(NAMES)), 2), LONG_RUN_SITES)
    scores = _scores(condition, (site, site, site), who, has_key, np.random.default_rng(1))
    scores, levels = scores.reshape(-1, len(NAMES), 2), len(condition.above) + 1
    return {
        (name, partner): np.bincount(
            levels * scores[:, NAMES.index(partner), 0] + scores[:, k, 1], minlength=levels**2
        ).reshape(levels, levels)
        / LONG_RUN_SITES
        for k, name in enumerate(NAMES)
        for partner in {name, "S"}
    }
