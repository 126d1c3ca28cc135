"""Each doubt is a question, and one of its answers gives the study that the file was made from."""

import pickle

import numpy as np
import pandas as pd
import pytest

from perio_dash import InputError, read_study
from perio_dash.study.reading.options import ReadOptions
from perio_dash.study.reading.questions import Doubt
from perio_dash.study.study import PLACE
from perio_dash.study.teeth import SITES
from tests.helpers import read, rows_of, workbook

RNG = np.random.default_rng(1)
PLACES = pd.MultiIndex.from_product([["P1", "P2", "P3"], ["16", "36", "44"], SITES], names=PLACE)
TRUE = 3 * np.exp(RNG.normal(0, 0.4, len(PLACES)))
RECESSION = RNG.integers(0, 4, len(PLACES))


def probed():
    return np.clip(TRUE + RNG.normal(0.5, 0.4, len(TRUE)), 1, 12).astype(int)


COLUMNS = PLACES.to_frame(index=False).assign(Ana=probed(), S=probed())
LONG = COLUMNS.melt(PLACE, var_name="examiner", value_name="depth")
CHART = LONG.pivot(index=["subject", "examiner", "tooth"], columns="site", values="depth").reset_index()
AGAIN = LONG.assign(depth=np.r_[probed(), probed()])
ATTACHMENT = LONG.assign(depth=LONG["depth"] + np.tile(RECESSION, 2))
VALUES = LONG.rename(columns={"depth": "value"})


def csv(*tables):
    return pd.concat(tables).to_csv(index=False)


def pairs(study):
    """The depths of each site, whatever the sites and examiners are called."""
    return sorted(study.readings.groupby(PLACE)["depth"].agg(tuple))


RIGHT = sorted(zip(COLUMNS["Ana"], COLUMNS["S"], strict=True))


def answered(content, question, choice=0, name="file.csv"):
    with pytest.raises(Doubt, match=question) as raised:
        read(content, name)
    options = raised.value.question.answers[choice].added_to(ReadOptions())
    return read(content, name, columns=options.columns, answers=options.answers)


def wide(table, labels):
    headers = "pd_" + table["tooth"] + "_" + table["site"].replace(labels)
    return (
        table.assign(h=headers)
        .pivot(index=["subject", "examiner"], columns="h", values="depth")
        .reset_index()
    )


def own_labels(table):
    labels = table["tooth"] + "-" + table["site"].map(SITES.index).astype(str)
    return table.assign(site=labels).drop(columns="tooth")


ABSENT = LONG.query("tooth == '16' and subject != 'P3'").assign(tooth="17")
ASKED = {
    "an unknown column of examiners": (csv(LONG.rename(columns={"examiner": "who"})), "Only 'who' tells"),
    "an unknown column of sites": (csv(LONG.rename(columns={"site": "where"})), "Only 'where' tells"),
    "an unknown column of teeth": (csv(LONG.rename(columns={"tooth": "fang"})), "Only 'fang' tells"),
    "tooth numbers among examiners": (csv(COLUMNS.rename(columns={"tooth": "Kies"})), "'Kies' holds tooth"),
    "an unrelated column": (csv(COLUMNS.assign(Pain=RNG.integers(1, 8, 54))), "'Pain' does not read like"),
    "a yes or no": (
        csv(COLUMNS.assign(Sore=RNG.integers(0, 2, 54))),
        "'Sore' holds numbers that do not vary",
    ),
    "a mean": (csv(COLUMNS.assign(Gemiddeld=(COLUMNS["Ana"] + COLUMNS["S"]) / 2)), "'Gemiddeld'"),
    "attachment under initials": (csv(COLUMNS.assign(AL=COLUMNS["S"] + RECESSION)), "'AL' could be initials"),
    "unnamed columns": (csv(COLUMNS.rename(columns={"Ana": "V1", "S": "V2"})), "name nobody"),
    "labels that cross the names": (
        csv(COLUMNS[PLACE].assign(a_Ana=COLUMNS["Ana"], a_S=COLUMNS["S"], b_Ana=RECESSION, b_S=RECESSION)),
        "measures as well as examiners",
    ),
    "whole teeth of zeros": (csv(LONG, ABSENT.assign(depth=0)), "Every depth is 0 on 2 teeth"),
    "one examiner's zeros": (csv(LONG, ABSENT.query("examiner == 'S'").assign(depth=0)), "Every depth is 0"),
    "depths on an absent tooth": (csv(LONG.assign(missing=0), ABSENT.assign(missing=1)), "marked as absent"),
    "a name that is a letter off": (
        csv(LONG.assign(examiner=LONG["examiner"].mask(LONG.index < 4, "Anna"))),
        "'Anna' has 4 readings and 'Ana' has 50",
    ),
    "rows of means": (csv(LONG, LONG.query("examiner == 'S'").assign(examiner="Mean")), "'Mean' really"),
    "a sheet of something else": ({"a.csv": csv(LONG), "b.csv": csv(ATTACHMENT)}, "but other values"),
    "site columns twice": (
        pd.concat([CHART, CHART[list(SITES)] // 3], axis=1).to_csv(index=False),
        "several columns",
    ),
    "numbered sites": (
        csv(CHART.rename(columns={site: f"PD{k}" for k, site in enumerate(SITES, 1)})),
        "different sites, or repeats",
    ),
    "Universal teeth as headers": (
        csv(
            LONG.assign(tooth=LONG["tooth"].map({"16": 3, "36": 19, "44": 28}))
            .pivot(index=["subject", "examiner", "site"], columns="tooth", values="depth")
            .reset_index()
        ),
        "No column is headed like a depth",
    ),
    "a later exam": (csv(LONG.assign(exam="a"), ATTACHMENT.assign(exam="b")), "higher than their first"),
    "the deepest of the readings": (csv(COLUMNS.assign(Max=COLUMNS[["Ana", "S"]].max(axis=1))), "worked out"),
    "a misspelt site": (csv(CHART.rename(columns={"DL": "Dsitolingual"})), "Some sites have no column"),
    "sites from a to f": (csv(CHART.rename(columns=dict(zip(SITES, "abcdef", strict=True)))), "Where are"),
    "zeros under own labels": (csv(own_labels(LONG), own_labels(ABSENT.assign(depth=0))), "0 on 2 teeth"),
    "counts under an unknown header": (
        csv(COLUMNS.value_counts(["Ana", "S"]).reset_index(name="Aantal")),
        "'Aantal'",
    ),
    "x beside y": (csv(LONG.rename(columns={"depth": "x"}).assign(y=ATTACHMENT["depth"])), "'x' or 'y'"),
    "names under a header for rounds": (
        csv(LONG.rename(columns={"examiner": "Exam."})),
        "Only 'Exam.' tells",
    ),
    "examiners beside a replicate": (
        csv(LONG.assign(replicate=LONG.index // 54 + 1).rename(columns={"examiner": "staff"})),
        "Only 'staff' tells",
    ),
    "two depth columns with one header": (
        pd.concat([LONG, ATTACHMENT["depth"]], axis=1).to_csv(index=False),
        "could each be the depth",
    ),
    "own labels among known sites": (
        csv(wide(LONG, dict(zip(SITES, "abcdef", strict=True)))),
        "Some sites have no",
    ),
    "a table of counts": (pd.crosstab(COLUMNS["Ana"], COLUMNS["S"]).to_csv(), "labelled as the columns are"),
}


@pytest.mark.parametrize("name", ASKED)
def test_the_likely_answer_gives_the_study(name):
    assert pairs(answered(*ASKED[name])) == RIGHT


@pytest.mark.parametrize("replicate", [{}, {"round": 1}])
def test_an_unknown_column_of_measures_takes_two_answers(replicate):
    text = csv(
        VALUES.assign(what="X", **replicate),
        VALUES.assign(what="Y", value=np.tile(RECESSION, 2), **replicate),
    )
    with pytest.raises(Doubt, match="(?s)Likely: Different measures.*--column measure=what"):
        read(text)
    with pytest.raises(Doubt, match="--answer rows=X"):
        read(text, columns=(("measure", "what"),))
    assert pairs(read(text, columns=(("measure", "what"),), answers=(("rows", "x"),))) == RIGHT


def test_a_file_with_no_header():
    text = COLUMNS[["Ana", "S"]].to_csv(index=False, header=False)
    with pytest.raises(Doubt, match="Is that a header"):
        read(text)
    columns = (("examiner_depth", "Column 1"), ("examiner_depth", "Column 2"))
    assert pairs(read(text, answers=(("header", "none"),), columns=columns)) == RIGHT


def test_counts_of_ratings_are_no_examiners():
    counts = pd.DataFrame(np.random.default_rng(1).multinomial(4, [0.3, 0.3, 0.4], 15), columns=list("abc"))
    with pytest.raises(Doubt, match="add up to the same"):
        read(csv(counts))


def test_stacked_readings_with_nothing_to_tell_them_apart():
    assert (
        pairs(answered(csv(LONG, LONG.assign(depth=np.tile(RECESSION, 2))), "lower than their first"))
        == RIGHT
    )
    others = LONG.assign(depth=np.r_[np.roll(COLUMNS["Ana"], 7), np.roll(COLUMNS["S"], 7)])
    with pytest.raises(Doubt, match="(?s)hardly agree with their own repeats.*If so: They are repeats"):
        read(csv(LONG, others))


@pytest.mark.parametrize(
    ("header", "first", "second"),
    [("time", "09:00", "14:00"), ("when", "am", "pm"), ("take", 1, 2), ("notes", "", "repeat")],
)
def test_a_column_of_rounds_is_accounted_for_unasked(header, first, second):
    study = read(csv(LONG.assign(**{header: first}), AGAIN.assign(**{header: second})))
    assert study.digest == read(csv(LONG.assign(round=1), AGAIN.assign(round=2))).digest
    assert f"file.csv: {header!r} tells repeats apart" in study.notes


def test_the_other_answers_are_taken_at_their_word():
    assert len(answered(*ASKED["whole teeth of zeros"], 1).sites) == 66
    assert len(answered(*ASKED["depths on an absent tooth"], 1).sites) == 66
    assert answered(*ASKED["a name that is a letter off"], 1).examiners == ["Ana", "Anna", "S"]
    assert answered(*ASKED["an unrelated column"], 1).examiners == ["Ana", "Pain", "S"]


def test_healthy_mouths_may_have_a_tooth_of_zeros():
    rng = np.random.default_rng(1)
    depths = np.where(
        (LONG["tooth"] == "16") & (LONG["subject"] == "P1"), 0, rng.binomial(1, 0.3, len(LONG)) * 2
    )
    study = read(csv(LONG.assign(depth=depths)))
    assert len(study.sites) == 54 and "which was taken as read" in " ".join(study.notes)


def test_colleagues_with_like_names_are_not_doubted():
    study = read(csv(LONG, AGAIN.query("examiner == 'Ana'").assign(examiner="Anna")))
    assert (study.examiners, study.notes) == (["Ana", "Anna", "S"], ())


@pytest.mark.parametrize(
    "names", [("Cara", "Nic"), ("PS", "ST"), ("GM", "JS"), ("Student", "Expert"), ("x", "y")]
)
def test_examiners_whose_names_mean_something(names):
    study = read(csv(COLUMNS.rename(columns=dict(zip(["Ana", "S"], names, strict=True)))))
    assert study.examiners == sorted(names)


def test_agreement_near_chance_is_said():
    shuffled = LONG.assign(depth=np.r_[COLUMNS["Ana"], np.roll(COLUMNS["S"], 7)])
    assert "no better than by chance" in " ".join(read(csv(shuffled)).notes)
    assert read(csv(LONG)).notes == ()


def test_files_without_a_subject_are_one_mouth_or_a_mouth_each():
    def chart(subject, examiner):
        return csv(CHART.query("subject == @subject and examiner == @examiner").iloc[:, 2:])

    study = answered({"Ana.csv": chart("P1", "Ana"), "Ben.csv": chart("P1", "S")}, "Whose mouths")
    assert study.describe() == "1 subject, 2 examiners, 18 sites, 36 readings"
    assert not read({"P1.csv": chart("P1", "S"), "P2.csv": chart("P2", "S")}).has_repeats
    each = {
        f"{subject} {name}.csv": chart(subject, name)
        for subject in ("P1", "P2", "P3")
        for name in ("Ana", "S")
    }
    assert read(each).digest == read(csv(LONG)).digest


@pytest.mark.parametrize(
    "titles", [("PD", "CAL"), ("Sondierungstiefe", "Attachment"), ("Day 1", "Recession")]
)
def test_a_sheet_of_another_measure_is_passed_over(titles):
    other = CHART.assign(MB=CHART["MB"] + 2)
    study = read(workbook(dict(zip(titles, map(rows_of, (CHART, other)), strict=True))), "day.xlsx")
    assert pairs(study) == RIGHT and "not probing depth" in " ".join(study.notes)


def test_a_file_for_each_examiner_and_measure():
    files = {
        f"{name}_{measure}.csv": csv(table.query(f"examiner == '{name}'").drop(columns="examiner"))
        for name in ("Ana", "S")
        for measure, table in (("PD", CHART), ("REC", CHART.assign(B=0)))
    }
    assert read(files).digest == read(csv(LONG)).digest


@pytest.mark.parametrize(
    ("depths", "advises_raising"),
    [(LONG["tooth"], False), (LONG["depth"].mask(LONG.index < 9, 88), False), (LONG["depth"] + 100, True)],
)
def test_a_larger_maximum_is_advised_only_for_readings(depths, advises_raising):
    with pytest.raises(InputError, match="outside 0 to 15") as raised:
        read(csv(LONG.assign(depth=depths)))
    assert ("--max" in str(raised.value)) == advises_raising


def test_answers_in_python(tmp_path):
    (tmp_path / "day.csv").write_text(ASKED["whole teeth of zeros"][0])
    assert pairs(read_study(tmp_path / "day.csv", answers={"zeros": "absent"})) == RIGHT
    for answers, message in [({"zeros": "yes"}, "absent or depths"), ({"zero": "absent"}, "no question on")]:
        with pytest.raises(InputError, match=message):
            read_study(tmp_path / "day.csv", answers=answers)
    (tmp_path / "day.csv").write_text(ASKED["an unknown column of examiners"][0])
    with pytest.raises(InputError) as raised:
        read_study(tmp_path / "day.csv")
    assert str(pickle.loads(pickle.dumps(raised.value))) == str(raised.value)


def chart_of(examiner, chart=CHART):
    return chart.query("examiner == @examiner").drop(columns="examiner")


FINDING = np.where(LONG["depth"] > 3, "pocket", "sulcus")
SITES_BY_NUMBER = dict(zip(SITES, ["V1", "V2", "V3", "L1", "L2", "L3"], strict=True))
UNASKED = {
    "a file named like a measure": {
        "cal_day2.csv": csv(CHART.query("subject == 'P1'")),
        "first.csv": csv(CHART.query("subject != 'P1'")),
    },
    "a sheet named like a measure": workbook({"Cal day": rows_of(CHART), "Notes": [["Room", 4]]}),
    "a column of findings": csv(LONG.assign(type=FINDING)),
    "measures under remarks": csv(VALUES.assign(notes="PD"), VALUES.assign(notes="CAL", value=9)),
    "titled blocks of measures": f"Probing depth\n{csv(CHART)}\nRecession\n{csv(CHART.assign(B=0))}",
    "titled blocks of examiners": "".join(
        f"Examiner: {name}\n{csv(chart_of(name))}" for name in ("Ana", "S")
    ),
    "a workbook for each examiner": {
        f"{name}.xlsx": workbook({"PD": rows_of(chart_of(name)), "CAL": rows_of(chart_of(name).assign(B=9))})
        for name in ("Ana", "S")
    },
    "a sheet for each patient": {
        f"{name}.xlsx": workbook(
            {
                subject: rows_of(own.drop(columns="subject"))
                for subject, own in chart_of(name).groupby("subject")
            }
        )
        for name in ("Ana", "S")
    },
    "numbered sites in a chart": csv(CHART.rename(columns=SITES_BY_NUMBER)),
    "numbered sites in a column": csv(LONG.assign(site=LONG["site"].map(SITES_BY_NUMBER))),
    "a surname with a meaning": csv(COLUMNS.rename(columns={"Ana": "Dr Day"})),
    "depths under names in brackets": csv(COLUMNS.rename(columns={"Ana": "PD (Ana)", "S": "PD (S)"})),
    "a file for each examiner, with own names": {
        f"{name}.csv": csv(
            chart_of(name).rename(columns={site: f"Site {k}" for k, site in enumerate(SITES, 1)})
        )
        for name in ("Ana", "S")
    },
    "a difference and a long name": csv(
        COLUMNS.assign(Delta=COLUMNS["Ana"] - COLUMNS["S"]).rename(columns={"Ana": "Ana de la Cruz"})
    ),
    "a pivot table": LONG.assign(CAL=ATTACHMENT["depth"]).pivot(index=PLACE, columns="examiner").to_csv(),
    "depths beside two unknown letters": {
        f"{name}.csv": csv(COLUMNS[PLACE].assign(PD=COLUMNS[own], QX=RECESSION))
        for name, own in (("Ana", "Ana"), ("Ben", "S"))
    },
    "R's row names, unquoted": LONG.assign(note="ok").to_csv(sep="\t", index_label=False),
}


@pytest.mark.parametrize("name", UNASKED)
def test_is_read_without_a_question(name):
    study = read(UNASKED[name])
    assert (pairs(study), len(study.examiners), len(study.subjects)) == (RIGHT, 2, 3)


def test_numbered_rounds_that_are_shifted_are_noted_and_kept():
    study = read(csv(LONG.assign(replicate=1), ATTACHMENT.assign(replicate=2)))
    assert len(study.readings) == 2 * len(LONG) and "higher than their first" in " ".join(study.notes)


def test_a_site_without_its_first_reading_does_not_get_the_other_measure():
    study = answered(csv(LONG[1:].assign(exam=1), ATTACHMENT.assign(exam=2)), "higher than their first")
    assert len(study.readings) == len(LONG) - 1


def test_a_column_that_tells_only_some_repeats_apart(study):
    rows = study.readings.drop(columns="replicate")
    who = answered(csv(rows.rename(columns={"examiner": "who"})), "Only 'who' tells")
    assert who.digest == read(csv(rows)).digest
    molars = rows.query("tooth == '16'").assign(code="A", depth=lambda table: table["depth"] + 2)
    with pytest.raises(Doubt, match="(?s)Only 'code' tells.*Likely: Different measures"):
        read(csv(rows.assign(code="D"), molars))


def test_the_files_or_their_columns_are_the_examiners():
    def files(*names):
        two_sites = (chart_of(own)[["subject", "tooth", "MB", "DB"]] for own in ("Ana", "S"))
        return {f"{name}.csv": csv(table) for name, table in zip(names, two_sites, strict=True)}

    assert read(files("Ana", "S")).examiners == ["Ana", "S"]
    assert answered(files("Ana", "Ben"), "Who are the examiners").examiners == ["Ana", "Ben"]


def test_four_sites_a_tooth_and_teeth_under_universal_numbers():
    four = LONG.query("site not in ('DL', 'ML')")
    assert len(read(csv(wide(four, {"DB": "D", "MB": "M"}))).readings) == len(four)
    teeth = LONG.assign(tooth=LONG["tooth"].map({"16": "PD3", "36": "PD9", "44": "PD28"}))
    table = teeth.pivot(index=["subject", "examiner", "site"], columns="tooth", values="depth").reset_index()
    assert pairs(read(csv(table))) == RIGHT


@pytest.mark.parametrize(
    "headers", [("PD_T1", "PD_T2"), ("PD_2019", "PD_2021"), ("pre", "post"), ("PD_xa", "PD_xb")]
)
def test_depths_before_and_after_treatment_are_no_examiners(headers):
    treated = COLUMNS.assign(S=COLUMNS["Ana"] - (COLUMNS["Ana"] > 2))
    with pytest.raises(Doubt, match="No column names the examiners"):
        read(csv(treated.rename(columns=dict(zip(["Ana", "S"], headers, strict=True)))))


@pytest.mark.parametrize("name", ASKED)
def test_no_answer_brings_its_question_back(name):
    with pytest.raises(Doubt) as raised:
        read(ASKED[name][0])
    for answer in raised.value.question.answers:
        options = answer.added_to(ReadOptions())
        try:
            outcome = read(ASKED[name][0], columns=options.columns, answers=options.answers).describe()
        except InputError as error:
            outcome = str(error)
        assert outcome != str(raised.value)


def test_dates_number_the_rounds_of_paired_readings():
    paired = COLUMNS.rename(columns={"Ana": "depth1", "S": "depth2"}).assign(examiner1="Ana", examiner2="S")
    later = paired.assign(depth1=AGAIN["depth"][:54])
    by_date = answered(csv(paired.assign(date="2026-01-05"), later.assign(date="2026-01-12")), "or rounds")
    assert by_date.digest == read(csv(paired.assign(round=1), later.assign(round=2))).digest
