"""How a simulated examiner reads, as a way to draw readings and as their exact chances.

    seen = θ exp(bias + noise × z) + bias in mm + lean with the patient + lean at the site + noise in mm

The first term is equation (2) of Hill & Slate (2014). A slip replaces the reading.
"""

import numpy as np
import pandas as pd
from scipy.special import ndtr

from perio_dash.agreement.expected import ReadingTable
from perio_dash.arrays import Bools, Floats, Ints
from perio_dash.models.lognormal import equations
from perio_dash.simulation.mouths import shared_normals
from perio_dash.study.scale import Scale
from perio_dash.study.scenario import Examiner, Scenario
from perio_dash.study.study import PLACE

SLIPS_FROM, SLIPS_TO = 1.0, 9.0  # mm
INNER_POINTS, MOST_LEANS = 12, 41
REACH = 4.8  # standard deviations


def slip_chances(scale: Scale) -> Floats:
    """Of each level, given a slip. On a scale that has no such readings, any level is as likely."""
    depths = scale.depth(np.arange(scale.levels))
    plausible = (depths >= SLIPS_FROM) & (depths <= SLIPS_TO)
    return np.asarray(
        plausible / plausible.sum() if plausible.any() else np.full(scale.levels, 1 / scale.levels)
    )


def traits(readings: pd.DataFrame, scenario: Scenario, trait: str) -> Floats:
    """One setting of each reading's examiner."""
    by_name = {examiner.name: getattr(examiner, trait) for examiner in scenario.examiners}
    return readings["examiner"].map(by_name).to_numpy(dtype=float)


def draw_levels(readings: pd.DataFrame, scenario: Scenario, rng: np.random.Generator) -> Ints:
    """For located sites that have an `examiner` and a `true_depth`."""
    depth, scale = readings["true_depth"].to_numpy(), scenario.scale
    log_bias, added = np.zeros((2, len(readings)))
    for examiner in scenario.examiners:
        own = (readings["examiner"] == examiner.name).to_numpy()
        at_kind = examiner.site_kind.matches(readings[own])
        log_bias[own] = examiner.log_bias(depth[own], at_kind)
        added[own] = examiner.added_bias(depth[own], at_kind)
    noise = traits(readings, scenario, "noise") * rng.standard_normal(len(depth))
    log_seen = equations.mean_log_seen(np.log(depth), log_bias) + noise
    seen = np.exp(np.clip(log_seen, np.log(scale.step / 100), 50)) + added
    seen += traits(readings, scenario, "noise_mm") * rng.standard_normal(len(depth))
    return written_down(seen, readings, scenario, scale, rng)


def written_down(
    seen: Floats,
    readings: pd.DataFrame,
    scenario: Scenario,
    scale: Scale,
    rng: np.random.Generator,
    share: float = 1.0,
) -> Ints:
    """The levels recorded for what was seen, after this share of the examiners' leans and slips."""
    for lean, columns in (("patient_lean", ["subject"]), ("site_lean", PLACE)):
        leans = traits(readings, scenario, lean) * shared_normals(readings, ["examiner", *columns], rng)
        seen = seen + share * leans
    levels = scale.record(seen)
    slipped = rng.random(len(seen)) < share * traits(readings, scenario, "slips")
    levels[slipped] = rng.choice(scale.levels, int(slipped.sum()), p=slip_chances(scale))
    return levels


def _lean_classes(examiner: Examiner, depths: Floats) -> tuple[Floats, Floats]:
    """Evenly spaced values of the two leans' sum, close enough for the noise to blur them; and weights."""
    lean = float(np.hypot(examiner.patient_lean, examiner.site_lean))
    if not lean:
        return np.zeros(1), np.ones(1)
    blur = np.hypot(examiner.noise_mm, examiner.noise * np.quantile(depths, 0.1))
    z = np.linspace(-REACH, REACH, int(np.clip(2 * REACH * lean / blur + 1, 11, MOST_LEANS)))
    weights = np.exp(-(z**2) / 2)
    return lean * z, weights / weights.sum()


def _below_edges(examiner: Examiner, edges: Floats, median: Floats) -> Floats:
    """The chance that the log-normal term and the noise in mm sum to less than each of depths × edges.

    The smaller of the two is summed over, and the larger has a closed form.
    """
    points, weights = np.polynomial.hermite_e.hermegauss(
        INNER_POINTS if examiner.noise * examiner.noise_mm else 1
    )
    mostly_mm = examiner.noise_mm > examiner.noise * median
    below = np.zeros(edges.shape)
    for z, weight in zip(points, weights / weights.sum(), strict=True):
        if mostly_mm.any():
            gap = edges[mostly_mm] - median[mostly_mm, None] * np.exp(examiner.noise * z)
            below[mostly_mm] += weight * ndtr(gap / examiner.noise_mm)
        if not mostly_mm.all():
            ratio = np.maximum(edges[~mostly_mm] - examiner.noise_mm * z, 0) / median[~mostly_mm, None]
            with np.errstate(divide="ignore"):
                below[~mostly_mm] += weight * ndtr(np.log(ratio) / examiner.noise)
    return below


def reading_table(examiner: Examiner, scale: Scale, depths: Floats, at_kind: Bools) -> ReadingTable:
    """The classes are values of the lean, which a repeat shares."""
    median = depths * np.exp(examiner.log_bias(depths, at_kind))
    edges = scale.edges() - examiner.added_bias(depths, at_kind)[:, None]
    leans, weights = _lean_classes(examiner, depths)
    seen = np.diff([_below_edges(examiner, edges - lean, median) for lean in leans])
    return ReadingTable(weights, seen + examiner.slips * (slip_chances(scale) - seen))
