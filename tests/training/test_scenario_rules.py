"""The planner's scenario from stated draws. Half the sites are 2 mm deep, 30% are 4 mm and 20% are 6 mm."""

import numpy as np
import pytest

from perio_dash import Examiner, Scale, Scenario, SiteKind, true_agreement
from perio_dash.agreement.expected import DepthDistribution
from perio_dash.models.posterior import Habits
from perio_dash.training.last_fit import scenario_from_fit, unlike_the_fit
from tests.by_hand import TRIO, StatedPosterior, fit_of, mostly, site_fault, study_of

TEAM = Scenario(4, (Examiner("A", 0.2, bias=0.2), Examiner("S", 0.1)))
EXACT = true_agreement(TEAM).set_index(["first", "second", "index"])["truth"]


def test_the_scenario_has_the_fits_medians_and_its_mix():
    noise, bias = {"A": mostly(0.2344, 600, 1), "S": 0.07}, {"A": [mostly(-0.1236, 600, -1)]}
    team = (Examiner("A", 0, noise_mm=0.234, bias_mm=-0.124), Examiner("S", 0, noise_mm=0.07))
    expected = Scenario(4, team, "S", mix=(0, 0, 0.5, 0, 0.3, 0, 0.2))
    assert scenario_from_fit(fit_of(model=5, noise=noise, bias=bias)) == expected


def test_noise_is_split_into_a_constant_part_and_a_proportional_one():
    class Growing(StatedPosterior):
        def habits(self, examiner, depths):
            return Habits(np.hypot(0.3, 0.1 * depths), 0.15, 0.2, 0.005)

    expected = Examiner("A", 0.1, noise_mm=0.3, patient_lean=0.15, site_lean=0.2, slips=0.005)
    assert scenario_from_fit(fit_of(model=5, kind=Growing)).examiner("A") == expected


def along_depth(depths, curve, masses=None):
    """The trainee whose bias has these medians at these depths, when it can change at 4 mm."""

    class Curved(StatedPosterior):
        def bias(self, examiner, at):
            return np.outer(mostly(1, 600, 2), np.interp(at, depths, curve))

    fit = fit_of(model=5, kind=Curved, steps=[4], noise={"A": 0.2})
    masses = np.array(masses or [1 / len(depths)] * len(depths))
    fit.posterior.patients = DepthDistribution(np.array(depths, dtype=float), masses)
    return scenario_from_fit(fit).examiner("A")


@pytest.mark.parametrize(("start", "length"), [(4, 0), (2, 8), (3, 6), (4, 4), (4, 2)])
def test_a_step_or_a_ramp_is_recovered(start, length):
    true = Examiner("A", 0, noise_mm=0.2, bias_mm=0.1, deep_bias_mm=-1.5, deep_from=start, deep_ramp=length)
    depths = np.arange(0.5, 12, 0.5)
    assert along_depth(depths, true.whole_bias(depths, False)) == true


def test_each_side_of_a_step_has_the_mean_bias_of_its_sites():
    found = along_depth([1, 5, 20], [0, 0.9, 1], [0.5, 0.3, 0.2])
    assert (found.bias_mm, found.deep_bias_mm, found.deep_ramp) == (
        0,
        pytest.approx((0.3 * 0.9 + 0.2) / 0.5),
        0,
    )


@pytest.mark.parametrize(("middle", "ramp"), [(0.856, 4), (0.863, 0)])
def test_a_ramp_must_cut_the_steps_error_by_a_quarter(middle, ramp):
    """The shape (0, r, 1) misses (0, m, 1) by (m − r)² / (1 + r² + (1 − r)²).

    A step has r = 1, and the ramp from 2 to 6 mm has r = 0.75: its error is 67% or 84% of the step's.
    """
    assert along_depth([1, 5, 20], [0, middle, 1]).deep_ramp == ramp


def test_the_first_weak_kind_is_kept_and_the_next_is_mentioned():
    faults = [
        site_fault(-0.9, -1.1, -0.7, outside=0.3),
        site_fault(0.6, 0.4, 0.8, outside=0.3, sites="distal"),
    ]
    fit = fit_of(TRIO, 5, bias={"A": [0.3]}, faults=faults)
    scenario = scenario_from_fit(fit)
    a = Examiner("A", 0, noise_mm=0.1, bias_mm=0.3, site_bias_mm=-0.9, site_kind=SiteKind("lingual"))
    assert scenario.examiners[:2] == (a, Examiner("B", 0, noise_mm=0.1))
    (left_out,) = [note for note in unlike_the_fit(fit, scenario) if "left out" in note]
    assert left_out.startswith("A's fault at distal sites")


def test_readings_that_are_no_pockets_get_log_normal_patients():
    study = study_of({"A": [100, 150] * 20, "S": [100, 150] * 20}, scale=Scale(maximum=300))
    fit = fit_of(study, 5)
    fit.posterior.patients = DepthDistribution(np.exp([4.6, 5.0]), np.array([0.5, 0.5]))
    scenario = scenario_from_fit(fit)
    assert (scenario.mix, scenario.mu, scenario.sigma_eps) == (None, 4.8, 0.2)


def gaps(index, gap):
    """What is said when the fit's agreement of A with S is this far from the scenario's."""
    agreement = {key: EXACT[key] for key in EXACT.index if key[:2] == ("A", "S")}
    agreement["A", "S", index] += gap
    return unlike_the_fit(fit_of(agreement=agreement), TEAM)


@pytest.mark.parametrize(
    ("index", "near", "far"), [("kappa_w", 0.039, -0.041), ("exact", -3.9, 4.1), ("within_1", 3.9, -4.1)]
)
def test_a_gap_is_mentioned_when_it_is_sizeable(index, near, far):
    assert gaps(index, near) == [] and len(gaps(index, far)) == 1


@pytest.mark.parametrize(("index", "gap", "form"), [("kappa_w", 0.1, ".2f"), ("exact", 10, ".0f")])
def test_a_gap_is_given_with_both_figures(index, gap, form):
    (note,) = gaps(index, gap)
    truth = EXACT["A", "S", index]
    assert (
        note.startswith("A – S: ")
        and f"of {truth:{form}}, where the fit gives {truth + gap:{form}}. " in note
    )
