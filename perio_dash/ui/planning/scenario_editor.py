"""Editing simulated patients and examiners, in percent and millimetres."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import pandas as pd
import streamlit as st

from perio_dash.errors import require
from perio_dash.study.measures import MEASURES
from perio_dash.study.reading.values import tidy
from perio_dash.study.scenario import CLASS, Examiner, Scenario
from perio_dash.study.teeth import ARCHES, SITE_GROUPS, TOOTH_GROUPS, SiteKind
from perio_dash.ui.help import HELP
from perio_dash.ui.session import session
from perio_dash.ui.widgets import bound
from perio_dash.words import percent_bias

ANY = "any"
BIASES = ("bias", "deep_bias", "site_bias")
IN_MM = {
    "noise_mm": "Noise mm",
    "bias_mm": "Bias mm",
    "deep_bias_mm": "Deep bias mm",
    "site_bias_mm": "Site bias mm",
    "patient_lean": "Patient lean mm",
    "site_lean": "Site lean mm",
}
MARGIN = {"margin_noise": "Margin noise mm", "margin_bias": "Margin bias mm"}
SCORES = {"misses": "Misses %", "false_alarms": "False alarms %"}
NEWCOMER = Examiner("New")
PATIENTS = {
    "paper": "The paper's (log-normal)",
    "survey": "Realistic: a general survey",
    "periodontitis": "Realistic: periodontitis",
    "stated": "Realistic: like the last fit's",
}


def log_bias(percent: float) -> float:
    """A bias in percent on the log scale."""
    require(percent > -100, "A bias must be above −100%.")
    return round(math.log1p(percent / 100), 9)


def _row(examiner: Examiner) -> dict[str, Any]:
    kind = examiner.site_kind
    row = {
        "name": examiner.name,
        "noise": 100 * examiner.noise,
        **{name: percent_bias(getattr(examiner, name)) for name in BIASES},
    }
    return row | {
        "deep_from": examiner.deep_from,
        "deep_ramp": examiner.deep_ramp,
        **{name: getattr(examiner, name) for name in (*IN_MM, *MARGIN)},
        **{name: 100 * getattr(examiner, name) for name in ("slips", *SCORES)},
        **{part: getattr(kind, part) or ANY for part in ("sites", "arch", "teeth")},
    }


def _examiner(row: dict[Any, Any]) -> Examiner:
    require(
        not any(map(pd.isna, row.values())), "Fill in every cell of the examiners' table, the name included."
    )
    kind = SiteKind(*(None if row[part] == ANY else row[part] for part in ("sites", "arch", "teeth")))
    biases = {name: log_bias(row[name]) for name in BIASES}
    return Examiner(
        tidy(row["name"]),
        round(row["noise"] / 100, 9),
        deep_from=row["deep_from"],
        deep_ramp=row["deep_ramp"],
        site_kind=kind,
        **{name: round(row[name] / 100, 9) for name in ("slips", *SCORES)},
        **{name: row[name] for name in (*IN_MM, *MARGIN)},
        **biases,
    )


def _columns() -> dict[str, Any]:
    def number(name: str, label: str, default: float = 0.0, form: str = "%.0f") -> Any:
        return st.column_config.NumberColumn(label, help=HELP[name], default=default, format=form)

    def choice(label: str, options: Any) -> Any:
        return st.column_config.SelectboxColumn(
            label, help=HELP["site_kind"], options=[ANY, *options], default=ANY
        )

    return {
        "name": st.column_config.TextColumn("Name", help=HELP["name"]),
        "noise": number("noise", "Noise %", 10.0),
        "bias": number("bias", "Bias %"),
        "deep_bias": number("deep_bias", "Deep bias %"),
        "deep_from": number("deep_from", "from mm", 4.0, "%g"),
        "deep_ramp": number("deep_ramp", "over mm", 0.0, "%g"),
        "site_bias": number("site_bias", "Site bias %"),
        "sites": choice("at sites", SITE_GROUPS),
        "arch": choice("arch", ARCHES),
        "teeth": choice("teeth", TOOTH_GROUPS),
        **{name: number(name, label, form="%.2f") for name, label in IN_MM.items()},
        "slips": number("slips", "Slips %", form="%.1f"),
        **{name: number(name, label, getattr(NEWCOMER, name), "%.2f") for name, label in MARGIN.items()},
        **{name: number(name, label, 100 * getattr(NEWCOMER, name)) for name, label in SCORES.items()},
    }


def _further_settings(scenario: Scenario) -> list[str]:
    """Those that only the scenario's measures beyond depth bring into play."""
    by_measure = [MARGIN if MEASURES[name].in_mm else SCORES for name in scenario.measures[1:]]
    return [name for settings in by_measure for name in settings]


def set_scenario(key: str, scenario: Scenario) -> None:
    """Replace what an editor shows."""
    session().scenarios[key] = session().scenarios[f"{key} table"] = scenario


def _log_normal_controls(key: str, scenario: Scenario, change: Callable[..., None]) -> None:
    columns = st.columns(3)
    bound(
        columns[0].number_input,
        "Typical depth (mm)",
        math.exp(scenario.mu),
        lambda v: change(mu=math.log(max(v, 1e-9))),
        f"{key} mu",
        step=0.25,
        format="%.2f",
        help=HELP["typical"],
    )
    bound(
        columns[1].number_input,
        "Spread of mouths σ_b",
        float(scenario.sigma_b),
        lambda v: change(sigma_b=v),
        f"{key} b",
        step=0.05,
        help=HELP["sigma_b"],
    )
    bound(
        columns[2].number_input,
        "Spread of sites σ_ε",
        float(scenario.sigma_eps),
        lambda v: change(sigma_eps=v),
        f"{key} eps",
        step=0.05,
        help=HELP["sigma_eps"],
    )


def _patient_controls(key: str, scenario: Scenario, change: Callable[..., None], subjects: bool) -> None:
    columns = st.columns(2) if subjects else st.columns(2)[:1]
    if subjects:
        bound(
            columns[0].number_input,
            "Subjects",
            scenario.subjects,
            lambda v: change(subjects=v),
            f"{key} subjects",
            min_value=1,
            help=HELP["subjects"],
        )
    chosen = "stated" if isinstance(scenario.mix, tuple) else scenario.mix or "paper"
    bound(
        columns[-1].selectbox,
        "Patients",
        chosen,
        lambda v: change(mix={"paper": None, "stated": scenario.mix}.get(v, v)),
        f"{key} mix",
        options=[name for name in PATIENTS if name != "stated" or name == chosen],
        format_func=PATIENTS.get,
        help=HELP["patients"],
    )
    if scenario.mix is None:
        _log_normal_controls(key, scenario, change)


def _edited_team(key: str) -> tuple[Examiner, ...]:
    """The table has the settings of the chosen measures. A class's key has none."""
    kept = session().scenarios
    # The table widget holds edits to the frame it started from, so that frame must stay as it was.
    if f"{key} {hash(kept.get(f'{key} table'))}" not in st.session_state:
        kept[f"{key} table"] = kept[key]
    start, config = kept[f"{key} table"], _columns()
    answer_key = (start.examiner(start.standard),) if start.design == CLASS else ()
    further = _further_settings(start)
    in_view = ("noise", *IN_MM, "slips", "deep_from") if not start.is_log_normal else ()
    order = ["name", *further, *in_view, *(name for name in config if name not in (*MARGIN, *SCORES))]
    frame = pd.DataFrame(_row(examiner) for examiner in start.examiners if examiner not in answer_key)
    edited = st.data_editor(
        frame[list(dict.fromkeys(order))],
        column_config=config,
        num_rows="dynamic",
        hide_index=True,
        key=f"{key} {hash(start)}",
    )
    st.caption("Errors in percent and in millimetres add up. Scroll the table sideways for all of them.")
    unseen = {examiner.name: _row(examiner) for examiner in start.examiners}
    rows = [unseen.get(row["name"], _row(NEWCOMER)) | row for row in edited.to_dict("records")]
    return (*map(_examiner, rows), *answer_key)


def scenario_editor(key: str, subjects: bool = True) -> Scenario:
    """The scenario as edited. It outlives a visit to another page."""
    kept = session().scenarios
    scenario = kept.setdefault(key, Scenario())

    def change(**changes: Any) -> None:
        kept[key] = replace(kept[key], **changes)

    if scenario.design != CLASS:
        _patient_controls(key, scenario, change, subjects)
    team = _edited_team(key)
    names = [examiner.name for examiner in team]
    change(
        examiners=team,
        standard=scenario.standard if scenario.standard in names else next(reversed(names), ""),
    )
    if scenario.design != CLASS:
        bound(
            st.selectbox,
            "Standard examiner",
            kept[key].standard,
            lambda v: change(standard=v),
            f"{key} standard",
            options=names,
            width=240,
            help=HELP["standard"],
        )
    return kept[key]
