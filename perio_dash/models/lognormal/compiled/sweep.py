"""One pass over all the unknowns: which moves are made, and how often."""

import math

from numpy.random import Generator

from perio_dash.arrays import Floats
from perio_dash.models.lognormal.compiled import class_moves, depth_moves, examiner_moves, joint_moves
from perio_dash.models.lognormal.compiled.focus import accept_examiner, focus_on, fresh_trial, write_back
from perio_dash.models.lognormal.compiled.proposals import adapt
from perio_dash.models.lognormal.compiled.state import Chain, Problem
from perio_dash.models.lognormal.likelihood.tables import evaluate, fill_patterns
from perio_dash.numerics.jit import entry, kernel
from perio_dash.numerics.vector_math import add_up, copy

JUMPS = 2
SLIDES = 1
DEPTH_MOVES = 4
SHIFT_SHARE = 0.5
LEAST_SITES = 1.5  # a class expected to hold fewer is refreshed from the prior often enough


@kernel
def _update_depth_bias(problem: Problem, e: int, chain: Chain, rng: Generator) -> None:
    focus, scratch, axes = chain.focus, chain.scratch, chain.learned
    bands, learned = len(focus.now.depth_bias), axes.gauge[e, 0, 0] != 0.0
    for _ in range(1 if learned else DEPTH_MOVES):
        first = int(rng.random() * bands)
        last = first if first == 0 or rng.random() < 0.5 else bands - 1
        tuner = chain.tuning.depth[e, first, int(last > first)]
        ratio = examiner_moves.move_depth_bias(fresh_trial(focus), first, last, tuner, rng)
        adapt(tuner, accept_examiner(problem, e, focus, scratch, ratio, rng))
    for k in range(bands - 1 if learned else 0):
        ratio = examiner_moves.move_along_axis(
            fresh_trial(focus), axes.direction[e, k], axes.gauge[e, k], rng
        )
        accept_examiner(problem, e, focus, scratch, ratio, rng)


@kernel
def _update_mixture(problem: Problem, e: int, chain: Chain, rng: Generator) -> None:
    focus, scratch, tuning, cells = chain.focus, chain.scratch, chain.tuning, problem.cells
    entry_sites = cells.entry_sites[cells.entry_start[e] : cells.entry_start[e + 1]]
    sites, scatter = add_up(entry_sites), problem.design.scatter[e]
    for k in range(chain.learned.rounds[e] * (JUMPS + SLIDES)):
        jump = k % (JUMPS + SLIDES) < JUMPS
        if jump:
            ratio = class_moves.jump_pair(fresh_trial(focus), problem.prior, sites, scatter, rng)
        else:
            ratio = class_moves.slide_pair(fresh_trial(focus), scatter, tuning.pair[e], rng)
        accepted = accept_examiner(problem, e, focus, scratch, ratio, rng)
        if not jump and ratio > -math.inf:
            adapt(tuning.pair[e], accepted)
    class_moves.redraw_classes(focus, problem.prior, entry_sites, rng)


@kernel
def _update_examiner(problem: Problem, e: int, chain: Chain, rng: Generator) -> None:
    focus, scratch, tuning, cells = chain.focus, chain.scratch, chain.tuning, problem.cells
    focus_on(problem, e, chain.state, chain.tables, focus)
    accept_examiner(problem, e, focus, scratch, 0.0, rng)
    for _ in range(1 if problem.design.biased[e] else 2):
        ratio = examiner_moves.move_noise(fresh_trial(focus), tuning.noise[e], rng)
        adapt(tuning.noise[e], accept_examiner(problem, e, focus, scratch, ratio, rng))
    if problem.design.biased[e]:
        sites = add_up(cells.entry_sites[cells.entry_start[e] : cells.entry_start[e + 1]])
        for c in range(len(focus.now.atoms)):
            if focus.now.weights[c] > min(LEAST_SITES / sites, 0.1):
                ratio = examiner_moves.move_bias(fresh_trial(focus), c, tuning.bias[e], rng)
                accepted = accept_examiner(problem, e, focus, scratch, ratio, rng)
                if focus.now.weights[c] > 0.1:
                    adapt(tuning.bias[e], accepted)
        if len(focus.now.depth_bias) > 1:
            _update_depth_bias(problem, e, chain, rng)
        if len(focus.now.atoms) > 1:
            _update_mixture(problem, e, chain, rng)
    write_back(problem, e, focus.now, chain.state, chain.tables, scratch)


@kernel
def _update_depths(problem: Problem, chain: Chain, rng: Generator) -> None:
    state, trial, tables, tuning = chain.state, chain.trial, chain.tables, chain.tuning
    prior, spare = problem.prior, chain.spare.density
    fill_patterns(problem.cells, tables.mixed, tables.patterns)
    depth_moves.move_group_means(problem, state, tables, spare[0], tuning.mean, rng)
    for k in range(2 if prior.tiers > 1 else 1):
        copy(state.flat, trial.flat)
        if k == 0:
            tuner, ratio = tuning.within, depth_moves.move_within(trial, prior, tuning.within, rng)
        else:
            tuner = tuning.spread
            ratio = depth_moves.stretch_groups(trial, prior, problem.design, tuner, rng)
        adapt(tuner, depth_moves.accept_depths(problem, state, trial, tables, spare, ratio, rng))
    if prior.tiers > 1:
        depth_moves.draw_upper_tiers(state, prior, problem.design, rng)


@kernel
def _update_jointly(problem: Problem, chain: Chain, rng: Generator) -> None:
    prior, tuning = problem.prior, chain.tuning
    for k in range(1 if prior.shared_noise else len(tuning.shift)):
        copy(chain.state.flat, chain.trial.flat)
        if prior.shared_noise:
            tuner = tuning.noise[0]
            ratio = joint_moves.move_shared_noise(chain.trial, prior, tuner, rng)
        else:
            tuner = tuning.shift[k]
            ratio = joint_moves.shift_island(chain.trial, prior, problem.design, k, tuner, rng)
        adapt(tuner, joint_moves.accept_jointly(problem, chain, ratio, rng))


@entry
def advance(problem: Problem, chain: Chain, rng: Generator, thin: int, trace: Floats) -> None:
    """Fill each row of `trace` with the chain's state after `thin` more sweeps."""
    evaluate(problem.readings, problem.cells, problem.grid, chain.state, chain.scratch, chain.tables)
    for row in range(len(trace)):
        for _ in range(thin):
            for e in range(0 if problem.prior.shared_noise else len(chain.state.sigma)):
                _update_examiner(problem, e, chain, rng)
            _update_depths(problem, chain, rng)
            if problem.prior.shared_noise or rng.random() < SHIFT_SHARE:
                _update_jointly(problem, chain, rng)
        copy(chain.state.flat, trace[row])
