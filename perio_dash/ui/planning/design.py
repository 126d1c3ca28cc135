"""Choosing a day's design and measures, for a simulation or a plan."""

from dataclasses import replace

import streamlit as st

from perio_dash.limits import Limits
from perio_dash.simulation.teams import CHART_EXAMINERS, USUAL_CLASS, class_scenario
from perio_dash.study.measures import DEPTH, MEASURES
from perio_dash.study.scenario import CLASS, DESIGNS, MOST_EXAMINERS, PAIRS, PAPER_EXAMINERS, Scenario
from perio_dash.ui.fields import bound, number
from perio_dash.ui.help import HELP
from perio_dash.ui.planning.scenario_editor import editor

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
    """Change the design and the measures of the scenario that is edited under this key."""
    own = editor(key)
    scenario = own.scenario

    def choose_students(students: int) -> None:
        """Those who stay are as they were edited."""
        *present, answer_key = own.scenario.examiners
        names = {student.name.casefold() for student in present}
        numbered = class_scenario(students).examiners[:-1]
        new = [student for student in reversed(numbered) if student.name.casefold() not in names]
        team = [*present[:students], *reversed(new[: max(students - len(present), 0)])]
        own.replace(replace(own.scenario, examiners=(*team, answer_key)))

    def choose_design(design: str) -> None:
        """A class and a team are different people, so each is kept while the other is shown."""
        chosen = before = own.scenario
        if (design == CLASS) != (before.design == CLASS):
            chosen = own.waiting or (class_scenario() if design == CLASS else Scenario())
            own.waiting = before
        own.replace(replace(chosen, design=design, scale=before.scale))
        choose_measures(list(before.measures[1:]))

    def choose_measures(measures: list[str]) -> None:
        chosen = own.scenario
        team = CHART_EXAMINERS if measures and chosen.examiners == PAPER_EXAMINERS else chosen.examiners
        own.replace(replace(chosen, measures=tuple(measures), examiners=team))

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
        number(
            st,
            "Students",
            max(len(scenario.examiners) - 1, 1),
            USUAL_CLASS,
            choose_students,
            f"{key} students",
            Limits(1, MOST_EXAMINERS - 1),
            width=240,
            help=HELP["simulated_students"],
        )
