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


class Move(NamedTuple):
    """A button has one shortcut, so those for a presenter's remote are further ones, which are hidden."""

    key: str
    steps: int
    shortcut: str


MOVES = (
    Move("lesson-back", -1, "Left"),
    Move("lesson-next", 1, "Right"),
    Move("remote-back", -1, "PageUp"),
    Move("remote-next", 1, "PageDown"),
)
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


def _in_the_address() -> int | None:
    return {str(number): number for number in STEPS}.get(st.query_params.get("step", ""))


def _present_step() -> int:
    """The address leads, for a reload and the browser's Back; but after a press it may be out of date."""
    kept = session().entered
    number: int = kept.get(KEPT, 1)
    if moves := [move.steps for move in MOVES if st.session_state.get(move.key)]:
        number = min(max(number + moves[0], 1), len(STEPS))
    else:
        number = _in_the_address() or number
    kept[KEPT] = number
    if _in_the_address() != number:
        st.query_params["step"] = str(number)
    return number


def _top_row(number: int) -> None:
    title, buttons = st.columns([2, 1], vertical_alignment="center")
    title.subheader(f"{number} of {len(STEPS)}. {STEPS[number].title}", anchor=False)
    with buttons.container(horizontal=True, horizontal_alignment="right"):
        for move in MOVES:
            st.button(
                "Next" if move.steps > 0 else "Back",
                move.key,
                type="primary" if move.steps > 0 else "secondary",
                shortcut=move.shortcut,
                disabled=number + move.steps not in STEPS,
            )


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
            widgets.link("plan", label, tab="whatif", step=str(number), **preset)
        widgets.link(
            "teaching",
            f"Scenario: {slide.scenario}",
            tab="scenarios",
            step=str(number),
            scenario=slide.scenario,
        )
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
    if number := session().entered.get(KEPT) or _in_the_address():
        widgets.link("lesson", f"Back to step {number} of the lesson", step=str(number))
