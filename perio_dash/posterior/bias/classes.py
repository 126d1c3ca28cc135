"""Bias classes as the user sees them: after any merges, with their densities."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import xarray

from perio_dash.arrays import Floats, Ints, evenly
from perio_dash.models.posterior import Posterior
from perio_dash.numerics import statistics
from perio_dash.posterior.bias.dahl import least_squares_classes
from perio_dash.posterior.intervals import ESTIMATE, estimate

ALIKE = 0.75  # the overlap of two densities from which a merge is suggested
BINS = 160
DRAWN_BANDWIDTH, COMPARED_BANDWIDTH = 1.5, 4.3  # in bins
MOST_POOLED = 200  # sites
COLUMNS = ["examiner", "class", "sites", "singleton", *ESTIMATE]


class Merge(NamedTuple):
    """Join these classes of an examiner. The result keeps the lowest number."""

    examiner: str
    classes: tuple[int, ...]


def merged(classes: Ints, examiner: str, merges: Sequence[Merge]) -> Ints:
    """Apply an examiner's merges in order."""
    for merge in merges:
        if merge.examiner == examiner:
            classes = np.where(np.isin(classes, merge.classes), min(merge.classes), classes)
    return classes


@dataclass(frozen=True, eq=False)
class ExaminerClasses:
    """One examiner's `sites` (rows of the study's) and each one's class.

    `atoms` is kept draws × mixture components, and `labels` kept draws × these sites.
    """

    examiner: str
    sites: Ints
    classes: Ints
    atoms: Floats
    labels: Ints

    @cached_property
    def sizes(self) -> dict[int, int]:
        """Each class's number of sites, largest first."""
        numbers, counts = np.unique(self.classes, return_counts=True)
        return {int(numbers[k]): int(counts[k]) for k in np.argsort(-counts, kind="stable")}

    @property
    def main(self) -> int:
        """The largest class."""
        return next(iter(self.sizes))

    @property
    def proper(self) -> list[int]:
        """The classes that are not singletons."""
        return [number for number, size in self.sizes.items() if size > 1 or number == self.main]

    def members(self, number: int) -> Ints:
        """Positions of a class's sites."""
        return np.flatnonzero(self.classes == number)

    def biases(self, positions: Ints) -> Floats:
        """Kept draws × these sites' β."""
        return np.take_along_axis(self.atoms, self.labels[:, positions].astype(np.intp), axis=1)

    def class_bias(self, number: int) -> Floats:
        """Draws of the median β over a class's sites, which no stray site can drag."""
        members = self.members(number)
        return np.asarray(np.median(self.biases(members[evenly(len(members), 999)]), axis=1))

    @cached_property
    def table(self) -> pd.DataFrame:
        """One row a class."""
        rows = [
            (self.examiner, n, size, n not in self.proper, *estimate(self.class_bias(n)).values())
            for n, size in self.sizes.items()
        ]
        return pd.DataFrame(rows, columns=COLUMNS)

    def _pooled(self, number: int) -> Floats:
        members = self.members(number)
        return self.biases(members[evenly(len(members), MOST_POOLED)]).ravel()

    @cached_property
    def axis(self) -> Floats:
        """Bin edges that hold zero and nearly all of every proper class."""
        ends = np.clip([np.quantile(self._pooled(n), [0.01, 0.99]) for n in self.proper], -2.5, 2.0)
        low, high = min(ends.min(), 0.0), max(ends.max(), 0.0)
        pad = max(0.15 * (high - low), 0.02)
        return np.linspace(low - pad, high + pad, BINS + 1)

    def density(self, draws: Floats, bandwidth: float = DRAWN_BANDWIDTH) -> Floats:
        """A density in the bins of `axis`. Draws beyond the axis leave its area short of one."""
        return statistics.density(draws.ravel(), self.axis, bandwidth * (self.axis[1] - self.axis[0]))

    def class_density(self, number: int) -> Floats:
        """The mean of the posterior densities of a class's sites."""
        return self.density(self._pooled(number))

    def closest_pair(self) -> tuple[Merge, float] | None:
        """The two proper classes whose densities overlap most, and that overlap from 0 to 1."""
        if len(self.proper) < 2:
            return None
        masses = {
            n: self.density(self._pooled(n), COMPARED_BANDWIDTH) * np.diff(self.axis) for n in self.proper
        }
        overlaps = {
            (a, b): float(np.minimum(masses[a], masses[b]).sum()) for a, b in combinations(sorted(masses), 2)
        }
        closest = max(overlaps, key=lambda pair: overlaps[pair])
        return Merge(self.examiner, closest), overlaps[closest]


def slot_classes(posterior: Posterior) -> Ints:
    """The least-squares class of each of the study's slots."""

    def work_out() -> Any:
        study = posterior.study
        _, examiner = study.slots
        classes = np.ones(len(examiner), dtype=np.int64)
        if posterior.spec.model.has_classes:
            for name in posterior.biased:
                _, labels = posterior.site_biases(name)
                classes[examiner == study.examiners.index(name)] = least_squares_classes(labels)
        return xarray.Dataset({"class": ("slot", classes)})

    return np.asarray(posterior.results.get("classes", work_out)["class"].values)


def classes_of(posterior: Posterior, examiner: str, merges: Sequence[Merge] = ()) -> ExaminerClasses:
    """An examiner's least-squares classes, after the user's merges."""
    site, owner = posterior.study.slots
    own = owner == posterior.study.examiners.index(examiner)
    classes = merged(slot_classes(posterior)[own], examiner, merges)
    return ExaminerClasses(examiner, site[own], classes, *posterior.site_biases(examiner))
