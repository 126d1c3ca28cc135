"""How often a card is wrong, beside the usual rule of comparing observed values with the marks.

Each study has three trainees of random skill, many of them near the marks.
"""

import numpy as np
import pandas as pd

from perio_dash import Examiner, Scenario, fit, observed_agreement, simulate, true_agreement
from perio_dash.training.cards import NO_VERDICT, NOT_YET, READY, TOO_LITTLE, cards
from perio_dash.training.marks import PassMarks
from validation.common import conclude, script_parser, show, spread

MARKS = PassMarks()


def random_team(rng: np.random.Generator) -> Scenario:
    """Noise from 0.08 to 0.28; each kind of bias with a chance of one in three."""

    def perhaps(low: float, high: float) -> float:
        size = float(rng.uniform(low, high))
        return size if rng.random() < 1 / 3 else 0.0

    trainees = [
        Examiner(
            name,
            rng.uniform(0.08, 0.28),
            perhaps(-0.35, 0.35),
            perhaps(-0.6, -0.15),
            site_bias=perhaps(-1.0, -0.4),
        )
        for name in "ABC"
    ]
    return Scenario(examiners=(*trainees, Examiner("S", 0.07)))


def meets(table: pd.DataFrame, column: str, name: str) -> bool:
    """Whether these values of agreement meet every mark."""
    values = table.set_index(["first", "second", "index"])[column]
    wanted = [
        (other, *mark)
        for other, marks in (("S", MARKS.standard), (name, MARKS.own))
        for mark in marks.items()
    ]
    return all(values[name, other, index] >= mark for other, index, mark in wanted)


def one_study(seed: int) -> list[tuple[str, str, str]]:
    """For each trainee: the truth, the card of the recommended model, and the usual rule."""
    scenario = random_team(np.random.default_rng(seed))
    study = simulate(scenario, seed=seed)
    truth, observed = true_agreement(scenario), observed_agreement(study)
    return [
        (
            "truly passing" if meets(truth, "truth", card.examiner) else "truly failing",
            card.verdict,
            READY if meets(observed, "estimate", card.examiner) else NOT_YET,
        )
        for card in cards(fit(study, seed=seed, cache=False), MARKS)
        if not card.is_standard
    ]


def main() -> None:
    options = script_parser(__doc__, 100).parse_args()
    runs = spread(one_study, [(7000 + k,) for k in range(options.runs)], options.jobs)
    table = pd.DataFrame([row for run in runs for row in run], columns=["truth", "card", "usual rule"])
    rows = [
        {
            "examiners": truth,
            "number": len(own),
            "by": rule,
            **{f"{v} %": 100 * (own[rule] == v).mean() for v in (READY, NOT_YET, TOO_LITTLE, NO_VERDICT)},
        }
        for truth, own in table.groupby("truth")
        for rule in ("card", "usual rule")
    ]
    show("Verdicts under the marks of Andrade et al. (2012), at 95% certainty", pd.DataFrame(rows))
    failing = table[table["truth"] == "truly failing"]
    conclude(
        {"at most 5% of truly failing examiners are called ready": (failing["card"] == READY).mean() <= 0.05}
    )


if __name__ == "__main__":
    main()
