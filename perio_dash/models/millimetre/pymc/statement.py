"""Model 5 stated in PyMC, with true depth summed out. The scores z are the free variables."""

from typing import Any

import numpy as np
import pymc as pm
import pytensor.tensor as pt

from perio_dash.models.millimetre import priors as shapes
from perio_dash.models.millimetre.priors import MillimetrePriors
from perio_dash.models.millimetre.structure import (
    DIMENSIONS,
    LEAST_STRETCH,
    MOST_SKEW,
    USUAL_DEPTH,
    Structure,
    distinct,
)

FAR = 1e6


def _unknowns(structure: Structure, priors: MillimetrePriors) -> dict[str, Any]:
    """Each unknown by name. An sd keeps its sign here, since nothing depends on that."""
    unit, sinh = structure.study.unit, np.sinh(shapes.MEDIAN_Z)
    z = {
        name: pm.Normal(f"{name}_z", dims=axis)
        for name, axis in DIMENSIONS.items()
        if name != "log_likelihood"
    }
    team = {name: pm.Normal(f"{name}_team_z") for name in ("power", "site_lean", "patient_lean", "slips")}

    def lean(name: str, median: float) -> Any:
        return median * unit / sinh * pt.sinh(team[name]) * pt.exp(shapes.OWN_LEAN * z[name])

    odds = priors.slips * (team["slips"] / shapes.MEDIAN_Z) ** 2 * pt.exp(shapes.OWN_SLIPS * z["slips"])
    odds += shapes.LEAST_SLIPS
    spreads = structure.spread_medians / sinh * pt.sinh(z["spreads"])
    patient_lean = lean("patient_lean", priors.patient_lean if structure.has_mouths else 0.0)
    bias_scales = structure.term_medians(priors) / np.sinh(shapes.BIAS_TAIL * shapes.MEDIAN_Z)
    return {
        "shape": priors.depth_shape * z["shape"],
        "kind_level": z["kind_level"],
        "kind_width": structure.width_sds * z["kind_width"],
        "spreads": spreads,
        "noise": priors.noise_median * unit * pt.exp(priors.noise_spread * z["noise"]),
        "power": priors.power_mean + priors.power_sd * team["power"] + shapes.OWN_POWER * pt.sinh(z["power"]),
        "skew": shapes.SKEW_MEAN + shapes.SKEW_SD * z["skew"],
        "site_lean": lean("site_lean", priors.site_lean),
        "patient_lean": patient_lean,
        "slips": odds / (1 + odds),
        "bias": bias_scales * pt.sinh(shapes.BIAS_TAIL * z["bias"]),
        "mouth_level": spreads[0] * z["mouth_level"],
        "mouth_width": spreads[1] * z["mouth_width"],
        "quadrant_level": spreads[2] * z["quadrant_level"],
        "lean": patient_lean[structure.visits[:, 0]] * z["lean"],
    }


def _log_masses(structure: Structure, unknowns: dict[str, Any]) -> Any:
    """Strata × nodes."""
    quadrant, kind = structure.strata.T
    mouth, t = structure.mouth_of_quadrant[quadrant], structure.score
    level = unknowns["mouth_level"][mouth] + unknowns["quadrant_level"][quadrant]
    level += (structure.traits[kind] * unknowns["kind_level"]).sum(axis=1)
    width = unknowns["mouth_width"][mouth] + (structure.traits[kind] * unknowns["kind_width"]).sum(axis=1)
    common = (structure.ramps.T * unknowns["shape"]).sum(axis=1) + np.log(np.diff(structure.cell_edges))
    return pt.special.log_softmax(common + level[:, None] * t + (width[:, None] - 0.25) * t**2, axis=1)


def _log_chances(structure: Structure, unknowns: dict[str, Any], records: Any, repeats: bool) -> Any:
    """Records × points of the lean × nodes. A record is a curve, a visit and a level."""
    nodes, terms, circle = structure.nodes, structure.terms, structure.circle_of_visit
    curves = structure.curves[0]
    applies = np.column_stack([curves[:, 1:], np.ones(len(curves))])[:, terms.weak]
    design = (applies * (curves[:, [0]] == terms.examiner))[..., None] * structure.bias_shapes(nodes)[
        terms.shape
    ]
    bias = (design * unknowns["bias"][:, None]).sum(axis=1)
    of_circles = pt.zeros(circle.max() + 1)[circle].inc(unknowns["lean"]) / np.bincount(circle)
    lean = unknowns["lean"] - of_circles[circle]

    curve, visit, level = records.T
    e = curves[curve, 0]
    unit, whose = structure.study.unit, curves[:, 0]
    growth = pt.arcsinh((nodes + bias + structure.lift) / unit) - np.arcsinh(USUAL_DEPTH)
    power = unknowns["power"][whose][:, None] * structure.landmarks.growth
    sd = (unknowns["noise"][whose][:, None] * structure.ripple(nodes) * pt.exp(power * growth))[curve]
    skew = unknowns["skew"][0] * unknowns["noise"] / (USUAL_DEPTH * unit)
    skew = (skew / pt.sqrt(1 + (skew / MOST_SKEW) ** 2))[e][:, None]
    ratio = (unknowns["site_lean"] / unknowns["noise"])[e][:, None, None]

    def twice_below(edge: Any) -> Any:
        distance = (edge[:, None] - nodes - bias[curve] - lean[visit][:, None]) / sd
        z = (distance / pt.maximum(1 + skew * distance / 2, LEAST_STRETCH))[:, None]
        if repeats:
            z = z * pt.sqrt(1 + ratio**2) - ratio * structure.lean_points[0][:, None]
        return pt.erf(z / np.sqrt(2))

    edges = np.clip(structure.study.scale.edges(), -FAR * unit, FAR * unit)
    low, high = twice_below(edges[level]), twice_below(edges[level + 1])
    slips = unknowns["slips"][e][:, None, None]
    return pt.log((1 - slips) * (high - low) / 2 + slips * structure.slip_chances[level][:, None, None])


def log_likelihood(structure: Structure, unknowns: dict[str, Any]) -> Any:
    """Summed over the sites."""
    codes, slot = structure.codes, structure.slot_of_reading
    joint = _log_masses(structure, unknowns)[structure.stratum_of_site]
    is_repeat = np.bincount(slot)[slot] > 1
    for repeats in np.unique(is_repeat).tolist():
        rows = is_repeat == repeats
        records, record = distinct(
            structure.curves[1][rows], structure.visit_of_reading[rows], codes.level[rows]
        )
        chances = _log_chances(structure, unknowns, records, repeats)[record]
        if repeats:
            _, first, own = np.unique(slot[rows], return_index=True, return_inverse=True)
            weights = structure.lean_points[1]
            by_point = pt.zeros((len(first), len(weights), len(structure.nodes)))[own].inc(chances)
            by_slot = pt.logsumexp(by_point + np.log(weights)[:, None], axis=1)
            joint = joint[codes.site[rows][first]].inc(by_slot)
        else:
            joint = joint[codes.site[rows]].inc(chances[:, 0])
    return pt.logsumexp(joint, axis=1).sum()


def build(structure: Structure, priors: MillimetrePriors) -> Any:
    """The model."""
    coords = {axis: list(range(size)) for axis, size in structure.sizes.items()}
    with pm.Model(coords={**coords, "examiner": structure.examiners}) as model:
        unknowns = _unknowns(structure, priors)
        for name, value in unknowns.items():
            is_sd = name in ("spreads", "site_lean", "patient_lean")
            pm.Deterministic(name, abs(value) if is_sd else value, dims=DIMENSIONS[name])
        fit = log_likelihood(structure, unknowns)
        pm.Deterministic("log_lik", fit)
        pm.Potential("readings", fit)
    return model
