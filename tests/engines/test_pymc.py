import numpy as np
import pytest
from scipy import stats

from perio_dash import Cancelled, Priors, fit, pymc_model
from perio_dash.analysis.robustness import engine_gaps
from perio_dash.models.sampling import Settings
from perio_dash.models.lognormal.pymc import sampler
from perio_dash.models.lognormal.priors import ModelSpec
from tests.helpers import small_study


def test_the_engines_agree_and_every_result_follows(study, fitted, monkeypatch):
    compiled, compile_model = [], sampler.nutpie.compile_pymc_model
    monkeypatch.setattr(
        sampler.nutpie,
        "compile_pymc_model",
        lambda model: compiled.append(compile_model(model)) or compiled[0],
    )
    other = fit(study, 2, engine="pymc", cache=False)
    assert other.converged
    assert engine_gaps(fitted(2).parameters, other.parameters)["gap_in_mcse"].abs().max() < 3.5
    for table in ("predicted", "long_run"):
        assert np.abs(getattr(other, table)["estimate"] - getattr(fitted(2), table)["estimate"]).max() < 1
    assert other.to_dict().keys() == fitted(2).to_dict().keys()

    def cancel(share, message):
        if message.startswith("Sampling"):
            raise Cancelled

    monkeypatch.setattr(sampler.nutpie, "compile_pymc_model", lambda model: compiled[0])
    with pytest.raises(Cancelled):
        sampler.sample(study, ModelSpec(2), Settings("pymc", draws=50_000), cancel)


@pytest.mark.parametrize("model", range(5))
def test_both_likelihoods_agree_on_the_compiled_engines_draws(study, fitted, model):
    assert sampler.grid_error(study, fitted(model).structure, fitted(model).results.values, 1.0) < 0.03


def test_the_public_model_has_the_stated_density():
    """Model 4's log density at a draw: priors from SciPy, likelihood from the compiled engine."""
    import pymc as pm
    import pytensor

    study, priors = small_study(), Priors(alpha=5, bias_sd=2)
    made = fit(study, 4, priors=priors, draws=20, cache=False)
    at, model = made.structure.view(made.kept_draws[-1]), pymc_model(study, 4, priors=priors)
    sticks = (at.weights[0] / np.cumsum(at.weights[0, ::-1])[::-1])[:-1]
    point = {name: getattr(at, name)[0] for name in ("mu", "sigma_b", "sigma_eps")}
    point |= {
        "subject_mean": at.subject_mean,
        "sigma": at.sigma,
        "atoms": at.atoms[:1],
        "sticks": sticks[None],
        "depth_steps": np.diff(at.depth_bias[:1]),
    }
    expected = at.log_likelihood[0] + 4 * np.log(0.1) + stats.norm(0, 1000**0.5).logpdf(at.mu[0])
    expected += (
        stats.norm(at.mu, at.sigma_b).logpdf(at.subject_mean).sum()
        + stats.norm(0, 2).logpdf(at.atoms[0]).sum()
    )
    expected += (
        stats.beta(1, 5).logpdf(sticks).sum() + stats.t(3, scale=0.06).logpdf(point["depth_steps"]).sum()
    )
    assert isinstance(model, pm.Model) and {rv.name for rv in model.free_RVs} == point.keys()
    model.rvs_to_initial_values = dict.fromkeys(model.rvs_to_initial_values)
    plain = pm.model.transform.conditioning.remove_value_transforms(model)
    with pytensor.config.change_flags(cxx=""):
        assert plain.compile_logp(mode="FAST_COMPILE")(point) == pytest.approx(expected, abs=0.05)
