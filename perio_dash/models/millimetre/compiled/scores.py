"""The sampler moves among standard scores, one for each unknown and then four for the team.

`priors` says how a score becomes an unknown. The effects of mouths, quadrants and visits are scaled by
what the readings roughly tell of each, so that their scores spread alike whether their sd is large or 0.
A bias is nearly in proportion to its score for STRAIGHT times as far as to its z, so that terms can trade
with each other along straight lines.
"""

import math
from typing import NamedTuple

import numpy as np

from perio_dash.arrays import Floats, Ints
from perio_dash.models.millimetre import priors as shapes
from perio_dash.models.millimetre.priors import MillimetrePriors
from perio_dash.models.millimetre.structure import Structure, Unknowns
from perio_dash.numerics.jit import kernel

LINEAR, LOG_NORMAL, HEAVY, SPREAD, POWER, LEAN, ODDS, EFFECT = range(8)
STRAIGHT = (30.0, 4.0)  # for a constant or a slope, and for a step
TEAM = ("power", "site_lean", "patient_lean", "slips")
EFFECTS = ("mouth_level", "mouth_width", "quadrant_level", "lean")


class Prior(NamedTuple):
    """For each unknown: its `form`, that form's `scale` and `extra` number, and what else it depends on.

    The `parent` is a team's score, or for an effect the unknown that is its sd.
    """

    form: Ints
    scale: Floats
    extra: Floats
    parent: Ints
    score: Ints


def _information(structure: Structure) -> dict[str, Floats]:
    """Roughly the precision that the readings give each effect."""
    codes = structure.codes
    mouth = np.bincount(structure.mouth_of_site)
    shared = np.bincount(structure.study.slots[0])[codes.site] > 1
    return {
        "mouth_level": np.minimum(0.3 * mouth, min(2 * len(mouth), 20)),
        "mouth_width": np.minimum(0.5 * mouth, 10 * len(mouth)),
        "quadrant_level": 0.4 * np.bincount(structure.strata[structure.stratum_of_site, 0]),
        "lean": 0.7 * np.bincount(structure.visit_of_reading, shared) / structure.study.unit**2,
    }


def prior_of(structure: Structure, priors: MillimetrePriors) -> Prior:
    """The team's scores come first, so that the effects' come last."""
    form, scale, extra, parent, place = (structure.blank() for _ in range(5))
    place.flat[:] = np.arange(len(place.flat))
    unit = structure.study.unit
    sinh = math.sinh(shapes.MEDIAN_Z)
    forms = {
        "shape": (LINEAR, priors.depth_shape, 0),
        "kind_level": (LINEAR, 1, 0),
        "kind_width": (LINEAR, structure.width_sds, 0),
        "spreads": (SPREAD, structure.spread_medians / sinh, 0),
        "noise": (LOG_NORMAL, priors.noise_median * unit, priors.noise_spread),
        "power": (POWER, priors.power_sd, priors.power_mean),
        "skew": (LINEAR, shapes.SKEW_SD, shapes.SKEW_MEAN),
        "site_lean": (LEAN, priors.site_lean * unit / sinh, shapes.OWN_LEAN),
        "patient_lean": (
            LEAN,
            priors.patient_lean * unit / sinh if structure.has_mouths else 0,
            shapes.OWN_LEAN,
        ),
        "slips": (ODDS, priors.slips / shapes.MEDIAN_Z**2, shapes.OWN_SLIPS),
        "bias": (
            HEAVY,
            structure.term_medians(priors) / math.sinh(shapes.BIAS_TAIL * shapes.MEDIAN_Z),
            np.where(structure.terms.shape < 2, *STRAIGHT),
        ),
        **{name: (EFFECT, 1, precision) for name, precision in _information(structure).items()},
    }
    for name, numbers in forms.items():
        for target, number in zip((form, scale, extra), numbers, strict=True):
            getattr(target, name)[:] = number
    for k, name in enumerate(TEAM):
        getattr(parent, name)[:] = k
    sds = (*place.spreads, place.patient_lean[structure.visits[:, 0]])
    for name, sd in zip(EFFECTS, sds, strict=True):
        getattr(parent, name)[:] = sd
    forms_of, parents, scores = (each.flat[:-1].astype(np.int64) for each in (form, parent, place))
    return Prior(forms_of, scale.flat[:-1], extra.flat[:-1], parents, scores + len(TEAM))


def walls_of(prior: Prior) -> Ints:
    """The scores that stay positive, since an sd or the odds of a slip grow with their size."""
    has_wall = np.isin(prior.form, [SPREAD, LEAN, ODDS])
    return np.unique(np.where(prior.form == SPREAD, prior.score, prior.parent)[has_wall])


@kernel
def _unknown(form: int, scale: float, extra: float, z: float, parent: float) -> tuple[float, float, float]:
    """An unknown, and its slopes in its own score and in its parent."""
    if form == EFFECT:
        shrink = 1.0 / math.sqrt(1.0 + parent**2 * extra)
        return z * parent * shrink, parent * shrink, z * shrink**3
    if form == LINEAR:
        return extra + scale * z, scale, 0.0
    if form == HEAVY:
        return scale * extra * math.sinh(z / extra), scale * math.cosh(z / extra), 0.0
    if form == LOG_NORMAL:
        value = scale * math.exp(extra * z)
        return value, value * extra, 0.0
    if form == POWER:
        return (
            extra + scale * parent + shapes.OWN_POWER * math.sinh(z),
            shapes.OWN_POWER * math.cosh(z),
            scale,
        )
    if form == SPREAD:
        return scale * math.sinh(z), scale * math.cosh(z), 0.0
    own = scale * math.exp(extra * z)
    if form == LEAN:
        return own * math.sinh(parent), own * math.sinh(parent) * extra, own * math.cosh(parent)
    odds = own * parent**2 + shapes.LEAST_SLIPS
    change = own / (1.0 + odds) ** 2
    return odds / (1.0 + odds), change * parent**2 * extra, change * 2.0 * parent


@kernel
def set_unknowns(prior: Prior, scores: Floats, unknowns: Unknowns, slopes: Floats) -> None:
    """Fill `unknowns`, and unknowns × 2 with the slopes of `_unknown`."""
    values = unknowns.flat
    for i in range(len(prior.form)):
        parent = values[prior.parent[i]] if prior.form[i] == EFFECT else scores[prior.parent[i]]
        values[i], slopes[i, 0], slopes[i, 1] = _unknown(
            prior.form[i], prior.scale[i], prior.extra[i], scores[prior.score[i]], parent
        )


@kernel
def _bias_prior(score: float, straight: float) -> tuple[float, float]:
    """The log density of a bias term's score, and its slope."""
    size, growth = straight * math.sinh(score / straight), math.cosh(score / straight)
    root = math.sqrt(1.0 + size**2)
    z = math.asinh(size) / shapes.BIAS_TAIL
    slope = size / (straight**2 * growth) - growth * (z / (shapes.BIAS_TAIL * root) + size / root**2)
    return math.log(growth / root) - 0.5 * z**2, slope


@kernel
def log_prior(
    prior: Prior, scores: Floats, unknowns: Unknowns, slopes: Floats, gradient: Unknowns, in_scores: Floats
) -> float:
    """Also fills `in_scores`, the log posterior's gradient, from the likelihood's `gradient`."""
    values, in_values, density = unknowns.flat, gradient.flat, 0.0
    for k in range(prior.score[0]):
        density -= 0.5 * scores[k] ** 2
        in_scores[k] = -scores[k]
    for i in range(len(prior.form) - 1, -1, -1):  # an effect comes before its sd
        z, parent = scores[prior.score[i]], prior.parent[i]
        if prior.form[i] == EFFECT:
            variance = 1.0 + values[parent] ** 2 * prior.extra[i]
            own, slope = -0.5 * (z**2 / variance + math.log(variance)), -z / variance
            in_values[parent] += in_values[i] * slopes[i, 1]
            in_values[parent] += (z**2 / variance - 1.0) * values[parent] * prior.extra[i] / variance
        else:
            own, slope = _bias_prior(z, prior.extra[i]) if prior.form[i] == HEAVY else (-0.5 * z**2, -z)
            in_scores[parent] += in_values[i] * slopes[i, 1]
        density += own
        in_scores[prior.score[i]] = in_values[i] * slopes[i, 0] + slope
    return density
