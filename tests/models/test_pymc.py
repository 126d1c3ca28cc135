import sys

import numpy as np
import pytest
from scipy import stats

from perio_dash import (
    Cancelled,
    Examiner,
    Priors,
    Scenario,
    SiteKind,
    fit,
    observed_agreement,
    pymc_model,
    simulate,
)
from perio_dash.analysis.robustness import engine_gaps
from perio_dash.models.lognormal.draws import flattened
from tests.helpers import small_study

nutpie = pytest.importorskip("nutpie")

LARGEST_GAP = {"kappa_w": 0.012, "exact": 1.0, "within_1": 1.0}


@pytest.mark.thorough
def test_the_engines_agree_on_model_3_and_every_result_follows(monkeypatch):
    """An examiner with two classes. The priors are narrow enough for NUTS to be quick."""
    import pytensor

    monkeypatch.setattr(pytensor.config, "cxx", sys.executable)  # a C compiler that can compile nothing
    compile_model = nutpie.compile_pymc_model
    compiled_models = []

    def compile_once(model):
        if not compiled_models:
            compiled_models.append(compile_model(model))
        return compiled_models[0]

    monkeypatch.setattr(nutpie, "compile_pymc_model", compile_once)
    team = (Examiner("A", 0.12, 0.1, site_bias=-0.6, site_kind=SiteKind("distal")), Examiner("S", 0.1))
    study = simulate(Scenario(4, team, missing_teeth=0.5), seed=2)
    priors = Priors(
        atoms=2, alpha=2, bias_sd=0.5, sigma=(0.05, 0.4), sigma_b=(0.05, 0.4), mu_mean=1, mu_sd=0.3
    )
    ours, pymc = (fit(study, 3, priors=priors, engine=engine, cache=False) for engine in ("compiled", "pymc"))
    assert ours.converged and pymc.converged
    assert engine_gaps(ours.parameters, pymc.parameters)["gap_in_mcse"].abs().max(skipna=False) < 3.5
    assert (pymc.parameters["sd"] / ours.parameters["sd"]).between(0.8, 1.25).all()
    # A predicted percentage is a median of counts, so it moves by no less than one pair of readings.
    sites = observed_agreement(study).query("index != 'kappa_w'")[["first", "second", "index", "sites"]]
    one_pair = (100.001 / ours.predicted.merge(sites, how="left")["sites"]).fillna(0)
    for one, other, least in ((ours.predicted, pymc.predicted, one_pair), (ours.long_run, pymc.long_run, 0)):
        assert (abs(one["estimate"] - other["estimate"]) < one["index"].map(LARGEST_GAP).clip(least)).all()
    assert sorted(pymc.classes()["estimate"]) == pytest.approx([-0.5, 0.1], abs=0.15)
    assert pymc.to_dict().keys() == ours.to_dict().keys()

    def cancel(share, message):
        if message.startswith("Sampling"):
            raise Cancelled

    with pytest.raises(Cancelled):
        fit(study, 3, priors=priors, engine="pymc", draws=50_000, cache=False, progress=cancel)


@pytest.mark.parametrize("model", range(5))
def test_both_likelihoods_agree_on_the_compiled_engines_draws(study, fitted, model):
    from perio_dash.models.lognormal.pymc import sampler

    posterior = fitted(model).posterior
    values = flattened(posterior.draws.values, posterior.structure)
    assert sampler.grid_error(study, posterior.structure, values, 1.0) < 0.03


@pytest.mark.parametrize("number", [0, 2, 4])
def test_the_public_model_has_the_stated_density(number):
    """The log density at a draw: priors from SciPy, likelihood from the compiled engine."""
    import pymc as pm
    import pytensor

    study, priors = small_study(), Priors(alpha=5, bias_sd=2)
    made = fit(study, number, priors=priors, draws=20, cache=False)
    has, model = made.spec.model, pymc_model(study, number, priors=priors)
    draw = made.posterior.draws.values.isel(chain=0, draw=-1)
    own = draw.sel(examiner=study.trainees)
    point = {name: draw[name].values for name in ("mu", "sigma_b", "sigma_eps", "subject_mean")}
    sigma = draw["sigma"].sel(examiner=study.examiners).values
    point |= {"sigma": sigma} if has.has_own_noise else {"shared_sigma": sigma[0]}
    expected = float(draw["log_likelihood"]) + (4 if has.has_own_noise else 3) * np.log(0.1)
    expected += stats.norm(0, 1000**0.5).logpdf(point["mu"])
    expected += stats.norm(point["mu"], point["sigma_b"]).logpdf(point["subject_mean"]).sum()
    if has.has_bias:
        point["atoms"] = own["atoms"].values
        expected += stats.norm(0, 2).logpdf(point["atoms"]).sum()
    if has.has_classes:
        (weights,) = own["weights"].values
        point["sticks"] = (weights / np.cumsum(weights[::-1])[::-1])[None, :-1]
        expected += stats.beta(1, 5).logpdf(point["sticks"]).sum()
    if has.has_depth_bias:
        point["depth_steps"] = np.diff(own["depth_bias"].values)
        expected += stats.t(3, scale=0.06).logpdf(point["depth_steps"]).sum()
    assert isinstance(model, pm.Model) and {rv.name for rv in model.free_RVs} == point.keys()
    model.rvs_to_initial_values = dict.fromkeys(model.rvs_to_initial_values)
    plain = pm.model.transform.conditioning.remove_value_transforms(model)
    with pytensor.config.change_flags(cxx=""):
        assert plain.compile_logp(mode="FAST_COMPILE")(point) == pytest.approx(expected, abs=0.05)
