"""How well one model predicts: DIC₃ and leave-one-site-out cross-validation."""

from typing import Any, NamedTuple

import numpy as np
import xarray

from perio_dash.arrays import Floats, Ints, safe_log
from perio_dash.numerics import statistics

BATCHES = 20


class SiteFit(NamedTuple):
    """What each site's own posterior gives. ϑ is a draw together with each site's depth and classes.

    Attributes
    ----------
    likelihood
        Kept draws × cells: a site's likelihood, with its depth and classes integrated out.
    cell_of_site
        Sites whose likelihood is the same may share a cell.
    conditional
        log f(U | ϑ) for each kept draw.
    reading_density
        The posterior mean of f(u | ϑ) for each reading.
    median_depth
        Each site's posterior median true depth.
    """

    likelihood: Floats
    cell_of_site: Ints
    conditional: Floats
    reading_density: Floats
    median_depth: Floats


def dic3(sites: SiteFit) -> tuple[float, float]:
    """The paper's DIC₃ = −4 E log f(U | ϑ) + 2 Σ log E f(u | ϑ), and its Monte Carlo error.

    The sum is over readings (Celeux et al. 2006). The error comes from batch means of the first
    term, and overstates: the second term offsets it.
    """
    value = -4 * sites.conditional.mean() + 2 * safe_log(sites.reading_density).sum()
    means = [batch.mean() for batch in np.array_split(sites.conditional, BATCHES)]
    return float(value), float(4 * np.std(means, ddof=1) / np.sqrt(BATCHES))


def marginal_dic3(sites: SiteFit) -> float:
    """The same formula on the per-site likelihood."""
    by_cell = -4 * safe_log(sites.likelihood).mean(axis=0) + 2 * safe_log(sites.likelihood.mean(axis=0))
    return float(by_cell[sites.cell_of_site].sum())


def summarise(sites: SiteFit) -> Any:
    """A Dataset: `depth`, `elpd` and `pareto_k` by site, and `dic3`, `dic3_mcse` and `marginal_dic3`."""
    elpd, pareto_k = statistics.leave_one_out(safe_log(sites.likelihood.T))
    value, error = dic3(sites)
    return xarray.Dataset(
        {
            "depth": ("site", sites.median_depth),
            "elpd": ("site", elpd[sites.cell_of_site]),
            "pareto_k": ("site", pareto_k[sites.cell_of_site]),
            "dic3": value,
            "dic3_mcse": error,
            "marginal_dic3": marginal_dic3(sites),
        }
    )
