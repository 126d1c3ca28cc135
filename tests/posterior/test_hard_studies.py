"""Each ends in a right answer or a plain warning."""

import json
from dataclasses import replace

import pytest

from perio_dash import InputError, fit
from perio_dash.training.cards import NO_VERDICT, TOO_LITTLE, cards
from perio_dash.training.marks import PassMarks
from tests.hard_studies import HARD, TEAM, base

WARNINGS = {
    "two subjects": "only 2 subjects",
    "one subject": "With one subject",
    "never meets the standard": "B never met the standard",
    "meets nobody": "B shared no site with the standard",
    "perfect agreement": "No two readings of a site ever differ",
    "constant readings": "Every reading is the same",
    "all zero": "Every reading is the same",
    "a third zero": "of readings are 0",
    "many at 15": "the top of the scale",
    "six sites": "D has only 6 sites",
}
UNJUDGED = {"meets nobody": "B", "six sites": "D", "constant readings": "A", "all zero": "A"}
UNKNOWABLE = ("perfect agreement", "constant readings", "all zero", "meets nobody")
WITH_CLASSES = ("two subjects", "one subject", "constant readings", "a third zero")


@pytest.mark.parametrize(
    ("name", "model"), [*((name, 2) for name in HARD), *((name, 4) for name in WITH_CLASSES)]
)
def test_hard_study(name, model):
    made = fit(HARD[name](), model, cache=False)
    found = json.loads(json.dumps(made.to_dict(), allow_nan=False))
    assert WARNINGS[name] in " ".join(found["notes"])
    verdicts = {card.examiner: card.verdict for card in cards(made, PassMarks())}
    if name in UNJUDGED:
        assert verdicts[UNJUDGED[name]] in (TOO_LITTLE, NO_VERDICT)
    if name not in UNKNOWABLE:
        assert made.converged
        truths = {f"sigma[{e.name}]": e.noise for e in TEAM} | {
            "beta[B]" if model == 2 else "mean_bias[B]": 0.2
        }
        for parameter, truth in truths.items():
            row = found["parameters"][parameter]
            assert abs(row["estimate"] - truth) < 3.5 * row["sd"], parameter


def test_no_standard_at_all():
    with pytest.raises(InputError, match="--standard NAME.*A, B or S"):
        fit(replace(base(), standard=None), 1)
