"""The exact long-run agreement of simulated examiners, by quadrature."""

from dataclasses import replace

import numpy as np
import pandas as pd

from perio_dash.agreement.expected import (
    DepthDistribution,
    ReadingTable,
    expected_tallies,
    true_depth_chances,
)
from perio_dash.agreement.indices import INDICES, TALLY, indices
from perio_dash.agreement.pairs import all_pairs
from perio_dash.arrays import Bools, Floats
from perio_dash.models.lognormal import equations
from perio_dash.simulation.examiners import reading_table
from perio_dash.simulation.mouths import places_given_depth
from perio_dash.simulation.typodont import as_known, possible_sites
from perio_dash.study.measures import DEPTH
from perio_dash.study.mixes import DAY, shares_by_depth
from perio_dash.study.scenario import CLASS, Scenario
from perio_dash.study.study import Study
from perio_dash.study.teeth import full_mouth, locate

NODES_A_PANEL = 6
BLOCK = 200_000  # numbers in the largest array at one time, for each class of lean


def true_agreement(scenario: Scenario) -> pd.DataFrame:
    """The exact agreement of a scenario's examiners over endlessly many sites.

    Parameters
    ----------
    scenario
        The patients and examiners. Their number of subjects plays no part, nor any measure but depth.

    Returns
    -------
    DataFrame
        Columns `first`, `second`, `index` and `truth`: a row for each pair and each of kappa_w, exact
        and within_1, the last two in percent. `second` is empty for true depth. A class has no
        pairs of two students.

    Examples
    --------
    >>> import perio_dash as pdash
    >>> truth = pdash.true_agreement(pdash.Scenario()).set_index(["first", "second", "index"])["truth"]
    >>> print(f"{truth['B', 'S', 'kappa_w']:.3f}")
    0.498
    """
    if scenario.design == CLASS:
        sites = locate(possible_sites(), "fdi")
        return _on_sites(scenario, sites, as_known(sites["true_depth"].to_numpy(), scenario.scale))
    depths, masses = _depth_nodes(scenario)
    mouth = locate(full_mouth(), "fdi")
    at_kind = np.array([examiner.site_kind.matches(mouth) for examiner in scenario.examiners])
    kinds, kind_of_place = np.unique(at_kind, axis=1, return_inverse=True)
    if scenario.mix is None:
        places = np.full((len(depths), len(mouth)), 1 / len(mouth))
    else:
        places = places_given_depth(scenario.mix, depths)
    by_kind = np.eye(kinds.shape[1])[:, kind_of_place] @ places.T * masses
    return _agreement(
        scenario, np.tile(depths, kinds.shape[1]), by_kind.ravel(), np.repeat(kinds, len(depths), axis=1)
    )


def truth_sites(study: Study, mix: str | None) -> str | None:
    """The mix that `study_truth` is on; None for the scenario's patients."""
    on_the_day = study.truth is not None and (study.truth.from_mouths or study.truth.scenario.design == CLASS)
    return DAY if mix is None and on_the_day else mix


def study_truth(study: Study, mix: str | None = None) -> pd.DataFrame | None:
    """The true agreement behind a simulated study, on a mix of depths.

    Without one it is on the scenario's patients, or on the day's own sites when mouths were borrowed or
    are typodonts. It is known only for depth, and for a class only on its own sites.
    """
    depth = study.true_depths()
    if study.truth is None or depth is None or study.measure != DEPTH:
        return None
    scenario, mix = study.truth.scenario, truth_sites(study, mix)
    if mix == DAY:
        return _on_sites(scenario, study.sites, depth)
    if scenario.design == CLASS:
        return None
    return true_agreement(scenario if mix is None else replace(scenario, mix=mix))


def holding(table: pd.DataFrame) -> pd.DataFrame:
    """The rows whose interval holds the `truth`, but for rounding error at 100%."""
    return table[table["truth"].between(table["lower"] - 1e-6, table["upper"] + 1e-6)]


def _on_sites(scenario: Scenario, located: pd.DataFrame, depths: Floats) -> pd.DataFrame:
    at_kind = np.array([examiner.site_kind.matches(located) for examiner in scenario.examiners])
    if scenario.design == CLASS:
        return _against_key(scenario, depths, at_kind)
    return _agreement(scenario, depths, np.ones(len(depths)), at_kind)


def _against_key(scenario: Scenario, depths: Floats, at_kind: Bools) -> pd.DataFrame:
    """Each student in turn with the key, which reads true depth."""
    scale, key = scenario.scale, scenario.standard
    sites = DepthDistribution(depths, np.ones(len(depths)))
    exact = ReadingTable(np.ones(1), true_depth_chances(depths, scale)[None])
    tallies: dict[tuple[str, str], Floats] = {}
    for examiner, kind in zip(scenario.examiners, at_kind, strict=True):
        if examiner.name != key:
            tables = {key: exact, examiner.name: reading_table(examiner, scale, depths, kind)}
            tallies |= zip(all_pairs(sorted(tables)), expected_tallies(sites, tables, scale), strict=True)
    return _table(list(tallies), np.array(list(tallies.values())))


def _panels(breaks: Floats, low: float, high: float) -> tuple[Floats, Floats]:
    """Gauss–Legendre nodes and weights between these breaks."""
    breaks = np.unique(np.clip(np.r_[low, breaks, high], low, high))
    x, w = np.polynomial.legendre.leggauss(NODES_A_PANEL)
    half = np.diff(breaks)[:, None] / 2
    return (breaks[:-1, None] + half * (x + 1)).ravel(), (half * w).ravel()


def _depth_nodes(scenario: Scenario) -> DepthDistribution:
    """On panels that break wherever the integrand jumps or bends."""
    bends = [e.deep_from + ramp for e in scenario.examiners for ramp in (0, e.deep_ramp)]
    if scenario.mix is not None:
        shares = np.array(shares_by_depth(scenario.mix))
        width = max(min(1.0, *(2 * max(e.noise, e.noise_mm) for e in scenario.examiners)), 0.02)
        breaks = np.r_[
            np.arange(len(shares)), np.arange(0, len(shares), width), scenario.scale.edges(), bends
        ]
        depths, weights = _panels(breaks, 0, len(shares))
        return DepthDistribution(depths, weights * shares[depths.astype(int)])
    spread = float(equations.total_spread(scenario.sigma_b, scenario.sigma_eps))
    low, high = scenario.mu - 7 * spread, scenario.mu + 7 * spread
    deep = np.exp(scenario.mu + 2 * spread)
    width = min(spread, *(max(e.noise, e.noise_mm / deep, 0.001) for e in scenario.examiners))
    nodes, weights = _panels(
        np.r_[np.arange(low, high, width), scenario.scale.log_edges(), np.log(bends)], low, high
    )
    return DepthDistribution(np.exp(nodes), equations.depth_masses(nodes, weights, scenario.mu, spread))


def _agreement(scenario: Scenario, depths: Floats, masses: Floats, at_kind: Bools) -> pd.DataFrame:
    """`at_kind` is examiners × depths: whether that site is of the examiner's weak kind."""
    scale = scenario.scale
    pairs = all_pairs(sorted(examiner.name for examiner in scenario.examiners))
    blocks = 1 + len(depths) * scale.levels * len(scenario.examiners) // BLOCK
    tallies = np.zeros((len(pairs), TALLY))
    for rows in np.array_split(np.arange(len(depths)), blocks):
        tables = {
            examiner.name: reading_table(examiner, scale, depths[rows], kind[rows])
            for examiner, kind in zip(scenario.examiners, at_kind, strict=True)
        }
        tallies += expected_tallies(DepthDistribution(depths[rows], masses[rows]), tables, scale)
    return _table(pairs, tallies)


def _table(pairs: list[tuple[str, str]], tallies: Floats) -> pd.DataFrame:
    table = [
        (*pair, index, value)
        for pair, values in zip(pairs, indices(tallies), strict=True)
        for index, value in zip(INDICES, values, strict=True)
    ]
    return pd.DataFrame(table, columns=["first", "second", "index", "truth"])
