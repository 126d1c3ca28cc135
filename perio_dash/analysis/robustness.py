"""Whether the answer depends on the engine, on α, or on a tooth effect."""

from dataclasses import replace

import numpy as np
import pandas as pd

from perio_dash.agreement.indices import INDICES
from perio_dash.analysis.fitting import run_fit
from perio_dash.posterior.bias.associations import class_recovery
from perio_dash.posterior.comparison import gain
from perio_dash.posterior.fit import Fit
from perio_dash.progress import Progress, part, silent

PAPER_ALPHAS = (0.5, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 20)
NOTABLE_Z = 3.5  # among 30 quantities, chance alone passes this in about one check in 70


def engine_gaps(compiled: pd.DataFrame, pymc: pd.DataFrame) -> pd.DataFrame:
    """Two parameter tables' means, and their gap in Monte Carlo standard errors."""
    gap = compiled["mean"] - pymc["mean"]
    return pd.DataFrame(
        {
            "parameter": compiled["parameter"],
            "compiled": compiled["mean"],
            "pymc": pymc["mean"],
            "gap_in_sd": gap / compiled["sd"],
            "gap_in_mcse": gap / np.hypot(compiled["mcse_mean"], pymc["mcse_mean"]),
        }
    )


def alpha_sensitivity(fit: Fit, progress: Progress = silent, cache: bool = True) -> pd.DataFrame:
    """Refit a mixture model at each of the paper's twelve α. One row for each α and trainee.

    Agreement is the predictive median against the standard, or the long-run one if they never met.
    """
    rows = []
    for k, alpha in enumerate(PAPER_ALPHAS):
        step = part(progress, k / len(PAPER_ALPHAS), (k + 1) / len(PAPER_ALPHAS), f"α = {alpha:g}. ")
        spec = replace(fit.spec, priors=replace(fit.spec.priors, alpha=alpha))
        refit = run_fit(fit.study, spec, replace(fit.settings, engine="compiled"), step, cache)
        medians = {
            (frozenset([row["first"], row["second"]]), row["index"]): row["estimate"]
            for table in (refit.long_run, refit.predicted)
            for row in table.to_dict("records")
        }
        for name in refit.biased:
            own = refit.classes_of(name)
            sensitivity, specificity = class_recovery(fit.study, own)
            rows.append(
                {
                    "alpha": alpha,
                    "examiner": name,
                    "classes": len(own.proper),
                    "singletons": len(own.sizes) - len(own.proper),
                    **{index: medians[frozenset([name, fit.study.standard]), index] for index in INDICES},
                    "sensitivity": sensitivity,
                    "specificity": specificity,
                    "converged": refit.converged,
                }
            )
    return pd.DataFrame(rows)


def tooth_effect_sentence(without: Fit, with_teeth: Fit) -> str:
    """What a tooth-level effect changes."""
    before, after = without.posterior.sites(), with_teeth.posterior.sites()
    change = with_teeth.dic3 - without.dic3
    error = np.hypot(float(before["dic3_mcse"]), float(after["dic3_mcse"]))
    better, se = gain(after["elpd"].values, before["elpd"].values)
    spread = with_teeth.parameters.set_index("parameter").loc["sigma_tooth"]
    return (
        f"With a tooth effect, Model {without.model}'s DIC₃ changes by {change:+.1f} (simulation error "
        f"{error:.1f}; lower is better) and its leave-one-out score by {better:+.1f} (standard error "
        f"{se:.1f}; higher is better). The spread between teeth is {spread['estimate']:.3f} "
        f"({spread['lower']:.3f} to {spread['upper']:.3f})."
    )
