"""What Model 5 says of each site and reading: its true depth, its part in DIC₃, and whether it is a slip."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.special import softmax

from perio_dash.arrays import SMALLEST, Floats, Ints, safe_log
from perio_dash.models.millimetre import equations
from perio_dash.models.millimetre.structure import Structure, Unknowns, distinct, normal_points
from perio_dash.progress import Progress

LEAN_POINTS = 5


class OwnSites(NamedTuple):
    """As in `scores.SiteFit`, where ϑ has each site's depth and leans; and each reading's chance of being a
    slip. Readings are in the structure's order."""

    conditional: Floats
    reading_density: Floats
    median_depth: Floats
    slipped: Floats


def _counts(rows: Ints, columns: Ints) -> csr_array:
    return csr_array((np.ones(len(rows)), (rows, columns)))


def _chances(
    structure: Structure, unknowns: Unknowns, records: Ints, points: Floats
) -> tuple[Floats, Floats]:
    """For records of a curve, a visit and a level: their chance by lean and node, and that of a slip."""
    edges = structure.study.scale.edges()
    curve, visit, level = records.T
    e = structure.curves[0][curve, 0]
    sight = equations.Sight(*(field[curve, None] for field in equations.curve_sights(structure, unknowns)))
    lean = equations.leans(structure, unknowns.lean)[visit]
    low, high = (
        equations.chance_below((edges[level + side] - lean)[:, None, None], sight, points[:, None])
        for side in (0, 1)
    )
    slipped = unknowns.slips[e] * structure.slip_chances[level]
    return (1 - unknowns.slips[e, None, None]) * (high - low) + slipped[:, None, None], slipped


def own_sites(structure: Structure, unknowns: Unknowns, progress: Progress) -> OwnSites:
    """Averaged over these draws. Sums over depth and lean are exact, so few draws are needed."""
    codes, slot = structure.codes, structure.slot_of_reading
    points, weights = normal_points(max(LEAN_POINTS, len(structure.lean_points[0])))
    records, record = distinct(structure.curves[1], structure.visit_of_reading, codes.level)
    in_slot = np.split(record, codes.slot_starts()[1:])
    patterns: dict[tuple[int, ...], int] = {}
    pattern_of_slot = np.array([patterns.setdefault(tuple(own.tolist()), len(patterns)) for own in in_slot])
    parts, part = distinct(pattern_of_slot[slot], record)  # each record of each pattern
    records_of_pattern = _counts(
        np.repeat(np.arange(len(patterns)), list(map(len, patterns))), np.concatenate(list(patterns))
    )
    patterns_of_site = _counts(codes.site[codes.slot_starts()], pattern_of_slot)

    draws = len(unknowns.flat)
    conditional, depth = np.zeros(draws), np.zeros((codes.site[-1] + 1, len(structure.nodes)))
    density, slipped = np.zeros((2, len(slot)))
    for draw, flat in enumerate(unknowns.flat):
        progress(draw / draws, "Working out each site's depth")
        own = structure.view(flat)
        chance, by_slip = _chances(structure, own, records, points)
        log_chance = safe_log(chance)
        together = (records_of_pattern @ log_chance.reshape(len(records), -1)).reshape(-1, *chance.shape[1:])
        lean = weights[:, None] * np.exp(together)
        of_pattern = lean.sum(axis=1) + SMALLEST
        lean /= of_pattern[:, None]
        log_masses = safe_log(equations.depth_masses(structure, own))[structure.stratum_of_site]
        given_readings = softmax(log_masses + patterns_of_site @ np.log(of_pattern), axis=1)

        depth += given_readings / draws
        conditional[draw] = np.sum((patterns_of_site.T @ given_readings) * (lean * together).sum(axis=1))
        of_readings, of_parts = given_readings[codes.site], chance[parts[:, 1]]
        for total, values in ((density, of_parts), (slipped, by_slip[parts[:, 1], None, None] / of_parts)):
            by_node = np.einsum("pcj,pcj->pj", lean[parts[:, 0]], values)
            total += np.einsum("rj,rj->r", of_readings, by_node[part]) / draws
    below = np.cumsum(depth, axis=1) - depth / 2
    median = np.array([np.interp(0.5, shares, structure.nodes) for shares in below])
    return OwnSites(conditional, density, median, slipped)
