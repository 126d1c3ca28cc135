"""Realistic mouths against NHANES's published figures, and exact truth against plain simulation."""

from dataclasses import replace

import numpy as np
import pytest

from perio_dash import (
    Examiner,
    InputError,
    Scale,
    Scenario,
    SiteKind,
    observed_agreement,
    simulate,
    true_agreement,
)
from perio_dash.simulation.exact import study_truth
from perio_dash.storage.perio_file import from_bytes, to_bytes
from perio_dash.storage.project import Project
from perio_dash.study.mixes import PERCENT_BY_DEPTH

A = Examiner(
    "A", 0.1, 0.05, deep_bias_mm=-0.8, site_kind=SiteKind(teeth="molars"), noise_mm=0.3, bias_mm=0.2,
    site_bias_mm=0.9, patient_lean=0.2, site_lean=0.4, slips=0.03,
)  # fmt: skip
TEAM = (A, Examiner("S", 0, noise_mm=0.3, site_lean=0.1))


@pytest.mark.parametrize("mix", PERCENT_BY_DEPTH)
def test_the_mouths_have_their_mix(mix):
    depths = simulate(Scenario(600, TEAM[1:], mix=mix)).true_depths()
    assert 100 * np.bincount(depths.astype(int)) / len(depths) == pytest.approx(
        PERCENT_BY_DEPTH[mix], abs=1.5
    )


def test_survey_mouths_differ_by_kind_of_site_and_in_spread_as_in_nhanes():
    study = simulate(Scenario(600, TEAM[1:], mix="survey"))
    sites = study.sites.assign(depth=np.floor(study.true_depths()))
    by_site, by_tooth = (sites.groupby(kind)["depth"].mean() for kind in ("site", "tooth_type"))
    assert by_site[["B", "L", "DB", "ML"]].tolist() == pytest.approx([0.9, 1.2, 1.7, 1.7], abs=0.08)
    assert by_tooth[["front teeth", "molars"]].tolist() == pytest.approx([1.3, 1.85], abs=0.08)
    assert sites.groupby("subject")["depth"].std().quantile([0.05, 0.95]).tolist() == pytest.approx(
        [0.5, 1.2], abs=0.1
    )


@pytest.mark.parametrize("options", [{"mix": "periodontitis"}, {"scale": Scale("nearest", 0.5)}], ids=str)
def test_exact_truth_is_what_very_many_sites_show(options):
    scenario = Scenario(900, TEAM, **options)
    table = observed_agreement(simulate(scenario)).merge(true_agreement(scenario))
    gaps = abs(table["estimate"] - table["truth"])
    assert len(table) == 9 and (gaps < np.where(table["index"] == "kappa_w", 0.012, 0.7)).all()


def test_truth_on_the_days_own_sites_against_readings_drawn_here():
    study, rng = simulate(Scenario(2, TEAM, mix="survey")), np.random.default_rng(1)
    depth, molar = study.true_depths(), A.site_kind.matches(study.sites)
    shape = (1500, len(depth))

    def a_reads(lean):
        seen = depth * rng.lognormal(0.05, 0.1, shape) + 0.2 - 0.8 * (depth >= 4) + 0.9 * molar + lean
        read = np.clip(np.floor(seen + rng.normal(0, 0.3, shape)), 0, 15)
        return np.where(rng.random(shape) < 0.03, rng.integers(1, 10, shape), read)

    lean = rng.normal(0, np.hypot(0.2, 0.4), shape)
    s = np.clip(np.floor(rng.normal(depth, np.hypot(0.3, 0.1), shape)), 0, 15)
    truth = study_truth(study, "day").set_index(["first", "second", "index"])["truth"]
    for other, readings in {"A": a_reads(lean), "S": s}.items():
        gap = abs(a_reads(lean) - readings)
        assert [100 * np.mean(gap == 0), 100 * np.mean(gap <= 1)] == pytest.approx(
            [truth["A", other, "exact"], truth["A", other, "within_1"]], abs=0.25
        )


def test_a_realistic_study_is_saved_with_its_truth():
    scenario = Scenario(2, TEAM, mix=(1, 5, 3, 0, 1))
    study = simulate(scenario)
    assert not ((study.true_depths() > 3) & (study.true_depths() < 4)).any()
    assert from_bytes(to_bytes(Project(study)), "x.perio").study.truth.scenario == scenario


@pytest.mark.parametrize(
    "make",
    [
        lambda: Examiner("A", 0),
        lambda: replace(A, slips=0.6),
        lambda: replace(A, site_lean=-1),
        lambda: replace(A, bias_mm=float("nan")),
        lambda: Scenario(mix="day"),
        lambda: Scenario(mix=(0, 0)),
    ],
)
def test_impossible_settings_are_refused(make):
    with pytest.raises(InputError):
        make()
