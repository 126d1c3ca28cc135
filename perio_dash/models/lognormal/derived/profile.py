"""How likely each of an examiner's sites would be under other biases, with all else as fitted."""

import numpy as np

from perio_dash.arrays import SMALLEST, Floats
from perio_dash.models.lognormal.likelihood.cells import Terms
from perio_dash.models.lognormal.likelihood.one_examiner import Rest, fill_entries, make_rest, multiply_rest
from perio_dash.models.lognormal.likelihood.tables import (
    Grid,
    Scratch,
    Tables,
    evaluate,
    fill_class,
    make_scratch,
    make_tables,
)
from perio_dash.models.lognormal.structure import Parameters
from perio_dash.numerics.jit import entry


@entry
def _fill_profiles(
    terms: Terms,
    grid: Grid,
    parameters: Parameters,
    biases: Floats,
    scratch: Scratch,
    tables: Tables,
    rest: Rest,
    out: Floats,
) -> None:
    cells = terms.cells
    evaluate(terms.readings, cells, grid, parameters, scratch, tables)
    for e in range(len(parameters.sigma)):
        multiply_rest(cells, e, tables.mixed, rest)
        for b in range(biases.shape[1]):
            kind = fill_class(
                terms.readings, grid, e, biases[e, b], parameters.sigma[e], parameters.depth_bias[e], scratch
            )
            fill_entries(
                cells, e, rest, scratch, kind, out[b, cells.entry_start[e] : cells.entry_start[e + 1]]
            )


def bias_profiles(terms: Terms, grid: Grid, parameters: Parameters, biases: Floats) -> Floats:
    """Entries × biases: the likelihood with that one bias, over the likelihood under this draw.

    `biases` has a row for each examiner.
    """
    tables = make_tables(terms, grid)
    out = np.zeros((biases.shape[1], len(terms.cells.entry_cell)))
    _fill_profiles(terms, grid, parameters, biases, make_scratch(terms, grid), tables, make_rest(tables), out)
    return (out / np.maximum(tables.cell[terms.cells.entry_cell], SMALLEST)).T
