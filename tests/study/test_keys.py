"""Reading a class with an answer key."""

import numpy as np
import pandas as pd
import pytest

from perio_dash import InputError
from perio_dash.report.privacy import names_another
from perio_dash.spreadsheets import to_csv
from perio_dash.study.teeth import SITES
from perio_dash.training.grades import grades_of
from perio_dash.training.marks import OUR_MARKS
from tests.helpers import read

KEY = "tooth,site,depth\n46,MB,3\n46,DB,6"
CLASS = "student,tooth,site,depth\nAna,46,MB,4\nAna,46,DB,6\nBo,46,MB,3\nBo,46,DB,5"
BESIDE = "student,tooth,site,depth,{}\nAna,46,MB,4,3\nAna,46,DB,6,6\nBo,46,MB,3,3\nBo,46,DB,5,6"


@pytest.mark.parametrize(
    ("files", "given", "name"),
    [
        (BESIDE.format("True depth"), None, "True depth"),
        (BESIDE.format("Kilgore"), "kilgore", "Kilgore"),
        ("tooth,site,Ana,Bo,Answer key\n46,MB,4,3,3.5\n46,DB,6,5,6", None, "Answer key"),
        ("Name,46MB,46DB\nAna,4,6\nTruth,3,6\nBo,3,5", None, "Truth"),
        ({"class.csv": CLASS, "answers.csv": KEY}, None, "answers"),
        ({"class.csv": CLASS, "frasaco.csv": KEY}, "frasaco.csv", "frasaco"),
    ],
    ids=["column", "named column", "examiner column", "row", "file", "named file"],
)
def test_a_key_wherever_it_is(files, given, name):
    study = read(files, key=given)
    assert (study.standard, study.has_key, len(study.subjects)) == (name, True, 1)
    depths = study.readings.groupby("examiner")["depth"].agg(list).to_dict()
    assert depths == {"Ana": [6, 4], "Bo": [5, 3], name: [6, 3]}
    assert ("taken for an answer key" in " ".join(study.notes)) == (given is None)


def test_a_key_is_not_assumed_beside_a_standard():
    assert not read({"class.csv": CLASS, "key.csv": KEY}, standard="key").has_key
    assert read(BESIDE.format("key").replace("Bo", "S"), answers=(("subject", "one"),)).examiners == [
        "Ana",
        "S",
    ]
    with pytest.raises(InputError, match="no examiner, column, sheet or file 'Zed'"):
        read(CLASS, key="Zed")


def test_a_key_that_differs_from_itself():
    with pytest.raises(InputError, match="row 4, column 'key': '2' differs from the key's '3'.*row 2"):
        read(BESIDE.format("key").replace("MB,3,3", "MB,3,2"), key="key")


def test_one_key_for_several_typodonts_with_a_site_lacking():
    students = "typodont,student,tooth,site,calculus\n" + "".join(
        f"{model},Ana,46,{site},yes\n" for model in "XY" for site in ("MB", "DB")
    )
    study = read({"class.csv": students, "key.csv": "tooth,site,value\n46,MB,no"})
    assert study.readings.query("examiner == 'key'")["subject"].tolist() == ["X", "Y"]
    assert study.measures == ["calculus"] and "The key lacks 2 sites ('46 DB')" in " ".join(study.notes)


@pytest.mark.parametrize("form", ["S_{:02}", "2023{:04}"])
def test_a_hundred_students_are_not_asked_about_though_one_guesses(form):
    rng = np.random.default_rng(1)
    key = rng.integers(2, 9, 24)
    columns = {form.format(k): key + rng.integers(-1, 2, 24) for k in range(1, 100)}
    columns[form.format(100)] = rng.integers(1, 12, 24)
    table = pd.DataFrame({"tooth": np.repeat([16, 26, 36, 46], 6), "site": SITES * 4, "Key": key, **columns})
    assert read(to_csv(table)).trainees == sorted(columns)


def test_namesakes_with_their_own_numbers_are_asked_about():
    with pytest.raises(InputError, match="'Bo' has more than one 'ID': '2' and '3'"):
        read("ID,Name,46MB,46DB\n,Key,3,6\n1,Ana,4,6\n2,Bo,3,5\n3,bo,3,6")


@pytest.mark.parametrize(
    "file",
    [
        "tooth,site,Key,Ana,Bo,Cy\n46,MB,3,4,3,\n46,DB,6,6,5,",
        "Name,46MB,46DB\nKey,3,6\nAna,4,6\nBo,3,5\nCy,,",
        "Name,46MB,46DB\nKey,3,6\nAna,4,6\nBo,3,5\nCy,-,NA",
        {"key.csv": KEY, "Ana.csv": KEY, "Bo.csv": KEY, "Cy.csv": "tooth,site,depth\n46,MB,\n46,DB,"},
    ],
)
def test_a_student_who_wrote_nothing_is_named_but_not_to_classmates(file):
    study = read(file)
    (note,) = (note for note in grades_of(study, OUR_MARKS).notes if "no grade" in note)
    assert "'Cy'" in note and not names_another(study, None, note)
    assert all(names_another(study, "Ana", note) for note in study.notes if "Cy" in note)


def test_the_header_over_an_absent_student_is_not_shown_to_classmates():
    study = read("tooth,site,Key,Ana,Bo,Cy\n46,MB,3,4,3,absent\n46,DB,6,6,5,absent")
    shown = " ".join(note for note in study.notes if not names_another(study, "Ana", note))
    assert "Cy" in " ".join(study.notes) and "Cy" not in shown and "taken for an answer key" in shown


def test_an_absent_students_number_is_not_shown_to_classmates():
    study = read("student,46MB,46DB\nKey,3,6\n20411,4,6\n20587,3,5\n20799,,")
    assert [names_another(study, "20411", note) for note in study.notes if "20799" in note] == [True]


def test_a_key_column_that_marks_only_findings_is_asked_about():
    rows = [
        f"46,{site},{name},3,3,{int(name == 'Bo' or site == 'MB')},{'1' * (site == 'MB')}"
        for name in ("Ana", "Bo")
        for site in SITES
    ]
    file = "\n".join(["tooth,site,examiner,depth,key,calculus,key calculus", *rows])
    with pytest.raises(InputError, match="never 0 for 'key', and has 5 blanks"):
        read(file, others="required")
    study = read(file, others="required", answers=(("blank:calculus", "zero"),)).of("calculus")
    percent = grades_of(study, OUR_MARKS).students.set_index("student")["percent"]
    assert percent.to_dict() == pytest.approx({"Ana": 100, "Bo": 100 / 6})


def test_a_row_for_each_student_beside_a_file_with_the_key():
    study = read({"class.csv": "Name,46MB,46DB\nAna,4,6\nBo,3,5\nCy,3,6", "key.csv": KEY})
    assert study.trainees == ["Ana", "Bo", "Cy"] and study.has_key


def test_a_class_with_dates_needs_no_subject_and_its_key_may_change():
    header, *rows = BESIDE.format("key,date").splitlines()
    later = [f"{row[:-1]}{int(row[-1]) + 1},2025-09-01" for row in rows]
    study = read(
        "\n".join([header, *(f"{row},2025-03-04" for row in rows), *later]), answers=(("dates", "rounds"),)
    )
    keys = [day.readings.query("examiner == 'key'")["depth"].tolist() for day in (*study.earlier, study)]
    assert study.has_key and keys == [[6, 3], [7, 4]]
