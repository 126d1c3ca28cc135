"""Moves of the distribution of true depth, with the examiners held."""

import math

from numpy.random import Generator

from perio_dash.arrays import Floats
from perio_dash.models.lognormal.compiled.proposals import (
    accepts,
    adapt,
    normal_log_kernel,
    propose,
    propose_sd,
    stride,
    within,
)
from perio_dash.models.lognormal.compiled.state import Design, Prior, Problem
from perio_dash.models.lognormal.likelihood.tables import Tables, fill_density, group_log_likelihood
from perio_dash.models.lognormal.structure import Parameters
from perio_dash.numerics.jit import kernel
from perio_dash.numerics.vector_math import add_up, copy

SD_STEPS = 6


@kernel
def move_group_means(
    problem: Problem, state: Parameters, tables: Tables, spare: Floats, tuners: Floats, rng: Generator
) -> None:
    """Update each group's mean in turn, and total the log-likelihood."""
    cells, prior, start = problem.cells, problem.prior, problem.design.subject_start
    state.log_likelihood[0] = 0.0
    for s in range(len(state.subject_mean)):
        mean, sd = (prior.mu_mean, prior.mu_sd) if prior.tiers == 1 else (state.mu[0], state.sigma_b[0])
        if prior.tiers == 3:
            mean, sd = state.subject_mean[s], state.sigma_tooth[0]
        for i in range(start[s], start[s + 1]):
            now = group_log_likelihood(cells, i, tables.density[i], tables.patterns, tables.cell)
            new, ratio = propose(tuners[i], state.group_mean[i], rng)
            ratio += normal_log_kernel(new, mean, sd) - normal_log_kernel(state.group_mean[i], mean, sd)
            fill_density(problem.grid, new, state.sigma_eps[0], spare)
            then = group_log_likelihood(cells, i, spare, tables.patterns, tables.cell)
            accepted = accepts(then - now + ratio, rng)
            adapt(tuners[i], accepted)
            if accepted:
                state.group_mean[i], now = new, then
                copy(spare, tables.density[i])
            state.log_likelihood[0] += now
    if prior.tiers < 3:
        copy(state.group_mean, state.subject_mean)
    if prior.tiers == 1:
        state.mu[0] = state.group_mean[0]


@kernel
def accept_depths(
    problem: Problem,
    state: Parameters,
    trial: Parameters,
    tables: Tables,
    spare: Floats,
    log_ratio: float,
    rng: Generator,
) -> bool:
    """Accept or reject a trial that changes the depth distribution only."""
    if not log_ratio > -math.inf:
        return False
    total = 0.0
    for i in range(len(spare)):
        fill_density(problem.grid, trial.group_mean[i], trial.sigma_eps[0], spare[i])
        total += group_log_likelihood(problem.cells, i, spare[i], tables.patterns, tables.cell)
    if not accepts(total - state.log_likelihood[0] + log_ratio, rng):
        return False
    trial.log_likelihood[0] = total
    copy(trial.flat, state.flat)
    for i in range(len(spare)):
        copy(spare[i], tables.density[i])
    return True


@kernel
def move_within(trial: Parameters, prior: Prior, tuner: Floats, rng: Generator) -> float:
    """A new spread of depths within a group."""
    trial.sigma_eps[0], ratio = propose_sd(tuner, trial.sigma_eps[0], rng)
    return ratio if within(trial.sigma_eps[0], prior.sigma_eps) else -math.inf


@kernel
def stretch_groups(trial: Parameters, prior: Prior, design: Design, tuner: Floats, rng: Generator) -> float:
    """Scale the groups' deviations together with their sd, which frees an sd that is near zero."""
    log_factor = stride(tuner, rng)
    factor, teeth = math.exp(log_factor), prior.tiers == 3
    sd, limits = (trial.sigma_tooth, prior.sigma_tooth) if teeth else (trial.sigma_b, prior.sigma_b)
    sd[0] *= factor
    for s in range(len(trial.subject_mean)):
        mean = trial.subject_mean[s] if teeth else trial.mu[0]
        for i in range(design.subject_start[s], design.subject_start[s + 1]):
            trial.group_mean[i] = mean + factor * (trial.group_mean[i] - mean)
    if not teeth:
        copy(trial.group_mean, trial.subject_mean)
    return log_factor if within(sd[0], limits) else -math.inf


@kernel
def _draw_sd(sd: float, count: int, squares: float, limits: tuple[float, float], rng: Generator) -> float:
    """Update the sd of `count` normal deviations with this sum of squares."""
    for _ in range(SD_STEPS):
        new = sd * math.exp(1.7 / math.sqrt(count) * rng.standard_normal())
        ratio = (1 - count) * math.log(new / sd) - 0.5 * squares * (1 / new**2 - 1 / sd**2)
        if within(new, limits) and accepts(ratio, rng):
            sd = new
    return sd


@kernel
def _draw_mean(values: Floats, sd: float, prior_mean: float, prior_sd: float, rng: Generator) -> float:
    precision = len(values) / sd**2 + 1 / prior_sd**2
    centre = (add_up(values) / sd**2 + prior_mean / prior_sd**2) / precision
    return float(centre + rng.standard_normal() / math.sqrt(precision))


@kernel
def _squares(values: Floats, mean: float) -> float:
    total = 0.0
    for value in values:
        total += (value - mean) ** 2
    return total


@kernel
def draw_upper_tiers(state: Parameters, prior: Prior, design: Design, rng: Generator) -> None:
    """Update what lies above the groups. The likelihood plays no part."""
    if prior.tiers == 3:
        squares = 0.0
        for s in range(len(state.subject_mean)):
            teeth = state.group_mean[design.subject_start[s] : design.subject_start[s + 1]]
            state.subject_mean[s] = _draw_mean(
                teeth, state.sigma_tooth[0], state.mu[0], state.sigma_b[0], rng
            )
            squares += _squares(teeth, state.subject_mean[s])
        count = len(state.group_mean)
        state.sigma_tooth[0] = _draw_sd(state.sigma_tooth[0], count, squares, prior.sigma_tooth, rng)
    for _ in range(3):
        squares = _squares(state.subject_mean, state.mu[0])
        state.sigma_b[0] = _draw_sd(state.sigma_b[0], len(state.subject_mean), squares, prior.sigma_b, rng)
        state.mu[0] = _draw_mean(state.subject_mean, state.sigma_b[0], prior.mu_mean, prior.mu_sd, rng)
