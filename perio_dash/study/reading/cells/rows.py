"""Which rows of a table hold depths, and how often each counts."""

import numpy as np
import pandas as pd

from perio_dash.arrays import Bools, Floats, Ints
from perio_dash.errors import InputError, Problem, require
from perio_dash.study.measures import MEASURES
from perio_dash.study.reading.columns.layouts import Layout
from perio_dash.study.reading.columns.other_measures import measure_in
from perio_dash.study.reading.columns.roles import is_depth
from perio_dash.study.reading.files.sheets import Texts
from perio_dash.study.reading.options import ReadOptions
from perio_dash.study.reading.questions import Doubt, Question, ask_or_warn, quoted, says
from perio_dash.study.reading.values import SPREADSHEET_ERROR, number_of, site_parts
from perio_dash.study.reading.vocabulary import fold, measure_of, words
from perio_dash.words import count

NEVER_FILLED = ("ignore", "count", "present", "absent", "key")


def unmerged(layout: Layout, notes: list[str]) -> Texts:
    """Fill key cells that were merged, or that are written only at the top of each run of rows."""
    table, body = layout.table, layout.table.body.copy()
    keys = [c for c, role in layout.roles.items() if not is_depth(role) and role not in NEVER_FILLED]
    for (top, left), (bottom, _) in table.sheet.merged:
        first, end = np.searchsorted(table.rows, [top + 1, bottom + 2])
        if left in keys and first < end and table.rows[first] == top + 1:
            blanks = np.cumprod(body[first + 1 : end, left] == "").sum()  # pandas writes spans that overrun
            body[first : first + 1 + blanks, left] = body[first, left]
    for c in keys:
        blank = body[:, c] == ""
        written_twice = (~blank[1:] & (body[1:, c] == body[:-1, c])).any()
        has_runs = blank.sum() > 1 and blank.mean() > 0.3 and not blank[0]
        if has_runs and not written_twice and layout.roles[c] != "replicate":
            body[:, c] = body[np.maximum.accumulate(np.arange(len(body)) * ~blank), c]
            notes.append(
                f"{table.sheet.name}: {count(int(blank.sum()), 'empty cell')} under "
                f"{table.headers[c]!r} took the value above"
            )
    return body


def side_of_measure(text: str) -> str:
    """The "buccal" of "PD buccal"."""
    return " ".join(word for word in words(text) if len(word) > 2 and site_parts(word))


def _refuse(layout: Layout, lines: Ints, column: int, fault: str, remedy: str) -> None:
    table = layout.table
    problems = [
        Problem(
            table.sheet.name,
            int(table.rows[k]),
            column,
            table.name_of(column),
            table.body[k, column],
            fault,
            remedy,
        )
        for k in lines
    ]
    if problems:
        raise InputError(f"{count(len(problems), 'cell')} must be corrected or excluded first.", problems)


def _depth_labels(layout: Layout, column: int, labels: list[str], options: ReadOptions) -> list[str]:
    """Those texts of the column of measures that stand for probing depth."""
    name, header = layout.table.sheet.name, layout.table.name_of(column)
    if layout.rows_of != "depth":
        return [text for text in labels if measure_in(text) == layout.rows_of]
    if said := options.answer("rows"):
        found = [text for text in labels if fold(text) == fold(said)]
        require(found, f"{name}: no row has {said!r} under {header!r}. There are {quoted(labels)}.")
        return found
    found = [text for text in labels if measure_of(text) == "depth"]
    unknown = [text for text in labels if measure_of(text) is None]
    if found or (len(labels) <= 1 and labels == unknown):
        return found or labels
    text = f"{name}: {header!r} says what each row holds. Which is probing depth: {quoted(labels, 'or')}?"
    raise Doubt(Question(text, tuple(says(repr(label), "rows", label) for label in (unknown or labels)[:8])))


def depth_rows(layout: Layout, body: Texts, options: ReadOptions, notes: list[str]) -> Bools:
    """All rows, unless a column says which measure each holds."""
    if not layout.columns("measure"):
        return np.ones(len(body), dtype=bool)
    (c,) = layout.columns("measure")
    codes, texts = pd.factorize(body[:, c])
    labels = [text for text in texts if text and not SPREADSHEET_ERROR.fullmatch(text)]
    wanted = _depth_labels(layout, c, labels, options)
    filled = (body[:, [depth.column for depth in layout.depths]] != "").any(axis=1)
    unsaid = np.flatnonzero(filled & ~np.isin(texts, labels)[codes])
    keep: Bools = np.isin(texts, wanted)[codes]
    if not options.as_it_stands:
        _refuse(layout, unsaid, c, "does not say what the row holds", "Fill it in, or exclude the row.")
    elif len(unsaid) and layout.rows_of == "depth":
        keep[unsaid], table = True, layout.table
        place = f"{table.sheet.name}, row {table.rows[unsaid[0]]}"
        text = f"{place}: {table.name_of(c)!r} does not say what the row holds."
        taken = f"{count(len(unsaid), 'such row')} counted as depths. Fill in what they hold"
        notes.append(ask_or_warn(Question(text), taken, options))
    if len(wanted) < len(labels):
        noun = "depths are" if layout.rows_of == "depth" else f"{MEASURES[layout.rows_of].noun} is in"
        note = f"{layout.table.sheet.name}: {noun} the rows of {quoted(wanted)}"
        if unknown := [text for text in labels if text not in wanted and not measure_in(text)]:
            note += (
                f"; {count(int(np.isin(texts, unknown)[codes].sum()), 'row')} of {quoted(unknown)} skipped"
            )
        notes.append(note)
    return keep


def occurrences(layout: Layout, lines: Ints, filled: Bools) -> Floats:
    """How many sites each of these rows stands for."""
    if not layout.columns("count"):
        return np.ones(len(lines))
    (c,) = layout.columns("count")
    times = np.array([number_of(text) for text in layout.table.body[lines, c]], dtype=float)
    is_count = np.isfinite(times) & (times >= 0) & (times == np.round(times))
    _refuse(
        layout, lines[filled & ~is_count], c, "is not a count", "Type a whole number, or exclude the row."
    )
    return np.where(filled, times, 0.0)
