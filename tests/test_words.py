import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from perio_dash.training.cards import NOT_YET, READY, TOO_LITTLE, verdict_of
from perio_dash.words import beside, chance, percent


@pytest.mark.parametrize(
    ("probability", "certainty", "words"),
    [
        (0.058, 0.95, "6%"),
        (0.052, 0.95, "5.2%"),
        (0.05, 0.95, "5%"),
        (0.9496, 0.95, "94.96%"),
        (0.757, 0.95, "76%"),
        (0.99, 0.95, "99%"),
        (0.991, 0.95, "over 99%"),
        (0.0, 0.95, "under 1%"),
        (0.996, 0.999, "99.6%"),
        (1.0, 0.999, "over 99.9%"),
        (0.003, 0.999, "0.3%"),
    ],
)
def test_chances_in_words(probability, certainty, words):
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


def test_a_number_stays_on_its_side_of_a_limit():
    assert [beside(1.0102, [1.01], 3), beside(399.7, [400]), beside(412.4, [400])] == [
        "1.0102",
        "399.7",
        "412",
    ]
