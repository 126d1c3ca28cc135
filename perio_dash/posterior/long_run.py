"""Agreement over endlessly many sites, by quadrature for each posterior draw."""

from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from perio_dash.agreement.indices import (
    EXACT,
    FIRST,
    SECOND,
    SQUARED_GAP,
    SQUARES,
    TALLY,
    TOTAL,
    WITHIN,
    indices,
)
from perio_dash.agreement.pairs import TRUE_DEPTH
from perio_dash.arrays import Floats, Ints
from perio_dash.model.cells import BEYOND
from perio_dash.model.grid import MOST_NODES, Extent, lay_out
from perio_dash.model.jit import entry, kernel
from perio_dash.model.likelihood import Grid, fill_density, fill_tail
from perio_dash.model.structure import Parameters, Structure
from perio_dash.model.vector_math import add_scaled, copy, dot, fill
from perio_dash.posterior.frame import Frame, evenly
from perio_dash.progress import Progress
from perio_dash.study.scale import Scale

REACH = 6.0  # standard deviations
NEGLIGIBLE = 1e-9
WORK = 1.5e9  # nodes × levels × tables, over all draws
LEAST_DRAWS = 400


class Room(NamedTuple):
    """One node's working memory.

    `chances` of each level, `near` (the chance of a reading within tolerance of each level) and
    `moments` have a row for each examiner, one for true depth, and one for a single class.
    """

    edges: Floats
    reach: int
    mass: Floats
    tail: Floats
    chances: Floats
    near: Floats
    moments: Floats


def long_run_pairs(examiners: list[str]) -> list[tuple[str, str]]:
    """Every pair, whether or not they met, in the order of `long_run_draws`."""
    return [*combinations_with_replacement(examiners, 2), *((name, TRUE_DEPTH) for name in examiners)]


@kernel
def _level_at(edges: Floats, log_depth: float) -> int:
    low, high = 0, len(edges) - 1
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if edges[middle] <= log_depth else (low, middle)
    return low


@kernel
def _window(at: Parameters, x: float, band: int, edges: Floats) -> tuple[int, int]:
    """The levels that anyone might record at this depth."""
    least = most = x
    for e in range(len(at.sigma)):
        for c in range(at.atoms.shape[1]):
            if at.weights[e, c] > 0.0:
                centre = x + at.atoms[e, c] + at.depth_bias[e, band]
                least, most = (
                    min(least, centre - REACH * at.sigma[e]),
                    max(most, centre + REACH * at.sigma[e]),
                )
    return _level_at(edges, least), _level_at(edges, most) + 1


@kernel
def _fill_chances(room: Room, centre: float, sigma: float, a: int, b: int) -> None:
    edges, tail, chances = room.edges[a : b + 1], room.tail[a : b + 1], room.chances[-1, a:b]
    fill_tail(edges, centre, sigma, tail)
    for k in range(len(chances)):
        chances[k] = tail[k] - tail[k + 1] + (1.0 if (edges[k] < centre) & (centre <= edges[k + 1]) else 0.0)


@kernel
def _describe(room: Room, row: int, a: int, b: int) -> None:
    """Fill a row's `near` and `moments` from its `chances`."""
    chances, near, mean, square, running = room.chances[row], room.near[row], 0.0, 0.0, 0.0
    for k in range(a, min(a + room.reach, b)):
        running += chances[k]
    for k in range(a, b):
        mean, square = mean + k * chances[k], square + k * k * chances[k]
        running += chances[k + room.reach] if k + room.reach < b else 0.0
        near[k] = running
        running -= chances[k - room.reach] if k - room.reach >= a else 0.0
    room.moments[row, 0], room.moments[row, 1] = mean, square


@kernel
def _add_pair(room: Room, i: int, j: int, a: int, b: int, weight: float, tally: Floats) -> None:
    first, second, squares = room.moments[i, 0], room.moments[j, 0], room.moments[i, 1] + room.moments[j, 1]
    tally[TOTAL] += weight
    tally[FIRST] += weight * first
    tally[SECOND] += weight * second
    tally[SQUARES] += weight * squares
    tally[SQUARED_GAP] += weight * (squares - 2.0 * first * second)
    tally[EXACT] += weight * dot(room.chances[i, a:b], room.chances[j, a:b])
    tally[WITHIN] += weight * dot(room.chances[i, a:b], room.near[j, a:b])


@kernel
def _add_node(at: Parameters, x: float, band: int, mass: float, room: Room, tallies: Floats) -> None:
    """An examiner's two readings of a site share its class; different examiners' do not."""
    n, (a, b) = len(at.sigma), _window(at, x, band, room.edges)
    for e in range(n):
        fill(room.chances[e, a:b], 0.0)
        for c in range(at.atoms.shape[1]):
            if at.weights[e, c] > 0.0:
                _fill_chances(room, x + at.atoms[e, c] + at.depth_bias[e, band], at.sigma[e], a, b)
                _describe(room, n + 1, a, b)
                _add_pair(
                    room, n + 1, n + 1, a, b, mass * at.weights[e, c], tallies[e * n - e * (e - 1) // 2]
                )
                add_scaled(at.weights[e, c], room.chances[n + 1, a:b], room.chances[e, a:b])
        _describe(room, e, a, b)
    fill(room.chances[n, a:b], 0.0)
    room.chances[n, _level_at(room.edges, x)] = 1.0
    _describe(room, n, a, b)
    for e in range(n):
        for other in range(e + 1, n):
            _add_pair(room, e, other, a, b, mass, tallies[e * n - e * (e - 1) // 2 + other - e])
        _add_pair(room, e, n, a, b, mass, tallies[len(tallies) - n + e])


@entry
def _tally_draws(grid: Grid, draws: Floats, spreads: Floats, at: Parameters, room: Room, out: Floats) -> None:
    for d in range(len(draws)):
        copy(draws[d], at.flat)
        fill_density(grid, at.mu[0], spreads[d], room.mass)
        for g in range(len(grid.nodes)):
            if room.mass[g] > NEGLIGIBLE:
                _add_node(at, grid.nodes[g], grid.band[g], room.mass[g], room, out[d])


def total_spread(at: Parameters) -> Floats:
    """The sd of log depth over all sites of all mouths."""
    return np.asarray(np.sqrt(at.sigma_b**2 + at.sigma_tooth**2 + at.sigma_eps**2)[..., 0])


def _grid(at: Parameters, structure: Structure, edges: Floats, step: float) -> Grid:
    mu, spread = at.mu[:, 0], total_spread(at)
    low, high = float((mu - REACH * spread).min()), float((mu + REACH * spread).max())
    usual = np.quantile(mu - 5 * spread, 0.1), np.quantile(mu + 5 * spread, 0.9)
    edges = np.unique(np.clip(edges[abs(edges) < BEYOND], *usual))
    spacing = min(0.05, 0.6 * np.median(at.sigma, axis=0).min(), np.median(spread) / 3)
    # True depth is rounded without noise, so a fine scale needs nodes about as close as its steps.
    spacing = min(spacing, max(0.9 * step / np.exp(np.median(mu + 2.5 * spread)), 0.012))
    return lay_out(
        Extent(low, high, max(spacing, (np.ptp(edges) + 0.6) / MOST_NODES)), edges, structure.depth_steps
    )


def agreement_of_draws(structure: Structure, scale: Scale, draws: Floats, progress: Progress) -> Floats:
    """Draws × pairs × indices. On a very fine scale, or with many examiners, the draws are thinned."""
    edges, examiners = np.clip(scale.log_edges(), -BEYOND, BEYOND), len(structure.biased)
    at = structure.view(draws)
    grid, pairs = _grid(at, structure, edges, scale.step), examiners * (examiners + 3) // 2
    work = (
        len(grid.nodes)
        * min(scale.levels, 16 + scale.levels / 3)
        * (pairs + 4 * examiners * min(structure.atoms, 3))
    )
    chosen = evenly(len(draws), max(LEAST_DRAWS, int(WORK / work)))
    shapes = [(len(grid.nodes),), (len(edges),), *[(examiners + 2, scale.levels)] * 2, (examiners + 2, 2)]
    room, parts = Room(edges, scale.reach, *map(np.zeros, shapes)), []
    for job in np.array_split(chosen, min(20, len(chosen))):
        progress(job[0] / len(draws), "Working out long-run agreement")
        out = np.zeros((len(job), pairs, TALLY))
        _tally_draws(grid, draws[job], total_spread(at)[job], structure.blank(), room, out)
        parts.append(indices(out))
    return np.concatenate(parts)


def occupied(structure: Structure, draws: Floats, labels: Ints, owner: Ints, rng: Generator) -> Parameters:
    """The draws with each class weighted by its share of the sites; `owner` is each slot's examiner.

    An empty class has only its diffuse prior, so it gets no weight. The shares are Dirichlet around
    the counts, because the study's sites are themselves a sample.
    """
    at = structure.view(draws.copy())
    for e in np.flatnonzero(structure.biased):
        own = labels[:, owner == e]
        shares = rng.standard_gamma(np.column_stack([(own == c).sum(axis=1) for c in range(structure.atoms)]))
        at.weights[:, e] = shares / shares.sum(axis=1, keepdims=True)
    return at


def long_run_draws(frame: Frame, labels: Ints, rng: Generator, progress: Progress) -> Floats:
    """Long-run agreement for the kept draws: draws × pairs × indices."""
    at = occupied(frame.structure, frame.draws, labels, frame.terms.slots.examiner, rng)
    return agreement_of_draws(frame.structure, frame.study.scale, at.flat, progress)
