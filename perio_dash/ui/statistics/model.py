"""Choosing the model, its priors and how to sample."""

from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from perio_dash.charts.model import prior_chart
from perio_dash.models.catalogue import FOR_CARDS, MODELS, papers_main_model
from perio_dash.models.model import PriorControl, PriorView
from perio_dash.models.sampling import ENGINES, Settings
from perio_dash.posterior.fit import Fit
from perio_dash.ui import earlier_fits, gates, widgets
from perio_dash.ui.fields import bound, forget_refusals, number
from perio_dash.ui.help import HELP
from perio_dash.ui.workspace import Workspace

RECOMMENDED = -1


def choose_model(work: Workspace) -> None:
    """The models, each in a sentence."""
    gates.papers_models(work)
    choices = work.project.choices
    bound(
        st.radio,
        "Model",
        RECOMMENDED if choices.model is None else choices.model,
        lambda number: work.choose(model=None if number == RECOMMENDED else number),
        options=[RECOMMENDED, *MODELS],
        format_func=lambda number: (
            "The best of Models 0–4" if number == RECOMMENDED else MODELS[number].label
        ),
        captions=[
            "Fit those five, and use the simplest that no other clearly beats.",
            *(model.summary for model in MODELS.values()),
        ],
        help=HELP["model"],
    )
    bound(
        st.checkbox,
        "Add a tooth-level effect",
        choices.tooth_effect,
        lambda v: work.choose(tooth_effect=v),
        disabled=not any(spec.model.takes_tooth_effect for spec, _ in choices.plans()),
        help=HELP["tooth_effect"],
    )


def fit_or_results(work: Workspace) -> None:
    """The button, or the way to the results."""
    if (fit := work.project.current()) is None:
        gates.fit_button(work, work.project.unfitted(), gates.fit_label(work.project.choices.model))
    else:
        _state_of(work, fit)
    earlier_fits.without_successor(work)


def _state_of(work: Workspace, fit: Fit) -> None:
    if fit.is_old:
        st.warning(f"Model {fit.model} has an old fit, made by Perio Dash {widgets.md(fit.version)}.")
        gates.fit_button(work, work.project.unfitted(), "Fit again")
    elif fit.converged:
        st.success(
            f"Model {fit.model} is fitted under these settings and has converged; it took "
            f"{fit.seconds['total']:.0f} seconds."
        )
    else:
        st.error(widgets.md(f"Model {fit.model} has not converged. " + " ".join(fit.failures)))
    widgets.link("agreement", "See the results")


def _set_prior(work: Workspace, kind: type[Any], control: PriorControl, value: float) -> None:
    choices = work.project.choices
    work.change(choices=choices.with_priors(control.changed_in(choices.priors_of(kind), value)))


def _one_prior(work: Workspace, priors: Any, view: PriorView) -> None:
    st.markdown(f"**{widgets.md(view.title)}**")
    for column, control in zip(st.columns(len(view.controls)), view.controls, strict=True):
        value = control.value_in(priors)
        number(
            column,
            control.label,
            value,
            control.value_in(type(priors)()),
            partial(_set_prior, work, type(priors), control),
            f"prior {control.field} {control.limit}",
            help=control.help,
            step=control.step,
            format="%d" if isinstance(value, int) else "%.6g",
        )
    widgets.chart(lambda: prior_chart(view), ("prior", view.title, priors))


def edit_priors(work: Workspace) -> None:
    """Every prior of the models that are to be fitted, drawn."""
    choices = work.project.choices
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(
            "You have changed the priors."
            if choices.priors
            else "These are the default priors: the paper's for Models 0–3, and ours for the rest.",
            width="stretch",
        )
        if st.button("Reset to the defaults"):
            forget_refusals()
            work.choose(priors=())
            st.rerun()
    if choices.model == FOR_CARDS:
        papers = papers_main_model()
        st.button(
            f"See the paper's priors (Model {papers.number})",
            on_click=partial(work.choose, model=papers.number),
        )
    by_title = {
        view.title: (spec.priors, view)
        for spec, _ in choices.plans()
        for view in spec.model.prior_views(spec)
    }
    views = list(by_title.values())
    for first in range(0, len(views), 2):
        for column, (priors, view) in zip(st.columns(2), views[first : first + 2], strict=False):
            with column.container(border=True):
                _one_prior(work, priors, view)


def edit_sampling(work: Workspace) -> None:
    """Engine, chains, draws and seed."""
    settings = work.project.choices.settings

    def change(field: str, value: Any) -> None:
        work.choose(settings=replace(work.project.choices.settings, **{field: value}))

    names = {"compiled": "Compiled (seconds)", "pymc": "PyMC with nutpie (minutes)"}
    bound(
        st.radio,
        "Engine",
        settings.engine,
        partial(change, "engine"),
        options=ENGINES,
        format_func=names.get,
        horizontal=True,
        help=HELP["engine"],
    )
    steps = {"chains": 1, "draws": 500, "seed": 1}
    for column, (name, step) in zip(st.columns(3), steps.items(), strict=True):
        number(
            column,
            earlier_fits.SAMPLING[name],
            getattr(settings, name),
            getattr(Settings(), name),
            partial(change, name),
            step=step,
            placeholder="until converged" if name == "draws" else None,
            help=HELP[name],
        )
