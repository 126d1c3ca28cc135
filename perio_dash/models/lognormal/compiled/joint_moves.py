"""Moves that change several examiners at once, and so every table."""

import math

from numpy.random import Generator

from perio_dash.arrays import Floats
from perio_dash.models.lognormal.compiled.proposals import (
    accepts,
    normal_log_kernel,
    propose_sd,
    stride,
    within,
)
from perio_dash.models.lognormal.compiled.state import Chain, Design, Prior, Problem
from perio_dash.models.lognormal.likelihood.tables import evaluate
from perio_dash.models.lognormal.structure import Parameters
from perio_dash.numerics.jit import kernel
from perio_dash.numerics.vector_math import copy, fill


@kernel
def accept_jointly(problem: Problem, chain: Chain, log_ratio: float, rng: Generator) -> bool:
    """Accept or reject the chain's trial."""
    if not log_ratio > -math.inf:
        return False
    trial, tables, spare = chain.trial, chain.tables, chain.spare
    total = evaluate(problem.readings, problem.cells, problem.grid, trial, chain.scratch, spare)
    if not accepts(total - chain.state.log_likelihood[0] + log_ratio, rng):
        return False
    trial.log_likelihood[0] = total
    copy(trial.flat, chain.state.flat)
    for i in range(len(tables.density)):
        copy(spare.density[i], tables.density[i])
    for f in range(len(tables.mixed)):
        copy(spare.mixed[f], tables.mixed[f])
    return True


@kernel
def move_shared_noise(trial: Parameters, prior: Prior, tuner: Floats, rng: Generator) -> float:
    """A new σ for everyone, in Model 0."""
    sigma, ratio = propose_sd(tuner, trial.sigma[0], rng)
    fill(trial.sigma, sigma)
    return ratio if within(sigma, prior.sigma) else -math.inf


@kernel
def _shifted(values: Floats, k: int, shift: float, mean: float, sd: float) -> float:
    """Shift one value, and return the change in its normal log prior."""
    values[k] += shift
    return normal_log_kernel(values[k], mean, sd) - normal_log_kernel(values[k] - shift, mean, sd)


@kernel
def shift_island(
    trial: Parameters, prior: Prior, design: Design, island: int, tuner: Floats, rng: Generator
) -> float:
    """Make an island's mouths deeper and its trainees read shallower by as much.

    Only the standard's readings and the priors resist this, so where the standard is scarce it is
    the direction in which one-at-a-time moves crawl.
    """
    shift, ratio, mu = stride(tuner, rng), 0.0, trial.mu[0]
    if island == 0:
        ratio += _shifted(trial.mu, 0, shift, prior.mu_mean, prior.mu_sd)
    for s in range(len(trial.subject_mean)):
        was = trial.subject_mean[s]
        if design.subject_island[s] == island:
            trial.subject_mean[s] += shift
            for i in range(design.subject_start[s], design.subject_start[s + 1]):
                trial.group_mean[i] += shift
        if prior.tiers > 1:
            ratio += normal_log_kernel(trial.subject_mean[s], trial.mu[0], trial.sigma_b[0])
            ratio -= normal_log_kernel(was, mu, trial.sigma_b[0])
    for e in range(len(trial.sigma)):
        if design.biased[e] and design.examiner_island[e] == island:
            for c in range(trial.atoms.shape[1]):
                ratio += _shifted(trial.atoms[e], c, -shift, prior.bias_mean, prior.bias_sd)
    return ratio
