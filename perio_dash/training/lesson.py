"""The numbers of the guided lesson, all on simulated patients and examiners."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from perio_dash.agreement.indices import INDICES, indices, tally_terms
from perio_dash.agreement.observed import observed_agreement
from perio_dash.arrays import Floats
from perio_dash.models.lognormal import equations
from perio_dash.posterior.fit import Fit
from perio_dash.simulation.exact import true_agreement
from perio_dash.study.scale import Scale
from perio_dash.study.scenario import Examiner, Scenario

SCALE = Scale()
LEVELS = np.arange(SCALE.levels)
STANDARD = Scenario().examiner("S")
ALWAYS = 3  # mm
NODES = np.linspace(-6, 6, 1201)  # standard deviations of log depth


@dataclass(frozen=True)
class Patients:
    """The paper's mouths, with this typical depth in millimetres and this spread of sites."""

    depth: float
    spread: float

    @property
    def total_spread(self) -> float:
        """Of log depth, over mouths and sites."""
        return float(equations.total_spread(Scenario().sigma_b, self.spread))


USUAL, MOSTLY_THREES = Patients(2.7, 0.3), Patients(3.4, 0.1)


def _chances(log_depths: Floats, examiner: Examiner) -> Floats:
    """Depths × levels."""
    return equations.reading_chances(SCALE, log_depths, examiner.bias, examiner.noise)


def repeats_by_depth(noise: float) -> pd.DataFrame:
    """How often, in percent, two readings of one site by one examiner are the same, by its true depth."""
    depths = np.arange(150, 651) / 100
    chances = _chances(np.log(depths), Examiner("Steady", noise))
    return pd.DataFrame({"depth": depths, "exact": 100 * (chances**2).sum(axis=-1)})


def joint_readings(one: Examiner, other: Examiner, patients: Patients = USUAL) -> Floats:
    """The chance of each two readings of a site: the first's levels × the other's."""
    log_depths = math.log(patients.depth) + patients.total_spread * NODES
    masses = np.exp(-(NODES**2) / 2)
    return np.asarray((_chances(log_depths, one).T * masses / masses.sum()) @ _chances(log_depths, other))


def agreement_of(joint: Floats) -> dict[str, float]:
    """The three indices of such a table."""
    terms = tally_terms(LEVELS[:, None], LEVELS, SCALE.reach)
    return dict(zip(INDICES, indices(np.tensordot(joint, terms, 2)).tolist(), strict=True))


def always_three(patients: Patients) -> dict[str, float]:
    """The standard's agreement with someone who writes 3 without probing."""
    standards = joint_readings(STANDARD, STANDARD, patients).sum(axis=0)
    return agreement_of(np.outer(SCALE.depth(LEVELS) == ALWAYS, standards))


def differences(examiner: Examiner) -> pd.DataFrame:
    """The share of sites, in percent, at each difference in millimetres from the standard's reading."""
    joint = joint_readings(examiner, STANDARD)
    gaps = np.arange(1 - SCALE.levels, SCALE.levels)
    return pd.DataFrame({"difference": gaps, "share": [100 * np.trace(joint, -gap) for gap in gaps]})


def as_far_off_by_bias(noisy: Examiner) -> Examiner:
    """One as steady as the standard, whose bias, a whole percentage, costs as much exact agreement."""

    def exact(examiner: Examiner) -> float:
        return float(np.trace(joint_readings(examiner, STANDARD)))

    target = exact(noisy)
    biased = (Examiner("Biased", STANDARD.noise, math.log1p(percent / 100)) for percent in range(1, 51))
    return min(biased, key=lambda examiner: abs(exact(examiner) - target))


def _truth(fit: Fit) -> pd.DataFrame:
    assert fit.study.truth is not None
    return true_agreement(fit.study.truth.scenario)


def models_on(examiner: str, fits: Mapping[int, Fit]) -> pd.DataFrame:
    """An examiner's long-run agreement with the standard by each `model`, beside its `dic3` and the truth."""
    first, second = sorted([examiner, STANDARD.name])
    tables = [fit.long_run.assign(model=n, dic3=fit.dic3) for n, fit in fits.items()]
    table = pd.concat(tables).merge(_truth(next(iter(fits.values()))))
    return table[(table["first"] == first) & (table["second"] == second)]


def both_intervals(fit: Fit) -> pd.DataFrame:
    """Exact agreement of each pair who met: a row by Cochran's `method` and one by the model's."""
    observed = observed_agreement(fit.study).query("index == 'exact'")
    pairs = observed[["first", "second", "index", "subjects"]].merge(_truth(fit))
    limits = ["first", "second", "index", "estimate", "lower", "upper"]
    return pd.concat(
        [
            pairs.merge(table[limits]).assign(method=method)
            for method, table in (("cochran", observed), ("model", fit.predicted))
        ],
        ignore_index=True,
    )
