import numpy as np
import pytest

from perio_dash import Examiner, Priors, Scale, Scenario, simulate, true_agreement
from perio_dash.posterior.intervals import shortest
from perio_dash.progress import silent
from tests.helpers import posterior_at, reference

KEY = ["first", "second", "index"]


def test_predictive_agreement_matches_the_reference(fitted):
    ours = fitted(3).predicted.set_index(KEY)
    theirs = (
        reference("study_predicted_model3.csv")
        .replace("true", "")
        .set_index(KEY)
        .rename(columns={"median": "estimate"})
    )
    gaps = (ours[theirs.columns] - theirs).abs().max(axis=1, skipna=False).groupby("index").max(skipna=False)
    assert len(ours) == len(theirs) == 42
    assert gaps["kappa_w"] < 0.03 and gaps[["exact", "within_1"]].max() < 2.5
    errors = ours["mcse"].groupby("index").max()
    assert errors["kappa_w"] <= 0.008 and errors.max() <= 0.8


@pytest.mark.parametrize("scale", [Scale(), Scale("nearest", 0.1, 20, 0.5), Scale("up", 2, 12, 2)])
def test_long_run_at_the_truth_is_the_exact_agreement(scale):
    scenario = Scenario(examiners=(Examiner("A", 0.1), *Scenario().examiners[1:]), scale=scale)
    posterior = posterior_at(
        simulate(scenario),
        4,
        Priors(atoms=2),
        sigma={"A": 0.1, "B": 0.25, "C": 0.15, "S": 0.07},
        atoms={"C": [0.25, -0.75]},
        weights={"C": [164 / 168, 4 / 168]},
        depth_bias={"B": [0, 0, 0, -0.5, -0.5, -0.5]},
    )
    posterior.long_run_parameters = posterior.parameters  # the true weights, and not the sites' shares
    first = np.arange(1)
    found = posterior.agreement_on(posterior.true_depths(first, None), first, silent)[0, :, :3]
    exact = true_agreement(scenario)["truth"].to_numpy().reshape(-1, 3)
    assert np.abs(found - exact).max(axis=0).tolist() == [
        pytest.approx(0, abs=limit) for limit in (0.0005, 0.1, 0.1)
    ]


def test_model_4_holds_the_truth_that_model_3_flatters(fitted):
    three, four = (fitted(n).long_run.set_index(KEY).loc["B", "S", "kappa_w"] for n in (3, 4))
    assert four["lower"] < 0.498 < four["upper"] < three["lower"]


@pytest.mark.parametrize("model", range(5))
def test_limits_are_ordered_and_in_range(fitted, model):
    made = fitted(model)
    for table in (made.predicted, made.long_run):
        top = np.where(table["index"] == "kappa_w", 1, 100)
        assert (
            (table["lower"] >= 0)
            & (table["lower"] <= table["estimate"])
            & (table["estimate"] <= table["upper"])
            & (table["upper"] <= top)
        ).all()
    assert made.posterior.draws.values["weights"].sum("class").values == pytest.approx(1)


def test_the_shortest_interval_of_an_exponential_starts_at_zero():
    draws = np.random.default_rng(1).exponential(size=(50_000, 1))
    assert shortest(draws)[0] == pytest.approx([np.log(2), 0, -np.log(0.05)], abs=0.04)
