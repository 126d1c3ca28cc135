"""Small files in the shapes of public data and chart exports. Their values and names are made up.

Unless a test says otherwise each holds one pair on 12 sites, of which 7 agree exactly; the weighted kappa
of 0.9007 was worked out apart from this project.
"""

import json
import shlex
from pathlib import Path

import pytest

from perio_dash.cli import main

FILES = Path(__file__).with_name("files")
ASKED = {"two_unnamed_measures.csv": "'Var1' or 'Var2'", "own_site_names.csv": "dex_parodont_okdiss1"}
READ = sorted({path.name for path in FILES.iterdir()} - {*ASKED, "tally.csv", "no_examiners.csv"})


@pytest.fixture
def agreement(capsys, home):
    def run(name, *options):
        path = FILES / name
        files = sorted(path.iterdir()) if path.is_dir() else [path]
        code = main(["agreement", *map(str, files), "--json", *options])
        printed = capsys.readouterr()
        return code, json.loads(printed.out) if code == 0 else None, printed.err

    return run


def figures(result):
    (pair,) = result["observed"]
    return pair["sites"], round(pair["exact"]["estimate"], 1), round(pair["kappa_w"]["estimate"], 4)


def likely_options(message):
    lines = message.splitlines()
    return shlex.split(lines[[line.strip().startswith("Likely") for line in lines].index(True) + 1])


@pytest.mark.parametrize("name", READ)
def test_is_read_without_a_question(agreement, name):
    code, result, said = agreement(name)
    assert (code, figures(result)) == (0, (12, 58.3, 0.9007))
    assert said.startswith("Read ") and "2 examiners" in said.splitlines()[0]


@pytest.mark.parametrize("name", ASKED)
def test_the_likely_answer_gives_the_result(agreement, name):
    code, _, said = agreement(name)
    assert code == 2 and ASKED[name] in said
    assert figures(agreement(name, *likely_options(said))[1]) == (12, 58.3, 0.9007)


def test_a_tally_counts_each_pattern_as_often_as_it_occurred(agreement):
    assert figures(agreement("tally.csv")[1]) == (35, 82.9, 0.9052)


def test_covariates_are_not_offered_as_examiners(agreement):
    code, _, said = agreement("no_examiners.csv")
    assert code == 2 and "No column names the examiners" in said and "examiner_depth" not in said
    assert "read only once" in agreement("no_examiners.csv", *likely_options(said))[2]


@pytest.mark.parametrize(
    ("name", "note"),
    [
        ("mistyped_name.csv", "'Ana.', in 3 readings, was read as 'Ana'"),
        ("absent_tooth.csv", "marked as absent left out"),
        ("measure_rows", "There is also recession and attachment level, not used"),
        ("running_number.csv", "'Units' (a running number)"),
        ("italian", "'recessione' (recession); 'BOP' (bleeding)"),
        ("total_row.csv", "1 row of totals"),
        ("r_row_names.txt", "row names"),
        ("bleeding_star.csv", "6 depths had a mark"),
        ("three_in_a_cell.csv", "distal, middle, mesial"),
        ("one_mouth", "one mouth"),
    ],
)
def test_what_was_assumed_is_noted(agreement, name, note):
    assert note in " ".join(agreement(name)[1]["notes"])


def test_an_answer_is_remembered_for_the_same_headers(agreement, tmp_path):
    first = (FILES / "two_unnamed_measures.csv").read_text()
    (tmp_path / "next.csv").write_text(first.replace("Ana", "Ben"))
    (tmp_path / "other.csv").write_text(first.replace("Var2", "Var3"))
    agreement("two_unnamed_measures.csv", "--column", "depth=Var1")
    _, result, _ = agreement(tmp_path / "next.csv")
    assert figures(result) == (12, 58.3, 0.9007)
    assert "earlier answers" in result["notes"][0] and "--column depth=Var1" in result["notes"][0]
    assert agreement(tmp_path / "other.csv")[0] == 2
    changed = figures(agreement(tmp_path / "next.csv", "--column", "depth=Var2")[1])
    assert figures(agreement("two_unnamed_measures.csv")[1]) == changed != figures(result)


def test_remembering_changes_no_file_that_reads_unasked(agreement):
    assert agreement("tally.csv", "--column", "ignore=n")[1]["observed"][0]["sites"] == 8
    assert figures(agreement("tally.csv")[1])[0] == 35


def test_a_damaged_memory_costs_only_the_question(agreement, home):
    agreement("two_unnamed_measures.csv", "--column", "depth=Var1")
    (kept,) = (home / "answers").iterdir()
    kept.write_text('{"columns": [["no such role", "Var1"]], "answers": []}')
    code, _, said = agreement("two_unnamed_measures.csv")
    assert code == 2 and "Likely" in said


def test_an_answer_about_one_study_is_not_remembered(agreement, tmp_path):
    for name, source in (("Ana", "Ana"), ("Ben", "S")):
        (tmp_path / "day").mkdir(exist_ok=True)
        (tmp_path / "day" / f"{name}.csv").write_text((FILES / "one_mouth" / f"{source}.csv").read_text())
    assert figures(agreement(tmp_path / "day", "--answer", "subject=one")[1]) == (12, 58.3, 0.9007)
    assert "Whose mouths" in agreement(tmp_path / "day")[2]


def test_a_header_of_numbers_is_remembered_for_those_numbers_alone(agreement, tmp_path):
    rows = "".join(f"{depth},{depth + k % 2}\n" for k, depth in enumerate([2, 3, 5, 4, 6, 2, 3, 7] * 2))
    (tmp_path / "coded.csv").write_text("101,102\n" + rows)
    (tmp_path / "bare.csv").write_text(rows)
    named = ("--column", "examiner_depth=101", "--column", "examiner_depth=102")
    assert figures(agreement(tmp_path / "coded.csv", "--answer", "header=names", *named)[1])[0] == 16
    assert figures(agreement(tmp_path / "coded.csv")[1])[0] == 16
    code, _, said = agreement(tmp_path / "bare.csv")
    assert code == 2 and "Is that a header?" in said
