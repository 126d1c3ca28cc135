"""Intervals, verdicts and findings for yes-or-no and graded measures, and intervals for the case definition.

Some conditions come from the simulator, whose truth is on the day's own sites. The rest come from
`awkward_scores`, and their truth is over endlessly many patients, or over teeth in a class.
"""

from functools import cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from perio_dash import Scenario, simulate
from perio_dash.agreement.cases import CASE_INDICES, CASES
from perio_dash.agreement.chosen import is_with_standard
from perio_dash.agreement.pairs import pairings
from perio_dash.agreement.score_indices import AGAINST_THE_STANDARD, index_of
from perio_dash.agreement.scores import CrossTables, clusters_of, cross_tables
from perio_dash.simulation.chart import true_joint_tables
from perio_dash.simulation.teams import CHART_EXAMINERS
from perio_dash.study.study import Study
from perio_dash.training.cards import NOT_YET, READY, TOO_LITTLE
from perio_dash.training.marks import OUR_MARKS
from perio_dash.training.score_cards import score_cards
from validation import awkward_scores
from validation.common import conclude, script_parser, show, spread

SIMULATED = ("bleeding", "suppuration", "gingival_index", "mobility")
SUBJECTS = {"pairs": 9, "everyone": 5, "class": 1}
TRUE_PAIRS = 30_000
Tables = dict[tuple[str, str], np.ndarray]


class Outcome(NamedTuple):
    """A row for each pair and index, and one for each trainee."""

    intervals: list[dict]
    trainees: list[dict]


def scenario_of(design: str) -> Scenario:
    """The paper's nine subjects, five whom everyone examines, or one typodont."""
    measures = ("depth", *SIMULATED)
    missing = 0.0 if design == "class" else 0.1
    return Scenario(
        SUBJECTS[design], CHART_EXAMINERS, measures=measures, design=design, missing_teeth=missing
    )


def judge(study: Study, truth: Tables, alike: set[str], about: dict) -> Outcome:
    """`truth` has the standard's grades as rows, and `alike` names those who err as the standard does."""
    clusters, marks, intervals, trainees = clusters_of(study), OUR_MARKS.of(study.measure), [], []
    for pair in pairings(study, central=True):
        counted, against = cross_tables(study, pair, clusters), is_with_standard(study, *pair[:2])
        for index in dict.fromkeys([*study.index_labels, "kappa"]):
            true = index_of(index, truth[pair[:2]])
            if (index in AGAINST_THE_STANDARD and not against) or np.isnan(true):
                continue
            found = counted.estimate(index)
            row = {"index": index, "own": not against, "given": found.confidence is not None}
            row |= {"holds": found.lower - 1e-9 <= true <= found.upper + 1e-9}
            intervals.append({**about, **row, "width": found.upper - found.lower, "above": found.above(true)})
    for card in score_cards(study, marks)[:-1]:
        table = truth[min(card.examiner, study.standard), max(card.examiner, study.standard)]
        margins = [index_of(index, table) - mark for index, mark in marks.standard.items()]
        if not np.isnan(margins).any():
            row = {"fails": min(margins) < 0, "card": card.verdict, "finding": bool(card.findings)}
            trainees.append({**about, **row, "examiner": card.examiner, "alike": card.examiner in alike})
    return Outcome(intervals, trainees)


def simulated_day(day: Study, design: str) -> list[Outcome]:
    """One day of the simulator, with each of its measures."""
    outcomes = []
    for name in SIMULATED:
        truth = {
            pair: table.T if pair[1] == day.standard != pair[0] else table
            for pair, table in true_joint_tables(day, name, pairs=TRUE_PAIRS).items()
        }
        outcomes.append(judge(day.of(name), truth, set(), {"design": design, "scores": f"simulator: {name}"}))
    return outcomes


@cache
def _long_run(name: str, design: str) -> Tables:
    return awkward_scores.long_run_tables(awkward_scores.CONDITIONS[name], has_key=design == "class")


def awkward_day(day: Study, design: str, seed: int) -> list[Outcome]:
    """The simulator's schedule, with scores that are not its own."""
    rng = np.random.default_rng([seed, 1])
    alike = set() if day.has_key else {"A"}
    return [
        judge(
            awkward_scores.rescored(day, condition, rng),
            _long_run(name, design),
            alike,
            {"design": design, "scores": name},
        )
        for name, condition in awkward_scores.CONDITIONS.items()
    ]


def coverage(rows: pd.DataFrame) -> dict[str, bool]:
    """Print how often the intervals that were given hold the truth."""
    given = rows[rows["given"]].assign(holds=lambda table: 100.0 * table["holds"])
    cells = given.groupby(["design", "scores", "own", "index"], sort=False)["holds"].mean()
    by_condition = cells.groupby(["scores", "design"], sort=False).min().unstack(sort=False)
    show("The least coverage (%) of any index, with the standard or with self", by_condition)
    by_index = cells.groupby("index", sort=False).agg(["min", "median", "max"])
    by_index["undefined %"] = 100 - 100 * rows.groupby("index")["given"].mean()
    show("Coverage (%) of each index over the conditions", by_index)
    kappas = given[(given["index"] == "kappa_w") & ~given["own"]]
    widths = kappas.pivot_table("width", "scores", "design", aggfunc="median", sort=False)
    show("Median width of kappa's interval against the standard", widths, 2)
    return {"every index holds the truth at least 90% of the time in every condition": (cells >= 90).all()}


def verdicts(trainees: pd.DataFrame, rows: pd.DataFrame) -> dict[str, bool]:
    """Print the verdicts under the default marks, and at a mark that lies just at the truth."""
    shares = trainees.assign(
        **{word: 100.0 * (trainees["card"] == word) for word in (READY, NOT_YET, TOO_LITTLE)}
    )
    shares["truly"] = np.where(shares["fails"], "failing", "passing")
    groups = shares.groupby(["truly", "design"])
    show("Verdicts (%)", groups[[READY, NOT_YET, TOO_LITTLE]].mean().assign(trainees=groups.size()))
    failing, passing = shares[shares["fails"]], shares[~shares["fails"]]
    edge = rows[rows["index"].isin(["exact", "kappa_w"]) & ~rows["own"]]
    edge = edge.assign(ready=100.0 * (edge["above"] >= 0.95), not_yet=100.0 * (edge["above"] <= 0.05))
    alike = shares[shares["alike"]].assign(finding=lambda table: 100.0 * table["finding"])
    errors = {
        "truly failing, but ready": (failing, READY, []),
        "truly passing, but not yet": (passing, NOT_YET, []),
        "ready, were the only mark just above the truth": (edge, "ready", ["index"]),
        "not yet, were it just below": (edge, "not_yet", ["index"]),
        "a finding for a trainee who is like the standard": (alike, "finding", []),
    }
    table = []
    for what, (own, column, more) in errors.items():
        cells = own.groupby(["design", "scores", *more])[column].agg(["mean", "size"])
        cells = cells[cells["size"] >= cells["size"].max() / 10]["mean"]
        table.append((what, len(own), own[column].mean(), cells.max(), ", ".join(cells.idxmax())))
    show("Errors (%)", pd.DataFrame(table, columns=["what", "of", "overall", "at worst", "where"]))
    faulty = shares[shares["scores"].isin(awkward_scores.CONDITIONS) & (shares["examiner"] == "B")]
    found = faulty.pivot_table("finding", "scores", "design", sort=False)
    show("Findings (%) for B, who scores too low", 100.0 * found)
    return {
        "at most 2% of truly failing trainees are ready": failing[READY].mean() <= 2,
        "at most 2% of truly passing trainees are not yet": passing[NOT_YET].mean() <= 2,
        "at most 5% of trainees who are like the standard get a finding": alike["finding"].mean() <= 5,
    }


def case_coverage(runs: int) -> dict[str, bool]:
    """Print coverage for the case definition, with subjects drawn from known tables of its categories."""
    rng, rows, kinds = np.random.default_rng(1), [], np.arange(len(CASES))
    for mix, shares in {"survey": (0.55, 0.08, 0.28, 0.09), "clinic": (0.03, 0.02, 0.35, 0.6)}.items():
        for slip in (0.03, 0.25):
            chances = slip ** abs(kinds - kinds[:, None])
            chances /= chances.sum(axis=1, keepdims=True)
            truth = chances.T @ np.diag(shares) @ chances
            for subjects in np.repeat([5, 10, 25], runs):
                each = rng.multinomial(1, truth.ravel(), subjects).reshape(-1, *truth.shape)
                for found in map(CrossTables(each.astype(float), subjects, subjects).estimate, CASE_INDICES):
                    if found.confidence:
                        holds = found.lower <= index_of(found.name, truth) <= found.upper
                        rows.append((f"{mix}, {slip}", subjects, found.name, 100.0 * holds))
    table = pd.DataFrame(rows, columns=["mix", "subjects", "index", "holds"])
    cells = table.groupby(["subjects", "index", "mix"])["holds"].mean()
    show("The case definition: least coverage (%)", cells.groupby(["subjects", "index"]).min().unstack())
    return {"the case definition's intervals hold the truth at least 90% of the time": (cells >= 90).all()}


def one_day(design: str, seed: int) -> list[Outcome]:
    """Every condition in one design."""
    day = simulate(scenario_of(design), seed=seed)
    return [*simulated_day(day, design), *awkward_day(day, design, seed)]


def main() -> None:
    options = script_parser(__doc__, 100).parse_args()
    tasks = [(design, 20_000 + day) for day in range(options.runs) for design in SUBJECTS]
    outcomes = [outcome for day in spread(one_day, tasks, options.jobs) for outcome in day]
    rows = pd.DataFrame([row for outcome in outcomes for row in outcome.intervals])
    trainees = pd.DataFrame([row for outcome in outcomes for row in outcome.trainees])
    conclude({**coverage(rows), **verdicts(trainees, rows), **case_coverage(4 * options.runs)})


if __name__ == "__main__":
    main()
