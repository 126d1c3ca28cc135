"""A simulation's truth and the long-run intervals beside it are of one quantity, and misses are owned."""

from dataclasses import replace

import numpy as np
import pytest

from perio_dash import fit, simulate
from perio_dash.posterior.agreement.reach import reach_cautions
from perio_dash.report.sections import agreement_section
from perio_dash.report.tables import coverage_note
from perio_dash.simulation.exact import study_truth
from perio_dash.training.teaching import SCENARIOS
from tests.by_hand import POCKETS, fit_of, study_of

LESSON = SCENARIOS["Too few subjects"]
STUDY = simulate(LESSON.scenario)


def counted(depth, at_molar, rng):
    """Every pair's indices from readings drawn by the paper's equation (5), with none of our code."""
    habits = {"A": (0, 0.1), "B": (-0.5 * (depth >= 4), 0.25), "C": (0.25 - at_molar, 0.15), "S": (0, 0.07)}
    habits[""] = (0, 0)
    one, other = (
        {
            name: np.floor(depth * np.exp(bias + noise * rng.standard_normal(len(depth)))).clip(0, 15)
            for name, (bias, noise) in habits.items()
        }
        for _ in range(2)
    )

    def value(first, second, index):
        a, b = one[first], other[second]
        if index == "kappa_w":
            return 1 - np.mean((a - b) ** 2) / (a.var() + b.var() + (a.mean() - b.mean()) ** 2)
        return 100 * np.mean(abs(a - b) <= (index == "within_1"))

    return value


@pytest.mark.parametrize("model", range(6))
def test_the_truth_beside_each_model_is_what_counting_gives_on_that_models_sites(model):
    """Model 5's long run is on the day's own sites, and the others' on new mouths."""
    rng, size = np.random.default_rng(1), 336_000
    if model == 5:
        at_molar = STUDY.sites.eval("site == 'DL' and fdi in [36, 37, 46, 47]").to_numpy()
        value = counted(np.resize(STUDY.true_depths(), size), np.resize(at_molar, size), rng)
    else:
        value = counted(rng.lognormal(1, np.hypot(0.2, 0.3), size), rng.random(size) < 4 / 168, rng)
    truth = study_truth(STUDY, fit_of(STUDY, model=model).long_run_sites)
    assert len(truth) == 42
    for first, second, index, stated in truth.to_numpy():
        assert stated == pytest.approx(value(first, second, index), abs=0.005 if index == "kappa_w" else 0.35)


def test_the_lesson_is_as_it_says_and_the_report_owns_the_misses():
    made = fit(STUDY, LESSON.model)
    shared = STUDY.readings.groupby(["subject", "tooth", "site"])["examiner"].agg("".join).isin(["CS", "SC"])
    assert shared.groupby("subject").sum().to_dict() == {"P01": 0, "P02": 42}
    assert STUDY.readings.groupby("subject")["depth"].mean().idxmax() == "P02"
    assert any(
        text.startswith("A and C were each compared with other examiners in only") for text in made.warnings
    )
    *_, table, note = agreement_section(made, None)
    rows = table.table.numbers.set_index(["source", "first", "second", "index"])
    truth, limits = rows.loc["Truth"]["estimate"], rows.loc["Long run"]
    assert truth["C", "S", "exact"] == pytest.approx(30.3, abs=0.05)
    held = ((limits["lower"] <= truth) & (truth <= limits["upper"])).sum()
    assert f"own sites. It lies within {held} of these 42 intervals. That is fewer" in note.text


def test_borrowed_mouths_have_no_truth_for_new_ones():
    study = replace(STUDY, truth=replace(STUDY.truth, from_mouths=True))
    made = fit_of(study, model=3)
    note = coverage_note(made, made.long_run, study_truth(study, made.long_run_sites))
    assert "day's own sites. Model 3's intervals are for new mouths" in note


def test_only_a_trainee_compared_in_one_of_several_patients_is_warned_of():
    depths = {"A": POCKETS[:10], "B": POCKETS[:11], "S": POCKETS}
    (caution,) = reach_cautions(study_of(depths), "ABS")
    assert caution.startswith("A was compared")
    assert reach_cautions(study_of(depths), "BS") == reach_cautions(study_of(depths, subjects=1), "ABS") == []
