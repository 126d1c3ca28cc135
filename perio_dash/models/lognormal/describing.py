"""Models 0–4 and their priors, in words and pictures."""

from collections.abc import Collection
from typing import Any

import numpy as np
import pandas as pd

from perio_dash.arrays import Floats
from perio_dash.models.lognormal.priors import Priors
from perio_dash.models.lognormal.structure import Structure
from perio_dash.models.model import ModelSpec, PriorControl, PriorView
from perio_dash.models.posterior import Methods
from perio_dash.words import listed

NEAR_A_LIMIT = 0.15  # posterior standard deviations
HELP = {
    "mean": "The centre of the normal prior, on the log scale.",
    "sd": "The width of the normal prior. The paper's 31.6 says nearly nothing.",
    "limit": "Values between the two limits are equally likely beforehand; others are impossible.",
    "atoms": "The most classes that one examiner can have.",
    "alpha": "The concentration of the stick-breaking prior. The paper chose 8.",
    "depth_scale": "The usual size of a change in bias from one millimetre of depth to the next: 0.06 is 6%.",
    "depth_df": "Fewer degrees of freedom allow an occasional large step.",
}


def _curve(values: Floats, density: Floats) -> pd.DataFrame:
    return pd.DataFrame({"Value (log scale)": values, "Density": density})


def _bell(law: Any, half_width: float) -> pd.DataFrame:
    values = law.median() + half_width * np.linspace(-1, 1, 81)
    return _curve(values, law.pdf(values))


def _normal(title: str, priors: Priors, name: str) -> PriorView:
    from scipy.stats import norm

    mean, sd = getattr(priors, f"{name}_mean"), getattr(priors, f"{name}_sd")
    controls = (
        PriorControl(f"{name}_mean", "Mean", HELP["mean"]),
        PriorControl(f"{name}_sd", "Standard deviation", HELP["sd"]),
    )
    return PriorView(title, controls, _bell(norm(mean, sd), 3.5 * sd))


def _uniform(title: str, priors: Priors, name: str) -> PriorView:
    low, high = getattr(priors, name)
    controls = (
        PriorControl(name, "Lower limit", HELP["limit"], limit=0),
        PriorControl(name, "Upper limit", HELP["limit"], limit=1),
    )
    corners = np.array([0, low, low, high, high, 1.15 * high])
    return PriorView(title, controls, _curve(corners, np.array([0, 0, 1, 1, 0, 0]) / (high - low)))


def _class_weights(priors: Priors) -> PriorView:
    stick_left = (priors.alpha / (1 + priors.alpha)) ** np.arange(priors.atoms)
    curve = pd.DataFrame(
        {"Atom": np.arange(1, priors.atoms + 1), "Expected weight (%)": -100 * np.diff(stick_left, append=0)}
    )
    controls = (
        PriorControl("atoms", "Atoms", HELP["atoms"], step=1),
        PriorControl("alpha", "Concentration α", HELP["alpha"]),
    )
    return PriorView("Weights of the bias classes", controls, curve, discrete=True)


def _depth_steps(priors: Priors) -> PriorView:
    from scipy.stats import t

    controls = (
        PriorControl("depth_scale", "Scale", HELP["depth_scale"], step=0.01),
        PriorControl("depth_df", "Degrees of freedom", HELP["depth_df"]),
    )
    curve = _bell(t(priors.depth_df, scale=priors.depth_scale), 6 * priors.depth_scale)
    return PriorView("Steps in bias with depth", controls, curve)


def prior_views(spec: ModelSpec) -> list[PriorView]:
    """The priors that a model uses."""
    model, priors = spec.model, spec.priors
    views = [_normal(model.meanings["mu"], priors, "mu")]
    spreads = ["sigma_b", "sigma_eps", "sigma_tooth"] if spec.tooth_effect else ["sigma_b", "sigma_eps"]
    views += [_uniform(model.meanings[name], priors, name) for name in spreads]
    views.append(_uniform("Examiners' noise σ", priors, "sigma"))
    if model.has_bias:
        views.append(_normal("Bias β", priors, "bias"))
    if model.has_classes:
        views.append(_class_weights(priors))
    if model.has_depth_bias:
        views.append(_depth_steps(priors))
    return views


def prior_cautions(spec: ModelSpec, parameters: pd.DataFrame, nameable: Collection[str]) -> list[str]:
    """Standard deviations that press against a limit of their prior."""
    pressed = []
    for row in parameters.to_dict("records"):
        kind, _, whose = row["parameter"].partition("[")
        if not kind.startswith("sigma") or (whose and whose[:-1] not in nameable):
            continue
        low, high = getattr(spec.priors, kind)
        near = NEAR_A_LIMIT * row["sd"]
        if high - row["upper"] < near or (low > 0 and row["lower"] - low < near):
            pressed.append(spec.model.meaning(row["parameter"]))
    if not pressed:
        return []
    which = "; ".join(pressed)
    return [f"These reach a limit of their prior, so the prior and not the data bounds them: {which}."]


def _prior_words(spec: ModelSpec) -> str:
    model, priors = spec.model, spec.priors
    parts = [f"normal (mean {priors.mu_mean:g}, sd {priors.mu_sd:.3g}) for the mean log depth"]
    ranges = {"between-subject": priors.sigma_b, "within-subject": priors.sigma_eps, "examiner": priors.sigma}
    if spec.tooth_effect:
        ranges["between-tooth"] = priors.sigma_tooth
    for low, high in dict.fromkeys(ranges.values()):
        which = listed(name for name, limits in ranges.items() if limits == (low, high))
        parts.append(f"uniform ({low:g}, {high:g}) for the {which} standard deviations")
    if model.has_bias:
        parts.append(f"normal (mean {priors.bias_mean:g}, sd {priors.bias_sd:.3g}) for biases")
    if model.has_classes:
        parts.append(f"a stick-breaking mixture of {priors.atoms} atoms with α = {priors.alpha:g}")
    if model.has_depth_bias:
        parts.append(
            f"Student's t ({priors.depth_df:g} df, scale {priors.depth_scale:g}) for each step in bias"
        )
    return "; ".join(parts)


def _examiner_words(spec: ModelSpec, structure: Structure) -> str:
    model = spec.model
    if model.has_classes:
        words = (
            "an error variance for each examiner and site-specific biases from a truncated Dirichlet "
            "process mixture"
        )
    elif model.has_bias:
        words = "an error variance and a constant bias for each examiner"
    elif model.has_own_noise:
        words = "an error variance for each examiner and no bias"
    else:
        words = "one error variance for all examiners and no bias"
    if model.has_depth_bias:
        steps = listed(f"{step:g}" for step in structure.depth_steps)
        words += f", extended here by a bias that changes in steps at true depths of {steps} mm"
    if spec.tooth_effect:
        words += " and a tooth-level random effect"
    return words


def methods(spec: ModelSpec, structure: Structure, engine: str) -> Methods:
    """The model in a manuscript's words."""
    integrated = "true depths and classes" if spec.model.has_classes else "true depths"
    sampler = (
        "the No-U-Turn sampler (PyMC and nutpie)" if engine == "pymc" else "a Metropolis-within-Gibbs sampler"
    )
    return Methods(
        model=(
            "Readings were analysed with the Bayesian hierarchical model of Hill and Slate (2014, doi "
            "10.1214/13-AOAS688), in which a reading is a rounded, log-normally perturbed true depth, with "
            f"{_examiner_words(spec, structure)}."
        ),
        priors=f"Priors, on the log scale, were {_prior_words(spec)}.",
        sampler=f"With {integrated} integrated out numerically, {sampler}",
    )
