"""The cards of large classes and teams beside those of small ones, in one run on one core."""

import argparse
import time
from dataclasses import replace

import pandas as pd

from benchmarks.common import in_fresh_process, peak_megabytes, use_one_core
from perio_dash import Scenario, cards, read_study, simulate
from perio_dash.analysis.warm_up import compile_kernels
from perio_dash.report.feedback import feedback_zip
from perio_dash.simulation.teams import class_scenario
from validation.common import REFERENCE, conclude, show

PAPER = "the paper's study"
TEAM_SUBJECTS = {"everyone": 4, "pairs": 9}
AIMS = [
    ("40 students", PAPER, 2),
    ("100 students", "40 students", 3),
    *((f"20 examiners, {design}", f"4 examiners, {design}", 5) for design in TEAM_SUBJECTS),
]


def team(size, design, seed):
    """The paper's standard, and their trainees over and over, on the same number of subjects."""
    *trainees, standard = Scenario().examiners
    named = [replace(trainees[k % len(trainees)], name=f"T{k + 1}") for k in range(size - 1)]
    return simulate(Scenario(TEAM_SUBJECTS[design], (*named, standard), design=design), seed=seed)


def studies(seed, with_teams):
    found = {PAPER: read_study(REFERENCE / "study.csv")}
    found |= {f"{size} students": simulate(class_scenario(size), seed=seed) for size in (40, 100)}
    for design in TEAM_SUBJECTS if with_teams else ():
        found |= {f"{size} examiners, {design}": team(size, design, seed) for size in (4, 20)}
    return found


def measured(study, seed):
    """CPU seconds of the cards, and of a class's feedback, after a first run that loads the libraries."""
    cards(simulate(subjects=2), cache=False, chains=2, draws=20).to_dict()
    began = time.process_time()
    made = cards(study, cache=False, seed=seed)
    made.to_dict()
    row = {"readings": len(study.readings), "cards s": time.process_time() - began}
    if study.has_key:
        began = time.process_time()
        feedback_zip(study, made.marks, made.by_measure)
        row["feedback s"] = time.process_time() - began
    chains, draws = made.fit.chains_and_draws
    return row | {
        "draws": chains * draws,
        "peak MB": round(peak_megabytes()),
        "converged": made.fit.converged,
    }


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--no-teams", action="store_true", help="leave out the teams with a human standard")
    parser.add_argument("--seeds", type=int, default=3, help="how long a fit must run varies with the seed")
    options, rows = parser.parse_args(), []
    use_one_core()
    compile_kernels()
    for seed in range(1, options.seeds + 1):
        for name, study in studies(seed, not options.no_teams).items():
            rows.append({"study": name, **in_fresh_process(measured, study, seed)})
            print(rows[-1], flush=True)
    runs = pd.DataFrame(rows).groupby("study", sort=False)
    table = runs.mean().assign(least=runs["cards s"].min(), most=runs["cards s"].max())
    show("CPU seconds, as means over the seeds", table.reset_index())
    aims = {"every fit converged": all(row["converged"] for row in rows)}
    for large, small, most in AIMS:
        if large in table.index:
            ratio = table["cards s"][large] / table["cards s"][small]
            aims[f"{large} take at most {most} times as long as {small} ({ratio:.2f})"] = ratio <= most
    conclude(aims)


if __name__ == "__main__":
    main()
