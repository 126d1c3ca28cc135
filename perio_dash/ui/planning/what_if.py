"""What an examiner of a given skill would score."""

import math
from functools import partial

import pandas as pd
import streamlit as st

from perio_dash.charts.style import examiner_colours
from perio_dash.charts.training import exact_bars
from perio_dash.simulation.exact import true_agreement
from perio_dash.study.measures import DEPTH
from perio_dash.study.scenario import Examiner, Scenario
from perio_dash.ui import widgets
from perio_dash.ui.help import HELP
from perio_dash.ui.planning.scenario_editor import log_bias

PAIRS = {
    ("Examiner", "Standard"): "Examiner with the standard",
    ("Examiner", "Examiner"): "Examiner with self",
    ("Examiner", ""): "Examiner with true depth",
    ("Standard", "Standard"): "Standard with self",
}


def what_if() -> None:
    """Exact agreement under the sliders, without sampling."""
    controls, results = st.columns([2, 3], gap="medium")

    def slider(label: str, low: float, high: float, value: float, step: float, about: str) -> float:
        return float(
            controls.slider(
                label,
                low,
                high,
                value,
                step,
                format="%g",
                key=f"what if {label}",
                persist_state="session",
                help=HELP[about],
            )
        )

    noise = slider("Examiner's noise (%)", 1, 50, 12, 1, "noise")
    bias = slider("Bias (%)", -50, 50, 0, 1, "bias")
    deep = slider("Further bias from 4 mm (%)", -60, 60, 0, 1, "deep_bias")
    site = slider("Further bias at distolingual lower molars (%)", -80, 80, 0, 1, "site_bias")
    standard = Examiner("Standard", slider("Standard's noise (%)", 1, 30, 7, 1, "noise") / 100)
    depth = slider("Patients' typical depth (mm)", 1.0, 7.0, 2.7, 0.1, "typical")
    spread = slider("Spread of depths σ_ε", 0.05, 0.8, 0.3, 0.05, "sigma_eps")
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
