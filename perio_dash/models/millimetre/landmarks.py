"""Where Model 5 bends, for each measure. Lengths are in the study's units."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from perio_dash.arrays import Floats
from perio_dash.study.measures import ATTACHMENT, DEPTH, RECESSION


class Landmarks(NamedTuple):
    """
    Attributes
    ----------
    score
        True values on a scale t where mouths are roughly standard normal.
    knots
        Of the log density of true values.
    steps
        Where a bias may change.
    usual
        Where the noise is σ, and the bias is its constant.
    split
        Bias is reported under this and from it.
    plausible
        The readings that a slip of the pen gives.
    growth
        How far noise and bias change with the true value, beside depth's.
    bumpiness
        The prior of the log density's changes is depth's times this.
    ripple
        How much the log of the noise swings within each millimetre. A sum of two rounded readings is steady
        at some sites and flips at others, so its errors are more often 0, and more often 2, than normal ones.
    """

    score: Callable[[Floats], Floats]
    knots: tuple[float, ...]
    steps: tuple[float, ...]
    usual: float
    split: float
    plausible: tuple[float, float]
    growth: float = 1.0
    bumpiness: float = 1.0
    ripple: float = 0.0


LANDMARKS = {
    DEPTH: Landmarks(
        score=lambda depth: np.log((depth + 1) / 3.5) / 0.35,
        knots=(0, 1, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10, 13),
        steps=(2, 3, 4, 5, 6),
        usual=3,
        split=4,
        plausible=(0, 9),
    ),
    # Most margins lie at the junction itself, so the knots crowd around 0 and no step falls there.
    RECESSION: Landmarks(
        score=lambda recession: 2 * np.arcsinh(recession),
        knots=(-6, -2.6, -1.6, -1.3, -0.7, -0.3, -0.2, 0.2, 0.3, 0.7, 1.3, 1.7, 2.3, 3, 4, 6, 10),
        steps=(-0.5, 0.5, 1.5, 2.5),
        usual=0,
        split=0.5,
        plausible=(-2, 6),
        growth=0.3,
        bumpiness=1.7,
    ),
    ATTACHMENT: Landmarks(
        score=lambda loss: 2 * (np.arcsinh(loss / 1.5) - np.arcsinh(2.5 / 1.5)),
        knots=(-4, -1, 0, 1, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10, 13),
        steps=(2, 3, 4, 5, 6),
        usual=3,
        split=4,
        plausible=(0, 10),
        ripple=0.28,
    ),
}
