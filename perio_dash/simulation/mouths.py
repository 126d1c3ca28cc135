"""Realistic mouths: a stated mix of depths, shared out unevenly among subjects and kinds of site.

Each site has a normal score, the sum of terms for its subject, quadrant, tooth, kind and itself. Its depth
is the same quantile of the mix. The terms are set so that the survey mix gives NHANES's mean depths: 0.9 mm
mid-buccally, 1.2 mid-lingually, about 1.7 between teeth, 1.3 at front teeth and 1.85 at molars.
"""

import numpy as np
import pandas as pd
from scipy.special import ndtr, softmax

from perio_dash.arrays import Floats
from perio_dash.study.mixes import shares_by_depth
from perio_dash.study.teeth import full_mouth, locate

BY_SITE = {"B": -0.68, "L": -0.33, "DB": 0.25, "MB": 0.25, "DL": 0.25, "ML": 0.25}
BY_TOOTH = {"front teeth": -0.26, "premolars": 0.03, "molars": 0.36}
SUBJECT_SD, QUADRANT_SD, TOOTH_SD, SITE_SD = 0.55, 0.2, 0.3, 0.6
UNEVENNESS = np.array([0.7, 0.85, 1.0, 1.15, 1.35])  # a mouth has one; it scales the last three sds
SCORES = np.linspace(-8, 8, 3201)

_SDS = np.hypot(SUBJECT_SD, UNEVENNESS * np.linalg.norm([QUADRANT_SD, TOOTH_SD, SITE_SD]))


def _by_kind(located: pd.DataFrame) -> Floats:
    return (located["site"].map(BY_SITE) + located["tooth_type"].map(BY_TOOTH)).to_numpy(dtype=float)


def _shares_below() -> Floats:
    """The share of all sites whose score is below each of SCORES."""
    kinds, sites = np.unique(_by_kind(locate(full_mouth(), "fdi")), return_counts=True)
    return np.asarray(
        ndtr((SCORES[:, None, None] - kinds[:, None]) / _SDS).mean(axis=2) @ sites / sites.sum()
    )


def _cumulative(mix: str | tuple[float, ...]) -> tuple[Floats, Floats]:
    shares = shares_by_depth(mix)
    return np.arange(len(shares) + 1.0), np.cumsum([0.0, *shares])


def shared_normals(rows: pd.DataFrame, columns: list[str], rng: np.random.Generator) -> Floats:
    """A standard normal for each row, the same for rows that agree in these columns."""
    group = rows.groupby(columns, sort=False).ngroup().to_numpy()
    return np.asarray(rng.standard_normal(group.max() + 1)[group])


def draw_depths(sites: pd.DataFrame, mix: str | tuple[float, ...], rng: np.random.Generator) -> Floats:
    """True depths for sites with a subject, quadrant, FDI tooth and site."""

    def shared_by(*columns: str) -> Floats:
        return shared_normals(sites, list(columns), rng)

    subject = pd.factorize(sites["subject"])[0]
    within = QUADRANT_SD * shared_by("subject", "quadrant") + TOOTH_SD * shared_by("subject", "tooth")
    within += SITE_SD * rng.standard_normal(len(sites))
    score = _by_kind(locate(sites, "fdi")) + SUBJECT_SD * shared_by("subject")
    score += rng.choice(UNEVENNESS, subject.max() + 1)[subject] * within
    depths, below = _cumulative(mix)
    return np.asarray(np.maximum(np.interp(np.interp(score, SCORES, _shares_below()), below, depths), 1e-6))


def places_given_depth(mix: str | tuple[float, ...], depths: Floats) -> Floats:
    """Depths × the sites of `full_mouth`: the chance that a site of this depth is that one."""
    score = np.interp(np.interp(depths, *_cumulative(mix)), _shares_below(), SCORES)
    z = (score[:, None, None] - _by_kind(locate(full_mouth(), "fdi"))[:, None]) / _SDS
    return np.asarray(softmax(-(z**2) / 2 - np.log(_SDS), axis=(1, 2)).sum(axis=2))
