"""Compiling the kernels ahead of the first fit."""

import threading
from functools import cache

from perio_dash.analysis.fitting import run_fit
from perio_dash.engines.contract import Settings
from perio_dash.model.jit import COMPILED_FOLDER
from perio_dash.model.spec import ModelSpec
from perio_dash.study.simulator import simulate

WHY = "The sampler is being compiled for this computer. That takes about a minute, the first time only."


def is_compiled() -> bool:
    """Whether a fit can start without compiling. A fit's last kernel is the mark."""
    return any(COMPILED_FOLDER.glob("*/profile._fill_profiles*.nbi"))


def compile_kernels() -> None:
    """A tiny fit that uses every kernel."""
    run_fit(simulate(subjects=3), ModelSpec(2), Settings(chains=2, draws=20), cache=False)


@cache
def start_compiling() -> threading.Thread:
    """Compile, or load the compiled code, in the background, once a process."""
    thread = threading.Thread(target=compile_kernels, name="compile", daemon=True)
    thread.start()
    return thread
