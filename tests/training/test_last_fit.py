import pytest

from perio_dash import Examiner, Scenario, SiteKind, fit, simulate, true_agreement
from perio_dash.training.findings import findings
from perio_dash.training.last_fit import scenario_from_fit, unlike_the_fit

STANDARD = Examiner("S", 0.07)


def kappa(scenario):
    return (
        true_agreement(scenario)
        .query("first == 'A' and second == 'S' and index == 'kappa_w'")["truth"]
        .item()
    )


def test_the_reference_study_becomes_the_papers_scenario(fitted):
    scenario = scenario_from_fit(fitted(4))
    names = ("noise", "bias", "deep_bias", "deep_from", "site_bias")
    for found, true in zip(scenario.examiners, Scenario().examiners, strict=True):
        expected = [getattr(true, name) for name in names]
        assert [getattr(found, name) for name in names] == pytest.approx(expected, abs=0.025, rel=0.15)
    assert unlike_the_fit(fitted(4), scenario) == []


def test_a_fault_in_shallow_pockets_is_kept():
    true = Scenario(6, (Examiner("A", 0.1, bias=-0.5, deep_bias=0.5, deep_from=3), STANDARD))
    made = fit(simulate(true), 4, cache=False)
    assert [f.sentence[:24] for f in findings(made) if f.kind != "noise"] == ["Reads pockets under 3 mm"]
    found = scenario_from_fit(made).examiner("A")
    assert (found.bias, found.deep_bias, found.deep_from) == pytest.approx((-0.5, 0.5, 3), abs=0.08)
    assert kappa(Scenario(examiners=(found, STANDARD))) == pytest.approx(kappa(true), abs=0.04)


def test_a_fault_that_grows_with_depth_is_kept():
    true = Scenario(8, (Examiner("A", 0.1, deep_bias=-0.6, deep_from=3, deep_ramp=3), STANDARD))
    made = fit(simulate(true), 4, cache=False)
    scenario = scenario_from_fit(made)
    fitted = made.long_run.query("first == 'A' and second == 'S' and index == 'kappa_w'")["estimate"].item()
    assert scenario.examiner("A").deep_ramp > 1 and kappa(scenario) == pytest.approx(fitted, abs=0.04)


def test_a_fault_by_site_is_not_also_called_a_fault_in_deep_pockets():
    """A reads pockets under 3 mm too deep, and lingual sites too shallow."""
    a = Examiner("A", 0.08, 0.5, deep_bias=-0.5, deep_from=3, site_bias=-0.4, site_kind=SiteKind("lingual"))
    found = findings(fit(simulate(Scenario(6, (a, STANDARD), mu=1.4)), 4, cache=False))
    assert [f.sentence.split(" about")[0] for f in found if f.kind != "noise"] == [
        "Reads pockets under 3 mm",
        "Reads lingual sites",
    ]


@pytest.fixture(scope="module")
def two_faults():
    """A reads every pocket of 3 mm or more 33% too shallow, and lingual sites a further 26%."""
    a = Examiner("A", 0.08, deep_bias=-0.4, deep_from=3, site_bias=-0.3, site_kind=SiteKind("distolingual"))
    return fit(simulate(Scenario(6, (a, STANDARD), mu=1.4)), 4, cache=False)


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


def test_faults_by_depth_and_by_site_are_kept_together(two_faults):
    found = scenario_from_fit(two_faults).examiner("A")
    assert (found.bias, found.deep_bias, found.site_bias) == pytest.approx((0, -0.4, -0.3), abs=0.07)


def test_what_a_scenario_cannot_hold_is_said(two_faults):
    without_faults = Scenario(6, (Examiner("A", 0.08, site_kind=SiteKind()), STANDARD), mu=1.4)
    left_out, gap = unlike_the_fit(two_faults, without_faults)
    assert left_out.startswith("A's fault at distolingual sites is left out")
    assert gap.startswith(
        f"A – S: these settings give weighted kappa of {kappa(without_faults):.2f}, where the fit"
    )
