"""What a page needs before it can show anything, and the button that gets it."""

from dataclasses import replace
from typing import Any

import streamlit as st

from perio_dash.analysis.effort import long_wait
from perio_dash.analysis.fitting import pymc_notice
from perio_dash.analysis.verdicts import is_fitted, unfitted
from perio_dash.models.catalogue import FOR_CARDS
from perio_dash.models.model import Model
from perio_dash.posterior.fit import Fit
from perio_dash.simulation.simulator import simulate
from perio_dash.storage import recent
from perio_dash.storage.project import Plan, Project, Task
from perio_dash.ui import earlier_fits
from perio_dash.ui.fields import bound, go_button
from perio_dash.ui.help import HELP
from perio_dash.ui.session import open_project, session
from perio_dash.ui.widgets import link, md, without_flags
from perio_dash.ui.workspace import Workspace

ALL = "all"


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


def chosen_measure(work: Workspace, modelled: bool = False, whole_chart: str = "") -> Workspace | None:
    """The workspace of the measure that the user chooses, or None for the choice `whole_chart`.

    The choice follows the user from page to page, and the address keeps it. A link may name it as `measure`.
    """
    chart = {name: own for name, own in work.study.chart.items() if own.has_repeats}
    labels = {name: own.measure.label for name, own in chart.items() if own.measure.in_mm or not modelled}
    if not labels:
        st.info(f"{work.study.measure.label} is a score, which needs no model. Its cards have any findings.")
        link("cards", "See who is ready")
        st.stop()
    if len(chart) == 1:
        return work
    options = {ALL: whole_chart, **labels} if whole_chart else labels
    kept, key, address = session().entered, f"measure of {work.id}", st.query_params
    kept[key] = address.pop("measure", None) or kept.get(key) or address.get("showing", ALL)
    if kept[key] != address.get("showing", ALL):
        address["showing"] = kept[key]
    chosen = kept[key] if kept[key] in options else next(iter(options))
    bound(
        st.segmented_control,
        "Measure",
        chosen,
        lambda name: kept.update({key: name or chosen}),
        f"measure among {list(options)}",
        options=list(options),
        format_func=options.__getitem__,
        label_visibility="collapsed",
    )
    session().measure = chosen
    return None if chosen == ALL else work.about(chosen)


def measure(work: Workspace, modelled: bool = False) -> Workspace:
    """The workspace of one measure, chosen among all or among those that have a model."""
    return chosen_measure(work, modelled) or work


def papers_models(work: Workspace) -> None:
    """Stop unless Models 0–4 suit the study."""
    if why_not := work.study.beyond_the_paper:
        st.info(f"{why_not} This study's cards need no choice of model.")
        link("cards", "See who is ready")
        st.stop()
    if work.study.others:
        st.caption("Models 0–4 are for probing depth. Recession and attachment always take Model 5.")


def change_study(work: Workspace, **changes: Any) -> None:
    """Change the standard or the numbering. Fits of the study as it was stay saved with it."""
    work, earlier = work.whole, session().left_behind
    if name := changes.get("standard"):  # also of earlier rounds that have this person and no standard
        changes["earlier"] = tuple(
            replace(day, standard=name) if day.standard is None and name in day.examiners else day
            for day in work.study.earlier
        )
    changed = Project(replace(work.study, **changes), work.project.choices, marks=work.project.marks)
    open_project(changed.under(FOR_CARDS) if changed.study.beyond_the_paper else changed)
    if work.project.fits:
        session().left_behind = work
    else:
        session().left_behind = earlier
        Workspace.delete(recent.Recent(work.id))


def ask_for_standard(work: Workspace) -> None:
    """A model needs a standard examiner."""
    if standard := work.whole.study.standard:
        st.info(
            md(f"The standard, {standard}, did not record {work.study.measure.noun}, so it has no cards.")
        )
        return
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


def wait_warning(tasks: list[Task]) -> None:
    """Say beforehand when fits will take minutes."""
    if slow := [spec.model for _, (spec, settings) in tasks if settings.engine == "pymc"]:
        st.warning(pymc_notice(slow))
    elif warning := long_wait(tasks):
        st.warning(md(without_flags(warning)))


def fit_button(work: Workspace, plans: list[Plan], label: str, title: str = "Fitting") -> None:
    """Make these fits of the study."""
    task_button(work, [(work.study, plan) for plan in plans], label, title)


def task_button(work: Workspace, tasks: list[Task], label: str, title: str = "Fitting") -> None:
    """Make these fits, of any of its measures."""
    if work.study.standard is None:
        ask_for_standard(work)
    elif work.busy:
        st.caption("Results appear here when the work above is done. You can look at other pages meanwhile.")
    else:
        wait_warning(tasks)
        if go_button(label):
            work.start(tasks, title)
            st.rerun()
        earlier_fits.in_place_of(work, tasks)


def fit_label(model: int | None) -> str:
    """For the button that fits this choice."""
    return "Analyse" if model in (None, FOR_CARDS) else f"Fit Model {model}"


def offer_model(work: Workspace, model: Model, label: str) -> None:
    """A button that chooses another model and fits it."""

    wait_warning([(work.study, plan) for plan in work.project.under(model.number).unfitted()])
    if st.button(label, disabled=work.busy):
        work.choose(model=model.number)
        work.start_fits(work.project.unfitted())
        st.rerun()


def _caption(fit: Fit) -> str:
    caption = f"{fit.spec.model.label}, recommended." if fit.chosen_from else f"{fit.spec.model.label}."
    return caption if fit.study.truth is None else f"{caption} Simulated data."


def _fit_of(work: Workspace, project: Project, purpose: str) -> Fit | None:
    """The project's fit under its warnings; or None, after offering to make it."""
    fit = project.current()
    if fit is None:
        if not work.busy:
            st.info(f"Analyse the study to see {purpose}.")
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
    else:
        earlier_fits.with_merges(work, fit)
    return fit


def current_fit(work: Workspace, purpose: str) -> Fit | None:
    """The fit of the chosen model, with all its results; or None, after offering to make it."""
    if (fit := work.project.current()) is not None:
        with st.spinner("Working out the results"):
            work.memo(("worked out", fit.key, fit.mix), lambda: work.work_out(fit))
    return _fit_of(work, work.project, purpose)


def cards_fit(work: Workspace, project: Project) -> None:
    """Stop unless the project has its fit, whichever model is chosen for the other pages."""
    if _fit_of(work, project, "who is ready and what to retrain") is None:
        st.stop()


def chart_fits(work: Workspace, project: Project) -> None:
    """Stop, after offering to make them, unless every measure has the fit that it needs."""
    tasks = unfitted(project)
    if work.study.standard is None or not is_fitted(project):
        if not work.busy:
            st.info("Analyse the study to see who is ready and what to retrain.")
        task_button(work, tasks, "Analyse")
        st.stop()
    if tasks:
        task_button(work, tasks, "Fit again")


def first_page(project: Project) -> str:
    """Where an opened study leads: to its cards, unless they cannot be had or other results are waiting."""
    if project.study.has_key:
        return "pages/class.py"
    has_other_results = project.current() is not None and project.under(FOR_CARDS).current() is None
    return "pages/agreement.py" if project.study.standard is None or has_other_results else "pages/cards.py"


def fit(work: Workspace, purpose: str) -> Fit:
    """The current fit; without one, stop."""
    found = current_fit(work, purpose)
    if found is None:
        st.stop()
    return found
