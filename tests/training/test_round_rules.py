"""Two rounds whose long-run agreement is stated by hand."""

from dataclasses import replace

import numpy as np
import pytest

from perio_dash import InputError, Scale
from perio_dash.agreement.expected import DepthDistribution
from perio_dash.training.rounds import compare_rounds, round_sentences
from tests.by_hand import PAIR, POCKETS, TRIO, StatedPosterior, between, fit_of, mostly, study_of, twice

KAPPA = ("A", "S", "kappa_w")


def changes(before, after):
    return compare_rounds(fit_of(TRIO, agreement=before), fit_of(PAIR, agreement=after))


def test_a_change_is_the_later_round_less_the_earlier():
    table = changes(
        {KAPPA: 0.5, ("A", "A", "exact"): 70}, {KAPPA: between(0.6, 0.8), ("A", "A", "exact"): 65}
    )
    rows = table.set_index(["examiner", "against", "index"])
    assert len(rows) == 6
    assert rows.loc["A", "standard", "kappa_w"].tolist() == pytest.approx([0.5, 0.7, 0.2, 0.1, 0.3, 1])
    assert rows.loc["A", "own", "exact"].tolist() == [70, 65, -5, -5, -5, 0]
    assert rows.loc["A", "own", "within_1"].tolist() == [99, 99, 0, 0, 0, 0]
    assert round_sentences(table, 0.95) == [
        "A improved: kappa with the standard went from 0.50 to 0.70 (change +0.20, 95% interval +0.10 to "
        "+0.30; chance of a real gain over 99%)."
    ]


@pytest.mark.parametrize(
    ("gains", "outcome"),
    [(950, "improved"), (949, "shows no clear change"), (51, "shows no clear change"), (50, "got worse")],
)
def test_a_change_is_claimed_only_with_the_trainers_certainty(gains, outcome):
    (sentence,) = round_sentences(changes({KAPPA: 0.5}, {KAPPA: mostly(0.6, gains, 0.4)}), 0.95)
    assert sentence.startswith(f"A {outcome}:")


def test_the_two_rounds_draws_are_independent():
    """The difference of two uniform draws of width w has 95% limits of ±(1 − √0.05) w."""
    kappa = {KAPPA: np.linspace(0.4, 0.8, 1000)}
    row = changes(kappa, kappa).iloc[0]
    assert [row["lower"], row["upper"], row["probability"]] == pytest.approx([-0.31, 0.31, 0.5], abs=0.03)


def test_both_rounds_are_judged_on_the_later_patients():
    class EasyWhenShallow(StatedPosterior):
        def agreement_on(self, patients, draws, progress):
            return self.agreement[draws] / (patients.masses @ patients.depths)[:, None, None]

    before, after = fit_of(TRIO, kind=EasyWhenShallow), fit_of(PAIR, kind=EasyWhenShallow)
    after.posterior.patients = DepthDistribution(np.array([2.0]), np.ones(1))
    assert compare_rounds(before, after).loc[0, ["before", "after"]].tolist() == [0.45, 0.45]


@pytest.mark.parametrize(
    ("study", "converged", "reason"),
    [
        (TRIO, False, "converged fit"),
        (replace(TRIO, scale=Scale("nearest")), True, "recording rules"),
        (PAIR, True, "same readings"),
        (replace(TRIO, standard="B"), True, "different standards"),
        (study_of({"B": POCKETS, "S": POCKETS}), True, "No trainee"),
        (study_of({"A": [None] * 40 + twice(POCKETS), "S": POCKETS}), True, "No trainee"),
    ],
)
def test_rounds_that_cannot_be_compared_are_refused_in_either_order(study, converged, reason):
    one, other = fit_of(study, converged=converged), fit_of(PAIR)
    for rounds in ((one, other), (other, one)):
        with pytest.raises(InputError, match=reason):
            compare_rounds(*rounds)


def test_an_undefined_kappa_is_not_called_a_loss():
    sentences = round_sentences(changes({KAPPA: 0.5}, {KAPPA: np.nan}), 0.95)
    assert not any("got worse" in sentence for sentence in sentences)
