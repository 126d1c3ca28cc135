"""No command destroys readings."""

import io
import os
from pathlib import Path

import openpyxl
import pytest
from openpyxl.comments import Comment
from pypdf import PdfWriter
from pypdf.annotations import FreeText

from perio_dash import read_study
from perio_dash.storage import replaced
from tests.helpers import REFERENCE, workbook

pytestmark = pytest.mark.usefixtures("home")
READINGS = b"Patient;Zahn;Pruefer;Tiefe\n1;16;A;3\n1;16;S;4\n"


def assert_plan_refuses(run, file):
    before = file.read_bytes()
    assert "Nothing was overwritten" in run("plan", "-o", file, code=2).err
    assert file.read_bytes() == before


@pytest.mark.parametrize("name", ["day.csv", "day.xlsx", "day.pdf"])
def test_a_plan_replaces_a_blank_plan_or_an_empty_file(run, name):
    Path(name).touch()
    run("plan", "--subjects", 2, "-o", name)
    size = Path(name).stat().st_size
    run("plan", "--subjects", 4, "-o", name)
    assert Path(name).stat().st_size > size


@pytest.mark.parametrize(
    "fill",
    [
        lambda text: text.replace(",\n", ",3\n", 1),
        lambda text: text.replace(",\n", ",,3\n", 1),
        lambda text: text.replace("depth", "Tiefe").replace(",\n", ",3\n"),
        lambda text: text.replace("depth", "depth,Anna").replace(",\n", ",,3\n"),
        lambda text: "3,4,2\n" + text,
        lambda text: text.replace("P01", "4711"),
    ],
    ids=[
        "one depth",
        "beside the table",
        "an unknown header",
        "a new column",
        "above the table",
        "patients' numbers",
    ],
)
def test_a_plan_never_replaces_a_filled_sheet(run, fill):
    run("plan", "--subjects", 2, "-o", "day.csv")
    Path("day.csv").write_text(fill(Path("day.csv").read_text()))
    assert_plan_refuses(run, Path("day.csv"))


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("day.csv", READINGS),
        ("day.csv", bytes(range(256))),
        ("day.xlsx", workbook({"Blatt": [["Wer", "Wo", "Wie tief"], ["A", "16", 3]]})),
        ("day.xlsx", b"PK\x03\x04 a workbook that cannot be opened"),
        ("day.pdf", b"%PDF-1.4 a scan %%EOF"),
    ],
    ids=["unknown headers", "binary", "workbook", "damaged workbook", "scan"],
)
def test_a_plan_never_replaces_what_it_does_not_know(run, name, content):
    Path(name).write_bytes(content)
    assert_plan_refuses(run, Path(name))


def test_a_plan_never_replaces_readings_on_a_hidden_sheet_or_typed_into_the_pdf(run):
    run("plan", "--subjects", 2, "-o", "day.xlsx")
    book = openpyxl.load_workbook("day.xlsx")
    book.create_sheet("Mine").append([3, 4])
    book["Mine"].sheet_state = "hidden"
    book.save("day.xlsx")
    assert_plan_refuses(run, Path("day.xlsx"))

    run("plan", "--subjects", 2, "-o", "day.pdf")
    pdf = PdfWriter(io.BytesIO(Path("day.pdf").read_bytes()), incremental=True)
    pdf.add_annotation(1, FreeText(text="3 2 4", rect=(50, 50, 90, 70)))
    pdf.write("day.pdf")
    assert_plan_refuses(run, Path("day.pdf"))


@pytest.mark.parametrize(("part", "value"), [("value", "=2+1"), ("comment", Comment("3 mm", "A"))])
def test_a_plan_never_replaces_formulas_or_comments(run, part, value):
    run("plan", "--subjects", 2, "-o", "day.xlsx")
    book = openpyxl.load_workbook("day.xlsx")
    setattr(book.active["F2"], part, value)
    book.save("day.xlsx")
    assert_plan_refuses(run, Path("day.xlsx"))


def kept_copy(printed):
    (line,) = [line for line in printed.err.splitlines() if line.startswith("Replaced")]
    return Path(line.partition("is kept as ")[2])


@pytest.mark.parametrize(
    "command",
    [
        ("simulate", "--subjects", 2, "-o"),
        ("report", REFERENCE / "version1.perio", "-o"),
        ("fit", REFERENCE / "version1.perio", "--model", 1, "--save"),
    ],
    ids=lambda command: command[0],
)
def test_an_output_replaces_a_file_but_keeps_a_copy(run, home, command):
    Path("day.xlsx").write_bytes(READINGS)
    copy = kept_copy(run(*command, "day.xlsx"))
    assert copy.read_bytes() == READINGS != Path("day.xlsx").read_bytes() and home in copy.parents


def test_nothing_is_copied_when_nothing_is_lost(run, home):
    for _ in range(2):
        assert "Replaced" not in run("simulate", "--subjects", 2, "-o", "day.csv").err
    assert not list(home.rglob("*.csv"))


def test_copies_stay_within_their_bound_and_the_oldest_go_first(run, home, monkeypatch):
    monkeypatch.setattr(replaced, "MOST_BYTES", 250)
    for k in range(4):
        Path("day.csv").write_text(str(k) * 100)
        os.utime(kept_copy(run("simulate", "--subjects", 1, "-o", "day.csv")), (k, k))
    assert sorted(file.read_text()[0] for file in (home / "replaced-by-simulate").iterdir()) == ["2", "3"]
    for k in range(4):  # another command's copies have a bound of their own
        Path("day.perio").write_text(str(k) * 100)
        replaced.write_keeping_copy("day.perio", b"new", "fit")
    assert len(list((home / "replaced-by-simulate").iterdir())) == 2


@pytest.mark.parametrize("obstacle", ["too large", "no data folder"])
def test_a_file_that_cannot_be_copied_stays_beside_the_new_one(run, home, monkeypatch, tmp_path, obstacle):
    if obstacle == "too large":
        monkeypatch.setattr(replaced, "MOST_BYTES", 10)
    else:
        home.write_text("a file, where the folder should be")
    Path("day.csv").write_bytes(READINGS)
    copy = kept_copy(run("simulate", "--subjects", 2, "-o", "day.csv"))
    assert (copy.parent, copy.read_bytes()) == (tmp_path, READINGS) and len(
        read_study("day.csv").subjects
    ) == 2
