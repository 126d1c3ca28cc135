"""Intervals for shares and coefficients from a few clusters of sites, such as three to five patients.

A share has Clopper and Pearson's interval on an effective number of sites, after Korn and Graubard (1998,
Survey Methodology 24:193). That number is the sites divided by the design effect, which the
delete-one-cluster jackknife estimates. A few patients often include no hard one, so the design effect is
never taken to be under what a slight correlation gives. The tails are those of Student's t on one degree
of freedom fewer than there are clusters.

Clopper and Pearson's lower limit is a quantile of the Beta distribution that the counts give with one
more failure, and the upper with one more success. A coefficient is treated alike: its table gains a
disagreement or an agreement, and a Beta distribution on −1 to 1 takes the delta method's variance. So
neither interval shrinks to a point when the day's agreement is perfect.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.special import betainc, betaincinv, ndtr, ndtri, stdtr, stdtrit

from perio_dash.arrays import Floats

LEAST_CORRELATION = 0.015  # between the errors at two sites of one cluster
KNOWN = 1e12  # degrees of freedom, at which t is normal
TINY = 1e-9
NUDGE = 1e-5  # pairs of readings, for a derivative

Shape = tuple[float, float]
Coefficient = Callable[[Floats], Floats]
"""A function of cross tables, which lie along the last two axes."""


class Confidence(NamedTuple):
    """What the clusters say of a quantity between 0 and 1: a Beta distribution for each limit."""

    low: Shape
    high: Shape
    freedom: float

    def limits(self) -> tuple[float, float]:
        """The 95% interval."""
        tail = ndtr(stdtrit(self.freedom, 0.025))
        return float(betaincinv(*self.low, tail)), float(1 - betaincinv(*self.high[::-1], tail))

    def clear_by(self, value: float) -> float:
        """By how many standard errors the quantity is above a value; negative when it is below."""
        value = min(max(value, TINY), 1 - TINY)
        above = -ndtri(betainc(*self.low, value))
        below = -ndtri(betainc(*self.high[::-1], 1 - value))
        return float(max(above, 0) - max(below, 0))

    def above(self, value: float) -> float:
        """The level at which a one-sided limit just reaches a value."""
        return float(stdtr(self.freedom, self.clear_by(value)))


def _design_effect(
    left_out: Floats, independent: float, sizes: Floats, pairs_per_site: float
) -> tuple[float, float]:
    """The jackknife's variance over that of independent pairs, or the least for clusters of these sizes.

    It comes with its degrees of freedom. A site's several pairs count as one, and clusters of one pair leave
    nothing to estimate.
    """
    if sizes.max() == 1:
        return 1.0, KNOWN
    least = pairs_per_site + LEAST_CORRELATION * max(float(sizes @ sizes / sizes.sum()) - pairs_per_site, 0)
    freedom = len(sizes) - 1
    return max(freedom * float(left_out.var()) / max(independent, TINY**2), least), freedom


def share_confidence(hits: Floats, sizes: Floats, pairs_per_site: float = 1.0) -> Confidence:
    """For the share of hits, given each cluster's hits and size.

    Half a hit and half a miss keep the share defined when one cluster holds every case.
    """
    hit, size = float(hits.sum()), float(sizes.sum())
    share = (hit + 0.5) / (size + 1)
    left_out = (hit + 0.5 - hits) / (size + 1 - sizes)
    effect, freedom = _design_effect(left_out, share * (1 - share) / (size + 1), sizes, pairs_per_site)
    hit, miss = hit / effect, (size - hit) / effect
    return Confidence((hit + TINY, miss + 1), (hit + 1, miss + TINY), freedom)


def _disagreement(levels: int) -> Floats:
    """One pair of readings, spread over the cells that differ, and mostly over near misses."""
    gap = abs(np.arange(levels) - np.arange(levels)[:, None])
    cells = np.where(gap > 0, 1 / np.maximum(gap, 1) ** 2, 0)
    return np.asarray(cells / cells.sum())


def _agreement(levels: int) -> Floats:
    """A pair that agrees on none and a pair that agrees on some, since either may be the rare kind."""
    return np.diag([1.0, *[1 / (levels - 1)] * (levels - 1)])


def _value_and_variance(coefficient: Coefficient, table: Floats) -> tuple[float, float]:
    """The delta method, for pairs that are independent."""
    nudges = NUDGE * np.eye(table.size + 1, table.size).reshape(-1, *table.shape)
    values = coefficient(table + nudges)
    slopes = (values[:-1] - values[-1]) / NUDGE
    return float(values[-1]), float(table.ravel() @ slopes**2)


def _shape(coefficient: Coefficient, table: Floats) -> Shape:
    value, variance = _value_and_variance(coefficient, table)
    mean = min(max((value + 1) / 2, TINY), 1 - TINY)
    size = max(mean * (1 - mean) / max(variance / 4, TINY**2), 1.0)
    return mean * size, (1 - mean) * size


def coefficient_confidence(coefficient: Coefficient, tables: Floats, pairs_per_site: float) -> Confidence:
    """For (1 + a coefficient) / 2, given each cluster's cross table."""
    total, levels = tables.sum(axis=0), tables.shape[-1]
    against, towards = _disagreement(levels), _agreement(levels)
    steadied = total + (against + towards) / 2
    independent = _value_and_variance(coefficient, steadied)[1]
    sizes = tables.sum(axis=(1, 2))
    effect, freedom = _design_effect(coefficient(steadied - tables), independent, sizes, pairs_per_site)
    effective = total / effect
    return Confidence(
        _shape(coefficient, effective + against), _shape(coefficient, effective + towards), freedom
    )
