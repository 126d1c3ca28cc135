"""The scan for kinds of site. Nothing is sampled."""

from dataclasses import replace

import numpy as np
import pytest

from perio_dash import Examiner, Scenario, SiteKind, simulate
from perio_dash.models.millimetre.weak_kinds import WeakKind, weak_kinds
from perio_dash.models.millimetre.zones import zone_table
from perio_dash.study.teeth import DISTOLINGUAL_LOWER_MOLAR
from validation.real_mouths import HUMAN

A, _, _, S = HUMAN


def day(*team, seed=1, **options):
    return simulate(Scenario(9, (*team, S), mix="periodontitis", **options), seed=seed)


@pytest.mark.parametrize("seed", range(3))
def test_the_papers_fault_is_laid_on_c_and_not_on_their_partners(seed):
    assert weak_kinds(simulate(seed=seed)) == (WeakKind("C", DISTOLINGUAL_LOWER_MOLAR),)


@pytest.mark.parametrize("seed", range(4))
def test_deep_kinds_of_site_are_no_fault_even_in_a_trainee_who_misses_deep_pockets(seed):
    noisy = Examiner("B", 0.25, noise_mm=0.5, slips=0.03)
    assert weak_kinds(day(replace(A, deep_bias_mm=-1.5), noisy, seed=seed)) == ()


@pytest.mark.parametrize("sites", ["lingual", "buccal", "proximal", "mid-tooth"])
def test_a_broad_fault_is_named_by_the_side_that_is_wrong(sites):
    faulty = replace(A, site_bias_mm=-0.8, site_kind=SiteKind(sites))
    assert weak_kinds(day(faulty)) == (WeakKind("A", SiteKind(sites)),)


def test_without_teeth_there_is_nothing_to_find():
    study = simulate()
    rows = study.readings
    bare = replace(study, readings=rows.assign(tooth=rows["tooth"] + rows["site"], site=""), numbering=None)
    assert weak_kinds(bare) == () and zone_table(bare, {"A": np.zeros((2, len(bare.sites)))}).empty


def test_zones_show_what_the_differences_support_and_no_more():
    study = day(replace(A, site_bias_mm=-1.5, site_kind=SiteKind("distolingual")), replace(A, name="B"))
    none = np.zeros((2, len(study.sites)))
    zones = zone_table(study, {"A": none + [[0.1], [0]]})
    weak = zones["site"] == "DL"
    assert zones["estimate"][weak].mean() - zones["estimate"][~weak].mean() == pytest.approx(-1.4, abs=0.25)
    clean = zone_table(day(A), {"A": none + [[0.1], [0]]})
    assert clean["estimate"].between(0, 0.2).all()
