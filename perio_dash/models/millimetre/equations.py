"""Model 5, stated once. Each part comes as a distribution, and `replicates` draws from them.

    true depth θ    log density = s(θ) − t²/4 + level × t + width × t²,  t = log((θ + 1) / 3.5) / 0.35
                    level = mouth's + quadrant's + kind's;  width = mouth's + kind's
    what is seen    m + lean with this patient + sd × z / (1 − k z / 2),  m = θ + bias_E(θ, site)
                    sd = σ_E exp(p_E (asinh m − asinh 3)): constant when p is 0, and nearly ∝ m when it is 1
                    k ≈ skew × σ_E / 3: symmetrical when the team's skew is 0, and nearly log-normal at 1
                    z ~ N(0, 1), of which repeats of a site share a part: the lean by site
    what is read    that, rounded; or, at the examiner's rate of slips, any plausible number

Those numbers are depth's; `landmarks` has them for recession and attachment.

`compiled` is the twin that the sampler uses. The unknowns may have any leading axes, which results keep.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array
from scipy.special import ndtr, softmax

from perio_dash.arrays import Bools, Floats, Ints
from perio_dash.models.millimetre.structure import LEAST_STRETCH, MOST_SKEW, USUAL_DEPTH, Structure, Unknowns


class Sight(NamedTuple):
    """How an examiner sees some true depths. The fields broadcast against each other.

    `mean` is m, and `skew` is k. `ratio` is the sd of the part of z that repeats share over that of the rest.
    """

    mean: Floats
    sd: Floats
    skew: Floats
    ratio: Floats
    slips: Floats

    @property
    def unshared(self) -> Floats:
        """The part of the sd that a repeat does not share."""
        return np.asarray(self.sd / np.hypot(1, self.ratio))

    def single(self) -> "Sight":
        """For one reading, which shares nothing."""
        return self._replace(ratio=0 * self.ratio)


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


def sight(structure: Structure, unknowns: Unknowns, e: int, depths: Floats, weak: Floats | Bools) -> Sight:
    """How examiner e sees these true depths, but for their lean with the patient."""
    unit, noise = structure.study.unit, unknowns.noise[..., e, None]
    mean = depths + bias(structure, unknowns, e, depths, weak)
    growth = np.arcsinh((mean + structure.lift) / unit) - np.arcsinh(USUAL_DEPTH)
    sd = noise * np.exp(unknowns.power[..., e, None] * structure.landmarks.growth * growth)
    sd = sd * structure.ripple(depths)
    skew = unknowns.skew * noise / (USUAL_DEPTH * unit)
    skew = skew / np.hypot(1, skew / MOST_SKEW)
    return Sight(mean, sd, skew, unknowns.site_lean[..., e, None] / noise, unknowns.slips[..., e, None])


def sight_of_new_patients(
    structure: Structure, unknowns: Unknowns, e: int, depths: Floats, weak: Floats | Bools
) -> Sight:
    """With the lean by patient taken into the scatter, keeping the variance and the third cumulant."""
    own = sight(structure, unknowns, e, depths, weak)
    sd, unshared = np.hypot(own.sd, unknowns.patient_lean[..., e, None]), own.unshared
    return Sight(
        own.mean, sd, own.skew * (own.sd / sd) ** 3, np.sqrt(abs((sd / unshared) ** 2 - 1)), own.slips
    )


def curve_sights(structure: Structure, unknowns: Unknowns) -> Sight:
    """With the structure's curves × nodes as the last axes."""
    nodes = structure.nodes
    sights = [
        np.broadcast_arrays(*sight(structure, unknowns, e, nodes, np.tile(weak, (len(nodes), 1))))
        for e, *weak in structure.curves[0]
    ]
    return Sight(*(np.stack(field, axis=-2) for field in zip(*sights, strict=True)))


def chance_below(edge: Floats | float, sight: Sight, point: Floats | float) -> Floats:
    """Of seeing less than the edge, when the lean by site is `point` of its standard deviations."""
    distance = (np.clip(edge, -1e100, 1e100) - sight.mean) / sight.sd
    z = distance / np.maximum(1 + sight.skew * distance / 2, LEAST_STRETCH)
    return np.where(
        np.isinf(edge), np.greater(edge, 0), ndtr(z * np.hypot(1, sight.ratio) - sight.ratio * point)
    )


def reading_chances(structure: Structure, sight: Sight, point: float | None = None) -> Floats:
    """The chance of each level, along a new last axis: given the lean by site, or else whatever it is."""
    own = Sight(*(field[..., None] for field in (sight.single() if point is None else sight)))
    seen = np.diff(chance_below(structure.study.scale.edges(), own, point or 0.0))
    return np.asarray(seen + own.slips * (structure.slip_chances - seen))
