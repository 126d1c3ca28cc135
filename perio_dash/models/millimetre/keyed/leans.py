"""A student's leans by tooth. Sites that err together say less about a bias than their number."""

import numpy as np

from perio_dash.arrays import Floats, Ints

SIZES = np.linspace(0.01, 1.5, 50)  # mm: the standard deviations that the leans may have
USUAL_SIZE = 0.15  # mm: the mean of their exponential prior
FEWEST_TEETH = 3


def size_chances(left: Floats, tooth: Ints, least_sd: float) -> Floats:
    """The posterior of SIZES, from what is left of each site's error in mm; all 0 where it cannot be told.

    The likelihood is the restricted one of a normal model with a random effect for each tooth.
    """
    _, tooth, sites = np.unique(tooth, return_inverse=True, return_counts=True)
    if len(sites) < FEWEST_TEETH or len(left) < 2 * len(sites):
        return np.zeros(len(SIZES))
    means = np.bincount(tooth, left) / sites
    within = max(((left - means[tooth]) ** 2).sum() / (len(left) - len(sites)), least_sd**2)
    precision = 1 / (SIZES[:, None] ** 2 + within / sites)
    centre = precision @ means / precision.sum(axis=1)
    misfit = (precision * (means - centre[:, None]) ** 2 - np.log(precision)).sum(axis=1)
    log_chances = -(misfit + np.log(precision.sum(axis=1))) / 2 - SIZES / USUAL_SIZE
    chances = np.exp(log_chances - log_chances.max())
    return np.asarray(chances / chances.sum())


def drawn_leans(
    chances: Floats, tooth: Ints, weights: Floats, draws: int, rng: np.random.Generator
) -> Floats:
    """Draws × means: what the leans add, in mm, to the error of weighted means (`weights`' columns)."""
    if not chances.any():
        return np.zeros((draws, weights.shape[1]))
    by_tooth = (np.unique(tooth)[:, None] == tooth) @ weights
    # As much as independent sites would give is in the spread of the errors already.
    further = np.sqrt(np.maximum(1 - (weights**2).sum(axis=0) / (by_tooth**2).sum(axis=0), 0))
    sizes = rng.choice(SIZES, (draws, 1), p=chances)
    return np.asarray(sizes * further * (rng.standard_normal((draws, len(by_tooth))) @ by_tooth))
