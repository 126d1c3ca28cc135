"""The posterior of Model 5 beside an answer key."""

import math
from collections.abc import Collection
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import xarray

from perio_dash.agreement.expected import DepthDistribution, ReadingTable
from perio_dash.arrays import Bools, Floats, Ints, evenly, safe_log
from perio_dash.models import scores
from perio_dash.models.millimetre.keyed import describing, long_run, places, replicates
from perio_dash.models.millimetre.keyed.errors import BANDS, Key, Student, key_of, levels_with, student_of
from perio_dash.models.posterior import MOST_KEPT, Methods, Posterior
from perio_dash.models.sampling import Draws, Settings
from perio_dash.progress import Progress
from perio_dash.study.key import BLANK
from perio_dash.study.teeth import SiteKind

LEAST_DRAWS = 500  # a chain: with fewer, one of a class's hundreds of R-hats is too high by chance


def planned_draws(settings: Settings) -> Draws:
    """Only the number of draws is kept. The posterior is exact, so they are made again whenever wanted."""
    draws = settings.draws or max(LEAST_DRAWS, math.ceil(MOST_KEPT / settings.chains))
    return Draws(xarray.Dataset(coords={"chain": np.arange(settings.chains), "draw": np.arange(draws)}))


class KeyedPosterior(Posterior):
    """A stratum is the sites that have one value in the key."""

    long_run_effort = 1e-4

    # The two things

    @property
    def stratum_of_site(self) -> Ints:
        return np.unique(self._right, return_inverse=True)[1]

    def true_depths(self, draws: Ints, stratum: int | None) -> DepthDistribution:
        levels = self.key.level[self._in_key] if stratum is None else np.unique(self._right)[[stratum]]
        levels, sites = np.unique(levels, return_counts=True)
        return DepthDistribution(
            self.study.scale.middle(levels), np.tile(sites / sites.sum(), (len(draws), 1))
        )

    def reading_table(self, draw: int, stratum: int | None, examiner: str, depths: Floats) -> ReadingTable:
        scale, site = self.study.scale, np.arange(len(depths))
        chances = np.zeros((len(depths), scale.levels))
        if examiner == self.study.standard:
            chances[site, scale.record(depths)] = 1
        else:
            own = self.students[examiner].errors
            levels = levels_with(scale.record(depths)[:, None], own.errors, scale.levels)
            np.add.at(chances, (site[:, None], levels), own.shares[self.kept[draw], self._band(depths)])
        return ReadingTable(np.ones(1), chances[None])

    def replicate(self, draws: Ints, new_mouths: bool, rng: np.random.Generator) -> Ints:
        """The typodont is always the same."""
        band = self._band(self.study.scale.middle(self._right))
        return replicates.replicate(self.study, self.students, self._right, band, self.kept[draws], rng)

    # Summaries

    def quantities(self) -> dict[str, Floats]:
        named = {f"noise[{name}]": self._noise(name) for name in self.students}
        for name, student in self.students.items():
            for band in np.flatnonzero(student.errors.has_band).tolist():
                named[self._bias_name(name, band)] = self.study.scale.step * student.bias[:, band]
        return {name: draws.reshape(self.draws.values.sizes["chain"], -1) for name, draws in named.items()}

    def absent_quantities(self) -> dict[str, str]:
        absent = {f"noise[{self.study.standard}]": "An answer key has no noise."}
        for name, student in self.students.items():
            for band in np.flatnonzero(~student.errors.has_band).tolist():
                absent[self._bias_name(name, band)] = "They read no such site of the key."
        return absent

    def bias(self, examiner: str, depths: Floats) -> Floats:
        if examiner == self.study.standard:
            return np.zeros((len(self.kept), len(depths)))
        by_band = self.study.scale.step * self.students[examiner].bias[self.kept]
        return by_band[:, self._band(depths)]

    def usual_bias(self, examiner: str, depths: Floats) -> Floats:
        bias, faults = self.bias(examiner, depths), self.site_faults()
        for fault in faults[faults["examiner"] == examiner].to_dict("records") if len(faults) else ():
            own = self.students[examiner].errors
            inside = SiteKind.from_row(fault).matches(self.study.sites)[own.site]
            weak, read = (np.bincount(own.band, own.weight * part, BANDS) for part in (inside, 1))
            shares = np.where(own.has_band, weak / np.maximum(read, 1), weak.sum() / read.sum())
            bias = bias - fault["estimate"] * shares[self._band(depths)]
        return bias

    def noise(self, examiner: str) -> Floats:
        """The standard deviation of their errors about their bias, over all the key's sites."""
        return (
            np.zeros(len(self.kept)) if examiner == self.study.standard else self._noise(examiner)[self.kept]
        )

    def scatter(self, examiner: str, depths: Floats, leans: bool = True) -> Floats:
        if examiner == self.study.standard:
            return np.zeros((len(self.kept), len(depths)))
        return np.asarray(np.sqrt(self._variances(examiner))[self.kept][:, self._band(depths)])

    @property
    def depth_steps(self) -> Floats:
        return np.array([self.key.split])

    def zones(self) -> pd.DataFrame:
        return self.results.get("zones", lambda: places.zone_table(self.study, self.key, self.students))

    def site_faults(self) -> pd.DataFrame:
        return self.results.get(
            "site_faults", lambda: places.site_faults(self.study, self.key, self.students)
        )

    def cautions(self, parameters: pd.DataFrame, nameable: Collection[str]) -> list[str]:
        return describing.cautions(self.study, self.key, self.students, self.spec.priors, nameable)

    def methods(self, engine: str) -> Methods:
        return describing.methods(self.study, self.key)

    # Quicker twins

    def work_out_sites(self, progress: Progress) -> Any:
        sites = np.arange(len(self.study.sites))
        by_site = np.zeros((len(sites), len(self.kept)))
        density = np.ones(len(self.study.readings))
        for rows, own, *_ in self.students.values():
            chances = own.shares[self.kept][:, own.band, own.cell]
            density[rows] = chances.mean(axis=0) ** own.weight
            np.add.at(by_site, own.site, (own.weight * safe_log(chances)).T)
        depths = self.study.scale.middle(self._right)
        return scores.summarise(
            scores.SiteFit(np.exp(by_site.T), sites, by_site.sum(axis=0), density, depths)
        )

    def agreement_on(self, patients: DepthDistribution, draws: Ints, progress: Progress) -> Floats:
        return long_run.agreement(self.study, self.students, self.key.split, patients, self.kept[draws])

    # What all of those start from

    @cached_property
    def key(self) -> Key:
        """The answer key."""
        return key_of(self.study)

    @cached_property
    def students(self) -> dict[str, Student]:
        """Each student's draws, with the chains laid end to end."""
        return {
            name: student_of(self.study, self.key, name, self.results.seed, self._drawn)
            for name in self.study.trainees
        }

    @cached_property
    def kept(self) -> Ints:
        """As many for a large class as for one student."""
        return evenly(self._drawn, MOST_KEPT)

    @property
    def _drawn(self) -> int:
        return math.prod(self.draws.values.sizes.values())

    @property
    def _in_key(self) -> Bools:
        return np.asarray(self.key.level != BLANK)

    @cached_property
    def _right(self) -> Ints:
        """Each site's level. Where the key has none, the class's median, which bears on no verdict."""
        median = pd.Series(self.study.codes.level).groupby(self.study.codes.site).median()
        return np.where(self._in_key, self.key.level, median.to_numpy(dtype=np.int64))

    def _band(self, depths: Floats) -> Ints:
        return (depths >= self.key.split - 1e-9).astype(np.int64)

    def _bias_name(self, name: str, band: int) -> str:
        return f"bias[{name}, {describing.band_labels(self.key)[band]}]"

    def _variances(self, name: str) -> Floats:
        """Draws × bands, in square millimetres."""
        own = self.students[name].errors.moments
        return np.asarray(self.study.scale.step**2 * np.maximum(own.square - own.mean**2, 0))

    def _noise(self, name: str) -> Floats:
        sites = np.bincount(self.key.band[self._in_key], minlength=BANDS)
        return np.asarray(np.sqrt(self._variances(name) @ sites / sites.sum()))
