"""Changes between two rounds, on simulated days whose patients and standard both change.

Each team has two earlier days and two later ones, all of the paper's design, which make four pairs of
rounds. So every day serves in two pairs. A never changes, and is biased in three teams of four. B is cured
of a bias of 0.9 mm. C is unchanged, or doubles their noise, or takes on a bias.
"""

from dataclasses import replace
from itertools import product
from typing import Any

import pandas as pd

from perio_dash import Examiner, Scenario, rounds, simulate
from perio_dash.study.study import Study
from perio_dash.training.rounds.changes import BETTER, WORSE
from validation.common import conclude, script_parser, show, spread
from validation.real_mouths import TEAMS

HABITS = ("proportional", "millimetres", "slips", "patients", "habits", "human", "human")
COURSES = list(product([("survey", "periodontitis"), ("periodontitis", "survey")], [(2, 1), (1, 2)]))
LASTING: dict[str, dict[str, Any]] = {
    "no bias": {},
    "1.2 mm short in deep pockets": {"deep_bias_mm": -1.2},
    "0.7 mm deep": {"bias_mm": 0.7},
    "20% deep": {"bias": 0.18},
}
CURED_MM, NEW_MM = 0.9, 0.7
UNCHANGED, CURED, DOUBLED, NEW_BIAS = "unchanged", "cured", "doubled noise", "new bias"
FATES = (UNCHANGED, DOUBLED, UNCHANGED, NEW_BIAS, UNCHANGED)


def noisier(examiner: Examiner, times: float) -> Examiner:
    """With their noise and both leans multiplied."""
    traits = ("noise", "noise_mm", "patient_lean", "site_lean")
    return replace(examiner, **{trait: times * getattr(examiner, trait) for trait in traits})


def two_days(team: int, copy: int) -> tuple[list[Study], dict[str, str]]:
    """An earlier and a later day, and what sets the team apart."""
    habits, lasting, fate = HABITS[team % 7], list(LASTING)[team // 4 % 4], FATES[team % 5]
    mouths, unsteadiness = COURSES[team % 4]
    a, b, c, standard = TEAMS[habits]
    a = replace(a, **LASTING[lasting])
    biased_b = replace(b, bias_mm=CURED_MM if team // 16 % 2 else -CURED_MM)
    later_c = {DOUBLED: noisier(c, 2), NEW_BIAS: replace(c, bias_mm=NEW_MM)}.get(fate, c)
    days = [
        simulate(
            Scenario(
                examiners=(*trainees, noisier(standard, unsteadiness[k])), mix=mouths[k], missing_teeth=0.1
            ),
            seed=50_000 + 10_000 * copy + 2 * team + k,
        )
        for k, trainees in enumerate([(a, biased_b, c), (a, b, later_c)])
    ]
    course = f"to {mouths[1]}, standard {'steadier' if unsteadiness[0] > 1 else 'noisier'}"
    return days, {"habits": habits, "course": course, "lasting": lasting, "fate": fate}


def one_team(team: int) -> pd.DataFrame:
    """A row for each trainee in each of four pairs. Any clear shift counts against an unchanged one."""
    (first, about), (second, _) = two_days(team, 0), two_days(team, 1)
    fates = {"A": UNCHANGED, "B": CURED, "C": about["fate"]}
    rows = []
    for pair in product(*zip(first, second, strict=True)):
        found = rounds(pair)
        for step in found.steps:
            if (name := found.names[step.who]) in fates:
                fate, lasting = fates[name], about["lasting"] if name == "A" else "no bias"
                said = (
                    step.moved if fate == UNCHANGED else step.change == (BETTER if fate == CURED else WORSE)
                )
                rows.append({**about, "fate": fate, "lasting": lasting, "said": bool(said)})
    return pd.DataFrame(rows)


def _tally(said: pd.Series) -> str:
    return f"{said.sum()} of {len(said)}"


def main() -> None:
    options = script_parser(__doc__, 28).parse_args()
    trainees = pd.concat(spread(one_team, [(team,) for team in range(options.runs)], options.jobs))
    by_fate = trainees.groupby("fate")["said"]
    show(
        f"Said to have changed, and rightly if they did, in {4 * options.runs} pairs of rounds",
        pd.DataFrame({"times": by_fate.agg(_tally), "%": 100 * by_fate.mean()}),
    )
    for column in ("course", "habits"):
        show(f"By {column}", trainees.groupby([column, "fate"])["said"].agg(_tally).unstack())
    unchanged = trainees[trainees["fate"] == UNCHANGED]
    show("The unchanged, by their bias", unchanged.groupby("lasting")["said"].agg(_tally).to_frame())
    conclude(
        {
            "an unchanged examiner is said to have changed at most 5% of the time": (
                by_fate.mean()[UNCHANGED] <= 0.05
            ),
            "a cured bias of 0.9 mm is found at least 90% of the time": by_fate.mean()[CURED] >= 0.9,
        }
    )


if __name__ == "__main__":
    main()
