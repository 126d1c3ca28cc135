"""Classes stated by hand: their table, densities, place in the mouth and traits."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from perio_dash import Examiner, Scenario, SiteKind, simulate
from perio_dash.posterior.bias import associations as traits
from perio_dash.posterior.bias.classes import ALIKE, Merge, classes_of, merged
from perio_dash.posterior.bias.mouths import can_be_mapped, site_table, subject_map, summary_map
from tests.by_hand import NORMAL, StatedPosterior, between, classes_with, scores_of, study_of


def test_merges_apply_in_order_to_their_own_examiner():
    merges = [Merge("A", (4, 3)), Merge("B", (1, 2)), Merge("A", (2, 3))]
    assert merged(np.array([1, 2, 3, 4, 5]), "A", merges).tolist() == [1, 2, 2, 2, 5]


def test_classes_are_listed_largest_first_and_singletons_are_marked():
    own = classes_with([1, 2, 3, 2, 2, 3], 0.5, between(-0.1, 0.3), -1)
    assert (own.main, own.proper) == (2, [2, 3])
    assert own.table[["class", "sites", "singleton"]].to_numpy().tolist() == [
        [2, 3, False],
        [3, 2, False],
        [1, 1, True],
    ]
    assert own.table.loc[0, ["estimate", "lower", "upper"]].tolist() == pytest.approx([0.1, -0.1, 0.3])
    assert classes_with([1]).proper == [1]


def test_a_stray_site_does_not_drag_its_class():
    own = replace(classes_with([1, 1, 2], 0.1, 2), classes=np.ones(3, dtype=int))
    assert (own.class_bias(1) == 0.1).all()


def test_each_trainee_gets_the_classes_of_their_own_sites():
    study = study_of({"A": [3, 3, 3, None], "B": [None, 3, 3, 3], "S": [3] * 4})
    labels = {"A": [5, 2, 2], "B": [0, 0, 1]}
    for model, expected in ((3, [[2, 1, 1], [1, 1, 2]]), (2, [[1, 1, 1], [1, 1, 1]])):
        posterior = StatedPosterior(study, model)
        posterior.site_biases = lambda name: (np.zeros((4, 6)), np.tile(labels[name], (4, 1)))
        owns = [classes_of(posterior, name) for name in "AB"]
        assert [own.classes.tolist() for own in owns] == expected
        assert [own.sites.tolist() for own in owns] == [[0, 1, 2], [1, 2, 3]]


@pytest.mark.parametrize(
    ("biases", "low", "high"),
    [
        ((0.5, 1), 0, 1),
        ((-0.5, -1), -1, 0),
        ((0, 0), 0, 0),
        ((-9, 9), -2.5, 2),
        ((between(-1, 1), 0), -1.03, 1.03),
    ],
)
def test_the_axis_holds_zero_and_every_proper_class_with_a_small_margin(biases, low, high):
    axis = classes_with([1, 1, 2, 2, 3], *biases, 1.9).axis
    margins = np.array([low - axis[0], axis[-1] - high])
    assert margins[0] == pytest.approx(margins[1], abs=0.01)
    assert 0.01 < margins[0] < 0.03 + 0.2 * (high - low)


def test_a_classs_density_is_that_of_its_draws():
    own = classes_with([1, 1, 2, 2], -0.3 + 0.1 * NORMAL, 0.5 + 0.1 * NORMAL)
    middle = (own.axis[1:] + own.axis[:-1]) / 2
    assert own.class_density(2) == pytest.approx(stats.norm.pdf(middle, 0.5, 0.1), abs=0.1)


@pytest.mark.parametrize(("apart", "suggested"), [(0.055, True), (0.075, False)])
def test_a_merge_is_suggested_when_densities_overlap_by_three_quarters(apart, suggested):
    """Normal densities d apart overlap by 2 Φ(−d / 2σ)."""
    own = classes_with([1, 1, 2, 2], 0.1 * NORMAL, apart + 0.1 * NORMAL)
    merge, overlap = own.closest_pair()
    assert merge == Merge("A", (1, 2)) and (overlap >= ALIKE) == suggested
    assert overlap == pytest.approx(2 * stats.norm.cdf(-apart / 0.2), abs=0.02)


def test_the_closest_two_classes_are_found_and_a_singleton_is_no_candidate():
    own = classes_with([1, 1, 2, 2, 3, 3], *(centre + 0.1 * NORMAL for centre in (0, -0.8, 0.1)))
    assert own.closest_pair()[0] == Merge("A", (1, 3))
    assert classes_with([1, 1, 2]).closest_pair() is None


def mouths(first_tooth="11", site="B"):
    places = [
        ("P1", first_tooth, site),
        ("P1", "36", "DL"),
        ("P2", "11", site),
        ("P2", "36", "DL"),
        ("P3", "36", "DL"),
    ]
    study = study_of({"A": [2, (5, 6), 3, 4, 4], "S": [2, 7, 3, None, 4]}, places=places, numbering="fdi")
    posterior = StatedPosterior(study, sites=scores_of(depth=[2.44, 7.26, 3, 4, 4]))
    return site_table(posterior, classes_with([1, 2, 1, 1, 3]))


def test_each_site_has_its_class_readings_and_likely_depth():
    assert list(mouths()) == ["subject", "tooth", "site", "fdi", "class", "label", "readings", "depth"]
    assert mouths()[["label", "readings", "depth"]].to_numpy().tolist()[:2] == [
        ["Class 1", "A 2, S 2", 2.4],
        ["Singleton", "A 5, A 6, S 7", 7.3],
    ]


def test_a_mouth_shows_wisdom_teeth_only_when_some_were_examined():
    mouth = subject_map(mouths(), "P2")
    assert len(mouth) == 28 * 6 and set(mouth["fdi"] % 10) == {1, 2, 3, 4, 5, 6, 7}
    assert mouth[mouth["label"] != "Not examined"]["readings"].tolist() == ["A 3, S 3", "A 4"]
    assert len(subject_map(mouths("18"), "P2")) == 32 * 6


def test_the_summary_counts_subjects_outside_the_main_class():
    table = summary_map(mouths(), 1).set_index(["fdi", "site"])[["examined", "apart", "share"]]
    assert table.loc[36, "DL"].tolist() == pytest.approx([3, 2, 200 / 3])
    assert table.loc[11, "B"].tolist() == [2, 0, 0]
    assert table.loc[11, "L"].tolist() == pytest.approx([0, 0, np.nan], nan_ok=True)


def test_a_map_takes_one_site_whose_tooth_and_place_are_both_known():
    assert can_be_mapped(mouths("tooth")[:2]) and can_be_mapped(mouths(site="x"))
    assert not can_be_mapped(mouths("tooth").query("fdi == 0"))
    assert not can_be_mapped(mouths(site="x").query("site == 'x'"))


def associations_of(subjects, classes, depths, teeth=None, sites=None):
    """The sites must be given in the study's order."""
    teeth = teeth or [f"t{k}" for k in range(len(classes))]
    places = list(zip(subjects, teeth, sites or [""] * len(classes), strict=True))
    study = study_of({"A": [3] * len(places), "S": [3] * len(places)}, places=places, numbering="fdi")
    posterior = StatedPosterior(study, sites=scores_of(depth=np.array(depths, dtype=float)))
    return traits.associations(posterior, classes_with(classes))


@pytest.mark.parametrize("other", [np.array([5, 6, 5.5]), np.array([1, 2, 1.5])])
def test_a_difference_in_depth_is_a_paired_t_test_when_subjects_are_balanced(other):
    """With k subjects alike in design, Mancl and DeRouen's error is √(k / (k − 1)) times the paired one."""
    main = np.array([3, 2.5, 4])
    depths = np.column_stack([main - 0.2, main, main + 0.2, other - 0.1, other + 0.1]).ravel()
    (row,) = associations_of(np.repeat(list("PQR"), 5), [1, 1, 1, 2, 2] * 3, depths).to_dict("records")
    p = 2 * stats.t.sf(abs(stats.ttest_rel(other, main).statistic) / np.sqrt(3 / 2), 2)
    assert (row["class"], row["sites"], row["trait"], row["note"]) == (2, 6, traits.DEPTH, "")
    assert [row[name] for name in ("in_class", "in_main", "p", "p_adjusted")] == pytest.approx(
        [other.mean(), main.mean(), p, p]
    )


def test_a_yes_or_no_trait_is_contrasted_as_a_log_odds_ratio():
    outcome = np.array([1, 0, 0, 1, 1, 0, 0, 0, 0, 1, 1, 1, 1, 0, 0, 1, 0, 1], dtype=float)
    in_class, subject = np.resize([False] * 3 + [True] * 3, 18), np.repeat([0, 1, 2], 6)
    assert traits.gee_contrast(outcome, in_class, subject, True)[0] == pytest.approx(np.log(7 / 2 * 7 / 2))


def test_traits_are_shares_of_the_sites_for_which_they_are_known():
    table = associations_of(
        ["P1"] * 8,
        [1, 1, 1, 1, 2, 2, 2, 3],
        [3, 3, 3, 3, 4, 5, 9, 1],
        teeth=["11", "12", "16", "31", "36", "37", "x", "y"],
        sites=["B", "DL", "other", "L", "MB", "DL", "B", "B"],
    )
    assert table[["trait", "sites", "in_class", "in_main", "note"]].to_numpy().tolist() == [
        ["Posterior teeth (%)", 2, 100, 25, traits.SEPARATED],
        ["Mandibular (%)", 2, 100, 25, traits.SEPARATED],
        ["Proximal (%)", 3, pytest.approx(200 / 3), pytest.approx(100 / 3), traits.TOO_FEW],
        ["Lingual (%)", 3, pytest.approx(100 / 3), pytest.approx(200 / 3), traits.TOO_FEW],
        [traits.DEPTH, 3, 6, 3, traits.TOO_FEW],
    ]
    assert table[["p", "p_adjusted"]].isna().all(axis=None)


@pytest.mark.parametrize("teeth", [["11", "12", "13", "x", "y"], ["a", "b", "c", "x", "y"]])
def test_a_trait_unknown_for_a_whole_class_is_passed_over(teeth):
    assert associations_of(["P1"] * 5, [1, 1, 1, 2, 2], [3] * 5, teeth)["trait"].tolist() == [traits.DEPTH]


def test_a_class_in_two_subjects_is_not_tested_nor_counted_by_holms_rule():
    classes = [1, 1, 2, 3, 1, 1, 2, 3, 1, 1, 2, 1]
    depths = [3, 2, 5, 7, 4, 3, 6, 8, 2, 2, 6.5, 3]
    tested, untested = associations_of(np.repeat(list("PQR"), 4), classes, depths).to_dict("records")
    assert 0 < tested["p"] == tested["p_adjusted"] < 1
    assert (untested["class"], untested["note"]) == (3, traits.TOO_FEW)


def test_the_main_class_too_must_vary_and_occur_in_three_subjects():
    table = associations_of(
        list("PPPQQQR"), [1, 1, 2, 1, 1, 2, 2], [3, 2, 5, 4, 3, 6, 7], sites=[*"BBLBBB", "L"]
    )
    notes = table.set_index("trait")["note"]
    assert (notes["Lingual (%)"], notes[traits.DEPTH]) == (traits.SEPARATED, traits.TOO_FEW)


@pytest.mark.parametrize("error", [np.linalg.LinAlgError, ValueError])
def test_a_regression_that_fails_gives_a_note_and_no_test(monkeypatch, error):
    def fail(*arguments, **options):
        raise error

    monkeypatch.setattr("statsmodels.genmod.generalized_estimating_equations.GEE.fit", fail)
    table = associations_of(np.repeat(list("PQR"), 3), [1, 1, 2] * 3, [2, 4, 5, 3, 3, 7, 2, 2, 4])
    assert table["note"].tolist() == [traits.UNSTABLE]


def test_a_difference_that_is_the_same_in_every_subject_has_no_test():
    table = associations_of(np.repeat(list("PQR"), 3), [1, 1, 2] * 3, [2, 4, 5] * 3)
    assert table["note"].tolist() == [traits.UNSTABLE]


@pytest.mark.parametrize(("site_bias", "expected"), [(-0.051, (75, 90)), (0.049, (np.nan, 100 * 19 / 24))])
def test_recovery_counts_the_sites_that_are_truly_apart(site_bias, expected):
    """Of 24 sites, 4 are distolingual. Three of those are found, and two of the others."""
    a = Examiner("A", bias=0.3, site_bias=site_bias, site_kind=SiteKind("distolingual"))
    study = simulate(Scenario(1, (a, Examiner("S"))))
    classes = np.ones(24, dtype=int)
    classes[[0, 1, 3, 9, 15]] = 2
    own = classes_with(classes)
    assert traits.class_recovery(study, own) == pytest.approx(expected, nan_ok=True)
    assert np.isnan(traits.class_recovery(replace(study, truth=None), own)).all()
