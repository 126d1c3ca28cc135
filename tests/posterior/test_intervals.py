import numpy as np
import pytest

from perio_dash.posterior.intervals import UNDEFINED, agreement_table, estimate, quantiles, shortest


def test_the_median_and_equal_tails_of_each_quantity():
    draws = np.arange(1001.0)[:, None, None] * [[1, 2], [-1, 0]]
    expected = [[[500, 25, 975], [1000, 50, 1950]], [[-500, -975, -25], [0, 0, 0]]]
    assert quantiles(draws) == pytest.approx(np.array(expected))
    assert estimate(draws[:, 0, 0]) == pytest.approx({"estimate": 500, "lower": 25, "upper": 975})


@pytest.mark.parametrize(("limits", "half"), [(quantiles, [20, 1, 39]), (shortest, [20, 0, 38])])
def test_undefined_draws_are_left_out_until_they_are_the_majority(limits, half):
    draws = np.full((82, 2, 2), np.nan)
    draws[:41, 0, 1] = np.arange(41)
    draws[:40, 1, 0] = np.arange(40)
    found = limits(draws)
    assert found[0, 1] == pytest.approx(half)
    assert np.isnan(found[[0, 1, 1], [0, 0, 1]]).all()


def test_the_shortest_interval_holds_95_of_100_draws():
    squares = np.arange(100.0) ** 2
    median = (49**2 + 50**2) / 2
    assert shortest(np.column_stack([squares, -squares])).tolist() == [
        [median, 0, 94**2],
        [-median, -(94**2), 0],
    ]


def test_a_table_has_a_row_for_each_pair_and_index():
    draws = np.tile([[0.5, 60, 90], [0.7, 80, 95]], (10, 1, 1))
    table = agreement_table([("A", "S"), ("A", "")], draws, quantiles)
    assert table.to_numpy().tolist()[2:4] == [
        ["A", "S", "within_1", 90, 90, 90, ""],
        ["A", "", "kappa_w", 0.7, 0.7, 0.7, ""],
    ]


@pytest.mark.parametrize(
    ("undefined", "note"),
    [
        (9, ""),
        (10, ""),
        (11, "Kappa is undefined in 1% of draws, which are left out."),
        (500, "Kappa is undefined in 50% of draws, which are left out."),
        (501, UNDEFINED),
    ],
)
def test_a_note_says_how_often_kappa_is_undefined(undefined, note):
    draws = np.ones((1000, 1, 3))
    draws[:undefined, 0, 0] = np.nan
    assert agreement_table([("A", "S")], draws, quantiles)["note"].tolist() == [note, "", ""]
