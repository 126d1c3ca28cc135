"""DIC₃ and leave-one-out scores of likelihoods that are written out by hand."""

from math import exp, log, sqrt

import numpy as np
import pytest

from perio_dash.models.scores import SiteFit, summarise


@pytest.fixture
def scores():
    """Three sites, of which two share a cell. The first half of the draws differs from the second."""
    return summarise(
        SiteFit(
            likelihood=np.repeat([[0.5, 0.1], [0.5, 0.4]], 100, axis=0),
            cell_of_site=np.array([1, 0, 1]),
            conditional=np.repeat([-10.0, -12.0], 100),
            reading_density=np.array([exp(-1), exp(-2), exp(-4)]),
            median_depth=np.array([2.0, 3.0, 4.0]),
        )
    )


def test_dic3_and_its_error(scores):
    """Ten batch means are −10 and ten are −12, so their standard error is 1/√19."""
    assert float(scores["dic3"]) == pytest.approx(-4 * -11 + 2 * -7)
    assert float(scores["dic3_mcse"]) == pytest.approx(4 / sqrt(19))


def test_per_site_dic3_counts_a_shared_cell_for_each_of_its_sites(scores):
    steady, varying = -2 * log(0.5), -4 * log(sqrt(0.1 * 0.4)) + 2 * log(0.25)
    assert float(scores["marginal_dic3"]) == pytest.approx(steady + 2 * varying)


def test_a_left_out_site_scores_the_harmonic_mean_of_its_likelihood():
    """For a likelihood spread evenly from 0.2 to 0.4, that is 0.2 / log 2."""
    likelihood = np.column_stack([np.full(200, 0.5), np.linspace(0.2, 0.4, 200)])
    scores = summarise(SiteFit(likelihood, np.array([1, 0, 1]), np.zeros(200), np.ones(3), np.arange(3.0)))
    assert np.exp(scores["elpd"].values) == pytest.approx([0.2 / log(2), 0.5, 0.2 / log(2)], abs=0.001)
    assert scores["depth"].values.tolist() == [0, 1, 2] and (scores["pareto_k"] < 0.5).all()
