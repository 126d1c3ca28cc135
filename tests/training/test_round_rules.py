"""Rounds whose noise and bias are stated by hand, so that every answer follows from the stated draws."""

import datetime
import json
from dataclasses import replace

import numpy as np
import pytest

from perio_dash import InputError, Scale
from perio_dash.agreement.expected import DepthDistribution
from perio_dash.analysis.rounds import checked_rounds
from perio_dash.report.round_tables import changes_shown, figures_shown, readiness_shown
from perio_dash.study.measures import MEASURES, RECESSION
from perio_dash.training.cards import cards
from perio_dash.training.marks import OUR_MARKS
from perio_dash.training.rounds.chart import ChartRounds
from perio_dash.training.rounds.series import in_date_order
from perio_dash.training.rounds.team import Rounds
from tests.by_hand import NORMAL, POCKETS, StatedPosterior, fit_of, mostly, study_of, twice

MARCH, MAY = datetime.date(2026, 3, 2), datetime.date(2026, 5, 4)


def day(names="ABS", depths=None, **options):
    return study_of(dict.fromkeys(names, depths or twice(POCKETS * 2)), **options)


def fitted(study=None, bias=(), **stated):
    """A bias is one for all depths, or a list: under 4 mm, and from there."""
    bands = {name: own if isinstance(own, list) else [own, own] for name, own in dict(bias).items()}
    return fit_of(study or day(), 5, bias=bands, steps=[4.0], **stated)


def team_of(*fits, mix=None):
    """Each round is given patients of its own."""
    studies = [
        replace(
            fit.study, readings=fit.study.readings.assign(subject=fit.study.readings["subject"] + f"-{k}")
        )
        for k, fit in enumerate(fits)
    ]
    own = Rounds(studies, fits, OUR_MARKS, mix)
    name = own.measure.name
    return ChartRounds(own.each, {name: own}, lambda k: {name: cards(fits[k - 1], own.own_marks)})


def step(before, after, name="A", **options):
    changes = team_of(before, after, **options).changes.set_index("examiner")
    return changes.loc[name, "change"], changes.loc[name, "sentence"]


def test_a_steadier_standard_is_the_standards_change_alone():
    team = team_of(fitted(noise={"S": 0.6}, bias={"B": 0.9}), fitted(noise={"S": 0.3}))
    assert team.headline == "Improved: B and S. No clear change: A."
    assert team.changes["sentence"].tolist() == [
        "A shows no clear change from round 1 to round 2.",
        "B improved from round 1 to round 2: their bias fell from 0.9 mm too deep to about none.",
        "S improved from round 1 to round 2: their noise fell from 0.60 to 0.30 mm.",
    ]


@pytest.mark.parametrize(
    ("before", "after", "change", "words"),
    [
        ({"noise": {"A": 0.4}}, {"noise": {"A": 0.47}}, "worse", "noise grew from 0.40 to 0.47 mm"),
        ({"noise": {"A": 0.4}}, {"noise": {"A": 0.45}}, "unclear", "no clear change"),
        ({"bias": {"A": -0.9}}, {"bias": {"A": -0.8}}, "unclear", "no clear change"),
        ({}, {"bias": {"A": -0.6}}, "worse", "bias grew from about none to 0.6 mm too shallow"),
        ({"bias": {"A": [0.3, -1.0]}}, {"bias": {"A": [-0.7, 0.0]}}, "better", "in pockets of 4 mm or more"),
        ({"bias": {"A": 0.7}}, {"bias": {"A": -0.7}}, "unclear", "swung from 0.7 mm too deep to 0.7 mm too"),
        ({"bias": {"A": 1.2}}, {"bias": {"A": -0.4}}, "better", "swung"),
        ({"bias": {"A": 0.9}}, {"noise": {"A": 0.5}}, "unclear", "changed both ways"),
        ({"bias": {"A": -1.3}, "noise": {"A": 0.06}}, {}, "better", "2: their bias fell"),
        ({"bias": {"A": mostly(0.9, 950, 0)}}, {}, "better", "bias fell"),
        ({"bias": {"A": mostly(0.9, 949, 0)}}, {}, "unclear", "no clear change"),
    ],
)
def test_what_counts_as_a_change(before, after, change, words):
    found, sentence = step(fitted(**before), fitted(**after))
    assert found == change and words in sentence


def test_the_rounds_draws_are_independent():
    """Two normals of sd 0.1 differ by under 1.96 × 0.1 × √2 = 0.277, 95% of the time."""
    own = {"A": 1 + 0.1 * NORMAL}
    _, bias, _ = team_of(fitted(bias=own), fitted(bias=own)).to_dict()["changes"][0]["aspects"]
    assert [bias["size"]["lower"], bias["size"]["upper"]] == pytest.approx([-0.277, 0.277], abs=0.03)


class Proportional(StatedPosterior):
    def scatter(self, examiner, depths, leans=True):
        return np.outer(self.noise(examiner), depths)


def on_patients(masses, **stated):
    fit = fitted(kind=Proportional, **stated)
    fit.posterior.patients = DepthDistribution(np.array([2.0, 4.0, 6.0]), np.array(masses))
    return fit


@pytest.mark.parametrize(("mix", "shares"), [(None, [1 / 3, 2 / 3, 0]), ("day", [0.4, 0.5, 0.1])])
def test_all_rounds_are_judged_on_one_mix(mix, shares):
    fault = {"A": [0.0, -1.0]}
    team = team_of(on_patients([0.6, 0.4, 0], bias=fault), on_patients([0.2, 0.6, 0.2], bias=fault), mix=mix)
    noise, bias = 0.1 * np.sqrt(np.dot(shares, [4, 16, 36])), shares[0] - 1
    assert team.figures.query("examiner == 'A'")["estimate"].tolist() == pytest.approx([noise, bias, -1] * 2)
    assert set(team.changes["change"]) == {"unclear"}


def test_a_change_at_depths_that_one_round_never_saw_is_not_claimed():
    rounds = on_patients([1.0, 0, 0]), on_patients([0.4, 0.3, 0.3], bias={"A": [0.0, -2.0]})
    assert step(*rounds, mix="periodontitis")[0] == "unclear"
    assert "differ too much in depth" in step(rounds[0], on_patients([0.1, 0.5, 0.4]))[1]


class Leaning(StatedPosterior):
    def scatter(self, examiner, depths, leans=True):
        return super().scatter(examiner if leans else "", depths)


@pytest.mark.parametrize(
    ("study", "kind", "change"),
    [
        (day("AS", POCKETS), StatedPosterior, "unclear"),
        (day("ABS", POCKETS), StatedPosterior, "worse"),
        (day("AS"), StatedPosterior, "worse"),
        (day("AS"), Leaning, "unclear"),
        (day("ABS"), Leaning, "worse"),
        (study_of({"A": POCKETS, "B": [None] * 40 + POCKETS, "S": POCKETS * 2}), StatedPosterior, "unclear"),
    ],
)
def test_noise_is_told_from_a_partners_only_by_repeats_or_a_third_examiner(study, kind, change):
    assert step(fitted(study, kind=kind), fitted(study, kind=kind, noise={"A": 0.5}))[0] == change


@pytest.mark.parametrize(
    ("doubtful", "reason"),
    [
        ({"converged": False}, "has not converged"),
        ({"study": study_of({"A": [None] * 40 + twice(POCKETS), "S": twice(POCKETS)})}, "shared no site"),
        ({"study": day(subjects=2)}, "only 2 patients"),
        ({"study": day(depths=twice(POCKETS[:20]))}, "only 20 shared sites"),
        ({"study": day(depths=POCKETS, has_key=True)}, "answer key and the other was not"),
    ],
)
def test_a_round_that_cannot_say_gives_the_reason_in_either_order(doubtful, reason):
    rounds = [fitted(bias={"A": 0.9}, **doubtful), fitted()]
    for change, sentence in (step(*rounds), step(*rounds[::-1])):
        assert change == "unclear" and reason in sentence


def test_noise_that_makes_shallow_sites_look_deep_is_no_evidence_on_deep_pockets():
    change, sentence = step(on_patients([0.8, 0.2, 0]), on_patients([0.8, 0.2, 0], bias={"A": [0.0, -0.7]}))
    assert change == "unclear" and "too few such sites in round 1 (about 16)" in sentence


def test_bias_in_deep_pockets_needs_deep_pockets():
    change, sentence = step(fitted(day(depths=twice([1, 2] * 20))), fitted(bias={"A": [-1.0, 1.0]}))
    assert change == "unclear" and "4 mm or more is not compared: it rests on too few such sites" in sentence


def test_a_new_standard_who_never_met_the_old_changes_nobodys_bias():
    team = team_of(fitted(), fitted(day("ABT", standard="T"), bias={"A": -0.8, "B": -0.8}, noise={"B": 0.5}))
    assert team.headline == "Drifted: B. No clear change: A."
    assert "looks like a change in everyone. No round links the two" in team.notes[0]
    assert "only one round, and so not compared: S and T" in team.notes[1]


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ({"study": day("ABST"), "bias": {"T": 0.8}}, {"study": day("ABT", standard="T"), "bias": {}}),
        ({"study": day("ABS")}, {"study": day("ABST", standard="T"), "bias": {"S": -0.8}}),
    ],
)
def test_a_round_with_both_standards_puts_biases_on_one_footing(first, second):
    """T reads 0.8 mm deeper than S. A stays as they were, and B learns to read like T."""
    team = team_of(fitted(**first), fitted(second["study"], {**second["bias"], "A": -0.8}))
    assert team.changes["change"].tolist() == ["unclear", "better", "unclear"]
    assert team.changes["sentence"][1].endswith(
        "0.8 mm too shallow to about none. Both biases are against T."
    )


def test_an_old_standard_who_drifted_is_not_taken_for_a_change_in_the_others():
    """S and B come to read 0.9 mm too deep, while A and T stay as they were."""
    team = team_of(fitted(day("ABST")), fitted(day("ABST", standard="T"), bias={"S": 0.9, "B": 0.9}))
    sentences = team.changes.set_index("examiner")["sentence"]
    assert set(team.changes["change"]) == {"unclear"} and "one of them has drifted" in sentences["A"]
    assert "Bias is not compared: they were the standard" in sentences["S"]


def test_slow_drift_skipped_rounds_and_when_each_was_last_ready():
    team = team_of(
        fitted(day(date=MARCH), {"A": 0.31}),
        fitted(day("aS", date=MAY), {"a": 0.43}),
        fitted(day([" A", "B", "S"]), {" A": 0.55}),
    )
    found = json.loads(json.dumps(team.to_dict(), allow_nan=False))
    assert [(each["examiner"], each["from"], each["to"], each["change"]) for each in found["changes"]] == [
        (" A", 1, 2, "unclear"),
        (" A", 2, 3, "unclear"),
        ("B", 1, 3, "unclear"),
        ("S", 1, 2, "unclear"),
        ("S", 2, 3, "unclear"),
    ]
    assert [each["change"] for each in found["first_to_last"]] == ["worse", "unclear"]
    assert team.headline.startswith("Drifted:  A.") and "one person: 'A', 'a' and ' A'" in team.notes[0]
    assert found["examiners"][0]["last_ready"] == {"round": 2, "date": "2026-05-04"}
    assert readiness_shown(team).text.iloc[0].tolist() == [" A", "Round 3", "Not yet", "Round 2 (4 May 2026)"]
    assert figures_shown(team, "depth").text["Bias (mm)"][:3].str[:5].tolist() == ["+0.31", "+0.43", "+0.55"]
    assert changes_shown(team).text.iloc[-2].tolist()[1:3] == ["1 to 3", "Worse"]


def test_recession_has_its_own_words_and_no_deep_sites():
    study = day(measure=RECESSION, scale=RECESSION.scale(Scale()))
    team = team_of(fitted(study), fitted(study, {"A": -0.6}))
    assert team.changes["sentence"][0].endswith("grew from about none to 0.6 mm too little recession.")
    assert set(team.figures["aspect"]) == {"noise", "bias"} and "depth" not in team.method


OTHER = day(depths=POCKETS)
PLAQUE = day(depths=[0, 1] * 20, measure=MEASURES["plaque"])


@pytest.mark.parametrize(
    ("studies", "dates", "message"),
    [
        ([day()], None, "two rounds or more"),
        ([day(), OTHER, day(standard="A")], None, "the same readings"),
        ([day(), replace(OTHER, scale=Scale(step=0.5))], None, "steps of 1 mm.*steps of 0.5 mm"),
        ([day(), replace(OTHER, standard=None)], None, r"Round 2 \(Study\): No examiner is called S"),
        ([day(), day("XY", standard="X")], None, "Nobody took part in two"),
        ([day(), day(["A B", "AB", "S"])], None, "differ only in case or spacing"),
        ([day(), OTHER], ["2026-05-04"], "2 rounds and 1 date"),
        ([day(), OTHER], ["2026-05-04", "4/5/26"], "'4/5/26' is not a date"),
        ([day(), OTHER], [MAY, MARCH], "out of order"),
        ([day(), PLAQUE], None, "No measure was recorded in two"),
        ([day(), study_of({"A": POCKETS, "S": [None] * 40 + POCKETS})], None, "no site was read twice"),
    ],
)
def test_rounds_that_cannot_be_compared_are_refused_before_any_fit(studies, dates, message):
    with pytest.raises(InputError, match=message):
        checked_rounds(studies, dates, (), None)


def test_rounds_fitted_by_different_models_are_refused():
    with pytest.raises(InputError, match="different ways"):
        team_of(fitted(), fit_of(day(), 4))


def test_dates_order_the_rounds_that_have_them():
    studies = [day(date=MAY), day(), day(date=MARCH)]
    assert [study.date for study in in_date_order(studies)] == [MARCH, None, MAY]
