"""Small studies drawn from the prior, by code that shares nothing with the sampler."""

from dataclasses import replace

import numpy as np
import pandas as pd

from perio_dash import Priors
from perio_dash.models.lognormal.structure import Parameters, structure_of
from perio_dash.models.model import ModelSpec
from perio_dash.study.study import Study

NARROW = Priors(
    mu_mean=1.0,
    mu_sd=0.2,
    sigma_b=(0.05, 0.35),
    sigma_eps=(0.2, 0.5),
    sigma=(0.06, 0.3),
    sigma_tooth=(0.02, 0.25),
    bias_sd=0.4,
    depth_scale=0.1,
)
PAIRS = ["AS", "BS", "AB", "AA", "BB", "SS", "AS", "BS"]


def _design() -> Study:
    rows = [
        (f"P{subject}", str(tooth), str(site), name, turn, 3.0)
        for subject in range(4)
        for tooth, pair in enumerate(PAIRS)
        for site in range(4)
        for turn, name in enumerate(pair, 1)
    ]
    return Study(
        pd.DataFrame(rows, columns=["subject", "tooth", "site", "examiner", "replicate", "depth"]),
        standard="S",
    )


def study_from_prior(spec: ModelSpec, rng: np.random.Generator) -> tuple[Study, Parameters]:
    """128 sites in 4 mouths, and the parameters behind them."""
    design, priors = _design(), spec.priors
    structure, codes = structure_of(design, spec, design.examiners), design.codes
    parameters = structure.blank()
    parameters.mu[:] = rng.normal(priors.mu_mean, priors.mu_sd)
    parameters.sigma_b[:], parameters.sigma_eps[:] = (
        rng.uniform(*priors.sigma_b),
        rng.uniform(*priors.sigma_eps),
    )
    parameters.sigma_tooth[:] = rng.uniform(*priors.sigma_tooth) if spec.tooth_effect else 0.0
    parameters.subject_mean[:] = rng.normal(parameters.mu, parameters.sigma_b, 4)
    parameters.group_mean[:] = rng.normal(
        parameters.subject_mean[structure.subject_of_group], parameters.sigma_tooth
    )
    parameters.sigma[:] = rng.uniform(*priors.sigma, size=3 if spec.model.has_own_noise else 1)
    depth = rng.normal(parameters.group_mean[structure.group_of_site], parameters.sigma_eps)
    bias = np.zeros((3, len(depth)))
    for e in np.flatnonzero(structure.biased):
        parameters.atoms[e] = rng.normal(priors.bias_mean, priors.bias_sd, structure.atoms)
        sticks = np.r_[rng.beta(1, priors.alpha, structure.atoms - 1), 1]
        parameters.weights[e] = sticks * np.r_[1, np.cumprod(1 - sticks[:-1])]
        bias[e] = rng.choice(parameters.atoms[e], len(depth), p=parameters.weights[e])
        if spec.model.has_depth_bias:
            running = np.r_[0, np.cumsum(priors.depth_scale * rng.standard_t(priors.depth_df, 5))]
            parameters.depth_bias[e] = running - running[1]
            bias[e] += parameters.depth_bias[e, np.digitize(np.exp(depth), [2, 3, 4, 5, 6])]
    seen = np.exp(
        rng.normal(depth[codes.site] + bias[codes.examiner, codes.site], parameters.sigma[codes.examiner])
    )
    return replace(design, readings=design.readings.assign(depth=np.minimum(np.floor(seen), 15))), parameters
