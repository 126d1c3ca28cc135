"""The exact long-run agreement of simulated examiners, by quadrature."""

from itertools import combinations_with_replacement

import numpy as np
import pandas as pd
from scipy.special import ndtr

from perio_dash.agreement.indices import INDICES, indices
from perio_dash.agreement.pairs import TRUE_DEPTH
from perio_dash.arrays import Bools, Floats
from perio_dash.study.scale import Scale
from perio_dash.study.scenario import Examiner, Scenario
from perio_dash.study.study import Study
from perio_dash.study.teeth import full_mouth, locate

NODES_A_PANEL = 6
BLOCK = 2_000_000  # numbers in the largest array at one time


def true_agreement(scenario: Scenario) -> pd.DataFrame:
    """Agreement over endlessly many sites, for every pair and against true depth.

    The columns are first, second, index and truth.
    """
    nodes, weights = _depth_nodes(scenario)
    mouth = locate(full_mouth(), "fdi")
    at_kind = np.array([examiner.site_kind.matches(mouth) for examiner in scenario.examiners])
    kinds, sites = np.unique(at_kind, axis=1, return_counts=True)
    depth, weight = np.tile(np.exp(nodes), len(sites)), np.outer(sites, weights).ravel()
    return _agreement(scenario, depth, weight, np.repeat(kinds, len(nodes), axis=1))


def study_truth(study: Study) -> pd.DataFrame | None:
    """The true agreement behind a simulated study; over its own sites when mouths were borrowed."""
    depth = study.true_depths()
    if study.truth is None or depth is None:
        return None
    scenario = study.truth.scenario
    if not study.truth.from_mouths:
        return true_agreement(scenario)
    at_kind = np.array([examiner.site_kind.matches(study.sites) for examiner in scenario.examiners])
    return _agreement(scenario, depth, np.ones(len(depth)), at_kind)


def reading_probabilities(scale: Scale, centre: Floats, noise: float) -> Floats:
    """The chance of each level (columns) when log depth is seen around each centre (rows)."""
    return np.diff(ndtr((scale.log_edges() - centre[:, None]) / noise), axis=1)


def _depth_nodes(scenario: Scenario) -> tuple[Floats, Floats]:
    """Gauss–Legendre panels that break wherever the integrand jumps or bends."""
    spread = float(np.hypot(scenario.sigma_b, scenario.sigma_eps))
    low, high = scenario.mu - 7 * spread, scenario.mu + 7 * spread
    width = min(spread, *(examiner.noise for examiner in scenario.examiners))
    bends = [e.deep_from + ramp for e in scenario.examiners for ramp in (0, e.deep_ramp)]
    breaks = np.r_[np.arange(low, high, width), high, scenario.scale.log_edges(), np.log(bends)]
    breaks = np.unique(np.clip(breaks, low, high))
    x, w = np.polynomial.legendre.leggauss(NODES_A_PANEL)
    half = np.diff(breaks)[:, None] / 2
    nodes = (breaks[:-1, None] + half * (x + 1)).ravel()
    return nodes, (half * w).ravel() * np.exp(-0.5 * ((nodes - scenario.mu) / spread) ** 2)


def _agreement(scenario: Scenario, depth: Floats, weight: Floats, at_kind: Bools) -> pd.DataFrame:
    scale, names = scenario.scale, sorted(examiner.name for examiner in scenario.examiners)
    pairs = [*combinations_with_replacement(names, 2), *((name, TRUE_DEPTH) for name in names)]
    blocks = 1 + len(depth) * scale.levels * len(names) // BLOCK
    tallies = np.zeros((len(pairs), 7))
    for rows in np.array_split(np.arange(len(depth)), blocks):
        chances = {
            examiner.name: _chances(examiner, scale, depth[rows], kind[rows])
            for examiner, kind in zip(scenario.examiners, at_kind, strict=True)
        }
        recorded = scale.record(depth[rows])[:, None] == np.arange(scale.levels)
        chances[TRUE_DEPTH] = recorded.astype(float)
        tallies += [weight[rows] @ _tallies(chances[a], chances[b], scale.reach) for a, b in pairs]
    table = [
        (*pair, index, value)
        for pair, values in zip(pairs, indices(tallies), strict=True)
        for index, value in zip(INDICES, values, strict=True)
    ]
    return pd.DataFrame(table, columns=["first", "second", "index", "truth"])


def _chances(examiner: Examiner, scale: Scale, depth: Floats, at_kind: Bools) -> Floats:
    centre = np.log(depth) + examiner.log_bias(depth, at_kind)
    return reading_probabilities(scale, centre, examiner.noise)


def _tallies(one: Floats, other: Floats, reach: int) -> Floats:
    """Each row's tally for two independent readings with these chances."""
    level = np.arange(one.shape[1])
    below = np.pad(np.cumsum(other, axis=1), ((0, 0), (1, 0)))
    near = below[:, np.minimum(level + reach + 1, len(level))] - below[:, np.maximum(level - reach, 0)]
    first, second, squares = one @ level, other @ level, (one + other) @ level**2
    exact, within = (one * other).sum(axis=1), (one * near).sum(axis=1)
    gap = squares - 2 * first * second
    return np.column_stack([np.ones(len(one)), first, second, squares, gap, exact, within])
