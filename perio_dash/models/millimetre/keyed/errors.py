"""One student's errors: the reading less the key, in steps of the scale.

Within each of two bands of true value, the errors are multinomial with a Dirichlet prior worth one site.
So the posterior is Dirichlet too, whatever shape the errors have, and it owes nothing to classmates.
Two things that this leaves out are added where they matter: leans by tooth widen the bias, and an error's
trend within a band enters kappa.
"""

import zlib
from functools import cached_property
from typing import NamedTuple

import numpy as np

from perio_dash.agreement.pairs import pairing
from perio_dash.arrays import Bools, Floats, Ints
from perio_dash.models.millimetre.keyed.leans import drawn_leans, size_chances
from perio_dash.study.key import BLANK, key_levels
from perio_dash.study.measures import RECESSION
from perio_dash.study.study import Study

BANDS = 2
DEEP, RECEDED = 4.0, 0.5  # mm: where the second band starts
PRIOR_BEYOND = 0.25  # of the prior's one site, the part that is beyond the tolerance
DECAY = 3.0  # each size of error is this many times less likely than the one before


class Key(NamedTuple):
    """For each of the study's sites: the key's level (or BLANK), band and tooth. `split` parts the bands."""

    level: Ints
    band: Ints
    tooth: Ints
    split: float


class Moments(NamedTuple):
    """Of an error in steps, each as draws × bands."""

    mean: Floats
    square: Floats
    exact: Floats
    within: Floats


def key_of(study: Study) -> Key:
    """A key's value stands for the middle of its rounding interval."""
    scale, level = study.scale, key_levels(study)
    split = DEEP * study.unit
    if study.measure == RECESSION:
        split = max(RECEDED, (1 - scale.offset) * scale.step)  # a recorded 0 is never receded
    tooth = study.sites.groupby(["subject", "tooth"], sort=False).ngroup().to_numpy()
    return Key(level, (scale.middle(level) >= split - 1e-9).astype(np.int64), tooth, split)


def prior(study: Study) -> tuple[Ints, Floats]:
    """Errors of either sign, and their pseudo-counts in one band, which sum to 1."""
    reach, stride = study.scale.reach, max(round(study.unit / study.scale.step), 1)
    within = np.unique([0, (reach + 1) // 2, reach])
    beyond = reach + 1 + stride * np.arange(3)
    counts = []
    for sizes, total in ((within, 1 - PRIOR_BEYOND), (beyond, PRIOR_BEYOND)):
        weights = DECAY ** -np.arange(len(sizes))
        counts.append(total * weights / weights.sum())
    sizes = np.r_[within, beyond]
    errors, position = np.unique(np.r_[-sizes, sizes], return_inverse=True)
    return errors, np.bincount(position, np.tile(np.concatenate(counts), 2)) / 2


class Spread:
    """Draws of how some differences are distributed: `shares` is draws × bands × `errors`.

    The differences at one site share a weight of one. A band without any borrows the other's draws.
    """

    def __init__(self, study: Study, key: Key, site: Ints, differences: Ints, seed: int, draws: int) -> None:
        self.site = site
        self.differences = differences
        self.band = key.band[site]
        self.level = key.level[site]
        self.weight = 1 / np.bincount(site)[site]
        self.reach = study.scale.reach
        usual, pseudo_counts = prior(study)
        self.errors = np.union1d(usual, differences)
        self.cell = np.searchsorted(self.errors, differences)
        counts = np.zeros((BANDS, len(self.errors)))
        counts[:, np.searchsorted(self.errors, usual)] = pseudo_counts
        np.add.at(counts, (self.band, self.cell), self.weight)
        self.rng = np.random.default_rng([seed, zlib.crc32(differences.astype("<i8").tobytes())])
        gammas = self.rng.standard_gamma(counts, (draws, *counts.shape))
        self.shares = gammas / gammas.sum(axis=-1, keepdims=True)
        if self.has_band.sum() == 1:
            self.shares[:, ~self.has_band] = self.shares[:, self.has_band]

    @property
    def has_band(self) -> Bools:
        """Whether each band has any differences."""
        return np.bincount(self.band, minlength=BANDS) > 0

    @cached_property
    def moments(self) -> Moments:
        """What agreement, bias and noise depend on."""
        errors = self.errors
        terms = (errors, errors**2, errors == 0, abs(errors) <= self.reach)
        return Moments(*(self.shares @ term.astype(float) for term in terms))

    @cached_property
    def slopes(self) -> Floats:
        """Draws × bands: how far the difference moves with each step of the key's value."""
        slopes = np.zeros(self.shares.shape[:2])
        for band in range(BANDS):
            weight = self.weight * (self.band == band)
            if len(np.unique(self.level[self.band == band])) > 1:
                apart = self.level - np.average(self.level, weights=weight)
                sums, sites = (np.bincount(self.cell, weight * part, len(self.errors)) for part in (apart, 1))
                products = self.errors * sums / np.where(sites > 0, sites, 1)
                slopes[:, band] = self.shares[:, band] @ products / np.average(apart**2, weights=weight)
        return slopes

    def by_site(self) -> tuple[Ints, Floats]:
        """The sites, and the mean difference at each."""
        sites, position = np.unique(self.site, return_inverse=True)
        return sites, np.bincount(position, self.weight * self.differences, len(sites)).astype(float)


class Student(NamedTuple):
    """Their errors at the key's sites, which are these `rows` of the readings; and the gaps between their
    own repeats, if they made any. `bias` is draws × bands, in steps."""

    rows: Ints
    errors: Spread
    gaps: Spread | None
    bias: Floats


def _bias(study: Study, key: Key, errors: Spread) -> Floats:
    sites, gap = errors.by_site()
    if not len(sites):
        return errors.moments.mean
    in_band = (key.band[sites, None] == np.arange(BANDS)) | ~errors.has_band
    weights, step = in_band / in_band.sum(axis=0), study.scale.step / study.unit
    chances = size_chances(step * (gap - (gap @ weights)[key.band[sites]]), key.tooth[sites], step / 4)
    leans = drawn_leans(chances, key.tooth[sites], weights, len(errors.shares), errors.rng)
    return errors.moments.mean + leans / step


def student_of(study: Study, key: Key, name: str, seed: int, draws: int) -> Student:
    """Their random numbers depend on the seed and on their own readings alone."""
    site, examiner, level, _ = study.codes
    known = key.level[site] != BLANK
    rows = np.flatnonzero(known & (examiner == study.examiners.index(name)))
    errors = Spread(study, key, site[rows], level[rows] - key.level[site[rows]], seed, draws)
    repeats = pairing(study, name, name)
    one, other = repeats.one[known[repeats.one]], repeats.other[known[repeats.one]]
    gaps = None
    if len(one):
        gaps = Spread(
            study, key, site[one], level[one] - level[other], int(errors.rng.integers(2**32)), draws
        )
    return Student(rows, errors, gaps, _bias(study, key, errors))


def levels_with(right: Ints, errors: Ints, levels: int) -> Ints:
    """The readings that have these errors. One that would leave the scale errs as far the other way."""
    read = right + errors
    return np.asarray(np.where((read >= 0) & (read < levels), read, np.clip(right - errors, 0, levels - 1)))
