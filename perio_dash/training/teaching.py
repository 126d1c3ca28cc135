"""Named scenarios, and small demonstrations for a class."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from perio_dash.agreement.observed import cochran
from perio_dash.arrays import Floats
from perio_dash.models.catalogue import FOR_CARDS
from perio_dash.models.lognormal import equations
from perio_dash.simulation.exact import true_agreement
from perio_dash.study.scale import Scale
from perio_dash.study.scenario import Examiner, Scenario

SITES_A_QUADRANT = 42
DAYS, SHOWN_DAYS = 400, 40


@dataclass(frozen=True)
class NamedScenario:
    """A scenario, and what to look for in its results. It opens with `model`."""

    scenario: Scenario
    look_for: str
    model: int = FOR_CARDS


def _team(b: Examiner, subjects: int = 9) -> Scenario:
    return Scenario(subjects, (Examiner("A", 0.09), b, Examiner("C", 0.1), Examiner("S", 0.07)))


def _human(name: str, noise_mm: float) -> Examiner:
    return Examiner(name, 0.0, noise_mm=noise_mm, slips=0.005)


SCENARIOS = {
    "The paper's study": NamedScenario(
        Scenario(),
        "A is unbiased, B is noisy and misses deep pockets, and C reads too deep except at "
        "distolingual sites of lower molars. See the cards name each fault; then, on the Bias page, open "
        "the paper's classes and find C's on the mouth map.",
    ),
    "A well-calibrated team": NamedScenario(
        _team(Examiner("B", 0.09)),
        "Nobody is biased, yet exact agreement stays far from 100%, because rounding splits close "
        "readings. On the "
        "Comparison page a simple model is recommended, while DIC₃ still favours a flexible one.",
    ),
    "A constant bias": NamedScenario(
        _team(Examiner("B", 0.09, bias=0.25)),
        "B reads 28% too deep everywhere. B agrees well with B's own repeats and badly with everyone "
        "else: being "
        "repeatable is not being right.",
    ),
    "Missed deep pockets": NamedScenario(
        _team(Examiner("B", 0.09, deep_bias=-0.4)),
        "B reads pockets of 4 mm or more a third too shallow. Most sites are shallow, so the "
        "percentages look fair. "
        "Look at bias by depth, then fit Model 3 and see how much kinder its kappa for B is.",
    ),
    "When the paper's model misleads": NamedScenario(
        Scenario(examiners=tuple(map(_human, "ABCS", (0.35, 0.4, 0.45, 0.3))), mix="periodontitis"),
        "Realistic mouths, and unbiased examiners whose noise is the same at any depth and who now and then "
        "slip. It opens with the paper's Model 3, whose long run for agreement within 1 mm falls below the "
        "truth. The Diagnostics page shows the misfit. Then choose Model 5 on the Model page.",
        model=3,
    ),
    "Too few subjects": NamedScenario(
        Scenario(subjects=2),
        "The paper's examiners on two subjects. Cochran's intervals are missing or span nearly "
        "everything. The model's look better, but choose “The long run”: on this unlucky day many miss the "
        "truth. C met the standard in just one quadrant, of the deeper mouth, and the model carries the bias "
        "that it saw there into the shallow mouth, where C's is much smaller. Heed the warnings.",
    ),
}


def one_site(depth: float, noise: float, bias: float, scale: Scale) -> tuple[pd.DataFrame, pd.DataFrame]:
    """For one true depth: the density of what the examiner sees, and the chance of each record."""
    seen = np.linspace(0.02, scale.maximum, 750)
    density = equations.seen_density(seen, math.log(depth), bias, noise)
    chances = equations.reading_chances(scale, math.log(depth), bias, noise)
    recorded = pd.DataFrame({"depth": scale.depth(np.arange(scale.levels)), "chance": 100 * chances})
    return pd.DataFrame({"depth": seen, "density": density}), recorded


def _agreeing(shape: tuple[int, ...], sigma_b: float, noise: float, rng: np.random.Generator) -> Floats:
    """How many of a quadrant's sites two unbiased examiners agree on, for mouths of this shape."""
    patients = Scenario(sigma_b=sigma_b)
    mouths = equations.draw_log_depths(patients.mu, patients.sigma_b, (*shape, 1), rng)
    sites = equations.draw_log_depths(mouths, patients.sigma_eps, (*shape, SITES_A_QUADRANT), rng)
    one = equations.draw_readings(patients.scale, sites, 0.0, noise, rng)
    other = equations.draw_readings(patients.scale, sites, 0.0, noise, rng)
    return np.asarray((one == other).sum(axis=-1), dtype=float)


def clustered_mouths(sigma_b: float, noise: float, mouths: int = 60) -> tuple[pd.DataFrame, float]:
    """Exact agreement mouth by mouth, beside what independent sites would give; and the design effect."""
    rng = np.random.default_rng(1)
    real = _agreeing((4000,), sigma_b, noise, rng)
    share = real.mean() / SITES_A_QUADRANT
    independent = rng.binomial(SITES_A_QUADRANT, share, mouths)
    kinds = np.repeat(["Sites that share a mouth", "If sites were independent"], mouths)
    table = pd.DataFrame({"kind": kinds, "exact": 100 * np.r_[real[:mouths], independent] / SITES_A_QUADRANT})
    return table, float(real.var() / (SITES_A_QUADRANT * share * (1 - share)))


def repeated_intervals(subjects: int, sigma_b: float, noise: float) -> tuple[pd.DataFrame, float]:
    """Cochran's interval, and the one that ignores mouths, on simulated days; and the true agreement."""
    scenario = Scenario(examiners=(Examiner("S", noise),), sigma_b=sigma_b)
    truth = float(true_agreement(scenario).query("second == 'S' and index == 'exact'")["truth"].iloc[0])
    sizes = np.full(subjects, float(SITES_A_QUADRANT))
    rows = []
    for day, hits in enumerate(_agreeing((DAYS, subjects), sigma_b, noise, np.random.default_rng(2)), 1):
        share = 100 * hits.sum() / sizes.sum()
        half = 1.96 * math.sqrt(share * (100 - share) / sizes.sum())
        rows += [
            ("Cochran's", day, share, *cochran(hits, sizes)[:2]),
            ("Ignoring mouths", day, share, share - half, min(share + half, 100)),
        ]
    table = pd.DataFrame(rows, columns=["method", "day", "estimate", "lower", "upper"])
    return table.assign(holds=(table["lower"] <= truth) & (truth <= table["upper"])), truth
