"""Each row's date or visit, and a table as each round has it."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from perio_dash.arrays import Bools
from perio_dash.errors import Problem
from perio_dash.study.reading.cells.replicates import label_of
from perio_dash.study.reading.cells.rows import unmerged
from perio_dash.study.reading.columns.date_column import date_column
from perio_dash.study.reading.columns.layouts import Layout
from perio_dash.study.reading.dates import without_time
from perio_dash.study.reading.files.sheets import Texts
from perio_dash.study.reading.options import ReadOptions
from perio_dash.study.reading.parts.titles import Part
from perio_dash.study.reading.questions import Question
from perio_dash.study.reading.values import is_no_reading
from perio_dash.study.reading.vocabulary import fold

UNDATED = Question("No column says which round its readings belong to. Add one (--column date=HEADER).")


@dataclass(frozen=True, eq=False)
class When:
    """A table's column of dates or visits, and each row's text there."""

    column: int
    texts: Texts


def when_of(layout: Layout, options: ReadOptions) -> When | None:
    """A table's dates or visits, without times of day."""
    if (c := date_column(layout, options)) is None:
        return None
    codes, texts = pd.factorize(unmerged(replace(layout, roles={c: "date"}), [])[:, c])
    spelled: dict[str, str] = {}
    bare = ["" if is_no_reading(text) else without_time(text) for text in texts]
    return When(c, np.array([spelled.setdefault(label_of(text), text) for text in bare], dtype=object)[codes])


def _rows_of_key(part: Part, key: str | None) -> Bools:
    layout, size = part.layout, len(part.layout.table.body)
    if key is None or all(depth.is_key or fold(depth.examiner) == fold(key) for depth in layout.depths):
        return np.full(size, key is not None)
    if not (columns := layout.columns("examiner")):
        return np.full(size, part.title is not None and fold(part.title.examiner) == fold(key))
    return np.array([fold(name) == fold(key) for name in unmerged(layout, [])[:, columns[0]]], dtype=bool)


def _filled(layout: Layout) -> Bools:
    return np.asarray((layout.table.body[:, [depth.column for depth in layout.depths]] != "").any(axis=1))


def filled_whens(part: Part, key: str | None, options: ReadOptions) -> list[str]:
    """The dates or visits of a table's rows that hold something, but for those of the `key`."""
    if (when := when_of(part.layout, options)) is None:
        return []
    return [text for text in pd.unique(when.texts[_filled(part.layout) & ~_rows_of_key(part, key)]) if text]


def in_rounds(
    part: Part, rounds: list[list[str]], key: str | None, options: ReadOptions
) -> list[Part | None]:
    """A table with the rows of each round's texts, if it has any. Those of the `key` are in every round."""
    layout, table, is_key = part.layout, part.layout.table, _rows_of_key(part, key)
    if (when := when_of(layout, options)) is None:
        return [part if is_key.all() else Part(replace(layout, questions=[UNDATED]), part.title)] * len(
            rounds
        )
    masks = [is_key | np.isin(when.texts, texts) for texts in rounds]
    header, remedy = table.name_of(when.column), "Fill in the date or visit, or exclude the row."
    problems = [
        Problem(
            table.sheet.name, int(table.rows[k]), when.column, header, when.texts[k], "names no round", remedy
        )
        for k in np.flatnonzero(_filled(layout) & ~np.any(masks, axis=0))
    ]
    layout.also_read[when.column] = "Round"
    layout = replace(
        layout,
        table=replace(table, problems=(*table.problems, *problems)),
        roles=layout.roles | {when.column: "ignore"},
    )
    return [Part(replace(layout, in_round=mask), part.title) if mask.any() else None for mask in masks]
