"""True depths and bias classes, drawn exactly for each kept draw after sampling."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from perio_dash.arrays import Floats, Ints
from perio_dash.model.cells import Cells, Slots, Terms, starts
from perio_dash.model.jit import entry, kernel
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
from perio_dash.model.vector_math import SMALLEST, add_scaled, copy, fill, floored_log, multiply, pick
from perio_dash.posterior.frame import Frame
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


class Room(NamedTuple):
    """Working memory. `rows` is classes × rows × nodes; `sites` lists the sites cell by cell.

    `node` is each site's drawn depth, and `density` each reading's probability there.
    """

    at: Parameters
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
def _tabulate_classes(terms: Terms, grid: Grid, room: Room) -> None:
    at, readings = room.at, terms.readings
    for e in range(len(at.sigma)):
        for c in range(at.atoms.shape[1]):
            kind = NOWHERE
            if at.weights[e, c] > 0.0:
                kind = fill_class(
                    readings, grid, e, at.atoms[e, c], at.sigma[e], at.depth_bias[e], room.scratch
                )
            for r in range(readings.row_start[e], readings.row_start[e + 1]):
                if kind == NOWHERE:
                    fill(room.rows[c, r], 0.0)
                else:
                    copy(room.scratch.rows[r], room.rows[c, r])


@kernel
def _draw_depths(cells: Cells, room: Room, rng: Generator, node_mass: Floats) -> None:
    tables, mass = room.tables, room.mass
    for c in range(len(cells.sites)):
        copy(tables.density[cells.group[c]], mass)
        multiply(tables.patterns[cells.pattern[c]], mass)
        add_scaled(1.0 / max(tables.cell[c], SMALLEST), mass, node_mass[c])
        for k in range(room.cell_start[c], room.cell_start[c + 1]):
            room.node[room.sites[k]] = pick(mass, rng.random())


@kernel
def _draw_classes(slots: Slots, room: Room, rng: Generator, labels: Ints) -> None:
    weights, chances = room.at.weights, room.chances
    for s in range(len(labels)):
        e, node = slots.examiner[s], room.node[slots.site[s]]
        labels[s] = len(chances) - 1
        if weights[e, len(chances) - 1] < 1.0:
            for c in range(len(chances)):
                chances[c] = weights[e, c]
            for k in range(slots.reading_start[s], slots.reading_start[s + 1]):
                for c in range(len(chances)):
                    chances[c] *= room.rows[c, slots.row_of_reading[k], node]
            labels[s] = pick(chances, rng.random())


@kernel
def _score_readings(slots: Slots, room: Room, labels: Ints, reading_density: Floats) -> float:
    total = 0.0
    for s in range(len(labels)):
        for k in range(slots.reading_start[s], slots.reading_start[s + 1]):
            room.density[k] = room.rows[labels[s], slots.row_of_reading[k], room.node[slots.site[s]]]
    for k in range(len(reading_density)):
        total += floored_log(room.density[k])
    add_scaled(1.0, room.density, reading_density)
    return total


@entry
def _draw(
    terms: Terms, grid: Grid, draws: Floats, first: int, room: Room, rng: Generator, out: Latent
) -> None:
    for d in range(first, first + len(draws)):
        copy(draws[d - first], room.at.flat)
        evaluate(terms.readings, terms.cells, grid, room.at, room.scratch, room.tables)
        copy(room.tables.cell, out.cell_likelihood[d])
        _tabulate_classes(terms, grid, room)
        _draw_depths(terms.cells, room, rng, out.node_mass)
        _draw_classes(terms.slots, room, rng, out.labels[d])
        out.conditional[d] = _score_readings(terms.slots, room, out.labels[d], out.reading_density)


def draw_latent(frame: Frame, rng: Generator, progress: Progress) -> Latent:
    """Draw each site's depth on the grid, then each of its examiners' classes."""
    terms, grid, draws = frame.terms, frame.grid, len(frame.draws)
    cells, nodes, slots = len(terms.cells.sites), len(grid.nodes), len(terms.slots.site)
    scratch, atoms = make_scratch(terms, grid), frame.structure.atoms
    order = np.argsort(terms.slots.cell_of_site, kind="stable")
    room = Room(
        frame.structure.blank(),
        scratch,
        make_tables(terms, grid),
        np.zeros((atoms, *scratch.rows.shape)),
        np.zeros(nodes),
        np.zeros(atoms),
        order,
        starts(terms.slots.cell_of_site[order], cells),
        np.zeros_like(order),
        np.zeros(len(frame.study.readings)),
    )
    shapes = [(draws, cells), (draws,), (len(frame.study.readings),), (cells, nodes)]
    out = Latent(np.zeros((draws, slots), dtype=np.int8), *map(np.zeros, shapes))
    batch = max(1, SLOTS_A_REPORT // slots)
    for first in range(0, draws, batch):
        progress(first / draws, "Drawing each site's depth and class")
        _draw(terms, grid, frame.draws[first : first + batch], first, room, rng, out)
    return out


def median_depths(frame: Frame, latent: Latent) -> Floats:
    """Each site's posterior median true depth. A node's mass is spread evenly over its weight."""
    grid, mass = frame.grid, latent.node_mass
    share = np.cumsum(mass, axis=1) / np.maximum(mass.sum(axis=1, keepdims=True), SMALLEST)
    node, cell = np.argmax(share >= 0.5, axis=1), np.arange(len(mass))
    before = np.where(node > 0, share[cell, node - 1], 0.0)
    inside = (0.5 - before) / np.maximum(share[cell, node] - before, SMALLEST)
    log_depth = grid.nodes[node] + (np.clip(inside, 0, 1) - 0.5) * grid.weights[node]
    return np.asarray(np.exp(log_depth)[frame.terms.slots.cell_of_site])
