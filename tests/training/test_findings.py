"""Findings from stated draws. Half the patients' sites are 2 mm deep, 30% are 4 mm and 20% are 6 mm."""

from math import log

import pytest

from perio_dash import SiteKind
from perio_dash.training.findings import clearest_step, findings
from tests.by_hand import POCKETS, TRIO, between, fit_of, mostly, site_fault, study_of, twice

SHARED = study_of({"A": twice(POCKETS), "S": POCKETS})


def found(study=SHARED, *model, **stated):
    return findings(fit_of(study, *model, **stated))


def kinds(*arguments, **stated):
    return [finding.kind for finding in found(*arguments, **stated)]


def test_an_examiner_like_the_standard_has_no_findings():
    assert found(steps=[3, 5], bias={"A": [between(-0.1, 0.1)] * 3}) == []


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(("agreeing", "expected"), [(995, ["constant"]), (994, [])])
def test_a_bias_is_claimed_only_when_199_draws_in_200_agree(sign, agreeing, expected):
    assert kinds(bias={"A": [sign * mostly(0.3, agreeing, -0.01)]}) == expected
    assert kinds(bias={"A": [sign * mostly(0.3, agreeing, 0)]}) == expected


@pytest.mark.parametrize(("bias", "expected"), [(0.051, ["constant"]), (-0.051, ["constant"]), (0.049, [])])
def test_a_sure_bias_under_5_percent_is_not_worth_retraining(bias, expected):
    assert kinds(bias={"A": [mostly(bias, 900, 10 * bias)]}) == expected


def test_a_constant_bias_is_given_in_percent_and_millimetres():
    """On the log scale 1.25 is midway from 1.1 to 1.42, and 0.7 from 0.6 to 0.82."""
    (deep,) = found(bias={"A": [between(log(1.1), log(1.25**2 / 1.1))]})
    assert deep.sentence == "Reads about 25% too deep on average: 1.0 mm in a 4 mm pocket."
    assert (deep.evidence, deep.size) == ("95% interval 10 to 42%.", pytest.approx(log(1.25)))
    (shallow,) = found(bias={"A": [between(log(0.6), log(0.7**2 / 0.6))]})
    assert shallow.sentence == "Reads about 30% too shallow on average: 1.2 mm in a 4 mm pocket."
    assert shallow.evidence == "95% interval 18 to 40%."
    assert shallow.advice.startswith("This is bias, not noise")


def test_a_model_that_errs_in_millimetres_gives_its_bias_in_millimetres():
    (finding,) = found(model=5, bias={"A": [between(-1.4, -0.6)]})
    assert finding.sentence == "Reads about 1.0 mm too shallow on average."
    assert finding.evidence == "95% interval 0.6 to 1.4 mm, from 40 shared sites."
    assert [kinds(model=5, bias={"A": [bias]}) for bias in (0.19, 0.21)] == [[], ["constant"]]
    (finding,) = found(model=5, faults=[site_fault(-1.2, -1.6, -0.8, outside=0.1)])
    assert finding.sentence == "Reads lingual sites about 1.2 mm shallower than their other sites."


def test_in_millimetres_a_bias_of_one_sign_is_constant_and_worse_on_one_side():
    constant, deep = found(model=5, steps=[3], bias={"A": [0.4, between(1.3, 1.5)]})
    assert (constant.kind, constant.size, deep.deep_from) == ("constant", pytest.approx(0.9), 3)


def test_a_bias_in_deep_pockets_takes_some_shared_ones():
    def sharing(deep):
        depths = [5] * deep + [2] * 30
        return kinds(study_of({"A": depths, "S": depths}), 5, steps=[3], bias={"A": [0, between(-2, -1)]})

    assert (sharing(4), sharing(5)) == ([], ["depth"])


def test_missed_deep_pockets_are_found_at_the_step():
    """Sites of 3 mm or more average 4.8 mm, of which 25% is 1.2 mm, 10% is 0.5 mm and 37.5% is 1.8 mm."""
    missed = between(log(0.625), log(0.9))
    (finding,) = found(steps=[3], bias={"A": [between(-0.01, 0.01), missed]})
    assert finding.sentence == "Reads pockets of 3 mm or more about 1.2 mm too shallow."
    assert finding.evidence == "95% interval 0.5 to 1.8 mm, from 30 shared sites."
    assert (finding.kind, finding.deep_from, finding.size) == ("depth", 3, pytest.approx(log(0.75)))


def test_each_side_of_a_step_can_be_at_fault():
    wobble = between(-0.01, 0.01)
    deep, shallow = found(steps=[3], bias={"A": [log(1.5) + wobble, mostly(log(0.75), 900, -1)]})
    assert (deep.sentence, deep.size) == (
        "Reads pockets of 3 mm or more about 1.2 mm too shallow.",
        pytest.approx(log(0.75)),
    )
    assert (shallow.sentence, shallow.deep_from) == ("Reads pockets under 3 mm about 1.0 mm too deep.", None)


@pytest.mark.parametrize(("further", "expected"), [(0.099, ["constant"]), (0.101, ["depth", "depth"])])
def test_a_step_under_10_percent_is_called_a_constant_bias(further, expected):
    assert kinds(steps=[3], bias={"A": [0.2, 0.2 + mostly(further, 900, 1)]}) == expected


@pytest.mark.parametrize("sign", [1, -1])
def test_the_step_chosen_explains_most_of_the_bias_and_need_not_be_the_largest(sign):
    """At 3 mm the contrast is 0.56, between two halves; at 5 mm it is 0.65, but for a fifth of the sites."""
    bands = [0, sign * 0.4, sign * between(0.7, 0.9)]
    assert clearest_step(fit_of(steps=[3, 5], bias={"A": bands}).posterior, "A") == 3


def test_a_noisy_examiner_is_set_beside_the_standard():
    (finding,) = found(noise={"A": between(0.2, 0.4), "S": 0.05})
    assert (
        finding.sentence
        == "Readings scatter by about ±1.2 mm in a 4 mm pocket, 6.0 times as much as the standard's."
    )
    assert finding.evidence == "95% interval 0.8 to 1.6 mm, and 4.0 to 8.0 times the standard's."
    assert finding.size == pytest.approx(0.3) and finding.advice.startswith("This is noise, not bias")


@pytest.mark.parametrize(
    ("least", "standard", "expected"),
    [(0.151, 0.1, ["noise"]), (0.149, 0.1, []), (0.051, 0.01, ["noise"]), (0.049, 0.01, [])],
)
def test_noise_must_surely_be_half_as_much_again_and_5_percent(least, standard, expected):
    assert kinds(noise={"A": between(least, 0.3), "S": standard}) == expected


def test_a_weak_kind_of_site_is_set_beside_other_sites_and_true_depth():
    (finding,) = found(faults=[site_fault(log(0.8), log(0.7), log(0.9), outside=log(1.5))])
    assert finding.sentence == "Reads lingual sites about 20% shallower than their other sites."
    assert finding.evidence == (
        "95% interval 10 to 30%, from 60 sites. Against true depth these sites are about 20% too deep."
    )
    assert (finding.site_kind, finding.size) == (SiteKind("lingual"), log(0.8))
    (finding,) = found(faults=[site_fault(log(1.2), 0.1, 0.3, outside=log(0.5))])
    assert "20% deeper than" in finding.sentence and finding.evidence.endswith("about 40% too shallow.")


@pytest.mark.parametrize(
    ("size", "lower", "upper", "expected"),
    [
        (0.1, 0.01, 0.2, ["site"]),
        (0.099, 0.01, 0.2, []),
        (0.3, 0, 0.6, []),
        (-0.3, -0.6, 0, []),
        (0.3, -0.01, 0.6, []),
    ],
)
def test_a_kind_of_site_must_differ_by_10_percent_and_surely(size, lower, upper, expected):
    assert kinds(faults=[site_fault(size, lower, upper)]) == expected


def test_a_doubtful_kind_of_site_does_not_hide_a_clear_one():
    (finding,) = found(faults=[site_fault(0.3, -0.1, 0.6), site_fault(0.3, 0.1, 0.5, sites="distal")])
    assert finding.site_kind == SiteKind("distal")


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(("elsewhere", "constant"), [(0.051, True), (0.049, False), (-0.2, False)])
def test_a_bias_is_constant_only_if_it_remains_away_from_every_weak_kind(sign, elsewhere, constant):
    faults = [
        site_fault(0.3, 0.2, 0.4, outside=sign * 0.15),
        site_fault(0.3, 0.2, 0.4, outside=sign * 0.1, sites="distal"),
        site_fault(0.3, 0.2, 0.4, outside=sign * elsewhere, sites="mesial"),
    ]
    assert ("constant" in kinds(bias={"A": [sign * mostly(0.2, 900, 1)]}, faults=faults)) == constant


def test_a_side_of_a_step_is_not_blamed_for_what_weak_sites_add():
    """The mean bias is 0.3, and 0.2 away from the weak sites, which so add all of the shallow side's 0.1."""
    bias = {"A": [0.1, mostly(0.5, 900, 3)]}
    deep, site = found(steps=[3], bias=bias, faults=[site_fault(0.3, 0.2, 0.4, outside=0.2)])
    assert (deep.deep_from, site.kind) == (3, "site")


def test_each_fault_goes_to_its_own_examiner():
    made = found(TRIO, bias={"A": [0.2]}, faults=[site_fault(0.3, 0.2, 0.4, examiner="B")], noise={"B": 0.3})
    assert [(each.examiner, each.kind) for each in made] == [("A", "constant"), ("B", "site"), ("B", "noise")]


def test_only_noise_is_claimed_where_bias_cannot_be_measured():
    faulty = {"bias": {"A": [0.3]}, "noise": {"A": 0.3}}
    apart = study_of({"A": [None] * 40 + twice(POCKETS), "S": twice(POCKETS)})
    assert kinds(**faulty) == ["constant", "noise"]
    assert kinds(apart, **faulty) == kinds(model=1, **faulty) == ["noise"]
    assert kinds(converged=False, **faulty) == []


def test_a_step_beyond_every_site_does_not_turn_a_constant_bias_into_one_by_depth():
    assert kinds(steps=[7], bias={"A": [between(0.2, 0.3)] * 2}) == ["constant"]
