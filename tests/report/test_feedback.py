"""Feedback sheets, read back with pypdf; and the class's tables and grid."""

import io
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
from pypdf import PdfReader

from perio_dash import InputError, cards
from perio_dash.charts.classroom import class_grids, grid_parts
from perio_dash.report.class_tables import class_tables
from perio_dash.report.feedback import feedback_pdf, feedback_zip, file_names
from perio_dash.training.grades import grades_of
from perio_dash.training.marks import OUR_MARKS
from tests.classes import KEY, class_of, off_at, readings_of
from tests.helpers import NASTY

STUDENTS = {
    "Ann Lee": KEY,
    "Bo Yu": off_at(np.flatnonzero(KEY >= 4), -2),
    "Cy": off_at([3], np.nan),
    NASTY[2]: KEY,
}
STUDY = class_of(STUDENTS, name="Ann Lee and friends")


def pages(pdf):
    return [" ".join(page.extract_text().split()) for page in PdfReader(io.BytesIO(pdf)).pages]


def test_each_sheet_has_its_own_student_alone():
    archive = zipfile.ZipFile(io.BytesIO(feedback_zip(STUDY, OUR_MARKS, cards(STUDY).by_measure)))
    files = [name for name in archive.namelist() if name.startswith("students/")]
    sheets = [page for name in files for page in pages(archive.read(name))]
    assert [[name for name in STUDENTS if name in sheet] for sheet in sheets] == [
        [n] for n in sorted(STUDENTS)
    ]
    assert pages(archive.read("all sheets, to print one-sided.pdf")) == sheets
    ann, bo, cy = sheets[1:]
    assert "PASSED" in ann and "READY" in ann and "look at again" not in ann
    for words in ("NOT PASSED", "30 of 48 sites", "62.5%", "NOT YET", "too shallow", "14 MB 3 5"):
        assert words in bo
    assert "1 site was left blank" in cy and "14 DL blank 3" in cy

    table = pd.read_csv(io.BytesIO(archive.read("grades.csv"))).set_index("student")
    assert table.loc["Bo Yu", ["result", "percent", "verdict"]].tolist() == ["not passed", 62.5, "not yet"]
    assert openpyxl.load_workbook(io.BytesIO(archive.read("grades.xlsx")))["Grades"].max_row == 5


def test_a_sheet_needs_no_fit():
    (sheet,) = pages(feedback_pdf(STUDY, OUR_MARKS, {}, "Bo Yu"))
    assert "62.5%" in sheet and "ong run" not in sheet and "long-run" not in sheet
    with pytest.raises(InputError, match="no student 'Key'"):
        feedback_pdf(STUDY, OUR_MARKS, {}, "Key")


def test_file_names_are_safe_and_distinct():
    assert file_names(["../a", "A", "a?", "CON", "***", "José", "x" * 300]) == [
        f"feedback{name}.pdf" for name in (" a", " A (2)", " a (3)", " CON", "", " José", " " + "x" * 50)
    ]


def test_a_percentage_is_never_rounded_across_the_mark():
    grades = grades_of(class_of({"A": off_at(range(5), 2)}), OUR_MARKS.with_only({"standard.within_1": 89.6}))
    tables = class_tables(grades)
    assert tables["Grades"].text.iloc[0].tolist()[:4] == ["A", "89.58", "Not passed", "43 of 48"]
    assert tables["Hardest sites"].text.iloc[0].tolist() == ["14 DB", "100", "3", "5", "+2.0"]


def test_each_typodont_has_a_grid_of_those_who_read_it():
    second = [row for name in ("Key", "Di") for row in readings_of(name, KEY, subject="U")]
    grades = grades_of(class_of(STUDENTS, more=second), OUR_MARKS)
    assert list(grid_parts(grades)) == ["Subject T", "Subject U"]
    first, other = class_grids(grades)
    cells = first.layer[0].data
    assert cells["kind"].value_counts()[["Too shallow", "Blank"]].tolist() == [18, 1]  # Di read only U
    assert set(other.layer[0].data["student"]) == {"Di"} and other.to_dict()["title"] == "Subject U"
