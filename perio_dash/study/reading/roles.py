"""Giving each column a role, from the user's word, its header and what it holds."""

import re
from collections.abc import Callable

import numpy as np
import pandas as pd

from perio_dash.study.reading.headers import key, names_something_else, role_of, site_header
from perio_dash.study.reading.options import ROLES, ReadOptions
from perio_dash.study.reading.tables import Table
from perio_dash.study.reading.values import MISSING_WORDS, fold, number_of, site_parts, split_place
from perio_dash.words import listed

SAMPLED = 300


class Roles:
    """The roles of one table's columns, and the questions that they leave open."""

    def __init__(self, table: Table, options: ReadOptions) -> None:
        self.table = table
        self.questions: list[str] = []
        given = {key(header): role for role, header in options.columns}
        self.given = {c: given[key(header)] for c, header in enumerate(table.headers) if key(header) in given}
        self.role = dict(self.given)
        self._by_header()
        self._by_content()
        if not any(role.startswith("depth") or role.endswith("_depth") for role in self.given.values()):
            self._find_depths()

    def columns(self, role: str) -> list[int]:
        """The columns with this role."""
        return sorted(c for c, own in self.role.items() if own == role)

    def free(self) -> list[int]:
        """Columns that hold something, have no role, and might be wanted."""
        headers = self.table.headers
        return [
            c
            for c in range(len(headers))
            if c not in self.role and not names_something_else(headers[c]) and self._sample(c)
        ]

    def quoted(self, columns: list[int], last: str = "and") -> str:
        """Headers, for a message."""
        shown = [repr(self.table.headers[c]) for c in columns[:8]]
        return listed([*shown, "more"] if len(columns) > 8 else shown, last)

    def _sample(self, column: int) -> list[str]:
        cells = self.table.body[:, column]
        cells = cells[cells != ""]
        return [text for text in cells[:: 1 + len(cells) // SAMPLED] if fold(text) not in MISSING_WORDS]

    def _mostly(self, column: int, parse: Callable[[str], object]) -> bool:
        sample = self._sample(column)
        return 2 * sum(parse(text[:60]) is not None for text in sample) > len(sample)

    def _by_header(self) -> None:
        ranked: dict[str, list[tuple[int, int]]] = {}
        for c, header in enumerate(self.table.headers):
            if c not in self.role and (found := role_of(header)) and found[0] not in self.given.values():
                ranked.setdefault(found[0], []).append((found[1], c))
        if sites := [c for _, c in ranked.get("site", []) if self._mostly(c, site_parts)]:
            self.role |= dict.fromkeys(sites, "site")
            del ranked["site"]
        for role, candidates in ranked.items():
            best = [c for rank, c in candidates if rank == min(candidates)[0]]
            best = [c for c in best if self._sample(c)] or best[:1]
            if len(best) > 1:
                self.questions.append(
                    f"{self.quoted(best)} could each be the {ROLES.get(role, role).lower()}. Say which "
                    f"(--column {role}=HEADER)."
                )
            self.role[best[0]] = role
        for _, c in ranked.get("depth", []):  # "reading" beside "depth" numbers the readings
            if (
                c not in self.role
                and not self.columns("replicate")
                and set(self._sample(c)) in ({"1", "2"}, {"1", "2", "3"})
            ):
                self.role[c] = "replicate"

    def _by_content(self) -> None:
        for c, role in list(self.role.items()):
            if role in ("tooth", "site") and self._mostly(c, split_place):
                self.role[c] = "tooth_site"
            elif role in ("tooth", "site", "replicate", "quadrant") and not self._sample(c):
                del self.role[c]
        if not self.columns("site") and not self.columns("tooth_site"):
            for c in self.free():
                if self._mostly(c, split_place):
                    self.role[c] = "tooth_site"
                    break

    def _find_depths(self) -> None:
        headers = self.table.headers
        if any(re.fullmatch("depth[0-9]", role) for role in self.role.values()):
            return
        if (
            not (self.columns("site") or self.columns("tooth_site") or self.columns("depth"))
            and self._find_site_depths()
        ):
            return
        if self.columns("examiner"):
            return
        numbered = [c for c, role in self.role.items() if re.fullmatch("examiner[0-9]", role)]
        numeric = [c for c in [*self.free(), *numbered] if self._mostly(c, number_of)]
        if self.columns("depth") and not any(fold(headers[c]) in ("s", "standard") for c in numeric):
            return
        numeric += self.columns("depth")
        if self.columns("subject") and not numeric and not self.free():  # a template, still blank
            numeric = [
                c
                for c, header in enumerate(headers)
                if c not in self.role and not names_something_else(header)
            ]
        if len(numeric) > 1:
            self.role |= dict.fromkeys(numeric, "examiner_depth")
            self._question_odd_columns(numeric)

    def _find_site_depths(self) -> bool:
        headers = self.table.headers
        found = {
            c: site
            for c, header in enumerate(headers)
            if c not in self.role and (site := site_header(header))
        }
        plain = {c: site for c, site in found.items() if not site.rest}
        if not plain:
            found = {c: site for c, site in found.items() if not names_something_else(f"({site.rest})")}
        found = plain or found
        if any(site.tooth for site in found.values()):
            found = {c: site for c, site in found.items() if site.tooth}
        elif len({site.site for site in found.values()}) < (2 if self.columns("examiner") else 3):
            return False
        self.role |= dict.fromkeys(found, "site_depth")
        return bool(found)

    def _question_odd_columns(self, columns: list[int]) -> None:
        """A column that never varies within a subject, or only says yes or no, is hardly an examiner."""
        body, subject = self.table.body, self.columns("subject")
        if not subject or len(body) < 24:
            return
        frame = pd.DataFrame(body[:, columns]).replace("", np.nan)
        varies = (frame.groupby(body[:, subject[0]]).nunique() > 1).any().to_numpy()
        binary = np.array([set(self._sample(c)) <= {"0", "1"} for c in columns])
        odd = (~varies | binary) & (frame.count().to_numpy() >= 24)
        if odd.any() and not odd.all() and (varies & ~binary).any():
            self.questions.append(
                f"{self.quoted([c for c, no in zip(columns, odd, strict=True) if no])}: the numbers do "
                "not vary like an "
                "examiner's depths. Leave such a column out (--column ignore=HEADER), or name every "
                "examiner's "
                "column (--column examiner_depth=HEADER)."
            )
