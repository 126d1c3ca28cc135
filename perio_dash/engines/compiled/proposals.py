"""Proposals for one number, and their tuning.

A *dial* holds a random walk's STEP, the RATE at which warm-up adapts it, and, once warm-up has
learned them, the CENTRE and WIDTH of an independence proposal. Nothing adapts after warm-up.
"""

import math

from numpy.random import Generator

from perio_dash.arrays import Floats
from perio_dash.model.jit import kernel

STEP, RATE, CENTRE, WIDTH = range(4)
DIAL = 4
ACCEPTANCE = 0.33
INDEPENDENT_SHARE = 0.8


@kernel
def stride(dial: Floats, rng: Generator) -> float:
    """A symmetric step with two humps, which wastes no proposals on tiny moves."""
    u = 2.0 * rng.random() - 1.0
    return float(dial[STEP] * (u + math.copysign(0.5, u)))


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
def propose(dial: Floats, x: float, rng: Generator) -> tuple[float, float]:
    """A new value for x, and the log Hastings ratio."""
    if dial[WIDTH] == 0.0 or rng.random() > INDEPENDENT_SHARE:
        return x + stride(dial, rng), 0.0
    z, was = logistic_draw(rng), (x - dial[CENTRE]) / dial[WIDTH]
    return dial[CENTRE] + dial[WIDTH] * z, logistic_log_density(was) - logistic_log_density(z)


@kernel
def propose_sd(dial: Floats, sd: float, rng: Generator) -> tuple[float, float]:
    """The same on the log scale; the ratio includes the Jacobian."""
    log_sd, ratio = propose(dial, math.log(sd), rng)
    return math.exp(log_sd), ratio + log_sd - math.log(sd)


@kernel
def accepts(log_ratio: float, rng: Generator) -> bool:
    """The Metropolis–Hastings decision. NaN is a rejection."""
    return log_ratio >= 0.0 or rng.random() < math.exp(log_ratio)


@kernel
def adapt(dial: Floats, accepted: bool) -> None:
    """During warm-up, lengthen the step after an acceptance and shorten it after a rejection."""
    if dial[RATE] > 0.0:
        dial[STEP] = min(dial[STEP] * math.exp(dial[RATE] * (accepted - ACCEPTANCE)), 50.0)


@kernel
def within(sd: float, limits: tuple[float, float]) -> bool:
    """Whether a uniform prior allows this standard deviation."""
    return max(limits[0], 1e-9) < sd < limits[1]


@kernel
def normal_log_kernel(x: float, mean: float, sd: float) -> float:
    """The normal log density without its constant."""
    return -0.5 * ((x - mean) / sd) ** 2
