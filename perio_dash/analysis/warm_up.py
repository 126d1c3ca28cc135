"""Compiling the kernels ahead of the first fit. Run as a script, this module does the compiling."""

import subprocess
import sys
import time
from functools import cache
from pathlib import Path

from perio_dash.models.catalogue import MODELS
from perio_dash.numerics.jit import is_compiled
from perio_dash.progress import Progress

WHY = "The sampler is being compiled for this computer. That takes a minute or two, once."


def compile_kernels() -> None:
    """A tiny fit of each family's fullest model, which uses every kernel."""
    from perio_dash import fit, simulate

    for model in {model.family: model for model in MODELS.values()}.values():
        fit(simulate(subjects=3), model.number, chains=2, draws=20, cache=False).work_out()


@cache
def start_compiling() -> "subprocess.Popen[bytes] | None":
    """Compile in another process, where it cannot slow the pages down. Only the first call acts."""
    if is_compiled():
        return None
    return subprocess.Popen(
        [sys.executable, "-m", __name__], cwd=Path(__file__).parents[2], stdin=subprocess.DEVNULL
    )


def is_compiling() -> bool:
    """Whether that process is still at work."""
    process = start_compiling()
    return process is not None and process.poll() is None


def wait_for_compiler(progress: Progress) -> None:
    """Wait, and say why."""
    while is_compiling():
        progress(0.0, WHY)
        time.sleep(0.2)


if __name__ == "__main__":
    compile_kernels()
