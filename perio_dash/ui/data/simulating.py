"""Simulating a study."""

import streamlit as st

from perio_dash.limits import Limits
from perio_dash.simulation.simulator import simulate
from perio_dash.storage.project import Project
from perio_dash.study.measures import DEPTH
from perio_dash.study.scenario import CLASS, Scenario
from perio_dash.study.study import Study
from perio_dash.ui.data.loading import scale_controls
from perio_dash.ui.fields import bound, forget_refusals, go_button, kept_number
from perio_dash.ui.gates import first_page
from perio_dash.ui.help import HELP
from perio_dash.ui.planning.design import simulated_design
from perio_dash.ui.planning.scenario_editor import editor, scenario_editor
from perio_dash.ui.session import open_project, session
from perio_dash.ui.widgets import md

KEY, SEED, MOUTHS = "simulate", "simulate seed", "simulate on mouths"


def _mouths() -> Study | None:
    """The open study, if its mouths are to give the true depths."""
    own = session()
    if own.work is None or own.work.study.truth is not None or DEPTH.name not in own.work.study.chart:
        return None
    study, key = own.work.study, f"{MOUTHS} {own.work.id}"
    wanted = own.entered.get(key, not study.has_repeats)
    label = f"Take the true depths from the mouths of {md(study.name)}"
    bound(st.checkbox, label, wanted, lambda v: own.entered.update({key: v}), key, help=HELP["mouths"])
    return study if wanted else None


def _reset() -> None:
    """Every control of the page."""
    own, edited = session(), editor(KEY)
    edited.replace(Scenario())
    edited.waiting = None
    own.entered.pop(SEED, None)
    if own.work:
        own.entered[f"{MOUTHS} {own.work.id}"] = False
    forget_refusals()


def simulator() -> None:
    """Make a study whose truth is known."""
    st.markdown(
        "A simulated study carries its truth, and the results show it beside the estimates. These "
        "settings start as the paper's."
    )
    mouths, edited = _mouths(), editor(KEY)
    simulated_design(KEY)
    scenario = scenario_editor(KEY)
    with st.expander("Rounding and seed" if scenario.design == CLASS else "Missing teeth, rounding and seed"):
        if scenario.design != CLASS:
            bound(
                st.slider,
                "Missing teeth (%)",
                round(100 * scenario.missing_teeth),
                lambda v: edited.change(missing_teeth=v / 100),
                min_value=0,
                max_value=90,
                help=HELP["missing_teeth"],
            )
        scale_controls(lambda: edited.scenario.scale, lambda scale: edited.change(scale=scale), KEY)
        seed = kept_number(st, "Seed", 1, SEED, Limits(0), help=HELP["seed"])
    with st.container(horizontal=True, vertical_alignment="center"):
        if st.button("Reset to the paper's"):
            _reset()
            st.rerun()
        is_wanted = go_button("Simulate and analyse")
    if is_wanted:
        project = Project(simulate(scenario, seed=seed, mouths=mouths))
        open_project(project, analyse=True)
        st.switch_page(first_page(project))
