"""What an examiner of a given skill would score."""

import math
from contextlib import suppress
from functools import partial
from typing import NamedTuple

import pandas as pd
import streamlit as st

from perio_dash.charts.style import examiner_colours
from perio_dash.charts.training import exact_bars
from perio_dash.simulation.exact import true_agreement
from perio_dash.study.measures import DEPTH
from perio_dash.study.scenario import Examiner, Scenario
from perio_dash.ui import widgets
from perio_dash.ui.fields import bound
from perio_dash.ui.help import HELP
from perio_dash.ui.planning.team_table import log_bias
from perio_dash.ui.session import session
from perio_dash.words import percent_bias

PAIRS = {
    ("Examiner", "Standard"): "Examiner with the standard",
    ("Examiner", "Examiner"): "Examiner with self",
    ("Examiner", ""): "Examiner with true depth",
    ("Standard", "Standard"): "Standard with self",
}


class Slider(NamedTuple):
    """`about` is the key of its help."""

    label: str
    low: float
    high: float
    default: float
    step: float
    about: str


SLIDERS = {
    "noise": Slider("Examiner's noise (%)", 1, 50, 12, 1, "noise"),
    "bias": Slider("Bias (%)", -50, 50, 0, 1, "bias"),
    "deep": Slider("Further bias from 4 mm (%)", -60, 60, 0, 1, "deep_bias"),
    "site": Slider("Further bias at distolingual lower molars (%)", -80, 80, 0, 1, "site_bias"),
    "standard": Slider("Standard's noise (%)", 1, 30, 7, 1, "noise"),
    "depth": Slider("Patients' typical depth (mm)", 1.0, 7.0, 2.7, 0.1, "typical"),
    "spread": Slider("Spread of depths σ_ε", 0.05, 0.8, 0.3, 0.05, "sigma_eps"),
}


def sliders_for(examiner: Examiner) -> dict[str, float]:
    """Where the sliders stand for this examiner."""
    biases = {"bias": examiner.bias, "deep": examiner.deep_bias, "site": examiner.site_bias}
    percents = {name: round(percent_bias(bias)) for name, bias in biases.items()}
    return {"noise": round(100 * examiner.noise), **percents}


def _in_the_address(name: str, slider: Slider) -> float:
    with suppress(KeyError, ValueError):
        value = type(slider.default)(st.query_params[name])
        if slider.low <= value <= slider.high:
            return value
    return slider.default


def _settings() -> dict[str, float]:
    """The address keeps those that were moved, so a link can set them all and a reload loses none."""
    kept: dict[str, float] = session().entered.setdefault("what if", {})
    has_just_come = "what if noise" not in st.session_state
    if not kept or (has_just_come and SLIDERS.keys() & st.query_params.keys()):
        kept |= {name: _in_the_address(name, slider) for name, slider in SLIDERS.items()}
    for name, slider in SLIDERS.items():
        if kept[name] != _in_the_address(name, slider):
            st.query_params[name] = f"{kept[name]:g}"
    return kept


def what_if() -> None:
    """Exact agreement under the sliders, without sampling."""
    controls, results = st.columns([2, 3], gap="medium")
    settings = _settings()
    for name, slider in SLIDERS.items():
        bound(
            controls.slider,
            slider.label,
            settings[name],
            partial(settings.__setitem__, name),
            f"what if {name}",
            min_value=slider.low,
            max_value=slider.high,
            step=slider.step,
            format="%g",
            help=HELP[slider.about],
        )
    noise, bias, deep, site, standards_noise, depth, spread = settings.values()
    standard = Examiner("Standard", standards_noise / 100)
    examiner = Examiner("Examiner", noise / 100, log_bias(bias), log_bias(deep), site_bias=log_bias(site))
    scenario = Scenario(
        examiners=(examiner, standard), standard="Standard", mu=math.log(depth), sigma_eps=spread
    )
    pairs = pd.DataFrame(
        [(*pair, label) for pair, label in PAIRS.items()], columns=["first", "second", "pair"]
    )
    table = pairs.merge(true_agreement(scenario)).rename(columns={"first": "examiner"})
    kappa, exact, within = table["truth"].iloc[:3]
    with results:
        widgets.lead(
            f"With the standard, this examiner would reach a kappa of {kappa:.2f}, {exact:.0f}% exact "
            f"and {within:.0f}% within 1 mm."
        )
        colours = examiner_colours(["Examiner"], "Standard")
        for index, title in DEPTH.index_labels(scenario.scale).items():
            widgets.chart(
                partial(
                    exact_bars,
                    table[table["index"] == index],
                    title,
                    1 if index == "kappa_w" else 100,
                    colours,
                )
            )
        st.caption(
            "Exact values over endlessly many sites. Deeper patients lower the percentages, and more "
            "varied ones raise kappa, with no change in skill."
        )
