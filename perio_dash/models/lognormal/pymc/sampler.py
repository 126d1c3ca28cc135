"""Sampling the PyMC model with nutpie."""

import contextlib
import math
import time
import warnings
from typing import Any

import numpy as np
import nutpie
from scipy.special import erfc

from perio_dash.arrays import Floats
from perio_dash.models.lognormal.priors import Priors
from perio_dash.models.lognormal.pymc.site_likelihood import Algebra, quadrature, tabulate
from perio_dash.models.lognormal.pymc.statement import build
from perio_dash.models.lognormal.structure import Chains, Parameters, Structure
from perio_dash.models.lognormal.summaries import reported
from perio_dash.models.sampling import Settings, grid_failure
from perio_dash.numerics import statistics
from perio_dash.progress import Progress
from perio_dash.study.study import Study

TUNE = 400
CHECKPOINTS = (500, 750, 1000, 1500, 2000, 3000, 4000, 6000)  # draws a chain
FINENESS = (1.0, 2.0, 4.0)
GRID_TOLERANCE = 0.05
MOST_DIVERGENT = 0.05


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


class Run:
    """Chains running in the background. They are read at fixed lengths, so a seed fixes the result."""

    def __init__(self, model: Any, settings: Settings, most: int, progress: Progress) -> None:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # PyTensor's advice on compilers and BLAS
            compiled = nutpie.compile_pymc_model(model)
        progress(0.1, "Warming up the chains")
        self.chains = settings.chains
        self.progress = progress
        self.began = time.monotonic()
        self.running = True
        self.sampler = nutpie.sample(
            compiled,
            draws=most,
            tune=TUNE,
            chains=settings.chains,
            cores=settings.chains,
            seed=settings.seed,
            maxdepth=8,
            save_warmup=False,
            progress_bar=False,
            blocking=False,
        )

    def length(self, trace: Any) -> int:
        """How many draws the shortest chain has."""
        made = np.isfinite(trace["posterior"]["mu"].values).sum(axis=1)
        return int(made.min()) if len(made) == self.chains else 0

    def reach(self, draws: int) -> Any:
        """The trace, once every chain has this many draws."""
        done = 0
        while True:
            for _ in range(1 + min(int(time.monotonic() - self.began), 20)):
                share = 0.15 + 0.8 * (1 - math.exp(-done / 1500))
                self.progress(
                    share,
                    f"Sampling with nutpie ({done:,} draws a chain)" if done else "Warming up the chains",
                )
                with contextlib.suppress(TimeoutError):
                    trace, self.running = self.sampler.wait(timeout=0.2), False
                    return trace
            try:
                with warnings.catch_warnings():
                    warnings.simplefilter("ignore")  # ArviZ doubts a trace with few draws
                    trace = self.sampler.inspect()
            except ValueError:  # no chain has a draw yet
                continue
            if (done := self.length(trace)) >= draws:
                return trace

    def stop(self) -> None:
        """End the chains if they are still running."""
        if self.running:
            self.sampler.cancel()


def _sample_on_grid(
    study: Study,
    structure: Structure,
    priors: Priors,
    settings: Settings,
    fineness: float,
    progress: Progress,
) -> tuple[Floats, float, float]:
    """The draws, the grid's error and the share of divergent transitions."""
    lengths = (settings.draws,) if settings.draws else CHECKPOINTS
    progress(0.02, "Compiling the PyMC model, which takes up to a minute")
    run = Run(build(study, structure, priors, fineness), settings, lengths[-1], progress)
    trace = None
    try:
        for draws in lengths:
            if trace is None or run.length(trace) < draws:
                trace = run.reach(draws)
            values = _flatten(trace["posterior"], structure, draws)
            error = grid_error(study, structure, values, fineness)
            named = reported(structure.view(values), structure)
            if error > GRID_TOLERANCE or statistics.shortfall(np.array(list(named.values()))) <= 1:
                break
    finally:
        run.stop()
    assert trace is not None
    return values, error, float(trace["sample_stats"]["diverging"].values[:, :draws].mean())


def sample(
    study: Study, structure: Structure, priors: Priors, settings: Settings, progress: Progress
) -> Chains:
    """Draw until the chains converge or the budget ends, on a finer grid if the draws call for one."""
    for fineness in FINENESS:
        values, error, divergent = _sample_on_grid(study, structure, priors, settings, fineness, progress)
        if error <= GRID_TOLERANCE:
            break
    failures = []
    if error > GRID_TOLERANCE:
        failures.append(grid_failure(error))
    if divergent > MOST_DIVERGENT:
        failures.append(
            f"{divergent:.0%} of nutpie's transitions diverged, so its draws may be biased. Use the "
            "compiled engine."
        )
    return Chains(values, tuple(failures))
