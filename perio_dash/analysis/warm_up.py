"""Compiling the kernels ahead of their first use, those of the cards first. As a script, this does that."""

import signal
import subprocess
import sys
import time
from collections.abc import Iterable
from functools import cache
from pathlib import Path

from perio_dash.analysis.fitting import fit
from perio_dash.models.catalogue import FOR_CARDS, MODELS
from perio_dash.models.model import Model
from perio_dash.numerics.jit import can_keep_compiled, is_compiled
from perio_dash.posterior.fit import Fit
from perio_dash.progress import Progress
from perio_dash.simulation.simulator import simulate
from perio_dash.storage.project import Task

WHY = "The sampler is being compiled for this computer. That happens once, and can take a minute."


def sampled_models(tasks: Iterable[Task]) -> list[Model]:
    """The models whose samplers these fits need. Beside a key nothing is sampled."""
    return [spec.model for study, (spec, _) in tasks if not study.has_key]


def uncompiled(models: Iterable[Model]) -> list[Model]:
    """One of each family whose sampler is not yet on disk."""
    families = {model.family: model for model in models}
    return [model for model in families.values() if not is_compiled(names=model.kernels)]


def tiny_fit(model: Model) -> Fit:
    """This compiles the model's sampler."""
    return fit(simulate(subjects=3), model.number, chains=2, draws=20, cache=False)


def compile_kernels() -> None:
    """All of them, with each family's fullest model."""
    for model in {model.family: model for model in (MODELS[FOR_CARDS], *MODELS.values())}.values():
        tiny_fit(model).work_out()
        if uncompiled([model]):  # the disk has filled, and whoever waits must compile for themselves
            return


@cache
def start_compiling() -> "subprocess.Popen[bytes] | None":
    """Compile in another process, where it cannot slow the pages down. Only the first call acts."""
    if is_compiled() or not can_keep_compiled():
        return None
    return subprocess.Popen(
        [sys.executable, "-m", __name__], cwd=Path(__file__).parents[2], stdin=subprocess.DEVNULL
    )


def is_compiling(models: list[Model]) -> bool:
    """Whether that process has still to finish the sampler of any of these."""
    process = start_compiling()
    return process is not None and process.poll() is None and bool(uncompiled(models))


def wait_for_compiler(models: list[Model], progress: Progress) -> None:
    """Wait, and say why."""
    while is_compiling(models):
        progress(0.0, WHY)
        time.sleep(0.3)


if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # Ctrl+C is for the dashboard, and needs no traceback
    compile_kernels()
