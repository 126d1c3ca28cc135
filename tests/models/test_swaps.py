"""The swap of bias terms must leave any distribution as it is."""

import numpy as np

from perio_dash.models.millimetre.compiled.swaps import Swap


def test_exact_draws_stay_exact_after_a_swap():
    """The scores are independent normals, so the draws after one move are known without any chain."""
    rng, size = np.random.default_rng(1), 20_000
    mean, sd = np.array([0, 1.5, 0, -1]), np.array([3, 2, 4, 3])
    scale, straight = np.array([0.3, 0.1, 0.2, 0.2]), np.array([6, 6, 2, 2])
    swap = Swap(
        np.arange(4), scale, straight, np.array([1, 0.2, 0.3, 0.1]), np.array([0.1, 1.4, 0.5, 0.3]), 0.02
    )
    before = rng.normal(0, 1, (size, 4))
    after = before.copy()
    for draw in after:
        if proposed := swap.propose(mean + sd * draw, rng):
            moved = (proposed[0] - mean) / sd
            if (draw @ draw - moved @ moved) / 2 + proposed[1] > -rng.exponential():
                draw[:] = moved
    assert (after != before).any(axis=1).mean() > 0.3
    for change in (after - before, after**2 - before**2):
        assert (abs(change.mean(axis=0)) < 3.5 * change.std(axis=0) / np.sqrt(size)).all()
