"""Classes drawn from the posterior, with the study's own design."""

from collections.abc import Mapping

import numpy as np
from numpy.random import Generator

from perio_dash.arrays import SMALLEST, Floats, Ints
from perio_dash.models.millimetre.keyed.errors import BANDS, Student, levels_with
from perio_dash.study.study import Study


def _copy_chance(student: Student, draws: Ints) -> Floats:
    """Draws × bands: how often a repeat must copy the first reading to match it as often as theirs do."""
    by_chance = (student.errors.shares[draws] ** 2).sum(axis=-1)
    exact = student.gaps.moments.exact[draws] if student.gaps else by_chance
    return np.asarray((exact - by_chance) / np.maximum(1 - by_chance, SMALLEST))


def replicate(
    study: Study, students: Mapping[str, Student], right: Ints, band: Ints, draws: Ints, rng: Generator
) -> Ints:
    """For each draw: the levels of the readings, then the `right` level of each site."""
    site, examiner = study.codes.site, study.codes.examiner
    levels = np.tile(np.r_[right[site], right], (len(draws), 1))
    for name, student in students.items():
        rows = np.flatnonzero(examiner == study.examiners.index(name))
        sites, errors = site[rows], student.errors.errors
        # One search serves all draws and bands, since each one's running shares start from the last's.
        row = BANDS * np.arange(len(draws))[:, None] + band[sites]
        found = np.searchsorted(np.cumsum(student.errors.shares[draws]), row + rng.random(row.shape))
        drawn = errors[np.clip(found - len(errors) * row, 0, len(errors) - 1)]
        if student.gaps:
            copied = rng.random(row.shape) < _copy_chance(student, draws)[:, band[sites]]
            drawn = np.where(copied, drawn[:, np.searchsorted(sites, sites)], drawn)
        levels[:, rows] = levels_with(right[sites], drawn, study.scale.levels)
    return levels
