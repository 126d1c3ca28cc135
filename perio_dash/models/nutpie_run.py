"""Running nutpie on a PyMC model that has a `log_lik`."""

import contextlib
import math
import time
import warnings
from typing import Any, Self

import numpy as np
import nutpie

from perio_dash.models.sampling import Settings
from perio_dash.progress import Progress

TUNE = 400
CHECKPOINTS = (500, 750, 1000, 1500, 2000, 3000, 4000, 6000)  # draws a chain
MOST_DIVERGENT = 0.05
COMPILING = "Compiling the PyMC model, which can take a few minutes"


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
        self.trace: Any = None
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
        made = np.isfinite(trace["posterior"]["log_lik"].values).sum(axis=1)
        return int(made.min()) if len(made) == self.chains else 0

    def reach(self, draws: int) -> Any:
        """The trace, once every chain has this many draws."""
        if self.trace is None or self.length(self.trace) < draws:
            self.trace = self._wait_for(draws)
        return self.trace

    def _wait_for(self, draws: int) -> Any:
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

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        """End the chains if they are still running."""
        if self.running:
            self.sampler.cancel()


def divergences(trace: Any, draws: int) -> tuple[str, ...]:
    """The failure, if too many of the first transitions diverged."""
    divergent = float(trace["sample_stats"]["diverging"].values[:, :draws].mean())
    if divergent <= MOST_DIVERGENT:
        return ()
    return (
        f"{divergent:.0%} of nutpie's transitions diverged, so its draws may be biased. Use the "
        "compiled engine.",
    )
