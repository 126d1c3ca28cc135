"""The collapsed likelihood as array algebra, written apart from the compiled engine's.

The same expression runs on PyTensor, for sampling, and on NumPy, for checking the grid.
"""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from perio_dash.arrays import Floats, Ints
from perio_dash.models.lognormal.structure import Structure
from perio_dash.study.study import Study

FAR = 1e4  # a log depth beyond every reading


@dataclass(frozen=True, eq=False)
class Quadrature:
    """Nodes in log true depth, their weights, and Model 4's band at each."""

    nodes: Floats
    weights: Floats
    band: Ints


@dataclass(frozen=True, eq=False)
class Recorded:
    """One examiner's readings of a site, for each distinct way they came out.

    Interval k lies between `edges` k and k + 1. `intervals` is outcomes × readings, padded with −1.
    """

    edges: Floats
    intervals: Ints


@dataclass(frozen=True, eq=False)
class Tabulated:
    """`outcomes` is distinct sites × examiners present, padded with −1; it indexes all examiners'
    outcomes laid end to end. The last three list how often each distinct site occurs in a group."""

    recorded: list[Recorded]
    outcomes: Ints
    group: Ints
    distinct: Ints
    count: Floats


def _padded(rows: Sequence[Sequence[int]]) -> Ints:
    width = max(map(len, rows))
    return np.array([[*row, *[-1] * (width - len(row))] for row in rows])


def tabulate(study: Study, structure: Structure) -> Tabulated:
    """Count the distinct sites."""
    codes, edges = structure.codes, np.clip(study.scale.log_edges(), -FAR, FAR)
    sites: list[list[int]] = [[] for _ in range(len(study.sites))]
    recorded, offset = [], 0
    for e in range(len(structure.examiners)):
        level, site = codes.level[codes.examiner == e], codes.site[codes.examiner == e]
        used = np.union1d(level, level + 1)
        read: dict[int, list[int]] = {}
        for j, k in zip(site.tolist(), np.searchsorted(used, level).tolist(), strict=True):
            read.setdefault(j, []).append(k)
        known: dict[tuple[int, ...], int] = {}
        for j, intervals in read.items():
            sites[j].append(offset + known.setdefault(tuple(sorted(intervals)), len(known)))
        recorded.append(Recorded(edges[used], _padded(list(known))))
        offset += len(known)
    distinct = {outcomes: k for k, outcomes in enumerate(dict.fromkeys(map(tuple, sites)))}
    counts = Counter(zip(structure.group_of_site.tolist(), (distinct[tuple(s)] for s in sites), strict=True))
    group, which = np.array(list(counts)).T
    return Tabulated(
        recorded, _padded(list(distinct)), group, which, np.array(list(counts.values()), dtype=float)
    )


def quadrature(study: Study, structure: Structure, fineness: float) -> Quadrature:
    """Gauss–Legendre pieces between the thresholds, and ever longer ones beyond the readings."""
    codes, steps = structure.codes, np.log(structure.depth_steps)
    seen = np.log(study.scale.middle(codes.level))
    spread = max(seen.std(), 0.05)
    scatter = np.sqrt(np.mean(np.diff(seen)[np.diff(codes.site) == 0] ** 2))
    spacing = np.clip(min(spread, scatter) / 6, (np.ptp(seen) + spread) / 300, 0.05) / fineness
    low, high = seen.min() - spread / 2, seen.max() + spread / 2
    edges = study.scale.log_edges()
    edges = edges[(edges > low) & (edges < high)]
    wide = edges[np.diff(edges, prepend=-np.inf) > spacing]
    tail = spread * np.array([1.0, 3.0, 8.0, 20.0] if fineness > 1 else [1.0, 3.0, 8.0])
    breaks = np.unique(np.r_[low - tail, low, wide, steps, high, high + tail].round(12))
    nodes, weights = [], []
    for a, b in zip(breaks, breaks[1:], strict=False):
        inside = low <= (a + b) / 2 <= high
        x, w = np.polynomial.legendre.leggauss(
            max(2, math.ceil((b - a) / spacing if inside else 5 * fineness))
        )
        nodes.append((a + b) / 2 + (b - a) / 2 * x)
        weights.append((b - a) / 2 * w)
    log_depths = np.concatenate(nodes)
    return Quadrature(log_depths, np.concatenate(weights), np.searchsorted(steps, log_depths))


@dataclass(frozen=True)
class Algebra:
    """An array namespace and its complementary error function."""

    xp: Any
    erfc: Callable[[Any], Any]

    def product(self, table: Any, index: Ints) -> Any:
        """Multiply the rows that each row of `index` names; −1 names none."""
        rows = self.xp.concatenate([table, self.xp.ones_like(table[:1])])
        result = rows[index[:, 0]]
        for column in index.T[1:]:
            result = result * rows[column]
        return result

    def outcomes(self, recorded: Recorded, centre: Any, sigma: Any, weights: Any) -> Any:
        """Outcomes × nodes, from what is seen on average: classes × nodes."""
        z = (recorded.edges[:, None, None] - centre[None]) / sigma
        above = self.xp.where(z > 0, 1.0, 0.0)
        sign = 1 - 2 * above
        small = sign * self.erfc(-sign * z / math.sqrt(2)) / 2  # Φ(z) − above, without cancellation
        chance = (above[1:] - above[:-1]) + (small[1:] - small[:-1])
        return (self.product(chance, recorded.intervals) * weights[None, :, None]).sum(axis=1)

    def log_likelihood(
        self,
        table: Tabulated,
        grid: Quadrature,
        means: Any,
        spread: Any,
        examiners: Sequence[tuple[Any, ...]],
    ) -> Any:
        """`examiners` holds each one's σ, classes' biases, classes' weights and depth term by band."""
        parts = [
            self.outcomes(recorded, (grid.nodes + by_depth[grid.band])[None] + atoms[:, None], sigma, weights)
            for recorded, (sigma, atoms, weights, by_depth) in zip(table.recorded, examiners, strict=True)
        ]
        sites = self.product(self.xp.concatenate(parts), table.outcomes)
        mass = grid.weights * self.xp.exp(-0.5 * ((grid.nodes[None] - means[:, None]) / spread) ** 2) + 1e-200
        mass = mass / mass.sum(axis=1, keepdims=True)
        likelihood = (mass @ sites.T)[table.group, table.distinct]
        return (table.count * self.xp.log(likelihood + 1e-300)).sum()
