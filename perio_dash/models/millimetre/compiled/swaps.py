"""A move that lets one term of a trainee's bias stand in for another.

A few sites cannot tell a slope from a step, or one step from the next. The posterior then has a peak for
each, between which a path seldom passes; and in a large team some trainee always has such peaks.
"""

import math
from typing import NamedTuple

import numpy as np

from perio_dash.arrays import Floats, Ints
from perio_dash.models.millimetre.compiled.scores import Prior
from perio_dash.models.millimetre.structure import Structure

LEAST_EFFECT = 0.15  # in the study's units: the sd over their sites of a term that is worth a swap
LEAST_SPREAD = 0.1
STRETCH = 0.25


class Swap(NamedTuple):
    """One trainee's terms, the constant first: their scores' places, how those become millimetres, and the
    mean and sd of their shapes over the trainee's sites."""

    places: Ints
    scale: Floats
    straight: Floats
    mean: Floats
    spread: Floats
    least: float

    def _leading(self, terms: Floats) -> int:
        """The term that varies most, or 0 if none varies enough."""
        effects = abs(terms) * self.spread
        effects[0] = self.least
        return int(effects.argmax())

    def propose(self, scores: Floats, rng: np.random.Generator) -> tuple[Floats, float] | None:
        """New scores, and the log of the factor on the odds of taking them. The same move leads back."""
        before = scores[self.places] / self.straight
        terms = self.scale * np.sinh(before)
        if not (one := self._leading(terms)):
            return None
        other = 1 + (one + int(rng.integers(len(terms) - 2))) % (len(terms) - 1)
        rate = self.spread[one] / self.spread[other] * math.exp(STRETCH * rng.standard_normal())
        swapped = terms.copy()
        swapped[one], swapped[other] = terms[other] / rate, terms[one] * rate
        swapped[0] += (terms - swapped) @ self.mean
        if self._leading(swapped) != other:
            return None
        after, moved = np.arcsinh(swapped / self.scale), scores.copy()
        moved[self.places] = after * self.straight
        return moved, float(np.log(np.cosh(before) / np.cosh(after)).sum())


def swaps_of(structure: Structure, prior: Prior) -> list[Swap]:
    """One for each trainee."""
    study, (site, examiner, level, _), terms = structure.study, structure.codes, structure.terms
    depths = np.bincount(site, study.scale.middle(level)) / np.bincount(site)
    place = structure.view(np.arange(len(prior.form) + 1.0)).bias.astype(np.int64)
    found = []
    for e in np.unique(terms.examiner):
        own = (terms.examiner == e) & (terms.weak < 0)
        shapes, at = structure.bias_shapes(depths[site[examiner == e]])[terms.shape[own]], place[own]
        spread, straight = np.maximum(shapes.std(axis=1), LEAST_SPREAD), prior.extra[at]
        sizes = prior.scale[at] * straight, straight, shapes.mean(axis=1), spread
        found += [Swap(prior.score[at], *sizes, LEAST_EFFECT * study.unit)] if own.sum() > 2 else []
    return found
