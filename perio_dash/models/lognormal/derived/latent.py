"""True depths and bias classes, drawn exactly for each kept draw after sampling.

This is the compiled twin of `models.from_tables.site_fit`. It draws where that one sums, since the
classes themselves are wanted too.
"""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from perio_dash.arrays import SMALLEST, Floats, Ints
from perio_dash.models.lognormal.likelihood.cells import Cells, Slots, Terms, starts
from perio_dash.models.lognormal.likelihood.tables import (
    NOWHERE,
    Grid,
    Scratch,
    Tables,
    evaluate,
    fill_class,
    make_scratch,
    make_tables,
)
from perio_dash.models.lognormal.structure import Parameters, Structure
from perio_dash.models.scores import SiteFit
from perio_dash.numerics.jit import entry, kernel
from perio_dash.numerics.vector_math import add_scaled, copy, fill, floored_log, multiply, pick
from perio_dash.progress import Progress

SLOTS_A_REPORT = 3_000_000


class Latent(NamedTuple):
    """By draw: each slot's class, each cell's likelihood, and log f(U | θ, β, σ).

    Summed over draws: each reading's f(u | θ, β, σ), and each cell's distribution of log depth.
    """

    labels: Ints
    cell_likelihood: Floats
    conditional: Floats
    reading_density: Floats
    node_mass: Floats


class Buffers(NamedTuple):
    """Working memory. `rows` is classes × rows × nodes; `sites` lists the sites cell by cell.

    `node` is each site's drawn depth, and `density` each reading's probability there.
    """

    parameters: Parameters
    scratch: Scratch
    tables: Tables
    rows: Floats
    mass: Floats
    chances: Floats
    sites: Ints
    cell_start: Ints
    node: Ints
    density: Floats


@kernel
def _tabulate_classes(terms: Terms, grid: Grid, buffers: Buffers) -> None:
    parameters, readings = buffers.parameters, terms.readings
    for e in range(len(parameters.sigma)):
        for c in range(parameters.atoms.shape[1]):
            kind = NOWHERE
            if parameters.weights[e, c] > 0.0:
                kind = fill_class(
                    readings,
                    grid,
                    e,
                    parameters.atoms[e, c],
                    parameters.sigma[e],
                    parameters.depth_bias[e],
                    buffers.scratch,
                )
            for r in range(readings.row_start[e], readings.row_start[e + 1]):
                if kind == NOWHERE:
                    fill(buffers.rows[c, r], 0.0)
                else:
                    copy(buffers.scratch.rows[r], buffers.rows[c, r])


@kernel
def _draw_depths(cells: Cells, buffers: Buffers, rng: Generator, node_mass: Floats) -> None:
    tables, mass = buffers.tables, buffers.mass
    for c in range(len(cells.sites)):
        copy(tables.density[cells.group[c]], mass)
        multiply(tables.patterns[cells.pattern[c]], mass)
        add_scaled(1.0 / max(tables.cell[c], SMALLEST), mass, node_mass[c])
        for k in range(buffers.cell_start[c], buffers.cell_start[c + 1]):
            buffers.node[buffers.sites[k]] = pick(mass, rng.random())


@kernel
def _draw_classes(slots: Slots, buffers: Buffers, rng: Generator, labels: Ints) -> None:
    weights, chances = buffers.parameters.weights, buffers.chances
    for s in range(len(labels)):
        e, node = slots.examiner[s], buffers.node[slots.site[s]]
        labels[s] = len(chances) - 1
        if weights[e, len(chances) - 1] < 1.0:
            for c in range(len(chances)):
                chances[c] = weights[e, c]
            for k in range(slots.reading_start[s], slots.reading_start[s + 1]):
                for c in range(len(chances)):
                    chances[c] *= buffers.rows[c, slots.row_of_reading[k], node]
            labels[s] = pick(chances, rng.random())


@kernel
def _score_readings(slots: Slots, buffers: Buffers, labels: Ints, reading_density: Floats) -> float:
    total = 0.0
    for s in range(len(labels)):
        for k in range(slots.reading_start[s], slots.reading_start[s + 1]):
            buffers.density[k] = buffers.rows[labels[s], slots.row_of_reading[k], buffers.node[slots.site[s]]]
    for k in range(len(reading_density)):
        total += floored_log(buffers.density[k])
    add_scaled(1.0, buffers.density, reading_density)
    return total


@entry
def _draw(
    terms: Terms, grid: Grid, draws: Floats, first: int, buffers: Buffers, rng: Generator, out: Latent
) -> None:
    for d in range(first, first + len(draws)):
        copy(draws[d - first], buffers.parameters.flat)
        evaluate(terms.readings, terms.cells, grid, buffers.parameters, buffers.scratch, buffers.tables)
        copy(buffers.tables.cell, out.cell_likelihood[d])
        _tabulate_classes(terms, grid, buffers)
        _draw_depths(terms.cells, buffers, rng, out.node_mass)
        _draw_classes(terms.slots, buffers, rng, out.labels[d])
        out.conditional[d] = _score_readings(terms.slots, buffers, out.labels[d], out.reading_density)


def _make_buffers(structure: Structure, terms: Terms, grid: Grid) -> Buffers:
    scratch = make_scratch(terms, grid)
    sites = np.argsort(terms.slots.cell_of_site, kind="stable")
    return Buffers(
        parameters=structure.blank(),
        scratch=scratch,
        tables=make_tables(terms, grid),
        rows=np.zeros((structure.atoms, *scratch.rows.shape)),
        mass=np.zeros(len(grid.nodes)),
        chances=np.zeros(structure.atoms),
        sites=sites,
        cell_start=starts(terms.slots.cell_of_site[sites], len(terms.cells.sites)),
        node=np.zeros_like(sites),
        density=np.zeros(len(structure.rows)),
    )


def _median_depths(grid: Grid, mass: Floats) -> Floats:
    """The median of each row of masses. A node's mass is spread evenly over its weight."""
    share = np.cumsum(mass, axis=1) / np.maximum(mass.sum(axis=1, keepdims=True), SMALLEST)
    cell = np.arange(len(mass))
    node = np.argmax(share >= 0.5, axis=1)
    before = np.where(node > 0, share[cell, node - 1], 0.0)
    inside = (0.5 - before) / np.maximum(share[cell, node] - before, SMALLEST)
    return np.asarray(np.exp(grid.nodes[node] + (np.clip(inside, 0, 1) - 0.5) * grid.weights[node]))


def draw_latent(
    structure: Structure, terms: Terms, grid: Grid, draws: Floats, rng: Generator, progress: Progress
) -> tuple[SiteFit, Ints]:
    """Draw each site's depth on the grid, then each of its examiners' classes, for each flat draw.

    Returns the sites' fit, and draws × the structure's slots of classes.
    """
    cells, slots = len(terms.cells.sites), len(terms.slots.site)
    buffers = _make_buffers(structure, terms, grid)
    out = Latent(
        labels=np.zeros((len(draws), slots), dtype=np.int8),
        cell_likelihood=np.zeros((len(draws), cells)),
        conditional=np.zeros(len(draws)),
        reading_density=np.zeros(len(structure.rows)),
        node_mass=np.zeros((cells, len(grid.nodes))),
    )
    batch = max(1, SLOTS_A_REPORT // slots)
    for first in range(0, len(draws), batch):
        progress(first / len(draws), "Drawing each site's depth and class")
        _draw(terms, grid, draws[first : first + batch], first, buffers, rng, out)
    reading_density = np.empty(len(structure.rows))
    reading_density[structure.rows] = out.reading_density / len(draws)
    cell_of_site = terms.slots.cell_of_site
    depths = _median_depths(grid, out.node_mass)[cell_of_site]
    return SiteFit(out.cell_likelihood, cell_of_site, out.conditional, reading_density, depths), out.labels
