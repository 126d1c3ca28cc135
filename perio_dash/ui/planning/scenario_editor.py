"""Editing simulated patients and examiners."""

import math
from dataclasses import dataclass, field, replace
from typing import Any

import pandas as pd
import streamlit as st

from perio_dash.errors import InputError
from perio_dash.limits import Limits
from perio_dash.study.scenario import CLASS, Scenario
from perio_dash.ui.fields import bound, number, refuse
from perio_dash.ui.help import HELP
from perio_dash.ui.planning import team_table
from perio_dash.ui.session import session
from perio_dash.ui.widgets import md

PAPERS = Scenario()
TYPICAL_DEPTHS = Limits(0.1, 1000)  # mm
PATIENTS = {
    "paper": "The paper's (log-normal)",
    "survey": "Realistic: a general survey",
    "periodontitis": "Realistic: periodontitis",
    "stated": "Realistic: like the last fit's",
}
SPREADS = {"sigma_b": "Spread of mouths σ_b", "sigma_eps": "Spread of sites σ_ε"}


@dataclass
class Editor:
    """The last valid `scenario`, and one of the other kind of design that is `waiting`.

    The table's widget holds edits to the `frame` that it started from. Only a new `edition` drops them.
    """

    scenario: Scenario = PAPERS
    waiting: Scenario | None = None
    frame: pd.DataFrame = field(default_factory=pd.DataFrame)
    edition: int = 0

    def change(self, **changes: Any) -> None:
        """Change what the table does not show."""
        self.scenario = replace(self.scenario, **changes)

    def replace(self, scenario: Scenario) -> None:
        """Show another scenario."""
        self.scenario = scenario
        self.start_table(team_table.frame_of(scenario))

    def start_table(self, frame: pd.DataFrame) -> None:
        """Show these rows, whatever was typed."""
        self.frame, self.edition = frame, self.edition + 1


def editor(key: str) -> Editor:
    """It outlives a visit to another page."""
    found: Editor = session().entered.setdefault(f"editor {key}", Editor())
    return found


def _log_normal_controls(key: str, own: Editor) -> None:
    first, *others = st.columns(3)
    number(
        first,
        "Typical depth (mm)",
        math.exp(own.scenario.mu),
        math.exp(PAPERS.mu),
        lambda depth: own.change(mu=math.log(depth)),
        f"{key} mu",
        TYPICAL_DEPTHS,
        step=0.25,
        format="%.2f",
        help=HELP["typical"],
    )
    for column, (name, label) in zip(others, SPREADS.items(), strict=True):
        number(
            column,
            label,
            float(getattr(own.scenario, name)),
            getattr(PAPERS, name),
            lambda value, name=name: own.change(**{name: value}),  # type: ignore[misc]
            f"{key} {name}",
            step=0.05,
            help=HELP[name],
        )


def _patient_controls(key: str, own: Editor, subjects: bool) -> None:
    scenario = own.scenario
    columns = st.columns(2) if subjects else st.columns(2)[:1]
    if subjects:
        number(
            columns[0],
            "Subjects",
            scenario.subjects,
            PAPERS.subjects,
            lambda v: own.change(subjects=v),
            f"{key} subjects",
            help=HELP["subjects"],
        )
    chosen = "stated" if isinstance(scenario.mix, tuple) else scenario.mix or "paper"
    bound(
        columns[-1].selectbox,
        "Patients",
        chosen,
        lambda v: own.change(mix={"paper": None, "stated": scenario.mix}.get(v, v)),
        f"{key} mix",
        options=[name for name in PATIENTS if name != "stated" or name == chosen],
        format_func=PATIENTS.get,
        help=HELP["patients"],
    )
    if scenario.mix is None:
        _log_normal_controls(key, own)


def _standard_among(names: list[str], before: Scenario) -> str:
    """The standard keeps that part under a new name. If their row was deleted, the last one has it."""
    if before.standard in names or not names:
        return before.standard
    if len(names) == len(before.examiners):
        return names[[each.name for each in before.examiners].index(before.standard)]
    st.warning(md(f"{before.standard} is no longer among the examiners, so {names[-1]} is the standard."))
    return names[-1]


def _team_controls(key: str, own: Editor) -> None:
    """An emptied cell returns to its default."""
    if f"{key} table {own.edition}" not in st.session_state:  # as after a visit to another page
        own.replace(own.scenario)
    table = team_table.edited(own.frame, f"{key} table {own.edition}")
    is_emptied = table.drop(columns="name").isna().any(axis=None)
    table = table.fillna(team_table.DEFAULTS).reset_index(drop=True)
    try:
        team = team_table.team_of(table, own.scenario)
        own.change(examiners=team, standard=_standard_among([each.name for each in team], own.scenario))
    except InputError as error:
        refuse(st, "the examiners' table", str(error))
    if is_emptied:
        own.start_table(table)
        st.rerun()
    st.caption("Errors in percent and in millimetres add up. Scroll the table sideways for all of them.")


def scenario_editor(key: str, subjects: bool = True) -> Scenario:
    """The scenario as edited, or as it last was while something is refused."""
    own = editor(key)
    if own.scenario.design != CLASS:
        _patient_controls(key, own, subjects)
    _team_controls(key, own)
    if own.scenario.design != CLASS:
        bound(
            st.selectbox,
            "Standard examiner",
            own.scenario.standard,
            lambda v: own.change(standard=v),
            f"{key} standard",
            options=[examiner.name for examiner in own.scenario.examiners],
            width=240,
            help=HELP["standard"],
        )
    return own.scenario
