"""What a page needs before it can show anything, and the button that gets it."""

from dataclasses import replace
from typing import Any

import streamlit as st

from perio_dash.analysis.fitting import pymc_notice
from perio_dash.models.catalogue import FOR_CARDS
from perio_dash.models.model import Model
from perio_dash.posterior.fit import Fit
from perio_dash.simulation.simulator import simulate
from perio_dash.storage import recent
from perio_dash.storage.project import Plan, Project
from perio_dash.ui.help import HELP
from perio_dash.ui.session import open_project, session
from perio_dash.ui.widgets import link, md
from perio_dash.ui.workspace import Workspace


def load_example() -> None:
    """Open the paper's simulation and start fitting it."""
    open_project(Project(replace(simulate(), name="Example (simulated)")), analyse=True)


def _last_study() -> recent.Recent | None:
    try:
        return next((entry for entry in recent.recent() if not entry.fault), None)
    except OSError:  # the Start page explains an unusable data folder
        return None


def study() -> Workspace:
    """The open study; without one, offer the ways to get one and stop."""
    work = session().work
    if work is None:
        st.info("No study is open yet. Load your readings, or try the simulated example.")
        with st.container(horizontal=True, vertical_alignment="center"):
            st.button("Try the example", type="primary", on_click=load_example)
            if (last := _last_study()) and st.button(f"Reopen {md(last.name)}"):
                session().work = Workspace.reopen(last.id)
                st.rerun()
            link("data", "Load your readings")
        st.stop()
    if not work.study.has_repeats:
        st.info(
            "Each site was read only once, so this file cannot show agreement. Its mouths can serve as "
            "true depths for simulated examiners."
        )
        link("data", "Simulate examiners on these mouths", view="simulate")
        st.stop()
    return work


def change_study(work: Workspace, **changes: Any) -> None:
    """Change the standard or the numbering. Fits of the study as it was stay saved with it."""
    open_project(Project(replace(work.study, **changes), work.project.choices, marks=work.project.marks))
    if not work.project.fits:
        Workspace.delete(recent.Recent(work.id))


def ask_for_standard(work: Workspace) -> None:
    """A model needs a standard examiner."""
    chosen = st.selectbox(
        "Who is the standard examiner?",
        work.study.examiners,
        index=None,
        help=HELP["standard"],
        key=f"standard {work.id}",
    )
    if chosen:
        change_study(work, standard=chosen)
        st.rerun()


def pymc_warning(plans: list[Plan]) -> None:
    """Say beforehand when fits will take minutes."""
    if slow := [spec.model for spec, settings in plans if settings.engine == "pymc"]:
        st.warning(pymc_notice(slow))


def fit_button(work: Workspace, plans: list[Plan], label: str) -> None:
    """Make these fits."""
    if work.study.standard is None:
        ask_for_standard(work)
    elif work.busy:
        st.caption("Results appear here when the work above is done. You can look at other pages meanwhile.")
    else:
        pymc_warning(plans)
        st.button(label, type="primary", on_click=work.start_fits, args=(plans,))


def fit_label(model: int | None) -> str:
    """For the button that fits this choice."""
    return "Analyse" if model in (None, FOR_CARDS) else f"Fit Model {model}"


def offer_model(work: Workspace, model: Model, label: str) -> None:
    """A button that chooses another model and fits it."""

    def switch() -> None:
        work.choose(model=model.number)
        work.start_fits(work.project.unfitted())

    pymc_warning([(work.project.choices.spec(model.number), work.project.choices.settings)])
    st.button(label, on_click=switch, disabled=work.busy)


def _caption(fit: Fit) -> str:
    caption = f"{fit.spec.model.label}, recommended." if fit.chosen_from else f"{fit.spec.model.label}."
    return caption if fit.study.truth is None else f"{caption} Simulated data."


def _fit_of(work: Workspace, project: Project, purpose: str) -> Fit | None:
    """The project's fit under its warnings; or None, after offering to make it."""
    fit = project.current()
    if fit is None:
        if not work.busy:
            made_before = any(project.choices.model in (None, each.model) for each in project.fits)
            stale = "The earlier fits were made under other settings, so they are not shown. "
            st.info(f"{stale if made_before else ''}Analyse the study to see {purpose}.")
        fit_button(work, project.unfitted(), fit_label(project.choices.model))
        return None
    st.caption(md(_caption(fit)))
    if fit.failures:
        st.error(md("Not converged: do not rely on these numbers. " + " ".join(fit.failures)))
    if fit.misfits:
        st.warning(
            md(f"The model does not fit the readings well. {fit.misfits[0]} The Diagnostics page shows more.")
        )
    if fit.cautions:
        st.warning(md("\n".join(fit.cautions)))
    if fit.is_old:
        fit_button(work, project.unfitted(), "Fit again")
    return fit


def current_fit(work: Workspace, purpose: str) -> Fit | None:
    """The fit of the chosen model, with all its results; or None, after offering to make it."""
    if (fit := work.project.current()) is not None:
        with st.spinner("Working out the results"):
            work.memo(("worked out", fit.key, fit.mix), lambda: work.work_out(fit))
    return _fit_of(work, work.project, purpose)


def cards_fit(work: Workspace, model: int) -> Fit:
    """The fit of this model, whichever is chosen for the other pages; without one, stop."""
    found = _fit_of(work, work.project.under(model), "who is ready and what to retrain")
    if found is None:
        st.stop()
    return found


def first_page(project: Project) -> str:
    """Where an opened study leads: to its cards, unless they cannot be had or other results are waiting."""
    has_other_results = project.current() is not None and project.under(FOR_CARDS).current() is None
    return "pages/agreement.py" if project.study.standard is None or has_other_results else "pages/cards.py"


def fit(work: Workspace, purpose: str) -> Fit:
    """The current fit; without one, stop."""
    found = current_fit(work, purpose)
    if found is None:
        st.stop()
    return found
