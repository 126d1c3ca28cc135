"""Whether a file's dates or visits are repeats or rounds, and which of them make up each round."""

import datetime
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from perio_dash.errors import InputError, require
from perio_dash.study.measures import MEASURES
from perio_dash.study.reading.cells.key import find_key
from perio_dash.study.reading.cells.ledger import READER
from perio_dash.study.reading.cells.replicates import label_of
from perio_dash.study.reading.cells.settling import gather
from perio_dash.study.reading.columns.date_column import date_column, is_plainly_when
from perio_dash.study.reading.columns.layouts import Layout
from perio_dash.study.reading.dates import (
    FORTNIGHT,
    ORDERS,
    calendars,
    date_of,
    grouped,
    visit_order,
)
from perio_dash.study.reading.options import ReadOptions
from perio_dash.study.reading.parts.titles import Part
from perio_dash.study.reading.questions import Doubt, Question, ask_or_warn, quoted, says
from perio_dash.study.reading.studies.round_rows import filled_whens, in_rounds, when_of
from perio_dash.study.reading.vocabulary import mentions
from perio_dash.study.study import PLACE, natural_order
from perio_dash.words import count, listed

MOST_ROUNDS = 100
Parts = dict[str, list[Part]]


class Round(NamedTuple):
    """The tables of each measure, with the rows of one round. `label` is empty where there is only one."""

    parts: Parts
    label: str = ""
    date: datetime.date | None = None


class Timeline:
    """The dates or visits of a file's readings. An answer key that has at most one holds for all."""

    def __init__(self, parts: Parts, options: ReadOptions) -> None:
        self.parts, self.options = parts, options
        self.measure, self.leading = next(iter(parts.items()))
        self.whens = [when_of(part.layout, options) for part in self.leading]
        self.texts = list(
            dict.fromkeys(text for when in self.whens if when for text in pd.unique(when.texts) if text)
        )
        self.assumptions: list[Question] = []
        self.notes: list[str] = []
        self.timeless: str | None = None

    def _entries(self) -> pd.DataFrame:
        ledger = gather(self.leading, MEASURES[self.measure], self.options)
        find_key(ledger, replace(self.options, several_rounds=True), None)
        entries = ledger.entries.assign(when="", is_key=ledger.entries["examiner"] == ledger.key)
        for part, when in enumerate(self.whens):
            own = entries["part"] == part
            entries.loc[own, "when"] = when.texts[entries.loc[own, "line"]] if when else ""
        if entries.loc[entries["is_key"] & (entries["when"] != ""), "when"].nunique() < 2:
            self.timeless = ledger.key
            entries.loc[entries["is_key"], "when"] = ""
        self.texts = [text for text in entries["when"].unique() if text]
        return entries

    def _of_other_measures(self) -> list[str]:
        """The dates or visits that have readings of any but the first measure."""
        parts = [part for name, own in self.parts.items() if name != self.measure for part in own]
        return [text for part in parts for text in filled_whens(part, self.timeless, self.options)]

    def _header(self) -> tuple[str, str]:
        """The first table that has such a column, and its header."""
        table, when = next(
            (part.layout.table, when) for part, when in zip(self.leading, self.whens, strict=True) if when
        )
        return table.sheet.name, table.name_of(when.column)

    def _look_like_rounds(self, entries: pd.DataFrame) -> bool:
        """Whether some examiner took part in two calibrations, each with sites that were read twice."""
        header, ways = self._header()[1], calendars(self.texts, self.options.answer("calendar"))
        groupings = [
            {
                text: k
                for k, group in enumerate(grouped(list(way.values()), FORTNIGHT))
                for text in way
                if way[text] in group
            }
            for way in ways
        ]
        if not ways and not (
            mentions(header, "date") and max(map(len, self.texts)) < 4
        ):  # as days 1 to 3 are
            groupings = [{text: k for k, text in enumerate(self.texts)}]
        dated = entries[entries["when"] != ""]
        for grouping in groupings:
            own = dated.assign(round=dated["when"].map(grouping))
            own = own[own.duplicated(["round", *PLACE], keep=False)]
            has_patients = is_plainly_when(header) or own.groupby("round")["subject"].nunique().median() > 1
            if has_patients and (own[~own["is_key"]].groupby("examiner")["round"].nunique() > 1).any():
                return True
        return False

    def _question(self, entries: pd.DataFrame) -> Question | None:
        dated = entries[(entries["when"] != "") & ~entries["is_key"]]
        # Among several files, each is a round unless it plainly holds more.
        recur = not self.options.several_rounds and len(dated.drop_duplicates([*READER, "when"])) > len(
            dated.drop_duplicates(READER)
        )
        if not recur and not self._look_like_rounds(entries):
            return None
        answers = (
            says(
                "Repeats: it is one calibration, even if it was spread over several days", "dates", "repeats"
            ),
            says("Rounds: separate calibrations, to follow the examiners over time", "dates", "rounds"),
        )
        sheet, header = self._header()
        text = f"{header!r} has {quoted(natural_order(self.texts), most=4)}. Are those repeats or rounds?"
        return Question(text, answers, has_likely=False).about(sheet)

    def _by_date(self, dates: dict[str, datetime.date]) -> Parts:
        """The tables, to be read from their earliest rows on.

        A measure without these dates is paired with the others by its order, so then all keep theirs.
        """
        for own in self.parts.values():
            whens = [when_of(part.layout, self.options) for part in own]
            if not any(when and dates.keys() & set(when.texts) for when in whens):
                return self.parts

        def dated(layout: Layout) -> Layout:
            if (when := when_of(layout, self.options)) is None:
                return layout
            days = [dates.get(text, datetime.date.min).toordinal() for text in when.texts]
            return replace(layout, day_of_row=np.array(days))

        return {
            name: [Part(dated(layout), title) for layout, title in own] for name, own in self.parts.items()
        }

    def _as_one(self, entries: pd.DataFrame | None = None) -> Round:
        """All rows. The dates tell repeats apart where the replicates start again with each."""
        ways = calendars(self.texts, self.options.answer("calendar")) if self.texts else []
        date = min(ways[0].values()) if len(ways) == 1 else None
        if len(ways) > 1 and self.options.several_rounds:
            self.notes.append(
                f"{self.texts[0]!r} is not used, since day and month could be swapped "
                "(--answer calendar=dmy or mdy)"
            )
        for part, when in zip(self.leading, self.whens, strict=True):
            if date and when and when.column not in part.layout.roles and len(self.texts) == 1:
                part.layout.also_read[when.column] = "Date"
        if entries is None or (entries["replicate"] == "").all():
            has_order = len({tuple(sorted(way, key=way.__getitem__)) for way in ways}) == 1
            are_repeats = entries is not None and has_order and self.options.answer("dates")
            return Round(self._by_date(ways[0]) if are_repeats else self.parts, date=date)
        reading = [*READER, "replicate", "turn"]
        if len(entries.drop_duplicates([*reading, "when"])) == len(entries.drop_duplicates(reading)):
            return Round(self.parts, date=date)

        def numbered(layout: Layout) -> Layout:
            c = date_column(layout, self.options)
            if c is None:
                return layout
            layout.also_read[c] = "Replicate"
            return replace(layout, roles=layout.roles | {c: "replicate"})

        parts = {
            name: [Part(numbered(layout), title) for layout, title in own] for name, own in self.parts.items()
        }
        return Round(parts, date=date)

    def _dates(self) -> dict[str, datetime.date] | None:
        ways = calendars(self.texts, self.options.answer("calendar"))
        sheet, header = self._header()
        if len(ways) > 1:
            text = next(text for text in self.texts if ways[0][text] != ways[1][text])
            answers = tuple(
                says(f"{way[text].day} {way[text]:%B %Y}", "calendar", order)
                for way, order in zip(ways, ORDERS, strict=True)
            )
            raise Doubt(Question(f"Which date is {text!r}?", answers, has_likely=False).about(sheet))
        said = self.options.answer("calendar")
        odd = min(
            (
                [text for text in self.texts if not date_of(text, order)]
                for order in ([said] if said else ORDERS)
            ),
            key=len,
        )
        require(
            ways or len(odd) == len(self.texts),
            f"{sheet}: {quoted(odd, most=3)} under {header!r} cannot be read as the other dates are. Write "
            "dates like 2025-03-31.",
        )
        return ways[0] if ways else None

    def _groups(self) -> list[tuple[list[str], str, datetime.date | None]]:
        """Each round's texts, label and date, earliest first."""
        if (dates := self._dates()) is None:
            header, texts = self._header()[1], {label_of(text): text for text in self.texts}
            if labels := visit_order(list(texts)):
                ordered = [texts[label] for label in labels]
            else:
                ordered = self.texts
                self.notes.append(f"The rounds were taken in the file's order: {quoted(ordered)}")
            return [([text], f"{header} {text}" if text.isdigit() else text, None) for text in ordered]
        said = self.options.answer("days")
        require(
            said is None or (said.isdecimal() and len(said) < 6),
            f"Answer days with a whole number, not {said!r}.",
        )
        groups = grouped(list(dates.values()), int(said) if said else None)
        if len(groups) == 1 and said is None:
            groups = grouped(list(dates.values()), 0)
        if list(dates.values()) != sorted(dates.values()):
            first = min(dates, key=dates.__getitem__)
            self.notes.append(f"The rounds were put in order of date, with {first!r} as {dates[first]}")
        if spread := [f"{group[0]} to {group[-1]}" for group in groups if len(group) > 1]:
            text = f"Dates close together were taken for one round: {listed(spread)}"
            self.assumptions.append(Question(text, (says("Each date is a round", "days", "0"),)))
        return [
            ([text for text in dates if dates[text] in group], str(group[0]), group[0]) for group in groups
        ]

    def rounds(self) -> list[Round]:
        """The rounds, earliest first; or a `Doubt`."""
        said = self.options.answer("dates")
        entries = self._entries() if len(self.texts) > 1 else None
        if said == "rounds" and self.texts:
            self.texts = list(dict.fromkeys([*self.texts, *self._of_other_measures()]))
        if entries is None or len(self.texts) < 2:
            return [self._as_one()]
        if said is None and (question := self._question(entries)):
            if self.options.several_rounds:  # the answer decides which rounds are compared
                raise Doubt(question)
            self.notes.append(ask_or_warn(question, "it is all one calibration", self.options))
            return [self._as_one()]
        if said != "rounds":
            return [self._as_one(entries)]
        groups = self._groups()
        if len(groups) > MOST_ROUNDS:
            raise InputError(
                f"{self._header()[1]!r} makes {count(len(groups), 'round')}; the limit is {MOST_ROUNDS}. "
                "Check the column of dates (--column date=HEADER)."
            )
        texts = [own for own, _, _ in groups]
        split = {
            name: [in_rounds(part, texts, self.timeless, self.options) for part in own]
            for name, own in self.parts.items()
        }
        rounds = []
        for k, (_, label, date) in enumerate(groups):
            parts = {name: [part for each in own if (part := each[k])] for name, own in split.items()}
            rounds.append(Round({name: own for name, own in parts.items() if own}, label, date))
        return rounds
