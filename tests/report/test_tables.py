"""Tables as they are read, from numbers that are stated by hand."""

from dataclasses import replace
from math import inf, log, nan

import pandas as pd
import pytest

from perio_dash import Examiner, Scenario, simulate
from perio_dash.agreement import observed
from perio_dash.report import tables
from perio_dash.report.card_tables import marks_shown
from perio_dash.training.cards import cards
from tests.by_hand import ANDRADE, TRIO, StatedPosterior, between, classes_with, fit_of, mostly

AGREEMENT = ["first", "second", "index", "estimate", "lower", "upper", "note"]


def lines(shown):
    return shown.text.to_numpy().tolist()


@pytest.mark.parametrize(
    ("value", "form", "text"),
    [
        (-1.26, ".1f", "−1.3"),
        (1, "+.1f", "+1.0"),
        (-0.04, "+.1f", "0.0"),
        (1234.4, ",.0f", "1,234"),
        (nan, ".1f", "–"),
        (inf, ".1f", "–"),
    ],
)
def test_figures_have_a_true_minus_and_no_signed_zero(value, form, text):
    assert tables.figure(value, form) == text


def test_agreement_is_listed_against_the_standard_first_with_any_truth_of_those_pairs():
    model = pd.DataFrame(
        [
            ("A", "", "kappa_w", 0.9, 0.85, 0.95, ""),
            ("A", "B", "kappa_w", 0.5, 0.4, 0.6, ""),
            ("B", "S", "kappa_w", 0.714, 0.6, 0.8, ""),
        ],
        columns=AGREEMENT,
    )
    truth = pd.DataFrame({"first": ["B", "S"], "second": "S", "index": "kappa_w", "truth": [0.75, 0.99]})
    shown = tables.agreement_shown(TRIO, {"Model": model, "Truth": truth})
    assert list(shown.text) == ["Pair", "Source", "Weighted kappa"] and shown.footnotes == []
    assert lines(shown) == [
        ["B – S", "Model", "0.71 (0.60, 0.80)"],
        ["B – S", "Truth", "0.75"],
        ["A – B", "Model", "0.50 (0.40, 0.60)"],
        ["A – true depth", "Model", "0.90 (0.85, 0.95)"],
    ]
    assert shown.numbers["second"].tolist() == ["true depth", "B", "S", "S"]


def test_notes_become_lettered_footnotes():
    table = pd.DataFrame(
        [
            ("A", "S", "kappa_w", 0.5, nan, nan, observed.NO_KAPPA_INTERVAL),
            ("A", "S", "exact", 50, 0, 100, f"{observed.CUT_AT_0} {observed.CUT_AT_100}"),
            ("A", "S", "within_1", 91.26, nan, nan, "Something else."),
        ],
        columns=AGREEMENT,
    )
    shown = tables.agreement_shown(
        TRIO, {"Observed": table.assign(subjects=9, sites=1512), "Model": table.assign(note="")}
    )
    assert lines(shown) == [
        ["A – S", "Observed", "9", "1,512", "0.50", "50.0 (0.0, 100.0) ᵃᵇ", "91.3 ᵉ"],
        ["A – S", "Model", "", "", "0.50", "50.0 (0.0, 100.0)", "91.3"],
    ]
    assert shown.footnotes == ["ᵃ Lower limit cut at 0.", "ᵇ Upper limit cut at 100.", "ᵉ Something else."]


def test_parameters_have_their_meaning_and_for_a_simulation_their_truth():
    assert lines(tables.parameters_shown(fit_of())) == [
        ["Noise σ: A", "0.123 (0.100, 0.150)", "1.000", "900", "0.0004"],
        ["Log-likelihood", "−1500.3 (−1510.0, −1490.0)", "1.000", "1,200", "0.2000"],
    ]
    study = simulate(Scenario(1, (Examiner("A", 0.125), Examiner("S"))))
    assert tables.parameters_shown(fit_of(study)).text["Truth"].tolist() == ["0.125", ""]


def test_a_classs_bias_is_given_in_percent_millimetres_and_logs():
    own = classes_with([1, 1, 2], between(log(0.45), log(0.8)), log(10))
    shown = tables.classes_shown(fit_of(), own.table)
    assert lines(shown) == [
        ["A", "1", "2", "−40 (−55, −20)", "−1.6 (−2.2, −0.8)", "−0.51 (−0.80, −0.22)"],
        ["A", "2 (singleton)", "1", "+900 (+900, +900)", "+36.0 (+36.0, +36.0)", "+2.30 (+2.30, +2.30)"],
    ]
    assert len(shown.footnotes) == 1 and "At 4 mm (mm)" in shown.text


@pytest.mark.parametrize(
    ("lower", "upper", "explained"), [(-3.1, 0, True), (0, 3.1, True), (-2.9, 2.9, False)]
)
def test_a_bias_beyond_the_scale_is_explained(lower, upper, explained):
    shown = tables.classes_shown(fit_of(), classes_with([1, 2], 0, between(lower, upper)).table)
    assert ("end of the scale" in shown.footnotes[-1]) == ("no limit" in lines(shown)[1][3]) == explained


@pytest.mark.parametrize(("beta", "reading"), [(between(-61.6, -0.6), 0), (8, 15)])
def test_a_class_at_an_end_of_the_scale_is_put_in_words(beta, reading):
    shown = tables.classes_shown(fit_of(), classes_with([1], beta).table)
    assert lines(shown)[0][3:] == [f"Reads {reading} mm, whatever the depth", "–", "–"]


def test_classes_say_at_which_depths_they_hold():
    class WithDepthTerm(StatedPosterior):
        reference_depths = "2–3 mm"

    shown = tables.classes_shown(fit_of(kind=WithDepthTerm), classes_with([1]).table)
    assert "at depths of 2–3 mm" in shown.footnotes[-1]


def test_pass_marks_show_a_chance_only_when_the_fit_has_converged():
    fit = fit_of(agreement={("A", "S", "kappa_w"): mostly(0.7, 800, 0.5)})
    card = cards(fit, ANDRADE)[0]
    assert lines(marks_shown(fit.study, card)) == [
        ["Weighted kappa against the standard", "0.6", "0.70 (0.50, 0.70)", "80%"],
        ["Within 1 mm (%) against their own repeat", "90", "99.0 (99.0, 99.0)", "over 99%"],
    ]
    assert set(marks_shown(fit.study, replace(card, verdict="no verdict")).text["Chance of meeting it"]) == {
        "not converged"
    }


def test_a_plain_table_has_the_chosen_columns_in_their_formats():
    table = pd.DataFrame({"first": ["A"], "second": ["S"], "gap": [-0.126]})
    shown = tables.plain_shown(table, {"pair": ("Pair", ""), "gap": ("Gap", ".2f")}, "A note.")
    assert (shown.text.to_dict("records"), shown.footnotes) == (
        [{"Pair": "A – S", "Gap": "−0.13"}],
        ["A note."],
    )
    assert lines(tables.plain_shown(table[["gap"]], {"gap": ("Gap", ".1f")})) == [["−0.1"]]
