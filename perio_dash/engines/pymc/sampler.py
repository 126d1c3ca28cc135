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
from perio_dash.engines import statistics
from perio_dash.engines.contract import Draws, Settings, grid_fault
from perio_dash.engines.pymc.site_likelihood import Algebra, quadrature, tabulate
from perio_dash.engines.pymc.statement import build
from perio_dash.model.spec import ModelSpec
from perio_dash.model.structure import Parameters, Structure, structure_of
from perio_dash.model.summaries import reported
from perio_dash.progress import Progress
from perio_dash.study.study import Study

TUNE = 400
CHECKPOINTS = (500, 750, 1000, 1500, 2000, 3000, 4000, 6000)  # draws a chain
FINENESS = (1.0, 2.0, 4.0)
GRID_TOLERANCE = 0.05
MOST_DIVERGENT = 0.05


def _flatten(posterior: Any, structure: Structure, draws: int) -> Floats:
    at = structure.blank(posterior.sizes["chain"], draws)
    for name in set(Parameters._fields) & set(posterior.data_vars):
        values, target = posterior[name].values[:, :draws], getattr(at, name)
        if name in ("atoms", "weights", "depth_bias"):
            target[:, :, structure.biased] = values
        else:
            target[:] = values.reshape(target.shape)
    at.log_likelihood[..., 0] = posterior["log_lik"].values[:, :draws]
    return at.flat


def grid_error(study: Study, structure: Structure, values: Floats, fineness: float) -> float:
    """How far the log-likelihood moves on a grid twice as fine: root mean square over some draws."""
    table, grid, gaps = tabulate(study, structure), quadrature(study, structure, 2 * fineness), []
    for draw in np.concatenate(list(values[:, :: max(1, values.shape[1] // 8)])):
        at = structure.view(draw)
        each = list(zip(at.sigma, at.atoms, at.weights, at.depth_bias, strict=True))
        finer = Algebra(np, erfc).log_likelihood(table, grid, at.group_mean, at.sigma_eps, each)
        gaps.append(finer - at.log_likelihood[0])
    return float(np.sqrt(np.mean(np.square(gaps))))


class Run:
    """Chains running in the background. They are read at fixed lengths, so a seed fixes the result."""

    def __init__(self, model: Any, settings: Settings, most: int, progress: Progress) -> None:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # PyTensor's advice on compilers and BLAS
            compiled = nutpie.compile_pymc_model(model)
        progress(0.1, "Warming up the chains")
        self.chains, self.progress, self.began = settings.chains, progress, time.monotonic()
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
    study: Study, spec: ModelSpec, settings: Settings, fineness: float, progress: Progress
) -> tuple[Floats, float, float]:
    """The draws, the grid's error and the share of divergent transitions."""
    structure, lengths = structure_of(study, spec), (settings.draws,) if settings.draws else CHECKPOINTS
    progress(0.02, "Compiling the PyMC model, which takes up to a minute")
    run, trace = Run(build(study, spec, fineness), settings, lengths[-1], progress), None
    try:
        for draws in lengths:
            if trace is None or run.length(trace) < draws:
                trace = run.reach(draws)
            values = _flatten(trace["posterior"], structure, draws)
            error = grid_error(study, structure, values, fineness)
            named = reported(structure.view(values), structure, spec, study.examiners)
            if error > GRID_TOLERANCE or statistics.shortfall(np.array(list(named.values()))) <= 1:
                break
    finally:
        run.stop()
    assert trace is not None
    return values, error, float(trace["sample_stats"]["diverging"].values[:, :draws].mean())


def sample(study: Study, spec: ModelSpec, settings: Settings, progress: Progress) -> Draws:
    """Draw until the chains converge or the budget ends, on a finer grid if the draws call for one."""
    for fineness in FINENESS:
        values, error, divergent = _sample_on_grid(study, spec, settings, fineness, progress)
        if error <= GRID_TOLERANCE:
            break
    faults = [grid_fault(error)] * (error > GRID_TOLERANCE)
    if divergent > MOST_DIVERGENT:
        faults.append(
            f"{divergent:.0%} of nutpie's transitions diverged, so its draws may be biased. Use the "
            "compiled engine."
        )
    return Draws(values, tuple(faults))
