"""Agreement over endlessly many sites, from the two things that make a model.

Those are a distribution of true depth, and each examiner's table of readings given true depth. A
simulation's exact agreement and a fit's long-run agreement are both this sum.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from perio_dash.agreement.pairs import TRUE_DEPTH, all_pairs
from perio_dash.arrays import Floats
from perio_dash.study.scale import Scale


class DepthDistribution(NamedTuple):
    """True depths in millimetres, and the share of sites at each (the last axis of `masses`)."""

    depths: Floats
    masses: Floats


class ReadingTable(NamedTuple):
    """One examiner's chance of recording each level: `chances` is classes × true depths × levels.

    Each site falls into one class, by `weights`, and the examiner's repeats of the site share it. An
    examiner who treats all sites alike has one class.
    """

    weights: Floats
    chances: Floats

    @property
    def mixed(self) -> Floats:
        """True depths × levels, for one reading of a site whose class is unknown."""
        return np.tensordot(self.weights, self.chances, 1)


def expected_tallies(patients: DepthDistribution, tables: Mapping[str, ReadingTable], scale: Scale) -> Floats:
    """The tally (see `indices`) of each of `all_pairs` of these examiners, sorted by name."""
    chances = {name: table.mixed for name, table in tables.items()}
    chances[TRUE_DEPTH] = (scale.record(patients.depths)[:, None] == np.arange(scale.levels)).astype(float)
    tallies = []
    for first, second in all_pairs(sorted(tables)):
        if first == second:
            by_class = [_independent(own, own, scale.reach) for own in tables[first].chances]
            by_depth = np.tensordot(tables[first].weights, by_class, 1)
        else:
            by_depth = _independent(chances[first], chances[second], scale.reach)
        tallies.append(patients.masses @ by_depth)
    return np.array(tallies)


def _independent(one: Floats, other: Floats, reach: int) -> Floats:
    """Each row's tally for two independent readings with these chances."""
    level = np.arange(one.shape[1])
    below = np.pad(np.cumsum(other, axis=1), ((0, 0), (1, 0)))
    near = below[:, np.minimum(level + reach + 1, len(level))] - below[:, np.maximum(level - reach, 0)]
    first, second = one @ level, other @ level
    squares = (one + other) @ level**2
    squared_gap = squares - 2 * first * second
    exact = (one * other).sum(axis=1)
    within = (one * near).sum(axis=1)
    return np.column_stack([np.ones(len(one)), first, second, squares, squared_gap, exact, within])
