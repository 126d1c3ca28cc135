"""exp, log and the normal tail in plain arithmetic, good to about 1e-10 relative.

Loops that call the C library's versions cannot be vectorised, and these three are most of the
sampler's work.
"""

import math
from typing import Any

import numpy as np
from scipy.special import erfcx

from perio_dash.arrays import SMALLEST, Floats
from perio_dash.numerics.jit import inline, kernel

FARTHEST = 20.0
"""Normal tails and densities are zero beyond this many standard deviations (1e-89), which keeps
their products clear of the slow subnormal numbers."""
LN2 = math.log(2)


def _tail_polynomial() -> tuple[float, ...]:
    """Q(z)·exp(z²/2) as a polynomial in t = 4/(4 + z), highest power first."""
    fitted = np.polynomial.Chebyshev.interpolate(
        lambda t: erfcx((4 / t - 4) / math.sqrt(2)) / 2, 13, domain=[4 / (4 + FARTHEST), 1]
    )
    return tuple(float(c) for c in fitted.convert(kind=np.polynomial.Polynomial).coef[::-1])


TAIL = _tail_polynomial()
EXP = tuple(1 / math.factorial(k) for k in range(9, -1, -1))
LOG = tuple(2 / k for k in range(15, 0, -2))


def aligned_zeros(*shape: int) -> Floats:
    """An array that starts on a cache line, so that no vector load straddles two."""
    size = math.prod(shape)
    padded = np.zeros(size + 8)
    start = -padded.ctypes.data % 64 // 8
    return padded[start : start + size].reshape(shape)


@inline
def _bits(number: float) -> Any:
    return np.float64(number).view(np.int64)


@inline
def _number(bits: Any) -> Any:
    return np.int64(bits).view(np.float64)


@inline
def _polynomial(coefficients: tuple[float, ...], x: float) -> float:
    total = 0.0
    for k in range(len(coefficients)):
        total = total * x + coefficients[k]
    return total


@inline
def decay(x: float) -> float:
    """exp(−x), for x of 0 or more."""
    near = x < 0.5 * FARTHEST**2
    x = -x if near else 0.0
    power = np.int32(x / LN2 - 0.5)
    value: float = _polynomial(EXP, x - power * LN2) * _number((np.int64(power) + 1023) << 52)
    return value if near else 0.0


@inline
def bell(z: float) -> float:
    """exp(−z²/2)."""
    return decay(0.5 * z * z)


@inline
def upper_tail(z: float) -> float:
    """P(Z > |z|) for a standard normal Z."""
    return bell(z) * _polynomial(TAIL, 4.0 / (4.0 + abs(z)))


@inline
def floored_log(x: float) -> float:
    """log x, with x raised to at least 1e-300."""
    bits = _bits(x if x > SMALLEST else SMALLEST)
    power = (bits - 0x3FE6A09E667F3BCD) >> 52  # leaves a mantissa between √½ and √2
    mantissa = _number(bits - (power << 52))
    s = (mantissa - 1.0) / (mantissa + 1.0)
    return float(np.int32(power) * LN2 + s * _polynomial(LOG, s * s))


@inline
def triple_dot(one: Floats, other: Floats, third: Floats) -> float:
    """The sum of three rows' product."""
    total = 0.0
    for i in range(len(one)):
        total += one[i] * other[i] * third[i]
    return total


@inline
def dot(one: Floats, other: Floats) -> float:
    """The inner product."""
    total = 0.0
    for i in range(len(one)):
        total += one[i] * other[i]
    return total


@kernel
def limits(values: Floats) -> tuple[float, float]:
    """The least and the greatest."""
    least = most = values[0]
    for i in range(1, len(values)):
        least, most = min(least, values[i]), max(most, values[i])
    return least, most


@kernel
def add_up(values: Floats) -> float:
    """The sum."""
    total = 0.0
    for i in range(len(values)):
        total += values[i]
    return total


@kernel
def copy(source: Floats, target: Floats) -> None:
    """target = source."""
    for i in range(len(source)):
        target[i] = source[i]


@kernel
def fill(target: Floats, value: float) -> None:
    """target = value."""
    for i in range(len(target)):
        target[i] = value


@kernel
def multiply(source: Floats, target: Floats) -> None:
    """target *= source."""
    for i in range(len(source)):
        target[i] *= source[i]


@kernel
def add_scaled(scale: float, source: Floats, target: Floats) -> None:
    """target += scale × source."""
    for i in range(len(source)):
        target[i] += scale * source[i]


@kernel
def sum_logs(values: Floats, counts: Floats) -> float:
    """Σ count × log value."""
    total = 0.0
    for i in range(len(counts)):
        total += counts[i] * floored_log(values[i])
    return total


@kernel
def pick(chances: Floats, uniform: float) -> int:
    """The index at which the running sum of `chances` passes `uniform`, a share of their total."""
    left = uniform * add_up(chances)
    for i in range(len(chances) - 1):
        left -= chances[i]
        if left < 0.0:
            return i
    return len(chances) - 1
