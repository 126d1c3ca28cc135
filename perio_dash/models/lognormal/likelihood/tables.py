"""The likelihood with true depth and the bias classes integrated out.

For a site of group i,  L = ∫ N(x; mᵢ, σ_ε²) Π_E Σ_c w_Ec Π_k P(u_k | x + β_Ec + d_E(x), σ_E) dx,
where x is log true depth, d_E is Model 4's depth term, and P is the normal probability of the
interval that is recorded as u_k. The integral is a weighted sum over the nodes of a grid.

This is the compiled twin of `models.from_tables.site_fit`, with `fill_density` and `fill_rows` standing
for `equations.depth_masses` and `equations.reading_chances`. Tests hold the two together.
"""

from typing import NamedTuple

import numpy as np

from perio_dash.arrays import Floats, Ints, safe_log
from perio_dash.models.lognormal.likelihood.cells import BEYOND, Cells, Readings, Terms
from perio_dash.models.lognormal.structure import Parameters
from perio_dash.numerics.jit import entry, kernel
from perio_dash.numerics.vector_math import (
    add_scaled,
    aligned_zeros,
    bell,
    copy,
    dot,
    fill,
    limits,
    multiply,
    sum_logs,
    upper_tail,
)

OUT_OF_REACH = 8.0  # standard deviations
NOWHERE, FLAT, VARYING = range(3)


class Grid(NamedTuple):
    """Nodes in log true depth, their weights, and the band of Model 4 that holds each."""

    nodes: Floats
    weights: Floats
    band: Ints


class Scratch(NamedTuple):
    """Working memory for the probabilities of one examiner's class. The last axis is the grid."""

    centre: Floats
    tail: Floats
    rows: Floats
    factors: Floats


class Tables(NamedTuple):
    """Depth densities by group, and probabilities by factor and pattern, at each node."""

    density: Floats
    mixed: Floats
    patterns: Floats
    cell: Floats


def make_scratch(terms: Terms, grid: Grid) -> Scratch:
    """Allocate a `Scratch`."""
    rows, factors = terms.readings.row_start[-1], terms.readings.factor_start[-1]
    nodes = len(grid.nodes)
    return Scratch(
        aligned_zeros(nodes), aligned_zeros(nodes), aligned_zeros(rows, nodes), aligned_zeros(factors, nodes)
    )


def make_tables(terms: Terms, grid: Grid) -> Tables:
    """Allocate a `Tables`."""
    cells = terms.cells
    sizes = (len(cells.group_start) - 1, terms.readings.factor_start[-1], len(cells.pattern_start) - 1)
    density, mixed, patterns = (aligned_zeros(size, len(grid.nodes)) for size in sizes)
    return Tables(density, mixed, patterns, np.zeros(len(cells.sites)))


@kernel
def fill_density(grid: Grid, mean: float, sd: float, out: Floats) -> None:
    """The normal distribution of log depth as masses on the nodes.

    They are scaled to sum to one, so that a distribution the grid does not resolve cannot gain
    likelihood by it.
    """
    nodes, weights, total = grid.nodes, grid.weights, 0.0
    for g in range(len(out)):
        out[g] = weights[g] * bell((nodes[g] - mean) / sd)
        total += out[g]
    if total == 0.0:
        nearest = 0
        for g in range(len(out)):
            if abs(nodes[g] - mean) < abs(nodes[nearest] - mean):
                nearest = g
        out[nearest] = total = 1.0
    for g in range(len(out)):
        out[g] /= total


@kernel
def fill_tail(centre: Floats, edge: float, sigma: float, tail: Floats) -> None:
    """Φ((edge − centre)/σ), less 1 where that is above a half, so that both tails stay precise."""
    if abs(edge) >= BEYOND:
        fill(tail, 0.0)
        return
    for g in range(len(centre)):
        z = (edge - centre[g]) / sigma
        tail[g] = -upper_tail(z) if z > 0.0 else upper_tail(z)


@kernel
def fill_rows(low: Floats, high: Floats, centre: Floats, sigma: float, tail: Floats, rows: Floats) -> None:
    """The probability of each interval from `low` to `high`, given in rising order."""
    for r in range(len(low)):
        if r == 0 or low[r] != high[r - 1]:
            fill_tail(centre, low[r], sigma, tail)
        row, bottom, top = rows[r], low[r], high[r]
        copy(tail, row)
        fill_tail(centre, top, sigma, tail)
        for g in range(len(row)):
            value = tail[g] - row[g]
            row[g] = value + 1.0 if (bottom <= centre[g]) & (centre[g] < top) else value


@kernel
def _fill_factors(readings: Readings, examiner: int, rows: Floats, factors: Floats) -> None:
    for f in range(readings.factor_start[examiner], readings.factor_start[examiner + 1]):
        first = readings.factor_row_start[f]
        copy(rows[readings.factor_rows[first]], factors[f])
        for k in range(first + 1, readings.factor_row_start[f + 1]):
            multiply(rows[readings.factor_rows[k]], factors[f])


@kernel
def fill_class(
    readings: Readings,
    grid: Grid,
    examiner: int,
    bias: float,
    sigma: float,
    by_depth: Floats,
    scratch: Scratch,
) -> int:
    """Tabulate an examiner's rows and factors for one class.

    Returns NOWHERE, and tabulates nothing, when the bias is so large that the class can give none of
    the examiner's readings. Most empty classes are like that under the paper's diffuse prior; the
    rest of them put every reading at one end of the scale, so that their tables are FLAT.
    """
    a, b = readings.row_start[examiner], readings.row_start[examiner + 1]
    low, high, rows = readings.row_low[a:b], readings.row_high[a:b], scratch.rows[a:b]
    down, up = limits(by_depth)
    least = grid.nodes[0] + bias + down - OUT_OF_REACH * sigma
    most = grid.nodes[-1] + bias + up + OUT_OF_REACH * sigma
    if most < low[0] or least > high[-1]:
        return NOWHERE
    flat = (low[0] < least and most < high[0]) or (low[-1] < least and most < high[-1])
    if flat:
        for r in range(len(rows)):
            fill(rows[r], 1.0 if low[r] < least < high[r] else 0.0)
    else:
        for g in range(len(grid.nodes)):
            scratch.centre[g] = grid.nodes[g] + bias + by_depth[grid.band[g]]
        fill_rows(low, high, scratch.centre, sigma, scratch.tail, rows)
    _fill_factors(readings, examiner, scratch.rows, scratch.factors)
    return FLAT if flat else VARYING


@kernel
def fill_mixed(
    readings: Readings, grid: Grid, examiner: int, parameters: Parameters, scratch: Scratch, mixed: Floats
) -> None:
    """Tabulate an examiner's factors, summed over their classes."""
    factors = range(readings.factor_start[examiner], readings.factor_start[examiner + 1])
    for f in factors:
        fill(mixed[f], 0.0)
    sigma, by_depth = parameters.sigma[examiner], parameters.depth_bias[examiner]
    for c in range(parameters.atoms.shape[1]):
        weight, bias = parameters.weights[examiner, c], parameters.atoms[examiner, c]
        if weight > 0.0 and fill_class(readings, grid, examiner, bias, sigma, by_depth, scratch) != NOWHERE:
            for f in factors:
                add_scaled(weight, scratch.factors[f], mixed[f])


@kernel
def fill_patterns(cells: Cells, mixed: Floats, patterns: Floats) -> None:
    """Multiply each pattern's factors."""
    for p in range(len(patterns)):
        first = cells.pattern_start[p]
        copy(mixed[cells.pattern_factors[first]], patterns[p])
        for k in range(first + 1, cells.pattern_start[p + 1]):
            multiply(mixed[cells.pattern_factors[k]], patterns[p])


@kernel
def group_log_likelihood(cells: Cells, group: int, density: Floats, patterns: Floats, cell: Floats) -> float:
    """One group's log-likelihood. Its cells' likelihoods are left in `cell`."""
    a, b = cells.group_start[group], cells.group_start[group + 1]
    for c in range(a, b):
        cell[c] = dot(density, patterns[cells.pattern[c]])
    return sum_logs(cell[a:b], cells.sites[a:b])


@kernel
def evaluate(
    readings: Readings, cells: Cells, grid: Grid, parameters: Parameters, scratch: Scratch, tables: Tables
) -> float:
    """Fill every table, and return the log-likelihood."""
    for examiner in range(len(parameters.sigma)):
        fill_mixed(readings, grid, examiner, parameters, scratch, tables.mixed)
    fill_patterns(cells, tables.mixed, tables.patterns)
    total = 0.0
    for i in range(len(parameters.group_mean)):
        fill_density(grid, parameters.group_mean[i], parameters.sigma_eps[0], tables.density[i])
        total += group_log_likelihood(cells, i, tables.density[i], tables.patterns, tables.cell)
    return total


@entry
def _evaluate_draws(
    terms: Terms,
    grid: Grid,
    draws: Floats,
    parameters: Parameters,
    scratch: Scratch,
    tables: Tables,
    out: Floats,
) -> None:
    for d in range(len(draws)):
        copy(draws[d], parameters.flat)
        evaluate(terms.readings, terms.cells, grid, parameters, scratch, tables)
        copy(tables.cell, out[d])


def cell_log_likelihoods(terms: Terms, grid: Grid, draws: Floats, buffer: Parameters) -> Floats:
    """The log-likelihood of one site of each cell (columns) under each flat draw (rows)."""
    out = np.empty((len(draws), len(terms.cells.sites)))
    scratch, tables = make_scratch(terms, grid), make_tables(terms, grid)
    _evaluate_draws(terms, grid, np.ascontiguousarray(draws), buffer, scratch, tables, out)
    return safe_log(out)
