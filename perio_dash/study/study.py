"""The validated study."""

import datetime
import hashlib
import json
import re
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from perio_dash.arrays import Floats, Ints
from perio_dash.errors import InputError, require
from perio_dash.study.measures import DEPTH, RECESSION, Measure, measure_named
from perio_dash.study.scale import SLACK, Scale
from perio_dash.study.scenario import Truth
from perio_dash.study.teeth import NUMBERINGS, SITES, locate
from perio_dash.words import count, listed

PLACE = ["subject", "tooth", "site"]
COLUMNS = [*PLACE, "examiner", "replicate", "depth"]
COLUMN_TYPES = {**dict.fromkeys(COLUMNS[:4], "str"), "replicate": "int64", "depth": "float64"}
MOST_IN_A_TEAM = 8  # examiners; beyond that, pairs of trainees are too many to show unasked


class Codes(NamedTuple):
    """The study as integers: the first three per reading, the last per site."""

    site: Ints
    examiner: Ints
    level: Ints
    subject_of_site: Ints

    def slot_starts(self) -> Ints:
        """Each slot's first reading. A *slot* is one examiner at one site, whose readings lie together."""
        return np.flatnonzero(
            (np.diff(self.site, prepend=-1) != 0) | (np.diff(self.examiner, prepend=-1) != 0)
        )


def natural_order(labels: Iterable[str]) -> list[str]:
    """Sort so that P2 comes before P10."""
    padded = re.compile(r"[0-9]+")
    return sorted(labels, key=lambda text: (padded.sub(lambda m: m[0].zfill(20), text), text))


def usual_standard(examiners: Iterable[str]) -> str | None:
    """The one examiner called S or standard, if there is one."""
    found = [name for name in examiners if name.casefold() in ("s", "standard")]
    return found[0] if len(found) == 1 else None


def _rank(labels: pd.Series, order: list[str]) -> Ints:
    return np.asarray(pd.Index(order).get_indexer(pd.Index(labels)), dtype=np.int64)


@dataclass(frozen=True, eq=False)
class Study:
    """Readings of sites by examiners. Make one with `read_study` or `simulate`.

    `readings` has the plain file's columns, in one fixed order whatever order they came in. A
    study without teeth or sites has empty text there. Its column `depth` holds the `measure`.

    `others` holds the same day's other measures, each as a study of its own, and `earlier` the team's
    earlier rounds, earliest first. When it `has_key`, the standard is an answer key, and is true.
    """

    readings: pd.DataFrame
    scale: Scale = field(default_factory=Scale)
    standard: str | None = None
    numbering: str | None = None
    name: str = "Study"
    notes: tuple[str, ...] = ()
    truth: Truth | None = None
    measure: Measure = DEPTH
    others: tuple["Study", ...] = ()
    has_key: bool = False
    date: datetime.date | None = None
    earlier: tuple["Study", ...] = ()

    def __post_init__(self) -> None:
        require(len(self.readings), "The study has no readings. Fill in the depths and load it.")
        frame = self.readings[COLUMNS].astype(COLUMN_TYPES)
        keys = [frame["replicate"].to_numpy()]
        for column in reversed(COLUMNS[:4]):
            labels = natural_order(frame[column].unique())
            if column == "site":
                labels = [*SITES, *(label for label in labels if label not in SITES)]
            keys.append(_rank(frame[column], labels))
        object.__setattr__(self, "readings", frame.iloc[np.lexsort(keys)].reset_index(drop=True))
        steps = (frame["depth"].to_numpy() - self.scale.minimum) / self.scale.step
        on_scale = (abs(steps - np.round(steps)) < SLACK) & (abs(steps) < self.scale.levels - 0.5)
        require((on_scale & (steps > -SLACK)).all(), "Some readings are not on the study's scale.")
        require(self.numbering in (None, *NUMBERINGS), "Numbering must be fdi or universal.")
        require(
            self.standard is None or self.standard in self.examiners,
            f"There is no examiner {self.standard!r}. Choose the standard (--standard) from "
            f"{listed(self.examiners, 'or')}.",
        )
        require(self.standard is not None or not self.has_key, "Say which examiner is the key (--key NAME).")
        object.__setattr__(self, "others", tuple(map(self._on_the_same_day, self.others)))

    def _on_the_same_day(self, other: "Study") -> "Study":
        """Another measure follows this one's settings. The standard may not have recorded it."""
        standard = self.standard if self.standard in other.examiners else None
        shared: dict[str, Any] = {
            "standard": standard,
            "has_key": self.has_key and standard is not None,
            "numbering": self.numbering,
            "name": self.name,
            "date": self.date,
        }
        follows = all(getattr(other, name) == value for name, value in shared.items())
        return other if follows else replace(other, **shared)

    @property
    def chart(self) -> dict[str, "Study"]:
        """A study for each measure, by name, starting with this one."""
        return {study.measure.name: study for study in (self, *self.others)}

    @property
    def parts(self) -> list["Study"]:
        """A study for each measure of each round, starting with this one."""
        return [part for day in (self, *self.earlier) for part in day.chart.values()]

    @property
    def measures(self) -> list[str]:
        """The names of the measures. `readings` has the first."""
        return list(self.chart)

    def of(self, measure: str) -> "Study":
        """The study of one of the measures."""
        name = measure_named(measure).name
        require(
            name in self.chart,
            f"{self.name} has no readings of {measure_named(name).noun}. Choose "
            f"{listed(self.measures, 'or')} (--measure NAME).",
        )
        return self.chart[name]

    def only(self, measures: Sequence[str]) -> "Study":
        """With just these measures, led by the first; and earlier rounds with those that they have."""
        first, *rest = {self.of(name).measure.name: self.of(name) for name in measures}.values()
        names = [study.measure.name for study in (first, *rest)]
        earlier = tuple(
            study.only([name for name in names if name in study.chart])
            for study in self.earlier
            if names[0] in study.chart
        )
        rest = [replace(study, others=(), earlier=()) if study is self else study for study in rest]
        notes = tuple(dict.fromkeys([*self.notes, *first.notes]))
        return replace(first, others=tuple(rest), earlier=earlier, notes=notes)

    @property
    def index_labels(self) -> dict[str, str]:
        """The measure's indices of agreement, and what to call each."""
        return self.measure.index_labels(self.scale)

    @property
    def beyond_the_paper(self) -> str:
        """Why the paper's models do not suit this study; empty when they do."""
        if self.measure != DEPTH:
            return f"Models 0–4 are for probing depth, not {self.measure.noun}."
        return "Models 0–4 are for a human standard, not an answer key." if self.has_key else ""

    @property
    def is_large(self) -> bool:
        """Whether there are too many examiners to show every pair."""
        return len(self.examiners) > MOST_IN_A_TEAM

    @cached_property
    def examiners(self) -> list[str]:
        """Examiners' names, sorted."""
        return sorted(self.readings["examiner"].unique())

    @property
    def everyone(self) -> list[str]:
        """The examiners of any measure, sorted."""
        return sorted({name for own in self.chart.values() for name in own.examiners})

    @cached_property
    def subjects(self) -> list[str]:
        """Subjects' identifiers, in the order of the readings."""
        return list(self.readings["subject"].unique())

    @cached_property
    def sites(self) -> pd.DataFrame:
        """One row a site: subject, tooth, site, and where it lies in the mouth when known."""
        return locate(self.readings[PLACE].drop_duplicates(ignore_index=True), self.numbering)

    @cached_property
    def codes(self) -> Codes:
        """Indices into `sites`, `examiners`, the scale's levels and `subjects`."""
        site = np.cumsum(~self.readings.duplicated(PLACE).to_numpy()) - 1
        steps = (self.readings["depth"].to_numpy() - self.scale.minimum) / self.scale.step
        level = np.round(steps).astype(np.int64)
        examiner = _rank(self.readings["examiner"], self.examiners)
        return Codes(site, examiner, level, _rank(self.sites["subject"], self.subjects))

    @cached_property
    def slots(self) -> tuple[Ints, Ints]:
        """Each slot's site and examiner, in the order of the readings."""
        first = self.codes.slot_starts()
        return self.codes.site[first], self.codes.examiner[first]

    @cached_property
    def team_of_site(self) -> Ints:
        """For each site, a number for the set of examiners who read it, in order of appearance."""
        site, examiner = self.slots
        read = np.zeros((len(self.sites), len(self.examiners)), dtype=bool)
        read[site, examiner] = True
        return np.asarray(
            pd.factorize(np.array([row.tobytes() for row in np.packbits(read, axis=1)], object))[0]
        )

    @cached_property
    def examiners_by_readings(self) -> list[str]:
        """The examiners in an order that owes nothing to their names.

        A model that takes them in this order gives the same numbers when they are renamed.
        """

        def record(name: str) -> tuple[bool, list[int], list[int]]:
            own = self.codes.examiner == self.examiners.index(name)
            return name == self.standard, self.codes.site[own].tolist(), self.codes.level[own].tolist()

        return sorted(self.examiners, key=record)

    def codes_for(self, examiners: list[str]) -> tuple[Codes, Ints]:
        """The codes with examiners in this order, within each site too; and their rows in `readings`."""
        site, _, level, subject_of_site = self.codes
        examiner = _rank(self.readings["examiner"], examiners)
        rows = np.lexsort((examiner, site))
        return Codes(site[rows], examiner[rows], level[rows], subject_of_site), rows

    @cached_property
    def digest(self) -> str:
        """SHA-256 of the readings, the scale, the standard, the numbering, and any other measure or key."""
        scale = asdict(self.scale)
        beyond_depth = [self.measure.name, scale.pop("minimum"), self.has_key]
        parts = [scale, self.standard, self.numbering]
        settings = json.dumps(parts if beyond_depth == [DEPTH.name, 0, False] else [*parts, *beyond_depth])
        text = self.readings.to_csv(index=False, lineterminator="\n")
        return hashlib.sha256((settings + text).encode()).hexdigest()

    @property
    def has_repeats(self) -> bool:
        """Whether any site was read more than once."""
        return len(self.readings) > len(self.sites)

    @property
    def trainees(self) -> list[str]:
        """Every examiner but the standard."""
        return [name for name in self.examiners if name != self.standard]

    @property
    def judged(self) -> list[str]:
        """Those who get a card: the trainees, then the standard unless it is an answer key."""
        return self.trainees if self.has_key else [*self.trainees, str(self.standard)]

    @cached_property
    def typical_depth(self) -> float:
        """A depth at which to state errors in millimetres: 4 for pockets, else the median reading."""
        if self.measure != DEPTH:
            return 0.0 if self.measure == RECESSION else 4.0
        median = float(np.median(self.scale.middle(self.codes.level)))
        return 4.0 if self.reads_pockets and median <= 7 else float(f"{median:.2g}")

    @cached_property
    def reads_pockets(self) -> bool:
        """Whether the readings could be pocket depths in millimetres. Blood pressures could not."""
        median, deepest = np.quantile(self.scale.middle(self.codes.level), [0.5, 0.99])
        return self.measure == DEPTH and bool(deepest <= 20.5 and (median >= 0.5 or self.scale.step >= 0.5))

    @property
    def unit(self) -> float:
        """What is to these readings as a millimetre is to pockets."""
        return 1.0 if self.reads_pockets or self.measure != DEPTH else self.typical_depth / 4

    def true_depths(self) -> Floats | None:
        """A simulated study's true depth for each row of `sites`."""
        if self.truth is None:
            return None
        joined = self.sites[PLACE].merge(self.truth.depths, on=PLACE, how="left")
        return joined["true_depth"].to_numpy(dtype=float)

    def describe(self) -> str:
        """The study's size in words."""
        sizes = {
            "subject": len(self.subjects),
            "examiner": len(self.examiners),
            "site": len(self.sites),
            "reading": len(self.readings),
        }
        return ", ".join(count(size, noun) for noun, size in sizes.items())

    def require_standard(self) -> None:
        """Refuse a study in which no bias can be measured."""
        require(
            self.standard is not None,
            "No examiner is called S or standard. Say who the standard examiner is with "
            f"--standard NAME, or on the Data page: {listed(self.examiners, 'or')}.",
        )

    def require_repeats(self) -> None:
        """Refuse a study that cannot show agreement."""
        if not self.has_repeats:
            raise InputError(
                "Each site was read only once, so this file cannot show agreement: that takes two "
                "readings of the same site. Its mouths can serve as true depths for simulated "
                "examiners, on the Data page or with: perio-dash simulate --mouths FILE -o OUT.csv"
            )
