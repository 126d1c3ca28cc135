"""Long-run agreement under Model 5, many draws at a time. It averages over both leans."""

from typing import NamedTuple

import numpy as np

from perio_dash.agreement.expected import (
    ReadingTable,
    independent_tallies,
    repeat_tallies,
    true_depth_chances,
)
from perio_dash.agreement.pairs import TRUE_DEPTH
from perio_dash.arrays import Bools, Floats
from perio_dash.models.millimetre import equations
from perio_dash.models.millimetre.compiled.levels import reading_chances
from perio_dash.models.millimetre.structure import Structure, Unknowns, normal_points
from perio_dash.progress import Progress

NUMBERS_A_BATCH = 100_000
REPEAT_POINTS = 5  # a lean that both readings share moves their agreement little


class Sites(NamedTuple):
    """Sites of a population: each one's true depth and weak kinds, and draws × their shares."""

    depths: Floats
    weak: Bools
    masses: Floats


def _batch_tallies(
    structure: Structure, unknowns: Unknowns, sites: Sites, pairs: list[tuple[str, str]]
) -> Floats:
    study = structure.study
    points, weights = normal_points(REPEAT_POINTS)
    chances = {TRUE_DEPTH: true_depth_chances(sites.depths, study.scale)}
    repeats = {}
    for e, name in enumerate(structure.examiners):
        sight = equations.sight_of_new_patients(structure, unknowns, e, sites.depths, sites.weak)
        chances[name] = reading_chances(structure, sight)
        given_lean = np.array([reading_chances(structure, sight, point) for point in points.tolist()])
        repeats[name] = repeat_tallies(ReadingTable(weights, given_lean), study.scale.reach)
    tallies = []
    for first, second in pairs:
        if first == second:
            by_depth = repeats[first]
        else:
            by_depth = independent_tallies(chances[first], chances[second], study.scale.reach)
        tallies.append((sites.masses[:, None] @ by_depth)[:, 0])
    return np.stack(tallies, axis=1)


def long_run_tallies(
    structure: Structure, unknowns: Unknowns, sites: Sites, pairs: list[tuple[str, str]], progress: Progress
) -> Floats:
    """Draws × pairs × tally."""
    draws = np.arange(len(unknowns.flat))
    batches = min(len(draws), 1 + sites.masses.size * structure.study.scale.levels // NUMBERS_A_BATCH)
    parts: list[Floats] = []
    for batch in np.array_split(draws, batches):
        progress(len(parts) / batches, "Working out long-run agreement")
        own = sites._replace(masses=sites.masses[batch])
        parts.append(_batch_tallies(structure, structure.view(unknowns.flat[batch]), own, pairs))
    return np.concatenate(parts)
