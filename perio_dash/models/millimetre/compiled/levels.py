"""The compiled twin of `equations.reading_chances`, for long-run agreement."""

import numpy as np

from perio_dash.arrays import Floats
from perio_dash.models.millimetre.equations import Sight
from perio_dash.models.millimetre.structure import LEAST_STRETCH, Structure
from perio_dash.numerics.jit import entry
from perio_dash.numerics.vector_math import upper_tail

FAR = 1e9  # standard deviations


@entry
def _fill(edges: Floats, sights: Floats, point: float, slipped: Floats, out: Floats, flat: Floats) -> None:
    """`edges` are the levels' upper ones, `sights` has a Sight's fields as rows, and `flat` is `out`."""
    for i in range(len(out)):
        mean, sd, skew, ratio = sights[0, i], sights[1, i], sights[2, i], sights[3, i]
        sharper = np.sqrt(1.0 + ratio**2)
        for k in range(len(edges)):
            distance = (edges[k] - mean) / sd
            out[i, k] = sharper * distance / max(1.0 + 0.5 * skew * distance, LEAST_STRETCH) - ratio * point
        out[i, -1] = FAR
    for i in range(len(flat)):
        tail = upper_tail(flat[i])
        flat[i] = 1.0 - tail if flat[i] > 0.0 else tail
    for i in range(len(out)):
        below = 0.0
        for k in range(len(edges)):
            seen, below = out[i, k] - below, out[i, k]
            out[i, k] = seen + sights[4, i] * (slipped[k] - seen)


def reading_chances(structure: Structure, sight: Sight, point: float | None = None) -> Floats:
    """The chance of each level, along a new last axis."""
    edges = structure.study.scale.edges()[1:]
    sights = np.array(np.broadcast_arrays(*(sight.single() if point is None else sight)))
    out = np.empty((*sights.shape[1:], len(edges)))
    rows = out.reshape(-1, len(edges))
    _fill(edges, sights.reshape(len(sight), -1), point or 0.0, structure.slip_chances, rows, out.reshape(-1))
    return out
