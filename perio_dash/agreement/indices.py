"""The three agreement indices. Observed, predicted and true agreement all end here.

The indices depend on a table of joint readings through seven sums, its *tally*. Tallies add, so
they can be built per subject or per simulated data set, and need no table when the scale has
thousands of levels.
"""

import numpy as np

from perio_dash.arrays import Floats, Ints
from perio_dash.study.scale import Scale

INDICES = ("kappa_w", "exact", "within_1")
TOTAL, FIRST, SECOND, SQUARES, SQUARED_GAP, EXACT, WITHIN = range(7)
TALLY = 7


def tally_terms(first: Ints, second: Ints, reach: int) -> Floats:
    """What each pair of levels adds to a tally, along a new last axis."""
    first, second = np.broadcast_arrays(first, second)
    gap = abs(first - second)
    terms = [np.ones(gap.shape), first, second, first**2 + second**2, gap**2, gap == 0, gap <= reach]
    return np.stack(terms, axis=-1)


def indices_and_difference(tally: Floats, scale: Scale) -> Floats:
    """The indices, then the mean of the first reading less the second, in millimetres."""
    difference = scale.step * (tally[..., [FIRST]] - tally[..., [SECOND]]) / tally[..., [TOTAL]]
    return np.concatenate([indices(tally), difference], axis=-1)


def indices(tally: Floats) -> Floats:
    """Weighted kappa, percent exact and percent within tolerance, along the last axis.

    With quadratic weights on the readings' values (Cohen 1968, doi 10.1037/h0026256),
    κ = 1 − E(u − v)² / E'(u − v)², where E' pairs the readings at random. It is NaN when all
    readings are the same.
    """
    mean = tally / tally[..., TOTAL, None]
    by_chance = mean[..., SQUARES] - 2 * mean[..., FIRST] * mean[..., SECOND]
    varies = by_chance > 1e-14 * mean[..., SQUARES]
    kappa = 1 - mean[..., SQUARED_GAP] / np.where(varies, by_chance, np.nan)
    percent = 100 * np.clip(mean[..., [EXACT, WITHIN]], 0, 1)
    return np.concatenate([kappa[..., None], percent], axis=-1)
