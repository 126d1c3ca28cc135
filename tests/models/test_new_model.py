"""A model of another family needs only its own code and a place in the catalogue.

This one has gamma depths, and normal noise and a constant bias in millimetres. Its "sampler" scatters
draws about fixed values, since what is tested is everything else.
"""

import json
from dataclasses import dataclass, fields

import numpy as np
import pandas as pd
import pytest
import xarray
from scipy import stats
from scipy.special import ndtr

from perio_dash import compare
from perio_dash.agreement.expected import DepthDistribution, ReadingTable
from perio_dash.cli import main
from perio_dash.models import catalogue, posterior
from perio_dash.models.model import Model
from perio_dash.models.posterior import Methods, Posterior
from perio_dash.models.sampling import Draws
from perio_dash.posterior.agreement import predictive
from perio_dash.study.study import COLUMNS, Study
from perio_dash.training.last_fit import scenario_from_fit

DEPTH_LAW = stats.gamma(4, scale=0.9)
DEPTHS = np.arange(0.05, 15, 0.1)
NOISE, BIAS = 0.4, {"A": -1.0, "S": 0.0}


@dataclass(frozen=True)
class GammaPriors:
    scatter: float = 0.01


class GammaPosterior(Posterior):
    @property
    def stratum_of_site(self):
        return np.zeros(len(self.study.sites), dtype=int)

    def shift(self, examiner):
        return self.draws.values["shift"].sel(examiner=examiner).values.ravel()[self.kept]

    def true_depths(self, draws, stratum):
        masses = DEPTH_LAW.pdf(DEPTHS)
        return DepthDistribution(DEPTHS, np.tile(masses / masses.sum(), (len(draws), 1)))

    def reading_table(self, draw, stratum, examiner, depths):
        edges = np.r_[-np.inf, 1:16, np.inf]
        chances = np.diff(ndtr((edges - depths[:, None] - self.shift(examiner)[draw]) / NOISE))
        return ReadingTable(np.ones(1), chances[None])

    def replicate(self, draws, new_mouths, rng):
        study = self.study
        depths = DEPTH_LAW.rvs((len(draws), len(study.sites)), random_state=rng)
        shifts = np.column_stack([self.shift(name)[draws] for name in study.examiners])
        seen = rng.normal(depths[:, study.codes.site] + shifts[:, study.codes.examiner], NOISE)
        return study.scale.record(np.hstack([seen, depths])).astype(np.int32)

    def quantities(self):
        return {"shift[A]": self.draws.values["shift"].sel(examiner="A").values}

    def bias(self, examiner, depths):
        return np.outer(self.shift(examiner), np.ones(len(depths)))

    def noise(self, examiner):
        return np.full(len(self.kept), NOISE)

    def methods(self, engine):
        return Methods("Readings were analysed in millimetres.", "There were no priors.", "A generator")


@dataclass(frozen=True, kw_only=True)
class GammaModel(Model):
    family = "millimetres"
    priors_type = GammaPriors
    meanings = {"shift": "Bias in mm"}

    def sample(self, study, spec, settings, progress):
        centres = [BIAS[name] for name in study.examiners]
        shift = np.random.default_rng(settings.seed).normal(
            centres, spec.priors.scatter, (4, 500, len(centres))
        )
        return Draws(
            xarray.Dataset({"shift": (("chain", "draw", "examiner"), shift)}, {"examiner": study.examiners})
        )

    def posterior(self, study, spec, draws, results):
        return GammaPosterior(study, spec, draws, results)

    def pymc_model(self, study, spec):
        raise NotImplementedError

    def prior_views(self, spec):
        return []


@pytest.fixture
def study(monkeypatch, home):
    model = GammaModel(number=9, title="Millimetres", summary="A test.", has_bias=True, is_ours=True)
    monkeypatch.setitem(catalogue.MODELS, 9, model)
    monkeypatch.setattr(posterior, "MOST_KEPT", 100)
    monkeypatch.setattr(predictive, "DATA_SETS", 400)
    rng = np.random.default_rng(1)
    rows = [
        (f"P{j % 6}", str(j), "", name, 1, np.clip(np.floor(rng.normal(depth + shift, NOISE)), 0, 15))
        for j, depth in enumerate(DEPTH_LAW.rvs(300, random_state=rng))
        for name, shift in BIAS.items()
    ]
    return Study(pd.DataFrame(rows, columns=COLUMNS), standard="S")


def test_it_is_fitted_saved_and_reported(study, tmp_path, capsys):
    file, saved, page = (str(tmp_path / name) for name in ("day.csv", "day.perio", "day.html"))
    study.readings.to_csv(file, index=False)
    assert main(["fit", file, "--model", "9", "--prior", "scatter=0.02", "--save", saved, "--json"]) == 0
    printed = capsys.readouterr().out
    assert main(["show", saved, "--json"]) == 0 and capsys.readouterr().out == printed
    found = json.loads(printed)
    assert found["parameters"]["shift[A]"]["sd"] == pytest.approx(0.02, rel=0.1)
    assert found["diagnostics"]["fits_well"]

    rng = np.random.default_rng(2)
    depths = DEPTH_LAW.rvs(400_000, random_state=rng)
    a, s = (np.clip(np.floor(rng.normal(depths + shift, NOISE)), 0, 15) for shift in BIAS.values())
    for table in ("long_run", "predicted"):
        (pair,) = [row for row in found[table] if row["pair"] == ["A", "S"]]
        assert pair["within_1"]["estimate"] == pytest.approx(100 * np.mean(abs(a - s) <= 1), abs=0.7)

    assert main(["report", saved, "-o", page]) == 0
    text = (tmp_path / "day.html").read_text("utf-8")
    assert (
        "Model 9: millimetres (our extension)" in text and "Reads about 1.0 mm too shallow on average" in text
    )
    assert "−1.00 (−1.04, −0.96)" in text and "All on the log scale" not in text


def test_it_is_compared_with_the_others_and_planned_from(study):
    comparison = compare(study, [1, 2, 9], chains=2, draws=200)
    assert comparison.recommended == 9
    assert scenario_from_fit(comparison.chosen).examiner("A").bias_mm == pytest.approx(-1, abs=0.01)


def test_a_priors_name_belongs_to_one_family():
    names = [field.name for kind in catalogue.priors_types().values() for field in fields(kind)]
    assert len(names) == len(set(names)) > 0
