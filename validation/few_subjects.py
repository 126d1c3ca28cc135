"""How often Model 5's long-run intervals hold the truth for the paper's team, on two subjects and nine."""

import pandas as pd

from perio_dash import fit, simulate
from perio_dash.posterior.agreement.reach import compared_in_one_patient
from perio_dash.simulation.exact import study_truth
from validation.common import conclude, script_parser, show, spread

WHO = {"": "neither", "B": "B", "BB": "B", "C": "C", "CC": "C", "BC": "B – C"}


def one_day(subjects: int, seed: int) -> pd.DataFrame:
    """Each interval, whether it holds the truth, and whether a warning names one of its pair."""
    study = simulate(subjects=subjects, seed=seed)
    made, named = fit(study, 5), compared_in_one_patient(study)
    table = made.long_run.merge(study_truth(study, made.long_run_sites))
    return table.assign(
        subjects=subjects,
        seed=seed,
        converged=made.converged,
        warned=table["first"].isin(named) | table["second"].isin(named),
        holds=100.0 * table["truth"].between(table["lower"], table["upper"]),
    )


def main() -> None:
    parser = script_parser(__doc__, 20)
    parser.add_argument("--full-days", type=int, default=12, help="studies of nine subjects")
    options = parser.parse_args()
    sizes = {2: options.runs, 9: options.full_days}
    tasks = [(subjects, seed + 1) for subjects, runs in sizes.items() for seed in range(runs)]
    table = pd.concat(spread(one_day, tasks, options.jobs), ignore_index=True)
    days = table.groupby(["subjects", "seed"])[["holds", "converged"]].mean().groupby("subjects")
    summary = days["holds"].agg(["size", "mean", "sem", "median", "min"])
    show("Intervals that hold the truth on a day (%)", summary.assign(converged=days["converged"].sum()))
    biased = (table["first"] + table["second"]).str.replace("[AS]", "", regex=True).map(WHO)
    show("By biased examiner", table.assign(who=biased).pivot_table("holds", "subjects", "who"))
    show("By the warning", table.groupby(["subjects", "warned"])["holds"].agg(["size", "mean"]))
    conclude({"on nine subjects, 90% of intervals hold the truth": summary.loc[9, "mean"] >= 90})


if __name__ == "__main__":
    main()
