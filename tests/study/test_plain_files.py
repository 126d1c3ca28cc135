"""Outside the dashboard, a file with the plain headers gives the rows that were written into it."""

import json
import re
import shlex

import numpy as np
import pandas as pd
import pytest

from perio_dash import InputError, observed_agreement, read_study
from perio_dash.cli import main
from perio_dash.study.reading.questions import Caution
from perio_dash.study.study import COLUMNS, PLACE
from perio_dash.study.teeth import SITES
from tests.helpers import REFERENCE, read, rows_of, workbook


def day(seed=0):
    rng = np.random.default_rng(seed)
    levels = [["P1", "P2", "P3"], ["16", "36", "44"], SITES, ["Anna", "Ben", "Cyd"], [1, 2]]
    table = pd.MultiIndex.from_product(levels, names=COLUMNS[:5]).to_frame(index=False)
    true = np.repeat(rng.integers(2, 8, len(table) // 6), 6)
    return table.assign(depth=true + rng.choice([-1, 0, 0, 0, 1], len(table)))


def renamed(old, new):
    return lambda table: table.replace({"examiner": {old: new}})


def misspelt(name):
    def change(table):
        slip = (table["examiner"] == "Anna") & (table.index < 6)
        return table.assign(examiner=table["examiner"].mask(slip, name))

    return change


def first_tooth(table):
    return (table["tooth"] == "16") & (table["subject"] != "P3")


def with_zeros(table):
    return table.assign(depth=table["depth"].mask(first_tooth(table), 0))


def with_dates(table):
    return table.assign(date=table["replicate"].map({1: "2026-09-07", 2: "2026-03-02"}))


def with_probes(table):
    return table.assign(probe=table["replicate"].map({1: "Williams", 2: "Marquis"}))


def deeper_later(table):
    return table.assign(depth=table["depth"] + 2 * (table["replicate"] - 1))


def with_key_column(table):
    return table.assign(truth=table.groupby(PLACE)["depth"].transform("first"))


# What stops the dashboard, and an option that the warning must name.
DOUBTS = {
    "dates": (with_dates, "--answer dates=rounds"),
    "zeros": (with_zeros, "--answer zeros=absent"),
    "a Key who repeats": (renamed("Cyd", "Key"), "--standard Key"),
    "an examiner called Mean": (renamed("Ben", "Mean"), "--answer name:Mean="),
    "a name one letter off": (misspelt("Anne"), "--answer name:Anne=Anna"),
    "teeth marked absent": (lambda t: t.assign(missing=first_tooth(t).astype(int)), "--answer marked=absent"),
    "a column that tells repeats apart": (with_probes, "--column replicate=probe"),
    "repeats that are deeper": (deeper_later, "--answer repeats=first"),
}
# What the dashboard assumes without asking.
GUESSES = {
    "a name with a dot": (misspelt("Anna."), "--answer name:Anna.=Anna"),
    "a column of true depths": (with_key_column, "--key truth"),
    "zeros marked absent": (
        lambda t: with_zeros(t).assign(missing=first_tooth(t).astype(int)),
        "--answer marked=absent",
    ),
}


def written(table, path, numbered=False):
    (table if numbered else table.drop(columns="replicate")).to_csv(path, index=False)
    return path


def in_file_order(table):
    return table.assign(replicate=table.groupby([*PLACE, "examiner"]).cumcount() + 1)


def rows(table):
    return sorted(table[list(COLUMNS)].itertuples(index=False, name=None))


def warnings_of(study):
    return " ".join(note for note in study.notes if isinstance(note, Caution))


@pytest.fixture
def agreement(capsys, home):
    def run(*arguments):
        code, printed = main(["agreement", "--json", *map(str, arguments)]), capsys.readouterr()
        return code, json.loads(printed.out or "null"), printed.err

    return run


@pytest.mark.parametrize("doubt", DOUBTS)
def test_a_doubt_stops_the_dashboard_and_warns_a_program(doubt, tmp_path, agreement):
    change, option = DOUBTS[doubt]
    table = change(day())
    file = written(table, tmp_path / "day.csv")
    with pytest.raises(InputError):
        read(file.read_text())
    assert rows(read_study(file).readings) == rows(in_file_order(table))
    code, found, said = agreement(file)
    (warning,) = re.findall("(?m)^Warning: (.*)", said)
    assert code == 0 and option in warning and warning in found["notes"]
    code, _, said = agreement(file, *shlex.split(option))
    assert code == 0 and "Warning" not in said


@pytest.mark.parametrize("guess", GUESSES)
def test_beside_a_doubt_nothing_is_guessed(guess, tmp_path):
    change, option = GUESSES[guess]
    table = change(day())
    file = written(table, tmp_path / "day.csv")
    assert read_study(file).digest == read(file.read_text()).digest  # as in release 1.4.0
    study = read_study(written(with_dates(table), file))
    assert rows(study.readings) == rows(in_file_order(table)) and option in warnings_of(study)


@pytest.mark.parametrize("seed", range(6))
def test_any_mixture_in_any_files(seed, tmp_path):
    rng, table, changes = np.random.default_rng(seed), day(seed), [*DOUBTS.values(), *GUESSES.values()]
    for k in rng.choice(len(changes), 3, replace=False):
        table = changes[k][0](table)
    table = with_dates(table).assign(age=40, notes=rng.choice(["", "bled"], len(table)))
    table = table.sample(frac=0.95, random_state=seed)[rng.permutation(table.columns)]
    numbered, parts = seed % 2, dict(list(table.groupby("subject"))) if seed % 3 == 0 else {"day": table}
    files = [written(part, tmp_path / f"{name}.csv", numbered) for name, part in parts.items()]
    if seed == 3:
        files = [tmp_path / "day.xlsx"]
        files[0].write_bytes(workbook({name: rows_of(part) for name, part in parts.items()}))
    study = read_study(files)
    assert rows(study.readings) == rows(table if numbered else in_file_order(table))
    assert study.standard is None and "dates=repeats" in warnings_of(study)


def test_the_plain_file_with_dates():
    """The figures were worked out from the readings that the file was made from."""
    study = read_study(REFERENCE / "plain_with_dates.csv")
    pair = observed_agreement(study).query("first == 'Ana' and second == 'Ben'")
    assert len(study.readings) == 648
    assert list(pair.set_index("index").loc[["exact", "within_1"], "estimate"].round(2)) == [46.3, 90.51]


def test_an_answer_holds_while_another_doubt_is_open(tmp_path):
    table = with_dates(with_zeros(day()))
    study = read_study(written(table, tmp_path / "day.csv", numbered=True), answers={"zeros": "absent"})
    assert rows(study.readings) == rows(table[~first_tooth(table)])
    assert "dates=" in warnings_of(study) and "zeros=" not in warnings_of(study)


def test_rows_of_another_measure_are_never_depths(tmp_path):
    table = with_zeros(day())
    both = pd.concat([table.assign(measure="PD"), table.assign(measure="BOP", depth=table["depth"] % 2)])
    assert rows(read_study(written(both, tmp_path / "day.csv")).readings) == rows(table)


@pytest.mark.parametrize(
    ("column", "text", "warning"),
    [("examiner", "#N/A", "row 2: the examiner '#N/A'"), ("measure", "", "row 2: 'measure' does not say")],
)
def test_a_label_that_says_nothing_is_a_warning(column, text, warning, tmp_path):
    table = pd.concat([day().assign(measure="PD"), day().assign(measure="BOP", depth=1)], ignore_index=True)
    table.loc[0, column] = text
    study = read_study(written(table, tmp_path / "day.csv", numbered=True))
    assert rows(study.readings) == rows(table[: len(day())]) and warning in warnings_of(study)


def test_sites_of_ones_own_are_kept_and_a_mistyped_site_is_not(tmp_path):
    own = day().replace({"site": {"DL": "DO", "L": "O", "ML": "furcation"}})
    found = read_study(written(own, tmp_path / "day.csv")).readings
    assert rows(found) == rows(own.replace({"site": {"DO": "do", "O": "o"}}))
    with pytest.raises(InputError, match="'MX' is not a site"):
        read_study(written(day().replace({"site": {"ML": "MX"}}), tmp_path / "day.csv"))


def test_bad_cells_are_still_refused_and_listed(tmp_path):
    table = with_dates(day())
    table.loc[3, "depth"] = 33
    with pytest.raises(InputError) as refused:
        read_study(written(table, tmp_path / "day.csv"))
    assert [(problem.row, problem.value) for problem in refused.value.problems] == [(5, "33")]


def test_a_question_comes_first_if_it_could_tell_clashing_readings_apart(tmp_path):
    with pytest.raises(InputError, match="repeats or rounds"):
        read_study(written(with_dates(day()).assign(replicate=1), tmp_path / "day.csv", numbered=True))


def test_other_headers_are_still_asked_about(tmp_path):
    file = written(with_dates(day()).rename(columns={"examiner": "Prüfer"}), tmp_path / "day.csv")
    with pytest.raises(InputError, match="repeats or rounds"):
        read_study(file)
    assert "dates=" in warnings_of(read_study(file, columns={"examiner": "Prüfer"}))


def test_earlier_answers_serve_a_plain_file_only_if_they_settle_it(tmp_path, agreement):
    def sites(*arguments):
        return agreement(*arguments)[1]["observed"][0]["sites"]

    file = written(with_zeros(day()), tmp_path / "day.csv")
    assert (sites(file), sites(file, "--answer", "zeros=absent"), sites(file)) == (54, 42, 42)
    assert sites(written(renamed("Cyd", "Mean")(with_zeros(day())), file)) == 54


@pytest.mark.parametrize("filler", ["", "-", "all"])
@pytest.mark.parametrize("name", ["Sum", "Max"])
def test_a_patient_who_is_named_like_a_total_is_kept_and_the_total_below_is_not(tmp_path, name, filler):
    table = day().replace({"subject": {"P3": name}})
    total = pd.DataFrame([["Total", filler, filler, "Anna", 1, 12]], columns=table.columns)
    study = read_study(written(pd.concat([table, total]), tmp_path / "day.csv"))
    assert rows(study.readings) == rows(table)
    assert any(f"rows of {name!r}" in note for note in study.notes)


@pytest.mark.parametrize(
    ("cell", "options", "lost"),
    [(99, {}, 1), (88, {"missing": ["88"]}, 1), (3.4, {"round_values": True}, 0)],
)
@pytest.mark.parametrize("name", ["Sum", "SE"])
def test_what_is_allowed_in_any_patient_is_allowed_in_one_named_like_a_total(
    tmp_path, name, cell, options, lost
):
    table = day().replace({"subject": {"P3": name}}).astype({"depth": object})
    table.loc[len(table) - 5, "depth"] = cell
    study = read_study(written(table, tmp_path / "day.csv"), **options)
    assert len(study.readings) == len(table) - lost


@pytest.mark.parametrize("name", ["Sum", "Max"])
def test_a_typing_error_does_not_turn_such_a_patient_into_totals(tmp_path, name):
    table = day().replace({"subject": {"P3": name}})
    table.loc[300, "depth"] = 33
    with pytest.raises(InputError) as refused:
        read_study(written(table, tmp_path / "day.csv"))
    assert [(problem.row, problem.value) for problem in refused.value.problems] == [(302, "33")]


def test_a_patient_can_be_told_from_the_totals_beside_them(tmp_path):
    table = day().replace({"subject": {"P3": "Max"}})
    means = table.groupby(list(COLUMNS[1:5]), as_index=False)["depth"].mean().assign(subject="Mean")
    file = written(pd.concat([table, means]), tmp_path / "day.csv")
    assert "--answer patient:Max=yes" in warnings_of(read_study(file))
    study = read_study(file, answers={"patient:Max": "yes", "totals": "skip"})
    assert len(study.readings) == len(table) and study.subjects.count("Max") == 1
    assert any("'Mean' are among the totals" in note for note in study.notes)


def test_one_question_names_such_subjects_of_every_file_and_layout():
    wide = day().query("replicate == 1").pivot(index=PLACE, columns="examiner", values="depth").reset_index()
    means = wide.groupby(["tooth", "site"], as_index=False)[["Anna", "Ben", "Cyd"]].mean()
    later = wide.replace({"subject": {"P1": "P4", "P2": "Sum", "P3": "P6"}})
    tables = {"a.csv": pd.concat([wide, means.assign(subject="Mean")]), "b.csv": later}
    files = {name: table.to_csv(index=False) for name, table in tables.items()}
    with pytest.raises(InputError, match="Are the rows of 'Mean' and 'Sum' a patient's"):
        read(files)
    study = read(files, answers=(("patient:Sum", "yes"), ("totals", "skip")))
    assert sorted(study.subjects) == ["P1", "P2", "P3", "P4", "P6", "Sum"]


def test_an_answer_about_such_a_patient_leaves_the_remembered_ones(tmp_path, agreement):
    zeros = written(with_zeros(day()), tmp_path / "zeros.csv")
    agreement(zeros, "--answer", "zeros=absent")
    other = written(day().replace({"subject": {"P2": "Sum"}}), tmp_path / "sum.csv")
    agreement(other)
    agreement(other, "--answer", "patient:Sum=yes")
    assert agreement(zeros)[1]["observed"][0]["sites"] == 42


def test_such_a_patient_is_kept_without_sites_and_under_named_columns(tmp_path):
    table = day().query("tooth == '16' and site == 'B'").replace({"subject": {"P2": "Sum Lee"}})
    own = table[["subject", "examiner", "depth"]].set_axis(["who", "by", "mm"], axis=1)
    own.to_csv(tmp_path / "day.csv", index=False)
    study = read_study(tmp_path / "day.csv", columns={"subject": "who", "examiner": "by", "depth": "mm"})
    assert len(study.readings) == len(table) and "'Sum Lee'" in warnings_of(study)


@pytest.mark.parametrize(
    ("how", "header", "is_kept"),
    [("median", "subject", True), ("median", "Patient", False), ("sum", "subject", False)],
)
def test_totals_for_each_site_are_asked_or_warned_about(tmp_path, agreement, how, header, is_kept):
    totals = day().groupby(list(COLUMNS[1:5]), as_index=False)["depth"].agg(how).assign(subject=how)
    both = pd.concat([day(), totals.astype({"depth": int})]).rename(columns={"subject": header})
    file = written(both, tmp_path / "day.csv")
    with pytest.raises(InputError, match=f"Are the rows of {how!r} a patient's"):
        read(file.read_text())
    study = read_study(file)
    assert (how in study.subjects) == is_kept
    assert ("totals=skip" if is_kept else "totals=patients") in warnings_of(study)
    assert agreement(file)[1]["observed"][0]["sites"] == (72 if is_kept else 54)
    assert rows(read_study(file, answers={"totals": "skip"}).readings) == rows(day())


@pytest.mark.parametrize("how", ["sum", "mean", "median", "min", "max", "count"])
def test_rows_that_sum_up_each_place_are_warned_about_and_can_be_skipped(tmp_path, how):
    totals = day().groupby(list(COLUMNS[1:5]), as_index=False)["depth"].agg(how).round().assign(subject=how)
    file = written(pd.concat([day(), totals]), tmp_path / "day.csv", numbered=True)
    assert f"Are the rows of {how!r}" in warnings_of(read_study(file))
    assert rows(read_study(file, answers={"totals": "skip"}).readings) == rows(day())


def test_a_key_that_differs_by_date_gets_the_question_about_dates(tmp_path):
    first = day().query("replicate == 1").replace({"examiner": {"Cyd": "Key"}})
    days = [first.assign(date="2026-01-05"), first.assign(date="2026-06-05", depth=first["depth"] + 1)]
    with pytest.raises(InputError, match="repeats or rounds"):
        read_study(written(pd.concat(days), tmp_path / "days.csv"), key="Key")
