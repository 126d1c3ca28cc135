"""The log posterior of the scores, and a Hamiltonian path across it."""

import math
from typing import Any, NamedTuple

from perio_dash.arrays import Floats, Ints
from perio_dash.models.millimetre.compiled.likelihood import log_likelihood
from perio_dash.models.millimetre.compiled.scores import Prior, log_prior, set_unknowns
from perio_dash.models.millimetre.compiled.tables import Tables, Work
from perio_dash.models.millimetre.structure import Unknowns
from perio_dash.numerics.jit import entry, kernel
from perio_dash.numerics.vector_math import add_scaled, dot

HOPELESS = 200.0  # a fall in log density from which no path returns
MOST_BOUNCES = 50


class Target(NamedTuple):
    """A posterior, with one thread's room to work. `unknowns` holds the last point that was visited."""

    tables: Tables
    prior: Prior
    work: Work
    unknowns: Unknowns
    gradient: Unknowns
    slopes: Floats
    walls: Ints
    velocity: Floats


@kernel
def _drift(
    walls: Ints, dense: Any, diagonal: Floats, scores: Floats, momentum: Floats, velocity: Floats, time: float
) -> bool:
    """Move in straight lines, bouncing off 0 in the scores that have a wall there. False if that never ends.

    Folding a negative score over instead would bias the draws, since the mass matrix is not symmetrical.
    """
    for i in range(len(scores)):
        velocity[i] = dot(dense[i], momentum) if i < len(dense) else diagonal[i] * momentum[i]
    for _ in range(MOST_BOUNCES):
        free, wall = time, -1
        for i in walls:
            if velocity[i] < 0.0 and scores[i] + free * velocity[i] < 0.0:
                free, wall = max(-scores[i] / velocity[i], 0.0), i
        add_scaled(free, velocity, scores)
        if wall < 0:
            return True
        kick = -2.0 * velocity[wall] / dense[wall, wall]
        momentum[wall] += kick
        for i in range(len(dense)):
            velocity[i] += kick * dense[wall, i]
        time -= free
    return False


@entry
def leapfrog(target: Target, dense: Any, diagonal: Floats, state: Floats, step: float, steps: int) -> float:
    """Move `state` (scores, gradient and momentum) along a path, and return the log posterior at its end.

    The inverse mass matrix is `dense` (single precision) for the first scores, then `diagonal` for the rest.
    """
    tables, prior, work, unknowns, in_unknowns, slopes, walls, velocity = target
    scores, gradient, momentum = state[0], state[1], state[2]
    density = best = -math.inf
    for _ in range(steps):
        add_scaled(step / 2, gradient, momentum)
        if step > 0.0 and not _drift(walls, dense, diagonal, scores, momentum, velocity, step):
            return -math.inf
        set_unknowns(prior, scores, unknowns, slopes)
        fit = unknowns.log_likelihood[0] = log_likelihood(tables, unknowns, work, in_unknowns)
        density = fit + log_prior(prior, scores, unknowns, slopes, in_unknowns, gradient)
        if not density > best - HOPELESS - len(scores):
            return -math.inf
        best = max(best, density)
        add_scaled(step / 2, gradient, momentum)
    return density
