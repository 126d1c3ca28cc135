from dataclasses import replace

import pytest

from perio_dash import Examiner, Scenario, SiteKind, compare, fit, simulate
from perio_dash.posterior.diagnostics.checks import misfit_for
from perio_dash.study.teeth import DISTOLINGUAL_LOWER_MOLAR
from perio_dash.training.cards import NO_VERDICT, NOT_YET, READY, TOO_LITTLE, cards, headline
from perio_dash.training.findings import findings
from perio_dash.training.marks import PRESETS, PassMarks
from tests.by_hand import ANDRADE
from tests.helpers import small_study


def test_the_reference_study_gives_the_true_verdicts_and_faults(fitted):
    made = cards(fitted(4), ANDRADE)
    assert headline(made).startswith("Ready: A. Not yet: B.")
    assert [[finding.kind for finding in card.findings] for card in made] == [
        [],
        ["depth", "noise"],
        ["constant", "site", "noise"],
        [],
    ]
    deep, constant, site = made[1].findings[0], *made[2].findings[:2]
    assert deep.sentence.startswith("Reads pockets of 4 mm or more about 1.") and deep.sentence.endswith(
        "mm too shallow."
    )
    assert [deep.size, constant.size, site.size] == pytest.approx([-0.5, 0.23, -1], rel=0.15)
    assert site.site_kind == DISTOLINGUAL_LOWER_MOLAR
    assert all(len(card.cautions) == 1 and card.cautions[0].startswith("Model 4 needs") for card in made)


@pytest.mark.parametrize(
    ("limit", "shift", "verdict"),
    [("lower", -0.02, READY), ("estimate", 0, TOO_LITTLE), ("upper", 0.02, NOT_YET)],
)
def test_verdicts_follow_the_interval(fitted, limit, shift, verdict):
    kappa = fitted(4).long_run.query("first == 'B' and second == 'S' and index == 'kappa_w'")[limit].item()
    card = cards(fitted(4), PassMarks({"kappa_w": kappa + shift}, {}))[1]
    assert card.verdict == verdict
    assert limit != "estimate" or card.probability == pytest.approx(0.5, abs=0.01)


def test_a_mark_beyond_the_standard_is_shown(fitted):
    assert "beyond the standard examiner's" in cards(fitted(5), PRESETS["fitzgerald"][1])[0].cautions[0]


def test_a_misfit_and_a_blind_spot_are_on_the_card(fitted):
    cautions = " ".join(cards(fitted(3), ANDRADE)[1].cautions)
    assert "does not fit" in cautions and "can flatter" in cautions


def test_a_misfit_between_two_trainees_is_laid_at_both_their_doors(fitted):
    checks = fitted(4).checks
    checks = checks.assign(misfit=(checks["who"] == "A – B") & (checks["check"] == "by_depth"))
    words = {name: misfit_for(checks, name, "S") for name in "ABCS"}
    assert words["A"].startswith("A – another examiner: at depths") and "B" not in words["A"]
    assert words["B"].startswith("Another examiner – B: at depths")
    assert words["C"] == words["S"] == "It is other examiners' readings that it misses."


def test_the_comparisons_warnings_reach_the_fit_and_the_cards():
    study = small_study()
    typos = study.readings.copy()
    typos.loc[typos.index[typos["examiner"] == "S"][0], "depth"] = 15.0
    options = {"chains": 2, "draws": 100}
    study = replace(study, readings=typos)
    warnings = compare(study, **options).warnings
    assert [text[:8] for text in warnings] == ["Not conv", "Pareto k"]
    made = fit(study, **options)
    assert set(warnings) <= set(made.warnings) and set(warnings) <= set(made.to_dict()["notes"])
    assert all(set(warnings) <= set(card.cautions) for card in cards(made, ANDRADE))
    assert not set(warnings) & set(fit(study, made.model, **options).warnings)


def test_nothing_rests_on_an_unconverged_fit():
    made = cards(fit(small_study(), 2, draws=20), ANDRADE)
    assert {(card.verdict, len(card.findings)) for card in made} == {(NO_VERDICT, 0)}


def test_a_broad_site_fault_is_named_and_not_called_constant():
    team = (Examiner("A", 0.12, site_bias=0.3, site_kind=SiteKind("lingual")), Examiner("S", 0.08))
    (finding,) = [f for f in findings(fit(simulate(Scenario(5, team)), 3, cache=False)) if f.kind != "noise"]
    assert (finding.site_kind, finding.size) == (SiteKind("lingual"), pytest.approx(0.3, abs=0.06))


def test_a_fault_by_site_is_not_also_called_a_fault_in_deep_pockets():
    """A reads pockets under 3 mm too deep, and lingual sites too shallow."""
    a = Examiner("A", 0.08, 0.5, deep_bias=-0.5, deep_from=3, site_bias=-0.4, site_kind=SiteKind("lingual"))
    found = findings(fit(simulate(Scenario(6, (a, Examiner("S", 0.07)), mu=1.4)), 4, cache=False))
    assert [f.sentence.split(" about")[0] for f in found if f.kind != "noise"] == [
        "Reads pockets under 3 mm",
        "Reads lingual sites",
    ]


@pytest.fixture(scope="module")
def two_faults():
    """A reads every pocket of 3 mm or more 33% too shallow, and lingual sites a further 26%."""
    a = Examiner("A", 0.08, deep_bias=-0.4, deep_from=3, site_bias=-0.3, site_kind=SiteKind("distolingual"))
    return fit(simulate(Scenario(6, (a, Examiner("S", 0.07)), mu=1.4)), 4, cache=False)


def test_against_true_depth_a_kind_of_site_includes_the_depth_term(two_faults):
    study = two_faults.study
    a = study.truth.scenario.examiner("A")
    weak = a.site_kind.matches(study.sites)
    true = a.log_bias(study.true_depths(), weak)
    (fault,) = two_faults.posterior.site_faults().to_dict("records")
    assert [fault["inside"], fault["outside"]] == pytest.approx(
        [true[weak].mean(), true[~weak].mean()], abs=0.04
    )
    (finding,) = [f for f in findings(two_faults) if f.kind == "site"]
    assert int(finding.evidence.split("about ")[-1].removesuffix("% too shallow.")) == pytest.approx(
        46, abs=3
    )
