"""Converged cards beside Models 0–4, and Model 5's sampler beside nutpie, in one run on one core."""

import argparse
import time

import numpy as np
import pandas as pd

from benchmarks.common import in_fresh_process, peak_megabytes, use_one_core
from perio_dash import Scenario, cards, compare, fit, pymc_model, read_study, simulate
from perio_dash.analysis.warm_up import compile_kernels
from perio_dash.numerics import statistics
from validation.common import REFERENCE, show
from validation.real_mouths import TEAMS

COMPARED = ("noise", "power", "patient_lean", "slips")


def studies():
    """The reference study, and three realistic simulated days."""
    days = {"human": "periodontitis", "faulty": "periodontitis", "habits": "survey"}
    realistic = {
        f"{team}, {mix}": simulate(Scenario(examiners=TEAMS[team], mix=mix, missing_teeth=0.1))
        for team, mix in days.items()
    }
    return {"reference": read_study(REFERENCE / "study.csv"), **realistic}


def seconds_and_peak(work, study):
    """CPU seconds of the cards, or of fitting and comparing Models 0–4, and the process's peak memory."""

    def run(study, **options):
        if work == "cards":
            made = cards(study, cache=False, **options)
            return made.to_dict() and made.fit.converged
        return compare(study, cache=False, **options).chosen.converged

    run(simulate(subjects=2), chains=2, draws=20)
    began = time.process_time()
    converged = run(study)
    return time.process_time() - began, peak_megabytes(), converged


def samplers(study):
    """For each sampler, CPU seconds with warm-up but not compilation, and chains × draws by quantity."""
    import nutpie

    began = time.process_time()
    ours = fit(study, 5, cache=False).draws
    runs = {"compiled": (time.process_time() - began, ours)}
    compiled = nutpie.compile_pymc_model(pymc_model(study, 5))
    began = time.process_time()
    drawn = nutpie.sample(compiled, draws=500, tune=400, chains=2, cores=1, seed=1, progress_bar=False)[
        "posterior"
    ]
    named = {
        f"{kind}[{name}]": drawn[kind].sel(examiner=name).values
        for kind in COMPARED
        for name in study.examiners
    }
    return runs | {"nutpie": (time.process_time() - began, named)}


def beside_nutpie(study):
    """The least ESS a second over each examiner's traits, and how far the two engines' means differ."""
    runs = samplers(study)
    names = list(runs["nutpie"][1])
    draws = {engine: np.array([named[name] for name in names]) for engine, (_, named) in runs.items()}
    rows = [
        {"sampler": engine, "CPU s": seconds, "least ESS": statistics.ess(draws[engine]).min()}
        for engine, (seconds, _) in runs.items()
    ]
    table = pd.DataFrame(rows).assign(**{"ESS/s": lambda table: table["least ESS"] / table["CPU s"]})
    show("Model 5 on the reference study", table)
    means = [own.mean(axis=(1, 2)) for own in draws.values()]
    error = np.hypot(*(statistics.mcse(own, "mean") for own in draws.values()))
    gap = abs((means[0] - means[1]) / error).max()
    print(f"\nThe {len(names)} means differ by at most {gap:.1f} Monte Carlo errors.")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--no-nutpie", action="store_true", help="leave out nutpie, which takes minutes")
    options, rows = parser.parse_args(), []
    use_one_core()
    compile_kernels()
    for name, study in studies().items():
        ours, peak, converged = in_fresh_process(seconds_and_peak, "cards", study)
        papers, _, _ = in_fresh_process(seconds_and_peak, "compare", study)
        rows.append(
            {
                "study": name,
                "cards s": ours,
                "Models 0–4 s": papers,
                "ratio": ours / papers,
                "peak MB": round(peak),
                "converged": converged,
            }
        )
        print(rows[-1], flush=True)
    show("CPU seconds", pd.DataFrame(rows))
    if not options.no_nutpie:
        beside_nutpie(studies()["reference"])


if __name__ == "__main__":
    main()
