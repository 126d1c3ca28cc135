"""Measuring on one core."""

import os
import platform
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import numpy as np

from perio_dash import engines, simulate
from perio_dash.analysis.warm_up import compile_kernels
from perio_dash.engines import statistics
from perio_dash.engines.contract import Settings
from perio_dash.model.spec import ModelSpec
from perio_dash.model.structure import structure_of
from perio_dash.model.summaries import reported
from perio_dash.posterior.derive import derive
from perio_dash.progress import silent


def use_one_core():
    """Child processes inherit this. It needs Linux; elsewhere CPU time is still what is counted."""
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    info = Path("/proc/cpuinfo")
    names = (
        [line.split(":")[1].strip() for line in info.read_text().splitlines() if "model name" in line]
        if info.exists()
        else []
    )
    print(
        f"{(names or [platform.processor()])[0]}, {os.cpu_count()} cores, {platform.system()}, Python "
        f"{platform.python_version()}"
    )


def peak_megabytes():
    """This process's peak resident memory."""
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


def in_fresh_process(function, *arguments):
    """So that its peak memory is its own."""
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def worst_ess(named):
    """Of μ and the standard deviations, from chains × draws by name."""
    return float(
        statistics.ess(
            np.array([draws for name, draws in named.items() if name.startswith(("mu", "sigma"))])
        ).min()
    )


def compiled_runs(studies, model, results=1):
    """Fit each study at the default settings, with its own seed, and work out the first few's results.

    Returns mean CPU seconds of sampling (warm-up included) and of the results, the mean ESS, and peak MB.
    """
    compile_kernels()
    engines.sample(simulate(subjects=2), ModelSpec(model), Settings(draws=20))
    spec, sampling, after, sizes = ModelSpec(model), [], [], []
    for seed, study in enumerate(studies, 1):
        began = time.process_time()
        draws = engines.sample(study, spec, Settings(seed=seed))
        sampling.append(time.process_time() - began)
        if seed <= results:
            derive(study, spec, draws, seed, silent)
            after.append(time.process_time() - began - sampling[-1])
        structure = structure_of(study, spec)
        sizes.append(worst_ess(reported(structure.view(draws.values), structure, spec, study.examiners)))
    return {
        "sampling": np.mean(sampling),
        "after": np.mean(after or [np.nan]),
        "ess": np.mean(sizes),
        "peak": peak_megabytes(),
    }
