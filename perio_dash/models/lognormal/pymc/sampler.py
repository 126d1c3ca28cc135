"""Sampling the PyMC model with nutpie."""

from typing import Any

import numpy as np
from scipy.special import erfc

from perio_dash.arrays import Floats
from perio_dash.models.lognormal.priors import Priors
from perio_dash.models.lognormal.pymc.site_likelihood import Algebra, quadrature, tabulate
from perio_dash.models.lognormal.pymc.statement import build
from perio_dash.models.lognormal.structure import Chains, Parameters, Structure
from perio_dash.models.lognormal.summaries import reported
from perio_dash.models.nutpie_run import CHECKPOINTS, COMPILING, Run, divergences
from perio_dash.models.sampling import Settings, grid_failure
from perio_dash.numerics import statistics
from perio_dash.progress import Progress
from perio_dash.study.study import Study

FINENESS = (1.0, 2.0, 4.0)
GRID_TOLERANCE = 0.05


def _flatten(posterior: Any, structure: Structure, draws: int) -> Floats:
    parameters = structure.blank(posterior.sizes["chain"], draws)
    for name in set(Parameters._fields) & set(posterior.data_vars):
        values, target = posterior[name].values[:, :draws], getattr(parameters, name)
        if name in ("atoms", "weights", "depth_bias"):
            target[:, :, structure.biased] = values
        else:
            target[:] = values.reshape(target.shape)
    parameters.log_likelihood[..., 0] = posterior["log_lik"].values[:, :draws]
    return parameters.flat


def grid_error(study: Study, structure: Structure, values: Floats, fineness: float) -> float:
    """How far the log-likelihood moves on a grid twice as fine: root mean square over some draws."""
    table = tabulate(study, structure)
    grid = quadrature(study, structure, 2 * fineness)
    gaps = []
    for draw in np.concatenate(list(values[:, :: max(1, values.shape[1] // 8)])):
        parameters = structure.view(draw)
        each = list(
            zip(parameters.sigma, parameters.atoms, parameters.weights, parameters.depth_bias, strict=True)
        )
        finer = Algebra(np, erfc).log_likelihood(
            table, grid, parameters.group_mean, parameters.sigma_eps, each
        )
        gaps.append(finer - parameters.log_likelihood[0])
    return float(np.sqrt(np.mean(np.square(gaps))))


def _sample_on_grid(
    study: Study,
    structure: Structure,
    priors: Priors,
    settings: Settings,
    fineness: float,
    progress: Progress,
) -> tuple[Floats, float, tuple[str, ...]]:
    """The draws, the grid's error and any other failure."""
    lengths = (settings.draws,) if settings.draws else CHECKPOINTS
    progress(0.02, COMPILING)
    with Run(build(study, structure, priors, fineness), settings, lengths[-1], progress) as run:
        for draws in lengths:
            trace = run.reach(draws)
            values = _flatten(trace["posterior"], structure, draws)
            error = grid_error(study, structure, values, fineness)
            named = reported(structure.view(values), structure)
            if error > GRID_TOLERANCE or statistics.shortfall(np.array(list(named.values()))) <= 1:
                break
    return values, error, divergences(trace, draws)


def sample(
    study: Study, structure: Structure, priors: Priors, settings: Settings, progress: Progress
) -> Chains:
    """Draw until the chains converge or the budget ends, on a finer grid if the draws call for one."""
    for fineness in FINENESS:
        values, error, failures = _sample_on_grid(study, structure, priors, settings, fineness, progress)
        if error <= GRID_TOLERANCE:
            break
    return Chains(values, failures if error <= GRID_TOLERANCE else (grid_failure(error), *failures))
