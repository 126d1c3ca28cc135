"""The quantities that Models 0–4 report, from parameters that are set by hand."""

from dataclasses import replace

import numpy as np
import pytest

from perio_dash import Examiner, Priors, Scenario, simulate
from perio_dash.models.catalogue import spec_of
from perio_dash.models.lognormal.structure import structure_of
from perio_dash.models.lognormal.summaries import mean_bias, reported, true_quantities
from tests.by_hand import POCKETS, TRIO, study_of
from tests.helpers import posterior_at


def first_draw(posterior):
    return {name: draws[0, 0] for name, draws in posterior.quantities().items()}


@pytest.mark.parametrize(
    ("atoms", "weights", "expected"),
    [
        ([0.2, -0.6], [0.75, 0.25], 0),
        ([0.2, -2.9], [0.5, 0.5], -1.35),
        ([0.2, -3.1], [0.5, 0.5], 0.2),
        ([0.2, 1e12], [0.5, 0.5], 0.2),
        ([-8, 40], [0.75, 0.25], -1.5),
        ([-8], [1], -8),
    ],
)
def test_mean_bias_leaves_out_classes_beyond_belief(atoms, weights, expected):
    """When all are beyond belief, each counts as ±3. A lone class is taken as it is."""
    draws = np.tile(atoms, (4, 5, 1)), np.tile(weights, (4, 5, 1))
    assert mean_bias(*draws) == pytest.approx(np.full((4, 5), expected), abs=1e-6)


def test_model_2_reports_each_examiners_noise_and_each_trainees_bias():
    posterior = posterior_at(TRIO, 2, sigma={"A": 0.15, "B": 0.25}, atoms={"A": 0.3, "B": -0.4})
    assert first_draw(posterior) == {
        "mu": 1,
        "sigma_b": 0.2,
        "sigma_eps": 0.3,
        "sigma[A]": 0.15,
        "sigma[B]": 0.25,
        "sigma[S]": 0.1,
        "beta[A]": 0.3,
        "beta[B]": -0.4,
        "log_likelihood": 0,
    }


def test_model_4_reports_the_mean_the_share_far_off_and_each_band():
    posterior = posterior_at(
        TRIO,
        4,
        Priors(atoms=3),
        atoms={"A": [0.19, -0.21, 0.5]},
        weights={"A": [0.6, 0.3, 0.1]},
        depth_bias={"A": [0.1, 0, -0.1, -0.2, -9, 9]},
    )
    assert {name: value for name, value in first_draw(posterior).items() if "[A" in name} == pytest.approx(
        {
            "sigma[A]": 0.1,
            "mean_bias[A]": 0.101,
            "share_biased[A]": 0.4,
            "depth_bias[A, under 2 mm]": 0.1,
            "depth_bias[A, 3–4 mm]": -0.1,
            "depth_bias[A, 4–5 mm]": -0.2,
            "depth_bias[A, 5–6 mm]": -9,
            "depth_bias[A, 6 mm or more]": 9,
        }
    )
    along_depth = posterior.bias("A", np.array([1, 2.5, 4.5, 5.5, 7]))[0]
    assert along_depth == pytest.approx([0.201, 0.101, -0.099, -6, 6])


@pytest.mark.parametrize(
    ("subjects", "tooth_effect", "spreads"),
    [
        (1, False, {"sigma_eps": 0.3}),
        (2, False, {"sigma_b": 0.2, "sigma_eps": 0.3}),
        (2, True, {"sigma_b": 0.2, "sigma_tooth": 0.1, "sigma_eps": 0.3}),
    ],
)
def test_only_the_spreads_that_were_fitted_are_reported(subjects, tooth_effect, spreads):
    places = [(f"P{k % subjects}", str(k // 8), str(k)) for k in range(40)]
    structure = structure_of(study_of({"S": POCKETS}, places=places), spec_of(1, tooth_effect=tooth_effect))
    parameters = structure.blank()
    parameters.sigma_b[:], parameters.sigma_tooth[:], parameters.sigma_eps[:] = 0.2, 0.1, 0.3
    assert {
        name: value for name, value in reported(parameters, structure).items() if "sigma_" in name
    } == spreads


def test_a_simulation_has_a_true_bias_only_where_it_is_constant():
    team = (Examiner("A", 0.2, deep_bias=0.1), Examiner("B", 0.3, site_bias=0.1), Examiner("S", bias=0.05))
    study = simulate(Scenario(2, team))
    examiners = {"sigma[A]": 0.2, "sigma[B]": 0.3, "sigma[S]": 0.1, "beta[S]": 0.05, "mean_bias[S]": 0.05}
    assert true_quantities(study) == {"mu": 1, "sigma_b": 0.2, "sigma_eps": 0.3, **examiners}
    assert true_quantities(replace(study, truth=replace(study.truth, from_mouths=True))) == examiners
    assert true_quantities(TRIO) == {}
