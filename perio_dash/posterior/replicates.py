"""Data sets drawn from the posterior predictive distribution.

A set has the study's design and new true depths. Each site keeps the class that the posterior draw
gives it: classes drawn afresh would include empty ones, whose bias is only the diffuse prior.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from perio_dash.arrays import Floats, Ints
from perio_dash.model.cells import Slots
from perio_dash.model.jit import entry, kernel
from perio_dash.model.structure import Parameters
from perio_dash.model.vector_math import copy
from perio_dash.posterior.frame import Frame


class Layout(NamedTuple):
    """The design. With `new_mouths`, subjects' and teeth's means are new too."""

    slots: Slots
    group_of_site: Ints
    subject_of_group: Ints
    log_steps: Floats
    new_mouths: bool


@kernel
def _draw_mouths(layout: Layout, at: Parameters, rng: Generator) -> None:
    for s in range(len(at.subject_mean)):
        at.subject_mean[s] = at.mu[0] + at.sigma_b[0] * rng.standard_normal()
    for i in range(len(at.group_mean)):
        at.group_mean[i] = (
            at.subject_mean[layout.subject_of_group[i]] + at.sigma_tooth[0] * rng.standard_normal()
        )


@entry
def _fill_sets(
    layout: Layout, draws: Floats, labels: Ints, which: Ints, at: Parameters, rng: Generator, out: Floats
) -> None:
    slots, readings = layout.slots, len(layout.slots.row_of_reading)
    for n in range(len(which)):
        copy(draws[which[n]], at.flat)
        if layout.new_mouths:
            _draw_mouths(layout, at, rng)
        for site in range(len(layout.group_of_site)):
            depth = at.group_mean[layout.group_of_site[site]] + at.sigma_eps[0] * rng.standard_normal()
            out[n, readings + site], band = depth, 0
            for step in layout.log_steps:
                band += depth > step
            for s in range(slots.site_start[site], slots.site_start[site + 1]):
                e = slots.examiner[s]
                centre = depth + at.atoms[e, labels[which[n], s]] + at.depth_bias[e, band]
                for k in range(slots.reading_start[s], slots.reading_start[s + 1]):
                    out[n, k] = centre + at.sigma[e] * rng.standard_normal()


def replicate(frame: Frame, labels: Ints, which: Ints, new_mouths: bool, rng: Generator) -> Ints:
    """One set for each kept draw in `which`: the levels of the readings, then of the true depths."""
    structure, scale = frame.structure, frame.study.scale
    layout = Layout(
        frame.terms.slots,
        np.array(structure.group_of_site),
        np.array(structure.subject_of_group),
        np.log(structure.depth_steps),
        new_mouths,
    )
    out = np.empty((len(which), len(frame.study.readings) + len(structure.group_of_site)))
    _fill_sets(layout, frame.draws, labels, which, structure.blank(), rng, out)
    np.exp(np.minimum(out, math.log(scale.maximum + scale.step), out=out), out=out)
    out *= 1 / scale.step
    out += scale.offset
    return np.minimum(out.astype(np.int32), scale.levels - 1)
