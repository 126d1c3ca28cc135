"""The equations of Hill & Slate (2014, doi 10.1214/13-AOAS688), each stated once.

    (1)  log θ = μ + b + ε        true depth;        b ~ N(0, σ_b²), ε ~ N(0, σ_ε²)
    (2)  log T = log θ + β + γ    what is seen;      γ ~ N(0, σ_E²)
    (3)  U = T, rounded           what is recorded;  see `Scale`

Each comes as a distribution and as a way to draw from it. Fits, predictive data sets, the simulator,
its exact agreement and the teaching page all use these. `likelihood/tables.py` and
`derived/long_run.py` are compiled twins, and their tests fail until they follow a change made here.

Arguments broadcast against each other.
"""

import numpy as np
from numpy.random import Generator
from scipy.special import ndtr, softmax

from perio_dash.arrays import Floats, Ints
from perio_dash.study.scale import Scale

Numbers = Floats | float


# The distribution of true depth


def total_spread(*spreads: Numbers) -> Floats:
    """Equation (1): the sd of log θ over all sites of all mouths, from σ_b, σ_ε and any σ_tooth."""
    return np.asarray(np.sqrt(sum(np.square(spread) for spread in spreads)))


def depth_masses(log_depths: Floats, widths: Floats, mean: Numbers, spread: Numbers) -> Floats:
    """Equation (1) on a grid: the share of sites at each node (last axis), which stands for its width."""
    return np.asarray(softmax(np.log(widths) - 0.5 * ((log_depths - mean) / spread) ** 2, axis=-1))


def draw_log_depths(mean: Numbers, spread: Numbers, shape: tuple[int, ...], rng: Generator) -> Floats:
    """One term of equation (1): mouths around μ, or teeth or sites around their mouth."""
    return np.asarray(mean + spread * rng.standard_normal(shape))


# An examiner's readings, given true depth


def depth_band(log_depths: Floats, steps: Floats) -> Ints:
    """Model 4 adds to β a term for the band of true depth. A depth on a step is in the band above it."""
    band = np.zeros(log_depths.shape, dtype=np.int64)
    for log_step in np.log(steps):
        band += log_depths >= log_step
    return band


def mean_log_seen(log_depth: Numbers, bias: Numbers) -> Floats:
    """Equation (2): the mean of log T."""
    return np.asarray(log_depth + bias)


def seen_density(seen: Floats, log_depth: Numbers, bias: Numbers, noise: float) -> Floats:
    """Equation (2): the density of T, per millimetre."""
    z = (np.log(seen) - mean_log_seen(log_depth, bias)) / noise
    return np.asarray(np.exp(-0.5 * z**2) / (seen * noise * np.sqrt(2 * np.pi)))


def reading_chances(scale: Scale, log_depth: Numbers, bias: Numbers, noise: float) -> Floats:
    """Equations (2) and (3): the paper's π_u, the chance of each level, along a new last axis.

    The paper's ζ_u divides by the variance, which is a misprint for the standard deviation.
    """
    z = (scale.log_edges() - mean_log_seen(log_depth, bias)[..., None]) / noise
    from_below, from_above = np.diff(ndtr(z)), -np.diff(ndtr(-z))
    return np.where(z[..., :-1] > 0, from_above, from_below)  # the same, but each is precise in its own tail


def draw_readings(scale: Scale, log_depth: Floats, bias: Numbers, noise: Numbers, rng: Generator) -> Ints:
    """Equations (2) and (3): the level that is recorded at each true depth."""
    return record(scale, mean_log_seen(log_depth, bias) + noise * rng.standard_normal(log_depth.shape))


def record(scale: Scale, log_seen: Floats) -> Ints:
    """Equation (3). What is seen is never quite 0 nor infinite, however large the bias."""
    return scale.record(
        np.exp(np.clip(log_seen, np.log(scale.step / 100), np.log(scale.maximum + scale.step)))
    )
