"""The exact long-run agreement of simulated examiners, by quadrature."""

import numpy as np
import pandas as pd

from perio_dash.agreement.expected import DepthDistribution, ReadingTable, expected_tallies
from perio_dash.agreement.indices import INDICES, TALLY, indices
from perio_dash.agreement.pairs import all_pairs
from perio_dash.arrays import Bools, Floats
from perio_dash.models.lognormal import equations
from perio_dash.study.scale import Scale
from perio_dash.study.scenario import Examiner, Scenario
from perio_dash.study.study import Study
from perio_dash.study.teeth import full_mouth, locate

NODES_A_PANEL = 6
BLOCK = 2_000_000  # numbers in the largest array at one time


def true_agreement(scenario: Scenario) -> pd.DataFrame:
    """The exact agreement of a scenario's examiners over endlessly many sites.

    Parameters
    ----------
    scenario
        The patients and examiners. Their number of subjects plays no part.

    Returns
    -------
    DataFrame
        Columns `first`, `second`, `index` and `truth`: a row for each pair and each of kappa_w, exact
        and within_1, the last two in percent. `second` is empty for true depth.

    Examples
    --------
    >>> import perio_dash as pdash
    >>> truth = pdash.true_agreement(pdash.Scenario()).set_index(["first", "second", "index"])["truth"]
    >>> print(f"{truth['B', 'S', 'kappa_w']:.3f}")
    0.498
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


def _depth_nodes(scenario: Scenario) -> tuple[Floats, Floats]:
    """Gauss–Legendre panels that break wherever the integrand jumps or bends."""
    spread = float(equations.total_spread(scenario.sigma_b, scenario.sigma_eps))
    low, high = scenario.mu - 7 * spread, scenario.mu + 7 * spread
    width = min(spread, *(examiner.noise for examiner in scenario.examiners))
    bends = [e.deep_from + ramp for e in scenario.examiners for ramp in (0, e.deep_ramp)]
    breaks = np.r_[np.arange(low, high, width), high, scenario.scale.log_edges(), np.log(bends)]
    breaks = np.unique(np.clip(breaks, low, high))
    x, w = np.polynomial.legendre.leggauss(NODES_A_PANEL)
    half = np.diff(breaks)[:, None] / 2
    nodes = (breaks[:-1, None] + half * (x + 1)).ravel()
    return nodes, equations.depth_masses(nodes, (half * w).ravel(), scenario.mu, spread)


def _reading_table(examiner: Examiner, scale: Scale, depths: Floats, at_kind: Bools) -> ReadingTable:
    bias = examiner.log_bias(depths, at_kind)
    return ReadingTable(
        np.ones(1), equations.reading_chances(scale, np.log(depths), bias, examiner.noise)[None]
    )


def _agreement(scenario: Scenario, depths: Floats, masses: Floats, at_kind: Bools) -> pd.DataFrame:
    """`at_kind` is examiners × depths: whether that site is of the examiner's weak kind."""
    scale = scenario.scale
    pairs = all_pairs(sorted(examiner.name for examiner in scenario.examiners))
    blocks = 1 + len(depths) * scale.levels * len(scenario.examiners) // BLOCK
    tallies = np.zeros((len(pairs), TALLY))
    for rows in np.array_split(np.arange(len(depths)), blocks):
        tables = {
            examiner.name: _reading_table(examiner, scale, depths[rows], kind[rows])
            for examiner, kind in zip(scenario.examiners, at_kind, strict=True)
        }
        tallies += expected_tallies(DepthDistribution(depths[rows], masses[rows]), tables, scale)
    table = [
        (*pair, index, value)
        for pair, values in zip(pairs, indices(tallies), strict=True)
        for index, value in zip(INDICES, values, strict=True)
    ]
    return pd.DataFrame(table, columns=["first", "second", "index", "truth"])
