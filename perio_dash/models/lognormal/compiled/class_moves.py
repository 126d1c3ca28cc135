"""Moves between the modes of an examiner's mixture of bias classes."""

import math

from numpy.random import Generator

from perio_dash.arrays import Floats
from perio_dash.models.lognormal.compiled.proposals import (
    accepts,
    logistic_draw,
    logistic_log_density,
    normal_log_kernel,
    stride,
)
from perio_dash.models.lognormal.compiled.state import Candidate, Focus, Prior
from perio_dash.numerics.jit import kernel
from perio_dash.numerics.vector_math import add_up, fill, pick

LIVE_LOGIT, LIVE_WIDTH, LIVE_GAP = -2.5, 1.2, 1.6
NEAR = 4.0  # in units of the examiner's scatter


@kernel
def choose_pair(weights: Floats, rng: Generator) -> tuple[int, int]:
    """A major class by weight, and a minor one: by weight or uniformly, with equal chance."""
    major = pick(weights, rng.random())
    if rng.random() < 0.5:
        return major, (major + 1 + int(rng.random() * (len(weights) - 1))) % len(weights)
    held, weights[major] = weights[major], 0.0
    minor = pick(weights, rng.random())
    weights[major] = held
    return major, minor


@kernel
def _log_choice(weights: Floats, major: int, minor: int) -> float:
    others = 1e-300
    for c in range(len(weights)):
        others += weights[c] if c != major else 0.0
    return math.log(weights[major] * (1.0 / (len(weights) - 1) + weights[minor] / others))


@kernel
def _pull(gap: float, scatter: float) -> float:
    """How much a minor class at this distance counts toward the pair's mean and variance."""
    return max(0.0, 1.0 - (gap / (NEAR * scatter)) ** 2) ** 2


@kernel
def _reshape_pair(
    trial: Candidate, pair: tuple[int, int], logit: float, gap: float, scatter: float, rng: Generator
) -> float:
    """Give the minor class a new share of the pair's weight and a new distance from the major.

    The major class moves to keep the pair's mean, and σ to keep a random part of the examiner's
    total variance: those are what the data fix. Returns the log Jacobian, for a proposal made in
    (logit share, gap), with the change in the chance of choosing this pair.
    """
    major, minor = pair
    both = trial.weights[major] + trial.weights[minor]
    was, had = trial.weights[minor] / both, trial.atoms[minor] - trial.atoms[major]
    share, rest, was_rest = 1 / (1 + math.exp(-logit)), 1 / (1 + math.exp(logit)), trial.weights[major] / both
    before, after = was * had * _pull(had, scatter), share * gap * _pull(gap, scatter)
    freed = rng.random() * both * (before * had * was_rest - after * gap * rest)
    sigma = trial.sigma[0]
    if sigma * sigma + freed <= 0.0 or share * rest == 0.0:
        return -math.inf
    ratio = -_log_choice(trial.weights, major, minor)
    trial.atoms[major] += before - after
    trial.atoms[minor] = trial.atoms[major] + gap
    trial.weights[major], trial.weights[minor] = both * rest, both * share
    if freed != 0.0:
        trial.sigma[0] = math.sqrt(sigma * sigma + freed)
    ratio += _log_choice(trial.weights, major, minor)
    return ratio + math.log(share * rest / (was * was_rest) * sigma / trial.sigma[0])


@kernel
def _log_jump_density(logit: float, gap: float, empty: float, prior_sd: float, live_sd: float) -> float:
    as_empty = logistic_log_density(logit - empty) + normal_log_kernel(gap, 0.0, prior_sd)
    as_live = logistic_log_density((logit - LIVE_LOGIT) / LIVE_WIDTH)
    as_live += normal_log_kernel(gap, 0.0, live_sd) - math.log(LIVE_WIDTH * live_sd / prior_sd)
    return max(as_empty, as_live) + math.log1p(math.exp(-abs(as_empty - as_live)))


@kernel
def jump_pair(trial: Candidate, prior: Prior, sites: float, scatter: float, rng: Generator) -> float:
    """Split or merge: draw the minor class afresh, as an empty class or as one near the major."""
    major, minor = choose_pair(trial.weights, rng)
    if major == minor:
        return -math.inf
    both = trial.weights[major] + trial.weights[minor]
    empty, live_sd = -math.log(2.0 + both * (sites + prior.alpha)), LIVE_GAP * scatter
    if rng.random() < 0.5:
        logit, gap = empty + logistic_draw(rng), prior.bias_sd * rng.standard_normal()
    else:
        logit, gap = LIVE_LOGIT + LIVE_WIDTH * logistic_draw(rng), live_sd * rng.standard_normal()
    was = math.log(trial.weights[minor] / trial.weights[major])
    ratio = _log_jump_density(was, trial.atoms[minor] - trial.atoms[major], empty, prior.bias_sd, live_sd)
    ratio -= _log_jump_density(logit, gap, empty, prior.bias_sd, live_sd)
    return ratio + _reshape_pair(trial, (major, minor), logit, gap, scatter, rng)


@kernel
def slide_pair(trial: Candidate, scatter: float, tuner: Floats, rng: Generator) -> float:
    """Slide along the ridge on which a minor class grows as it nears the major.

    Pairs too far apart to have such a ridge are left alone.
    """
    major, minor = choose_pair(trial.weights, rng)
    had = trial.atoms[minor] - trial.atoms[major]
    step = stride(tuner, rng) * math.exp(0.5 * rng.standard_normal())
    stretch = step * (0.25 * rng.standard_normal() - 0.6 * rng.random())
    gap = had * math.exp(stretch)
    if major == minor or max(abs(had), abs(gap)) > 2 * NEAR * scatter:
        return -math.inf
    logit = math.log(trial.weights[minor] / trial.weights[major]) + step
    return stretch + _reshape_pair(trial, (major, minor), logit, gap, scatter, rng)


@kernel
def _count_sites(focus: Focus, entry_sites: Floats, rng: Generator) -> None:
    now, chances = focus.now, focus.chances
    fill(focus.counts, 0.0)
    for n in range(len(entry_sites)):
        for c in range(len(chances)):
            chances[c] = now.weights[c] * now.by_class[c, n]
        for _ in range(int(entry_sites[n])):
            focus.counts[pick(chances, rng.random())] += 1.0


@kernel
def _log_order(counts: Floats, alpha: float) -> float:
    """The log probability of the class counts in this order, with the sticks integrated out."""
    later, total = counts[-1], 0.0
    for c in range(len(counts) - 2, -1, -1):
        total -= math.log(alpha + later + counts[c])
        later += counts[c]
    return total + math.lgamma(alpha + counts[-1]) - math.lgamma(1.0 + counts[-1])


@kernel
def _swap(values: Floats, i: int, j: int) -> None:
    values[i], values[j] = values[j], values[i]


@kernel
def redraw_classes(focus: Focus, prior: Prior, entry_sites: Floats, rng: Generator) -> None:
    """Assign the sites to classes, swap labels, then draw all weights and each empty class's bias.

    This leaves `by_class` out of date, so it is an examiner's last move.
    """
    _count_sites(focus, entry_sites, rng)
    now, counts = focus.now, focus.counts
    order = _log_order(counts, prior.alpha)
    for _ in range(len(counts)):
        i, j = int(rng.random() * len(counts)), int(rng.random() * len(counts))
        _swap(counts, i, j)
        swapped = _log_order(counts, prior.alpha)
        if accepts(swapped - order, rng):
            order = swapped
            _swap(now.atoms, i, j)
        else:
            _swap(counts, i, j)
    left, later = 1.0, add_up(counts)
    for c in range(len(counts)):
        later -= counts[c]
        now.weights[c] = left
        if c < len(counts) - 1:
            own = rng.standard_gamma(1.0 + counts[c]) + 1e-12
            others = rng.standard_gamma(prior.alpha + later) + 1e-12
            now.weights[c], left = left * own / (own + others), left * others / (own + others)
        if counts[c] == 0.0:
            now.atoms[c] = prior.bias_mean + prior.bias_sd * rng.standard_normal()
