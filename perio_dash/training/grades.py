"""A class's grades, as a school gives them: the plain percentage of sites that match the answer key."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from perio_dash.agreement.as_json import records
from perio_dash.arrays import Bools, Floats, Ints
from perio_dash.errors import require
from perio_dash.study.key import BLANK, NO_GRADE, first_readings, key_levels
from perio_dash.study.study import PLACE, Study, natural_order
from perio_dash.study.teeth import place_words
from perio_dash.training.doubtful_key import FEWEST_READERS, doubtful_sites, usual_errors
from perio_dash.training.marks import OUR_MARKS, PassMarks
from perio_dash.words import count, listed

PASSED, NOT_PASSED, INCOMPLETE = "passed", "not passed", "incomplete"
MOST_NAMED = 6


def _share(part: Any, whole: Any) -> Floats:
    return np.asarray(part / np.where(whole > 0, whole, np.nan))


def _some(names: Sequence[str]) -> str:
    more = len(names) - MOST_NAMED
    return "; ".join([*names[:MOST_NAMED], f"and {more:,} more"] if more > 0 else names)


@dataclass(frozen=True, eq=False)
class Grades:
    """One measure's grades. `index` is what is held against the `mark`: within_1 or exact.

    `places` has the sites that were set, and `key` their levels. `errors` is `names` × those sites: the
    first reading less the key in steps, or NaN. `blank` says which of those a student should have read.
    """

    study: Study
    index: str
    mark: float
    names: list[str]
    places: pd.DataFrame
    key: Ints
    errors: Floats
    blank: Bools
    notes: list[str]

    @property
    def reach(self) -> int:
        """The largest error, in steps, that counts as right."""
        return self.study.scale.reach if self.index == "within_1" else 0

    @property
    def wrong(self) -> Bools:
        """Students × sites."""
        return np.asarray(abs(self.errors) > self.reach)

    @property
    def right_words(self) -> str:
        """What a right reading is, before "the key"."""
        if self.index == "within_1":
            return f"within {self.study.scale.tolerance:g} mm of"
        return "exactly as in" if self.study.measure.in_mm else "scored as in"

    def _results(self, counted: Bools) -> list[str]:
        """On these sites. Someone who would fail if their blanks were wrong is incomplete."""
        errors, blank = self.errors[:, counted], self.blank[:, counted].sum(axis=1)
        read, right = (~np.isnan(errors)).sum(axis=1), (abs(errors) <= self.reach).sum(axis=1)
        passes, surely = (100 * right >= self.mark * sites - 1e-9 for sites in (read, read + blank))
        return list(np.select([~passes, surely & (read > 0)], [NOT_PASSED, PASSED], INCOMPLETE).tolist())

    @cached_property
    def students(self) -> pd.DataFrame:
        """A row a student. Percentages are of the `sites` that they read; `percent` is the graded one."""
        scale, size = self.study.scale, abs(self.errors)
        read, right = (~np.isnan(size)).sum(axis=1), (size <= self.reach).sum(axis=1)
        table = {
            "student": self.names,
            "result": self._results(np.ones(len(self.key), dtype=bool)),
            "percent": _share(100 * right, read),
            "right": right,
            "sites": read,
            "blank": self.blank.sum(axis=1),
            "exact": _share(100 * (size == 0).sum(axis=1), read),
        }
        if "within_1" in self.study.index_labels:
            table["within_1"] = _share(100 * (size <= scale.reach).sum(axis=1), read)
        return pd.DataFrame(table).assign(
            mean_error=_share(scale.step * np.nansum(self.errors, axis=1), read)
        )

    @cached_property
    def sites(self) -> pd.DataFrame:
        """A row a site: the `students` who read it, the percentage of them `wrong`, their `usual` (median)
        reading and mean error, and whether the key is `doubtful`."""
        scale, read = self.study.scale, (~np.isnan(self.errors)).sum(axis=0)
        key = scale.depth(self.key)
        return self.places.assign(
            key=key,
            students=read,
            wrong=_share(100 * self.wrong.sum(axis=0), read),
            usual=np.round(key + scale.step * usual_errors(self.errors), 10),
            mean_error=_share(scale.step * np.nansum(self.errors, axis=0), read),
            doubtful=doubtful_sites(self.errors, self.key, scale, scale.reach * self.study.measure.in_mm),
        )

    @cached_property
    def would_change(self) -> list[str]:
        """The students whose result would change if the doubtful sites were left out."""
        without = self._results(~self.sites["doubtful"].to_numpy())
        return list(self.students["student"][self.students["result"] != without])

    def place(self, row: dict[Any, Any]) -> str:
        """A site in words. A lone typodont is not named."""
        words = place_words(row)
        alone = self.places["subject"].nunique() == 1 and (row["tooth"] or row["site"])
        return words.removeprefix(f"subject {row['subject']}, ") if alone else words

    @property
    def headline(self) -> str:
        """Who passed."""
        by_result = self.students.groupby("result")["student"].agg(list)
        sentences = [
            f"{len(by_result.get(PASSED, [])):,} of {count(len(self.names), 'student')} passed, with "
            f"at least {self.mark:g}% of sites {self.right_words} the key."
        ]
        for result, words in ((NOT_PASSED, "Not passed"), (INCOMPLETE, "Left too many sites blank")):
            if names := by_result.get(result, []):
                who = listed(names) if len(names) <= MOST_NAMED else count(len(names), "student")
                sentences.append(f"{words}: {who}.")
        return " ".join(sentences)

    @property
    def key_warning(self) -> str:
        """The doubtful values of the key, and what hangs on them; empty when there are none."""
        doubtful = self.sites[self.sites["doubtful"]].to_dict("records")
        if not doubtful:
            return ""
        places = [f"{self.place(row)} (key {row['key']:g}, class {row['usual']:g})" for row in doubtful]
        changed = count(len(self.would_change), "result") if self.would_change else "no result"
        those = "that site" if len(doubtful) == 1 else "those sites"
        return (
            f"Check the key at {count(len(doubtful), 'site')}, where most of the class agree on another "
            f"value: {_some(places)}. The key may be wrong there, or the site hard. The grades use the key "
            f"as it is; without {those}, {changed} would change."
        )

    def to_dict(self) -> dict[str, Any]:
        """For JSON."""
        return {
            "measure": self.study.measure.name,
            "index": self.index,
            "mark": self.mark,
            "students": records(self.students),
            "sites": records(self.sites),
            "would_change": self.would_change,
            "notes": list(filter(None, [self.key_warning, *self.notes])),
        }


def _mark(study: Study, marks: PassMarks) -> tuple[str, float]:
    """The index that is graded, and its mark: the study's, or else the default."""
    indices = ("within_1", "exact") if study.measure.in_mm else ("exact",)
    given = [each.of(study.measure).standard for each in (marks, OUR_MARKS)]
    return next((index, own[index]) for own in given for index in indices if index in own)


def _should_read(read: Bools, subject: Ints) -> Bools:
    """Students × sites: all of each typodont that they began, or most of those on theirs did."""
    began = np.array([np.bincount(subject, own) > 0 for own in read])
    peers = (began @ began.T) | ~began.any(axis=1, keepdims=True)
    return np.asarray(
        (began | (peers.astype(int) @ began > peers.sum(axis=1, keepdims=True) / 2))[:, subject]
    )


def _too_easy(study: Study, key: Ints, index: str, mark: float) -> list[str]:
    """A warning when one can pass without looking."""
    values, reach = np.unique(key), study.scale.reach if index == "within_1" else 0
    right = (abs(key - values[:, None]) <= reach).sum(axis=1)
    if 100 * right.max() < mark * len(key):
        return []
    value = study.scale.depth(values)[right.argmax()]
    return [f"Writing {value:g} at every site would pass, so raise the mark or use a more varied typodont."]


def _notes(study: Study, marks: PassMarks, key: Ints, is_set: Bools) -> list[str]:
    index, mark = _mark(study, marks)
    notes, in_key = _too_easy(study, key[is_set], index, mark), key != BLANK
    if index not in marks.of(study.measure).standard:
        notes.append(f"The pass marks give no percentage to grade on, so the grades use {mark:g}%.")
    if not in_key.all():
        notes.append(f"Left out, because the key has no value there: {count((~in_key).sum(), 'site')}.")
    if unread := (in_key & ~is_set).sum():
        notes.append(f"Left out, because no student read there: {count(unread, 'site')} of the key.")
    again = set(study.readings["examiner"][study.readings.duplicated([*PLACE, "examiner"])]) - {
        study.standard
    }
    if again:
        notes.append("Where a student read a site more than once, their first reading is graded.")
    if 0 < 2 * len(again) < len(study.trainees):
        notes.append(
            f"Only these have second readings: {_some(natural_order(again))}. If two students share a name, "
            "give them different names in the file."
        )
    return [*notes, *(f"{note}." for note in study.notes if note.startswith(NO_GRADE))]


def grades_of(study: Study, marks: PassMarks, roll: Sequence[str] = ()) -> Grades:
    """The grades for the study's own measure. Anyone else on the `roll` is incomplete."""
    key = key_levels(study)
    names = natural_order({*study.trainees, *roll})
    levels = np.full((len(names), len(key)), BLANK)
    levels[[names.index(name) for name in study.trainees]] = first_readings(study)
    in_key, read = key != BLANK, levels != BLANK
    # What a whole class leaves out was not set; but one or two students are no whole class.
    is_set = in_key & (read.any(axis=0) | (len(study.trainees) < FEWEST_READERS))
    require(
        (in_key & read).any(),
        f"No student recorded {study.measure.noun} at a site of the key. Check that the key has the same "
        "subject, teeth and sites as the students' readings.",
    )
    blank = _should_read(read, study.codes.subject_of_site) & ~read
    return Grades(
        study,
        *_mark(study, marks),
        names,
        study.sites.loc[is_set, PLACE].reset_index(drop=True),
        key[is_set],
        np.where(read, levels - key, np.nan)[:, is_set],
        blank[:, is_set],
        _notes(study, marks, key, is_set),
    )


def all_grades(study: Study, marks: PassMarks) -> dict[str, Grades]:
    """The grades for each measure that the key and some student have, by its name. All list every student."""
    keyed = {name: own for name, own in study.chart.items() if own is study or (own.has_key and own.trainees)}
    roll = [name for own in keyed.values() for name in own.trainees]
    return {name: grades_of(own, marks, roll) for name, own in keyed.items()}
