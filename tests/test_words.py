from math import isfinite, log

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from perio_dash.training.cards import NOT_YET, READY, TOO_LITTLE, verdict_of
from perio_dash.words import beside, chance, count, listed, percent, percent_bias


def test_counts_agree_with_their_nouns():
    assert [count(n, "site") for n in (0, 1, 1512)] == ["0 sites", "1 site", "1,512 sites"]
    assert [count(n, "tooth", "teeth") for n in (1, 2)] == ["1 tooth", "2 teeth"]


def test_lists_of_any_length():
    assert [listed(names) for names in ("", "A", "AB", "ABC")] == ["", "A", "A and B", "A, B and C"]
    assert listed([1, 2], "or") == "1 or 2"


def test_a_log_bias_as_a_percentage():
    assert [percent_bias(log(ratio)) for ratio in (0.5, 1, 1.25, 20)] == pytest.approx([-50, 0, 25, 1900])
    assert isfinite(percent_bias(1e4))


@pytest.mark.parametrize(
    ("value", "text"), [(94.4, "94"), (94.96, "94.96"), (95, "95"), (95.04, "95.04"), (95.4, "95.4")]
)
def test_a_number_has_the_fewest_decimals_that_show_its_side(value, text):
    assert beside(value, [95]) == text


def test_a_setting_is_printed_as_it_was_given():
    assert [percent(share) for share in (0.975, 1 - 0.93)] == ["97.5%", "7%"]


@pytest.mark.parametrize(
    ("probability", "certainty", "words"),
    [
        (0.99, 0.95, "99%"),
        (0.991, 0.95, "over 99%"),
        (0.01, 0.95, "1%"),
        (0.009, 0.95, "under 1%"),
        (0.058, 0.95, "6%"),
        (0.05, 0.95, "5%"),
        (0.052, 0.95, "5.2%"),
        (0.948, 0.95, "94.8%"),
        (0.042, 0.95, "4%"),
        (0.0042, 0.999, "0.4%"),
        (0.0112, 0.999, "1%"),
        (0.9962, 0.999, "99.6%"),
        (0.9888, 0.999, "99%"),
        (0.9995, 0.999, "over 99.9%"),
    ],
)
def test_a_chance_is_never_rounded_to_certainty_or_across_a_verdict(probability, certainty, words):
    assert chance(probability, certainty) == words


@settings(max_examples=300)
@given(st.integers(0, 2000), st.sampled_from([0.51, 0.8, 0.93, 0.95, 0.975, 0.99, 0.995]))
@example(140, 0.93)
@example(116, 0.95)
def test_a_printed_chance_leads_a_reader_to_the_printed_verdict(draws, certainty):
    *limit, number = chance(draws / 2000, certainty).removesuffix("%").split()
    ready, not_yet = (float(percent(share).removesuffix("%")) for share in (certainty, 1 - certainty))
    by_eye = READY if float(number) >= ready else NOT_YET if float(number) <= not_yet else TOO_LITTLE
    assert by_eye == verdict_of(draws / 2000, certainty)
