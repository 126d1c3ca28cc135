"""An examiner's bias against true depth, in percent and in millimetres."""

import numpy as np
import pandas as pd
from scipy.special import ndtr

from perio_dash.arrays import Floats
from perio_dash.model.structure import Parameters, Structure
from perio_dash.model.summaries import PLAUSIBLE_BIAS, mean_bias
from perio_dash.posterior.fit import Fit
from perio_dash.posterior.intervals import ESTIMATE, quantiles
from perio_dash.posterior.long_run import total_spread
from perio_dash.study.study import Study


def typical_depth(study: Study) -> float:
    """A depth at which to state percentages in millimetres: 4 for pockets, else the median reading."""
    median = float(np.median(study.scale.middle(study.codes.level)))
    return 4.0 if 1 <= median <= 7 else float(f"{median:.2g}")


def band_bias(at: Parameters, e: int) -> Floats:
    """Draws × bands of depth: the examiner's mean log bias."""
    total = mean_bias(at.atoms[:, e], at.weights[:, e])[:, None] + at.depth_bias[:, e]
    return np.asarray(np.clip(total, -2 * PLAUSIBLE_BIAS, 2 * PLAUSIBLE_BIAS))


def over_bands(at: Parameters, structure: Structure, e: int, bands: slice) -> tuple[Floats, Floats]:
    """Draws of the mean log bias, and the mean bias in millimetres, over the sites in some bands."""
    mu, spread = float(np.median(at.mu)), float(np.median(total_spread(at)))
    z = (np.r_[-np.inf, np.log(structure.depth_steps), np.inf] - mu) / spread
    share = np.diff(ndtr(z))[bands] + 1e-12
    depth = np.exp(mu + min(spread, 3) ** 2 / 2) * np.diff(ndtr(z - spread))[bands]
    bias = band_bias(at, e)[:, bands]
    return bias @ share / share.sum(), np.expm1(bias) @ depth / share.sum()


def bias_by_depth(fit: Fit) -> pd.DataFrame:
    """Each trainee's bias in millimetres along true depth, with 95% limits and any truth."""
    study, steps = fit.study, fit.structure.depth_steps
    low, high = np.quantile(study.scale.middle(study.codes.level), [0.005, 0.998])
    depth = np.linspace(min(low, 0.9 * steps.min(initial=np.inf)), max(high, 1.15 * steps.max(initial=0)), 40)
    depth = np.unique(np.r_[depth, steps * (1 - 1e-6), steps])
    at, tables = fit.structure.view(fit.kept_draws), []
    for name in fit.biased:
        by_band = quantiles(band_bias(at, study.examiners.index(name)))
        table = pd.DataFrame(
            depth[:, None] * np.expm1(by_band[np.searchsorted(steps, depth, "right")]), columns=ESTIMATE
        )
        if study.truth is not None:
            examiner = study.truth.scenario.examiner(name)
            at_kind = examiner.site_bias * examiner.site_kind.matches(study.sites).mean()
            table["truth"] = depth * np.expm1(examiner.log_bias(depth, False) + at_kind)
        tables.append(table.assign(examiner=name, depth=depth))
    return pd.concat(tables, ignore_index=True)
