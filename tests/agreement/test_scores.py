"""Values marked irrCAC are from its Python port, 0.4.4: `irrCAC.table.CAC(table, weights)`."""

import json

import numpy as np
import pytest
from scipy import stats
from statsmodels.stats.inter_rater import cohens_kappa

from perio_dash import observed_agreement
from perio_dash.agreement import confidence
from perio_dash.agreement.as_json import further_json, observed_json
from perio_dash.agreement.score_indices import gwet, index_of, weighted_kappa
from perio_dash.agreement.scores import CrossTables
from perio_dash.report.further_tables import further_shown
from perio_dash.report.score_tables import score_methods, score_sentence, score_tables
from perio_dash.training.marks import OUR_MARKS
from tests.agreement.scored import class_of, scored

GRADED = [[30, 6, 1, 0], [4, 18, 5, 0], [0, 3, 9, 0], [0, 0, 0, 0]]


def figures(study):
    return observed_agreement(study).set_index("index")


def singly(table):
    """Each pair of readings as a cluster of its own."""
    table = np.array(table)
    each = np.repeat(np.eye(table.size), table.ravel(), axis=0).reshape(-1, *table.shape)
    return CrossTables(each, len(each), len(each))


def test_yes_or_no_matches_irrcac_and_the_definitions():
    expected = {"exact": 85, "kappa_w": 0.69951923, "ac1": 0.70074813, "positive": 9000 / 105}
    expected |= {"negative": 8000 / 95, "sensitivity": 4500 / 51, "specificity": 4000 / 49}
    assert figures(scored([[[40, 9], [6, 45]]]))["estimate"].to_dict() == pytest.approx(expected)


def test_the_standard_is_the_reference_whatever_the_names():
    found = figures(scored([[[40, 9], [6, 45]]], names=("S", "Z")))
    assert found["estimate"]["sensitivity"] == pytest.approx(4500 / 51)


def test_grades_match_irrcac_on_the_whole_scale_though_nobody_used_the_top():
    found = observed_json(scored([GRADED], "gingival_index"))["observed"][0]
    expected = {"kappa_w": 0.74269006, "kappa": 0.59988917, "ac2": 0.91940227}
    expected |= {"within_1": 7500 / 76, "sensitivity": 3500 / 39, "specificity": 3000 / 37}
    assert {name: found[name]["estimate"] for name in expected} == pytest.approx(expected)


def test_the_delta_method_matches_statsmodels_and_irrcac():
    table = np.array(GRADED, dtype=float)
    variance = confidence._value_and_variance(weighted_kappa, table)[1]
    assert variance == pytest.approx(cohens_kappa(table, wt="quadratic").var_kappa, rel=1e-4)
    assert confidence._value_and_variance(gwet, table)[1] ** 0.5 == pytest.approx(0.02043161, rel=1e-4)


def test_independent_sites_get_the_exact_binomial_interval_of_scipy():
    found = singly([[10, 2], [1, 7]]).estimate("exact")
    exact = stats.binomtest(17, 20).proportion_ci()
    assert [found.lower, found.upper] == pytest.approx([100 * exact.low, 100 * exact.high])


def test_subjects_who_differ_get_about_the_t_interval_of_their_percentages():
    hits = np.array([40, 45, 50, 55, 60, 35, 65, 50, 42, 58])
    found = figures(scored([[[hit, 100 - hit], [0, 0]] for hit in hits])).loc["exact"]
    assert [found["lower"], found["upper"]] == pytest.approx(
        stats.ttest_1samp(hits, 0).confidence_interval(), abs=0.5
    )


def test_perfect_agreement_leaves_room_below():
    found = figures(scored([[[38, 0], [0, 2]]] * 3))
    assert (found["upper"] >= found["estimate"]).all() and (found["lower"] < 0.97 * found["estimate"]).all()
    assert found["lower"]["sensitivity"] < 100 * stats.binomtest(6, 6).proportion_ci().low


def test_a_second_look_at_the_same_sites_does_not_narrow_the_interval():
    tables = np.array([[[30.0, 3], [2, 10]]] * 5)
    once, twice = (CrossTables(times * tables, 5, 225).estimate("exact") for times in (1, 4))
    assert [twice.lower, twice.upper] == pytest.approx([once.lower, once.upper])


@pytest.mark.parametrize("index", ["exact", "positive", "kappa_w", "ac1"])
def test_the_confidence_matches_the_limits(index):
    found = CrossTables(np.array([[[30.0, 3], [2, 10]], [[25, 6], [1, 9]], [[33, 1], [4, 4]]]), 3, 128)
    found = found.estimate(index)
    assert [found.above(found.lower), found.above(found.upper)] == pytest.approx([0.975, 0.025])


def test_rare_findings_in_five_quadrants_are_covered():
    truth, rng = np.array([[0.955, 0.01], [0.01, 0.025]]), np.random.default_rng(1)
    days = rng.multinomial(40, truth.ravel(), (100, 5)).reshape(100, 5, 2, 2).astype(float)
    for index in ("kappa_w", "sensitivity"):
        given = [found for day in days if (found := CrossTables(day, 5, 200).estimate(index)).confidence]
        assert np.mean([found.lower <= index_of(index, truth) <= found.upper for found in given]) >= 0.9


def test_one_subject_has_no_interval_unless_beside_a_key():
    table = [[[40, 9], [6, 45]]]
    alone, keyed = figures(scored(table)), figures(scored(table, has_key=True))
    assert alone["lower"].isna().all() and alone["note"].str.contains("only one subject").all()
    assert (keyed["lower"] < keyed["estimate"]).all()


def test_undefined_indices_are_null_with_a_reason():
    found = observed_json(scored([[[20, 0], [0, 0]]] * 3, "bleeding"))
    json.dumps(found, allow_nan=False)
    pair = found["observed"][0]
    for index in ("kappa_w", "kappa", "positive", "sensitivity"):
        assert pair[index]["estimate"] is None and "undefined" in pair[index]["note"]
    assert pair["ac1"]["estimate"] == 1 and pair["specificity"]["lower"] < 100
    assert found["measure"] == "bleeding" and "provokes" in found["notes"][0]


def test_a_repeat_has_no_sensitivity_and_depth_no_measure_key(study):
    assert "sensitivity" not in figures(scored([[[4, 1], [1, 4]]], names=("S", "S"))).index
    assert list(observed_json(study)) == ["observed", "notes"]


def test_a_low_kappa_is_explained_only_when_findings_are_rare():
    (note,) = observed_json(scored([[[118, 5], [2, 0]]]))["notes"]
    assert "kappa is low (-0.02) although 94%" in note and "calculus scores" in note
    assert observed_json(scored([[[30, 20], [20, 30]]]))["notes"] == []


@pytest.mark.parametrize(("measure", "table"), [("calculus", [[40, 9], [6, 45]]), ("mobility", GRADED)])
def test_nothing_about_a_score_speaks_of_millimetres(measure, table):
    study = scored([table] * 3, measure)
    observed = observed_agreement(study)
    words = [score_sentence(study, observed), score_methods(study, OUR_MARKS.of(study.measure))]
    for title, shown in [*score_tables(study, observed).items(), *further_shown(study).items()]:
        words += [title, shown.text.to_string(), *shown.footnotes]
    text = " ".join(words).lower()
    assert measure in text and not [word for word in ("mm", "depth", "deep", "pocket", "nan") if word in text]
    assert len(further_json(study)["thresholds"]) == (3 if measure == "mobility" else 0)


def test_a_large_study_shows_the_central_pairs_or_one_examiners_and_its_json_has_all():
    study = class_of(9)
    assert len(further_shown(study)["Differences"].text) == 9
    pairs = further_shown(study, "T3")["Differences"].numbers[["first", "second"]]
    assert len(pairs) == 9 and (pairs == "T3").any(axis=1).all()
    assert len(further_json(study)["further"]) == 45
    assert len(further_shown(class_of(9, has_key=True), "T3")["Differences"].text) == 1


def test_the_sentence_does_not_rank_students_who_tie():
    study = class_of(3, has_key=True)
    assert "the key was measured for A and 2 others (kappa 0.77" in score_sentence(
        study, observed_agreement(study)
    )
