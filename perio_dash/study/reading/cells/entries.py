"""Unfolding a table into one entry for each depth cell, still as text."""

import numpy as np
import pandas as pd

from perio_dash.arrays import Bools, Ints
from perio_dash.errors import require
from perio_dash.study.reading.cells.rows import depth_rows, occurrences, side_of_measure, unmerged
from perio_dash.study.reading.columns.depth_columns import ONE_SITE_A_ROW
from perio_dash.study.reading.columns.extras import marked_tooth, says_absent
from perio_dash.study.reading.columns.layouts import Layout
from perio_dash.study.reading.files.sheets import Texts
from perio_dash.study.reading.options import MOST_ENTRIES, TOO_MANY, ReadOptions
from perio_dash.study.reading.parts.titles import Title
from perio_dash.study.reading.values import split_place, tooth_of
from perio_dash.words import count

FIELDS = ("subject", "tooth", "site", "quadrant", "examiner", "replicate")
UNNAMED, ONE_MOUTH = "Examiner", "Mouth"
ALL_ONE_SUBJECT = "has no subject column, so all of it is one subject"
NO_COLUMN = -1


class Unfolding:
    """One table on its way to entries. `title` is what its name says, if there are other tables."""

    def __init__(self, layout: Layout, title: Title | None, options: ReadOptions) -> None:
        self.layout, self.title, self.options = layout, title, options
        self.table, self.name = layout.table, layout.table.sheet.name
        self.notes = list(self.table.notes)
        self.body = unmerged(layout, self.notes)
        self.blanks = 0

    def _subjects(self, keys: pd.DataFrame) -> str | list[str]:
        """Where no column says who they are."""
        layout, said = self.layout, self.options.answer("subject")
        has_place = layout.name not in ONE_SITE_A_ROW or layout.columns("tooth", "site", "tooth_site")
        if said == "rows" or not (said or self.title or has_place):
            self.notes.append(f"{self.name} has no subject column, so each row is a different subject")
            names = "Row " + pd.Series(self.table.rows[keys["line"]]).astype(str)
            copy = names.groupby(names).cumcount() + 1
            return list(names + "." + copy.astype(str) if layout.columns("count") else names)
        subject = ONE_MOUTH if said == "one" else self.table.sheet.title
        subject = self.title.patient if self.title and self.title.patient else subject
        self.notes.append(f"{self.name} {ALL_ONE_SUBJECT}, {subject}")
        return subject

    def _keys(self, lines: Ints) -> pd.DataFrame:
        """These rows' fields, and for each the column it came from."""
        layout, keys = self.layout, pd.DataFrame({"line": lines, "lined_up": False})
        for field in FIELDS:
            columns = layout.columns(field)
            first = self.body[lines, columns[0]] if columns else ""
            keys[field] = pd.Series(first, index=keys.index, dtype=object)
            for c in columns[1:]:
                keys[field] = (keys[field] + " " + self.body[lines, c]).str.strip()
            keys[f"{field}_column"] = columns[0] if columns else NO_COLUMN
        for c in layout.columns("tooth_site"):
            texts = self.body[lines, c]
            split = {text: split_place(text[:60]) or (text, text) for text in set(texts)}
            keys["tooth"] = pd.Series([split[text][0] for text in texts], dtype=object)
            keys["site"] = _joined(
                np.array([split[text][1] for text in texts], object), keys["site"].to_numpy()
            )
            keys["tooth_column"] = keys["site_column"] = c
        for c in layout.columns("measure"):
            sides = {text: side_of_measure(text) for text in set(self.body[lines, c])}
            keys["site"] = _joined(
                keys["site"].to_numpy(), np.array([sides[t] for t in self.body[lines, c]], object)
            )
        if not layout.columns("subject"):
            keys["subject"] = pd.Series(self._subjects(keys), index=keys.index, dtype=object)
        if layout.name in ONE_SITE_A_ROW and (keys["site"] == "").all():
            turn = keys.groupby(["subject", "tooth", "quadrant", "examiner", "replicate"]).cumcount() + 1
            if turn.max() > 1:
                keys["site"], keys["lined_up"] = turn.astype(str).astype(object), True
                self.notes.append(f"{self.name} has no site column, so each row is a different site")
        return keys

    def _occurrences(self, keys: pd.DataFrame) -> pd.Series | int:
        """How many earlier rows have each one's fields. That pairs the measures of one examination."""
        return 0 if self.layout.columns("replicate") else keys.groupby(list(FIELDS), sort=False).cumcount()

    def _marked_absent(self, entries: pd.DataFrame) -> Bools:
        marked = np.zeros(len(entries), dtype=bool)
        if not (marks := self.layout.columns("present", "absent")):
            return marked
        codes, teeth = pd.factorize(entries["tooth"])
        numbers = np.array([(tooth_of(text[:60]) or ("",))[0] for text in teeth], dtype=object)
        for c in marks:
            rows, texts = pd.factorize(self.body[:, c])
            absent = np.array([says_absent(self.layout.roles[c], text) for text in texts], dtype=bool)[rows]
            tooth = marked_tooth(self.table.headers[c]).lstrip("0")
            marked |= absent[entries["line"]] & ((numbers == tooth)[codes] if tooth else True)
        return marked

    def _name_examiners(self, entries: pd.DataFrame, which: Ints) -> None:
        columns = [NO_COLUMN if d.examiner_column is None else d.examiner_column for d in self.layout.depths]
        source = np.array(columns)[which]
        entries.loc[source >= 0, "examiner"] = self.body[entries["line"], source][source >= 0]
        entries.loc[source >= 0, "examiner_column"] = source[source >= 0]
        nameless = entries["nameless"] = (entries["examiner_column"] < 0) & (entries["examiner"] == "")
        if nameless.any():
            title = self.title or Title(UNNAMED, None)
            name = title.examiner or UNNAMED
            entries.loc[nameless, "examiner"] = name
            entries.loc[nameless & (entries["turn"] == 0), "turn"] = title.replicate or 0
            self.notes.append(
                f"{self.name} has no examiner column, so all of it was read by one examiner, called {name}"
            )

    def entries(self, with_blanks: bool = False) -> pd.DataFrame:
        """The filled depth cells with their fields, or the blank ones too.

        `line` is the row of the table's body, and `turn` the replicate that a header gives, or 0.
        """
        layout, depths = self.layout, self.layout.depths
        wanted = depth_rows(layout, self.body, self.options, self.notes)
        lines = np.flatnonzero(wanted if layout.in_round is None else wanted & layout.in_round)
        if layout.day_of_row is not None:
            lines = lines[np.argsort(layout.day_of_row[lines], kind="stable")]
        cells = self.body[lines[:, None], [depth.column for depth in depths]]
        filled = cells != ""
        has_keys = len(layout.roles) > len(depths) + 1
        remark = ~filled.any(axis=1) & has_keys
        remark[remark] = (self.table.body[lines[remark]] != "").sum(axis=1) == 1
        if remark.any():
            self.notes.append(f"{self.name}: {count(int(remark.sum()), 'row')} with only a remark skipped")
        self.blanks = int((~filled[~remark])[:, [not depth.is_key for depth in depths]].sum())
        filled[~remark] |= with_blanks
        times = occurrences(layout, lines, filled.any(axis=1))
        require(times @ filled.sum(axis=1) <= MOST_ENTRIES, TOO_MANY)
        copies = np.repeat(np.arange(len(lines)), times.astype(np.int64))
        row, which = np.nonzero(filled[copies])
        keys = self._keys(lines[copies])
        entries = keys.assign(occurrence=self._occurrences(keys)).iloc[row].reset_index(drop=True)
        entries["depth"] = pd.Series(cells[copies[row], which], dtype=object)
        entries["row"] = self.table.rows[entries["line"]]
        if layout.day_of_row is not None:
            entries["day"] = layout.day_of_row[entries["line"]]
        entries["depth_column"] = np.array([depth.column for depth in depths])[which]
        entries["turn"] = np.array([depth.replicate or 0 for depth in depths])[which]
        entries["in_key_column"] = np.array([depth.is_key for depth in depths])[which]
        for field in ("examiner", "tooth", "site"):
            fixed = np.array([getattr(depth, field) for depth in depths], dtype=object)[which]
            own = entries[field].to_numpy()
            both = _joined(own, fixed) if field == "site" else np.where(fixed != "", fixed, own)
            entries[field] = pd.Series(both, dtype=object)
        self._name_examiners(entries, which)
        return entries.assign(marked=self._marked_absent(entries))


def _joined(first: Texts, second: Texts) -> pd.Series:
    both = (first != "") & (second != "")
    joined = np.where(first != "", first, second)
    joined[both] = first[both] + " " + second[both]
    return pd.Series(joined, dtype=object)
