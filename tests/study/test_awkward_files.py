import pytest

from perio_dash import Scale
from tests.helpers import read, workbook

CLEAN = """\
subject,tooth,site,examiner,replicate,depth
007,46,MB,NA,1,3
007,46,MB,Zoë,2,4
007,46,DL,NA,1,0
007,46,DL,Zoë,2,2
7,16,B,NA,1,5
7,16,B,NA,2,5
"""
HEADER, *LINES = CLEAN.splitlines()
VARIANTS = {
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")},
    **{f"separator {s!r}": CLEAN.replace(",", s) for s in ";\t| "},
    **{f"line end {end!r}": CLEAN.replace("\n", end) for end in ("\r\n", "\r", "\n\n", "\n,,,,,\n", ",,\n")},
    "sep line": "sep=;\n" + CLEAN.replace(",", ";"),
    "decimal commas": "\n".join(
        [HEADER.replace(",", ";"), *(line.replace(",", ";") + ",0" for line in LINES)]
    ),
    "case": CLEAN.replace(HEADER, HEADER.upper()).replace("MB", "mb").replace("7,16,B,NA,2", "7,16,B,na,2"),
    "spaces": CLEAN.replace(",", " ,\u00a0 ").replace("Zoë", "Zoe\u0308\u200b"),
    "quoted": "\n".join('"' + line.replace(",", '", "') + '"' for line in [HEADER, *LINES]),
    "title and footer": f"Calibration day, spring\nExaminer: several\n\n{CLEAN}\nTyped up on Monday\n",
    "repeated header": "\n".join([HEADER, *LINES[:3], HEADER.upper(), *LINES[3:]]),
    "extra columns": "\n".join(
        [f",{HEADER},notes", *(f'{k},{line},"sore,\nbled"' for k, line in enumerate(LINES))]
    ),
    "reversed": "\n".join([HEADER, *LINES[::-1]]),
    "units": "\n".join(
        [HEADER, *(line + unit for line, unit in zip(LINES, [" mm", "mm", ".0 MM"] * 2, strict=True))]
    ),
    "teeth": CLEAN.replace(",46,", ",#46,").replace(",16,", ",1.6,"),
    "site words": CLEAN.replace("MB", "Facial Mesial").replace("DL", "disto-palatal"),
    "kept as text": CLEAN.replace("007", '"=""007"""'),
    "exact duplicate": CLEAN + LINES[0],
    "written once": HEADER
    + "\n007,46,MB,NA,1,3\n,,,Zoë,2,4\n,,DL,NA,1,0\n,,,Zoë,2,2\n7,16,B,NA,1,5\n,,,NA,2,5",
}


@pytest.mark.parametrize("name", VARIANTS)
def test_reads_like_the_clean_file(name):
    assert read(VARIANTS[name]).digest == read(CLEAN).digest


def test_identifiers_and_initials_stay_text():
    study = read(CLEAN)
    assert (study.subjects, study.examiners, study.notes) == (["007", "7"], ["NA", "Zoë"], ())


@pytest.mark.parametrize(
    ("name", "note"),
    [
        ("cp1252", "Windows-1252"),
        ("case", "Letter case"),
        ("title and footer", "2 rows above"),
        ("title and footer", "1 row with only a remark"),
        ("extra columns", "'notes'"),
        ("exact duplicate", "1 exact duplicate"),
        ("written once", "value above"),
    ],
)
def test_nothing_is_assumed_silently(name, note):
    assert note in " ".join(read(VARIANTS[name]).notes)


def test_merged_cells():
    rows = [line.split(",") for line in CLEAN.splitlines()]
    assert (
        read(workbook({"Sheet": rows}, merged=["A2:A5", "C2:C3", "D6:D7"]), "m.xlsx").digest
        == read(CLEAN).digest
    )


def test_blanks_and_codes_are_counted():
    study = read(
        CLEAN
        + "".join(
            f"8,16,{site},NA,1,{value}\n"
            for site, value in [("B", ""), ("L", ""), ("MB", "99"), ("DB", "n/a")]
        )
    )
    assert study.notes == (
        "2 blank readings skipped",
        "2 readings with a missing-value code (99 and n/a) skipped",
    )


def test_99_is_a_reading_when_the_scale_holds_it():
    assert read("subject,A,S\n1,99,120", scale=Scale(maximum=300)).readings["depth"].tolist() == [99, 120]


def test_ambiguous_teeth_get_a_question():
    text = "subject,tooth,site,A,S\n1,16,B,3,3\n1,24,B,2,3"
    assert read(text).numbering is None and "FDI or Universal" in " ".join(read(text).notes)
    assert read(text, numbering="universal").sites["fdi"].tolist() == [28, 31]
    assert read(text.replace("16", "1.6")).numbering == "fdi"
