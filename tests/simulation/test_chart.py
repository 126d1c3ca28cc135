"""Measures beyond depth, and the designs beyond pairs."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

from perio_dash import Examiner, InputError, Scale, Scenario, simulate, true_agreement
from perio_dash.simulation.chart import true_chart_agreement, true_joint_tables
from perio_dash.simulation.exact import study_truth
from perio_dash.simulation.teams import CHART_EXAMINERS, class_scenario
from perio_dash.storage.perio_file import open_project, to_bytes
from perio_dash.storage.project import Project
from perio_dash.study.measures import MEASURES
from perio_dash.study.schedule import everyone_turns
from perio_dash.study.study import PLACE

EVERYTHING = tuple(MEASURES)
TEAM = (
    Examiner("A", margin_noise=0.4, margin_bias=-0.6, misses=0.3, false_alarms=0.1),
    Examiner("S", margin_noise=0.2, misses=0.05, false_alarms=0),
)


@pytest.fixture(scope="module")
def chart():
    return simulate(Scenario(60, TEAM, measures=(*EVERYTHING[:4], "plaque", "furcation", "mobility")))


def beside_truth(study, measure, examiner):
    readings = study.of(measure).readings.query("examiner == @examiner")
    return readings.merge(study.truth.depths, on=PLACE).rename(columns={f"true_{measure}": "true"})


def by_pair(table):
    return table.set_index(["first", "second", "index"])["truth"].sort_index()


def test_a_further_measure_changes_no_other():
    whole = simulate(Scenario(1, CHART_EXAMINERS, measures=EVERYTHING))
    assert whole.measures == list(EVERYTHING) and whole.digest == simulate(subjects=1).digest
    for name in ("attachment", "plaque"):
        alone = simulate(Scenario(1, CHART_EXAMINERS, measures=(name,)))
        assert alone.measures == ["depth", name] and alone.of(name).digest == whole.of(name).digest


def test_recession_is_like_that_of_real_mouths(chart):
    """NHANES 2013–14 with periodontitis: 59% at 0, 6% negative, and an sd of 0.8 mm between mouths."""
    readings = chart.of("recession").readings.query("examiner == 'S'")
    assert (readings["depth"] == 0).mean() == pytest.approx(0.59, abs=0.08)
    assert (readings["depth"] < 0).mean() == pytest.approx(0.06, abs=0.04)
    assert readings.groupby("subject")["depth"].mean().std() == pytest.approx(0.8, abs=0.25)
    assert readings.groupby("site")["depth"].mean().idxmax() in ("B", "L")


def test_the_margin_is_misplaced_by_its_bias_and_attachment_is_the_sum(chart):
    own = beside_truth(chart, "recession", "A")
    assert (own["depth"] - own["true"]).mean() == pytest.approx(-0.6, abs=0.02)
    depth, recession, attachment = (chart.of(name).readings["depth"] for name in EVERYTHING[:3])
    assert attachment.equals(depth + recession)


def test_scores_err_at_their_rates_which_vary_between_patients(chart):
    own = beside_truth(chart, "bleeding", "A")
    found = own.query("true == 1").groupby("subject")["depth"]
    assert found.mean().mean() == pytest.approx(0.7, abs=0.04)
    assert own.query("true == 0")["depth"].mean() == pytest.approx(0.1, abs=0.03)
    binomial = (0.7 * 0.3 / found.size()).mean()
    assert found.mean().var() > 1.5 * binomial
    assert own.query("true_depth >= 4")["true"].mean() > 1.5 * own.query("true_depth < 3")["true"].mean()


def test_a_tooth_is_scored_once_and_furcation_only_on_molars(chart):
    mobility, furcation = chart.of("mobility"), chart.of("furcation")
    assert (len(mobility.readings), len(furcation.readings)) == (60 * 28 * 2, 60 * 8 * 2)
    assert set(mobility.readings["site"]) == {""} and set(furcation.sites["tooth_type"]) == {"molars"}
    assert set(mobility.readings["depth"]) == {0, 1, 2, 3} and chart.of("plaque").scale.levels == 2


def test_true_agreement_on_recession_and_scores_matches_closed_forms(chart):
    """A rounded normal's chances come from scipy, and a score's table from the rates by hand."""
    true, edges = chart.truth.depths["true_recession"].to_numpy()[:, None], np.arange(-10.5, 16)
    a, s = np.diff(norm.cdf(edges, true - 0.6, 0.4)), np.diff(norm.cdf(edges, true, 0.2))
    found = by_pair(true_chart_agreement(chart, "recession", 100_000))
    assert found["A", "S", "exact"] == pytest.approx(100 * (a * s).sum(axis=1).mean(), abs=0.5)
    assert found["A", "A", "exact"] == pytest.approx(100 * (a * a).sum(axis=1).mean(), abs=0.5)
    assert found["A", "S", "difference"] == pytest.approx(((a - s) @ np.arange(26)).mean(), abs=0.01)
    share = chart.truth.depths["true_plaque"].mean()
    expected = share * np.outer([0.3, 0.7], [0.05, 0.95]) + (1 - share) * np.outer([0.9, 0.1], [1, 0])
    assert true_joint_tables(chart, "plaque", 100_000)["A", "S"] == pytest.approx(expected, abs=0.01)


def test_attachment_errs_by_the_sum_of_both_biases_even_once_saved(tmp_path):
    team = (Examiner("A", noise=0, noise_mm=0.5, bias_mm=0.9, margin_noise=0.5, margin_bias=-0.6), TEAM[1])
    file = tmp_path / "class.perio"
    file.write_bytes(to_bytes(Project(simulate(Scenario(1, team, measures=("attachment",), design="class")))))
    found = by_pair(true_chart_agreement(open_project(file).study, "attachment", 20_000))
    assert found["A", "S", "difference"] == pytest.approx(0.9 - 0.6, abs=0.02)


def test_counted_agreement_on_depth_matches_the_quadrature_with_leans_and_a_key():
    student = Examiner("A", noise_mm=0.3, site_bias_mm=1, patient_lean=0.4, site_lean=0.3, slips=0.02)
    study = simulate(Scenario(1, (student, Examiner("Key")), "Key", design="class"))
    counted = by_pair(true_chart_agreement(study, "depth", 40_000))
    exact = by_pair(study_truth(study))
    for pair in (("A", "Key"), ("A", "A"), ("Key", "Key")):
        assert counted[*pair, "exact"] == pytest.approx(exact[*pair, "exact"], abs=1)


def test_everyone_reads_every_site_and_repeats_two_quadrants():
    study = simulate(Scenario(3, design="everyone"))
    sizes = study.readings.groupby(["replicate", "examiner"]).size()
    assert set(sizes[1]) == {3 * 168} and set(sizes[2]) == {2 * 42}
    assert set(study.readings.query("replicate == 2").groupby("examiner")["subject"].nunique()) == {2}


@pytest.mark.parametrize("size", [4, 5])
def test_everyone_takes_each_place_in_the_order_once(size):
    turns = everyone_turns(size, list("SABCD")[:size], "S", np.random.default_rng(1))
    order = turns.query("replicate == 1 and quadrant == 1")
    assert (pd.crosstab(order["examiner"], order.groupby("subject").cumcount()) == 1).all(axis=None)


@pytest.mark.parametrize("scale", [Scale(), Scale("nearest", 0.5), Scale("up")])
def test_a_key_is_the_truth_at_the_middle_of_its_interval(scale):
    study = simulate(replace(class_scenario(3, ["recession", "calculus"]), scale=scale))
    assert (study.has_key, study.standard, len(study.sites), len(study.readings)) == (True, "Key", 48, 192)
    key = beside_truth(study, "depth", "Key")
    assert set(key["true"] - key["depth"]) == {{"down": 0.5, "nearest": 0, "up": -0.5}[scale.rounding]}
    assert (key["depth"] >= 4).sum() >= 18
    for name in ("recession", "calculus"):
        key = beside_truth(study, name, "Key")
        assert study.of(name).has_key and key["depth"].equals(key["true"])


def test_no_typodont_is_as_extreme_as_a_patient_can_be():
    truth = simulate(class_scenario(1, ["recession"]), subjects=30).truth.depths
    assert (truth["true_recession"] == 0).groupby(truth["subject"]).mean().between(0.35, 0.95).all()


def test_the_truth_of_a_class_is_against_the_key_and_some_students_fail():
    study = simulate(class_scenario(100))
    truth = study_truth(study)
    assert len(truth) == 3 * (3 * 100 + 2)
    within = truth.query("first == 'Key' and index == 'within_1'")["truth"]
    assert 15 <= (within < 90).sum() <= 30
    assert study_truth(study, "survey") is None


def test_a_class_scenarios_agreement_matches_a_closed_form():
    """At the middle of an interval, a normal error of sd 0.4 stays inside it when |z| < 0.5 / 0.4."""
    team = (Examiner("A", noise=0, noise_mm=0.4), Examiner("Key"))
    truth = by_pair(true_agreement(Scenario(1, team, "Key", design="class")))
    assert truth["A", "Key", "exact"] == pytest.approx(100 * (2 * norm.cdf(1.25) - 1))


def test_a_class_can_borrow_mouths_and_a_keyed_study_lends_its_key():
    lender = simulate(Scenario(1, (Examiner("A", bias=1), Examiner("Key")), "Key", design="class"))
    study = simulate(class_scenario(2), mouths=lender, seed=2)
    assert study.true_depths() == pytest.approx(lender.true_depths())


def test_what_has_no_truth_or_is_too_large_is_refused(chart):
    assert study_truth(chart.only(["recession"])) is None
    with pytest.raises(InputError, match="no truth"):
        true_joint_tables(chart.of("plaque"), "plaque")
    with pytest.raises(InputError, match="over 1,000,000 readings"):
        simulate(Scenario(2000, design="everyone"))
