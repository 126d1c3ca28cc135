"""How likely each of an examiner's sites would be under other biases, with all else as fitted."""

import numpy as np

from perio_dash.arrays import Floats
from perio_dash.model.cells import Terms
from perio_dash.model.jit import entry
from perio_dash.model.likelihood import (
    NOWHERE,
    Grid,
    Scratch,
    Tables,
    evaluate,
    fill_class,
    make_scratch,
    make_tables,
)
from perio_dash.model.structure import Parameters
from perio_dash.model.vector_math import copy, dot, multiply
from perio_dash.posterior.frame import Frame


@entry
def _fill_profiles(
    terms: Terms,
    grid: Grid,
    at: Parameters,
    biases: Floats,
    scratch: Scratch,
    tables: Tables,
    rest: Floats,
    out: Floats,
) -> None:
    cells = terms.cells
    evaluate(terms.readings, cells, grid, at, scratch, tables)
    for e in range(len(at.sigma)):
        first, end = cells.entry_start[e], cells.entry_start[e + 1]
        for n in range(first, end):
            cell = cells.entry_cell[n]
            copy(tables.density[cells.group[cell]], rest[n - first])
            for k in range(
                cells.pattern_start[cells.pattern[cell]], cells.pattern_start[cells.pattern[cell] + 1]
            ):
                if cells.pattern_factors[k] != cells.entry_factor[n]:
                    multiply(tables.mixed[cells.pattern_factors[k]], rest[n - first])
        for b in range(biases.shape[1]):
            if (
                fill_class(terms.readings, grid, e, biases[e, b], at.sigma[e], at.depth_bias[e], scratch)
                != NOWHERE
            ):
                for n in range(first, end):
                    value = dot(rest[n - first], scratch.factors[cells.entry_factor[n]])
                    out[n, b] = value / max(tables.cell[cells.entry_cell[n]], 1e-300)


def bias_profiles(frame: Frame, draw: Floats, biases: Floats) -> Floats:
    """Entries × biases: the likelihood with that one bias, over the likelihood as fitted.

    `biases` has a row for each examiner.
    """
    terms, grid = frame.terms, frame.grid
    at = frame.structure.view(draw.copy())
    rest = np.zeros((int(np.diff(terms.cells.entry_start).max()), len(grid.nodes)))
    out = np.zeros((len(terms.cells.entry_cell), biases.shape[1]))
    _fill_profiles(terms, grid, at, biases, make_scratch(terms, grid), make_tables(terms, grid), rest, out)
    return out
