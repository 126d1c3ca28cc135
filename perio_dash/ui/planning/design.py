"""Choosing a day's design and measures, for a simulation or a plan."""

from dataclasses import replace

import streamlit as st

from perio_dash.simulation.teams import CHART_EXAMINERS, class_scenario
from perio_dash.study.measures import DEPTH, MEASURES
from perio_dash.study.scenario import CLASS, DESIGNS, MOST_EXAMINERS, PAIRS, PAPER_EXAMINERS, Scenario
from perio_dash.ui.help import HELP
from perio_dash.ui.planning.scenario_editor import set_scenario
from perio_dash.ui.session import session
from perio_dash.ui.widgets import bound

TITLE = "Design and measures"


def _label(measure: str) -> str:
    return MEASURES[measure].label


def planned_design() -> tuple[str, list[str]]:
    """The design and the measures of the next day's sheets."""
    state = st.session_state
    is_usual = state.get("plan design", PAIRS) == PAIRS and state.get("plan measures") in (None, [DEPTH.name])
    with st.expander(TITLE, not is_usual, key="plan design open"):
        design = st.radio(
            "Design",
            list(DESIGNS),
            format_func=DESIGNS.__getitem__,
            key="plan design",
            persist_state="session",
            help=HELP["design"],
        )
        measures = st.multiselect(
            "Measures",
            list(MEASURES),
            [DEPTH.name],
            format_func=_label,
            key="plan measures",
            persist_state="session",
            help=HELP["planned_measures"],
        )
    return design, measures


def simulated_design(key: str) -> None:
    """Change the design and the measures of the scenario that is kept under this key."""
    scenario = session().scenarios.setdefault(key, Scenario())

    def choose_students(students: int) -> None:
        set_scenario(key, replace(class_scenario(students, scenario.measures), scale=scenario.scale))

    def choose_design(design: str) -> None:
        """A class and a team are different people, so each is kept while the other is shown."""
        kept = session().scenarios
        chosen = kept[key]
        if CLASS in (design, chosen.design):
            waiting = kept.get(f"{key} waiting")
            kept[f"{key} waiting"] = chosen
            if waiting is None or (waiting.design == CLASS) != (design == CLASS):
                waiting = class_scenario() if design == CLASS else Scenario()
            chosen = waiting
        set_scenario(key, replace(chosen, design=design, scale=scenario.scale))
        choose_measures(list(scenario.measures[1:]))

    def choose_measures(measures: list[str]) -> None:
        chosen = session().scenarios[key]
        team = CHART_EXAMINERS if measures and chosen.examiners == PAPER_EXAMINERS else chosen.examiners
        set_scenario(key, replace(chosen, measures=tuple(measures), examiners=team))

    is_usual = scenario.design == PAIRS and len(scenario.measures) == 1
    with st.expander(TITLE, not is_usual, key=f"{key} design open"):
        bound(
            st.radio,
            "Design",
            scenario.design,
            choose_design,
            f"{key} design",
            options=list(DESIGNS),
            format_func=DESIGNS.get,
            help=HELP["design"],
        )
        bound(
            st.multiselect,
            "Measures beside depth",
            list(scenario.measures[1:]),
            choose_measures,
            f"{key} measures",
            options=list(MEASURES)[1:],
            format_func=_label,
            help=HELP["simulated_measures"],
        )
    if scenario.design == CLASS:
        bound(
            st.number_input,
            "Students",
            max(len(scenario.examiners) - 1, 1),
            choose_students,
            f"{key} students",
            min_value=1,
            max_value=MOST_EXAMINERS - 1,
            width=240,
            help=HELP["simulated_students"],
        )
