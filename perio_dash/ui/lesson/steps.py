"""Going through the lesson."""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import streamlit as st

from perio_dash.ui import widgets
from perio_dash.ui.jobs import Job
from perio_dash.ui.lesson import ideas, models
from perio_dash.ui.lesson.fits import fitting
from perio_dash.ui.lesson.slide import Slide
from perio_dash.ui.session import session
from perio_dash.ui.widgets import md

KEPT = "lesson step"


class Step(NamedTuple):
    """When it `needs_fits`, its `slide` is given them."""

    title: str
    slide: Callable[..., Slide]
    needs_fits: bool = False


STEPS = dict(
    enumerate(
        [
            Step("Rounding limits exact agreement", ideas.rounding),
            Step("Agreeing by luck, and kappa", ideas.always_three),
            Step("Sites in one mouth go together", ideas.mouths),
            Step("Noise against bias", ideas.noise_and_bias),
            Step("Four models of one examiner", models.side_by_side, True),
            Step("Bias classes, on the mouth", models.classes, True),
            Step("The model's intervals beside Cochran's", models.both_intervals, True),
        ],
        1,
    )
)


@cache
def _slide(number: int) -> Slide:
    step = STEPS[number]
    return step.slide(fitting().result) if step.needs_fits else step.slide()


def _go_to(number: int) -> None:
    session().entered[KEPT] = number
    if st.query_params.get("step") != str(number):
        st.query_params["step"] = str(number)


def _present_step() -> int:
    """The address keeps it for a reload, and the session for a visit to another page."""
    numbers = {str(number): number for number in STEPS}
    number: int = session().entered.get(KEPT) or numbers.get(st.query_params.get("step", ""), 1)
    _go_to(number)
    return number


def _top_row(number: int) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        st.subheader(f"{number} of {len(STEPS)}. {STEPS[number].title}", anchor=False, width="stretch")
        for label, to, key, kind in (("Back", -1, "Left", "secondary"), ("Next", 1, "Right", "primary")):
            if st.button(label, type=kind, shortcut=key, disabled=number + to not in STEPS):  # type: ignore[arg-type]
                _go_to(min(max(number + to, 1), len(STEPS)))
                st.rerun()


@st.fragment(run_every=1)
def _progress(job: Job, is_awaited: bool) -> None:
    if not job.running:
        st.rerun()
    if is_awaited:
        st.progress(job.share, md(f"This step appears when its fits are done. {job.message}"))
    else:
        st.caption(f"The fits for the last steps are being made meanwhile: {job.share:.0%}.")


def _show(slide: Slide, number: int) -> None:
    widgets.lead(slide.idea)
    for k, column in enumerate(st.columns(len(slide.panels))):
        with column:
            widgets.chart(lambda k=k: slide.panels[k], projected=True)  # type: ignore[misc]
    st.markdown(md(slide.reason))
    if STEPS[number].needs_fits:
        for fit in fitting().result.values():
            if not fit.converged:
                st.error(f"Model {fit.model} has not converged: do not rely on its numbers.")
    with st.container(horizontal=True, vertical_alignment="center", key="lesson-links"):
        for label, sliders in slide.what_if.items():
            preset = {name: f"{value:g}" for name, value in sliders.items()}
            widgets.link("plan", label, view="whatif", preset="lesson", **preset)
        widgets.link("teaching", f"Scenario: {slide.scenario}", view="scenarios", scenario=slide.scenario)
        st.caption("All data are simulated.", width="content")


def lesson() -> None:
    """The present step."""
    job, number = fitting(), _present_step()
    is_running = job.running
    is_awaited = STEPS[number].needs_fits and (is_running or bool(job.error))
    with st.container(key="lesson"):
        _top_row(number)
        if not is_awaited:
            _show(_slide(number), number)
        if is_running:
            _progress(job, is_awaited)
        elif job.error:
            st.error(md(f"The fits for the last steps could not be made. {job.error}"))
            if st.button("Try again"):
                fitting(afresh=True)
                st.rerun()


def way_back() -> None:
    """On the pages that the lesson links to."""
    if number := session().entered.get(KEPT):
        widgets.link("lesson", f"Back to step {number} of the lesson")
