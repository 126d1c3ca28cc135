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

FEW_LEVELS = 64  # up to this many, a product of matrices is quicker than running sums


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
    chances[TRUE_DEPTH] = true_depth_chances(patients.depths, scale)
    tallies = []
    for first, second in all_pairs(sorted(tables)):
        if first == second:
            by_depth = repeat_tallies(tables[first], scale.reach)
        else:
            by_depth = independent_tallies(chances[first], chances[second], scale.reach)
        tallies.append(patients.masses @ by_depth)
    return np.array(tallies)


def true_depth_chances(depths: Floats, scale: Scale) -> Floats:
    """True depths × levels, for the true depth rounded like a reading."""
    return np.asarray(scale.record(depths)[:, None] == np.arange(scale.levels), dtype=float)


def repeat_tallies(table: ReadingTable, reach: int) -> Floats:
    """Each true depth's tally for two readings by one examiner."""
    return np.tensordot(table.weights, independent_tallies(table.chances, table.chances, reach), 1)


def independent_tallies(one: Floats, other: Floats, reach: int) -> Floats:
    """The tally for two independent readings, whose chances of each level lie along the last axis."""
    level = np.arange(one.shape[-1])
    if len(level) <= FEW_LEVELS:
        near = other @ (abs(level - level[:, None]) <= reach).astype(float)
    else:
        below = np.cumsum(other, axis=-1)
        near = below[..., np.minimum(level + reach, len(level) - 1)]
        near[..., reach + 1 :] -= below[..., : max(len(level) - reach - 1, 0)]
    first, second = one @ level, other @ level
    squares = one @ level**2 + other @ level**2
    exact, within = (np.einsum("...k,...k->...", one, partner) for partner in (other, near))
    sums = (1.0, first, second, squares, squares - 2 * first * second, exact, within)
    return np.stack(np.broadcast_arrays(*sums), axis=-1)
