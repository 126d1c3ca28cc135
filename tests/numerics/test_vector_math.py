"""The sampler's own exp, log and normal tail, against the C library's and SciPy's."""

import numba
import numpy as np
import pytest
from scipy.special import ndtr

from perio_dash.numerics import vector_math
from perio_dash.numerics.jit import REORDER
from perio_dash.numerics.vector_math import FARTHEST, aligned_zeros

Z = np.r_[np.linspace(-FARTHEST, FARTHEST, 200_001)[1:-1], 0.0, 1e-300, 1e-9]
BEYOND = np.array([FARTHEST, -FARTHEST, 40.0, 1e200, np.inf, -np.inf])


def in_a_loop(function):
    """Compiled as the kernels use it: inlined, and free to be vectorised."""

    @numba.njit(fastmath=REORDER, error_model="numpy")
    def over(values):
        out = np.empty_like(values)
        for i in range(len(values)):
            out[i] = function(values[i])
        return out

    return over


@pytest.mark.parametrize(
    ("function", "exact"),
    [(vector_math.bell, np.exp(-0.5 * Z**2)), (vector_math.upper_tail, ndtr(-abs(Z)))],
    ids=["bell", "upper tail"],
)
def test_the_normal_curve_is_right_to_ten_digits_and_zero_beyond_its_reach(function, exact):
    ours = in_a_loop(function)
    assert np.abs(ours(Z) / exact - 1).max() < 2e-10
    assert (ours(BEYOND) == 0).all()


def test_the_logarithm_is_right_to_twelve_places_and_never_infinite():
    log = in_a_loop(vector_math.floored_log)
    values = np.r_[
        np.geomspace(1e-300, 1e300, 100_001), np.linspace(0.5, 2, 100_001), 2.0 ** np.arange(-99, 99)
    ]
    assert np.abs(log(values) - np.log(values)).max() < 1e-12
    assert log(np.array([0.0, -1.0, 5e-324, np.nan])) == pytest.approx([np.log(1e-300)] * 4)


@numba.njit
def products(a, b, c):
    return vector_math.dot(a, b), vector_math.triple_dot(a, b, c)


@pytest.mark.parametrize("size", [1, 15, 16, 97])
def test_sums_of_products_take_any_length(size):
    a, b, c = np.random.default_rng(size).random((3, size))
    assert products(a, b, c) == pytest.approx((a @ b, (a * b) @ c), rel=1e-13)
    assert aligned_zeros(size, 3).ctypes.data % 64 == 0
