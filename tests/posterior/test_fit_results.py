"""What a fit makes of stated draws: convergence, warnings, long-run and predicted agreement, and JSON."""

import time
from dataclasses import replace

import numpy as np
import pytest
import xarray
from scipy import stats

from perio_dash import Priors, Scale
from perio_dash.agreement.expected import DepthDistribution
from perio_dash.agreement.indices import tally_terms
from perio_dash.models.catalogue import spec_of
from perio_dash.models.sampling import Settings
from perio_dash.posterior.agreement import predictive
from perio_dash.posterior.agreement.long_run import affordable_draws, long_run_draws, pair_draws
from perio_dash.posterior.diagnostics.parameters import parameter_table
from perio_dash.posterior.fit import fit_key, sample_fit
from tests.by_hand import (
    PAIR,
    TRIO,
    StatedPosterior,
    between,
    fit_of,
    misfits_of,
    parameters_of,
    scores_of,
    study_of,
)


@pytest.mark.parametrize(
    ("rhat", "ess", "converged"),
    [(1.01, 400, True), (1.0101, 400, False), (1.01, 399.9, False), (1, np.nan, False)],
)
def test_one_bad_quantity_is_enough_to_deny_convergence(rhat, ess, converged):
    assert fit_of(parameters=parameters_of((1, rhat), (900, ess))).converged == converged


def test_a_failure_gives_the_worst_figures_and_a_remedy_that_suits():
    fit = fit_of(parameters=parameters_of((1, 1.23456), (900, 57.2)))
    (failure,) = fit.failures
    assert "R-hat up to 1.235, where 1.01 is allowed; as few as 57 effective draws, where 400" in failure
    assert "another seed" in failure
    assert "chosen automatically" in replace(fit, settings=Settings(draws=50)).failures[0]


def test_the_samplers_own_failure_denies_convergence():
    fit = fit_of()
    fit.posterior.draws = replace(fit.posterior.draws, failures=("It broke.",))
    assert not fit.converged and fit.warnings == ["Not converged: do not rely on these numbers. It broke."]


def test_warnings_gather_every_reason_for_doubt():
    assert fit_of().warnings == []
    fit = fit_of(converged=False, checks=misfits_of(("readings", "A", "", 5)))
    warnings = replace(fit, version="0.1", doubts=("A doubt.",)).warnings
    starts = [
        "Not converged",
        "The model does not fit",
        "This is an old fit, made by Perio Dash 0.1",
        "A doubt",
    ]
    assert [text[: len(start)] for text, start in zip(warnings, starts, strict=True)] == starts


def test_a_fits_key_changes_with_all_that_its_numbers_depend_on():
    keys = {
        fit_key(PAIR, spec_of(4), Settings()),
        fit_key(TRIO, spec_of(4), Settings()),
        fit_key(PAIR, spec_of(3), Settings()),
        fit_key(PAIR, spec_of(4, [Priors(atoms=2)]), Settings()),
        fit_key(PAIR, spec_of(4, tooth_effect=True), Settings()),
        fit_key(PAIR, spec_of(4), Settings(seed=2)),
        fit_key(PAIR, spec_of(4), Settings(), "0.1"),
    }
    assert len(keys) == 7 and fit_of().key in keys


def test_a_pairs_long_run_agreement_is_found_in_either_order():
    fit = fit_of(TRIO, agreement={("B", "S", "exact"): between(60, 70)})
    draws = long_run_draws(fit.posterior)
    for pair in ("BS", "SB"):
        assert pair_draws(TRIO, draws, *pair)[:, 1] == pytest.approx(between(60, 70))
    medians = fit.long_run.set_index(["first", "second", "index"])["estimate"]
    assert (medians["B", "S", "exact"], medians["A", "S", "exact"]) == pytest.approx((65, 80))


def test_a_fine_scale_takes_fewer_draws_but_enough_to_judge_by():
    def affordable(scale, nodes):
        posterior = StatedPosterior(replace(TRIO, scale=scale))
        posterior.patients = DepthDistribution(np.linspace(1, 9, nodes), np.full(nodes, 1 / nodes))
        return affordable_draws(posterior)

    assert (
        affordable(Scale(), 300)
        >= 2000
        > affordable(Scale(step=0.1), 600)
        > affordable(Scale(step=0.01), 5000)
    )
    assert 400 <= affordable(Scale(step=0.01), 5000) <= 500


def test_the_parameter_table_of_independent_normal_draws():
    """For n draws the mean's error is σ/√n and the median's is √(π/2) times that."""
    draws = (
        np.random.default_rng(1).permutation(stats.norm.ppf((np.arange(4000) + 0.5) / 4000)).reshape(4, -1)
    )
    posterior = StatedPosterior()
    posterior.quantities = lambda: {"mu": 3 + 2 * draws, "skew": np.exp(draws), "stuck": draws + np.c_[:4]}
    table = parameter_table(posterior)
    assert table.columns[0] == "parameter"
    mu, skew, stuck = table.to_dict("records")
    assert [mu[name] for name in ("estimate", "lower", "upper", "mean", "sd", "rhat")] == pytest.approx(
        [3, -0.92, 6.92, 3, 2, 1], abs=0.01
    )
    assert [mu[name] for name in ("ess", "ess_tail", "mcse_mean", "mcse")] == pytest.approx(
        [4000, 4000, 0.0316, 0.0396], rel=0.15
    )
    assert (skew["estimate"], skew["mean"]) == pytest.approx((1, np.exp(0.5)), abs=0.01)
    assert stuck["rhat"] > 1.3 and skew["sd"] == pytest.approx(stats.tstd(np.exp(draws), axis=None))


class Repeating(StatedPosterior):
    """Ten sites. S reads the true depths, and A reads `misses(draws, rng)` of them 2 mm too deep."""

    STUDY = study_of({"A": [1, 5] * 5, "S": [1, 5] * 5})

    def misses(self, draws, rng):
        return 1 + draws // 334

    def replicate(self, draws, new_mouths, rng):
        assert new_mouths
        depths = np.tile([1, 5] * 5, (len(draws), 1))
        a = depths + 2 * (np.arange(10) < self.misses(draws, rng)[:, None])
        return np.hstack([np.stack([a, depths], axis=-1).reshape(len(draws), -1), depths])


@pytest.fixture
def plain_tallies(monkeypatch):
    """The readable form in place of its compiled twin."""

    def tally_sets(levels, one, other, reach, out):
        out[:] = tally_terms(levels[:, one], levels[:, other], reach).sum(axis=1)

    monkeypatch.setattr(predictive, "tally_sets", tally_sets)


def test_predicted_agreement_rests_on_every_draw(plain_tallies):
    """A misses one, two or three sites, each in a third of the draws."""
    shares = []
    table = predictive.predicted_agreement(Repeating(Repeating.STUDY), lambda share, _: shares.append(share))
    exact = table[table["index"] == "exact"]
    assert exact[["first", "second", "estimate", "lower", "upper"]].to_numpy().tolist() == [
        ["A", "S", 80, 70, 90],
        ["A", "", 80, 70, 90],
        ["S", "", 100, 100, 100],
    ]
    assert shares == sorted(shares) and shares[-1] == 1


def test_the_monte_carlo_error_is_that_of_the_least_steady_limit(plain_tallies):
    """In ten of the twenty batches the lower limit is 50 and in ten it is 100: their sd is 25 √(20/19)."""

    class Drifting(Repeating):
        def misses(self, draws, rng):
            return np.where((draws < 500) & (draws % 10 == 0), 5, 0)

    table = predictive.predicted_agreement(Drifting(Repeating.STUDY))
    assert table["mcse"][1:3].tolist() == pytest.approx([25 / np.sqrt(19)] * 2)


def test_json_gives_the_worst_diagnostics_and_each_class(plain_tallies):
    fit = fit_of(
        Repeating.STUDY,
        2,
        kind=Repeating,
        bias={"A": [between(0.1, 0.3)]},
        parameters=parameters_of((1.001, 1.005), (900, 500)),
        sites=scores_of(depth=np.ones(10), dic3=123),
    )
    fit.posterior.absent_quantities = lambda: {"sigma_b": "One subject."}
    found = fit.to_dict()
    assert found["diagnostics"] == {"converged": True, "max_rhat": 1.005, "min_ess": 500, "fits_well": True}
    assert (found["model"], found["dic3"], fit.chains_and_draws) == (2, 123, (2, 500))
    beta = pytest.approx({"estimate": 0.2, "lower": 0.1, "upper": 0.3})
    assert found["classes"] == [{"examiner": "A", "class": 1, "sites": 10, "singleton": False, "beta": beta}]
    measured, absent = found["parameters"]["sigma[A]"], found["parameters"]["sigma_b"]
    assert (measured["estimate"], measured["sd"]) == (0.1234, 0.01)
    assert absent == {**dict.fromkeys(measured), "note": "One subject."}


def test_the_table_of_classes_runs_through_the_trainees():
    known = {"sites": scores_of(), "classes": xarray.Dataset({"class": ("slot", np.ones(120, dtype=int))})}
    assert fit_of(TRIO, **known).classes()["examiner"].to_dict() == {0: "A", 1: "B"}
    assert fit_of(TRIO, 1, **known).classes().empty


def test_even_the_smallest_study_is_repeated_ten_thousand_times(plain_tallies):
    """As in Hill & Slate (2014)."""
    repeats = []

    class Counting(StatedPosterior):
        def replicate(self, draws, new_mouths, rng):
            repeats.extend(draws)
            return np.tile([2, 2, 5, 5, 2, 5], (len(draws), 1))

    table = predictive.predicted_agreement(Counting(study_of({"A": [2, 5], "S": [2, 5]})))
    assert len(repeats) == 10_000 and table["estimate"][:3].tolist() == [1, 100, 100]


def test_progress_only_rises_while_the_results_are_worked_out(plain_tallies):
    class Reporting(Repeating):
        def work_out_sites(self, progress):
            for share in (0, 1):
                progress(share, "Sites")
            return scores_of()

        def agreement_on(self, patients, draws, progress):
            for share in (0, 1):
                progress(share, "Long run")
            return self.agreement[draws]

    fit, shares = fit_of(Repeating.STUDY, 2, kind=Reporting), []
    fit.work_out(lambda share, _: shares.append(round(share, 9)))
    assert shares == sorted(shares) and shares[0] == 0 and shares[-1] <= 1
    assert {"sites", "predicted", "long_run", "classes", "typical_patients"} <= set(
        fit.posterior.results.known
    )


def test_a_fit_records_how_long_sampling_took(monkeypatch):
    spec = spec_of(1)
    monkeypatch.setattr(type(spec.model), "sample", lambda *_: StatedPosterior().draws)
    began = time.perf_counter()
    seconds = sample_fit(PAIR, spec, Settings()).seconds
    assert 0 < seconds["sampling"] == seconds["total"] <= time.perf_counter() - began
