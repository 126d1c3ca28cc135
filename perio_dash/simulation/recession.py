"""Simulated recession, and how an examiner reads it.

Each site has a normal score, the sum of terms for its subject, tooth, kind and itself. The margin has receded
where that is high, lies above the cemento-enamel junction where it is low, and otherwise lies at it. The
terms give about what NHANES finds with periodontitis: 60% of readings are 0 and 6% negative.
"""

import numpy as np
import pandas as pd

from perio_dash.arrays import Floats, Ints
from perio_dash.simulation.examiners import traits, written_down
from perio_dash.simulation.mouths import shared_normals
from perio_dash.study.measures import RECESSION
from perio_dash.study.scenario import Scenario

BY_SITE = {"B": 0.3, "L": 0.25, "DB": -0.2, "MB": -0.2, "DL": -0.05, "ML": -0.05}
SUBJECT_SD, TOOTH_SD, SITE_SD = 0.7, 0.45, 0.5
OVERGROWN_BELOW, RECEDED_ABOVE = -1.25, 0.2
MM_A_SCORE = 2.2
MARGIN_SHARE = 0.5  # of an examiner's leans and slips in depth


def draw_recession(sites: pd.DataFrame, mouths_differ: bool, rng: np.random.Generator) -> Floats:
    """In millimetres, for sites with a `true_depth`. No margin lies further above than its pocket is deep."""
    score = sites["site"].map(BY_SITE).fillna(0.0).to_numpy(dtype=float)
    if mouths_differ:
        score = score + SUBJECT_SD * shared_normals(sites, ["subject"], rng)
    score = score + TOOTH_SD * shared_normals(sites, ["subject", "tooth"], rng)
    score += SITE_SD * rng.standard_normal(len(sites))
    recession = MM_A_SCORE * (score - np.clip(score, OVERGROWN_BELOW, RECEDED_ABOVE))
    return np.asarray(np.maximum(recession, -sites["true_depth"].to_numpy()))


def draw_margin_levels(readings: pd.DataFrame, scenario: Scenario, rng: np.random.Generator) -> Ints:
    """For sites that have an `examiner` and a `true_recession`. The errors owe nothing to those in depth."""
    seen = readings["true_recession"].to_numpy() + traits(readings, scenario, "margin_bias")
    seen += traits(readings, scenario, "margin_noise") * rng.standard_normal(len(readings))
    return written_down(seen, readings, scenario, RECESSION.scale(scenario.scale), rng, MARGIN_SHARE)
