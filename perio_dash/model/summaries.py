"""The reported quantities of a model. None depends on how the classes are labelled."""

import numpy as np

from perio_dash.arrays import Floats
from perio_dash.model.spec import ModelSpec
from perio_dash.model.structure import REFERENCE_BAND, Parameters, Structure

NOTABLE_BIAS = 0.2  # on the log scale: 22% too deep or 18% too shallow
PLAUSIBLE_BIAS = 3.0  # beyond this a class is empty, or holds only readings at an end of the scale


def mean_bias(atoms: Floats, weights: Floats) -> Floats:
    """The weighted mean of the classes' biases (last axis), leaving out the implausible ones."""
    if atoms.shape[-1] == 1:
        return atoms[..., 0]
    kept = weights * np.where(abs(atoms) < PLAUSIBLE_BIAS, 1.0, 1e-9)
    capped = np.clip(atoms, -PLAUSIBLE_BIAS, PLAUSIBLE_BIAS)
    return np.asarray((kept * capped).sum(axis=-1) / kept.sum(axis=-1))


def reported(
    at: Parameters, structure: Structure, spec: ModelSpec, examiners: list[str]
) -> dict[str, Floats]:
    """Draws of each quantity on which convergence is judged, by name."""
    named = {"mu": at.mu[..., 0]}
    if structure.tiers > 1:
        named["sigma_b"] = at.sigma_b[..., 0]
    if structure.tiers > 2:
        named["sigma_tooth"] = at.sigma_tooth[..., 0]
    named["sigma_eps"] = at.sigma_eps[..., 0]
    named |= {f"sigma[{name}]": at.sigma[..., e] for e, name in enumerate(examiners)}
    for e in np.flatnonzero(structure.biased):
        name, atoms, weights = examiners[e], at.atoms[..., e, :], at.weights[..., e, :]
        if spec.number == 2:
            named[f"beta[{name}]"] = atoms[..., 0]
            continue
        named[f"mean_bias[{name}]"] = mean_bias(atoms, weights)
        named[f"share_biased[{name}]"] = (weights * (abs(atoms) > NOTABLE_BIAS)).sum(axis=-1)
        for band, label in enumerate(structure.band_labels() if spec.number == 4 else []):
            if band != REFERENCE_BAND:
                named[f"depth_bias[{name}, {label}]"] = at.depth_bias[..., e, band]
    named["log_likelihood"] = at.log_likelihood[..., 0]
    return named
