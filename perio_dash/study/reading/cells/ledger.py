"""The entries of all sheets, with the problems and notes found in them so far."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from perio_dash.arrays import Bools
from perio_dash.errors import InputError, Problem
from perio_dash.study.measures import DEPTH, Measure
from perio_dash.study.reading.columns.layouts import Layout
from perio_dash.study.reading.files.sheets import Texts
from perio_dash.study.reading.questions import Question
from perio_dash.study.study import PLACE
from perio_dash.words import count

READER = [*PLACE, "examiner"]


class NotToldApart(InputError):
    """An examiner has readings of a site that nothing tells apart."""


class UnsteadyKey(NotToldApart):
    """Bad cells, among them some where the `key` differs from itself."""

    def __init__(self, message: str, problems: Sequence[Problem] = (), key: str | None = None) -> None:
        super().__init__(message, problems)
        self.key = key


class Ledger:
    """The cells of one measure. `entries` has a `part` column that indexes `layouts`.

    `key` is the examiner who is an answer key, and `numbered` the entries as they were when they got their
    replicates' numbers. `codes` are the texts that meant no reading.
    """

    def __init__(
        self, layouts: list[Layout], entries: pd.DataFrame, notes: list[str], measure: Measure
    ) -> None:
        self.layouts, self.entries, self.notes, self.measure = layouts, entries, notes, measure
        self.key: str | None = None
        self.numbering: str | None = None
        self.numbered = entries
        self.codes: list[str] = []
        self.blanks = 0
        self.key_differs = self.copies_differ = False
        self.problems = [problem for layout in layouts for problem in layout.table.problems]
        self.assumptions: list[Question] = []
        self.entries["bad"] = False

    def convert(self, field: str, parse: Callable[[str], Any]) -> Texts:
        """Parse a field, once for each distinct text."""
        codes, distinct = pd.factorize(self.entries[field])
        return np.fromiter(map(parse, distinct), dtype=object, count=len(distinct))[codes]

    def refuse(self, where: Bools | pd.Series, field: str, fault: Any, remedy: Any) -> None:
        """Record a problem with this field of these entries. A fault or remedy may be one for each."""
        if not (where := np.asarray(where, dtype=bool)).any():
            return
        found = self.entries.loc[where, ["part", "row", f"{field}_column", field]].assign(
            fault=fault, remedy=remedy
        )
        for part, row, column, value, why, how in found.drop_duplicates(list(found.columns[:3])).itertuples(
            index=False
        ):
            table = self.layouts[part].table
            header = table.headers[column] if column >= 0 else field
            self.problems.append(Problem(table.sheet.name, int(row), int(column), header, value, why, how))
        self.entries["bad"] |= where

    def raise_problems(self) -> None:
        """Raise an `InputError` with every bad cell, if there are any."""
        if self.problems:
            once = {(p.sheet, p.row, p.column): p for p in reversed(self.problems)}
            what = "the study" if self.measure == DEPTH else self.measure.noun
            text = f"{count(len(once), 'cell')} must be corrected or excluded before {what} can be read."
            problems = [once[place] for place in sorted(once)]
            if self.key_differs:
                raise UnsteadyKey(text, problems, self.key)
            raise (NotToldApart if self.copies_differ else InputError)(text, problems)

    def keep(self, where: Bools | pd.Series) -> None:
        """Drop the other entries."""
        self.entries = self.entries[where].reset_index(drop=True)
