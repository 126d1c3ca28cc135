"""A day's plan to print: the trainer's page, then each examiner's own recording sheets."""

import math
from collections.abc import Iterator
from typing import Any

import pandas as pd

from perio_dash.report.render import typeset
from perio_dash.study.measures import ATTACHMENT, DEPTH, RECESSION, Measure
from perio_dash.study.scenario import CLASS, EVERYONE, PAIRS
from perio_dash.study.schedule import numbered_students
from perio_dash.study.teeth import QUADRANTS, SITES, tooth_label
from perio_dash.training.day_plan import DayPlan, is_scored
from perio_dash.words import listed

MOST_TEETH_DOWN, MOST_TEETH_ACROSS = 8, 7  # in one table: of one measure, and of several
ROWS_A_PAGE = 33  # of a chart of several measures, which also takes half a row to explain each
RULES = {
    PAIRS: "Each quadrant is probed twice and no more. Hand each examiner their own sheets, and let nobody "
    "see an earlier reading. Afterwards, type the {} into the workbook or CSV of the same seed.",
    EVERYONE: "Everyone probes each whole mouth, and some then repeat one quadrant. Hand each examiner their "
    "own sheets, and let nobody see an earlier reading. Afterwards, type the {} into the workbook or CSV of "
    "the same seed.",
    CLASS: "Print on one side. Write the typodont's known values on the answer key, which comes next, and "
    "keep it from the students. Hand each student their own sheet. Afterwards, type the key and the {} into "
    "the workbook or CSV.",
}
IN_MILLIMETRES = {
    DEPTH: "in millimetres.",
    RECESSION: "to the nearest millimetre. Positive where the margin has receded from the cemento-enamel "
    "junction, 0 at it, and negative where it covers it.",
    ATTACHMENT: "in millimetres, from the cemento-enamel junction to the base of the pocket.",
}


def how_to_record(measure: Measure) -> str:
    """A measure's unit and sign, or its scale."""
    if measure.in_mm:
        return f"{measure.label}: {IN_MILLIMETRES[measure]}"
    scale = "1 for yes and 0 for no" if measure.top_score == 1 else f"a grade from 0 to {measure.top_score}"
    return f"{measure.label}: {scale}{', once a tooth' if measure.by_tooth else ''}."


def _instructions(plan: DayPlan) -> list[str]:
    if plan.measures == (DEPTH,):
        return ["Write each depth in millimetres. Leave a missing tooth blank."]
    return [*map(how_to_record, plan.measures), "Write every 0, since a blank means not examined."]


def _is_chart(plan: DayPlan) -> bool:
    """Whether the teeth run across, over a row for each measure."""
    return len(plan.measures) > 1 or plan.measures[0].by_tooth


def _teeth(plan: DayPlan, teeth: list[int]) -> list[dict[str, Any]]:
    return [
        {
            "label": tooth_label(fdi, plan.numbering),
            "scored": [is_scored(measure, fdi) for measure in plan.measures if measure.by_tooth],
        }
        for fdi in teeth
    ]


def _tables(plan: DayPlan, turns: pd.DataFrame) -> Iterator[dict[str, Any]]:
    """One for each of an examiner's quadrants, or for a few teeth of a typodont."""
    if plan.design == CLASS:
        parts = math.ceil(len(plan.teeth) / (MOST_TEETH_ACROSS if _is_chart(plan) else MOST_TEETH_DOWN))
        size = math.ceil(len(plan.teeth) / parts)
        for subject in plan.subjects:
            for start in range(0, len(plan.teeth), size):
                teeth = _teeth(plan, list(plan.teeth[start : start + size]))
                yield {"subject": subject, "where": "", "turn": "", "teeth": teeth}
        return
    for row in turns.to_dict("records"):
        yield {
            "subject": f"Subject {row['subject']}",
            "where": f", {QUADRANTS[row['quadrant']]} (quadrant {row['quadrant']})",
            "turn": f"Replicate {row['replicate']}",
            "teeth": _teeth(plan, [fdi for fdi in plan.teeth if fdi // 10 == row["quadrant"]]),
        }


def _tables_a_page(plan: DayPlan) -> int:
    if not _is_chart(plan):
        return 4
    by_tooth = sum(measure.by_tooth for measure in plan.measures)
    rows = 4 + 2 * (len(plan.measures) - by_tooth) + by_tooth  # with its title and headings
    return max(1, min(4, (ROWS_A_PAGE - len(plan.measures) // 2) // rows))


def _is_numbered(plan: DayPlan) -> bool:
    """Whether it is for a class whose sheets have numbers in place of names."""
    return plan.design == CLASS and plan.examiners[1:] == numbered_students(len(plan.examiners) - 1)


def _title(plan: DayPlan, name: str, replicate: int) -> str:
    if plan.design == CLASS:
        return "Answer key: for the teacher only" if name == plan.standard else name
    return f"Examiner {name}: {'first' if replicate == 1 else 'second'} readings"


def _pages(plan: DayPlan) -> Iterator[dict[str, Any]]:
    """Second readings go on other pages than first ones, so that nobody sees their own either."""
    size, numbered = _tables_a_page(plan), _is_numbered(plan)
    for _, turns in plan.turns.groupby(["examiner", "replicate"], sort=plan.design != CLASS):
        name, tables = turns["examiner"].iloc[0], list(_tables(plan, turns))
        for start in range(0, len(tables), size):
            yield {
                "title": _title(plan, name, turns["replicate"].iloc[0]),
                "asks_name": numbered and name != plan.standard,
                "tables": tables[start : start + size],
            }


def _trainers_page(plan: DayPlan) -> dict[str, Any]:
    numbering = f"Teeth in {'FDI' if plan.numbering == 'fdi' else 'Universal'} numbering"
    rules = RULES[plan.design].format("depths" if plan.measures == (DEPTH,) else "readings")
    if plan.design == CLASS:
        teeth = listed(tooth_label(fdi, plan.numbering) for fdi in plan.teeth)
        title, about = "A class on a typodont: the teacher's page", f"{numbering}: {teeth}."
        to_fill = ["Name", "Sheet handed in"] if _is_numbered(plan) else ["Sheet handed in"]
        table = pd.DataFrame({"Student": plan.examiners[1:], **dict.fromkeys(to_fill, "")})
    else:
        title, table = "Calibration day: the trainer's schedule", plan.order()
        about = f"Standard examiner: {plan.standard}. {numbering}. Seed {plan.seed}."
    cautions = [plan.caution, *(measure.caution for measure in plan.measures if plan.design != CLASS)]
    return {
        "title": title,
        "paragraphs": [f"{about} {rules}", *filter(None, cautions)],
        "header": list(table.columns),
        "rows": table.to_numpy().tolist(),
    }


def printable(plan: DayPlan) -> bytes:
    """A PDF in which no examiner's sheet has room for another's readings."""
    return typeset(
        "sheets.typ",
        {
            "trainer": _trainers_page(plan),
            "instructions": _instructions(plan),
            "is_chart": _is_chart(plan),
            "sites": SITES,
            "by_site": [measure.label for measure in plan.measures if not measure.by_tooth],
            "by_tooth": [measure.label for measure in plan.measures if measure.by_tooth],
            "pages": list(_pages(plan)),
        },
    )
