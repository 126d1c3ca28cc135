"""A day's plan as files, and how to know one that nobody has filled in."""

import io
import re
import zipfile
from pathlib import Path
from typing import Any

import numpy as np

from perio_dash.errors import InputError
from perio_dash.report.printed_sheets import how_to_record, printable
from perio_dash.spreadsheets import add_sheet, new_workbook, to_csv
from perio_dash.study.measures import DEPTH, MEASURES, Measure
from perio_dash.study.reading.files.sheets import load, sheets_of
from perio_dash.study.scale import Scale
from perio_dash.study.schedule import KEY, TYPODONT
from perio_dash.study.study import PLACE
from perio_dash.study.teeth import SITES
from perio_dash.training.day_plan import LONG, DayPlan

SHEET_FORMATS = ("xlsx", "csv", "pdf")
OUR_SUBJECTS = re.compile(rf"P\d+|{TYPODONT}( \d+)?")
UNUSED, KEY_COLOUR = "#D9D9D9", "#FFF2CC"


def _rule(measure: Measure) -> dict[str, Any]:
    """It only warns, since a clinic may use a longer scale. Beside a cell, it says what belongs there."""
    scale = measure.scale(Scale())
    usual = f"{scale.minimum:g} to {scale.maximum:g}{' mm' if measure.in_mm else ''}"
    rule = {
        "validate": "decimal" if measure.in_mm else "integer",
        "criteria": "between",
        "minimum": int(scale.minimum),
        "maximum": int(scale.maximum),
        "error_type": "warning",
    }
    if measure == DEPTH:
        return {**rule, "error_message": f"Depths usually run from {usual}."}
    return {
        **rule,
        "error_message": f"{measure.label} usually runs from {usual}.",
        "input_message": how_to_record(measure),
    }


def _by_measure(book: Any, sheet: Any, plan: DayPlan) -> None:
    """Cells that get no value are shaded."""
    rows, shaded = plan.rows(), book.add_format({"bg_color": UNUSED})
    sheet.autofilter(0, 0, len(rows), len(rows.columns) - 1)
    for column, measure in enumerate(plan.measures, len(LONG)):
        sheet.data_validation(1, column, len(rows), column, _rule(measure))
        for row in np.flatnonzero(~rows[measure.name]).tolist():
            sheet.write_blank(row + 1, column, None, shaded)


def _by_student(book: Any, sheet: Any, rows: int, columns: int) -> None:
    """The sites and the key stay in view, and a line under each tooth keeps the typist's place."""
    key = len(PLACE)
    sheet.freeze_panes(1, key + 1)
    sheet.data_validation(1, key, rows, columns - 1, _rule(DEPTH))
    for row in range(1, rows + 1):
        line = {"bottom": 1} if row % len(SITES) == 0 else {}
        sheet.set_row(row, None, book.add_format(line))
        sheet.write_blank(row, key, None, book.add_format({"bg_color": KEY_COLOUR, **line}))
    sheet.set_selection(1, key, 1, key)


def _workbook(plan: DayPlan) -> bytes:
    target = io.BytesIO()
    table = plan.blank_sheet()
    with new_workbook(target) as book:
        sheet = add_sheet(book, "Readings", table)
        if plan.has_student_columns:
            _by_student(book, sheet, *table.shape)
        else:
            _by_measure(book, sheet, plan)
    return target.getvalue()


def plan_file(plan: DayPlan, form: str) -> bytes:
    """The plan in one of SHEET_FORMATS."""
    if form == "csv":
        return to_csv(plan.blank_sheet())
    return _workbook(plan) if form == "xlsx" else printable(plan)


def _is_untouched_printable(content: bytes) -> bool:
    """A scan has not our title, and writing on a PDF adds annotations or a second ending."""
    ours = b"/Title(Calibration day)" in content and b"/Creator(Typst" in content
    return ours and content.count(b"%%EOF") == 1 and b"/Annot" not in content


def _has_more_than_cells(content: bytes) -> bool:
    """Whether a workbook has comments, pictures or formulas, which the cells' values do not show."""
    if not zipfile.is_zipfile(io.BytesIO(content)):
        return False
    with zipfile.ZipFile(io.BytesIO(content)) as book:
        names = book.namelist()
        if any("comment" in name.lower() or "drawing" in name for name in names):
            return True
        return any(
            re.search(rb"<f[ >]", book.read(name)) for name in names if name.startswith("xl/worksheets/")
        )


def _is_blank_row(row: list[str], by_measure: bool) -> bool:
    subject, tooth, site, *values = row
    if by_measure:
        _, replicate, *values = values
        if replicate not in ("1", "2"):
            return False
    return (
        bool(OUR_SUBJECTS.fullmatch(subject)) and tooth.isdigit() and site in (*SITES, "") and not any(values)
    )


def is_blank_plan(path: Path) -> bool:
    """Whether a file is empty, or surely a `plan_file` that nobody has filled in. In doubt it is not."""
    try:
        source = load(path)
        if source.data.startswith(b"%PDF"):
            return _is_untouched_printable(source.data)
        if not source.data.strip():
            return True
        sheets = sheets_of([source])
    except InputError:
        return False
    if len(sheets) > 1 or _has_more_than_cells(source.data):
        return False
    cells = sheets[0].cells
    header, *rows = cells[:, (cells != "").any(axis=0)].tolist()
    by_measure = header[: len(LONG)] == LONG and set(header[len(LONG) :]) <= MEASURES.keys()
    by_student = header[: len(PLACE) + 1] == [*PLACE, KEY]
    return (by_measure or by_student) and all(_is_blank_row(row, by_measure) for row in rows)
