"""Model 5's compiled code against its readable form, its PyMC statement, and its own way of drawing."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from perio_dash import Examiner, InputError, MillimetrePriors, Scale, Scenario, SiteKind, fit, simulate
from perio_dash.agreement.indices import indices, tally_terms
from perio_dash.agreement.pairs import all_pairs, pairing
from perio_dash.models import from_tables, scores
from perio_dash.models.catalogue import spec_of
from perio_dash.models.millimetre import equations, long_run
from perio_dash.models.millimetre.compiled.leapfrog import leapfrog
from perio_dash.models.millimetre.compiled.likelihood import cell_likelihoods
from perio_dash.models.millimetre.compiled.sampler import Run
from perio_dash.models.millimetre.compiled.scores import EFFECT, HEAVY, TEAM
from perio_dash.models.millimetre.draws import named
from perio_dash.models.millimetre.structure import DIMENSIONS, Structure
from perio_dash.models.millimetre.weak_kinds import WeakKind
from perio_dash.models.results import Results
from perio_dash.models.sampling import Draws, Settings
from perio_dash.progress import silent

EXAMINERS = (Examiner("H10", 0.2, deep_bias=-0.3), Examiner("H2", 0.1, 0.1), Examiner("G", 0.08))
WEAK = (WeakKind("H2", SiteKind("lingual")),)
PRIORS = MillimetrePriors(noise_median=0.5, slips=0.01, patient_lean=0.15, site_lean=0.2, constant_bias=0.2)
SCALES = {"down": Scale(), "halves": Scale("nearest", 0.5, 8), "up": Scale("up", 1, 12, 2)}


def structure_on(scale, measure="depth"):
    """Every third site is read a third and a fourth time."""
    scenario = Scenario(3, EXAMINERS, "G", missing_teeth=0.7, scale=scale, measures=[measure])
    study = simulate(scenario, seed=4).of(measure)
    again = study.readings[study.codes.site % 3 == 0].assign(replicate=lambda table: table["replicate"] + 2)
    study = replace(study, readings=pd.concat([study.readings, again]))
    return Structure(study, WEAK, study.examiners_by_readings)


def chain_of(structure):
    return Run(structure, PRIORS, Settings(chains=2), silent).chains[0]


def some_scores(chain, seed):
    drawn = np.random.default_rng(seed).normal(0, 0.7, chain.size)
    drawn[chain.target.walls] = abs(drawn[chain.target.walls]) + 0.3
    return drawn


def posterior_of(structure, points=2):
    """Its draws are arbitrary points, since nothing here needs them to be likely."""
    chain, values = chain_of(structure), []
    for seed in range(points):
        chain.log_posterior(some_scores(chain, seed))
        values.append(chain.target.unknowns.flat.copy())
    spec, results = spec_of(5, [PRIORS]), Results(1, {"sampling": 0.0, "total": 0.0})
    return spec.model.posterior(structure.study, spec, Draws(named(structure, np.array([values]))), results)


@pytest.fixture(scope="module", params=[*SCALES, "recession", "attachment"])
def structure(request):
    if request.param in SCALES:
        return structure_on(SCALES[request.param])
    return structure_on(Scale(), request.param)


def test_the_gradient_against_central_differences(structure):
    chain = chain_of(structure)
    at = some_scores(chain, 1)
    differences = [
        (chain.log_posterior(at + step)[0] - chain.log_posterior(at - step)[0]) / 2e-5
        for step in 1e-5 * np.eye(chain.size)
    ]
    assert chain.log_posterior(at)[1] == pytest.approx(differences, rel=1e-4, abs=1e-3)


def test_a_path_that_bounces_keeps_its_energy_and_can_be_retraced():
    run = Run(structure_on(Scale()), PRIORS, Settings(chains=2), silent)
    run.warm_up()
    chain, mass = run.chains[0], run.mass
    start, walls = chain.state.copy(), chain.target.walls
    start[0, walls] = 0.01
    density, start[1] = chain.log_posterior(start[0])
    start[2] = mass.momentum(np.random.default_rng(1))
    start[2] *= -np.sign(mass.dense[walls[0]] @ start[2])
    state = start.copy()
    after = leapfrog(chain.target, mass.dense, mass.diagonal, state, 0.005, 100)
    assert len(walls) == 6 and (state[0, walls] > 0).all()
    assert after - mass.energy(state[2]) == pytest.approx(density - mass.energy(start[2]), abs=0.3)
    state[2] *= -1
    leapfrog(chain.target, mass.dense, mass.diagonal, state, 0.005, 100)
    assert state[0] == pytest.approx(start[0], abs=1e-6)


def test_the_likelihood_and_the_sites_fit(structure, monkeypatch):
    posterior = posterior_of(structure)
    readable = from_tables.site_fit(posterior, silent)
    likelihood, cell_of_site = cell_likelihoods(structure, posterior.unknowns.flat)
    assert likelihood[:, cell_of_site] == pytest.approx(readable.likelihood, rel=0.01)
    monkeypatch.setattr(scores, "summarise", lambda sites: sites)
    twin = posterior.work_out_sites(silent)
    assert twin.median_depth == pytest.approx(readable.median_depth, abs=0.01)
    assert twin.conditional == pytest.approx(readable.conditional, abs=0.5)
    assert twin.reading_density == pytest.approx(readable.reading_density[structure.rows], rel=0.02)


def test_long_run_agreement(monkeypatch):
    """H10's repeats differ by a third of the nodes' spacing, the hardest case for a few points of lean."""
    structure = replace(structure_on(Scale()), weak=())
    posterior, draws = posterior_of(structure), np.arange(2)
    patients = posterior.true_depths(draws, None)
    readable = from_tables.agreement_on(posterior, patients, draws, silent)
    gaps = abs(posterior.agreement_on(patients, draws, silent) - readable)
    assert (gaps.max(axis=(0, 1)) < [0.002, 1.0, 0.05, 0.001]).all() and np.median(gaps[..., 1]) < 0.01
    monkeypatch.setattr(long_run, "REPEAT_POINTS", 15)
    assert posterior.agreement_on(patients, draws, silent) == pytest.approx(readable, abs=0.03)


def test_drawn_readings_have_the_likelihoods_chances(structure):
    """Each reading's mean over 4,000 sets, and how often two readings of a site agree."""
    posterior, study = posterior_of(structure, 1), structure.study
    levels = posterior.replicate(np.zeros(4000, dtype=int), False, np.random.default_rng(1))
    for row in range(0, len(study.readings) - 1, 29):
        stratum = posterior.stratum_of_site[study.codes.site[row]]
        depths, (masses,) = posterior.true_depths(np.arange(1), stratum)
        one, other = (
            posterior.reading_table(0, stratum, name, depths)
            for name in study.readings["examiner"][row : row + 2]
        )
        expected = 4000 * masses @ one.mixed
        counts = np.bincount(levels[:, row], minlength=len(expected))
        assert (abs(counts - expected) < 4.5 * np.sqrt(expected) + 2).all()
        if study.codes.site[row] == study.codes.site[row + 1]:
            same = study.codes.examiner[row] == study.codes.examiner[row + 1]
            agree = np.tensordot(one.weights, one.chances**2, 1) if same else one.mixed * other.mixed
            assert np.mean(levels[:, row] == levels[:, row + 1]) == pytest.approx(
                masses @ agree.sum(axis=1), abs=0.03
            )


def test_new_patients_bring_the_leans_that_the_long_run_allows_for():
    study = simulate(Scenario(4, EXAMINERS, "G"))
    structure = Structure(study, (), study.examiners)
    values = structure.blank(1, 1)
    values.noise[:], values.power[:], values.skew[:], values.slips[:] = 0.5, 0.5, 0.5, 0.02
    values.site_lean[:], values.patient_lean[:], values.bias[..., 0] = 0.3, 0.4, 0.6
    spec, results = spec_of(5), Results(1, {"sampling": 0.0, "total": 0.0})
    posterior = spec.model.posterior(study, spec, Draws(named(structure, values.flat)), results)
    levels = posterior.replicate(np.zeros(1500, dtype=int), True, np.random.default_rng(1))
    (stated,) = posterior.agreement_on(posterior.true_depths(np.arange(1), None), np.arange(1), silent)
    for first, second in (("G", "H10"), ("H2", "H2")):
        rows = pairing(study, first, second)
        one, other = levels[:, rows.one].ravel(), levels[:, rows.other].ravel()
        kappa, exact, within, difference = stated[all_pairs(study.examiners).index((first, second))]
        drawn = indices(tally_terms(one, other, 1).sum(axis=0))
        assert [drawn[0], np.mean(one - other)] == pytest.approx([kappa, difference], abs=0.02)
        assert drawn[1:] == pytest.approx([exact, within], abs=0.8)


def test_full_skew_and_power_come_near_the_papers_log_normal():
    structure = structure_on(Scale())
    values = structure.blank()
    values.noise[:], values.power[:], values.skew[:] = 0.6, 1.0, 1.1
    depths = np.array([3.0, 4.5, 7.0])
    found = equations.reading_chances(
        structure, equations.sight(structure, values, 0, depths, np.zeros((3, 1)))
    )
    expected = np.diff(stats.lognorm(0.2, scale=depths[:, None]).cdf(np.r_[0:16, np.inf]))
    assert found == pytest.approx(expected, abs=0.012)


@pytest.mark.parametrize("measure", ["depth", "recession", "attachment"])
def test_the_pymc_statement_has_the_same_density(measure):
    """At two points, up to one constant and the Jacobian between the two engines' scores."""
    import pytensor

    from perio_dash.models.millimetre.pymc.statement import build

    structure = structure_on(Scale(), measure)
    chain, model = chain_of(structure), build(structure, PRIORS)
    prior, gaps = chain.target.prior, []
    with pytensor.config.change_flags(cxx=""):
        logp = model.compile_logp(mode="FAST_COMPILE")
    for seed in (3, 4):
        at = some_scores(chain, seed)
        density = chain.log_posterior(at)[0]
        z, slope = at[prior.score].copy(), np.ones(len(prior.score))
        heavy, effect = prior.form == HEAVY, prior.form == EFFECT
        size = prior.extra[heavy] * np.sinh(z[heavy] / prior.extra[heavy])
        slope[heavy] = np.cosh(z[heavy] / prior.extra[heavy]) / np.hypot(1, size)
        slope[effect] = (
            1 + chain.target.unknowns.flat[prior.parent[effect]] ** 2 * prior.extra[effect]
        ) ** -0.5
        z[heavy], z[effect] = np.arcsinh(size) / 1.4, z[effect] * slope[effect]
        own = structure.view(np.append(z, 0))
        point = {f"{name}_z": getattr(own, name) for name in list(DIMENSIONS)[:-1]}
        point |= {f"{name}_team_z": at[k] for k, name in enumerate(TEAM)}
        gaps.append(logp(point) + np.log(slope).sum() - density)
    constant = -chain.size * np.log(2 * np.pi) / 2
    assert gaps == pytest.approx([constant, constant], abs=0.05)


def test_only_a_chain_far_below_the_best_is_recalled():
    run = Run(structure_on(Scale()), PRIORS, Settings(chains=3), silent)
    sd = np.sqrt(run.chains[0].size / 2)
    for k, (chain, lower_by) in enumerate(zip(run.chains, (1.9, 0, 2.1), strict=True)):
        chain.state[:], chain.height = k, -lower_by * sd
    run.recall_strays()
    assert [chain.state[0, 0] for chain in run.chains] == [0, 1, 1]


def test_a_lean_that_a_mouths_examiners_share_is_left_to_its_depth():
    structure = structure_on(Scale())
    drawn = 0.7 * structure.visits[:, 1] + 1.0
    assert equations.leans(structure, drawn) == pytest.approx(0)


def test_the_nodes_follow_a_fine_scale_and_readings_that_are_no_pockets():
    team = (Examiner("A", 0.03), Examiner("S", 0.03))
    for scenario in (
        Scenario(2, team, scale=Scale("nearest", 0.1)),
        Scenario(2, team, mu=np.log(130), sigma_eps=0.1, scale=Scale("nearest", 1, 300)),
    ):
        study = simulate(scenario)
        edges, typical = Structure(study, (), study.examiners).cell_edges, np.exp(scenario.mu)
        assert edges[0] < study.readings["depth"].min() and study.readings["depth"].max() < edges[-1]
        assert np.diff(edges)[np.searchsorted(edges, typical)] < 1.5 * 0.03 * typical


def test_edited_priors_are_used_and_impossible_ones_refused():
    study = simulate(Scenario(2, EXAMINERS, "G", missing_teeth=0.7))
    tight = MillimetrePriors(noise_median=2, noise_spread=0.001)
    assert fit(study, 5, priors=tight, chains=2, draws=20).draws["noise[G]"] == pytest.approx(2, rel=0.03)
    with pytest.raises(InputError, match="Set slips between"):
        MillimetrePriors(slips=0.5)
    with pytest.raises(InputError, match="Model 5 has no tooth effect"):
        fit(study, 5, tooth_effect=True)
