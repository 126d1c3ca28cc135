"""Proposals for one examiner's noise, bias and depth term.

Each edits the trial and returns the log Hastings ratio.
"""

import math

from numpy.random import Generator

from perio_dash.arrays import Floats
from perio_dash.models.lognormal.compiled.proposals import (
    logistic_draw,
    logistic_log_density,
    propose,
    propose_sd,
    stride,
)
from perio_dash.models.lognormal.compiled.state import Candidate
from perio_dash.models.lognormal.structure import REFERENCE_BAND
from perio_dash.numerics.jit import kernel
from perio_dash.numerics.vector_math import add_scaled, dot

AXIS_WIDTH = 0.62  # of a logistic proposal for a position whose sd is 1


@kernel
def move_noise(trial: Candidate, tuner: Floats, rng: Generator) -> float:
    """A new σ."""
    trial.sigma[0], ratio = propose_sd(tuner, trial.sigma[0], rng)
    return ratio


@kernel
def move_bias(trial: Candidate, c: int, tuner: Floats, rng: Generator) -> float:
    """A new bias for class c. The lighter the class, the longer the step."""
    if len(trial.atoms) == 1:
        trial.atoms[c], ratio = propose(tuner, trial.atoms[c], rng)
        return ratio
    trial.atoms[c] += stride(tuner, rng) / math.sqrt(trial.weights[c])
    return 0.0


@kernel
def move_depth_bias(trial: Candidate, first: int, last: int, tuner: Floats, rng: Generator) -> float:
    """Shift the bias in a run of depth bands, and leave it as it is in the others.

    The depth term is zero in the reference band, so a shift there is carried by the classes.
    """
    shift = stride(tuner, rng) * math.exp(0.5 * rng.standard_normal())
    carried = shift if first <= REFERENCE_BAND <= last else 0.0
    for k in range(len(trial.depth_bias)):
        trial.depth_bias[k] += (shift if first <= k <= last else 0.0) - carried
    for c in range(len(trial.atoms)):
        trial.atoms[c] += carried
    return 0.0


@kernel
def move_along_axis(trial: Candidate, direction: Floats, gauge: Floats, rng: Generator) -> float:
    """Draw the depth term's position along one learned direction afresh."""
    was, z = dot(trial.depth_bias, gauge) + gauge[-1], logistic_draw(rng)
    shift = AXIS_WIDTH * z - was
    add_scaled(shift, direction[:-1], trial.depth_bias)
    for c in range(len(trial.atoms)):
        trial.atoms[c] += shift * direction[-1]
    return logistic_log_density(was / AXIS_WIDTH) - logistic_log_density(z)
