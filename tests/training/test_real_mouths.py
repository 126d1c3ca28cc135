"""Cards from Model 5 on simulated days whose mouths and examiners are not of its form."""

import json
from dataclasses import replace

import numpy as np
import pytest

import perio_dash as pdash
from perio_dash import InputError, Scale, Scenario, simulate
from perio_dash.simulation.exact import study_truth
from perio_dash.study.study import PLACE
from perio_dash.study.teeth import DISTOLINGUAL_LOWER_MOLAR
from perio_dash.training.cards import cards
from perio_dash.training.findings import BIAS_KINDS
from perio_dash.training.last_fit import scenario_from_fit, unlike_the_fit
from perio_dash.training.marks import OUR_MARKS
from perio_dash.training.teaching import SCENARIOS
from tests.hard_studies import meets
from validation.real_mouths import HUMAN, TEAMS

A, _, _, S = HUMAN
FAULTY = Scenario(examiners=TEAMS["faulty"], mix="periodontitis", missing_teeth=0.1)


def biases(card):
    return [finding for finding in card.findings if finding.kind in BIAS_KINDS]


def small_day(*trainees, subjects=5, seed=1):
    return simulate(Scenario(subjects, (*trainees, S), mix="periodontitis", missing_teeth=0.2), seed=seed)


@pytest.fixture(scope="module")
def faulty():
    """With one slip planted where it cannot be mistaken."""
    study = simulate(FAULTY)
    rows = study.readings.copy()
    shallow = rows.groupby(PLACE)["depth"].transform("max") <= 1
    planted = rows.index[shallow & (rows["examiner"] == "A")][0]
    rows.loc[planted, "depth"] = 9.0
    return pdash.cards(replace(study, readings=rows)), rows.loc[planted]


def test_each_fault_is_named_in_millimetres_and_fails_its_examiner(faulty):
    made, _ = faulty
    assert made.verdicts == {"A": "ready", "B": "not yet", "C": "not yet", "S": "ready"}
    none, (deep,), (constant,), _ = map(biases, made.each)
    assert not none and not made.fit.warnings
    assert (deep.kind, deep.deep_from, deep.size) == ("depth", 4, pytest.approx(-1.2, abs=0.25))
    assert (constant.kind, constant.size) == ("constant", pytest.approx(0.7, abs=0.2))
    assert made.each[1].reason.endswith("The weakest is bias in pockets of 4 mm or more.")


def test_a_slip_is_listed_by_subject_tooth_and_site(faulty):
    made, slip = faulty
    card = made.to_dict()["cards"][0]
    assert [slip[PLACE].tolist()] == [
        [row[name] for name in PLACE] for row in card["slips"] if row["reading"] == 9
    ][:1]
    (sentence,) = [finding["sentence"] for finding in card["findings"] if finding["kind"] == "slips"]
    assert f"subject {slip['subject']}, tooth {slip['tooth']} {slip['site']} (9 mm beside" in sentence


@pytest.mark.parametrize("mix", ["day", "survey", "periodontitis"])
def test_long_run_agreement_on_each_mix_is_near_the_truth(faulty, mix):
    fit = pdash.fit(faulty[0].fit.study, 5, mix=mix)
    table = fit.long_run.merge(study_truth(fit.study, mix)).query("second == 'S' or first == second")
    assert (abs(table["estimate"] - table["truth"]) < 0.9 * (table["upper"] - table["lower"])).all()
    assert table["truth"].between(table["lower"], table["upper"]).mean() > 0.8


def test_the_difference_is_the_firsts_reading_less_the_seconds(faulty):
    rows = {tuple(row["pair"]): row["difference"]["estimate"] for row in faulty[0].fit.to_dict()["long_run"]}
    expected = {("C", "S"): 0.7, ("B", "S"): -1.2 * 0.32, ("C", None): 0.7, ("C", "C"): 0}
    assert {pair: rows[pair] for pair in expected} == pytest.approx(expected, abs=0.2)


def test_the_planner_gets_the_same_team_back(faulty):
    fit = faulty[0].fit
    scenario = scenario_from_fit(fit)
    for found, true in zip(scenario.examiners, FAULTY.examiners, strict=True):
        depths = np.array([2.0, 5.0])
        assert found.whole_bias(depths, False) == pytest.approx(true.whole_bias(depths, False), abs=0.25)
    assert sum(scenario.mix[4:]) == pytest.approx(np.mean(fit.study.true_depths() >= 4), abs=0.03)
    assert unlike_the_fit(fit, scenario) == unlike_the_fit(replace(fit, mix="survey"), scenario) == []


def test_the_papers_faults_are_found(fitted):
    a, b, c, _ = cards(fitted(5), OUR_MARKS)
    assert [card.verdict for card in (a, b, c)] == ["ready", "not yet", "not yet"] and not a.findings
    assert [(f.kind, f.deep_from) for f in biases(b)] == [("depth", 4)]
    assert (biases(c)[0].kind, biases(c)[-1].site_kind) == ("constant", DISTOLINGUAL_LOWER_MOLAR)
    table = fitted(5).long_run.merge(pdash.true_agreement(Scenario()))
    assert table["truth"].between(table["lower"], table["upper"]).mean() > 0.7 and not fitted(5).misfits


def test_one_shared_site_is_no_proof_that_there_is_no_bias():
    study = small_day(replace(A, bias_mm=1.5))
    rows = study.readings
    shared = meets(rows, "A") & meets(rows, "S")
    (card, _) = pdash.cards(replace(study, readings=rows[~shared | (shared.cumsum() <= 2)])).each
    assert card.verdict == "too little data" and not card.is_clean and not biases(card)
    assert card.reason == (
        "Only 1 site was shared with the standard; about 150 sites in four or more patients, with 30 pockets "
        "of 4 mm or more among them, would settle it."
    )


def test_anatomy_is_not_laid_at_a_trainees_door():
    """Wherever A probes alone, the pockets are 2 mm deeper, and at molars 4 mm."""
    study = small_day(A)
    rows, molar = study.readings, (study.sites["tooth_type"] == "molars").to_numpy()[study.codes.site]
    deeper = np.minimum(rows["depth"] + ~meets(rows, "S") * (2 + 2 * molar), 15)
    (card, _) = pdash.cards(replace(study, readings=rows.assign(depth=deeper))).each
    assert not biases(card) and abs(card.marks.query("against == 'bias'")["estimate"]).max() < 0.2


def test_two_examiners_without_repeats_teeth_or_sites_on_another_scale():
    scenario = Scenario(6, (replace(A, bias_mm=-0.8), S), mix="periodontitis", scale=Scale("nearest", 0.5))
    study = simulate(scenario)
    rows = study.readings[meets(study.readings, "A") & meets(study.readings, "S")]
    bare = replace(
        study, readings=rows.assign(tooth=rows["tooth"] + rows["site"], site=""), numbering=None, truth=None
    )
    made = pdash.cards(bare)
    (finding,) = biases(made.each[0])
    assert made.verdicts["A"] == "not yet" and finding.size == pytest.approx(-0.8, abs=0.2)
    assert "never repeated a site" in json.dumps(made.to_dict(), allow_nan=False)


def test_an_examiner_who_avoids_odd_numbers_is_reported_as_a_misfit():
    study = simulate(Scenario(4, (A, S), mix="periodontitis", scale=Scale("down", 0.5)))
    rows = study.readings
    whole = rows["depth"].where(rows["examiner"] == "S", np.floor(rows["depth"]))
    made = pdash.cards(replace(study, readings=rows.assign(depth=whole)), chains=2, draws=100)
    assert "A with self" in made.fit.misfits[0] and "does not fit" in made.each[0].cautions[0]


def test_the_lesson_in_which_the_papers_model_misleads():
    lesson = SCENARIOS["When the paper's model misleads"]
    study = simulate(lesson.scenario)
    held = {}
    for model in (lesson.model, 5):
        fit = pdash.fit(study, model)
        table = fit.long_run.merge(study_truth(study, fit.long_run_sites)).query(
            "index == 'within_1' and second != ''"
        )
        held[model] = (table["truth"] <= table["upper"]).mean()
        assert bool(fit.misfits) == (model != 5)
    assert held[lesson.model] <= 0.5 and held[5] >= 0.9


def test_bad_options_are_refused_before_any_sampling(monkeypatch):
    monkeypatch.setattr("perio_dash.analysis.fitting.sample_fit", None)
    pressures = simulate(Scenario(2, mu=np.log(130), sigma_eps=0.1, scale=Scale(maximum=300)))
    for options in (
        {"mix": "survey"},
        {"mix": "town"},
        {"marks": "mine"},
        {"marks": {"bias.far": 1}},
        {"certainty": 2},
    ):
        with pytest.raises(InputError):
            pdash.cards(pressures, **options)
