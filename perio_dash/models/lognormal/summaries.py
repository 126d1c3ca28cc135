"""The reported quantities of a model. None depends on how the classes are labelled."""

import numpy as np

from perio_dash.arrays import Floats
from perio_dash.models.lognormal.structure import REFERENCE_BAND, Parameters, Structure
from perio_dash.study.study import Study

NOTABLE_BIAS = 0.2  # on the log scale: 22% too deep or 18% too shallow
PLAUSIBLE_BIAS = 3.0  # beyond this a class is empty, or holds only readings at an end of the scale


def mean_bias(atoms: Floats, weights: Floats) -> Floats:
    """The weighted mean of the classes' biases (last axis), leaving out the implausible ones."""
    if atoms.shape[-1] == 1:
        return atoms[..., 0]
    kept = weights * np.where(abs(atoms) < PLAUSIBLE_BIAS, 1.0, 1e-9)
    capped = np.clip(atoms, -PLAUSIBLE_BIAS, PLAUSIBLE_BIAS)
    return np.asarray((kept * capped).sum(axis=-1) / kept.sum(axis=-1))


def band_bias(parameters: Parameters, e: int) -> Floats:
    """Draws × bands of depth: an examiner's mean log bias."""
    total = mean_bias(parameters.atoms[:, e], parameters.weights[:, e])[:, None] + parameters.depth_bias[:, e]
    return np.asarray(np.clip(total, -2 * PLAUSIBLE_BIAS, 2 * PLAUSIBLE_BIAS))


def reported(parameters: Parameters, structure: Structure) -> dict[str, Floats]:
    """Draws of each quantity on which convergence is judged, by name."""
    named = {"mu": parameters.mu[..., 0]}
    if structure.tiers > 1:
        named["sigma_b"] = parameters.sigma_b[..., 0]
    if structure.tiers > 2:
        named["sigma_tooth"] = parameters.sigma_tooth[..., 0]
    named["sigma_eps"] = parameters.sigma_eps[..., 0]
    by_name = {name: structure.examiners.index(name) for name in sorted(structure.examiners)}
    named |= {f"sigma[{name}]": parameters.sigma[..., e] for name, e in by_name.items()}
    for name, e in by_name.items():
        if structure.biased[e]:
            named |= _biases(parameters, structure, name, e)
    named["log_likelihood"] = parameters.log_likelihood[..., 0]
    return named


def _biases(parameters: Parameters, structure: Structure, name: str, e: int) -> dict[str, Floats]:
    atoms, weights = parameters.atoms[..., e, :], parameters.weights[..., e, :]
    if structure.atoms == 1:
        named = {f"beta[{name}]": atoms[..., 0]}
    else:
        named = {
            f"mean_bias[{name}]": mean_bias(atoms, weights),
            f"share_biased[{name}]": (weights * (abs(atoms) > NOTABLE_BIAS)).sum(axis=-1),
        }
    if len(structure.depth_steps):
        for band, label in enumerate(structure.band_labels()):
            if band != REFERENCE_BAND:
                named[f"depth_bias[{name}, {label}]"] = parameters.depth_bias[..., e, band]
    return named


def true_quantities(study: Study) -> dict[str, float]:
    """The values behind a simulated study, where it has them."""
    if study.truth is None or not study.truth.scenario.is_log_normal:
        return {}
    scenario = study.truth.scenario
    truth = {}
    if not study.truth.from_mouths:
        truth = {"mu": scenario.mu, "sigma_b": scenario.sigma_b, "sigma_eps": scenario.sigma_eps}
    for examiner in scenario.examiners:
        truth[f"sigma[{examiner.name}]"] = examiner.noise
        if not (examiner.deep_bias or examiner.site_bias):
            truth[f"beta[{examiner.name}]"] = truth[f"mean_bias[{examiner.name}]"] = examiner.bias
    return truth
