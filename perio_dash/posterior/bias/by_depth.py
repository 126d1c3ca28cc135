"""An examiner's bias against true depth, on the model's own scale and in millimetres."""

import math
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import xarray

from perio_dash.agreement.expected import DepthDistribution
from perio_dash.arrays import Floats, evenly
from perio_dash.models.posterior import Posterior
from perio_dash.posterior.agreement.long_run import patients_of
from perio_dash.posterior.intervals import ESTIMATE, quantiles
from perio_dash.study.mixes import DAY
from perio_dash.study.study import Study

PATIENT_DRAWS = 200
CURVE_POINTS = 40
MOST_TABULATED = 15
NO_SITES = 1e-9


class MeanBias(NamedTuple):
    """Draws of an examiner's mean bias over some sites: on the model's own scale, and in millimetres."""

    own: Floats
    mm: Floats


def typical_patients(posterior: Posterior, mix: str = DAY) -> DepthDistribution:
    """One distribution of true depth: the posterior median of the share of sites at each depth."""
    if mix != DAY:
        depths, masses = patients_of(posterior, mix, np.arange(1))
        return DepthDistribution(depths, masses[0])

    def work_out() -> Any:
        depths, masses = posterior.true_depths(evenly(len(posterior.kept), PATIENT_DRAWS), None)
        typical = np.median(masses, axis=0)
        return xarray.Dataset({"depth": ("node", depths), "mass": ("node", typical / typical.sum())})

    patients = posterior.results.get("typical_patients", work_out)
    return DepthDistribution(patients["depth"].values, patients["mass"].values)


def mean_bias(
    posterior: Posterior,
    examiner: str,
    low: float = -math.inf,
    high: float = math.inf,
    *,
    mix: str = DAY,
    usual: bool = False,
) -> MeanBias:
    """Over the sites whose true depth is at least `low` and under `high`. It is 0 where there are none.

    When `usual`, it is their `usual_bias`.
    """
    depths, masses = typical_patients(posterior, mix)
    inside = (low <= depths) & (depths < high) & (masses > NO_SITES)
    depths, shares = depths[inside], masses[inside] / masses[inside].sum()
    bias = posterior.usual_bias(examiner, depths) if usual else posterior.bias(examiner, depths)
    return MeanBias(own=bias @ shares, mm=posterior.in_mm(bias, depths) @ shares)


def steps_among_the_sites(posterior: Posterior) -> list[float]:
    """The model's steps in bias that have some sites on each side."""
    depths, masses = typical_patients(posterior)
    present = depths[masses > NO_SITES]
    return [step for step in posterior.depth_steps.tolist() if present.min() < step <= present.max()]


def _curve_depths(study: Study, steps: Floats) -> Floats:
    """From the shallowest readings to the deepest, and both sides of every step."""
    low, high = np.quantile(study.scale.middle(study.codes.level), [0.005, 0.998])
    if len(steps):
        low, high = min(low, 0.9 * steps.min()), max(high, 1.15 * steps.max())
    return np.unique(np.r_[np.linspace(low, high, CURVE_POINTS), steps - 1e-6 * abs(steps), steps])


def _round_depths(study: Study, low: float, high: float) -> Floats:
    """Whole millimetres between these; for readings on another scale, other round numbers."""
    step = 1.0
    if study.unit != 1 or high - low > MOST_TABULATED:
        power = 10.0 ** math.floor(math.log10(max(high - low, study.scale.step) / MOST_TABULATED))
        step = next(power * k for k in (1, 2, 5, 10) if high - low <= MOST_TABULATED * power * k)
    first, last = math.ceil(low / step), math.floor(high / step)
    return np.round(step * np.arange(first, max(first, last) + 1), 10)


def bias_by_depth(posterior: Posterior, for_a_table: bool = False) -> pd.DataFrame:
    """Each trainee's bias in millimetres along true depth, with 95% limits and any truth."""
    study = posterior.study
    depths = _curve_depths(study, posterior.depth_steps)
    if for_a_table:
        depths = _round_depths(study, depths[0], depths[-1])
    tables = []
    for name in posterior.biased:
        table = pd.DataFrame(
            posterior.in_mm(quantiles(posterior.bias(name, depths)), depths[:, None]), columns=ESTIMATE
        )
        if study.truth is not None:
            examiner = study.truth.scenario.examiner(name)
            table["truth"] = examiner.whole_bias(depths, examiner.site_kind.matches(study.sites).mean())
        tables.append(table.assign(examiner=name, depth=depths))
    return pd.concat(tables, ignore_index=True)
