"""What a chain carries from move to move."""

from typing import NamedTuple

import numpy as np

from perio_dash.arrays import Bools, Floats, Ints
from perio_dash.model.cells import Cells, Readings
from perio_dash.model.likelihood import Grid, Scratch, Tables
from perio_dash.model.one_examiner import Held, make_held
from perio_dash.model.structure import Parameters


class Prior(NamedTuple):
    """`Priors`, and which parts of the model are switched on."""

    mu_mean: float
    mu_sd: float
    sigma_b: tuple[float, float]
    sigma_eps: tuple[float, float]
    sigma: tuple[float, float]
    sigma_tooth: tuple[float, float]
    bias_mean: float
    bias_sd: float
    alpha: float
    depth_scale: float
    depth_df: float
    tiers: int
    shared_noise: bool


class Design(NamedTuple):
    """Who is biased, and how the groups nest.

    An *island* is a set of examiners and subjects that shares no site with the rest; island 0 has
    the standard. `scatter` is the spread of each examiner's differences from the others.
    """

    biased: Bools
    scatter: Floats
    subject_start: Ints
    examiner_island: Ints
    subject_island: Ints


class Problem(NamedTuple):
    """All that stays fixed while a chain runs. Chains share it."""

    readings: Readings
    cells: Cells
    grid: Grid
    prior: Prior
    design: Design


class Tuning(NamedTuple):
    """A dial (see `proposals`) for each move."""

    noise: Floats
    bias: Floats
    pair: Floats
    depth: Floats
    mean: Floats
    within: Floats
    spread: Floats
    shift: Floats


class Learned(NamedTuple):
    """What warm-up found out about each examiner, from all chains.

    `rounds` is how many rounds of class moves a sweep spends on them. The rest are directions in
    which their depth term varies independently. The last axis is the bands and one more number. In
    `direction` that is the matching shift of the classes; in `gauge`, which reads off the position
    along the direction, it is the constant.
    """

    rounds: Ints
    direction: Floats
    gauge: Floats


class Candidate(NamedTuple):
    """One examiner's parameters, and the likelihood of each of their entries under each class."""

    sigma: Floats
    atoms: Floats
    weights: Floats
    depth_bias: Floats
    by_class: Floats
    log_density: Floats


class Focus(NamedTuple):
    """Room for updating one examiner while everything else is held."""

    held: Held
    mixture: Floats
    chances: Floats
    counts: Floats
    now: Candidate
    trial: Candidate


class Chain(NamedTuple):
    """One chain. `at` and `tables` always agree; `trial` and `spare` hold a proposal."""

    at: Parameters
    trial: Parameters
    tables: Tables
    spare: Tables
    scratch: Scratch
    focus: Focus
    tuning: Tuning
    learned: Learned


def make_focus(entries: int, tables: Tables, atoms: int, bands: int) -> Focus:
    """Allocate a `Focus` for examiners with up to this many entries."""
    shapes = [(1,), (atoms,), (atoms,), (bands,), (atoms, entries), (1,)]
    now, trial = (Candidate(*map(np.zeros, shapes)) for _ in range(2))
    return Focus(make_held(tables), np.zeros(entries), np.zeros(atoms), np.zeros(atoms), now, trial)
