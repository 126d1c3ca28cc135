"""How well one model predicts: DIC₃ and leave-one-site-out cross-validation."""

import numpy as np

from perio_dash.arrays import Floats
from perio_dash.engines import statistics
from perio_dash.posterior.frame import Frame
from perio_dash.posterior.latent import Latent

BATCHES = 20


def _log(values: Floats) -> Floats:
    return np.log(np.maximum(values, 1e-300))


def dic3(latent: Latent) -> tuple[float, float]:
    """The paper's DIC₃ = −4 E log f(U | ϑ) + 2 Σ log E f(u | ϑ), and its Monte Carlo error.

    ϑ includes each site's depth and bias, and the sum is over readings (Celeux et al. 2006). The
    error comes from batch means of the first term, and overstates: the second term offsets it.
    """
    value = -4 * latent.conditional.mean() + 2 * _log(latent.reading_density / len(latent.conditional)).sum()
    means = [batch.mean() for batch in np.array_split(latent.conditional, BATCHES)]
    return float(value), float(4 * np.std(means, ddof=1) / np.sqrt(BATCHES))


def marginal_dic3(frame: Frame, latent: Latent) -> float:
    """The same formula on the per-site likelihood, with depth and classes integrated out."""
    cell = latent.cell_likelihood
    return float(
        np.sum((2 * _log(cell.mean(axis=0)) - 4 * _log(cell).mean(axis=0)) * frame.terms.cells.sites)
    )


def leave_one_site_out(frame: Frame, latent: Latent) -> tuple[Floats, Floats]:
    """Each site's expected log predictive density and Pareto k."""
    elpd, k = statistics.leave_one_out(_log(latent.cell_likelihood.T))
    return elpd[frame.terms.slots.cell_of_site], k[frame.terms.slots.cell_of_site]
