"""Verdicts from draws of long-run agreement that are stated by hand, a thousand of each."""

from dataclasses import replace

import numpy as np
import pytest

from perio_dash import InputError
from perio_dash.training.cards import cards, headline, summary_table, verdict_of
from perio_dash.training.marks import PRESETS, PassMarks
from tests.by_hand import ANDRADE, POCKETS, TRIO, between, fit_of, misfits_of, mostly, study_of, twice

KAPPA, OWN_WITHIN = ("A", "S", "kappa_w"), ("A", "A", "within_1")


def first_card(fit, marks=None):
    return cards(fit, marks or ANDRADE)[0]


@pytest.mark.parametrize(
    ("passing", "verdict"),
    [(950, "ready"), (949, "too little data"), (51, "too little data"), (50, "not yet")],
)
def test_a_verdict_takes_95_percent_either_way(passing, verdict):
    card = first_card(fit_of(agreement={KAPPA: mostly(0.7, passing, 0.5)}))
    assert (card.verdict, card.probability, card.certainty) == (verdict, passing / 1000, 0.95)


def test_the_trainer_sets_the_certainty():
    fit = fit_of(agreement={KAPPA: mostly(0.7, 850, 0.5)})
    assert first_card(fit, replace(ANDRADE, certainty=0.8)).verdict == "ready"
    assert first_card(fit, replace(ANDRADE, certainty=0.9)).reason.startswith(
        "The chance that they meet every pass mark is 85%. Ready takes 90%, and the open question is "
        "weighted kappa against the standard."
    )


def test_a_chance_exactly_on_the_limit_gives_a_verdict():
    assert verdict_of(0.07, 0.93) == "not yet"


def test_a_settled_verdict_asks_for_no_more_subjects():
    card = first_card(fit_of(agreement={KAPPA: mostly(0.7, 970, 0.5)}))
    assert card.reason == "The chance that they meet every pass mark is 97%."


def test_the_marks_must_be_met_in_the_same_draw():
    fit = fit_of(agreement={KAPPA: mostly(0.5, 30, 0.7), OWN_WITHIN: mostly(95, 960, 85)})
    card = first_card(fit)
    assert card.marks["probability"].tolist() == [0.97, 0.96]
    assert (card.probability, card.verdict) == (0.93, "too little data")


@pytest.mark.parametrize(
    ("preset", "measure", "mark"),
    [
        ("andrade", KAPPA, 0.6),
        ("andrade", OWN_WITHIN, 90),
        ("fitzgerald", ("A", "S", "exact"), 90),
        ("fitzgerald", OWN_WITHIN, 95),
    ],
)
def test_a_published_mark_is_met_by_reaching_it(preset, measure, mark):
    fit = fit_of(agreement={("A", "S", "exact"): 92, measure: mostly(mark, 700, mark - 0.001)})
    assert first_card(fit, PRESETS[preset][1]).probability == 0.7


def test_each_mark_is_shown_with_the_shortest_interval_and_the_standards_own():
    """The draws thin out below 100, so the shortest interval runs from the 950th highest to the top."""
    within = 100 - 20 * np.linspace(0, 1, 1000) ** 2
    fit = fit_of(agreement={OWN_WITHIN: within, ("S", "S", "within_1"): between(94, 98)})
    kappa, own = first_card(fit).marks.to_dict("records")
    assert (kappa["against"], kappa["index"], kappa["estimate"]) == ("standard", "kappa_w", 0.9)
    assert own == pytest.approx(
        {
            "against": "own",
            "index": "within_1",
            "mark": 90,
            "estimate": 95,
            "lower": within[949],
            "upper": 100,
            "probability": 0.707,
            "standard_own": 96,
            "enough_data": True,
        }
    )


def test_the_standard_comes_last_and_is_judged_on_their_own_repeat_alone():
    study = study_of({"A": POCKETS, "S": twice(POCKETS), "Z": POCKETS})
    made = cards(fit_of(study, agreement={("S", "S", "kappa_w"): 0.1, ("S", "Z", "kappa_w"): 0.1}), ANDRADE)
    assert [(card.title, card.verdict) for card in made] == [
        ("A", "ready"),
        ("Z", "not yet"),
        ("S (standard)", "ready"),
    ]
    assert made[2].marks["against"].tolist() == ["own"]


def test_without_a_mark_for_their_own_repeat_the_standard_gets_no_verdict():
    made = cards(fit_of(), replace(ANDRADE, own={}))
    assert [card.verdict for card in made] == ["ready", "no verdict"]
    assert summary_table(made)["examiner"].tolist() == ["A"]
    assert summary_table(made[1:]).empty


def test_an_unconverged_fit_gives_no_verdict_and_clears_nobody():
    card = first_card(fit_of(converged=False))
    assert (card.verdict, card.is_clean) == ("no verdict", False)
    assert "has not converged" in card.reason


def test_an_examiner_who_shared_no_site_gets_no_pass():
    study = study_of({"A": [None] * 40 + twice(POCKETS), "S": twice(POCKETS)})
    card = first_card(fit_of(study))
    assert card.verdict == "too little data" and card.reason.startswith(
        "No sites were shared with the standard"
    )


def test_a_verdict_takes_thirty_sites_shared_with_the_standard():
    study = study_of({"A": POCKETS[:29], "B": POCKETS[:30], "S": POCKETS})
    a, b, _ = cards(fit_of(study), ANDRADE)
    assert (a.verdict, b.verdict) == ("too little data", "ready")
    assert a.reason == (
        "Only 29 sites were shared with the standard; about 150 sites in four or more patients would "
        "settle it."
    )


def test_no_pass_is_given_where_depths_do_not_vary():
    flat = study_of({"A": [3] * 40, "S": [3] * 40})
    for fit in (fit_of(flat), fit_of(agreement={KAPPA: np.nan})):
        card = first_card(fit)
        assert card.verdict == "too little data" and card.reason.startswith("Depths vary too little")


def test_a_card_holds_only_its_own_findings():
    a, b, standard = cards(fit_of(TRIO, noise={"B": 0.3}), ANDRADE)
    assert [len(card.findings) for card in (a, b, standard)] == [0, 1, 0]
    assert [card.is_clean for card in (a, b, standard)] == [True, False, False]


def test_the_headline_and_the_summary_give_each_trainees_verdict():
    made = cards(fit_of(TRIO, agreement={KAPPA: 0.3}), ANDRADE)
    assert headline(made) == "Ready: B. Not yet: A."
    assert headline(made[2:]) == "Ready: S."
    assert summary_table(made)[["examiner", "verdict", "against", "probability"]].to_numpy().tolist() == [
        ["A", "not yet", "standard", 0],
        ["A", "not yet", "own", 1],
        ["B", "ready", "standard", 1],
        ["B", "ready", "own", 1],
        ["S", "ready", "own", 1],
    ]


@pytest.mark.parametrize("model", range(5))
def test_a_models_blind_spot_is_on_the_card_even_if_it_won_a_comparison(model):
    fit = replace(fit_of(model=model), chosen_from=(0, 4), doubts=("A doubt.",))
    blind_spot, doubt = first_card(fit).cautions
    assert blind_spot.startswith(f"Model {model} ") and blind_spot.endswith("Model 5 is safer for verdicts.")
    assert doubt == "A doubt."


def test_a_misfit_is_on_the_card():
    (caution,) = first_card(fit_of(model=5, checks=misfits_of(("readings", "A", "", 5)))).cautions
    assert "treat this card with care. 30.0% of A's readings" in caution


def test_a_mark_that_the_standard_would_miss_is_pointed_out():
    def cautions(kappa, within):
        own = {("S", "S", "kappa_w"): kappa, ("S", "S", "within_1"): within}
        return first_card(fit_of(model=5, agreement=own)).cautions

    assert cautions(0.6, 90) == []
    kappa, within = cautions(0.543, 87.2)
    assert kappa.startswith("Weighted kappa: the mark of 0.6 against the standard") and "(0.54)" in kappa
    assert within.startswith("Within 1 mm (%): the mark of 90 against their own") and "(87)" in within


def test_agreement_with_a_repeat_that_never_happened_is_called_inferred():
    fit = fit_of(study_of({"A": POCKETS, "B": [(2, 3), *POCKETS[1:]], "S": twice(POCKETS)}), 5)
    a, b, standard = cards(fit, ANDRADE)
    assert a.cautions[0].startswith("They never repeated a site") and b.cautions == standard.cautions == []
    assert first_card(fit, replace(ANDRADE, own={})).cautions == []


@pytest.mark.parametrize(
    "marks",
    [
        {"standard": {}, "own": {}},
        {"certainty": 0.5},
        {"certainty": 1.0},
        {"standard": {"kappa": 0.6}},
        {"standard": {"kappa_w": 0}},
        {"standard": {"kappa_w": 1.01}},
        {"own": {"exact": 100.1}},
    ],
)
def test_impossible_marks_are_refused(marks):
    with pytest.raises(InputError):
        replace(ANDRADE, **marks)


@pytest.mark.parametrize("certainty", [0.51, 0.999])
def test_marks_may_ask_for_perfection(certainty):
    marks = PassMarks({"kappa_w": 1}, {"exact": 100}, certainty)
    assert first_card(fit_of(), marks).verdict == "not yet"
