"""Accepting or rejecting proposals for one examiner while everything else is held.

A move edits a `fresh_trial` and calls `accept_examiner`, which recomputes only the classes that the
move changed.
"""

import math

from numpy.random import Generator

from perio_dash.models.lognormal.compiled.proposals import accepts, normal_log_kernel, within
from perio_dash.models.lognormal.compiled.state import Candidate, Focus, Prior, Problem
from perio_dash.models.lognormal.likelihood.one_examiner import fill_entries, multiply_rest
from perio_dash.models.lognormal.likelihood.tables import Scratch, Tables, fill_class, fill_mixed
from perio_dash.models.lognormal.structure import Parameters
from perio_dash.numerics.jit import kernel
from perio_dash.numerics.vector_math import add_scaled, copy, fill, limits, sum_logs


@kernel
def log_prior(prior: Prior, of: Candidate) -> float:
    """The log prior of an examiner's parameters, up to a constant.

    Beta(1, α) sticks give the weights the density w_last^(α−1) / Π_c Σ_{k ≥ c} w_k.
    """
    if not within(of.sigma[0], prior.sigma) or limits(of.weights)[0] < 0.0:
        return -math.inf
    total, left, product = 0.0, of.weights[-1], 1.0
    for c in range(len(of.atoms) - 2, -1, -1):
        left += of.weights[c]
        product *= left
    if len(of.atoms) > 1:
        total += (prior.alpha - 1.0) * math.log(of.weights[-1]) - math.log(product)
    for c in range(len(of.atoms)):
        total += normal_log_kernel(of.atoms[c], prior.bias_mean, prior.bias_sd)
    product = 1.0
    for k in range(len(of.depth_bias) - 1):
        step = (of.depth_bias[k + 1] - of.depth_bias[k]) / prior.depth_scale
        product *= 1.0 + step * step / prior.depth_df
    return total - 0.5 * (prior.depth_df + 1.0) * math.log(product)


@kernel
def _copy_parameters(source: Candidate, target: Candidate) -> None:
    target.sigma[0] = source.sigma[0]
    copy(source.atoms, target.atoms)
    copy(source.weights, target.weights)
    copy(source.depth_bias, target.depth_bias)


@kernel
def fresh_trial(focus: Focus) -> Candidate:
    """The trial, reset to the present values."""
    _copy_parameters(focus.now, focus.trial)
    return focus.trial


@kernel
def _is_stale(now: Candidate, trial: Candidate, c: int) -> bool:
    for k in range(len(now.depth_bias)):
        if now.depth_bias[k] != trial.depth_bias[k]:
            return True
    return bool(now.atoms[c] != trial.atoms[c] or now.sigma[0] != trial.sigma[0])


@kernel
def accept_examiner(
    problem: Problem, e: int, focus: Focus, scratch: Scratch, log_ratio: float, rng: Generator
) -> bool:
    """Accept or reject the trial. `log_ratio` holds the Hastings ratio and any Jacobian."""
    now, trial, cells = focus.now, focus.trial, problem.cells
    density = log_prior(problem.prior, trial)
    if not density + log_ratio > -math.inf:
        return False
    first, entries = cells.entry_start[e], cells.entry_start[e + 1] - cells.entry_start[e]
    mixture = focus.mixture[:entries]
    fill(mixture, 0.0)
    for c in range(len(now.atoms)):
        column = now.by_class[c][:entries]
        if trial.weights[c] == 0.0 and not problem.design.biased[e]:
            continue
        if _is_stale(now, trial, c):
            column = trial.by_class[c][:entries]
            bias, sigma = trial.atoms[c], trial.sigma[0]
            kind = fill_class(problem.readings, problem.grid, e, bias, sigma, trial.depth_bias, scratch)
            fill_entries(cells, e, focus.rest, scratch, kind, column)
        add_scaled(trial.weights[c], column, mixture)
    density += sum_logs(mixture, cells.entry_sites[first : first + entries])
    if not accepts(density - now.log_density[0] + log_ratio, rng):
        return False
    for c in range(len(now.atoms)):
        if _is_stale(now, trial, c):
            copy(trial.by_class[c][:entries], now.by_class[c])
    _copy_parameters(trial, now)
    now.log_density[0] = density
    return True


@kernel
def focus_on(problem: Problem, e: int, state: Parameters, tables: Tables, focus: Focus) -> None:
    """Hold everything but examiner e. The caller's first `accept_examiner` accepts the present values."""
    multiply_rest(problem.cells, e, tables.mixed, focus.rest)
    focus.trial.sigma[0] = state.sigma[e]
    copy(state.atoms[e], focus.trial.atoms)
    copy(state.weights[e], focus.trial.weights)
    copy(state.depth_bias[e], focus.trial.depth_bias)
    focus.now.sigma[0], focus.now.log_density[0] = -1.0, -math.inf


@kernel
def write_back(
    problem: Problem, e: int, now: Candidate, state: Parameters, tables: Tables, scratch: Scratch
) -> None:
    """Write examiner e's parameters back, and tabulate them."""
    state.sigma[e] = now.sigma[0]
    copy(now.atoms, state.atoms[e])
    copy(now.weights, state.weights[e])
    copy(now.depth_bias, state.depth_bias[e])
    fill_mixed(problem.readings, problem.grid, e, state, scratch, tables.mixed)
