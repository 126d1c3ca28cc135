"""Who passed, the mark, and the feedback for every student."""

from typing import Any

import pandas as pd
import streamlit as st

from perio_dash.analysis.verdicts import all_cards, is_fitted, judged_measures, unfitted
from perio_dash.report.class_tables import (
    WHY_THEY_DIFFER,
    grade_notes,
    graded,
    percent_heading,
    percent_words,
)
from perio_dash.report.feedback import Cards, feedback_zip, grade_workbook
from perio_dash.report.fonts import names_in
from perio_dash.report.render import FORMATS
from perio_dash.training.cards import NOT_YET, READY
from perio_dash.training.grades import INCOMPLETE, NOT_PASSED, PASSED, Grades, all_grades
from perio_dash.training.marks import OUR_MARKS
from perio_dash.ui import gates, widgets
from perio_dash.ui.downloads import download
from perio_dash.ui.fields import number
from perio_dash.ui.help import HELP
from perio_dash.ui.widgets import MOST_ROWS, ROW_HEIGHT, md
from perio_dash.ui.workspace import Workspace

GOOD, BAD, OPEN = "#2e9e6b38", "#e0600e45", "#8a8f9830"
WIDTHS = {"percent": 125, "result": 95, "verdict": 105, "blank": 55, "exact": 80, "findings": 360}  # pixels
TINTS = {PASSED: GOOD, READY: GOOD, NOT_PASSED: BAD, NOT_YET: BAD, INCOMPLETE: OPEN}


def grades_for(work: Workspace) -> Grades:
    """The grades for the workspace's measure; without a key, say how to get one and stop."""
    whole, measure = work.whole, work.study.measure
    if not whole.study.has_key:
        st.info("This study has no answer key. Load a class's readings with one, or say who the key is.")
        widgets.link("data", "Go to the data")
        st.stop()
    marks = whole.project.marks
    made = whole.memo(("grades", repr(marks)), lambda: all_grades(whole.study, marks))
    if measure.name not in made:
        st.info(
            f"Grades for {measure.noun} take both the key's values and the students'. Add what is missing."
        )
        st.stop()
    return made[measure.name]


def cards_for(work: Workspace) -> Cards:
    """The cards of the measures that are scores or have their fits."""
    project = work.whole.project
    fits = tuple(fit.key for own in judged_measures(project) if (fit := own.current()))
    with st.spinner("Working out the long-run verdicts"):
        return work.whole.memo(("class cards", fits, repr(project.marks)), lambda: all_cards(project))


def _controls(work: Workspace, grades: Grades, cards: Cards) -> None:
    measure, project = grades.study.measure, work.whole.project

    def set_mark(mark: float) -> None:
        marks = work.project.marks
        changed = {**marks.of(measure).by_name, f"standard.{grades.index}": mark}
        work.change(marks=marks.with_only(changed, measure.name))

    with st.container(horizontal=True, vertical_alignment="bottom"):
        number(
            st,
            "Pass mark (%)",
            grades.mark,
            OUR_MARKS.of(measure).standard.get(grades.index, grades.mark),
            set_mark,
            f"class mark {measure.name}",
            step=1.0,
            format="%g",
            width=150,
            help=HELP["class_mark"],
        )
        download(
            "Feedback for every student",
            lambda: feedback_zip(project.study, project.marks, cards),
            "class feedback.zip",
            mime="application/zip",
            type="primary",
            help=HELP["feedback"],
        )
        download(
            "Grade list",
            lambda: grade_workbook(project.study, project.marks, cards),
            "grades.xlsx",
            mime=FORMATS["xlsx"],
        )
    widgets.warn_of_fonts(names_in(project.study))


def _tint(word: Any) -> str:
    return f"background-color: {TINTS[word.lower()]}" if word.lower() in TINTS else ""


def _table(grades: Grades, cards: Cards) -> None:
    """Numbers stay numbers, so that a click on a heading sorts them as such."""
    table = graded(grades, cards.get(grades.study.measure.name, ()))
    headings = {"student": "Student", "percent": percent_heading(grades), "result": "Grade"}
    headings |= {"verdict": "Long run", "blank": "Blank", "exact": "Exact (%)", "findings": "Findings"}
    needless = {"blank": not table["blank"].any(), "exact": grades.index == "exact"}
    table = table[[name for name in headings if name in table and not needless.get(name)]]
    words = [name for name in ("result", "verdict") if name in table]
    table = table.assign(**{name: table[name].str.capitalize() for name in words})
    forms: dict[Any, Any] = {"percent": lambda percent: percent_words(grades, percent), "exact": "{:.0f}"}
    st.dataframe(
        table.style.format(forms, na_rep="–").map(_tint, subset=pd.Index(words)),
        column_config={
            name: st.column_config.Column(heading, width=WIDTHS.get(name))
            for name, heading in headings.items()
        },
        hide_index=True,
        row_height=ROW_HEIGHT,
        height=ROW_HEIGHT * min(len(table), MOST_ROWS - 4) + 38,
    )


def who_passed(work: Workspace, grades: Grades) -> Cards:
    """The answer, which waits for no fit; then the table, with any long-run verdicts."""
    widgets.lead(grades.headline)
    if grades.key_warning:
        st.warning(md(grades.key_warning))
    cards, project = cards_for(work), work.whole.project
    _controls(work, grades, cards)
    _table(grades, cards)
    notes = ["Click a heading to sort.", *grade_notes(grades)]
    if grades.study.measure.name in cards:
        notes.insert(0, WHY_THEY_DIFFER)
    if project.study.truth is not None:
        notes.append("Simulated data.")
    st.caption(md(" ".join(notes)))
    if not is_fitted(project):
        gates.task_button(work.whole, unfitted(project), "Add the long-run verdicts")
    return cards
