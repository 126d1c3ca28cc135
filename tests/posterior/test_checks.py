"""Predictive checks on readings and data sets that are written out by hand."""

from math import hypot, sqrt

import numpy as np
import pytest

from perio_dash import Scale
from perio_dash.posterior.diagnostics.checks import (
    check_table,
    misfit_for,
    misfit_sentences,
    predictive_checks,
)
from tests.by_hand import StatedPosterior, misfits_of, study_of

HALVES = Scale(step=0.5)


def checked(depths, check, who, sets=None, **options):
    """One check, by bin. Each of `sets` is like `depths`; by default the one set is the study itself."""
    study = study_of(depths, **options)
    levels = [study_of(each, **options).codes.level for each in sets] if sets else [study.codes.level]
    table = check_table(study, np.array(levels))
    return table[(table["check"] == check) & (table["who"] == who)].set_index("bin")


def test_readings_are_binned_with_room_below_and_above_those_seen():
    depths, other = {"A": [2, 2, 3, 4], "S": [9] * 4}, {"A": [0, 1, 4, 12], "S": [9] * 4}
    table = checked(depths, "readings", "A", [other])
    assert table["observed"].to_dict() == {"0–1": 0, "2": 50, "3": 25, "4": 25, "5+": 0}
    assert table["predicted"].tolist() == [50, 0, 0, 25, 25]
    assert table["order"].tolist() == [0, 1, 2, 3, 4]


@pytest.mark.parametrize(
    ("deepest", "labels"), [(8.5, ["0–0.5", "1", "1.5"]), (9, ["0–0.5", "1–1.5", "2–2.5"])]
)
def test_more_than_sixteen_different_readings_share_bins(deepest, labels):
    table = checked({"A": [1, deepest], "S": [3, 3]}, "readings", "A", scale=HALVES)
    assert table.index[:3].tolist() == labels


def test_the_last_bin_is_the_top_of_the_scale():
    assert checked({"A": [14, 15], "S": [3, 3]}, "readings", "A").index.tolist() == ["0–13", "14", "15+"]


def test_differences_are_first_less_second_with_the_far_ones_pooled():
    depths = {"A": [1, 5, 5, 5, 5, 5, 5.5, 5.5, 6, 9], "S": [5] * 10}
    table = checked(depths, "differences", "A – S", scale=HALVES)
    assert table["observed"].to_dict() == {
        "≤-1.5": 10,
        "-1": 0,
        "-0.5": 0,
        "0": 50,
        "+0.5": 20,
        "+1": 10,
        "≥+1.5": 10,
    }


def test_differences_of_several_steps_get_wider_bins():
    """The median gap is 2 mm, so the bins are 3 mm wide."""
    table = checked({"A": [3, 3, 3, 4, 6, 7, 7, 9, 10, 15], "S": [5] * 10}, "differences", "A – S")
    assert table["observed"].to_dict() == {
        "≤-9": 0,
        "about -6": 0,
        "about -3": 30,
        "about 0": 20,
        "about +3": 30,
        "about +6": 10,
        "≥+9": 10,
    }


def test_wide_bins_are_centred_on_zero_and_set_by_the_study_alone():
    """The median gap is 4 mm, so the bins are 5 mm wide: −2 to +2, +3 to +7, and so on."""
    depths, same = {"A": [3, 7, 8, 9, 9, 9, 12, 13], "S": [5] * 8}, {"A": [5] * 8, "S": [5] * 8}
    shares = checked(depths, "differences", "A – S", [same])["observed"]
    assert shares[shares > 0].to_dict() == {"about 0": 25, "about +5": 62.5, "about +10": 12.5}


@pytest.mark.parametrize(("standard", "sign"), [("S", -1), ("A", 1)])
def test_differences_by_depth_go_by_the_standards_reading(standard, sign):
    """The trainee reads 6 mm pockets as 2 mm. Half the readings or more are 2, and the rest are 6."""
    trainee = "A" if standard == "S" else "S"
    depths = {trainee: [2] * 16, standard: [2] * 8 + [6] * 8}
    table = checked(depths, "by_depth", "A – S", scale=HALVES, standard=standard)
    assert table["observed"].to_dict() == {"2 to <6": 0, "6+": sign * 4}


def test_two_trainees_go_by_their_mean_and_a_band_takes_eight_pairs():
    """Readings of 6 and 2 average 4, and so fall under 6; those of 5 and 7 do not."""
    depths = {"A": [6] * 8 + [5] * 8 + [1] * 7, "B": [2] * 8 + [7] * 8 + [1] * 7, "S": [None] * 23 + [6] * 9}
    table = checked(depths, "by_depth", "A – B")
    assert table["observed"].to_dict() == {"2 to <5": 4, "6 to <7": -2}


def test_bands_of_depth_start_at_the_quartiles_and_the_deepest_tenth():
    depths = list(range(1, 11)) * 8
    shallow = {"A": [1] * 80, "S": [1] * 80}
    for standard in "AS":
        table = checked({"A": depths, "S": depths}, "by_depth", "A – S", [shallow], standard=standard)
        assert table.index.tolist() == ["0 to <3", "3 to <6", "6 to <8", "8 to <10", "10+"]


@pytest.mark.parametrize(("standard", "sign"), [("S", 1), ("A", -1)])
def test_a_reading_just_under_a_band_stays_out_of_it(standard, sign):
    trainee = "A" if standard == "S" else "S"
    depths = {trainee: [5] * 8 + [7] * 8, standard: [5] * 8 + [6] * 8}
    table = checked(depths, "by_depth", "A – S", standard=standard)
    assert table["observed"].to_dict() == {"5 to <6": 0, "6 to <7": sign}


def test_a_set_with_one_pair_in_a_band_still_has_its_mean():
    depths = {"A": [4] * 16, "S": [4] * 16}
    sparse = {"A": [7] + [1] * 15, "S": [4] + [1] * 15}
    row = checked(depths, "by_depth", "A – S", [sparse]).loc["4+"]
    assert (row["predicted"], row["z"]) == pytest.approx((3, -3 / 0.05))


def test_an_examiners_repeats_are_checked_but_not_by_depth():
    study = study_of({"A": [(2, 3)] * 10, "S": [3] * 10})
    table = check_table(study, study.codes.level[None])
    assert set(zip(table["check"], table["who"], strict=True)) == {
        ("readings", "A"),
        ("readings", "S"),
        ("differences", "A with self"),
        ("differences", "A – S"),
        ("by_depth", "A – S"),
    }
    assert not table["misfit"].any()


def sets_with_threes(study, threes):
    """S reads 2 mm everywhere. So does A, but for this many readings of 3 mm in each set."""
    sets = np.full((len(threes), len(study.readings)), 2)
    sets[:, ::2] += np.arange(len(study.sites)) < np.array(threes)[:, None]
    return sets


def share_of_threes(observed, threes):
    study = study_of({"A": [3] * observed + [2] * (100 - observed), "S": [2] * 100})
    table = check_table(study, sets_with_threes(study, threes))
    return table.query("check == 'readings' and who == 'A' and bin == '3'").iloc[0]


def test_a_share_is_set_beside_the_sets_spread_and_a_slack_of_one_reading():
    row = share_of_threes(50, range(41))
    assert row[["observed", "predicted", "lower", "upper"]].tolist() == pytest.approx([50, 20, 1, 39])
    assert row["z"] == pytest.approx(30 / sqrt((41**2 - 1) / 12 + 0.3**2 + 1))
    assert share_of_threes(50, [40])["z"] == pytest.approx(10 / hypot(0.3, 1))


@pytest.mark.parametrize(("as_far", "misfit"), [(0, True), (2, False)])
def test_a_set_counts_as_far_out_in_either_direction(as_far, misfit):
    """The study's mean difference is +1 mm. In some of 100 sets it is −2 mm, and in the rest 0."""
    study = study_of({"A": [5] * 8, "S": [4] * 8})
    sets = np.full((100, 16), 4)
    sets[:as_far, ::2] = 2
    assert check_table(study, sets).query("check == 'by_depth'")["misfit"].item() == misfit


def test_a_mean_difference_has_a_slack_of_half_its_standard_error():
    """Sixteen differences of 0 and 4 steps: their mean is 2 steps, with a standard error of 0.5."""
    depths, same = {"A": [2, 4] * 8, "S": [2] * 16}, {"A": [2] * 4 + [1] * 12, "S": [2] * 4 + [1] * 12}
    row = checked(depths, "by_depth", "A – S", [same], scale=HALVES).iloc[0]
    assert (row["observed"], row["predicted"], row["z"]) == pytest.approx((1, 0, 2 / (0.05 + 0.25)))


@pytest.mark.parametrize(("observed", "misfit"), [(23, False), (24, True), (17, False), (16, True)])
def test_a_misfit_is_over_three_standard_deviations_out(observed, misfit):
    assert share_of_threes(observed, [20] * 10)["misfit"] == misfit


@pytest.mark.parametrize(("as_far", "misfit"), [(5, True), (6, False)])
def test_what_one_set_in_200_would_show_is_no_misfit(as_far, misfit):
    assert share_of_threes(30, [10] * as_far + [21] * (1000 - as_far))["misfit"] == misfit


@pytest.mark.parametrize("batch", [1000, 1_000_000])
def test_a_fit_is_checked_against_sets_for_the_same_mouths_from_all_its_draws(monkeypatch, batch):
    """It takes 200 sets to know what one in 200 would show."""
    monkeypatch.setattr("perio_dash.posterior.diagnostics.checks.READINGS_A_BATCH", batch)
    used = set()
    study = study_of({"A": [3] * 5 + [2] * 5, "S": [2] * 10})

    class Drifting(StatedPosterior):
        def replicate(self, draws, new_mouths, rng):
            assert not new_mouths
            used.update(draws)
            true_depths = np.zeros((len(draws), 10), dtype=int)
            return np.hstack([sets_with_threes(study, draws // 200), true_depths])

    row = predictive_checks(Drifting(study)).query("check == 'readings' and bin == '3'").iloc[0]
    assert row[["predicted", "lower", "upper"]].tolist() == pytest.approx([20, 0, 40], abs=0.2)
    assert len(used) >= 200


def test_the_worst_misfit_of_each_check_is_told_worst_first():
    checks = misfits_of(
        ("readings", "A", "", 4),
        ("readings", "B", "", -5),
        ("by_depth", "A", "S", 6),
        ("differences", "A", "A", 9),
    )
    checks.loc[3, "misfit"] = False
    assert misfit_sentences(checks) == [
        "A – S: at depths of 3 mm the mean difference is +30.00 mm, where the model expects +10.00 mm.",
        "30.0% of B's readings are 3 mm, where the model expects 10.0%.",
    ]


def test_an_examiner_is_told_their_own_worst_misfit_and_no_other_trainees_name():
    checks = misfits_of(
        ("by_depth", "A", "B", 5),
        ("differences", "B", "S", 4),
        ("readings", "C", "", 4),
        ("readings", "D", "", 9),
    )
    checks.loc[3, "misfit"] = False
    told = {name: misfit_for(checks, name, "S") for name in "ABCDS"}
    assert told["A"].startswith("A – another examiner:") and told["B"].startswith("Another examiner – B:")
    assert told["C"].startswith("30.0% of C's") and told["S"].startswith("Another examiner – S:")
    assert told["D"] == "It is other examiners' readings that it misses."
    assert misfit_for(checks.assign(misfit=False), "A", "S") == ""
