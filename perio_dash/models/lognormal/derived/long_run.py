"""Agreement over endlessly many sites: the compiled twin of `models.from_tables.agreement_on`."""

from typing import NamedTuple

import numpy as np

from perio_dash.agreement.expected import DepthDistribution
from perio_dash.agreement.indices import (
    EXACT,
    FIRST,
    SECOND,
    SQUARED_GAP,
    SQUARES,
    TALLY,
    TOTAL,
    WITHIN,
    indices_and_difference,
)
from perio_dash.agreement.pairs import all_pairs
from perio_dash.arrays import Floats, Ints
from perio_dash.models.lognormal.equations import depth_band, total_spread
from perio_dash.models.lognormal.likelihood.cells import BEYOND
from perio_dash.models.lognormal.likelihood.grid import MOST_NODES, Extent, lay_out
from perio_dash.models.lognormal.likelihood.tables import Grid, fill_tail
from perio_dash.models.lognormal.structure import Parameters, Structure, depth_steps_for
from perio_dash.numerics.jit import entry, kernel
from perio_dash.numerics.vector_math import add_scaled, copy, dot, fill
from perio_dash.progress import Progress
from perio_dash.study.scale import Scale
from perio_dash.study.study import Study

REACH = 6.0  # standard deviations
NEGLIGIBLE = 1e-9
FARTHEST_LOG_DEPTH = 300.0  # so that a depth in millimetres is a number
BATCHES = 20


class Buffers(NamedTuple):
    """One node's working memory.

    `chances` of each level, `near` (the chance of a reading within tolerance of each level) and
    `moments` have a row for each examiner, one for true depth, and one for a single class.
    """

    edges: Floats
    reach: int
    tail: Floats
    chances: Floats
    near: Floats
    moments: Floats


@kernel
def _level_at(edges: Floats, log_depth: float) -> int:
    low, high = 0, len(edges) - 1
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if edges[middle] <= log_depth else (low, middle)
    return low


@kernel
def _window(parameters: Parameters, x: float, band: int, edges: Floats) -> tuple[int, int]:
    """The levels that anyone might record at this depth."""
    least = most = x
    for e in range(len(parameters.sigma)):
        for c in range(parameters.atoms.shape[1]):
            if parameters.weights[e, c] > 0.0:
                centre = x + parameters.atoms[e, c] + parameters.depth_bias[e, band]
                least = min(least, centre - REACH * parameters.sigma[e])
                most = max(most, centre + REACH * parameters.sigma[e])
    return _level_at(edges, least), _level_at(edges, most) + 1


@kernel
def _fill_chances(buffers: Buffers, centre: float, sigma: float, a: int, b: int) -> None:
    edges, tail, chances = buffers.edges[a : b + 1], buffers.tail[a : b + 1], buffers.chances[-1, a:b]
    fill_tail(edges, centre, sigma, tail)
    for k in range(len(chances)):
        chances[k] = tail[k] - tail[k + 1] + (1.0 if (edges[k] < centre) & (centre <= edges[k + 1]) else 0.0)


@kernel
def _describe(buffers: Buffers, row: int, a: int, b: int) -> None:
    """Fill a row's `near` and `moments` from its `chances`."""
    chances, near = buffers.chances[row], buffers.near[row]
    mean = square = running = 0.0
    for k in range(a, min(a + buffers.reach, b)):
        running += chances[k]
    for k in range(a, b):
        mean, square = mean + k * chances[k], square + k * k * chances[k]
        running += chances[k + buffers.reach] if k + buffers.reach < b else 0.0
        near[k] = running
        running -= chances[k - buffers.reach] if k - buffers.reach >= a else 0.0
    buffers.moments[row, 0], buffers.moments[row, 1] = mean, square


@kernel
def _add_pair(buffers: Buffers, i: int, j: int, a: int, b: int, weight: float, tally: Floats) -> None:
    first = buffers.moments[i, 0]
    second = buffers.moments[j, 0]
    squares = buffers.moments[i, 1] + buffers.moments[j, 1]
    tally[TOTAL] += weight
    tally[FIRST] += weight * first
    tally[SECOND] += weight * second
    tally[SQUARES] += weight * squares
    tally[SQUARED_GAP] += weight * (squares - 2.0 * first * second)
    tally[EXACT] += weight * dot(buffers.chances[i, a:b], buffers.chances[j, a:b])
    tally[WITHIN] += weight * dot(buffers.chances[i, a:b], buffers.near[j, a:b])


@kernel
def _pair_row(first: int, second: int, examiners: int) -> int:
    """A pair's place in `all_pairs`."""
    return first * examiners - first * (first - 1) // 2 + second - first


@kernel
def _add_node(
    parameters: Parameters, x: float, band: int, mass: float, buffers: Buffers, tallies: Floats
) -> None:
    """An examiner's two readings of a site share its class; different examiners' do not."""
    n = len(parameters.sigma)
    a, b = _window(parameters, x, band, buffers.edges)
    for e in range(n):
        fill(buffers.chances[e, a:b], 0.0)
        for c in range(parameters.atoms.shape[1]):
            if parameters.weights[e, c] > 0.0:
                _fill_chances(
                    buffers,
                    x + parameters.atoms[e, c] + parameters.depth_bias[e, band],
                    parameters.sigma[e],
                    a,
                    b,
                )
                _describe(buffers, n + 1, a, b)
                _add_pair(
                    buffers, n + 1, n + 1, a, b, mass * parameters.weights[e, c], tallies[_pair_row(e, e, n)]
                )
                add_scaled(parameters.weights[e, c], buffers.chances[n + 1, a:b], buffers.chances[e, a:b])
        _describe(buffers, e, a, b)
    fill(buffers.chances[n, a:b], 0.0)
    buffers.chances[n, _level_at(buffers.edges, x)] = 1.0
    _describe(buffers, n, a, b)
    for e in range(n):
        for other in range(e + 1, n):
            _add_pair(buffers, e, other, a, b, mass, tallies[_pair_row(e, other, n)])
        _add_pair(buffers, e, n, a, b, mass, tallies[len(tallies) - n + e])


@entry
def _tally_draws(
    log_depths: Floats,
    bands: Ints,
    masses: Floats,
    draws: Floats,
    parameters: Parameters,
    buffers: Buffers,
    out: Floats,
) -> None:
    for d in range(len(draws)):
        copy(draws[d], parameters.flat)
        for g in range(len(log_depths)):
            if masses[d, g] > NEGLIGIBLE:
                _add_node(parameters, log_depths[g], bands[g], masses[d, g], buffers, out[d])


def population_grid(study: Study, parameters: Parameters) -> Grid:
    """Nodes for the depths of all mouths, under any of these draws.

    Its panels always break where a bias by depth would change, so that another round's fit can use it.
    """
    mu = parameters.mu[:, 0]
    spread = total_spread(parameters.sigma_b, parameters.sigma_tooth, parameters.sigma_eps)[:, 0]
    low = max(float((mu - REACH * spread).min()), -FARTHEST_LOG_DEPTH)
    high = min(float((mu + REACH * spread).max()), FARTHEST_LOG_DEPTH)
    edges = study.scale.log_edges()
    usual = np.quantile(mu - 5 * spread, 0.1), np.quantile(mu + 5 * spread, 0.9)
    edges = np.unique(np.clip(edges[np.isfinite(edges)], *usual))
    spacing = min(0.05, 0.6 * np.median(parameters.sigma, axis=0).min(), np.median(spread) / 3)
    # True depth is rounded without noise, so a fine scale needs nodes about as close as its steps.
    spacing = min(spacing, max(0.9 * study.scale.step / np.exp(np.median(mu + 2.5 * spread)), 0.012))
    spacing = max(spacing, (np.ptp(edges) + 0.6) / MOST_NODES)
    return lay_out(Extent(low, high, spacing), edges, depth_steps_for(study)[0])


def agreement_on(
    structure: Structure, scale: Scale, draws: Floats, patients: DepthDistribution, progress: Progress
) -> Floats:
    """Flat draws × `all_pairs` of the examiners sorted by name × `indices_and_difference`."""
    examiners = len(structure.examiners)
    log_depths = np.log(patients.depths)
    bands = depth_band(log_depths, structure.depth_steps)
    buffers = Buffers(
        edges=np.clip(scale.log_edges(), -BEYOND, BEYOND),
        reach=scale.reach,
        tail=np.zeros(scale.levels + 1),
        chances=np.zeros((examiners + 2, scale.levels)),
        near=np.zeros((examiners + 2, scale.levels)),
        moments=np.zeros((examiners + 2, 2)),
    )
    position = {frozenset(pair): k for k, pair in enumerate(all_pairs(structure.examiners))}
    by_name = [position[frozenset(pair)] for pair in all_pairs(sorted(structure.examiners))]
    parts = []
    for batch in np.array_split(np.arange(len(draws)), min(BATCHES, len(draws))):
        progress(batch[0] / len(draws), "Working out long-run agreement")
        tallies = np.zeros((len(batch), len(by_name), TALLY))
        _tally_draws(
            log_depths, bands, patients.masses[batch], draws[batch], structure.blank(), buffers, tallies
        )
        parts.append(indices_and_difference(tallies, scale)[:, by_name])
    agreement = np.concatenate(parts)
    ours = set(all_pairs(structure.examiners))
    other_way_round = [pair not in ours for pair in all_pairs(sorted(structure.examiners))]
    agreement[:, other_way_round, -1] *= -1
    return agreement
