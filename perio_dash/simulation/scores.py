"""Simulated yes-or-no and graded measures, and how an examiner scores them.

A true grade is the number of thresholds passed by a normal score, which has terms for the depth, the subject,
the tooth and the site. The thresholds are chosen to be plausible, and come from no survey.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from perio_dash.arrays import Floats
from perio_dash.simulation.examiners import traits
from perio_dash.simulation.mouths import shared_normals
from perio_dash.study.measures import Measure
from perio_dash.study.scenario import Scenario


class Prevalence(NamedTuple):
    """The score's rise for each millimetre beyond 3, and where each grade starts."""

    slope: float
    thresholds: tuple[float, ...]


PREVALENCE = {
    "bleeding": Prevalence(0.35, (0.55,)),
    "suppuration": Prevalence(0.4, (2.1,)),
    "plaque": Prevalence(0.1, (0.1,)),
    "calculus": Prevalence(0.25, (0.7,)),
    "gingival_index": Prevalence(0.3, (-0.5, 0.7, 1.9)),
    "furcation": Prevalence(0.35, (1.0, 1.9, 2.7)),
    "mobility": Prevalence(0.3, (1.2, 2.1, 2.9)),
}
SUBJECT_SD, TOOTH_SD, SITE_SD = 0.55, 0.45, 0.7
STEADINESS = 20  # the sum of a beta's parameters: misses of 10% vary between patients with an sd of 6.5


def scored(located: pd.DataFrame, measure: Measure) -> pd.DataFrame:
    """The rows of sites or readings that get this score: all, or one for each tooth that can have it."""
    if not measure.by_tooth:
        return located
    teeth = located[located["tooth_type"] == "molars"] if measure.name == "furcation" else located
    once = [name for name in ("subject", "tooth", "examiner", "replicate") if name in teeth]
    return teeth.drop_duplicates(once).assign(site="")


def draw_scores(
    located: pd.DataFrame, measure: Measure, mouths_differ: bool, rng: np.random.Generator
) -> Floats:
    """True grades for sites with a `true_depth`. A tooth's follows its deepest site, and is on all six."""
    slope, thresholds = PREVALENCE[measure.name]
    tooth, depth = ["subject", "tooth"], located["true_depth"]
    if measure.by_tooth:
        depth = located.groupby(tooth)["true_depth"].transform("max")
    score = slope * (depth.to_numpy() - 3)
    if mouths_differ:
        score += SUBJECT_SD * shared_normals(located, ["subject"], rng)
    score += TOOTH_SD * shared_normals(located, tooth, rng)
    score += SITE_SD * shared_normals(located, tooth if measure.by_tooth else [*tooth, "site"], rng)
    grades = np.searchsorted(thresholds, score).astype(float)
    return np.where(located["tooth_type"] == "molars", grades, 0.0) if measure.name == "furcation" else grades


def _by_patient(readings: pd.DataFrame, means: Floats, rng: np.random.Generator) -> Floats:
    """Each reading's chance of an error: the examiner's with that patient, which averages their own."""
    group = readings.groupby(["examiner", "subject"], sort=False).ngroup().to_numpy()
    mean = np.clip(means[np.unique(group, return_index=True)[1]], 1e-9, 1 - 1e-9)
    return np.asarray(rng.beta(STEADINESS * mean, STEADINESS * (1 - mean))[group])


def draw_grades(
    readings: pd.DataFrame, measure: Measure, scenario: Scenario, rng: np.random.Generator
) -> Floats:
    """For rows that have an `examiner` and the true grade."""
    true = readings[f"true_{measure.name}"].to_numpy()
    missed, imagined = (
        rng.random(len(true)) < _by_patient(readings, traits(readings, scenario, error), rng)
        for error in ("misses", "false_alarms")
    )
    return np.asarray(true - (missed & (true > 0)) + (imagined & (true < measure.top_score)))
