"""Simulated typodonts: eight teeth with pockets of known depth."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from perio_dash.arrays import Floats
from perio_dash.study.scale import Scale
from perio_dash.study.schedule import TYPODONT_TEETH
from perio_dash.study.teeth import SITES

POCKETS = np.array(
    [
        [2, 1, 2, 2, 1, 3],
        [3, 2, 2, 3, 2, 3],
        [3, 1, 4, 3, 2, 4],
        [4, 2, 3, 5, 3, 3],
        [3, 2, 5, 3, 3, 6],
        [6, 3, 4, 5, 4, 4],
        [5, 2, 7, 4, 4, 6],
        [8, 5, 5, 7, 4, 6],
    ],
    dtype=float,
)
"""In millimetres: a row for each tooth's six sites. Each typodont deals them to its teeth at random."""


def as_known(depths: Floats, scale: Scale) -> Floats:
    """Each at the middle of its rounding interval, so that a key is never on the edge of another value."""
    return np.where(depths > scale.maximum + scale.step, depths, scale.middle(scale.record(depths)))


def _sites(subjects: Sequence[str], pockets: Floats) -> pd.DataFrame:
    rows = [
        (subject, int(tooth[0]), tooth, site)
        for subject in subjects
        for tooth in TYPODONT_TEETH
        for site in SITES
    ]
    return pd.DataFrame(rows, columns=["subject", "quadrant", "tooth", "site"]).assign(
        true_depth=pockets.ravel()
    )


def draw_typodonts(subjects: Sequence[str], rng: np.random.Generator) -> pd.DataFrame:
    """Subject, quadrant, tooth, site and true_depth."""
    return _sites(subjects, np.array([rng.permutation(POCKETS) for _ in subjects]))


def possible_sites() -> pd.DataFrame:
    """Every tooth with every row of pockets. These are equally likely."""
    shifts = range(len(POCKETS))
    return _sites(list(map(str, shifts)), np.array([np.roll(POCKETS, shift, axis=0) for shift in shifts]))
