"""Unfolding a table into one entry for each depth cell, still as text."""

import numpy as np
import pandas as pd

from perio_dash.study.reading.headers import examiner_headers
from perio_dash.study.reading.layouts import LAYOUTS, ONE_SITE_A_ROW, Layout
from perio_dash.study.reading.sheets import Texts
from perio_dash.study.reading.values import split_place
from perio_dash.words import count, listed

FIELDS = ("subject", "tooth", "site", "quadrant", "examiner", "replicate")
UNNAMED = "Examiner"
NO_COLUMN = -1


def _unmerge(layout: Layout, notes: list[str]) -> Texts:
    """Fill key cells that were merged, or that are written only at the top of each run of rows."""
    table, depths = layout.table, {depth.column for depth in layout.depths}
    body, keys = (
        table.body.copy(),
        [c for c, role in layout.roles.items() if c not in depths and role != "ignore"],
    )
    for (top, left), (bottom, _) in table.sheet.merged:
        first, end = np.searchsorted(table.rows, [top + 1, bottom + 2])
        if left in keys and first < end and table.rows[first] == top + 1:
            body[first:end, left] = body[first, left]
    for c in keys:
        blank = body[:, c] == ""
        written_twice = (~blank[1:] & (body[1:, c] == body[:-1, c])).any()
        if (
            blank.sum() > 1
            and blank.mean() > 0.3
            and not blank[0]
            and not written_twice
            and layout.roles[c] != "replicate"
        ):
            body[:, c] = body[np.maximum.accumulate(np.arange(len(body)) * ~blank), c]
            notes.append(
                f"{table.sheet.name}: {count(int(blank.sum()), 'empty cell')} under "
                f"{table.headers[c]!r} took the value above"
            )
    return body


def _keys(layout: Layout, body: Texts, several: bool, notes: list[str]) -> pd.DataFrame:
    """Each row's fields, and for each the column it came from."""
    sheet, keys = layout.table.sheet, pd.DataFrame(index=range(len(body)))
    for field in FIELDS:
        columns = layout.columns(field)
        keys[field] = pd.Series(body[:, columns[0]] if columns else "", index=keys.index, dtype=object)
        for c in columns[1:]:
            keys[field] = (keys[field] + " " + body[:, c]).str.strip()
        keys[f"{field}_column"] = columns[0] if columns else NO_COLUMN
    for c in layout.columns("tooth_site"):
        split = {text: split_place(text[:60]) or (text, text) for text in set(body[:, c])}
        keys["tooth"], keys["site"] = ([split[text][k] for text in body[:, c]] for k in (0, 1))
        keys["tooth_column"] = keys["site_column"] = c
    has_place = (keys["tooth_column"] >= 0).any() or (keys["site_column"] >= 0).any()
    if not layout.columns("subject"):
        if several or has_place:
            keys["subject"] = sheet.title
            notes.append(f"{sheet.name} has no subject column, so all of it is one subject, {sheet.title}")
        else:
            keys["subject"] = [f"Row {row}" for row in layout.table.rows]
            notes.append(f"{sheet.name} has no subject column, so each row is a different subject")
    if layout.name in ONE_SITE_A_ROW and (keys["site_column"] < 0).all():
        turn = keys.groupby(["subject", "tooth", "quadrant", "examiner", "replicate"]).cumcount() + 1
        if turn.max() > 1:
            keys["site"] = turn.astype(str)
            notes.append(f"{sheet.name} has no site column, so each row is a different site")
    return keys


def _describe(layout: Layout) -> list[str]:
    table, notes = layout.table, []
    if layout.name != "long":
        named = dict.fromkeys(depth.examiner for depth in layout.depths if depth.examiner)
        notes.append(
            f"{table.sheet.name} was read as {LAYOUTS[layout.name]}"
            + (f" (examiners {listed(named)})" if named else "")
        )
    unused = [
        repr(header) if header else f"column {c + 1}"
        for c, header in enumerate(table.headers)
        if layout.roles.get(c, "ignore") == "ignore" and (table.body[:, c] != "").any()
    ]
    if unused:
        more = [f"{len(unused) - 6:,} more"] if len(unused) > 6 else []
        notes.append(
            f"{table.sheet.name}: {count(len(unused), 'column')} not used: {listed([*unused[:6], *more])}"
        )
    return notes


def entries_of(layout: Layout, several: bool) -> tuple[pd.DataFrame, int, list[str]]:
    """The filled depth cells with their fields, how many were blank, and notes.

    `turn` is the replicate that a header gives, or 0.
    """
    table, notes = layout.table, [*layout.table.notes, *_describe(layout)]
    body = _unmerge(layout, notes)
    cells = body[:, [depth.column for depth in layout.depths]]
    remark = (
        ((table.body != "").sum(axis=1) == 1)
        & (cells == "").all(axis=1)
        & (len(layout.roles) > len(layout.depths) + 1)
    )
    if remark.any():
        notes.append(f"{table.sheet.name}: {count(int(remark.sum()), 'row')} with only a remark skipped")
    row, which = np.nonzero(cells != "")
    entries = _keys(layout, body, several, notes).iloc[row].reset_index(drop=True)
    entries["depth"], entries["row"] = pd.Series(cells[row, which], dtype=object), table.rows[row]
    entries["depth_column"] = np.array([depth.column for depth in layout.depths])[which]
    entries["turn"] = np.array([depth.replicate or 0 for depth in layout.depths])[which]
    for field in ("examiner", "tooth", "site"):
        fixed = np.array([getattr(depth, field) for depth in layout.depths], dtype=object)[which]
        entries[field] = pd.Series(np.where(fixed != "", fixed, entries[field]), dtype=object)
    source = np.array([NO_COLUMN if d.examiner_column is None else d.examiner_column for d in layout.depths])[
        which
    ]
    entries.loc[source >= 0, "examiner"] = body[row, source][source >= 0]
    entries.loc[source >= 0, "examiner_column"] = source[source >= 0]
    nameless = (entries["examiner_column"] < 0) & (entries["examiner"] == "")
    if nameless.any():
        name, turn = examiner_headers([table.sheet.title])[0] if several else (UNNAMED, None)
        entries.loc[nameless, "examiner"] = name
        entries.loc[nameless & (entries["turn"] == 0), "turn"] = turn or 0
        notes.append(
            f"{table.sheet.name} has no examiner column, so all of it was read by one examiner, called {name}"
        )
    return entries, int((cells[~remark] == "").sum()), notes
