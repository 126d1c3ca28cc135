"""MCMC statistics. This is the only module that imports ArviZ.

It uses the array interface of arviz-stats, which is the same beside ArviZ 0.23 and ArviZ 1.
Arrays are quantities × chains × draws.
"""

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
    from scipy.special import logsumexp

    elpd, k = log_likelihood.mean(axis=1), np.zeros(len(log_likelihood))
    tail = np.sort(log_likelihood, axis=1)[:, : max(log_likelihood.shape[1] // 20, 5)]
    varies = np.ptp(tail, axis=1) > 1e-9
    if varies.any():
        log_weights, k[varies] = _call("psislw", log_likelihood[varies], r_eff=1.0)
        log_weights -= logsumexp(log_weights, axis=1, keepdims=True)
        elpd[varies] = logsumexp(log_weights + log_likelihood[varies], axis=1)
    return elpd, np.nan_to_num(k, nan=np.inf)
