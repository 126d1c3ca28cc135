"""What the user can say about a file, and the limits on any file."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from perio_dash.errors import require
from perio_dash.study.measures import DEPTH, MEASURES, measure_named
from perio_dash.study.reading.vocabulary import fold
from perio_dash.study.scale import ROUNDINGS, Scale
from perio_dash.study.teeth import NUMBERINGS
from perio_dash.words import listed

FORMATS = "CSV, TSV, XLSX, XLS, ODS, SPSS, Stata or SAS transport"
MOST_BYTES = 50 * 2**20
MOST_UNPACKED = 400 * 2**20
MOST_CELLS = 20_000_000
MOST_READINGS = 1_000_000
MOST_ENTRIES = 3 * MOST_READINGS  # the rest may be missing-value codes
MOST_PAIRS = 20_000_000
TOO_MANY = f"The study has more than {MOST_READINGS:,} readings, the limit. Split it, for instance by round."

BESIDE_DEPTH = tuple(name for name in MEASURES if name != DEPTH.name)
SIGNS = ("positive", "negative")
ROLES = {
    "subject": "Subject (patient)",
    "tooth": "Tooth",
    "site": "Site, or part of it",
    "tooth_site": "Tooth and site together",
    "quadrant": "Quadrant (with teeth 1–8)",
    "examiner": "Examiner",
    "replicate": "Replicate (round)",
    "depth": "Depth",
    "examiner1": "First examiner",
    "depth1": "First depth",
    "examiner2": "Second examiner",
    "depth2": "Second depth",
    "examiner_depth": "Depths; the header names the examiner",
    "site_depth": "Depths; the header names the site",
    "tooth_depth": "Depths; the header names the tooth",
    **{name: MEASURES[name].label for name in BESIDE_DEPTH},
    "key": "Answer key",
    "date": "Date or visit",
    "measure": "Which measure the row holds",
    "count": "How often the row occurred",
    "present": "Whether the tooth is present",
    "absent": "Whether the tooth is absent",
    "ignore": "Not used",
}
# What can be answered besides a column's role. One that ends in a colon takes a name after it.
TOPICS = {
    "header": ("none", "names", "counts", "shifted", "aligned"),
    "subject": ("one", "files", "numbers", "rows"),
    "rows": None,
    "sheet:": (*MEASURES, "other"),
    "twins": ("repeats", "examiners", "first"),
    "repeats": ("all", "first", "last"),
    "examiners": ("files", "columns"),
    "exams": ("repeats", "examiners"),
    "order": ("distal", "mesial", "chart"),
    "totals": ("skip", "patients"),
    "patient:": ("yes",),
    "zeros": ("absent", "depths"),
    "marked": ("absent", "depths"),
    "name:": None,
    "agreement": ("accept",),
    "measure:": ("skip",),
    "blank:": ("zero", "omitted", "missing"),
    "yes:": ("1", "2", "any", "grades"),
    "plus": ("above", "same"),
    "negatives": ("readings", "missing"),
    "attachment": ("file", "computed"),
    "dates": ("repeats", "rounds"),
    "calendar": ("dmy", "mdy"),
    "days": None,
}


@dataclass(frozen=True)
class ReadOptions:
    """`columns` pairs a role with a header, and `answers` a topic with its answer. `fixes` replaces
    cells, by sheet, row and column; `excluded` leaves out rows, by sheet and row.

    Only the `measures` are read, if any are named. Otherwise `others` says what becomes of those beside the
    first: they stay "unread", are read "if sound" and else left out with a note, or are "required".
    One of `several_rounds` need not have the standard or the key. In a file that is read
    `as_it_stands`, no doubt stops the reader and no guess changes a reading.
    """

    scale: Scale = field(default_factory=Scale)
    standard: str | None = None
    numbering: str | None = None
    columns: tuple[tuple[str, str], ...] = ()
    missing: tuple[str, ...] = ()
    round_values: bool = False
    header_row: int | None = None
    fixes: Mapping[tuple[str, int, int], str] = field(default_factory=dict)
    excluded: frozenset[tuple[str, int]] = frozenset()
    answers: tuple[tuple[str, str], ...] = ()
    measures: tuple[str, ...] = ()
    others: Literal["unread", "if sound", "required"] = "if sound"
    key: str | None = None
    recession: str | None = None
    recession_rounding: str = "nearest"
    several_rounds: bool = False
    as_it_stands: bool = False

    def __post_init__(self) -> None:
        require(self.numbering in (None, *NUMBERINGS), "Numbering must be fdi or universal.")
        object.__setattr__(self, "measures", tuple(measure_named(name).name for name in self.measures))
        require(self.recession in (None, *SIGNS), "Recession must be positive or negative.")
        require(self.recession_rounding in ROUNDINGS, "Recession's rounding must be down, nearest or up.")
        require(
            None in (self.key, self.standard) or fold(str(self.key)) == fold(str(self.standard)),
            "An answer key is the standard. Name the key (--key) or the standard (--standard), not both.",
        )
        for role, _ in self.columns:
            is_known = role in ROLES or re.fullmatch("(examiner|depth)[0-9]", role)
            require(is_known, f"There is no column role {role!r}. Use {listed(ROLES, 'or')}.")
        for topic, answer in self.answers:
            kind = "".join(fold(topic).partition(":")[:2])
            known = listed((name + "NAME" if name.endswith(":") else name for name in TOPICS), "or")
            require(kind in TOPICS, f"There is no question on {topic!r}. Use {known}.")
            if choices := TOPICS[kind]:
                require(answer in choices, f"Answer {topic} with {listed(choices, 'or')}, not {answer!r}.")

    def answer(self, topic: str) -> str | None:
        """The last answer given on a topic."""
        return {fold(own): answer for own, answer in self.answers}.get(fold(topic))
