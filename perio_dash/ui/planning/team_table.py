"""The table of simulated examiners, in percent and millimetres."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import pandas as pd
import streamlit as st

from perio_dash.errors import InputError, require
from perio_dash.limits import BadSetting, Limits
from perio_dash.study.measures import MEASURES
from perio_dash.study.reading.values import tidy
from perio_dash.study.scenario import CLASS, Examiner, Scenario
from perio_dash.study.teeth import ARCHES, SITE_GROUPS, TOOTH_GROUPS, SiteKind
from perio_dash.ui.help import HELP
from perio_dash.words import percent_bias

ANY = "any"


def log_bias(percent: float) -> float:
    """A bias in percent on the log scale."""
    return round(math.log1p(percent / 100), 9) if percent > -100 else -math.inf


class Unit(NamedTuple):
    """From an `Examiner`'s number to the table's, and back."""

    shown: Callable[[float], float]
    stored: Callable[[float], float]
    form: str


MM, DEPTH = Unit(float, float, "%.2f"), Unit(float, float, "%g")
PERCENT = Unit(lambda share: 100 * share, lambda percent: round(percent / 100, 9), "%.4g")
PERCENT_BIAS = Unit(percent_bias, log_bias, "%.0f")
IN_PERCENT = {
    "noise": ("Noise %", PERCENT),
    "bias": ("Bias %", PERCENT_BIAS),
    "deep_bias": ("Deep bias %", PERCENT_BIAS),
    "deep_from": ("from mm", DEPTH),
    "deep_ramp": ("over mm", DEPTH),
    "site_bias": ("Site bias %", PERCENT_BIAS),
}
KINDS = {"sites": ("at sites", SITE_GROUPS), "arch": ("arch", ARCHES), "teeth": ("teeth", TOOTH_GROUPS)}
REALISTIC = {
    "noise_mm": ("Noise mm", MM),
    "bias_mm": ("Bias mm", MM),
    "deep_bias_mm": ("Deep bias mm", MM),
    "site_bias_mm": ("Site bias mm", MM),
    "patient_lean": ("Patient lean mm", MM),
    "site_lean": ("Site lean mm", MM),
    "slips": ("Slips %", PERCENT),
}
MARGIN = {"margin_noise": ("Margin noise mm", MM), "margin_bias": ("Margin bias mm", MM)}
SCORES = {"misses": ("Misses %", PERCENT), "false_alarms": ("False alarms %", PERCENT)}
NUMBERS = IN_PERCENT | REALISTIC | MARGIN | SCORES


def _row(examiner: Examiner) -> dict[str, Any]:
    return {
        "name": examiner.name,
        **{name: unit.shown(getattr(examiner, name)) for name, (_, unit) in NUMBERS.items()},
        **{part: getattr(examiner.site_kind, part) or ANY for part in KINDS},
    }


DEFAULTS = {name: value for name, value in _row(Examiner("New")).items() if name != "name"}


def _examiner(number: int, row: dict[Any, Any]) -> Examiner:
    name = "" if pd.isna(row["name"]) else tidy(row["name"])
    require(name, f"Give the examiner in row {number} of the table a name, or delete the row.")
    numbers: dict[str, Any] = {field: unit.stored(row[field]) for field, (_, unit) in NUMBERS.items()}
    kind = SiteKind(*(None if row[part] == ANY else row[part] for part in KINDS))
    try:
        return Examiner(name, site_kind=kind, **numbers)
    except BadSetting as error:
        (label, unit), allowed = NUMBERS[error.field], error.allowed
        allowed = allowed.shown_as(unit.shown) if isinstance(allowed, Limits) else allowed
        value = f"{row[error.field]:.10g}".replace("-", "−")
        raise InputError(f"Examiner {name}: “{label}” cannot be {value}. {allowed}") from None


def _answer_key(scenario: Scenario) -> tuple[Examiner, ...]:
    """It has no settings, and so no row."""
    return (scenario.examiner(scenario.standard),) if scenario.design == CLASS else ()


def frame_of(scenario: Scenario) -> pd.DataFrame:
    """With the settings of the scenario's measures, and those that it uses first."""
    further = [name for own in scenario.measures[1:] for name in (MARGIN if MEASURES[own].in_mm else SCORES)]
    in_view = () if scenario.is_log_normal else ("noise", *REALISTIC, "deep_from")
    order = dict.fromkeys(["name", *further, *in_view, *IN_PERCENT, *KINDS, *REALISTIC])
    rows = [_row(examiner) for examiner in scenario.examiners if examiner not in _answer_key(scenario)]
    return pd.DataFrame(rows, columns=list(order))


def team_of(table: pd.DataFrame, scenario: Scenario) -> tuple[Examiner, ...]:
    """The table's examiners. Settings that it has no column for stay as the scenario has them."""
    unseen = {examiner.name: _row(examiner) for examiner in scenario.examiners}
    rows = [unseen.get(row["name"], DEFAULTS) | row for row in table.to_dict("records")]
    return (*(_examiner(number, row) for number, row in enumerate(rows, 1)), *_answer_key(scenario))


def edited(frame: pd.DataFrame, key: str) -> pd.DataFrame:
    """Draw the table."""
    config = st.column_config
    columns = {"name": config.TextColumn("Name", help=HELP["name"])}
    for name, (label, unit) in NUMBERS.items():
        columns[name] = config.NumberColumn(label, help=HELP[name], default=DEFAULTS[name], format=unit.form)
    for name, (label, options) in KINDS.items():
        columns[name] = config.SelectboxColumn(
            label, help=HELP["site_kind"], options=[ANY, *options], default=ANY
        )
    return st.data_editor(frame, column_config=columns, num_rows="dynamic", hide_index=True, key=key)
