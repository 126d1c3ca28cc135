"""Choosing the model, its priors and how to sample."""

from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from perio_dash.charts.model import prior_chart
from perio_dash.engines.contract import ENGINES, MOST_CHAINS, MOST_DRAWS, MOST_SEED
from perio_dash.model.spec import MODELS, Priors, model_label
from perio_dash.ui import gates, widgets
from perio_dash.ui.help import HELP
from perio_dash.ui.widgets import bound
from perio_dash.ui.workspace import Workspace

RECOMMENDED = -1
# For each prior: its title, the first model that has it, and its fields with their labels and help.
PRIORS: dict[str, tuple[str, int, list[tuple[str, str, str]]]] = {
    "mu": ("Mean log depth μ", 0, [("mu_mean", "Mean", "mean"), ("mu_sd", "Standard deviation", "sd")]),
    "sigma_b": ("Spread between mouths σ_b", 0, []),
    "sigma_eps": ("Spread between sites σ_ε", 0, []),
    "sigma_tooth": ("Spread between teeth σ_tooth", 0, []),
    "sigma": ("Examiners' noise σ", 0, []),
    "bias": ("Bias β", 2, [("bias_mean", "Mean", "mean"), ("bias_sd", "Standard deviation", "sd")]),
    "weights": (
        "Weights of the bias classes",
        3,
        [("atoms", "Atoms", "atoms"), ("alpha", "Concentration α", "alpha")],
    ),
    "depth": (
        "Steps in bias with depth",
        4,
        [("depth_scale", "Scale", "depth_scale"), ("depth_df", "Degrees of freedom", "depth_df")],
    ),
}


def choose_model(work: Workspace) -> None:
    """The models, each in a sentence."""
    choices = work.project.choices
    bound(
        st.radio,
        "Model",
        RECOMMENDED if choices.model is None else choices.model,
        lambda number: work.choose(model=None if number == RECOMMENDED else number),
        options=[RECOMMENDED, *MODELS],
        format_func=lambda number: "The recommended one" if number == RECOMMENDED else model_label(number),
        captions=[
            "Fit all five, and use the simplest that no other clearly beats.",
            *(about for _, about in MODELS.values()),
        ],
        help=HELP["model"],
    )
    bound(
        st.checkbox,
        "Add a tooth-level effect",
        choices.tooth_effect,
        lambda v: work.choose(tooth_effect=v),
        help=HELP["tooth_effect"],
    )


def fit_or_results(work: Workspace) -> None:
    """The button, or the way to the results."""
    if (fit := work.project.current()) is None:
        gates.fit_button(work)
        return
    if fit.converged:
        st.success(
            f"Model {fit.model} is fitted under these settings and has converged; it took "
            f"{fit.seconds['total']:.0f} seconds."
        )
    else:
        st.error(widgets.md(f"Model {fit.model} has not converged. " + " ".join(fit.failures)))
    widgets.link("agreement", "See the results")


def _set_prior(work: Workspace, field: str, side: int | None, value: Any) -> None:
    priors = work.project.choices.priors
    if side is not None:
        value = tuple(value if k == side else limit for k, limit in enumerate(getattr(priors, field)))
    work.choose(priors=replace(priors, **{field: value}))


def _one_prior(work: Workspace, name: str) -> None:
    priors, (title, _, fields) = work.project.choices.priors, PRIORS[name]
    st.markdown(f"**{widgets.md(title)}**")
    controls: list[tuple[str, int | None, str, str]] = [
        (field, None, label, about) for field, label, about in fields
    ]
    controls = controls or [(name, 0, "Lower limit", "limit"), (name, 1, "Upper limit", "limit")]
    for column, (field, side, label, about) in zip(st.columns(2), controls, strict=True):
        value = getattr(priors, field) if side is None else getattr(priors, field)[side]
        options: dict[str, Any] = (
            {"step": 1}
            if field == "atoms"
            else {"step": 0.01 if field == "depth_scale" else 0.5, "format": "%.4g"}
        )
        bound(
            column.number_input,
            label,
            value,
            partial(_set_prior, work, field, side),
            f"prior {field} {side}",
            help=HELP[about],
            **options,
        )
    widgets.chart(lambda: prior_chart(priors, name), ("prior", name, priors))


def edit_priors(work: Workspace) -> None:
    """Every prior of the chosen model, drawn."""
    choices = work.project.choices
    default = choices.priors == Priors()
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(
            "These are the paper's priors, which leave the answer to the data."
            if default
            else "You have changed the priors.",
            width="stretch",
        )
        st.button("Reset to the paper's", on_click=partial(work.choose, priors=Priors()), disabled=default)
    names = [
        name
        for name, (_, first, _) in PRIORS.items()
        if (choices.model is None or choices.model >= first)
        and (name != "sigma_tooth" or choices.tooth_effect)
    ]
    for first in range(0, len(names), 2):
        for column, name in zip(st.columns(2), names[first : first + 2], strict=False):
            with column.container(border=True):
                _one_prior(work, name)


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
