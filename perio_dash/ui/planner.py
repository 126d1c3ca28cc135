"""What if, and how many subjects."""

import math
from functools import partial

import pandas as pd
import streamlit as st

from perio_dash.agreement.exact import true_agreement
from perio_dash.agreement.indices import index_labels
from perio_dash.charts.style import examiner_colours
from perio_dash.charts.training import exact_bars, size_curves
from perio_dash.posterior.marks import PassMarks
from perio_dash.report.tables import plain_shown
from perio_dash.study.scenario import Examiner, Scenario
from perio_dash.training import planner
from perio_dash.ui import widgets
from perio_dash.ui.help import HELP
from perio_dash.ui.jobs import Job
from perio_dash.ui.scenario_editor import log_bias, scenario_editor, set_scenario
from perio_dash.ui.session import session
from perio_dash.words import count, listed

PAIRS = {
    ("Examiner", "Standard"): "Examiner with the standard",
    ("Examiner", "Examiner"): "Examiner with self",
    ("Examiner", ""): "Examiner with true depth",
    ("Standard", "Standard"): "Standard with self",
}
LIKELY = 80
FAULTS = {
    "depth found": "Deep-pocket fault found (%)",
    "depth width": "Its interval's width (% points)",
    "site found": "Site fault found (%)",
    "site width": "Its width when found (% points)",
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

    noise, bias = (
        slider("Examiner's noise (%)", 1, 50, 12, 1, "noise"),
        slider("Bias (%)", -50, 50, 0, 1, "bias"),
    )
    deep, site = (
        slider("Further bias from 4 mm (%)", -60, 60, 0, 1, "deep_bias"),
        slider("Further bias at distolingual lower molars (%)", -80, 80, 0, 1, "site_bias"),
    )
    standard = Examiner("Standard", slider("Standard's noise (%)", 1, 30, 7, 1, "noise") / 100)
    depth, spread = (
        slider("Patients' typical depth (mm)", 1.0, 7.0, 2.7, 0.1, "typical"),
        slider("Spread of depths σ_ε", 0.05, 0.8, 0.3, 0.05, "sigma_eps"),
    )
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
        for index, title in index_labels(scenario.scale).items():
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


def _start(scenario: Scenario, sizes: list[int], days: int, marks: PassMarks, oversample: bool) -> None:
    curves = partial(planner.sample_size_curves, scenario, sorted(sizes), days, marks, oversample, 1)
    session().planning = Job(
        "Planning", lambda progress: ((scenario, sorted(sizes), days, marks, oversample), curves(progress))
    )


def _enough(verdicts: pd.DataFrame) -> str:
    needed = verdicts[verdicts["value"] >= LIKELY].groupby("examiner")["subjects"].min()
    parts = [f"for {name} from {count(int(subjects), 'subject')}" for name, subjects in needed.items()]
    never = sorted(set(verdicts["examiner"]) - set(needed.index))
    sure = f"A clear verdict is at least {LIKELY}% likely {listed(parts)}. " if parts else ""
    return sure + (
        f"For {listed(never)} it stays below {LIKELY}% at every size tried, as happens when skill lies "
        "near a pass mark."
    ) * bool(never)


def _curves(scenario: Scenario, table: pd.DataFrame) -> None:
    colours = examiner_colours([examiner.name for examiner in scenario.examiners], scenario.standard)
    verdicts, labels = table[table["measure"] == "clear verdict"], index_labels(scenario.scale)
    widgets.lead(_enough(verdicts))
    widgets.chart(
        lambda: size_curves(
            verdicts.assign(style="Model"), "Chance of a clear verdict (%)", colours, ["Model"], True
        )
    )
    index = st.selectbox(
        "Width of the 95% interval against the standard for",
        list(labels),
        1,
        format_func=labels.__getitem__,
        width=380,
        help=HELP["measure"],
    )
    styles = {f"model {index}": "Model, long run", f"Cochran {index}": "Cochran's formula"}
    widths = table[table["measure"].isin(list(styles))]
    widgets.chart(
        lambda: size_curves(
            widths.assign(style=widths["measure"].map(styles)),
            f"Expected width: {labels[index]}",
            colours,
            list(styles.values()),
        )
    )
    st.caption(
        "Bars are one standard error over the simulated days. Cochran's formula gives nothing for "
        "kappa, nor for a pair who met in one subject."
    )
    if table["design"].nunique() > 1:
        st.subheader("What oversampling would gain", anchor=False)
        st.caption(
            "Deeper pockets: patients whose pockets are a third deeper. Weak sites: in every mouth, "
            "the examiner and the standard probe the examiner's weak sites."
        )
        for kind, design in (("depth", planner.DEEPER), ("site", planner.WEAK_SITES)):
            for column, what in zip(st.columns(2), ("found", "width"), strict=True):
                own = table[
                    (table["measure"] == f"{kind} {what}") & table["design"].isin([planner.USUAL, design])
                ]
                if own["value"].notna().any():
                    with column:
                        widgets.chart(
                            partial(
                                size_curves,
                                own.assign(style=own["design"]),
                                FAULTS[f"{kind} {what}"],
                                colours,
                                [planner.USUAL, design],
                                what == "found",
                            )
                        )
    columns = {
        "design": ("Design", ""),
        "subjects": ("Subjects", "d"),
        "examiner": ("Examiner", ""),
        "measure": ("Measure", ""),
    }
    columns |= {"value": ("Mean", ".2f"), "error": ("Standard error", ".2f"), "days": ("Days", "d")}
    widgets.table(lambda: plain_shown(table[table["days"] > 0], columns), "planning")


def how_many_subjects() -> None:
    """Simulate the day at several sizes."""
    own = session()
    fit, marks = (own.work.project.current(), own.work.project.marks) if own.work else (None, PassMarks())
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(
            "Describe the patients and the skill you expect. Verdicts use the pass marks of the Report "
            "cards page.",
            width="stretch",
        )
        if fit is not None and fit.converged:
            st.button(
                "Use the last fit", on_click=lambda: set_scenario("plan", planner.scenario_from_fit(fit))
            )
    scenario = scenario_editor("plan", subjects=False)
    left, right = st.columns([2, 1])
    sizes = left.multiselect(
        "Numbers of subjects",
        [2, 3, 4, 5, 6, 9, 12, 15, 18, 24, 30, 45],
        [4, 6, 9, 15],
        key="sizes",
        persist_state="session",
        help=HELP["sizes"],
    )
    days = right.number_input(
        "Simulated days at each", 2, 200, 12, key="days", persist_state="session", help=HELP["days"]
    )
    has_faults = len(planner.designs_for(scenario)) > 1
    oversample = (
        st.checkbox(
            "Also try oversampling",
            disabled=not has_faults,
            key="oversample",
            persist_state="session",
            help=HELP["oversample"],
        )
        and has_faults
    )
    running, total = (
        own.planning is not None and own.planning.running,
        len(sizes) * days * (len(planner.designs_for(scenario)) if oversample else 1),
    )
    st.button(
        "Simulate the days",
        type="primary",
        disabled=running,
        on_click=_start,
        args=(scenario, sizes, days, marks, oversample),
    )
    st.caption(f"{total:,} simulated days, each fitted with short chains; allow a second or two for each.")
    if own.planning is not None and own.planning.result is not None:
        asked, table = own.planning.result
        if asked != (scenario, sorted(sizes), days, marks, oversample):
            st.warning(
                "The settings have changed since these curves were simulated. Simulate again to update them."
            )
        _curves(asked[0], table)
