"""Each compiled twin against the readable form, and the ways of drawing against the distributions."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from perio_dash import Examiner, Scale, Scenario, fit, simulate
from perio_dash.agreement.indices import TALLY, tally_terms
from perio_dash.agreement.many_sets import tally_sets
from perio_dash.models import from_tables, scores
from perio_dash.models.lognormal import equations
from perio_dash.models.lognormal.derived.latent import draw_latent
from perio_dash.progress import silent

TEAM = (Examiner("H10", 0.2, deep_bias=-0.4), Examiner("H2", 0.1, 0.2, site_bias=-1), Examiner("G", 0.08))
CASES = {
    "model 0": (0, Scale(), False),
    "model 2 with teeth": (2, Scale("nearest", 0.5, 8), True),
    "model 3": (3, Scale("up", 1, 12, 2), False),
    "model 4": (4, Scale(), False),
}


@pytest.fixture(scope="module", params=CASES)
def posterior(request):
    """Every third site is read a third and a fourth time."""
    model, scale, teeth = CASES[request.param]
    study = simulate(Scenario(3, TEAM, "G", missing_teeth=0.7, scale=scale), seed=4)
    rows = study.readings
    again = rows[study.codes.site % 3 == 0].assign(replicate=lambda table: table["replicate"] + 2)
    study = replace(
        study,
        readings=rows.reindex([*rows.index, *again.index]).assign(
            replicate=[*rows["replicate"], *again["replicate"]]
        ),
    )
    return fit(study, model, tooth_effect=teeth, chains=2, draws=40, cache=False).posterior


def test_the_likelihood_and_the_sites_fit(posterior):
    readable = from_tables.site_fit(posterior, silent)
    many = np.tile(posterior.parameters.flat, (25, 1))  # so that the twin's own drawing evens out
    twin, _ = draw_latent(
        posterior.structure, posterior.terms, posterior.grid, many, np.random.default_rng(1), silent
    )
    draws = len(readable.likelihood)
    assert twin.likelihood[:draws, twin.cell_of_site] == pytest.approx(readable.likelihood, rel=1e-6)
    assert twin.median_depth == pytest.approx(readable.median_depth, rel=0.015)
    assert twin.reading_density == pytest.approx(readable.reading_density, abs=0.04)
    assert scores.dic3(twin)[0] == pytest.approx(scores.dic3(readable)[0], abs=4)
    sampled = posterior.draws.values["log_likelihood"].values.ravel()[posterior.kept]
    assert np.log(readable.likelihood).sum(axis=1) == pytest.approx(sampled, abs=0.1)


def test_long_run_agreement(posterior):
    draws = np.array([0, 41, 79])
    patients = posterior.true_depths(draws, None)
    readable = from_tables.agreement_on(posterior, patients, draws, silent)
    assert posterior.agreement_on(patients, draws, silent) == pytest.approx(readable, abs=1e-4)


def test_predictive_sets_follow_the_tables(posterior):
    """Each reading's distribution in the same mouth, given the class that the draw gives its site."""
    study, draw, sets = posterior.study, 7, 4000
    levels = posterior.replicate(np.full(sets, draw), False, np.random.default_rng(1))
    for row, (site, e) in enumerate(zip(study.codes.site, study.codes.examiner, strict=True)):
        stratum, name = posterior.stratum_of_site[site], study.examiners[e]
        depths, (masses,) = posterior.true_depths(np.array([draw]), stratum)
        own_sites = study.slots[0][study.slots[1] == e].tolist()
        label = posterior.site_biases(name)[1][draw, own_sites.index(site)]
        expected = masses @ posterior.reading_table(draw, stratum, name, depths).chances[label]
        assert np.bincount(levels[:, row], minlength=len(expected)) / sets == pytest.approx(
            expected, abs=0.04
        )


def test_new_mouths_have_the_long_run_distribution_of_depth(posterior):
    study, draw = posterior.study, np.array([7])
    levels = posterior.replicate(draw.repeat(5000), True, np.random.default_rng(1))[:, len(study.readings) :]
    depths, (masses,) = posterior.true_depths(draw, None)
    expected = np.bincount(study.scale.record(depths), masses, study.scale.levels)
    assert np.bincount(levels.ravel(), minlength=len(expected)) / levels.size == pytest.approx(
        expected, abs=0.015
    )


def test_tallies_of_many_sets():
    rng = np.random.default_rng(1)
    levels = rng.integers(16, size=(5, 40), dtype=np.int32)
    one, other = rng.integers(40, size=(2, 30))
    found = np.empty((5, TALLY))
    tally_sets(levels, one, other, 2, found)
    assert (found == tally_terms(levels[:, one], levels[:, other], 2).sum(axis=1)).all()


def test_the_equations_against_scipys_log_normal():
    law = stats.lognorm(0.2, scale=3.8 * np.exp(-0.1))
    chances = equations.reading_chances(Scale(), np.log(3.8), -0.1, 0.2)
    assert chances == pytest.approx(-np.diff(law.sf([*range(16), np.inf])), rel=1e-6, abs=0)
    seen = np.linspace(0.5, 9, 20)
    assert equations.seen_density(seen, np.log(3.8), -0.1, 0.2) == pytest.approx(law.pdf(seen))
    assert equations.depth_band(np.log([1.9, 2, 5.9, 6]), np.array([2.0, 6.0])).tolist() == [0, 1, 1, 2]
