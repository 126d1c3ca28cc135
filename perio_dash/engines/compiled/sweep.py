"""One pass over all the unknowns: which moves are made, and how often."""

import math

from numpy.random import Generator

from perio_dash.arrays import Floats
from perio_dash.engines.compiled import class_moves, depth_moves, examiner_moves, joint_moves
from perio_dash.engines.compiled.focus import begin, enter, judge, leave
from perio_dash.engines.compiled.proposals import adapt
from perio_dash.engines.compiled.state import Chain, Problem
from perio_dash.model.jit import entry, kernel
from perio_dash.model.likelihood import evaluate, fill_patterns
from perio_dash.model.vector_math import add_up, copy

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
        dial = chain.tuning.depth[e, first, int(last > first)]
        ratio = examiner_moves.move_depth_bias(begin(focus), first, last, dial, rng)
        adapt(dial, judge(problem, e, focus, scratch, ratio, rng))
    for k in range(bands - 1 if learned else 0):
        ratio = examiner_moves.move_along_axis(begin(focus), axes.direction[e, k], axes.gauge[e, k], rng)
        judge(problem, e, focus, scratch, ratio, rng)


@kernel
def _update_mixture(problem: Problem, e: int, chain: Chain, rng: Generator) -> None:
    focus, scratch, tuning, cells = chain.focus, chain.scratch, chain.tuning, problem.cells
    entry_sites = cells.entry_sites[cells.entry_start[e] : cells.entry_start[e + 1]]
    sites, scatter = add_up(entry_sites), problem.design.scatter[e]
    for k in range(chain.learned.rounds[e] * (JUMPS + SLIDES)):
        jump = k % (JUMPS + SLIDES) < JUMPS
        if jump:
            ratio = class_moves.jump_pair(begin(focus), problem.prior, sites, scatter, rng)
        else:
            ratio = class_moves.slide_pair(begin(focus), scatter, tuning.pair[e], rng)
        accepted = judge(problem, e, focus, scratch, ratio, rng)
        if not jump and ratio > -math.inf:
            adapt(tuning.pair[e], accepted)
    class_moves.redraw_classes(focus, problem.prior, entry_sites, rng)


@kernel
def _update_examiner(problem: Problem, e: int, chain: Chain, rng: Generator) -> None:
    focus, scratch, tuning, cells = chain.focus, chain.scratch, chain.tuning, problem.cells
    enter(problem, e, chain.at, chain.tables, focus)
    judge(problem, e, focus, scratch, 0.0, rng)
    for _ in range(1 if problem.design.biased[e] else 2):
        ratio = examiner_moves.move_noise(begin(focus), tuning.noise[e], rng)
        adapt(tuning.noise[e], judge(problem, e, focus, scratch, ratio, rng))
    if problem.design.biased[e]:
        sites = add_up(cells.entry_sites[cells.entry_start[e] : cells.entry_start[e + 1]])
        for c in range(len(focus.now.atoms)):
            if focus.now.weights[c] > min(LEAST_SITES / sites, 0.1):
                ratio = examiner_moves.move_bias(begin(focus), c, tuning.bias[e], rng)
                accepted = judge(problem, e, focus, scratch, ratio, rng)
                if focus.now.weights[c] > 0.1:
                    adapt(tuning.bias[e], accepted)
        if len(focus.now.depth_bias) > 1:
            _update_depth_bias(problem, e, chain, rng)
        if len(focus.now.atoms) > 1:
            _update_mixture(problem, e, chain, rng)
    leave(problem, e, focus.now, chain.at, chain.tables, scratch)


@kernel
def _update_depths(problem: Problem, chain: Chain, rng: Generator) -> None:
    at, trial, tables, tuning = chain.at, chain.trial, chain.tables, chain.tuning
    prior, spare = problem.prior, chain.spare.density
    fill_patterns(problem.cells, tables.mixed, tables.patterns)
    depth_moves.move_group_means(problem, at, tables, spare[0], tuning.mean, rng)
    for k in range(2 if prior.tiers > 1 else 1):
        copy(at.flat, trial.flat)
        if k == 0:
            dial, ratio = tuning.within, depth_moves.move_within(trial, prior, tuning.within, rng)
        else:
            dial = tuning.spread
            ratio = depth_moves.stretch_groups(trial, prior, problem.design, dial, rng)
        adapt(dial, depth_moves.judge_depths(problem, at, trial, tables, spare, ratio, rng))
    if prior.tiers > 1:
        depth_moves.draw_upper_tiers(at, prior, problem.design, rng)


@kernel
def _update_jointly(problem: Problem, chain: Chain, rng: Generator) -> None:
    prior, tuning = problem.prior, chain.tuning
    for k in range(1 if prior.shared_noise else len(tuning.shift)):
        copy(chain.at.flat, chain.trial.flat)
        if prior.shared_noise:
            dial = tuning.noise[0]
            ratio = joint_moves.move_shared_noise(chain.trial, prior, dial, rng)
        else:
            dial = tuning.shift[k]
            ratio = joint_moves.shift_island(chain.trial, prior, problem.design, k, dial, rng)
        adapt(dial, joint_moves.judge_all(problem, chain, ratio, rng))


@entry
def advance(problem: Problem, chain: Chain, rng: Generator, thin: int, trace: Floats) -> None:
    """Fill each row of `trace` with the chain's state after `thin` more sweeps."""
    evaluate(problem.readings, problem.cells, problem.grid, chain.at, chain.scratch, chain.tables)
    for row in range(len(trace)):
        for _ in range(thin):
            for e in range(0 if problem.prior.shared_noise else len(chain.at.sigma)):
                _update_examiner(problem, e, chain, rng)
            _update_depths(problem, chain, rng)
            if problem.prior.shared_noise or rng.random() < SHIFT_SHARE:
                _update_jointly(problem, chain, rng)
        copy(chain.at.flat, trace[row])
