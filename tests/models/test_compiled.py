import numpy as np
import pytest

from perio_dash import Cancelled, InputError, Priors, compare, fit
from perio_dash.models.catalogue import spec_of
from perio_dash.models.lognormal.compiled import sampler
from perio_dash.posterior.agreement import predictive
from tests.helpers import reference, small_study, two_raters
from validation import calibration
from validation.monte_carlo_error import spread_over_error
from validation.prior_studies import NARROW


@pytest.mark.parametrize("model", range(4))
def test_posterior_medians_match_the_reference(fitted, model):
    made, expected = (
        fitted(model),
        reference("study_posterior.csv").query("model == @model").set_index("parameter"),
    )
    gaps = (
        made.parameters.set_index("parameter").loc[expected.index, "estimate"] - expected["median"]
    ) / expected["sd"]
    assert gaps.abs().max() < 0.3
    assert made.converged and made.parameters["rhat"].max() <= 1.01 and made.parameters["ess"].min() >= 400


def test_a_seed_fixes_every_result_on_any_number_of_cores(monkeypatch):
    results = []
    for cores, seed in ((1, 7), (3, 7), (3, 8)):
        for module in (sampler, predictive):
            monkeypatch.setattr(module, "usable_cores", lambda cores=cores: cores)
        results.append(fit(small_study(), 4, seed=seed, draws=60, cache=False).to_dict() | {"seconds": None})
    assert results[0] == results[1] != results[2]


def test_short_chains_are_called_unconverged():
    made = fit(small_study(), 2, draws=30, chains=3, cache=False)
    assert made.draws["mu"].shape == (3, 30)
    assert not made.to_dict()["diagnostics"]["converged"] and made.warnings[0].startswith("Not converged")


def test_progress_rises_and_can_cancel():
    shares = []

    def progress(share, message):
        shares.append(share)
        if share > 0.8:
            raise Cancelled

    with pytest.raises(Cancelled):
        compare(small_study(), [0, 1, 2], cache=False, progress=progress)
    assert len(shares) > 5 and shares == sorted(shares)


def test_priors_are_obeyed():
    priors = Priors(sigma=(0.3, 0.4), mu_mean=0.5, mu_sd=0.001, bias_mean=-0.2, bias_sd=0.001)
    made = fit(small_study(), 2, priors=priors, cache=False)
    assert 0.3 < made.draws["sigma[S]"].min() < made.draws["sigma[A]"].max() < 0.4
    assert [made.draws["mu"].mean(), made.draws["beta[A]"].mean()] == pytest.approx([0.5, -0.2], abs=0.002)
    assert "limit of their prior" in " ".join(made.warnings)


def test_one_site_a_subject_fits_one_level():
    rng = np.random.default_rng(1)
    depth = rng.normal(1.3, 0.4, 300)
    study = two_raters(
        *(np.floor(np.exp(depth + bias + rng.normal(0, 0.1, 300))).clip(0, 15) for bias in (0.15, 0))
    )
    found = fit(study, 2, cache=False).to_dict()
    assert (
        found["parameters"]["sigma_b"]["estimate"] is None
        and "one site a subject" in found["parameters"]["sigma_b"]["note"]
    )
    assert [found["parameters"][name]["estimate"] for name in ("sigma_eps", "beta[A]")] == pytest.approx(
        [0.4, 0.15], abs=0.04
    )
    with pytest.raises(InputError, match="tooth effect"):
        fit(study, 2, tooth_effect=True)


@pytest.mark.parametrize(
    "spec", [spec_of(2, [NARROW], tooth_effect=True), spec_of(4, [NARROW])], ids=["teeth", "model 4"]
)
@pytest.mark.thorough
def test_calibration(spec):
    found = calibration.verdict([calibration.ranks(spec, seed, draws=100) for seed in range(30)])
    assert found["passes"] and 84 < found["in central 90%"] < 96


@pytest.mark.thorough
def test_calibration_fails_when_the_sampler_counts_each_site_four_times(monkeypatch):
    def faulty(*arguments):
        terms = calibration.terms_of(*arguments)
        return terms._replace(
            cells=terms.cells._replace(sites=4 * terms.cells.sites, entry_sites=4 * terms.cells.entry_sites)
        )

    monkeypatch.setattr(sampler, "terms_of", faulty)
    assert not calibration.verdict(
        [calibration.ranks(spec_of(2, [NARROW]), seed, draws=100) for seed in range(40)]
    )["passes"]


@pytest.mark.thorough
def test_the_reported_monte_carlo_error_is_honest():
    tables = [fit(small_study(), 2, seed=seed, draws=300, cache=False).parameters for seed in range(20)]
    assert 0.75 < spread_over_error(tables, "estimate", "mcse").median() < 1.3
