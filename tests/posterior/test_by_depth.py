"""Bias against depth from stated draws. Half the sites are 2 mm deep, 30% are 4 mm and 20% are 6 mm."""

from math import exp, log

import numpy as np
import pytest

from perio_dash import Examiner, Scale, Scenario, SiteKind, simulate
from perio_dash.agreement.expected import DepthDistribution
from perio_dash.posterior.bias.by_depth import bias_by_depth, mean_bias, typical_patients
from tests.by_hand import PATIENTS, TRIO, StatedPosterior, between, study_of


@pytest.mark.parametrize(("median", "depth"), [(0.4, 0.4), (0.5, 4), (7, 4), (7.1, 7.1), (123, 120)])
def test_percentages_are_shown_at_4_mm_unless_the_readings_are_no_pockets(median, depth):
    study = study_of({"S": [0.1, median, median]}, scale=Scale("nearest", 0.1, 200))
    assert study.typical_depth == depth


def test_typical_patients_are_not_swayed_by_a_few_wild_draws():
    posterior = StatedPosterior()
    masses = np.tile([[0.6, 0.4, 0.0], [0.6, 0.0, 0.4], [0.2, 0.4, 0.4]], (334, 1))[:1000]
    posterior.patients = DepthDistribution(PATIENTS.depths, masses)
    assert typical_patients(posterior).masses == pytest.approx(np.array([0.6, 0.4, 0.4]) / 1.4)


@pytest.mark.parametrize(
    ("band", "on_the_log_scale", "in_mm"),
    [
        ({}, 0.5 * log(1.5) + 0.2 * log(0.5), 0.5 * 1 - 0.2 * 3),
        ({"low": 4}, 0.4 * log(0.5), -0.4 * 3),
        ({"high": 4}, log(1.5), 1),
        ({"low": 7}, 0, 0),
    ],
)
def test_mean_bias_weighs_each_depth_by_its_share_of_the_band(band, on_the_log_scale, in_mm):
    posterior = StatedPosterior(steps=[3, 5], bias={"A": [log(1.5), 0, log(0.5)]})
    found = mean_bias(posterior, "A", **band)
    assert (found.own[0], found.mm[0]) == pytest.approx((on_the_log_scale, in_mm))


def test_the_shallowest_sites_count_and_depths_that_nobody_has_do_not():
    posterior = StatedPosterior(steps=[3], bias={"A": [0.2, -1]})
    posterior.patients = DepthDistribution(np.array([0.1, 30]), np.array([1, 1e-12]))
    assert [mean_bias(posterior, "A").own[0], mean_bias(posterior, "A", low=3).own[0]] == [0.2, 0]


def test_reading_too_shallow_puts_the_curve_below_zero():
    """A reads 10% too deep under 4 mm, and from there 40% too shallow, between 55% and 20%."""
    posterior = StatedPosterior(TRIO, steps=[4], bias={"A": [log(1.1), between(log(0.45), log(0.8))]})
    table = bias_by_depth(posterior)
    a, b = (table[table["examiner"] == name].set_index("depth") for name in "AB")
    shares = a[["estimate", "lower", "upper"]].div(a.index, axis=0)
    assert np.allclose(shares[a.index < 4], 0.1) and np.allclose(shares[a.index >= 4], [-0.4, -0.55, -0.2])
    assert a.loc[4, "estimate"] == pytest.approx(-1.6) and a.index[a.index < 4].max() > 3.999
    assert (b["estimate"] == 0).all() and list(table["examiner"].unique()) == ["A", "B"]
    assert "truth" not in table


def test_the_curve_spans_the_readings_but_for_strays():
    study = study_of({"A": [0] + [2] * 249, "S": [3] * 247 + [8, 8, 8]})
    depths = bias_by_depth(StatedPosterior(study))["depth"]
    assert (depths.min(), depths.max()) == (2.5, 8.5)


@pytest.mark.parametrize(
    ("low", "high", "scale", "expected"),
    [(2, 8, Scale(), [3, 4, 5, 6, 7, 8]), (92, 171, Scale(maximum=250), list(range(100, 171, 10)))],
)
def test_a_table_is_at_round_depths(low, high, scale, expected):
    study = study_of({"A": [low] * 50, "S": [high] * 50}, scale=scale)
    assert bias_by_depth(StatedPosterior(study), for_a_table=True)["depth"].tolist() == expected


def test_the_curve_reaches_a_little_past_steps_beyond_the_readings():
    depths = bias_by_depth(StatedPosterior(steps=[2, 10]))["depth"]
    assert 1.6 < depths.min() < 1.9 and 10.5 < depths.max() < 12


def test_the_true_curve_averages_a_fault_at_half_the_sites():
    a = Examiner("A", bias=0.1, deep_bias=-0.5, site_bias=0.4, site_kind=SiteKind("lingual"))
    study = simulate(Scenario(2, (a, Examiner("S"))))
    table = bias_by_depth(StatedPosterior(study))
    expected = table["depth"] * np.where(table["depth"] < 4, exp(0.3) - 1, exp(-0.2) - 1)
    assert table["truth"].to_numpy() == pytest.approx(expected)
