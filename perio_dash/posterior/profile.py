"""How likely each of an examiner's sites would be under other biases, with all else as fitted."""

import numpy as np

from perio_dash.arrays import Floats
from perio_dash.model.cells import Terms
from perio_dash.model.jit import entry
from perio_dash.model.likelihood import (
    Grid,
    Scratch,
    Tables,
    evaluate,
    fill_class,
    make_scratch,
    make_tables,
)
from perio_dash.model.one_examiner import Held, fill_entries, hold, make_held
from perio_dash.model.structure import Parameters
from perio_dash.posterior.frame import Frame


@entry
def _fill_profiles(
    terms: Terms,
    grid: Grid,
    at: Parameters,
    biases: Floats,
    scratch: Scratch,
    tables: Tables,
    held: Held,
    out: Floats,
) -> None:
    cells = terms.cells
    evaluate(terms.readings, cells, grid, at, scratch, tables)
    for e in range(len(at.sigma)):
        hold(cells, e, tables.mixed, held)
        for b in range(biases.shape[1]):
            kind = fill_class(terms.readings, grid, e, biases[e, b], at.sigma[e], at.depth_bias[e], scratch)
            fill_entries(
                cells, e, held, scratch, kind, out[b, cells.entry_start[e] : cells.entry_start[e + 1]]
            )


def bias_profiles(frame: Frame, draw: Floats, biases: Floats) -> Floats:
    """Entries × biases: the likelihood with that one bias, over the likelihood as fitted.

    `biases` has a row for each examiner.
    """
    terms, grid, at = frame.terms, frame.grid, frame.structure.view(draw.copy())
    tables, out = make_tables(terms, grid), np.zeros((biases.shape[1], len(terms.cells.entry_cell)))
    _fill_profiles(terms, grid, at, biases, make_scratch(terms, grid), tables, make_held(tables), out)
    return (out / np.maximum(tables.cell[terms.cells.entry_cell], 1e-300)).T
