import io
import zipfile

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from perio_dash import InputError, read_study
from perio_dash.study.reading.cells import depths
from perio_dash.study.reading.files import workbooks
from perio_dash.study.study import Study
from tests.helpers import read, workbook
from tests.study.test_awkward_files import CLEAN, HEADER

BAD = (
    "A "
    f"title\n{HEADER}\n1,46,MB,A,1,16\n1,46,MB,S,2,three\n\n1,46,B,A,1,2\n1,46,B,A,1,3\n1,46,XY,S,2,2\n1,46,L,,1,2\n1,46,DL,A,1,2.5\n1,46,DB,A,1,-1\n"
)


def test_all_problems_come_at_once_with_their_places():
    with pytest.raises(InputError) as raised:
        read(BAD)
    found = [(p.sheet, p.row, p.header, p.value) for p in raised.value.problems]
    expected = [
        (3, "depth", "16"),
        (4, "depth", "three"),
        (7, "depth", "3"),
        (8, "site", "XY"),
        (9, "examiner", ""),
        (10, "depth", "2.5"),
        (11, "depth", "-1"),
    ]
    assert found == [("file.csv", *problem) for problem in expected]
    assert "differs from '2' in row 6" in str(raised.value)
    assert all(problem.remedy for problem in raised.value.problems)


def test_fixes_and_exclusions_are_applied_and_noted():
    fixes = {("file.csv", 3, 5): "6", ("file.csv", 4, 5): "3"}
    study = read(BAD, fixes=fixes, excluded=frozenset(("file.csv", row) for row in range(7, 12)))
    assert study.readings["depth"].tolist() == [2, 6, 3]
    assert {"file.csv: 2 cells corrected by you", "file.csv: 5 rows excluded by you"} <= set(study.notes)


def test_a_workbooks_problem_names_its_sheet():
    rows = [["subject", "tooth", "site", "depth"], [1, 46, "B", 3]]
    with pytest.raises(InputError, match=r"w.xlsx, sheet S, row 4, column 'depth': '31'"):
        read(workbook({"A": rows, "S": [[None], ["Title"], rows[0], [1, 46, "B", 31]]}), "w.xlsx")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        (HEADER, "no readings"),
        ("Id,Obs,Rep,Sub,Vic\n1,KL,1,1,4", "--column depth=HEADER.*'Sub' or 'Vic'"),
        ("who,examiner,depth\n1,A,3", "--column subject=HEADER"),
        ("subject,examiner,PD,PPD\n1,A,3,4", "'PD' and 'PPD' could each be"),
        (CLEAN + "8,16,B,NA,1,3,5", "row 8.*decimal comma"),
        (CLEAN.replace("Zoë", '"Zoë', 1), "row 3.*quotation mark"),
        ("subject,examiner,depth\n" + "1,A,3\n1,S,3\n" * 9, "nothing tells them apart"),
        (
            "subject,tooth,site,A,S,shoe\n"
            + "".join(f"{k // 6},{41 + k % 6},B,{k % 5},{k % 4},{k // 6 + 3}\n" for k in range(30)),
            "'shoe'.*do not vary",
        ),
        (
            "subject,examiner,depth\n" + "".join(f"1,E{k},3\n" for k in range(151)),
            "151 examiners; the limit is 150",
        ),
        (b"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR" + bytes(range(256)), "not a table"),
        (b"PK\x03\x04 and then nothing", "cannot be read as a workbook"),
    ],
    ids=range(12),
)
def test_a_refusal_names_the_cause(content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def test_columns_can_be_named(tmp_path):
    (tmp_path / "f.csv").write_text("who,by,Sub,Vic\n1,KL,1,4.5\n1,SL,2,4.7")
    columns = {"subject": "who", "examiner": "BY", "depth": "Vic"}
    study = read_study(tmp_path / "f.csv", columns=columns, step=0.1, standard="kl")
    assert (study.readings["depth"].tolist(), study.standard) == ([4.5, 4.7], "KL")
    with pytest.raises(InputError, match="no column 'nope'.*'who'"):
        read_study(tmp_path / "f.csv", columns={"depth": "nope"})


def test_limits(tmp_path, monkeypatch):
    with (tmp_path / "big.csv").open("wb") as file:
        file.truncate(51 * 2**20)
    with pytest.raises(InputError, match="over the limit of 50 MB"):
        read_study(tmp_path / "big.csv")
    monkeypatch.setattr(depths, "MOST_READINGS", 5)
    with pytest.raises(InputError, match="readings, the limit"):
        read(CLEAN)
    monkeypatch.setattr(workbooks, "MOST_UNPACKED", 1000)
    with pytest.raises(InputError, match="unpacks to"):
        read(workbook({"A": [["subject", "depth"], [1, 2]]}), "w.xlsx")


def test_a_stray_cell_in_the_far_corner_is_refused():
    source, target = (
        zipfile.ZipFile(io.BytesIO(workbook({"A": [["subject", "depth"], [1, 2]]}))),
        io.BytesIO(),
    )
    far = b'<row r="1048576"><c r="XFD1048576"><v>1</v></c></row></sheetData>'
    with zipfile.ZipFile(target, "w") as copy:
        for name in source.namelist():
            copy.writestr(name, source.read(name).replace(b"</sheetData>", far))
    with pytest.raises(InputError, match="stray"):
        read(target.getvalue(), "w.xlsx")


WORDS = [
    "subject",
    "tooth",
    "site",
    "examiner",
    "depth",
    "depth1",
    "depth2",
    "examiner1",
    "replicate",
    "quadrant",
    "A",
    "S_1",
    "MB",
    "B",
    "DL",
    "16MB",
    "pd_46_l",
    "3",
    "99",
    "46",
    "1.6",
    "x",
    "SequenceType",
    "IntTooth",
    "PatNum",
]
TABLES = st.lists(st.lists(st.sampled_from([*WORDS, "", "", '"']), max_size=6).map(",".join), max_size=5).map(
    lambda rows: "\n".join(rows).encode()
)
SPLICED = st.tuples(st.integers(0, len(CLEAN)), st.binary(max_size=6), st.integers(0, 9)).map(
    lambda t: CLEAN.encode()[: t[0]] + t[1] + CLEAN.encode()[t[0] + t[2] :]
)


@settings(max_examples=200)
@given(st.one_of(st.binary(max_size=200), TABLES, SPLICED))
def test_any_bytes_give_a_study_or_our_error(data):
    try:
        outcome = read(data)
    except InputError as error:
        outcome = error
    assert isinstance(outcome, Study | InputError)
