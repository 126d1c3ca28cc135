"""Lanes against NumPy."""

import numba
import numpy as np
import pytest

from perio_dash.numerics.lanes import (
    WIDTH,
    add_to,
    at_least,
    flat,
    load,
    repeat,
    size_up_to,
    store,
    total,
    with_sign,
)


@numba.njit
def every_operation(rows, out):
    values, sums = flat(rows), repeat(0.0)
    for j in range(0, len(values), WIDTH):
        x = load(values, j)
        store(out, j, with_sign(size_up_to(x, 1.5), 0.5 - x) * x + 2.0 / at_least(x, 0.25))
        add_to(out, j, x / 4.0 - 1.0)
        sums = sums + x * x
    return total(sums)


def test_every_operation():
    rows, out = np.random.default_rng(1).normal(size=(3, 16)), np.zeros(48)
    x = rows.ravel()
    assert every_operation(rows, out) == pytest.approx(x @ x)
    assert out == pytest.approx(
        np.copysign(np.minimum(abs(x), 1.5), 0.5 - x) * x + 2 / np.maximum(x, 0.25) + x / 4 - 1
    )
