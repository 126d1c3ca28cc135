"""Giving columns their roles, from the user's word, their headers and what they hold."""

import re
from collections.abc import Iterable
from os.path import commonprefix

import numpy as np

from perio_dash.study.reading.columns.contents import FEWEST, Contents, as_words
from perio_dash.study.reading.columns.measure_column import measure_column
from perio_dash.study.reading.headers import (
    is_initials,
    is_written_as_a_name,
    key,
    other_measure,
    role_of,
    site_header,
    what_else,
)
from perio_dash.study.reading.options import BESIDE_DEPTH, ROLES, ReadOptions
from perio_dash.study.reading.questions import Answer, Caution, Question, quoted
from perio_dash.study.reading.tables.table import Table
from perio_dash.study.reading.values import site_parts, split_place
from perio_dash.study.reading.vocabulary import (
    SECOND_RANK,
    core,
    is_a_key,
    means,
    mentions,
    without_depth,
    words,
)

PLACE_ROLES = ("tooth", "site", "tooth_site", "site_depth", "tooth_depth")
NUMBERED_SITE = re.compile(r"[^\W\d_]+[ _.-]?[1-6]")  # V1 beside a column of teeth
MOST_RIVALS = 200
MOST_ANSWERS = 6


def columns_named(table: Table, name: str) -> list[int]:
    """The columns with this header. Failing that, "Column 3" is the third, and a * stands for any text."""
    names = [key(table.name_of(c)) for c in range(len(table.headers))]
    if key(name) not in names and (found := re.fullmatch("column ([0-9]{1,4})", key(name))):
        return [c for c in range(len(names)) if c + 1 == int(found[1])]
    if key(name) in names or "*" not in name:
        return [c for c, own in enumerate(names) if own == key(name)]
    start, _, end = key(name).partition("*")
    return [c for c, own in enumerate(names) if own.startswith(start) and own[len(start) :].endswith(end)]


def is_depth(role: str) -> bool:
    """Whether columns with this role hold depths."""
    return role.startswith("depth") or role.endswith("_depth")


def _has_a_name(header: str) -> bool:
    return role_of(name := without_depth(header)) is None and bool(core(words(name)))


class Roles:
    """The roles of one table's columns so far, what the others hold, and the questions left open.

    `several` says whether there are other tables beside this one, and `titled` that its title is known to
    name its examiner. `beside_key` says that one of the tables is an answer key. `by_columns` are those that
    were weighed as examiners'.
    """

    def __init__(
        self, table: Table, options: ReadOptions, several: bool, titled: bool, beside_key: bool
    ) -> None:
        self.table, self.options, self.several, self.titled = table, options, several, titled
        self.beside_key = beside_key
        self.by_columns: list[int] = []
        self.contents = Contents(table.body, options)
        self.questions, self.assumptions = list(table.questions), list(table.assumptions)
        self.given = {c: role for role, name in options.columns for c in columns_named(table, name)}
        self.role = {
            c: "ignore" if role in (*BESIDE_DEPTH, "date") else role for c, role in self.given.items()
        }
        self.unused: dict[int, str] = {}
        self.cautions: list[Caution] = []
        if (
            not self.columns("measure")
            and (c := measure_column(table.headers, self.contents, self.open())) is not None
        ):
            self.role[c] = "measure"
        self._by_header()
        self._by_content()
        for c, header in enumerate(table.headers):
            if c not in self.role and not is_written_as_a_name(header) and (what := what_else(header)):
                self.unused[c] = what

    def columns(self, *roles: str) -> list[int]:
        """The columns with any of these roles."""
        return sorted(c for c, own in self.role.items() if own in roles)

    @property
    def has_examiners(self) -> bool:
        """Whether something other than the depths' headers names the examiners."""
        return self.titled or bool(self.columns("examiner"))

    def is_named_as_key(self, column: int) -> bool:
        """Whether the user gave a column's header as the answer key's name."""
        header = self.table.headers[column]
        return bool(header) and key(self.options.key or "") in (key(header), key(without_depth(header)))

    def keys_among(self, columns: list[int]) -> list[int]:
        """Those of these columns that are named as an answer key, by the user or by their headers."""
        return [c for c in columns if self.is_named_as_key(c) or is_a_key(self.table.headers[c])]

    def open(self) -> list[int]:
        """Columns of which nothing is known yet."""
        return [c for c in range(len(self.table.headers)) if c not in self.role and c not in self.unused]

    def free(self) -> list[int]:
        """Those of them that hold something."""
        return [c for c in self.open() if self.contents.sample(c)]

    def quoted(self, columns: Iterable[int], last: str = "and") -> str:
        """Headers, for a message."""
        return quoted(map(self.table.name_of, columns), last)

    def pairs(self, role: str, columns: list[int]) -> tuple[tuple[str, str], ...]:
        """Columns as an answer names them: with a * where that picks just these."""
        table, others = self.table, set(np.delete(np.array(self.table.headers, dtype=object), columns))
        names = [table.own_name_of(c) if table.headers[c] in others else table.name_of(c) for c in columns]
        names = list(dict.fromkeys(names))
        if len(names) > 4:
            start, end = commonprefix(names), commonprefix([name[::-1] for name in names])[::-1]
            if columns_named(self.table, f"{start}*{end}") == sorted(columns):
                return ((role, f"{start}*{end}"),)
        return tuple((role, name) for name in names)

    def each_as(self, role: str, columns: list[int]) -> list[Answer]:
        """An answer for each column that could have a role."""
        what = ROLES.get(role, role).lower().partition(" (")[0]
        return [
            Answer(f"{self.table.own_name_of(c)!r} is the {what}", self.pairs(role, [c]))
            for c in columns[:MOST_ANSWERS]
        ]

    def ask(self, text: str, *answers: Answer, has_likely: bool = True) -> None:
        """Leave a question open."""
        self.questions.append(Question(text, answers, has_likely))

    def assume(self, text: str, *others: Answer) -> None:
        """State an assumption, with the other choices."""
        self.assumptions.append(Question(text, others))

    def _by_header(self) -> None:
        ranked: dict[str, list[tuple[int, int]]] = {}
        for c, header in enumerate(self.table.headers):
            if c in self.role or not (found := role_of(header)) or found[0] in self.given.values():
                continue
            if self.is_named_as_key(c) and self.contents.is_numeric(c):
                continue
            is_wordy = found[0] == "depth" and found[1] >= SECOND_RANK and self.contents.mostly(c, as_words)
            if self._numbers_rows(c):
                self.unused[c] = "a running number"
            elif not is_wordy:
                ranked.setdefault(found[0], []).append((found[1], c))
        if sites := [c for _, c in ranked.get("site", []) if self.contents.mostly(c, site_parts)]:
            self.role |= dict.fromkeys(sites, "site")
            del ranked["site"]
        names = self._are_names({c: role for role, candidates in ranked.items() for _, c in candidates})
        for role, candidates in ranked.items():
            if not (candidates := [(rank, c) for rank, c in candidates if c not in names]):
                continue
            best = [c for rank, c in candidates if rank == min(candidates)[0]]
            best = [c for c in best if self.contents.sample(c)] or best[:1]
            if len(best) > 1:
                self.ask(
                    f"{self.quoted(best)} could each be the {ROLES.get(role, role).lower()}. Which is it?",
                    *self.each_as(role, sorted(best, key=lambda c: mentions(self.table.headers[c], "thing"))),
                )
            self.role[best[0]] = role
        for _, c in ranked.get("depth", []):  # "reading" beside "depth" numbers the readings
            numbers_them = set(self.contents.sample(c)) in ({"1", "2"}, {"1", "2", "3"})
            if c not in {*self.role, *names} and not self.columns("replicate") and numbers_them:
                self.role[c] = "replicate"

    def _numbers_rows(self, column: int) -> bool:
        """Whether "id" or "Obs" is each row's own, as in a database's table of sites, and so nobody's."""
        headers, rows = self.table.headers, len(self.table.body)
        if (
            key(headers[column]) not in ("id", "obs")
            or rows < 12
            or len(self.contents.distinct(column)) < rows
        ):
            return False
        others = [header for c, header in enumerate(headers) if c != column]
        roles = {found[0] for header in others if (found := role_of(header))}
        if key(headers[column]) == "obs":
            return self.contents.counts_rows(column) and not any(map(site_header, others))
        has_other_ids = bool(roles & {"subject", "examiner"}) or any(
            "id" in words(header) for header in others
        )
        return "tooth" in roles and has_other_ids

    def _are_names(self, claimed: dict[int, str]) -> set[int]:
        """Columns headed "Student", "PS" or "Cara" that turn out to hold an examiner's depths."""
        headers, contents = self.table.headers, self.contents
        doubtful = [
            c
            for c, role in claimed.items()
            if (role == "examiner" or is_written_as_a_name(headers[c])) and key(headers[c]) != "id"
            if contents.is_numeric(c)
        ]
        named = {c for c, role in claimed.items() if role == "depth" and _has_a_name(headers[c])}
        if len(named) > 1 and "examiner" not in claimed.values():  # "PD (Ana)" and "PD (Ben)"
            return named
        sure = {role for c, role in claimed.items() if c not in doubtful} | set(self.given.values())
        if not doubtful or self.titled or sure & {"examiner", "depth", "site_depth", "tooth_depth"}:
            return set()
        rivals = [
            c
            for c, header in enumerate(headers[:MOST_RIVALS])
            if c not in claimed and c not in self.role and contents.is_numeric(c)
            if is_written_as_a_name(header) or not what_else(header)
        ]
        # As "obs" is in a tally.
        counting = {c for c in doubtful if means(headers[c], "weight") and len(rivals) > 1}
        return counting | {
            c
            for c in doubtful
            if any(
                self._reads_beside(c, other, claimed[c], other in rivals)
                for other in {*rivals, *doubtful} - {c}
            )
        }

    def _reads_beside(self, column: int, other: int, role: str, is_free: bool) -> bool:
        header, like = self.table.headers[other], self.contents.likeness(column, other)
        if other_measure(header):
            return like.surely and not like.is_shifted(self.options.scale.step) and not self.several
        if role == "depth":
            is_near = like.surely or like.gap <= self.options.scale.step
            if means(header, "standard") or (
                is_initials(header) and is_free and is_near and not self.several
            ):
                return True
            # In one of several files, the other column is more likely another measure.
            return like.surely and not (self.several or like.is_shifted(self.options.scale.step))
        is_close = like.rows < 2 * FEWEST and like.gap <= 1 and (is_free or header.istitle())
        return like.surely or (is_close and role != "examiner")

    def _by_content(self) -> None:
        for c, role in list(self.role.items()):
            is_numbered = (
                role == "site" and self.columns("tooth") and self.contents.mostly(c, NUMBERED_SITE.fullmatch)
            )
            if role in ("tooth", "site") and self.contents.mostly(c, split_place) and not is_numbered:
                self.role[c] = "tooth_site"
            elif role in ("tooth", "site", "replicate", "quadrant") and not self.contents.sample(c):
                del self.role[c]
        unknown = [c for c in self.free() if not what_else(self.table.headers[c])]
        if not self.columns("site", "tooth_site"):
            for c in unknown:
                if self.contents.mostly(c, split_place) and self._names_sites(c):
                    self.role[c] = "tooth_site"
                    return

    def _names_sites(self, column: int) -> bool:
        """P1, P2 and P3 are patients, not the palatal sites of three teeth."""
        places = [split_place(text[:60]) for text in set(self.contents.sample(column))]
        sites = {place[1] for place in places if place}
        return len(sites) > 1 or all(len(site) > 1 for site in sites)
