"""Whether numeric columns are examiners' depths.

There are two kinds of evidence: the header, and values that behave like the others'. The less a header looks
like a name, the more its values must show.
"""

import math
from enum import Enum
from itertools import combinations
from typing import NamedTuple

import numpy as np
import pandas as pd

from perio_dash.arrays import Floats
from perio_dash.study.reading.columns.contents import CLOSE, FEWEST, are_teeth
from perio_dash.study.reading.columns.examiner_names import Header, is_a_stage, judge_header
from perio_dash.study.reading.columns.roles import Roles
from perio_dash.study.reading.headers import examiner_headers, other_measure
from perio_dash.study.reading.vocabulary import (
    means,
    measure_of,
)

MOST_COMPARED = 400
NEIGHBOURS = 20  # the other columns that one is held against
FEWEST_STUDENTS = 5
ODD_ROWS = 24  # from which a column that never varies is odd
BEYOND_CHANCE = 2.4  # standard errors of a correlation


class Bar(NamedTuple):
    """The correlation that a column needs: outright, against the best pair's, and against chance."""

    least: float
    of_best: float
    standard_errors: float


FOR_INITIALS, FOR_A_NAME, FOR_A_PAIR = Bar(0.2, 0.4, 1.8), Bar(0.25, 0.55, 2.0), Bar(0.25, 0.55, 1.0)
FOR_ANOTHER_STYLE, FOR_A_MEASURE = Bar(0.4, 0.7, 2.6), Bar(0.5, 0.8, 0.0)


class Oddity(Enum):
    """Why a column may be no examiner's, said of one column and of several."""

    HEADER = "is not headed like an examiner", "are not headed like examiners"
    STAGE = "is named for a stage of treatment", "are named for stages of treatment"
    NAMELESS = "names nobody", "name nobody"
    NUMBER = "is headed by a number", "are headed by numbers, as teeth or depths may be"
    TEETH = "holds tooth numbers", "hold tooth numbers"
    COUNTS_UP = "counts up, as sites are numbered", "count up, as sites are numbered"
    OFF_SCALE = "holds numbers that are no depths", "hold numbers that are no depths"
    FLAT = "holds numbers that do not vary like depths", "hold numbers that do not vary like depths"
    DERIVED = "is worked out from other columns", "are worked out from other columns"
    SHARES = "is part of a fixed total", "add up to the same in every row, as counts of ratings do"
    UNLIKE = "does not read like the others", "do not read like the others"
    MEASURE = "could be initials or another measure", "could be initials or other measures"
    ONE_SIDED = (
        "is always on one side of the other",
        "never cross, as depths before and after treatment may not",
    )
    EXTRA = "reads like an examiner, despite its header", "read like examiners, despite their headers"


class Evidence:
    """The numeric columns of a table that nothing else explains."""

    def __init__(self, roles: Roles, columns: list[int]) -> None:
        self.roles, self.contents, self.columns = roles, roles.contents, columns
        self.step = roles.options.scale.step
        self.text = {c: roles.table.headers[c] for c in columns}
        named = examiner_headers(list(self.text.values()))
        self.name = {c: name for c, (name, _) in zip(columns, named, strict=True)}
        self.header = {c: judge_header(self.text[c], self.name[c]) for c in columns}
        self.keys = roles.keys_among(columns)
        self.is_a_class = bool(self.keys) or roles.beside_key
        if self.is_a_class:  # which is listed by names or by students' numbers
            students = [c for c in columns if self._could_be_a_student(c)]
            self.header |= dict.fromkeys(
                [*self.keys, *(students if len(students) >= FEWEST_STUDENTS else [])], Header.SURE
            )
        self.values = pd.DataFrame({c: self.contents.numbers(c) for c in columns[:MOST_COMPARED]})
        related = self.values.corr(min_periods=FEWEST).fillna(0.0).to_numpy(copy=True)
        np.fill_diagonal(related, 0.0)
        known = self.values.notna().to_numpy(dtype=float)
        related[related**2 * (known.T @ known) < BEYOND_CHANCE**2] = 0.0
        self.closest = dict.fromkeys(columns, 0.0) | dict(
            zip(columns, related.max(axis=1).tolist(), strict=False)
        )
        self.off_scale = {c: self.contents.off_scale(c) for c in columns[:MOST_COMPARED]}
        self.has_teeth = {
            c: self.off_scale[c] > 0.3 and are_teeth(self.contents.numbers(c))
            for c in columns[:MOST_COMPARED]
        }
        self.is_flat = {c: self._is_flat(c) for c in columns[:MOST_COMPARED]}
        self.all_numbered = all(replicate for _, replicate in named)  # as in "Ana_1, Ana_2, Ben_1"

    def _could_be_a_student(self, c: int) -> bool:
        if self.header[c] == Header.NUMBER:
            return len(self.text[c]) > 2 or "1" in self.text.values()
        is_listed = not self.text[c].islower() or self.text[c][-1:].isdigit()
        return self.header[c] >= Header.NAME and is_listed and not other_measure(self.text[c])

    def oddities(self) -> dict[int, Oddity]:
        """The columns that are in doubt, and why."""
        if len(self.columns) > MOST_COMPARED:
            return dict.fromkeys(self.columns, Oddity.HEADER)
        if self.roles.columns("count"):  # the rows of a tally are patterns, and no sample of readings
            return {c: Oddity.HEADER for c in self.columns if self.header[c] == Header.UNLIKE}
        if self._are_shares():
            return dict.fromkeys(self.columns, Oddity.SHARES)
        odd = {c: oddity for c in self.columns if (oddity := self._by_values(c) or self._by_header(c))}
        if odd:  # among other things, columns that never vary are settings, however well they agree
            odd |= {c: Oddity.FLAT for c in self.columns if c not in odd and self.values[c].nunique() == 1}
        team = self._team([c for c in self.columns if c not in odd])
        for c in self.columns:
            if c not in odd and c not in team:
                odd[c] = Oddity.MEASURE if other_measure(self.text[c]) else Oddity.UNLIKE
        return odd

    def _are_shares(self) -> bool:
        varied = len(self.values) >= 6 and len(self.columns) > 2 and self.values.nunique().max() > 1
        return bool(varied and self.values.sum(axis=1).round(6).nunique() == 1)

    def _by_header(self, c: int) -> Oddity | None:
        if self.header[c] == Header.UNLIKE:
            return Oddity.STAGE if is_a_stage(self.text[c]) else Oddity.HEADER
        if self.header[c] == Header.NAMELESS:
            return Oddity.NAMELESS
        if self.header[c] == Header.NUMBER:  # teeth of one mouth agree somewhat, and examiners more
            is_short = len(self.values) < FEWEST
            doubtful = len(self.columns) > 4 if is_short else self.closest[c] < 0.7
            return Oddity.NUMBER if doubtful or self.roles.several else None
        return None

    def _by_values(self, c: int) -> Oddity | None:
        contents, others = self.contents, [other for other in self.columns if other != c][:NEIGHBOURS]
        if self.has_teeth[c] and not all(self.has_teeth.values()):
            return Oddity.TEETH
        if (
            c in self.keys
            and not contents.counts_rows(c)
            and self.values[c].max() <= self.roles.options.scale.maximum
        ):
            return None  # it may lie between the steps
        if self.header[c] == Header.SURE and self.values[c].count() < ODD_ROWS:
            return None
        if self.off_scale[c] > 0.3 and sum(self.off_scale[other] < 0.1 for other in others) > 1:
            return Oddity.OFF_SCALE
        counts_up = contents.counts_rows(c) or contents.cycles(c)
        if counts_up and not any(contents.likeness(c, other).surely for other in others):
            return Oddity.COUNTS_UP
        if self.is_a_class and self.header[c] == Header.SURE:
            return None  # a student may be far from the rest, which is what a class is marked on
        is_unusual = other_measure(self.text[c]) or all(self._stands_apart(c, other) for other in others)
        if is_unusual and any(self._is_never_less(c, other) for other in others):
            return Oddity.MEASURE
        is_labelled = measure_of(self.text[c]) == "depth" and self.header[c] < Header.SURE
        if (
            is_labelled
            and len(others) == 1
            and self.header[others[0]] < Header.SURE
            and contents.likeness(c, others[0]).one_sided
        ):
            return Oddity.ONE_SIDED
        if self.is_flat[c] and not all(self.is_flat.values()):
            return Oddity.FLAT
        return Oddity.DERIVED if self._is_derived(c, others) else None

    def _is_never_less(self, c: int, other: int) -> bool:
        like = self.contents.likeness(c, other)
        return like.one_sided and like.shift > 0 and like.correlation > 0.5

    def _is_flat(self, c: int) -> bool:
        """Only yes or no, or never varying within a subject."""
        cells, subject = self.contents.body[:, c], self.roles.columns("subject")
        if (cells != "").sum() < ODD_ROWS:
            return False
        if self.contents.is_yes_or_no(c):
            return True
        if not subject:
            return False
        filled = pd.DataFrame({"subject": self.contents.body[:, subject[0]], "cell": cells})[cells != ""]
        return len(filled.drop_duplicates()) == int(filled["subject"].nunique())

    def _complete(self, columns: list[int]) -> Floats:
        """Columns × the rows that they all have."""
        values = np.array([self.contents.numbers(c) for c in columns])
        return values[:, np.isfinite(values).all(axis=0)]

    def _is_derived(self, c: int, others: list[int]) -> bool:
        """The sum of two columns, as attachment is; or a summary or a grouping of others."""
        for pair in combinations(others[:6], 2):
            own, first, second = self._complete([c, *pair])
            if (
                min((first > 0).sum(), (second > 0).sum()) >= FEWEST
                and min(first.min(), second.min()) >= 0
                and (own == first + second).all()
            ):
                return True
        own, *rest = self._complete([c, *others])
        fewest = 2 if means(self.name[c], "statistic") else FEWEST
        if self.header[c] >= Header.INITIALS or min((own != other).sum() for other in rest) < fewest:
            return False
        is_grouped = any(
            len(set(own)) < len(set(other)) == len(set(zip(own, other, strict=True))) < len(own) / 3
            for other in rest[:6]
        )
        is_a_summary = any((own == summary(rest, axis=0)).all() for summary in (np.max, np.min, np.median))
        return is_a_summary or (is_grouped and len(own) >= ODD_ROWS)

    def _stands_apart(self, c: int, member: int) -> bool:
        """Whether a header is in another style than a member's, as "shoe" is beside "Ana" or "Rater 1"."""
        if self.header[c] == Header.SURE or len(self.columns) == 2:
            return False
        own, other = self.name[c], self.name[member]
        is_numbered = self.header[member] == Header.SURE and not means(other, "standard")
        is_an_acronym = len(own) > 2 and own.isupper() and own.isalpha() and not other.isupper()
        return (own.islower(), "_" in own) != (other.islower(), "_" in other) or is_numbered or is_an_acronym

    def _bar(self, c: int, member: int) -> Bar:
        if other_measure(self.text[c]):
            return FOR_A_MEASURE
        if self._stands_apart(c, member):
            return FOR_ANOTHER_STYLE
        if self.header[c] == Header.INITIALS:
            return FOR_INITIALS
        return FOR_A_NAME if len(self.columns) > 2 else FOR_A_PAIR

    def _reads_like(self, c: int, member: int, best: float) -> bool | None:
        """Whether a column reads like one that is taken for an examiner; None if they hardly meet.

        `best` is the correlation of the two columns that agree most.
        """
        like, bar = self.contents.likeness(c, member), self._bar(c, member)
        narrower, wider = (max(spread, self.step) for spread in sorted(like.spreads))
        if like.rows < FEWEST:
            is_far = like.gap > (narrower if bar == FOR_ANOTHER_STYLE else 2 * narrower)
            return False if like.rows > 2 and len(self.columns) > 2 and is_far else None
        furthest = 0.75 * self.step if bar == FOR_A_MEASURE else max(2.5 * self.step, 1.5 * wider)
        if abs(like.shift) > furthest or wider > 3 * narrower:
            return False
        error, needed = 1 / math.sqrt(like.rows), max(bar.least, bar.of_best * best)
        # In healthy mouths readings are close but hardly correlate, so a name needs evidence against it.
        could_reach = best < 0.5 or like.correlation + 2.5 * error >= needed
        is_close = like.gap <= (CLOSE + error) * self.step and could_reach and bar != FOR_ANOTHER_STYLE
        return like.exact >= 0.7 or is_close or like.correlation >= max(needed, bar.standard_errors * error)

    def _team(self, plausible: list[int]) -> list[int]:
        """The columns that read like the surest ones, directly or through each other."""
        best = max((self.closest[c] for c in plausible), default=0.0)
        least = Header.NAME if self.all_numbered else Header.INITIALS
        are_plain = all(self.header[c] >= least and not other_measure(self.text[c]) for c in plausible)
        if not plausible or (are_plain and (best < 0.3 or len(self.columns) == 2)):
            return plausible  # if nobody agrees, the study's notes say so
        surest = max(plausible, key=lambda c: (not other_measure(self.text[c]), self.closest[c]))
        joining = [c for c in plausible if self.header[c] == Header.SURE] or [surest]
        team: list[int] = []
        unlike: set[int] = set()
        while joining:
            team += joining
            waiting = [c for c in plausible if c not in team]
            verdicts = {
                c: [self._reads_like(c, member, best) for member in joining[:NEIGHBOURS]] for c in waiting
            }
            unlike |= {c for c in waiting if False in verdicts[c]}
            strangers = [c for c in waiting if c not in unlike]  # who have met nobody so far
            joining = [c for c in waiting if any(verdicts[c])] or strangers[:1]
        return team
