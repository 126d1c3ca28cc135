"""Sheets for further measures, for everyone on the same patients, and for a class."""

import io
from dataclasses import replace

import numpy as np
import openpyxl
import pytest
from pypdf import PdfReader

from perio_dash import Examiner, InputError, Scenario, simulate
from perio_dash.report.sheets import is_blank_plan, plan_file
from perio_dash.simulation.teams import class_scenario
from perio_dash.spreadsheets import to_csv
from perio_dash.study.measures import MEASURES
from perio_dash.study.schedule import numbered_students
from perio_dash.training.day_plan import LONG, plan_class, plan_day
from perio_dash.training.last_fit import unfit_for_planning
from tests.helpers import NASTY, read

EVERYTHING = tuple(MEASURES)
PLANS = {
    "pairs": lambda: plan_day(1, ["S", "A"], "S", measures=["depth", "recession", "bleeding", "furcation"]),
    "everyone": lambda: plan_day(1, ["S", "A", "B"], "S", numbering="universal", design="everyone"),
    "class": lambda: plan_class(numbered_students(12)),
    "named": lambda: plan_class(["Ana Li", NASTY[0]], ["3", "19"], 2, "universal"),
    "names like headers": lambda: plan_class(["Ana 1", "Ana 2", "Rec", "Date"]),
    "calculus": lambda: plan_class(numbered_students(3), measures=["calculus"]),
    "by tooth": lambda: plan_class(numbered_students(3), measures=["furcation", "mobility"]),
}


def filled(plan):
    """The sheet with a value wherever one is asked for."""
    sheet, rows, rng = plan.blank_sheet(), plan.rows(), np.random.default_rng(1)
    if plan.has_student_columns:
        key = rng.integers(2, 8, len(sheet))
        return sheet.assign(**{name: key + (rng.random(len(key)) < 0.2) for name in plan.examiners})
    for measure in plan.measures:
        values = rng.integers(0, 1 + (measure.top_score or 5), len(rows))
        sheet[measure.name] = np.where(rows[measure.name], values, np.nan)
    return sheet


def pages(plan):
    return [page.extract_text() for page in PdfReader(io.BytesIO(plan_file(plan, "pdf"))).pages]


@pytest.mark.parametrize("name", PLANS)
def test_a_filled_sheet_reads_back_unasked_and_is_no_longer_blank(name, tmp_path):
    plan, file = PLANS[name](), tmp_path / "day.csv"
    file.write_bytes(plan_file(plan, "csv"))
    assert is_blank_plan(file)
    file.write_bytes(plan_file(plan, "csv").rstrip(b"\n") + b"1\n")
    assert not is_blank_plan(file)
    study = read(to_csv(filled(plan)))
    assert (set(study.examiners), study.standard) == (set(plan.examiners), plan.standard)
    assert (study.has_key, study.numbering) == (plan.design == "class", plan.numbering)
    for measure in plan.measures:
        assert len(study.of(measure.name).readings) == plan.rows()[measure.name].sum()


@pytest.mark.parametrize("name", ["pairs", "class"])
def test_a_filled_workbook_reads_as_the_csv_does(name, tmp_path):
    plan, file = PLANS[name](), tmp_path / "day.xlsx"
    file.write_bytes(plan_file(plan, "xlsx"))
    assert is_blank_plan(file)
    book, values = openpyxl.load_workbook(file), filled(plan)
    for cells, row in zip(book.active.iter_rows(min_row=2), values.itertuples(index=False), strict=True):
        for cell, value in zip(cells, row, strict=True):
            if cell.value is None and not np.isnan(value):
                cell.value = value
    book.save(file)
    digests = [
        [each.digest for each in study.chart.values()]
        for study in (read(file.read_bytes(), file.name), read(to_csv(values)))
    ]
    assert digests[0] == digests[1]


def test_the_workbook_checks_each_measure_and_shades_all_but_one_cell_of_a_tooth():
    plan = plan_day(1, ["S", "A"], "S", measures=["depth", "recession", "attachment", "plaque", "furcation"])
    sheet = openpyxl.load_workbook(io.BytesIO(plan_file(plan, "xlsx"))).active
    assert [cell.value for cell in sheet[1]] == [*LONG, "depth", "recession", "plaque", "furcation"]
    rules = sheet.data_validations.dataValidation
    limits = [(rule.formula1, rule.formula2) for rule in rules]
    assert limits == [("0", "15"), ("-10", "15"), ("0", "1"), ("0", "3")]
    assert "Positive where the margin has receded" in rules[1].prompt
    assert sum(cell.fill.fill_type is None for cell in sheet["I"][1:]) == 2 * 8


def test_attachment_is_written_down_only_without_recession():
    def columns(*measures):
        return list(plan_class(["Ana"], measures=measures).blank_sheet().columns[len(LONG) :])

    assert columns("depth", "attachment") == ["depth", "attachment"]
    assert columns("attachment", "recession") == ["depth", "recession"]


def test_the_simulator_follows_the_planners_sheets():
    study = simulate(Scenario(3, design="everyone"), seed=4)
    plan = plan_day(3, study.examiners, "S", 4, design="everyone")
    assert set(plan.rows()[LONG].itertuples(index=False)) == set(study.readings[LONG].itertuples(index=False))
    assert "up to 5 times" in plan.caution and not PLANS["pairs"]().caution


def test_each_student_has_a_page_that_names_nobody_else_nor_the_key():
    names = ["Ana Li", "Bo Berg", NASTY[2]]
    _, key, *own = pages(plan_class(names))
    assert "Answer key" in key and not any(name in key for name in names)
    assert [[name for name in names if name[:10] in page] for page in own] == [[name] for name in names]
    assert not any("key" in page.lower() for page in own)


@pytest.mark.parametrize("measures", [EVERYTHING[:2], EVERYTHING])
def test_every_page_of_a_chart_says_whose_it_is_and_how_to_record(measures):
    trainer, *sheets = pages(plan_day(1, ["S", "A"], "S", design="everyone", measures=measures))
    assert "tire the patient" in trainer and sum(page.count("Replicate") for page in sheets) == 10
    for page in sheets:
        assert page.startswith("Examiner") and "Positive where the margin has receded" in page
        assert ("Bleeding: 1 for yes and 0 for no" in page) == ("bleeding" in measures)


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        ((["Ana", "key"],), "would be read back as the key"),
        ((["S", "Ana"],), "would be read back as the key"),
        ((["Ana", "ana"],), "same name"),
        (([],), "at least one student"),
        ((["Ana"], ["16", "19"]), "no permanent tooth '19'"),
        ((["Ana"], ["16", "16"]), "16 came twice"),
        ((["Ana"], ["11"], 1, "fdi", ["furcation"]), "Add a molar"),
        ((["Ana"], (), 1, "fdi", []), "at least one measure"),
    ],
)
def test_a_class_that_cannot_be_planned_is_refused(arguments, complaint):
    with pytest.raises(InputError, match=complaint):
        plan_class(*arguments)


def test_only_a_small_teams_depths_are_a_start_for_planning():
    chart = simulate(Scenario(1, measures=("recession",)))
    assert not unfit_for_planning(chart) and "of recession" in unfit_for_planning(chart.of("recession"))
    assert "answer key" in unfit_for_planning(simulate(class_scenario(2)))
    crowd = Scenario(1, [Examiner(name) for name in "SABCDEFGH"])
    assert "too many" in unfit_for_planning(simulate(replace(crowd, design="everyone")))
