"""For a class: how a reading comes about, why mouths matter, and scenarios to explore."""

from dataclasses import replace
from functools import lru_cache, partial

import streamlit as st

from perio_dash.charts.training import intervals_chart, mouths_chart, one_site_charts
from perio_dash.simulation.simulator import simulate
from perio_dash.storage.project import Choices, Project
from perio_dash.study.scale import ROUNDINGS, Scale
from perio_dash.training import teaching
from perio_dash.ui import widgets
from perio_dash.ui.help import HELP
from perio_dash.ui.planning.team_table import log_bias
from perio_dash.ui.session import open_project

_clustered_mouths = lru_cache(32)(teaching.clustered_mouths)
_repeated_intervals = lru_cache(32)(teaching.repeated_intervals)


def three_depths() -> None:
    """From true depth to observed to recorded."""
    st.subheader("1. True, observed and recorded depth", anchor=False)
    st.markdown(
        "A pocket has a **true** depth (dashed). The examiner **observes** it with noise and perhaps "
        "bias, and **records** a whole number."
    )
    columns = st.columns(4)
    depth = columns[0].slider("True depth (mm)", 0.5, 9.0, 3.8, 0.1, format="%.1f", help=HELP["true_depth"])
    noise = columns[1].slider("Noise (%)", 1, 40, 10, help=HELP["noise"])
    bias = columns[2].slider("Bias (%)", -50, 50, 0, help=HELP["bias"])
    scale = Scale(columns[3].selectbox("Rounding", ROUNDINGS, help=HELP["rounding"]))
    seen, recorded = teaching.one_site(depth, noise / 100, log_bias(bias), scale)
    likeliest, again = recorded.iloc[int(recorded["chance"].argmax())], (recorded["chance"] ** 2).sum() / 100
    widgets.lead(
        f"The likeliest record is {likeliest['depth']:g} mm ({likeliest['chance']:.0f}%). Two readings "
        f"of this site agree {again:.0f}% of the time."
    )
    for column, chart in zip(st.columns(2), one_site_charts(seen, recorded, depth), strict=True):
        with column:
            widgets.chart(lambda chart=chart: chart)  # type: ignore[misc]
    st.caption(
        "Try a true depth of exactly 4 mm: even a nearly perfect examiner then agrees with themselves "
        "only half the time."
    )


def mouths_and_intervals() -> None:
    """Why sites are not independent, and what that does to intervals."""
    st.subheader("2. Sites of one mouth are not independent", anchor=False)
    st.markdown(
        "Deep pockets are harder to agree on, and they gather in the same mouths. So a mouth tends to "
        "be easy or hard as a whole."
    )
    left, right = st.columns(2)
    sigma_b = left.slider("How much mouths differ σ_b", 0.0, 0.6, 0.35, 0.05, help=HELP["sigma_b"])
    noise = right.slider("Both examiners' noise (%)", 2, 30, 10, help=HELP["noise"]) / 100
    table, effect = _clustered_mouths(sigma_b, noise)
    widgets.lead(f"A quadrant's 42 sites tell as much as {min(42 / effect, 42):.0f} independent sites would.")
    widgets.chart(lambda: mouths_chart(table))

    st.subheader("3. Why Cochran's interval fails with few subjects", anchor=False)
    st.markdown(
        "Cochran's interval allows for mouths by measuring how much they differ. With two or three "
        "mouths that is mostly guesswork, and with one it is impossible."
    )
    subjects = st.slider(
        "Subjects seen by the pair", 1, 20, 2, help="In the paper, each pair shares two to five subjects."
    )
    days, truth = _repeated_intervals(subjects, sigma_b, noise)
    cochran, naive = (days[days["method"] == method] for method in days["method"].unique())
    width = (cochran["upper"] - cochran["lower"]).mean()
    given = (
        f"holds the truth on {cochran['holds'][cochran['lower'].notna()].mean():.0%} and is "
        f"{width:.0f} points wide on average"
        if width > 0
        else "says nothing"
    )
    if lacking := cochran["lower"].isna().sum():
        given = f"cannot be computed on {lacking}, and {'otherwise' if width > 0 else 'so'} {given}"
    widgets.lead(
        f"Of {teaching.DAYS} simulated days, Cochran's interval {given}. "
        f"Ignoring mouths gives a narrow interval that holds the truth on {naive['holds'].mean():.0%}."
    )
    for column, own, title in zip(
        st.columns(2), (cochran, naive), ("Cochran's interval", "ignoring mouths"), strict=True
    ):
        with column:
            widgets.chart(partial(intervals_chart, own.head(teaching.SHOWN_DAYS), truth, title))


def scenarios() -> None:
    """Named simulated studies, one click each."""
    st.markdown(
        "Each is a simulated study. It opens with its analysis, and shows the truth beside the estimates."
    )
    wanted = st.query_params.get("scenario")  # by a step of the lesson
    for name, named in sorted(teaching.SCENARIOS.items(), key=lambda each: each[0] != wanted):
        with st.container(border=True, horizontal=True, vertical_alignment="center"):
            st.markdown(f"**{name}**  \n{named.look_for}", width="stretch")
            if st.button("Load", key=f"scenario {name}", type="primary" if name == wanted else "secondary"):
                study = replace(
                    simulate(named.scenario),
                    name=f"{name} (simulated)",
                    notes=(f"What to look for: {named.look_for}",),
                )
                open_project(Project(study, Choices(named.model)), analyse=True)
                st.switch_page("pages/agreement.py")
