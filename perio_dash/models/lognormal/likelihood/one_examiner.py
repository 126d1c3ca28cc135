"""The likelihood of one examiner's entries under a single bias, with all else held."""

from typing import NamedTuple

from perio_dash.arrays import Floats
from perio_dash.models.lognormal.likelihood.cells import Cells
from perio_dash.models.lognormal.likelihood.tables import NOWHERE, VARYING, Scratch, Tables
from perio_dash.numerics.jit import kernel
from perio_dash.numerics.vector_math import aligned_zeros, fill, multiply, triple_dot


class Rest(NamedTuple):
    """The rest of the likelihood: each pattern without this examiner's factor, and the depth densities."""

    others: Floats
    density: Floats


def make_rest(tables: Tables) -> Rest:
    """Allocate a `Rest` for these tables."""
    return Rest(aligned_zeros(*tables.patterns.shape), tables.density)


@kernel
def multiply_rest(cells: Cells, e: int, mixed: Floats, rest: Rest) -> None:
    """Multiply out the other examiners' factors."""
    last = -1
    for n in range(cells.entry_start[e], cells.entry_start[e + 1]):
        if cells.entry_pattern[n] != last:
            last = cells.entry_pattern[n]
            fill(rest.others[last], 1.0)
            for k in range(cells.pattern_start[last], cells.pattern_start[last + 1]):
                if cells.pattern_factors[k] != cells.entry_factor[n]:
                    multiply(mixed[cells.pattern_factors[k]], rest.others[last])


@kernel
def fill_entries(cells: Cells, e: int, rest: Rest, scratch: Scratch, kind: int, out: Floats) -> None:
    """Each entry's likelihood under the class in `scratch`, whose tables are of this `kind`."""
    first = cells.entry_start[e]
    group = cells.entry_group[first:]
    pattern = cells.entry_pattern[first:]
    factor = cells.entry_factor[first:]
    if kind != VARYING:
        fill(out, 0.0)
    if kind == NOWHERE:
        return
    for n in range(len(out)):
        own = scratch.factors[factor[n]]
        if kind == VARYING or own[0] > 0.0:
            out[n] = triple_dot(rest.density[group[n]], rest.others[pattern[n]], own)
