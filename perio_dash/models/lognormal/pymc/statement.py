"""Models 0–4 stated in PyMC."""

from typing import Any

import numpy as np
import pymc as pm
import pytensor.tensor as pt
from pymc.logprob.transforms import Transform

from perio_dash.models.lognormal.priors import Priors
from perio_dash.models.lognormal.pymc.site_likelihood import Algebra, quadrature, tabulate
from perio_dash.models.lognormal.structure import REFERENCE_BAND, Structure
from perio_dash.study.study import Study

KNEE = 0.1
WELL_MEASURED = 10  # sites a subject


class Compressed(Transform):  # type: ignore[misc]
    """Sample asinh(bias / 0.1), so that one step size suits a full class and an empty one."""

    name = "asinh"

    def forward(self, value: Any, *inputs: Any) -> Any:
        return pt.arcsinh(value / KNEE)

    def backward(self, value: Any, *inputs: Any) -> Any:
        return KNEE * pt.sinh(value)

    def log_jac_det(self, value: Any, *inputs: Any) -> Any:
        return pt.log(KNEE * pt.cosh(value))


def _uniform(name: str, limits: tuple[float, float], guess: float, **options: Any) -> Any:
    low, high = limits
    return pm.Uniform(
        name,
        low,
        high,
        initval=np.clip(guess, low + (high - low) / 1000, high - (high - low) / 10)
        * np.ones(options.get("shape", ())),
        **options,
    )


def _depths(study: Study, structure: Structure, priors: Priors) -> tuple[Any, Any]:
    seen, subjects = np.log(study.scale.middle(structure.codes.level)), len(study.subjects)
    guess = max(float(seen.std()), 0.05)
    mu = pm.Normal("mu", priors.mu_mean, priors.mu_sd, initval=seen.mean())
    spread = _uniform("sigma_eps", priors.sigma_eps, guess)
    if structure.tiers == 1:
        return pm.Deterministic("group_mean", pm.Deterministic("subject_mean", mu[None])), spread
    sigma_b = _uniform("sigma_b", priors.sigma_b, guess / 2)
    if len(study.sites) >= WELL_MEASURED * subjects:
        means = pm.Normal("subject_mean", mu, sigma_b, shape=subjects, initval=np.full(subjects, seen.mean()))
    else:
        means = pm.Deterministic("subject_mean", mu + sigma_b * pm.Normal("subject_z", shape=subjects))
    if structure.tiers == 3:
        deviations = pm.Normal("tooth_z", shape=len(structure.subject_of_group))
        means = (
            means[structure.subject_of_group]
            + _uniform("sigma_tooth", priors.sigma_tooth, guess / 3) * deviations
        )
    return pm.Deterministic("group_mean", means), spread


def _classes(structure: Structure, priors: Priors) -> tuple[Any, Any]:
    trainees, atoms = int(structure.biased.sum()), structure.atoms
    start = np.zeros((trainees, atoms))
    if atoms == 1:
        bias = pm.Normal("atoms", priors.bias_mean, priors.bias_sd, shape=start.shape, initval=start)
        return bias, pm.Deterministic("weights", pt.ones_like(bias))
    bias = pm.Normal(
        "atoms",
        priors.bias_mean,
        priors.bias_sd,
        shape=start.shape,
        initval=start,
        default_transform=Compressed(),
    )
    sticks = pm.Beta("sticks", 1.0, priors.alpha, shape=(trainees, atoms - 1), initval=start[:, 1:] + 0.01)
    left = pt.exp(pt.log1p(-sticks) @ np.triu(np.ones((atoms - 1, atoms)), 1))
    return bias, pm.Deterministic("weights", left * pt.concatenate([sticks, np.ones((trainees, 1))], axis=1))


def _depth_term(structure: Structure, priors: Priors) -> Any:
    trainees, steps = int(structure.biased.sum()), len(structure.depth_steps)
    if not steps:
        return np.zeros((trainees, 1))
    rises = pm.StudentT("depth_steps", nu=priors.depth_df, sigma=priors.depth_scale, shape=(trainees, steps))
    running = np.triu(np.ones((steps, steps + 1)), 1)
    return pm.Deterministic("depth_bias", rises @ (running - running[:, [REFERENCE_BAND]]))


def build(study: Study, structure: Structure, priors: Priors, fineness: float = 1.0) -> Any:
    """The `pm.Model`. Rows of `atoms`, `weights` and `depth_bias` are the structure's trainees."""
    examiners = len(structure.examiners)
    with pm.Model() as model:
        means, spread = _depths(study, structure, priors)
        if structure.shared_noise:
            sigma = pm.Deterministic(
                "sigma", _uniform("shared_sigma", priors.sigma, 0.2) * np.ones(examiners)
            )
        else:
            sigma = _uniform("sigma", priors.sigma, 0.2, shape=examiners)
        bands = len(structure.depth_steps) + 1
        each = [(sigma[e], np.zeros(1), np.ones(1), np.zeros(bands)) for e in range(examiners)]
        if structure.biased.any():
            (atoms, weights), by_depth = _classes(structure, priors), _depth_term(structure, priors)
            for row, e in enumerate(np.flatnonzero(structure.biased).tolist()):
                each[e] = (sigma[e], atoms[row], weights[row], by_depth[row])
        table, grid = tabulate(study, structure), quadrature(study, structure, fineness)
        total = Algebra(pt, pt.erfc).log_likelihood(table, grid, means, spread, each)
        pm.Deterministic("log_lik", total)
        pm.Potential("readings", total)
    return model
