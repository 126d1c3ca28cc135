"""The day's schedule and its sheets."""

from functools import partial

import streamlit as st

from perio_dash.report.sheets import plan_file
from perio_dash.report.tables import Shown
from perio_dash.study.study import usual_standard
from perio_dash.study.teeth import NUMBERINGS, QUADRANTS
from perio_dash.training.day_plan import plan_day
from perio_dash.ui import widgets
from perio_dash.ui.data.loading import NUMBERING_NAMES
from perio_dash.ui.help import HELP

FILES = {"pdf": "Recording sheets to print", "xlsx": "Workbook to fill in", "csv": "CSV to fill in"}


def day_schedule() -> None:
    """Who probes which quadrant, and the files to take to the clinic."""
    left, right = st.columns([2, 1])
    text = left.text_input("Examiners", "S, A, B, C", key="team", persist_state="session", help=HELP["team"])
    names = [name.strip() for name in text.split(",") if name.strip()]
    first = names.index(usual_standard(names) or names[0]) if names else None
    standard = right.selectbox(
        "Standard examiner",
        names,
        first,
        key=f"plan standard {text}",
        persist_state="session",
        help=HELP["standard"],
    )
    left, middle, right = st.columns(3)
    subjects = left.number_input(
        "Subjects", 1, 300, 9, key="plan subjects", persist_state="session", help=HELP["subjects"]
    )
    numbering = middle.selectbox(
        "Tooth numbering",
        NUMBERINGS,
        format_func=NUMBERING_NAMES.__getitem__,
        key="plan numbering",
        persist_state="session",
        help=HELP["numbering"],
    )
    seed = right.number_input("Seed", 0, value=1, key="plan seed", persist_state="session", help=HELP["seed"])
    plan = plan_day(subjects, names, standard or "", seed, numbering)
    widgets.lead(
        f"{168 * subjects:,} sites, each probed twice. Print the sheets, type the depths into the "
        "workbook afterwards, and load it on the Data page."
    )
    if subjects < 4:
        st.warning(
            "With fewer than 4 subjects, intervals are very wide. The next tab shows what more would gain."
        )
    with st.container(horizontal=True):
        for form, label in FILES.items():
            widgets.download(
                label,
                partial(plan_file, plan, form),
                f"calibration day.{form}",
                type="primary" if form == "pdf" else "secondary",
            )
    turns = plan.quadrants.assign(pair=plan.quadrants["first"] + ", then " + plan.quadrants["second"])
    wide = (
        turns.pivot(index="subject", columns="quadrant", values="pair")
        .rename(columns=QUADRANTS)
        .reset_index()
    )
    note = (
        "Pairs are balanced over arches, sides and who probes first. Each examiner's printed sheets hold "
        "their own readings only."
    )
    widgets.table(lambda: Shown(wide.rename(columns=str.capitalize), plan.quadrants, [note]), "schedule")
    widgets.link("data", "Load the filled-in workbook", view="load")
