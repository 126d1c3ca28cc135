"""Model 5 beside an answer key. The answers are SciPy's beta distribution and sums done here."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from perio_dash import InputError, Scale, fit, pymc_model
from perio_dash.agreement.expected import DepthDistribution, expected_tallies
from perio_dash.agreement.indices import indices_and_difference
from perio_dash.agreement.pairs import all_pairs, pairs_of
from perio_dash.models import from_tables, scores
from perio_dash.posterior.agreement.long_run import long_run_draws, pair_draws
from perio_dash.progress import silent
from perio_dash.storage.perio_file import from_bytes, to_bytes
from perio_dash.storage.project import Project
from perio_dash.study.measures import RECESSION
from tests.classes import KEY, class_of, off_at, readings_of

DEEP = np.flatnonzero(KEY >= 4)
ANN, ZOE = off_at(range(0, 48, 7), 2), off_at(DEEP, -1)


def fitted(students, *key, mix="day", **options):
    return fit(class_of(students, *key, **options), 5, cache=False, mix=mix)


def agreement(made, one, other):
    return pair_draws(made.study, long_run_draws(made.posterior, made.mix), one, other)


@pytest.fixture(scope="module")
def two():
    return fitted({"Ann": ANN, "Zoe": ZOE})


def test_agreement_in_one_band_is_the_beta_posterior_of_the_count():
    key = np.resize([1.0, 2, 3], 48)
    made = fitted({"Ann": off_at(range(5), 3, key)}, key)
    within = agreement(made, "Ann", "Key")[:, 2] / 100
    assert made.converged and stats.kstest(within, stats.beta(43.75, 5.25).cdf).pvalue > 0.001
    assert made.cautions == ["The key has no values from 4 mm, so errors there are taken to be as elsewhere."]
    assert np.array_equal(*made.posterior.bias("Ann", np.array([2.5, 6.5])).T)


def test_the_key_is_perfect_and_bias_is_by_band(two):
    assert (agreement(two, "Key", "Key") == [1, 100, 100]).all() and not two.posterior.noise("Key").any()
    shallow, deep = two.posterior.bias("Zoe", np.array([2.5, 5.5])).mean(axis=0)
    assert (shallow, deep) == pytest.approx((0, -18 / 19), abs=0.01)  # the prior is one more site, at 0
    assert np.median(two.posterior.scatter("Ann", np.array([2.5]))) == pytest.approx(
        np.std((ANN - KEY)[KEY < 4]), abs=0.05
    )
    found = json.loads(json.dumps(two.to_dict(), allow_nan=False))
    (pair,) = [row for row in found["long_run"] if row["pair"] == ["Key", "Zoe"]]
    assert pair["difference"]["estimate"] == pytest.approx(18 / 48 * 18 / 19, abs=0.02)


def test_classmates_and_names_change_nothing(two):
    alone = fitted({"Zelda": ANN})
    assert np.array_equal(agreement(alone, "Key", "Zelda"), agreement(two, "Ann", "Key"))


def test_the_quick_twins_follow_from_the_reading_tables(two):
    """Away from the ends of the scale, where every error is possible."""
    posterior, study = two.posterior, two.study
    depths, masses = np.array([4.5, 6.5, 9.5]), np.array([0.5, 0.3, 0.2])
    tables = {name: posterior.reading_table(7, None, name, depths) for name in study.examiners}
    plain = indices_and_difference(
        expected_tallies(DepthDistribution(depths, masses), tables, study.scale), study.scale
    )
    ours = [pair in pairs_of(study) for pair in all_pairs(study.examiners)]
    quick = posterior.agreement_on(DepthDistribution(depths, masses[None]), np.array([7]), silent)
    assert quick[0, :, 1:3] == pytest.approx(plain[ours, 1:3])
    assert quick[0] == pytest.approx(plain[ours], abs=0.1)  # but for the trend within a band, and the leans

    few = fit(
        class_of({"Ann": np.minimum(ANN, KEY + 1) + 2}, KEY + 2), 5, cache=False, chains=2, draws=20
    ).posterior
    slow = scores.summarise(from_tables.site_fit(few, silent))
    for name in ("dic3", "elpd", "depth"):
        assert few.sites()[name].values == pytest.approx(slow[name].values)


def test_someone_who_always_writes_three_has_no_kappa():
    kappa = agreement(fitted({"Ann": 3 + 0 * KEY}), "Ann", "Key")[:, 0]
    assert np.quantile(kappa, 0.25) < 0.02 and np.median(kappa) < 0.12


def test_errors_that_go_by_tooth_widen_the_bias():
    """Eight teeth, each 1 mm over or under, give a standard error of about 1/√8 where 48 sites give 1/√48."""
    key = np.resize([1.0, 2, 3], 48)
    by_site = np.resize([1, -1], 48)
    made = fitted({"Sites": key + by_site, "Teeth": key + np.repeat(by_site[:8], 6)}, key)
    spread = made.parameters.set_index("parameter")["sd"]
    assert spread["bias[Sites, under 4 mm]"] == pytest.approx(48**-0.5, rel=0.15)
    assert spread["bias[Teeth, under 4 mm]"] == pytest.approx(8**-0.5, rel=0.15)


def test_predictive_sets_keep_the_size_of_errors_at_the_end_of_the_scale():
    key = np.resize([0.0, 3], 48)
    made = fitted({"Ann": off_at(range(1, 48, 2), -3, key)}, key)
    sets = made.posterior.replicate(np.arange(500), True, np.random.default_rng(1))
    read, true = sets[:, :96:2], sets[:, 96:]
    assert (true == key).all() and (sets[:, 1:96:2] == key).all() and read.min() == 0
    assert np.mean(abs(read - key) <= 1) == pytest.approx(24.75 / 49, abs=0.02)


def test_repeats_share_a_weight_and_give_agreement_with_oneself(two):
    twice = fitted({"Ann": ANN}, more=readings_of("Ann", ANN, 2))
    once = agreement(two, "Ann", "Key")[:, 2]
    assert stats.ks_2samp(agreement(twice, "Ann", "Key")[:, 2], once).pvalue > 0.001
    assert (
        np.median(agreement(twice, "Ann", "Ann")[:, 1])
        > 97
        > 80
        > np.median(agreement(two, "Ann", "Ann")[:, 1])
    )
    own = twice.predicted.query("first == second == 'Ann' and index == 'exact'")
    assert own["estimate"].item() > 95


def test_sites_that_the_key_lacks_are_left_out():
    key = off_at(range(0, 48, 7), np.nan)
    made = fitted({"Ann": ANN}, key)
    made.work_out()
    assert np.median(agreement(made, "Ann", "Key")[:, 2]) > 99 and "7 sites" in made.cautions[0]


def test_a_mix_weighs_the_bands():
    """In the survey, 3.6% of sites are 4 mm or more."""
    exact = agreement(fitted({"Zoe": ZOE}, mix="survey"), "Key", "Zoe")[:, 1]
    prior = 0.75 * 3 / 4
    assert exact.mean() == pytest.approx(96.4 * (30 + prior) / 31 + 3.6 * prior / 19, abs=0.3)


def test_recession_in_half_millimetres():
    key = np.resize([0, 0, -0.5, 1.5], 48)
    scale = RECESSION.scale(Scale(step=0.5))
    made = fitted({"Ann": key - 1.5 * (key > 0)}, key, scale=scale, measure=RECESSION)
    means = made.parameters.set_index("parameter")["mean"]
    assert means["bias[Ann, from 0.5 mm]"] == pytest.approx(-1.5 * 12 / 13, abs=0.02)
    assert agreement(made, "Ann", "Key")[:, 2].mean() == pytest.approx(
        75 * 36.75 / 37 + 25 * 0.75 / 13, abs=0.3
    )


def test_a_weak_kind_of_site_is_found_and_taken_out_of_the_usual_bias(two):
    lingual = [k for k in range(48) if k % 6 >= 3]
    posterior = fitted({"Ann": off_at(lingual, 1)}).posterior
    (fault,) = posterior.site_faults().to_dict("records")
    assert (fault["sites"], fault["size"], fault["estimate"]) == ("lingual", 24, pytest.approx(1))
    assert abs(posterior.usual_bias("Ann", np.array([2.5, 5.5])).mean(axis=0)).max() < 0.05
    zones = posterior.zones()
    assert ((zones["estimate"] > 0.5) == zones["site"].str.endswith("L")).all()
    assert two.posterior.site_faults().empty


def test_a_saved_fit_gives_the_same_numbers(two):
    (saved,) = from_bytes(to_bytes(Project(two.study, fits=(two,))), "class.perio").fits
    assert saved.chains_and_draws == (4, 500)
    assert np.array_equal(saved.draws["noise[Ann]"], two.draws["noise[Ann]"])
    pd.testing.assert_frame_equal(saved.long_run, two.long_run)


def test_what_is_refused(two):
    with pytest.raises(InputError, match="no form in PyMC"):
        pymc_model(two.study, 5)
    with pytest.raises(InputError, match="no form in PyMC"):
        fit(two.study, 5, engine="pymc")
    with pytest.raises(InputError, match="two values of depth at subject T, tooth 14 B"):
        fitted({"Ann": ANN}, more=readings_of("Key", off_at([1], 1), 2))
