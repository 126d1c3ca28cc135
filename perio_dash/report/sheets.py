"""A day's plan as files: a sheet to fill in, and recording sheets to print."""

import io

from perio_dash.report.render import typeset
from perio_dash.spreadsheets import add_sheet, new_workbook, to_csv
from perio_dash.study.teeth import QUADRANTS, SITES, tooth_label
from perio_dash.training.day_plan import DayPlan

SHEET_FORMATS = ("xlsx", "csv", "pdf")


def _workbook(plan: DayPlan) -> bytes:
    target, table = io.BytesIO(), plan.blank_sheet()
    with new_workbook(target) as book:
        sheet, depth = add_sheet(book, "Readings", table), len(table.columns) - 1
        sheet.autofilter(0, 0, len(table), depth)
        rule = {
            "validate": "decimal",
            "criteria": "between",
            "minimum": 0,
            "maximum": 15,
            "error_type": "warning",
        }
        sheet.data_validation(
            1, depth, len(table), depth, {**rule, "error_message": "Depths usually run from 0 to 15 mm."}
        )
    return target.getvalue()


def _printable(plan: DayPlan) -> bytes:
    """The trainer's schedule, then each examiner's own sheets, which have no room for another's readings."""
    sheets = [
        {
            "examiner": name,
            "quadrants": [
                {
                    "subject": row["subject"],
                    "quadrant": f"{QUADRANTS[row['quadrant']]} (quadrant {row['quadrant']})",
                    "replicate": row["replicate"],
                    "teeth": [
                        tooth_label(10 * row["quadrant"] + tooth, plan.numbering) for tooth in range(1, 8)
                    ],
                }
                for row in turns.to_dict("records")
            ],
        }
        # Second readings go on other sheets than first ones, so that nobody sees their own either.
        for (name, _), turns in plan.turns().groupby(["examiner", "replicate"])
    ]
    schedule = [
        [
            subject,
            *(f"{first}, then {second}" for first, second in zip(own["first"], own["second"], strict=True)),
        ]
        for subject, own in plan.quadrants.groupby("subject")
    ]
    about = (
        f"Standard examiner: {plan.standard}. Teeth in {'FDI' if plan.numbering == 'fdi' else 'Universal'} "
        f"numbering. Seed {plan.seed}."
    )
    return typeset(
        "sheets.typ",
        {
            "about": about,
            "quadrants": list(QUADRANTS.values()),
            "schedule": schedule,
            "sites": SITES,
            "sheets": sheets,
        },
    )


def plan_file(plan: DayPlan, form: str) -> bytes:
    """The plan in one of SHEET_FORMATS."""
    return (
        to_csv(plan.blank_sheet())
        if form == "csv"
        else _workbook(plan)
        if form == "xlsx"
        else _printable(plan)
    )
