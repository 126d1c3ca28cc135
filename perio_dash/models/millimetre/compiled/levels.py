"""The compiled twin of `equations.reading_chances`, for long-run agreement."""

import numpy as np

from perio_dash.arrays import Floats
from perio_dash.models.millimetre.structure import Structure
from perio_dash.numerics.jit import entry
from perio_dash.numerics.vector_math import upper_tail


@entry
def _fill(
    edges: Floats, mean: Floats, sd: Floats, slips: Floats, slipped: Floats, out: Floats, flat: Floats
) -> None:
    """`edges` are the levels' upper ones, and `flat` is `out` as one row."""
    for i in range(len(mean)):
        for k in range(len(edges)):
            out[i, k] = (edges[k] - mean[i]) / sd[i]
    for i in range(len(flat)):
        tail = upper_tail(flat[i])
        flat[i] = 1.0 - tail if flat[i] > 0.0 else tail
    for i in range(len(mean)):
        below = 0.0
        for k in range(len(edges)):
            seen, below = out[i, k] - below, out[i, k]
            out[i, k] = seen + slips[i] * (slipped[k] - seen)


def reading_chances(structure: Structure, mean: Floats, sd: Floats, slips: Floats) -> Floats:
    """The chance of each level, along a new last axis."""
    edges = structure.study.scale.edges()[1:]
    out = np.empty((mean.size, len(edges)))
    means, sds, shares = (np.broadcast_to(values, mean.shape).flatten() for values in (mean, sd, slips))
    _fill(edges, means, sds, shares, structure.slip_chances, out, out.reshape(-1))
    return out.reshape(*mean.shape, len(edges))
