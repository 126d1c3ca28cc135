"""Rounds of a whole chart. The faults are those that were simulated, and the verdicts those of the cards."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from perio_dash import InputError, cards, rounds
from perio_dash.report.round_report import rounds_document
from perio_dash.report.round_tables import figures_shown
from perio_dash.study.measures import MEASURES
from tests.by_hand import study_of
from tests.drifting import drifting_class


def followed(*days):
    """The rounds, after checking their verdicts against each day's cards."""
    team = rounds(days)
    for number, day in enumerate(days, 1):
        for card in cards(day).each:
            assert team.verdicts[card.examiner][number] == card.verdict
    return team


def days_of(*measures):
    return [day.only(measures) for day in drifting_class()]


def changed(day, measure, change):
    return replace(day, others=tuple(change(own) if own is day.of(measure) else own for own in day.others))


def without(day, measure, name):
    """The other measures of a day take their standard from its first."""
    readings = day.of(measure).readings.query(f"examiner != {name!r}")
    return changed(day, measure, lambda own: replace(own, readings=readings, standard=None, has_key=False))


def test_every_measure_is_followed_and_decides_the_verdict():
    team = followed(*days_of("depth", "recession", "plaque"))
    assert team.headline == ("Drifted in recession: Bo. Drifted in plaque: Cy. No clear change: Ann.")
    assert team.last_ready == {"Ann": 2, "Bo": 1, "Cy": 1}
    assert team.of("depth").last_ready == {"Ann": 2, "Bo": 2, "Cy": 2}
    assert set(team.changes["change"]) == {"unclear"}
    bias = team.of("recession").figures.query("examiner == 'Bo' and aspect == 'bias'")
    assert bias["estimate"].tolist() == pytest.approx([0, -1.1], abs=0.15)
    download = figures_shown(team, "depth").numbers.query("examiner == 'Bo' and round == 2")
    assert set(download["verdict"]) == {"not yet"} and set(download["measure_verdict"]) == {"ready"}
    blocks = rounds_document(team).blocks
    assert blocks[0].text == team.headline and blocks[1].text.endswith("Ready: Ann. Not yet: Bo and Cy.")
    assert [block.chart.title.text for block in blocks if block.chart] == ["Recession", "Plaque", "Depth"]
    with pytest.raises(InputError, match="do not follow mobility"):
        team.of("mobility")


def test_a_further_measures_own_marks_count():
    team = rounds(days_of("depth", "plaque"), marks={"plaque.standard.exact": 10})
    assert team.verdicts["Cy"] == {1: "ready", 2: "ready"} and "Drifted in plaque" in team.headline


def test_a_measure_that_a_round_lacks_is_followed_through_the_others():
    first, last = days_of("plaque", "recession")
    middle = replace(first, readings=first.readings[1:], others=())
    team = rounds([first, middle, last])
    assert team.of("recession").changes.iloc[1].tolist()[:4] == ["Bo", 1, 3, "worse"]
    assert team.notes[0].startswith("Recession is not judged in round 2")
    alone = rounds([first, middle, last], measure="recession")
    assert (
        alone.last_ready["Ann"] == 3 and "is left out. It has no readings of recession" in alone.warnings[0]
    )


def test_a_measure_of_one_round_counts_in_its_verdict_and_is_not_compared():
    first, last = days_of("depth", "plaque")
    team = rounds([first.only(["depth"]), last])
    assert team.headline.startswith("No clear change in depth") and team.headline.endswith(
        "Not compared in plaque: Ann, Bo and Cy."
    )
    assert team.verdicts["Cy"] == {1: "ready", 2: "not yet"}


def test_the_first_measure_may_be_the_one_that_a_round_or_an_examiner_lacks():
    first, last = days_of("depth", "plaque")
    team = rounds([first.only(["plaque"]), last])
    assert team.measures == ["plaque", "depth"] and team.changes["change"][2] == "worse"
    team = rounds([first, replace(last, readings=last.readings.query("examiner != 'Ann'"))])
    found = json.loads(json.dumps(team.to_dict(), allow_nan=False))
    assert found["examiners"][0]["rounds"][1]["bias"]["estimate"] is None


def test_an_examiner_who_skipped_a_measure_is_not_ready_and_a_note_says_why():
    first, last = days_of("depth", "plaque")
    team = followed(first, without(last, "plaque", "Ann"))
    assert team.verdicts["Ann"][2] == "too little data"
    assert team.headline.endswith("Not compared in plaque: Ann.")
    assert team.notes == ["In round 2, Ann recorded no plaque, and so cannot be found ready."]


def test_a_further_measure_that_cannot_be_judged_or_compared_stops_nothing():
    first, last = days_of("plaque", "recession")
    team = rounds([first, without(last, "recession", "Key")])
    assert "Round 2: Recession gets no verdict: the standard did not record it." in team.warnings

    def with_a_second_key(own):
        again = own.readings.query("examiner == 'Key'")[:1].assign(replicate=2, depth=9)
        return replace(own, readings=pd.concat([own.readings, again]))

    team = rounds([first, changed(last, "recession", with_a_second_key)])
    assert "has two values of recession" in team.warnings[0]
    rounded_up = changed(last, "recession", lambda own: replace(own, scale=replace(own.scale, rounding="up")))
    assert "rounded up. That alone" in rounds([first, rounded_up]).of("recession").changes["sentence"][1]


def bleeding(both, missed, neither, standard="S", subjects=8):
    """In each subject: sites where both saw bleeding, where A missed it, and where there was none."""
    scores = {"A": [1] * both + [0] * (missed + neither), standard: [1] * (both + missed) + [0] * neither}
    measure = MEASURES["bleeding"]
    study = study_of({name: own * subjects for name, own in scores.items()}, subjects, standard=standard)
    return replace(study, measure=measure, scale=measure.scale(study.scale))


@pytest.mark.parametrize(
    ("after", "change", "words"),
    [
        # By hand: kappa is (0.95 − 0.56) / 0.44 before, and (0.7 − 0.635) / 0.365 after.
        (bleeding(5, 30, 65), "worse", "agreement fell from 95% to 70% and their kappa from 0.89 to 0.18"),
        (bleeding(28, 7, 65), "unclear", "no clear change"),
        (bleeding(1, 4, 395), "unclear", "no clear change"),  # kappa falls, but only as bleeding is rare
        (bleeding(5, 30, 65, standard="T"), "unclear", "The standard changed"),
        (bleeding(5, 30, 65, subjects=1), "unclear", "only one subject"),
        (bleeding(1, 1, 1), "unclear", "shared only 24 sites"),
        (bleeding(0, 0, 100), "unclear", "kappa is undefined"),
    ],
)
def test_what_counts_as_a_change_in_a_score(after, change, words):
    before = bleeding(30, 5, 65)
    ((_, _, _, found, sentence),) = rounds([before, after]).changes.to_numpy()
    assert found == change and words in sentence
    assert rounds([after, before]).changes["change"][0] == {"worse": "better"}.get(change, change)


def test_a_scores_draws_have_the_limits_of_its_card():
    day = rounds([bleeding(30, 5, 65), bleeding(5, 30, 65)]).first.each[1]
    for mark in cards(day.study).table.to_dict("records"):
        limits = np.quantile(day.draws("a", mark["index"]), [0.025, 0.975])
        assert limits == pytest.approx([mark["lower"], mark["upper"]], rel=0.02)


def test_rounds_in_which_nobody_found_any_are_not_taken_for_copies():
    assert rounds([bleeding(0, 0, 100), bleeding(0, 0, 100)]).headline == "Not compared: A."
