"""Proposals for one number, and their tuning.

A move's *tuner* holds a random walk's STEP, the RATE at which warm-up adapts it, and, once warm-up has
learned them, the CENTRE and WIDTH of an independence proposal. Nothing adapts after warm-up.
"""

import math

from numpy.random import Generator

from perio_dash.arrays import Floats
from perio_dash.numerics.jit import kernel

STEP, RATE, CENTRE, WIDTH = range(4)
TUNER_SIZE = 4
ACCEPTANCE = 0.33
INDEPENDENT_SHARE = 0.8


@kernel
def stride(tuner: Floats, rng: Generator) -> float:
    """A symmetric step with two humps, which wastes no proposals on tiny moves."""
    u = 2.0 * rng.random() - 1.0
    return float(tuner[STEP] * (u + math.copysign(0.5, u)))


@kernel
def logistic_draw(rng: Generator) -> float:
    """A standard logistic variate."""
    u = rng.random() + 1e-17
    return math.log(u / (1.0 - u))


@kernel
def logistic_log_density(z: float) -> float:
    """The standard logistic log density."""
    return -abs(z) - 2.0 * math.log1p(math.exp(-abs(z)))


@kernel
def propose(tuner: Floats, x: float, rng: Generator) -> tuple[float, float]:
    """A new value for x, and the log Hastings ratio."""
    if tuner[WIDTH] == 0.0 or rng.random() > INDEPENDENT_SHARE:
        return x + stride(tuner, rng), 0.0
    z, was = logistic_draw(rng), (x - tuner[CENTRE]) / tuner[WIDTH]
    return tuner[CENTRE] + tuner[WIDTH] * z, logistic_log_density(was) - logistic_log_density(z)


@kernel
def propose_sd(tuner: Floats, sd: float, rng: Generator) -> tuple[float, float]:
    """The same on the log scale; the ratio includes the Jacobian."""
    log_sd, ratio = propose(tuner, math.log(sd), rng)
    return math.exp(log_sd), ratio + log_sd - math.log(sd)


@kernel
def accepts(log_ratio: float, rng: Generator) -> bool:
    """The Metropolis–Hastings decision. NaN is a rejection."""
    return log_ratio >= 0.0 or rng.random() < math.exp(log_ratio)


@kernel
def adapt(tuner: Floats, accepted: bool) -> None:
    """During warm-up, lengthen the step after an acceptance and shorten it after a rejection."""
    if tuner[RATE] > 0.0:
        tuner[STEP] = min(tuner[STEP] * math.exp(tuner[RATE] * (accepted - ACCEPTANCE)), 50.0)


@kernel
def within(sd: float, limits: tuple[float, float]) -> bool:
    """Whether a uniform prior allows this standard deviation."""
    return max(limits[0], 1e-9) < sd < limits[1]


@kernel
def normal_log_kernel(x: float, mean: float, sd: float) -> float:
    """The normal log density without its constant."""
    return -0.5 * ((x - mean) / sd) ** 2
