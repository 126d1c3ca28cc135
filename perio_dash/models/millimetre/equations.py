"""Model 5, stated once. Each part comes as a distribution, and `replicates` draws from them.

    true depth θ    log density = s(θ) − t²/4 + level × t + width × t²,  t = log((θ + 1) / 3.5) / 0.35
                    level = mouth's + quadrant's + kind's;  width = mouth's + kind's
    what is seen    θ + bias_E(θ, site) + lean with this patient + lean at this site + noise
                    the last two are normal, with sds ω_E and σ_E times ((θ + 0.5) / 3.5)^p_E
    what is read    that, rounded; or, at the examiner's rate of slips, any plausible number

`compiled` is the twin that the sampler uses. The unknowns may have any leading axes, which results keep.
"""

import numpy as np
from scipy.sparse import coo_array
from scipy.special import ndtr, softmax

from perio_dash.arrays import Bools, Floats, Ints
from perio_dash.models.millimetre.structure import Structure, Unknowns


def depth_masses(structure: Structure, unknowns: Unknowns, strata: Ints | slice = slice(None)) -> Floats:
    """Strata × nodes: the share of a stratum's sites at each true depth."""
    quadrant, kind = structure.strata[strata].T
    mouth, traits, t = structure.mouth_of_quadrant[quadrant], structure.traits[kind].T, structure.score
    level = (
        unknowns.mouth_level[..., mouth]
        + unknowns.quadrant_level[..., quadrant]
        + unknowns.kind_level @ traits
    )
    width = unknowns.mouth_width[..., mouth] + unknowns.kind_width @ traits
    common = unknowns.shape @ structure.ramps - t**2 / 4 + np.log(np.diff(structure.cell_edges))
    return np.asarray(softmax(common[..., None, :] + level[..., None] * t + width[..., None] * t**2, axis=-1))


def bias(structure: Structure, unknowns: Unknowns, e: int, depths: Floats, weak: Floats | Bools) -> Floats:
    """Examiner e's bias at these true depths. `weak` is depths × weak kinds: how far each applies."""
    terms = structure.terms
    own = terms.examiner == e
    applies = np.column_stack([weak, np.ones(len(depths))])[:, terms.weak[own]].T
    return np.asarray(unknowns.bias[..., own] @ (structure.bias_shapes(depths)[terms.shape[own]] * applies))


def leans(structure: Structure, drawn: Floats) -> Floats:
    """Each visit's lean as the readings show it: what was `drawn`, less the mean of its circle."""
    circle = structure.circle_of_visit
    members = coo_array((np.ones(len(circle)), (np.arange(len(circle)), circle))).tocsr()
    return np.asarray(drawn - (np.asarray(drawn @ members) / np.bincount(circle))[..., circle])


def growth(structure: Structure, unknowns: Unknowns, e: int, depths: Floats) -> Floats:
    """Examiner e's noise and lean by site at these true depths, as multiples of those at 3 mm."""
    return np.asarray(np.exp(unknowns.power[..., e, None] * structure.log_growth(depths)))


def scatter(structure: Structure, unknowns: Unknowns, e: int, depths: Floats) -> tuple[Floats, Floats]:
    """The sd of examiner e's noise at these true depths, and that of their two leans together."""
    grown = growth(structure, unknowns, e, depths)
    leans = np.hypot(unknowns.site_lean[..., e, None] * grown, unknowns.patient_lean[..., e, None])
    return unknowns.noise[..., e, None] * grown, leans


def curves(structure: Structure, unknowns: Unknowns) -> tuple[Floats, Floats]:
    """The structure's curves × nodes: what is seen on average, and the `growth` of the scatter about it."""
    nodes, rows = structure.nodes, structure.curves[0]
    seen = [nodes + bias(structure, unknowns, e, nodes, np.tile(weak, (len(nodes), 1))) for e, *weak in rows]
    return np.stack(seen, axis=-2), np.stack(
        [growth(structure, unknowns, e, nodes) for e, *_ in rows], axis=-2
    )


def reading_chances(structure: Structure, mean: Floats, sd: Floats, slips: Floats) -> Floats:
    """The chance of each level, along a new last axis. The arguments broadcast against each other."""
    seen = np.diff(ndtr((structure.study.scale.edges() - mean[..., None]) / sd[..., None]))
    return np.asarray(seen + slips[..., None] * (structure.slip_chances - seen))
