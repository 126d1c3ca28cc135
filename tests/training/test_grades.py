"""Grades, counted by hand."""

import json
from dataclasses import replace

import numpy as np
import pytest

from perio_dash import InputError, Scale
from perio_dash.study.measures import MEASURES
from perio_dash.training.grades import all_grades, grades_of
from perio_dash.training.marks import OUR_MARKS
from tests.classes import KEY, class_of, off_at, readings_of

CALCULUS = MEASURES["calculus"]
FOUND = (KEY > 4).astype(float)


def results(grades):
    return dict(zip(grades.students["student"], grades.students["result"], strict=True))


def test_the_plain_percentage_against_the_mark():
    study = class_of({"P10": off_at(range(5), 2), "P2": off_at(range(6), -2), "P1": off_at(range(12), 1)})
    grades = grades_of(study, OUR_MARKS.with_only({"standard.within_1": 87.5}))
    table = grades.students
    assert table["student"].tolist() == ["P1", "P2", "P10"] and table["right"].tolist() == [48, 42, 43]
    assert table["exact"][0] == 75 and table["mean_error"][1] == -0.25
    assert set(table["result"]) == {"passed"}  # P2 is exactly at the mark
    assert grades_of(study, OUR_MARKS).headline == (  # 43 of 48 rounds to 90%
        "1 of 3 students passed, with at least 90% of sites within 1 mm of the key. Not passed: P2 and P10."
    )
    assert grades.sites["wrong"][[0, 5, 6]].tolist() == pytest.approx([200 / 3, 100 / 3, 0])


@pytest.mark.parametrize(
    ("preset", "index", "result", "notes"),
    [("fitzgerald", "exact", "not passed", 0), ("andrade", "within_1", "passed", 1)],
)
def test_which_mark_is_graded(preset, index, result, notes):
    grades = grades_of(class_of({"A": off_at(range(12), 1)}), OUR_MARKS.with_preset(preset))
    assert (grades.index, grades.mark, results(grades)["A"], len(grades.notes)) == (index, 90, result, notes)


def test_blanks_never_pass_silently():
    five = off_at(range(5, 48), np.nan)
    students = {"Five": five, "Most": off_at([0, 1], np.nan), "Bad": five + 3, "All": KEY}
    grades = grades_of(class_of(students), OUR_MARKS)
    assert results(grades) == {"All": "passed", "Bad": "not passed", "Five": "incomplete", "Most": "passed"}
    assert grades.students["blank"].tolist() == [0, 43, 43, 2]
    assert results(grades_of(class_of({"Five": five}), OUR_MARKS)) == {"Five": "incomplete"}


def test_what_was_not_set_is_not_blank():
    half = off_at(range(24, 48), np.nan)
    grades = grades_of(
        class_of(dict.fromkeys("ABC", half), off_at([0], np.nan), readings_of("A", half + 3, 2)), OUR_MARKS
    )
    assert grades.students["right"].tolist() == [23] * 3 and set(grades.students["result"]) == {"passed"}
    for word, note in zip(["1 site", "24 sites", "first", "second readings: A."], grades.notes, strict=True):
        assert word in note


def test_a_class_split_unevenly_between_typodonts_is_complete():
    others = [row for name in ("Key", "D", "E") for row in readings_of(name, KEY, subject="U")]
    grades = grades_of(class_of(dict.fromkeys("ABC", KEY), more=others), OUR_MARKS)
    assert grades.students["result"].tolist() == ["passed"] * 5

    second = [row for name in ("Key", "C", "D") for row in readings_of(name, KEY, subject="U")]
    assert set(results(grades_of(class_of(dict.fromkeys("AB", KEY), more=second), OUR_MARKS)).values()) == {
        "passed"
    }


def test_a_doubtful_key_and_the_results_that_hang_on_it():
    students = {
        name: off_at(range(10 + 4 * k, 14 + 4 * k), 2) for k, name in enumerate("ABCD")
    } | dict.fromkeys("EF", KEY)
    assert not grades_of(class_of(students), OUR_MARKS).key_warning
    grades = grades_of(class_of(students, off_at([2], 3)), OUR_MARKS)
    assert np.flatnonzero(grades.sites["doubtful"]).tolist() == [2] and grades.would_change == list("ABCD")
    assert (
        "tooth 14 MB (key 8, class 5)" in grades.key_warning
        and "4 results would change" in grades.key_warning
    )


def test_a_habit_of_the_whole_class_is_no_doubt_about_the_key():
    shallow = off_at(np.flatnonzero(KEY >= 5), -2)
    assert not grades_of(class_of(dict.fromkeys("ABCDEFGH", shallow)), OUR_MARKS).sites["doubtful"].any()


def test_a_score_is_right_when_it_is_the_same_and_everyone_is_listed():
    scores = class_of({"A": FOUND, "B": 0 * FOUND}, FOUND, scale=CALCULUS.scale(Scale()), measure=CALCULUS)
    grades = all_grades(class_of(dict.fromkeys("ABC", KEY), others=(scores,)), OUR_MARKS)["calculus"]
    assert results(grades) == {"A": "passed", "B": "not passed", "C": "incomplete"}
    found = json.loads(json.dumps(grades.to_dict(), allow_nan=False))
    assert (found["index"], found["mark"]) == ("exact", 80)
    assert [row["percent"] for row in found["students"]] == [100, 75, None]
    lenient = grades_of(scores, OUR_MARKS.with_only({"calculus.standard.exact": 75}))
    assert not found["notes"] and lenient.notes[0].startswith("Writing 0 at every site would pass")


def test_grades_take_a_key():
    with pytest.raises(InputError, match="no answer key"):
        grades_of(replace(class_of({"A": KEY}), has_key=False), OUR_MARKS)
    with pytest.raises(InputError, match="at a site of the key"):
        grades_of(class_of({}, more=readings_of("A", KEY, subject="U")), OUR_MARKS)
