"""Data sets drawn from Model 5, with the study's own design."""

import numpy as np
from numpy.random import Generator

from perio_dash.arrays import Floats, Ints
from perio_dash.models.millimetre import equations
from perio_dash.models.millimetre.structure import Structure, Unknowns


def with_new_mouths(structure: Structure, unknowns: Unknowns, rng: Generator) -> Unknowns:
    """The draws, with other patients from the same population, and other leans with them."""
    new = structure.view(unknowns.flat.copy())
    effects = [new.mouth_level, new.mouth_width, new.quadrant_level]
    for k, effect in enumerate(effects):
        effect[:] = new.spreads[:, [k]] * rng.standard_normal(effect.shape)
    new.lean[:] = new.patient_lean[:, structure.visits[:, 0]] * rng.standard_normal(new.lean.shape)
    return new


def _draw_nodes(structure: Structure, unknowns: Unknowns, rng: Generator) -> Ints:
    """Draws × sites. One search serves all strata, since each one's running shares start from the last's."""
    masses = equations.depth_masses(structure, unknowns)
    draws, strata, nodes = masses.shape
    row = strata * np.arange(draws)[:, None] + structure.stratum_of_site
    found = np.searchsorted(np.cumsum(masses), row + rng.random(row.shape))
    return np.asarray(np.clip(found - nodes * row, 0, nodes - 1))


def replicate(structure: Structure, unknowns: Unknowns, rng: Generator) -> tuple[Ints, Floats]:
    """For each draw: the level of each of the structure's readings, and each site's true depth."""
    codes, scale, nodes = structure.codes, structure.study.scale, structure.nodes
    draws = np.arange(len(unknowns.flat))[:, None]
    node = _draw_nodes(structure, unknowns, rng)
    at_reading = node[:, codes.site]

    sight = equations.curve_sights(structure, unknowns)
    curve, slot = structure.curves[1], structure.slot_of_reading
    place = (draws * sight.mean.shape[1] + curve) * len(nodes) + at_reading
    skew, ratio = sight.skew[:, curve, 0], sight.ratio[:, curve, 0]
    z = ratio * rng.standard_normal((len(draws), slot[-1] + 1))[:, slot] + rng.standard_normal(place.shape)
    z /= np.sqrt(1 + ratio**2)
    seen = sight.mean.take(place) + sight.sd.take(place) * z / np.maximum(1 - skew * z / 2, 1e-6)
    seen += equations.leans(structure, unknowns.lean)[:, structure.visit_of_reading]

    levels = scale.record(seen)
    slipped = rng.random(levels.shape) < unknowns.slips[:, codes.examiner]
    levels[slipped] = rng.choice(scale.levels, int(slipped.sum()), p=structure.slip_chances)
    return levels, nodes[node]
