"""Comparisons of fits whose scores are stated by hand, for a hundred sites."""

from dataclasses import replace

import numpy as np
import pytest

from perio_dash.posterior.comparison import Comparison, beats, gain
from perio_dash.report.tables import comparison_shown
from tests.by_hand import fit_of, scores_of

FLAT = np.full(100, -2.0)
SCATTER = np.resize([0.5, -0.5], 100)  # summed over the sites, its standard error is 5


def scored(model, elpd=FLAT, converged=True, **scores):
    return fit_of(model=model, converged=converged, sites=scores_of(elpd, **scores))


def compared(*fits):
    return Comparison({fit.model: fit for fit in fits})


def test_a_gain_and_its_standard_error():
    assert gain(FLAT + 0.2 + SCATTER, FLAT) == pytest.approx((20, 5))


@pytest.mark.parametrize(
    ("total", "scatter", "clear"),
    [(4.1, 0, True), (3.9, 0, False), (10.1, SCATTER, True), (9.9, SCATTER, False)],
)
def test_a_clear_gain_is_over_4_and_over_two_standard_errors(total, scatter, clear):
    assert beats(FLAT + total / 100 + scatter, FLAT) == clear


@pytest.fixture
def three():
    return compared(
        scored(1, FLAT + SCATTER, dic3=150, dic3_mcse=2, marginal_dic3=410),
        scored(2, FLAT + 0.2, dic3=120, dic3_mcse=3, marginal_dic3=370, pareto_k=np.resize([0.7, 0.1], 100)),
        scored(
            3,
            FLAT + 0.23,
            False,
            dic3=90,
            dic3_mcse=4,
            marginal_dic3=380,
            pareto_k=np.r_[0.71, 2, np.zeros(98)],
        ),
    )


def test_the_simplest_model_close_to_the_best_is_chosen_with_the_comparisons_doubts(three):
    assert (three.recommended, three.dic3_choice) == (2, 3)
    assert (three.chosen.model, three.chosen.chosen_from) == (2, (1, 2, 3))
    stuck, shaky = three.chosen.doubts
    assert stuck.startswith("Not converged: Model 3.")
    assert shaky.startswith("Pareto k is above 0.7 for 2 sites in Model 3.")
    found = three.to_dict()
    assert found["recommended"] == 2 and found["notes"] == [*three.explanation, stuck, shaky]


def test_the_table_measures_each_model_from_the_best(three):
    assert three.table.iloc[0].to_dict() == pytest.approx(
        {
            "model": 1,
            "dic3": 150,
            "dic3_diff": 60,
            "dic3_mcse": 2,
            "marginal_dic3": 410,
            "elpd_loo": -200,
            "elpd_se": 5,
            "elpd_diff": -23,
            "elpd_diff_se": 5,
            "high_pareto_k": 0,
            "converged": True,
        }
    )


def test_the_table_as_it_is_read(three):
    shown = comparison_shown(Comparison({**three.fits, 1: replace(three.fits[1], version="0.1")}))
    assert shown.text.to_numpy().tolist() == [
        ["1: own noise (old fit)", "−200.0", "23.0 (5.0)", "150", "60", "410", "0"],
        ["2: constant bias ★", "−180.0", "3.0 (0.0)", "120", "30", "370", "0"],
        ["3: bias classes (not converged)", "−177.0", "0.0 (0.0)", "90", "0", "380", "2"],
    ]
    assert "simulation error of up to 4." in shown.footnotes[2]


@pytest.mark.parametrize(
    ("simple", "flexible", "words"),
    [
        (100, 101, "chooses the same model"),
        (114.9, 100, "prefers Model 3 by 15, but a gap so small is within its own simulation error"),
        (115.1, 100, "prefers Model 3 by 15, but it scores each reading"),
    ],
)
def test_dic3_dissents_in_earnest_only_beyond_three_of_its_errors(simple, flexible, words):
    """The error of the gap is √(3² + 4²) = 5."""
    comparison = compared(scored(1, dic3=simple, dic3_mcse=3), scored(3, dic3=flexible, dic3_mcse=4))
    recommended, dissent = comparison.explanation
    assert recommended.startswith("Model 1 is recommended") and words in dissent
    assert comparison.warnings == []


def test_dic3_may_prefer_a_simpler_model():
    comparison = compared(scored(1, dic3=50), scored(3, FLAT + 1))
    assert comparison.explanation[1].endswith("puts the noise lowest.")


@pytest.mark.parametrize("converged", [True, False])
@pytest.mark.parametrize(("behind", "reassured"), [(1, True), (0.01, False)])
def test_shaky_scores_do_not_matter_when_every_shaky_model_is_clearly_beaten(behind, reassured, converged):
    comparison = compared(
        scored(1), scored(2, FLAT - 1, pareto_k=0.8), scored(3, FLAT - behind, converged, pareto_k=0.8)
    )
    assert comparison.warnings[-1].endswith("Model 1 clearly does better even so.") == reassured
