"""The lesson's exact numbers, against readings that are simulated here."""

import numpy as np
import pytest

from perio_dash import Examiner, fit, observed_agreement, simulate
from perio_dash.training import lesson, teaching
from perio_dash.ui.lesson import ideas
from perio_dash.ui.planning.what_if import SLIDERS
from tests.helpers import reference

SITES = 400_000


def read(depths, noise, bias=0.0, seed=1):
    return np.floor(depths * np.exp(np.random.default_rng(seed).normal(bias, noise, len(depths)))).clip(0, 15)


def pockets(typical, spread):
    return typical * np.exp(np.random.default_rng(0).normal(0, np.hypot(0.2, spread), SITES))


def scored(one, other):
    by_chance = one.var() + other.var() + (one.mean() - other.mean()) ** 2
    return {
        "kappa_w": pytest.approx(1 - ((one - other) ** 2).mean() / by_chance, abs=0.003),
        "exact": pytest.approx(100 * (one == other).mean(), abs=0.3),
        "within_1": pytest.approx(100 * (abs(one - other) <= 1).mean(), abs=0.3),
    }


@pytest.mark.parametrize("depth", [2.0, 3.3, 5.5])
def test_how_often_a_reading_is_repeated(depth):
    sites, curve = np.full(SITES, depth), lesson.repeats_by_depth(0.07).set_index("depth")["exact"]
    assert curve[depth] == scored(read(sites, 0.07), read(sites, 0.07, seed=2))["exact"]


def test_always_writing_three():
    assert lesson.always_three(lesson.MOSTLY_THREES) == scored(
        np.full(SITES, 3), read(pockets(3.4, 0.1), 0.07)
    )


def test_a_bias_that_costs_as_much_as_the_noise():
    depths, biased = pockets(2.7, 0.3), lesson.as_far_off_by_bias(Examiner("Noisy", 0.25))
    standard, own = read(depths, 0.07), read(depths, 0.07, biased.bias, seed=2)
    assert lesson.agreement_of(lesson.joint_readings(biased, lesson.STANDARD)) == scored(own, standard)
    assert (own == standard).mean() == pytest.approx(
        (read(depths, 0.25, seed=3) == standard).mean(), abs=0.015
    )
    shares = lesson.differences(biased).set_index("difference")["share"]
    for gap in (-1, 1, 2):
        assert shares[gap] == pytest.approx(100 * (own - standard == gap).mean(), abs=0.3)


def test_every_link_can_be_followed():
    slides = [ideas.rounding(), ideas.always_three(), ideas.mouths(), ideas.noise_and_bias()]
    assert all(slide.scenario in teaching.SCENARIOS for slide in slides)
    for sliders in (each for slide in slides for each in slide.what_if.values()):
        assert all(SLIDERS[name].low <= value <= SLIDERS[name].high for name, value in sliders.items())


def test_the_models_and_both_intervals_stand_beside_the_reference_truth():
    made = fit(simulate(subjects=4), 2)
    truth = reference("true_agreement.csv").set_index(["first", "second"])
    table = lesson.models_on("B", {2: made}).set_index("index")
    assert table["truth"].to_dict() == pytest.approx(
        truth.loc["B", "S"][list(table.index)].to_dict(), rel=1e-3
    )
    both = lesson.both_intervals(made).query("first == 'C' and second == 'S'").set_index("method")
    assert both["truth"].tolist() == pytest.approx([truth.loc["C", "S"]["exact"]] * 2, rel=1e-3)
    for method, source in (("cochran", observed_agreement(made.study)), ("model", made.predicted)):
        row = source.query("first == 'C' and second == 'S' and index == 'exact'").iloc[0]
        assert both.loc[method, ["lower", "upper"]].tolist() == [row["lower"], row["upper"]]
