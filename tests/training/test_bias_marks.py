"""The default marks, from stated draws. Half the sites are 2 mm deep, 30% are 4 mm and 20% are 6 mm."""

from dataclasses import replace

import numpy as np
import pytest

from perio_dash import InputError, Scale
from perio_dash.charts.marks import axis_for, mark_picture
from perio_dash.report.card_tables import marks_shown, team_view
from perio_dash.training.cards import cards
from perio_dash.training.marks import OUR_MARKS, marks_sentence
from tests.by_hand import ANDRADE, POCKETS, TRIO, between, fit_of, mostly, site_fault, study_of, twice

WITHIN = ("A", "S", "within_1")


def card_of(*study, marks=OUR_MARKS, **stated):
    return cards(fit_of(*study, model=5, **stated), marks)[0]


def sharing(deep, shallow=40):
    depths = [4] * deep + [3] * shallow
    return study_of({"A": twice(depths), "S": depths})


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(("bias", "verdict"), [(0.49, "ready"), (0.51, "not yet")])
def test_a_bias_must_be_under_half_a_millimetre_either_way(sign, bias, verdict):
    assert card_of(bias={"A": [sign * bias]}).verdict == verdict


def test_missed_deep_pockets_fail_though_the_mean_bias_passes():
    stated = {"steps": [4], "bias": {"A": [0, between(-0.9, -0.7)]}}
    card = card_of(**stated)
    assert card.marks["estimate"].tolist()[2:] == pytest.approx([-0.4, -0.8])
    assert (card.verdict, card.marks["probability"].tolist()) == ("not yet", [1, 1, 1, 0])
    assert card_of(marks=ANDRADE, **stated).reason.endswith("a bias to correct, which these marks allow.")


def test_bias_and_agreement_must_pass_in_the_same_draw():
    card = card_of(bias={"A": [mostly(0.6, 40, 0)]}, agreement={WITHIN: mostly(95, 960, 85)})
    assert (card.probability, card.verdict) == (0.92, "too little data")


def test_the_bias_is_averaged_over_the_stated_mix():
    """Of the survey's sites, 3.6% are 4 mm or deeper."""
    card = card_of(marks=replace(OUR_MARKS, mix="survey"), steps=[4], bias={"A": [0, -1]})
    assert card.marks["estimate"].tolist()[2:] == pytest.approx([-0.0362, -1], abs=1e-3)


def test_few_deep_pockets_leave_the_verdict_open_and_say_so():
    card = card_of(sharing(6))
    assert (
        card.reason
        == "Only 6 pockets of 4 mm or more were shared with the standard; about 30 would settle it."
    )
    assert (card.verdict, card.is_clean) == ("too little data", False)
    assert marks_shown(TRIO, card).text["Chance of meeting it"].tolist() == [
        *["over 99%"] * 3,
        "too few sites",
    ]
    assert [card_of(sharing(deep)).verdict for deep in (14, 15)] == ["too little data", "ready"]


def test_a_mark_with_too_little_data_fails_nobody_but_the_others_can():
    assert card_of(sharing(6), steps=[4], bias={"A": [0, -0.8]}).verdict == "too little data"
    assert card_of(sharing(6), agreement={WITHIN: 80}).verdict == "not yet"


def test_one_patient_is_too_few_however_many_sites():
    depths = {"A": twice(POCKETS), "S": POCKETS}
    one, two = (card_of(study_of(depths, subjects)) for subjects in (1, 2))
    assert (one.verdict, two.verdict) == ("too little data", "ready")
    assert one.reason.startswith("Only one patient was shared with the standard")


def test_a_reading_of_4_that_was_rounded_up_is_no_deep_pocket():
    study = study_of({"A": twice([4] * 40), "S": [4] * 37 + [5] * 3}, scale=Scale("up"))
    assert card_of(study).reason.startswith("Only 3 pockets")


@pytest.mark.parametrize(("nearer_limit", "verdict"), [(-0.95, "ready"), (-1.05, "not yet")])
def test_a_gross_fault_at_some_sites_fails_an_examiner_whose_averages_pass(nearer_limit, verdict):
    faults = [site_fault(-1.5, -2, nearer_limit)]
    assert card_of(faults=faults).verdict == verdict
    assert card_of(faults=faults, marks=ANDRADE).verdict == "ready"
    deepest = {"steps": [5], "bias": {"A": [0, between(-1.2, nearer_limit)]}}
    assert card_of(**deepest).verdict == verdict


def test_a_number_that_is_never_written_is_pointed_out():
    study = study_of({"A": [(2, 3), (3, 3)] * 20, "S": [2, 4] * 20})
    assert card_of(study).cautions[0].startswith("They never wrote 4 mm")


def test_an_open_mark_asks_for_sites_by_the_square_of_what_is_missing():
    """A chance of 80% is 0.84 standard errors, and 95% takes 1.64: 3.8 times the 40 sites."""
    assert card_of(agreement={WITHIN: mostly(95, 800, 85)}).reason.endswith(
        "the open question is within 1 mm against the standard. 40 sites were shared with the standard; "
        "about 160, over several patients, would settle it."
    )
    assert (
        "About 160, over more patients, would halve"
        in card_of(agreement={WITHIN: mostly(95, 520, 85)}).reason
    )


def test_a_model_without_bias_judges_none_and_says_so():
    card = cards(fit_of(model=1), OUR_MARKS)[0]
    assert "bias" not in set(card.marks["against"]) and "marks for bias are not judged" in card.cautions[0]


def test_repeats_that_never_differ_are_questioned():
    study = study_of({"A": [(depth, depth) for depth in POCKETS], "S": twice(POCKETS)})
    assert card_of(study).cautions[0].startswith("None of their 40 repeats differs")


def test_the_marks_say_whose_they_are():
    assert "Perio Dash's own, not a published standard" in marks_sentence(OUR_MARKS)
    assert "Andrade et al. 2012" in marks_sentence(replace(ANDRADE, certainty=0.9, mix="survey"))
    assert "set for this study" in marks_sentence(OUR_MARKS.with_only({"bias.deep": 1}))
    for marks in ({"bias.deep": 0}, {"bias.shallow": 1}, {"deep": 1}, {}):
        with pytest.raises(InputError):
            OUR_MARKS.with_only(marks)


def test_the_picture_puts_the_interval_against_its_line():
    """The axis runs from 80 at 6 pixels to 100 at 126."""
    card = card_of(agreement={WITHIN: between(92, 96)})
    row = card.marks.to_dict("records")[0] | {"lower": 92, "upper": 96}
    picture = mark_picture(row, axis_for(card.marks[:1]), 0.95)
    assert (
        'd="M66.0 0V22"' in picture
        and 'd="M78.0 11.0H102.0" stroke="#1a9a62"' in picture
        and 'cx="90.0"' in picture
    )
    assert 'fill="white"' in mark_picture(row | {"enough_data": False}, (80, 100), 0.95)
    assert "circle" not in mark_picture(row | {"estimate": np.nan}, (80, 100), 0.95)


def test_the_team_view_never_rounds_a_figure_across_its_mark():
    made = cards(fit_of(TRIO, 5, agreement={WITHIN: 89.96}, bias={"B": [-0.496]}), OUR_MARKS)
    team = team_view(TRIO, made)
    assert {name: [glance.figure for glance in own] for name, own in team.glances.items()} == {
        "A": ["89.96%", "99%", "0.0 mm", "0.0 mm"],
        "B": ["99%", "99%", "−0.496 mm", "−0.496 mm"],
        "S": ["", "99%", "", ""],
    }
