import numpy as np
import pytest
from scipy.special import logsumexp
from scipy.stats import norm

from perio_dash import compare, fit, read_study
from perio_dash.analysis import robustness
from perio_dash.numerics import statistics
from perio_dash.posterior.comparison import Comparison, simplest_unbeaten
from tests.helpers import REFERENCE, small_study


def test_the_reference_study_needs_model_4(fitted):
    comparison = Comparison({model: fitted(model) for model in range(5)})
    assert comparison.recommended == 4 and comparison.table["converged"].all()
    assert comparison.table.set_index("model")["high_pareto_k"][4] == 0
    assert [fitted(model).dic3 for model in (1, 2, 3)] == pytest.approx([5585, 5212, 4714], abs=25)


@pytest.mark.thorough
def test_without_bias_model_1_is_recommended_though_dic3_disagrees():
    study = read_study(REFERENCE / "unbiased_study.csv")
    comparison = compare(study)
    table = comparison.table.set_index("model")
    assert comparison.recommended == fit(study).model == 1
    assert table["dic3"][1] - table["dic3"][3] == pytest.approx(110, abs=30)
    assert table["marginal_dic3"][3] - table["marginal_dic3"][1] == pytest.approx(25, abs=10)
    assert "rewards flexibility" in comparison.explanation[1]
    assert not comparison.fits[1].misfits and comparison.fits[0].misfits


def test_dic3_and_depths_match_direct_integration():
    made = fit(small_study(), 2, cache=False)
    study, x = made.study, np.linspace(-2, 4, 500)
    codes, first = study.codes, np.flatnonzero(np.diff(study.codes.site, prepend=-1))
    edges, logs, densities, masses = study.scale.log_edges(), [], [], []
    for draw in made.posterior.parameters.flat[::10]:
        parameters = made.posterior.structure.view(draw)
        by_level = np.diff(
            norm.cdf(edges[:, None, None], x + parameters.atoms, parameters.sigma[:, None]), axis=0
        ).clip(1e-300)
        chance = by_level[codes.level, codes.examiner]
        mass = (
            np.multiply.reduceat(chance, first)
            * norm.pdf(x, parameters.group_mean[:, None], parameters.sigma_eps)[codes.subject_of_site]
        )
        masses.append(mass / mass.sum(axis=1, keepdims=True))
        logs.append((masses[-1][codes.site] * np.log(chance)).sum())
        densities.append((masses[-1][codes.site] * chance).sum(axis=1))
    assert made.dic3 == pytest.approx(
        -4 * np.mean(logs) + 2 * np.log(np.mean(densities, axis=0)).sum(), abs=8
    )
    medians = x[np.argmax(np.cumsum(np.mean(masses, axis=0), axis=1) > 0.5, axis=1)]
    assert np.log(made.posterior.site_depths) == pytest.approx(medians, abs=0.03)


def test_loo_matches_the_closed_form_of_a_normal_mean():
    rng = np.random.default_rng(1)
    y = np.r_[rng.normal(size=14), 3.0]
    log_likelihood = norm.logpdf(y[:, None], rng.normal(y.mean(), 15**-0.5, 8000))
    elpd, k = statistics.leave_one_out(log_likelihood)
    exact = norm.logpdf(y, (y.sum() - y) / 14, (1 + 1 / 14) ** 0.5)
    assert elpd == pytest.approx(exact, abs=0.04) and k.max() < 0.7
    assert (
        logsumexp(log_likelihood[-1]) - np.log(8000) > exact[-1] + 0.3
    )  # the in-sample score would not pass


def test_a_gain_must_be_both_sure_and_sizeable():
    base, noise = np.zeros(100), np.resize([1.0, -1.0], 100)
    assert simplest_unbeaten([base, base + 0.03]) == 0
    assert simplest_unbeaten([base, base + 0.1 + noise]) == 0
    assert simplest_unbeaten([base, base + 0.3 + noise, base + 0.31 + noise]) == 1


def test_misfit_names_the_missed_deep_pockets(fitted):
    assert fitted(3).misfits[0].startswith("B – S: at depths of 4+ mm")
    assert fitted(4).misfits == []
    shares = (
        fitted(4)
        .checks.query("check != 'by_depth'")
        .groupby(["check", "who"])[["observed", "predicted"]]
        .sum()
    )
    assert shares.to_numpy() == pytest.approx(100)


def test_alpha_sensitivity_refits_at_each_value(monkeypatch):
    assert len(robustness.PAPER_ALPHAS) == 12
    monkeypatch.setattr(robustness, "PAPER_ALPHAS", (0.5, 8))
    made = fit(small_study(), 3, draws=200)
    table = robustness.alpha_sensitivity(made)
    own = made.predicted.query("first == 'A' and second == 'S' and index == 'kappa_w'")["estimate"].item()
    assert table["alpha"].tolist() == [0.5, 8] and table["kappa_w"][1] == own != table["kappa_w"][0]


@pytest.mark.thorough
def test_the_tooth_effect_is_small_where_there_is_none(study, fitted):
    teeth = fit(study, 2, tooth_effect=True)
    assert teeth.converged and teeth.draws["sigma_tooth"].mean() < 0.08
    assert abs(teeth.dic3 - fitted(2).dic3) < 15
    assert f"DIC₃ changes by {teeth.dic3 - fitted(2).dic3:+.1f}" in robustness.tooth_effect_sentence(
        fitted(2), teeth
    )


def test_arviz_opens_the_draws(fitted, tmp_path):
    arviz = pytest.importorskip("arviz")
    (tmp_path / "draws.nc").write_bytes(fitted(4).to_netcdf())
    posterior = arviz.from_netcdf(tmp_path / "draws.nc").posterior
    np.testing.assert_array_equal(posterior["sigma"].sel(examiner="B"), fitted(4).draws["sigma[B]"])
