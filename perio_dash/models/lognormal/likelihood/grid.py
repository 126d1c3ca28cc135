"""The integration grid: laid out from the data, and checked against the posterior.

The grid is a run of Gauss–Legendre panels. They break at the rounding thresholds, where a precise
examiner's probabilities change fastest and the rule's nodes crowd, and at Model 4's steps, where
the integrand jumps. Beyond the readings, panels double in width, so that the long lower tail behind
readings of 0 costs few nodes.
"""

import math
from dataclasses import dataclass
from functools import cache

import numpy as np

from perio_dash.arrays import Floats, evenly
from perio_dash.models.lognormal.equations import depth_band
from perio_dash.models.lognormal.likelihood.cells import BEYOND, Terms
from perio_dash.models.lognormal.likelihood.tables import Grid, cell_log_likelihoods
from perio_dash.models.lognormal.structure import Structure

TOLERANCE = 0.03
"""The most that the study's log-likelihood, or any one site's, may move (root mean square over draws)
when the grid is made twice as fine and wider."""
MOST_NODES = 1600
MOST_NUMBERS = 30_000_000  # cells × nodes
PANEL_NODES = 12
NODES_A_VECTOR = 16  # a grid is a multiple of this, so that vectorised loops have no remainder
CHECKED_DRAWS = 48


@dataclass(frozen=True)
class Extent:
    """A grid's range in log depth, and the mean distance between nodes among the readings."""

    low: float
    high: float
    spacing: float


@cache
def _rule(nodes: int) -> tuple[Floats, Floats]:
    x, w = np.polynomial.legendre.leggauss(nodes)
    return (x + 1) / 2, w / 2


def _tail_breaks(start: float, end: float, first: float) -> Floats:
    doublings = math.ceil(math.log2(1 + abs(end - start) / first))
    distances = np.minimum(first * (2.0 ** np.arange(1, doublings + 1) - 1), abs(end - start))
    return np.asarray(start + np.sign(end - start) * distances)


def lay_out(extent: Extent, edges: Floats, depth_steps: Floats) -> Grid:
    """Place the nodes. `edges` are the log thresholds that matter."""
    edges, steps = np.unique(edges[abs(edges) < BEYOND]), np.log(depth_steps)
    margin = 0.3 * min(1.0, (extent.high - extent.low) / 4)
    low, high = np.clip([edges[0] - margin, edges[-1] + margin], extent.low, extent.high)
    gaps = np.diff(edges, prepend=-np.inf, append=np.inf)
    apart = edges[np.maximum(gaps[:-1], gaps[1:]) > extent.spacing]
    tails = [_tail_breaks(low, extent.low, 2 * margin), _tail_breaks(high, extent.high, 2 * margin)]
    breaks = np.concatenate([[low, high], apart, steps, *tails])
    breaks = np.unique(np.clip(breaks, extent.low, extent.high).round(12))
    width = np.diff(breaks)
    outside = np.maximum(np.maximum(low - breaks[1:], breaks[:-1] - high), 0) + width / 2
    inside = (breaks[:-1] >= low - 1e-9) & (breaks[1:] <= high + 1e-9)
    wanted = width / extent.spacing / np.where(inside, 1, 1 + outside / margin)
    counts = np.maximum(np.ceil(wanted), 2).astype(int)
    for _ in range(-counts.sum() % NODES_A_VECTOR):
        counts[np.argmax(wanted / counts)] += 1
    nodes, weights = [], []
    for start, size, count in zip(breaks, width, counts, strict=False):
        for piece in np.array_split(np.arange(count), math.ceil(count / PANEL_NODES)):
            x, w = _rule(len(piece))
            nodes.append(start + size * (piece[0] + len(piece) * x) / count)
            weights.append(size * len(piece) / count * w)
    log_depths = np.concatenate(nodes)
    return Grid(log_depths, np.concatenate(weights), depth_band(log_depths, depth_steps))


def grid_for(extent: Extent, terms: Terms, structure: Structure) -> Grid:
    """The grid of this extent for a study's likelihood."""
    edges = np.concatenate([terms.readings.row_low, terms.readings.row_high])
    return lay_out(extent, edges, structure.depth_steps)


def spread_out(draws: Floats, count: int) -> Floats:
    """At most `count` flat draws, evenly spaced through the chains."""
    flat = draws.reshape(-1, draws.shape[-1])
    return np.asarray(flat[evenly(len(flat), count)])


def grid_error(extent: Extent, terms: Terms, structure: Structure, draws: Floats) -> float:
    """How far the log-likelihood of these draws moves on a finer and wider grid."""
    draws, pad = spread_out(draws, CHECKED_DRAWS), (extent.high - extent.low) / 4
    totals = [
        cell_log_likelihoods(terms, grid_for(each, terms, structure), draws, structure.blank())
        for each in (extent, Extent(extent.low - pad, extent.high + pad, extent.spacing / 2))
    ]
    gaps = totals[0] - totals[1]  # sites' errors can cancel in the sum, so the worst site counts too
    return float(np.sqrt(np.mean(np.maximum(abs(gaps @ terms.cells.sites), abs(gaps).max(axis=1)) ** 2)))


def choose_extent(
    terms: Terms, structure: Structure, draws: Floats, coarsest: float = math.inf
) -> tuple[Extent, float]:
    """The coarsest grid that is well within tolerance on these draws, and its error.

    When no grid of a workable size is, the finest is returned.
    """
    parameters = structure.view(spread_out(draws, 1000))
    edges = np.concatenate([terms.readings.row_low, terms.readings.row_high])
    edges, typical = edges[abs(edges) < BEYOND], float(np.median(parameters.sigma_eps))
    low = min((parameters.group_mean - 6 * parameters.sigma_eps).min(), edges.min() - min(2 * typical, 0.5))
    high = max((parameters.group_mean + 6 * parameters.sigma_eps).max(), edges.max() + min(2 * typical, 0.5))
    most = min(MOST_NODES, max(MOST_NUMBERS // len(terms.cells.sites), 128))
    spacing = min(coarsest, typical / 2, 0.15, 1.5 * float(np.median(parameters.sigma, axis=0).min()))
    extent = Extent(float(low), float(high), max(spacing, 2 * (np.ptp(edges) + 0.6) / most))
    while True:
        error = grid_error(extent, terms, structure, draws)
        finer = Extent(extent.low, extent.high, 0.8 * extent.spacing)
        if error < TOLERANCE / 4 or len(grid_for(finer, terms, structure).nodes) > most:
            return extent, error
        extent = finer
