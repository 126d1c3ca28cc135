"""Choosing the model, its priors and how to sample."""

from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from perio_dash.charts.model import prior_chart
from perio_dash.models.catalogue import FOR_CARDS, MODELS, papers_main_model
from perio_dash.models.model import PriorControl, PriorView
from perio_dash.models.sampling import ENGINES, MOST_CHAINS, MOST_DRAWS, MOST_SEED
from perio_dash.ui import gates, widgets
from perio_dash.ui.help import HELP
from perio_dash.ui.widgets import bound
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
        return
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


def _set_prior(work: Workspace, kind: type[Any], control: PriorControl, value: Any) -> None:
    priors = work.project.choices.priors_of(kind)
    if control.limit is not None:
        limits = list(getattr(priors, control.field))
        limits[control.limit] = value
        value = tuple(limits)
    work.change(choices=work.project.choices.with_priors(replace(priors, **{control.field: value})))


def _one_prior(work: Workspace, priors: Any, view: PriorView) -> None:
    st.markdown(f"**{widgets.md(view.title)}**")
    for column, control in zip(st.columns(len(view.controls)), view.controls, strict=True):
        value = getattr(priors, control.field)
        if control.limit is not None:
            value = value[control.limit]
        bound(
            column.number_input,
            control.label,
            value,
            partial(_set_prior, work, type(priors), control),
            f"prior {control.field} {control.limit}",
            help=control.help,
            step=control.step,
            format="%d" if isinstance(value, int) else "%.4g",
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
        st.button(
            "Reset to the defaults", on_click=partial(work.choose, priors=()), disabled=not choices.priors
        )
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
    chains, draws, seed = st.columns(3)
    bound(
        chains.number_input,
        "Chains",
        settings.chains,
        partial(change, "chains"),
        min_value=2,
        max_value=MOST_CHAINS,
        help=HELP["chains"],
    )
    bound(
        draws.number_input,
        "Draws a chain",
        settings.draws,
        partial(change, "draws"),
        min_value=20,
        max_value=MOST_DRAWS,
        step=500,
        placeholder="until converged",
        help=HELP["draws"],
    )
    bound(
        seed.number_input,
        "Seed",
        settings.seed,
        partial(change, "seed"),
        min_value=0,
        max_value=MOST_SEED,
        help=HELP["seed"],
    )
