"""Measuring on one core."""

import os
import platform
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import numpy as np

from perio_dash import fit, simulate
from perio_dash.analysis.warm_up import compile_kernels
from perio_dash.numerics import statistics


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
    """This process's peak resident memory. On Linux, `ru_maxrss` starts from the parent's."""
    status = Path("/proc/self/status")
    if status.exists():
        return int(status.read_text().partition("VmHWM:")[2].split()[0]) / 2**10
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
    fit(simulate(subjects=2), model, draws=20, cache=False)
    sampling, after, sizes = [], [], []
    for seed, study in enumerate(studies, 1):
        began = time.process_time()
        made = fit(study, model, seed=seed, cache=False)
        sampling.append(time.process_time() - began)
        if seed <= results:
            made.work_out()
            after.append(time.process_time() - began - sampling[-1])
        sizes.append(worst_ess(made.draws))
    return {
        "sampling": np.mean(sampling),
        "after": np.mean(after or [np.nan]),
        "ess": np.mean(sizes),
        "peak": peak_megabytes(),
    }
