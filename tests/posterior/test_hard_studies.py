"""Each ends in a right answer or a plain warning."""

import json
from dataclasses import replace

import pytest

from perio_dash import InputError, fit
from perio_dash.training.cards import NO_VERDICT, TOO_LITTLE, cards
from tests.by_hand import ANDRADE
from tests.hard_studies import HARD, TEAM, UNJUDGED, UNKNOWABLE, WARNINGS, base, check_in_millimetres

SLOW_IN_MILLIMETRES = (
    "many at 15",
    "all zero",
    "never meets the standard",
)  # validation.hard_studies has all
WITH_CLASSES = ("two subjects", "one subject", "constant readings", "a third zero")


@pytest.mark.parametrize(
    ("name", "model"), [*((name, 2) for name in HARD), *((name, 4) for name in WITH_CLASSES)]
)
@pytest.mark.thorough
def test_hard_study(name, model):
    made = fit(HARD[name](), model, cache=False)
    found = json.loads(json.dumps(made.to_dict(), allow_nan=False))
    assert WARNINGS[name] in " ".join(found["notes"])
    verdicts = {card.examiner: card.verdict for card in cards(made, ANDRADE)}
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


@pytest.mark.parametrize("name", [name for name in HARD if name not in SLOW_IN_MILLIMETRES])
@pytest.mark.thorough
def test_hard_study_in_millimetres(name):
    check_in_millimetres(name, draws=150 if name in UNKNOWABLE else None)


def test_no_standard_at_all():
    with pytest.raises(InputError, match="--standard NAME.*A, B or S"):
        fit(replace(base(), standard=None), 1)
