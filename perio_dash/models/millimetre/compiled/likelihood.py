"""Model 5's log-likelihood and its gradient: the compiled twin of `equations`."""

import numpy as np

from perio_dash.arrays import SMALLEST, Floats, Ints
from perio_dash.models.millimetre.compiled.mouths import depth_masses, depth_slopes
from perio_dash.models.millimetre.compiled.readings import pattern_chances, reading_slopes
from perio_dash.models.millimetre.compiled.tables import Cells, Tables, Work, new_work, tabulate
from perio_dash.models.millimetre.structure import Structure, Unknowns
from perio_dash.numerics.jit import entry, kernel
from perio_dash.numerics.lanes import WIDTH, add_row, add_to, flat, load, multiply_rows, repeat, store, total
from perio_dash.numerics.vector_math import fill, sum_logs


@kernel
def _sum_over_depth(cells: Cells, work: Work) -> None:
    """Each cell's likelihood, and for each stratum and pattern its expected sites at each node."""
    masses, chances, joint = work.mouths.stratum, work.readings.pattern, work.joint
    by_stratum, by_pattern = work.mouth_slopes.stratum, work.reading_slopes.pattern
    fill(flat(by_stratum), 0.0)
    fill(flat(by_pattern), 0.0)
    start, patterns = cells.patterns
    for c in range(len(cells.sites)):
        first, last, stratum = start[c], start[c + 1] - 1, cells.stratum[c]
        so_far = masses[stratum]
        for k in range(first + 1, last):
            multiply_rows(so_far, chances[patterns[k]], joint)
            so_far = joint
        # Most cells have one pattern or two, which the next two loops do by themselves.
        one, other, sums = patterns[first], patterns[last], repeat(0.0)
        for j in range(0, len(joint), WIDTH):
            product = load(so_far, j) * load(chances[one], j)
            if last > first:
                product = product * load(chances[other], j)
            store(joint, j, product)
            sums = sums + product
        work.likelihood[c] = total(sums)
        sites = cells.sites[c] / (work.likelihood[c] + SMALLEST)
        for j in range(0, len(joint), WIDTH):
            expected = sites * load(joint, j)
            add_to(by_stratum[stratum], j, expected)
            add_to(by_pattern[one], j, expected)
            if last > first:
                add_to(by_pattern[other], j, expected)
        for k in range(first + 1, last):
            add_row(sites, joint, by_pattern[patterns[k]])


@kernel
def log_likelihood(tables: Tables, unknowns: Unknowns, work: Work, gradient: Unknowns) -> float:
    """Also fills `gradient`, and `work.likelihood` with each cell's."""
    depth_masses(tables.mouths, unknowns, work.mouths)
    pattern_chances(tables.readings, unknowns, work)
    _sum_over_depth(tables.cells, work)
    fill(gradient.flat, 0.0)
    depth_slopes(tables.mouths, work.mouths, work.mouth_slopes, gradient)
    reading_slopes(tables.readings, unknowns, work, gradient)
    return sum_logs(work.likelihood, tables.cells.sites)


@entry
def _fill_likelihoods(tables: Tables, unknowns: Unknowns, work: Work) -> None:
    depth_masses(tables.mouths, unknowns, work.mouths)
    pattern_chances(tables.readings, unknowns, work)
    _sum_over_depth(tables.cells, work)


def cell_likelihoods(structure: Structure, draws: Floats) -> tuple[Floats, Ints]:
    """Draws × cells from draws × flat unknowns; and each site's cell."""
    tables, cell_of_site = tabulate(structure)
    work, unknowns = new_work(tables), structure.blank()
    likelihoods = np.empty((len(draws), len(work.likelihood)))
    for draw, row in zip(draws, likelihoods, strict=True):
        unknowns.flat[:] = draw
        _fill_likelihoods(tables, unknowns, work)
        row[:] = work.likelihood
    return likelihoods, cell_of_site
