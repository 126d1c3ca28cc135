import json
from dataclasses import replace

import pytest

from perio_dash import observed_agreement
from perio_dash.training.cards import MARK_COLUMNS
from perio_dash.training.marks import OUR_MARKS
from perio_dash.training.score_cards import score_cards
from tests.agreement.scored import class_of, scored

GOOD, POOR, NEAR = [[29, 1], [1, 11]], [[18, 10], [8, 6]], [[26, 3], [3, 10]]


def cards_of(study, marks=None, certainty=0.95):
    chosen = replace(OUR_MARKS, certainty=certainty)
    if marks:
        chosen = chosen.with_only(marks, study.measure.name)
    made = score_cards(study, chosen.of(study.measure))
    json.dumps([card.to_dict() for card in made], allow_nan=False)
    return made


@pytest.mark.parametrize(
    ("tables", "verdict", "words"),
    [
        ([GOOD] * 5, "ready", "confidence"),
        ([POOR] * 5, "not yet", "The weakest is"),
        ([NEAR] * 5, "too little data", "It rests on 5 subjects"),
        ([GOOD], "too little data", "Only one subject"),
        ([[[40, 0], [0, 0]]] * 5, "too little data", "Use subjects in whom calculus varies"),
    ],
)
def test_verdicts(tables, verdict, words):
    trainee, standard = cards_of(scored(tables))
    assert trainee.verdict == verdict and words in trainee.reason and not trainee.findings
    assert standard.verdict == "no verdict" and list(standard.marks) == MARK_COLUMNS


def test_the_subjects_that_it_asks_for_do_settle_it():
    reason = cards_of(scored([NEAR] * 5))[0].reason
    wanted = int(reason.partition("; about ")[2].split()[0])
    assert cards_of(scored([NEAR] * wanted))[0].verdict == "ready"


def test_a_verdict_turns_at_the_limits_of_the_observed_interval():
    study = scored([NEAR] * 5)
    kappa = observed_agreement(study).set_index("index").loc["kappa_w"]
    marks = [kappa[limit] + nudge for limit in ("lower", "upper") for nudge in (-0.001, 0.001)]
    verdicts = [cards_of(study, {"standard.kappa_w": mark}, 0.975)[0].verdict for mark in marks]
    assert verdicts == ["ready", "too little data", "too little data", "not yet"]


def test_the_standard_is_judged_on_their_own_repeat():
    (card,) = cards_of(scored([GOOD] * 5, names=("S", "S")), {"own.exact": 80, "standard.exact": 99})
    assert card.verdict == "ready" and card.marks["against"].tolist() == ["own"]


@pytest.mark.parametrize(
    ("names", "marks", "verdict", "words"),
    [
        (("B", "A"), None, "no verdict", "No standard examiner recorded calculus"),
        (("S", "A"), {"standard.ac2": 0.5}, "no verdict", "has no ac2"),
        (("S", "A"), {"own.sensitivity": 50}, "no verdict", "has no sensitivity against their own repeat"),
        (("S", "A"), {"own.exact": 50}, "too little data", "Nothing was repeated"),
    ],
)
def test_what_cannot_be_judged_says_why(names, marks, verdict, words):
    card = cards_of(scored([GOOD] * 5, names=names), marks)[0]
    assert card.verdict == verdict and words in card.reason


@pytest.mark.parametrize(
    ("measure", "table", "sentence", "advice"),
    [
        ("calculus", [[30, 0], [8, 12]], "Misses about 4 in 10 of the sites where the standard finds", "low"),
        (
            "plaque",
            [[20, 10], [0, 10]],
            "more often than the standard: in 50% of readings against 25%",
            "high",
        ),
        (
            "mobility",
            [[10, 8, 0], [0, 6, 4], [0, 0, 2]],
            "mobility higher than the standard, by about 0.4",
            "high",
        ),
    ],
)
def test_a_clear_lean_is_a_finding(measure, table, sentence, advice):
    (finding,) = cards_of(scored([table] * 5, measure))[0].findings
    assert finding.kind == "constant" and sentence in finding.sentence and f"too {advice}" in finding.advice


def test_a_lean_with_one_patient_is_no_finding():
    assert not cards_of(scored([GOOD] * 4 + [[[10, 0], [30, 2]]]))[0].findings


def test_beside_a_key_misses_count_though_false_alarms_balance_them():
    tables = [[[30, 8], [8, 6]]] * 5
    (finding,) = cards_of(scored(tables, has_key=True))[0].findings
    assert "6 in 10 of the sites where the key has calculus" in finding.sentence
    assert not cards_of(scored(tables))[0].findings


def test_cards_name_nobody_else_and_carry_the_caution():
    *students, key = cards_of(class_of(3, measure="bleeding", has_key=True))
    assert [card.examiner for card in students] == ["A", "T1", "T2"] and key.verdict == "no verdict"
    assert "T2" not in json.dumps(students[1].to_dict()) and "provokes" in students[1].cautions[0]
