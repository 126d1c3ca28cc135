"""Statistics of draws. This is the only module that imports ArviZ.

It uses the array interface of arviz-stats, which is the same beside ArviZ 0.23 and ArviZ 1.
The convergence statistics take quantities × chains × draws.
"""

import math
from typing import Any

import numpy as np

from perio_dash.arrays import Floats

MOST_RHAT = 1.01
LEAST_ESS = 400


def _call(name: str, values: Floats, **options: Any) -> Any:
    from arviz_stats.base import array_stats

    with np.errstate(all="ignore"):
        return getattr(array_stats, name)(values, **options)


def rhat(values: Floats) -> Floats:
    """Rank-normalised split R-hat (Vehtari et al. 2021, doi 10.1214/20-BA1221)."""
    return np.asarray(np.nan_to_num(_call("rhat", values), nan=1.0, posinf=1e6))


def ess(values: Floats) -> Floats:
    """Bulk effective sample size."""
    return np.asarray(_call("ess", values, method="bulk"))


def tail_ess(values: Floats) -> Floats:
    """Effective sample size of the 5% and 95% quantiles."""
    return np.asarray(_call("ess", values, method="tail", prob=(0.05, 0.95)))


def mcse(values: Floats, of: str) -> Floats:
    """Monte Carlo standard error of the "mean" or the "median"."""
    return np.asarray(_call("mcse", values, method=of))


def shortfall(values: Floats) -> float:
    """Roughly how many times longer the chains must be to converge; at most 1 when they have."""
    by_ess = LEAST_ESS / float(ess(values).min())
    return by_ess if by_ess > 1 else max(by_ess, (float(rhat(values).max()) - 1) / (MOST_RHAT - 1))


def leave_one_out(log_likelihood: Floats) -> tuple[Floats, Floats]:
    """PSIS-LOO log density and Pareto k for each row (Vehtari et al. 2017, doi 10.1007/s11222-016-9696-4).

    Columns are draws, thinned enough to be treated as independent.
    """
    elpd = log_likelihood.mean(axis=1)
    pareto_k = np.zeros(len(log_likelihood))
    tail = np.sort(log_likelihood, axis=1)[:, : max(log_likelihood.shape[1] // 20, 5)]
    varies = np.ptp(tail, axis=1) > 1e-9  # no Pareto tail can be fitted to a constant
    if varies.any():
        elpd[varies], pareto_k[varies], _ = _call("loo", log_likelihood[varies][:, None, :])
    return elpd, np.nan_to_num(pareto_k, nan=np.inf)


def shortest_interval(draws: Floats, share: float) -> Floats:
    """The limits of the shortest interval that holds at least this share of one quantity's draws."""
    inside = math.ceil(share * len(draws) - 1e-9)
    # ArviZ's interval spans ⌊prob × n⌋ gaps between sorted draws, and so holds one draw more.
    return np.asarray(_call("hdi", draws, prob=(inside - 0.5) / len(draws)))


def density(draws: Floats, edges: Floats, bandwidth: float) -> Floats:
    """A Gaussian kernel density in evenly spaced bins. Draws beyond them leave its area short of one."""
    inside = draws[(edges[0] <= draws) & (draws <= edges[-1])]
    if len(inside) == 0 or np.ptp(inside) == 0:  # ArviZ gives a single value no density
        return np.asarray(np.histogram(inside, edges)[0] / (draws.size * np.diff(edges)))
    limits = (float(edges[0]), float(edges[-1]))
    _, heights, _ = _call("kde", inside, grid_len=len(edges) - 1, bw=float(bandwidth), custom_lims=limits)
    return np.asarray(heights * len(inside) / draws.size)
