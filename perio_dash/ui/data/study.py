"""Simulating a study, and looking at the open one."""

from dataclasses import replace

import streamlit as st

from perio_dash.charts.agreement import reading_histogram
from perio_dash.report.tables import Shown
from perio_dash.report.wording import protocol_words
from perio_dash.simulation.simulator import simulate
from perio_dash.storage.project import Project
from perio_dash.study.scenario import Scenario
from perio_dash.study.teeth import possible_numberings
from perio_dash.ui import widgets
from perio_dash.ui.data.loading import NUMBERING_NAMES, depth_shares, scale_controls
from perio_dash.ui.gates import change_study
from perio_dash.ui.help import HELP
from perio_dash.ui.planning.scenario_editor import scenario_editor, set_scenario
from perio_dash.ui.session import open_project, session
from perio_dash.ui.widgets import bound, md, without_flags
from perio_dash.ui.workspace import Workspace

SHOWN_READINGS = 5000


def simulator() -> None:
    """Make a study whose truth is known."""
    st.markdown(
        "A simulated study carries its truth, and the results show it beside the estimates. These "
        "settings start as the paper's."
    )
    kept = session().scenarios
    work = session().work
    mouths = None
    if work and work.study.truth is None:
        wanted = st.checkbox(
            f"Take the true depths from the mouths of {md(work.study.name)}",
            not work.study.has_repeats,
            help=HELP["mouths"],
        )
        mouths = work.study if wanted else None
    scenario = scenario_editor("simulate")

    def change(**changes: object) -> None:
        kept["simulate"] = replace(kept["simulate"], **changes)  # type: ignore[arg-type]

    with st.expander("Missing teeth, rounding and seed"):
        bound(
            st.slider,
            "Missing teeth (%)",
            round(100 * scenario.missing_teeth),
            lambda v: change(missing_teeth=v / 100),
            min_value=0,
            max_value=90,
            help=HELP["missing_teeth"],
        )
        scale_controls(scenario.scale, lambda scale: change(scale=scale), "simulate")
        seed = st.number_input(
            "Seed", 0, value=1, key="simulate seed", persist_state="session", help=HELP["seed"]
        )
    with st.container(horizontal=True):
        if st.button("Simulate and analyse", type="primary"):
            open_project(Project(simulate(scenario, seed=seed, mouths=mouths)), analyse=True)
            st.switch_page("pages/cards.py")
        st.button("Reset to the paper's", on_click=set_scenario, args=("simulate", Scenario()))


def open_study(work: Workspace) -> None:
    """The study's size, notes, depths and readings."""
    study = work.study
    widgets.lead(f"{study.name}: {study.describe()}; depths {protocol_words(study)}.")
    if study.notes:
        st.info("\n".join(f"- {md(without_flags(note))}" for note in study.notes))
    left, right = st.columns(2)
    bound(
        left.selectbox,
        "Standard examiner",
        study.standard,
        lambda v: change_study(work, standard=v),
        "open standard",
        options=study.examiners,
        index=None,
        help=HELP["standard"],
    )
    if (
        len(systems := work.memo("numberings", lambda: possible_numberings(set(study.sites["tooth"])))) > 1
        and study.truth is None
    ):
        bound(
            right.selectbox,
            "Tooth numbering",
            study.numbering,
            lambda v: change_study(work, numbering=v),
            "open numbering",
            options=systems,
            index=None,
            format_func=NUMBERING_NAMES.get,
            help=HELP["numbering"],
        )
    widgets.chart(lambda: reading_histogram(depth_shares(study), work.colours), "depths")
    cut = []
    if len(study.readings) > SHOWN_READINGS:
        cut.append(f"The first {SHOWN_READINGS:,} readings are shown; the download has all.")
    widgets.table(
        lambda: Shown(study.readings.head(SHOWN_READINGS), study.readings, cut), "readings", "readings"
    )
    widgets.link("cards", "See who is ready")
