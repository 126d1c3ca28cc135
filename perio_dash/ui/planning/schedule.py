"""The day's schedule and its sheets."""

import re
from functools import partial
from typing import Any

import streamlit as st

from perio_dash.limits import Limits
from perio_dash.report.sheets import plan_file
from perio_dash.report.tables import Shown
from perio_dash.simulation.teams import USUAL_CLASS
from perio_dash.study.measures import DEPTH
from perio_dash.study.scenario import CLASS, EVERYONE, MOST_EXAMINERS, PAIRS
from perio_dash.study.schedule import TYPODONT_TEETH, numbered_students
from perio_dash.study.study import usual_standard
from perio_dash.study.teeth import NUMBERINGS, tooth_label
from perio_dash.training.day_plan import DayPlan, plan_class, plan_day
from perio_dash.ui import widgets
from perio_dash.ui.data.loading import NUMBERING_NAMES
from perio_dash.ui.downloads import download
from perio_dash.ui.fields import bound, kept_number, kept_text
from perio_dash.ui.help import HELP
from perio_dash.ui.planning.design import planned_design
from perio_dash.ui.session import session

FILES = {"pdf": "Recording sheets to print", "xlsx": "Workbook to fill in", "csv": "CSV to fill in"}
BALANCE = {
    PAIRS: "Pairs are balanced over arches, sides and who probes first.",
    EVERYONE: "Each examiner takes each place in the order about equally often. The repeats show how well "
    "they agree with themselves.",
}


def _numbering(column: Any) -> str:
    return str(
        column.selectbox(
            "Tooth numbering",
            NUMBERINGS,
            format_func=NUMBERING_NAMES.__getitem__,
            key="plan numbering",
            persist_state="session",
            help=HELP["numbering"],
        )
    )


def _standard(column: Any, names: list[str]) -> str | None:
    """Whoever is shown stays the standard while they are listed."""
    kept, key = session().entered, "plan standard"
    chosen = kept.get(key)
    standard = chosen if chosen in names else usual_standard(names) or next(iter(names), None)
    choose = partial(kept.__setitem__, key)
    choose(standard or chosen)
    bound(column.selectbox, "Standard examiner", standard, choose, key, options=names, help=HELP["standard"])
    if chosen and standard and chosen != standard:
        st.warning(widgets.md(f"{chosen} is no longer among the examiners, so {standard} is the standard."))
    return standard


def _day(design: str, measures: list[str]) -> DayPlan:
    left, right = st.columns([2, 1])
    text = kept_text(left, "Examiners", "S, A, B, C", "team", help=HELP["team"])
    names = [name.strip() for name in text.split(",") if name.strip()]
    standard = _standard(right, names)
    left, middle, right = st.columns(3)
    subjects = kept_number(left, "Subjects", 9, "plan subjects", Limits(1, 300), help=HELP["subjects"])
    numbering = _numbering(middle)
    seed = kept_number(right, "Seed", 1, "plan seed", Limits(0), help=HELP["seed"])
    return plan_day(subjects, names, standard or "", seed, numbering, design, measures)


def _class(measures: list[str]) -> DayPlan:
    left, right = st.columns([1, 2])
    text = right.text_area(
        "Or their names", height=68, key="plan names", persist_state="session", help=HELP["student_names"]
    )
    names = [name for name in text.split("\n" if "\n" in text.strip() else ",") if name.strip()]
    students = kept_number(
        left,
        "Students",
        USUAL_CLASS,
        "plan students",
        Limits(1, MOST_EXAMINERS - 1),
        disabled=bool(names),
        help=HELP["students"],
    )
    left, right = st.columns([1, 2])
    numbering = _numbering(left)
    teeth = right.text_input(
        "Teeth",
        placeholder=", ".join(tooth_label(int(fdi), numbering) for fdi in TYPODONT_TEETH),
        key="plan teeth",
        persist_state="session",
        help=HELP["teeth"],
    )
    return plan_class(
        names or numbered_students(students), re.findall(r"[^\s,;]+", teeth), 1, numbering, measures
    )


def day_schedule() -> None:
    """Who probes what, and the files to take to the clinic."""
    design, measures = planned_design()
    plan = _class(measures) if design == CLASS else _day(design, measures)
    typed = "depths" if plan.measures == (DEPTH,) else "readings"
    widgets.lead(
        f"{plan.describe()}. Print the sheets, type the {'key and the ' if design == CLASS else ''}{typed} "
        "into the workbook afterwards, and load it on the Data page."
    )
    if design != CLASS and len(plan.subjects) < 4:
        more = " The next tab shows what more would gain." if design == PAIRS else ""
        st.warning(f"With fewer than 4 subjects, intervals are very wide.{more}")
    if plan.caution:
        st.warning(plan.caution)
    with st.container(horizontal=True):
        for form, label in FILES.items():
            download(
                label,
                partial(plan_file, plan, form),
                f"{'class' if design == CLASS else 'calibration day'}.{form}",
                type="primary" if form == "pdf" else "secondary",
            )
    widgets.warn_of_fonts([*plan.examiners, *plan.subjects])
    if design == CLASS:
        st.caption(
            "Each student has a sheet of their own, and the answer key has another. The workbook holds the "
            "key, so keep it from the students."
        )
    else:
        note = f"{BALANCE[design]} Each examiner's printed sheets hold their own readings only."
        widgets.table(
            lambda: Shown(plan.order().rename(columns=str.capitalize), plan.schedule(), [note]), "schedule"
        )
    widgets.link("data", "Load the filled-in workbook", view="load")
