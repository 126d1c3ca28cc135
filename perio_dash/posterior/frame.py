"""What every calculation after sampling starts from."""

from dataclasses import dataclass

import numpy as np

from perio_dash.arrays import Floats, Ints
from perio_dash.model.cells import Terms, terms_of
from perio_dash.model.grid import choose_extent, grid_for
from perio_dash.model.likelihood import Grid
from perio_dash.model.spec import ModelSpec
from perio_dash.model.structure import Structure, structure_of
from perio_dash.study.study import Study

MOST_KEPT, LEAST_KEPT = 2000, 200
MOST_LABELS = 40_000_000  # kept draws × slots


@dataclass(frozen=True, eq=False)
class Frame:
    """A study, its likelihood's terms and grid, and the flat draws that are *kept* for further work.

    `kept` indexes the chains laid end to end.
    """

    study: Study
    structure: Structure
    terms: Terms
    grid: Grid
    kept: Ints
    draws: Floats


def evenly(size: int, count: int) -> Ints:
    """At most `count` evenly spaced indices below `size`."""
    return np.linspace(0, size - 1, min(count, size)).astype(np.int64)


def frame_of(study: Study, spec: ModelSpec, values: Floats) -> Frame:
    """Thin the chains, and lay a grid that suits them."""
    structure = structure_of(study, spec)
    terms = terms_of(study, structure)
    flat = values.reshape(-1, values.shape[-1])
    kept = evenly(len(flat), min(max(MOST_LABELS // len(terms.slots.site), LEAST_KEPT), MOST_KEPT))
    grid = grid_for(choose_extent(terms, structure, values)[0], terms, structure)
    return Frame(study, structure, terms, grid, kept, flat[kept])
