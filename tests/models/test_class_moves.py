"""With no data, the split, merge and slide moves alone must reproduce the prior.

A wrong Jacobian or Hastings ratio shows here far more plainly than under a likelihood.
"""

import numba
import numpy as np
import pytest

from perio_dash.models.lognormal.compiled.class_moves import jump_pair, slide_pair
from perio_dash.models.lognormal.compiled.focus import log_prior
from perio_dash.models.lognormal.compiled.state import Candidate, Prior

PRIOR = Prior(0.0, 1.0, (0.0, 1.0), (0.0, 1.0), (0.05, 0.4), (0.0, 1.0), 0.1, 0.4, 3.0, 0.1, 3.0, 2, False)


@numba.njit
def walk(prior, trial, states, tuner, sliding, rng):
    for state in states:
        for _ in range(25):
            trial.sigma[0] = state[0]
            for c in range(3):
                trial.atoms[c], trial.weights[c] = state[1 + c], state[4 + c]
            before = log_prior(prior, trial)
            ratio = slide_pair(trial, 0.2, tuner, rng) if sliding else jump_pair(trial, prior, 5.0, 0.2, rng)
            if np.log(rng.random()) < log_prior(prior, trial) - before + ratio:
                state[0] = trial.sigma[0]
                for c in range(3):
                    state[1 + c], state[4 + c] = trial.atoms[c], trial.weights[c]


@pytest.mark.parametrize("sliding", [False, True], ids=["jump", "slide"])
def test_the_prior_is_left_as_it_is(sliding):
    rng, n = np.random.default_rng(1), 40_000
    v, w = rng.beta(1, PRIOR.alpha, (2, n))
    start = np.column_stack(
        [rng.uniform(*PRIOR.sigma, n), rng.normal(0.1, 0.4, (n, 3)), v, (1 - v) * w, (1 - v) * (1 - w)]
    )
    end, trial = start.copy(), Candidate(*map(np.zeros, [1, 3, 3, 1, (3, 1), 1]))
    walk(PRIOR, trial, end, np.array([0.8, 0, 0, 0]), sliding, rng)
    assert np.mean(start[:, 4] != end[:, 4]) > 0.7
    change = np.hstack([end - start, end**2 - start**2])
    assert np.abs(change.mean(axis=0) / change.std(axis=0) * np.sqrt(n)).max() < 4
