"""The likelihood of one examiner's entries under a single bias, with all else held."""

from typing import NamedTuple

from perio_dash.arrays import Floats
from perio_dash.model.cells import Cells
from perio_dash.model.jit import kernel
from perio_dash.model.lanes import aligned_zeros, integrate
from perio_dash.model.likelihood import NOWHERE, VARYING, Scratch, Tables
from perio_dash.model.vector_math import fill, multiply


class Held(NamedTuple):
    """`others` is each pattern without this examiner's factor; `density` is the tables' own."""

    others: Floats
    density: Floats


def make_held(tables: Tables) -> Held:
    """Allocate a `Held` for these tables."""
    return Held(aligned_zeros(*tables.patterns.shape), tables.density)


@kernel
def hold(cells: Cells, e: int, mixed: Floats, held: Held) -> None:
    """Multiply out the other examiners' factors."""
    last = -1
    for n in range(cells.entry_start[e], cells.entry_start[e + 1]):
        if cells.entry_pattern[n] != last:
            last = cells.entry_pattern[n]
            fill(held.others[last], 1.0)
            for k in range(cells.pattern_start[last], cells.pattern_start[last + 1]):
                if cells.pattern_factors[k] != cells.entry_factor[n]:
                    multiply(mixed[cells.pattern_factors[k]], held.others[last])


@kernel
def fill_entries(cells: Cells, e: int, held: Held, scratch: Scratch, kind: int, out: Floats) -> None:
    """Each entry's likelihood under the class in `scratch`, whose tables are of this `kind`."""
    first = cells.entry_start[e]
    group, pattern, factor = (
        cells.entry_group[first:],
        cells.entry_pattern[first:],
        cells.entry_factor[first:],
    )
    if kind != VARYING:
        fill(out, 0.0)
    for n in range(0 if kind == NOWHERE else len(out)):
        own = scratch.factors[factor[n]]
        if kind == VARYING or own[0] > 0.0:
            out[n] = integrate((held.density[group[n]], held.others[pattern[n]], own))
