"""What a chain carries from move to move."""

from typing import NamedTuple

import numpy as np

from perio_dash.arrays import Bools, Floats, Ints
from perio_dash.models.lognormal.likelihood.cells import Cells, Readings
from perio_dash.models.lognormal.likelihood.one_examiner import Rest, make_rest
from perio_dash.models.lognormal.likelihood.tables import Grid, Scratch, Tables
from perio_dash.models.lognormal.structure import Parameters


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
    """A tuner (see `proposals`) for each move."""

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
    """Working memory for updating one examiner while everything else is held."""

    rest: Rest
    mixture: Floats
    chances: Floats
    counts: Floats
    now: Candidate
    trial: Candidate


class Chain(NamedTuple):
    """One chain. `state` and `tables` always agree; `trial` and `spare` hold a proposal."""

    state: Parameters
    trial: Parameters
    tables: Tables
    spare: Tables
    scratch: Scratch
    focus: Focus
    tuning: Tuning
    learned: Learned


def make_focus(entries: int, tables: Tables, atoms: int, bands: int) -> Focus:
    """Allocate a `Focus` for examiners with up to this many entries."""

    def candidate() -> Candidate:
        return Candidate(
            sigma=np.zeros(1),
            atoms=np.zeros(atoms),
            weights=np.zeros(atoms),
            depth_bias=np.zeros(bands),
            by_class=np.zeros((atoms, entries)),
            log_density=np.zeros(1),
        )

    return Focus(
        rest=make_rest(tables),
        mixture=np.zeros(entries),
        chances=np.zeros(atoms),
        counts=np.zeros(atoms),
        now=candidate(),
        trial=candidate(),
    )
