"""The parameter table (the paper's Table 2) with its convergence statistics."""

import numpy as np
import pandas as pd

from perio_dash.arrays import Floats
from perio_dash.engines import statistics
from perio_dash.posterior.intervals import ESTIMATE, quantiles
from perio_dash.study.study import Study

MEANINGS = {
    "mu": "Mean log depth μ",
    "sigma_b": "Spread between mouths σ_b",
    "sigma_tooth": "Spread between teeth σ_tooth",
    "sigma_eps": "Spread between sites σ_ε",
    "sigma": "Noise σ",
    "beta": "Bias β",
    "mean_bias": "Mean bias β",
    "share_biased": "Share of sites over 20% off",
    "depth_bias": "Further bias at depth",
    "log_likelihood": "Log-likelihood",
}


def meaning(parameter: str) -> str:
    """A parameter's name in words."""
    kind, _, whose = parameter.partition("[")
    return MEANINGS[kind] + (f": {whose[:-1]}" if whose else "")


def parameter_table(named: dict[str, Floats]) -> pd.DataFrame:
    """Summarise each quantity's chains × draws. `mcse` is that of the median."""
    values = np.array(list(named.values()))
    flat = values.reshape(len(values), -1)
    table = pd.DataFrame(quantiles(flat.T), columns=ESTIMATE)
    table.insert(0, "parameter", list(named))
    return table.assign(
        mean=flat.mean(axis=1),
        sd=flat.std(axis=1, ddof=1),
        rhat=statistics.rhat(values),
        ess=statistics.ess(values),
        ess_tail=statistics.tail_ess(values),
        mcse=statistics.mcse(values, "median"),
        mcse_mean=statistics.mcse(values, "mean"),
    )


def true_parameters(study: Study) -> dict[str, float]:
    """The parameters behind a simulated study, where it has them."""
    if study.truth is None:
        return {}
    scenario, truth = study.truth.scenario, {}
    if not study.truth.from_mouths:
        truth = {"mu": scenario.mu, "sigma_b": scenario.sigma_b, "sigma_eps": scenario.sigma_eps}
    for examiner in scenario.examiners:
        truth[f"sigma[{examiner.name}]"] = examiner.noise
        if not (examiner.deep_bias or examiner.site_bias):
            truth[f"beta[{examiner.name}]"] = truth[f"mean_bias[{examiner.name}]"] = examiner.bias
    return truth
