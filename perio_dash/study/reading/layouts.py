"""A table's layout. Every layout is some key columns and some depth columns; they differ only in
what a depth column's header says about its readings."""

import re
from collections import Counter
from dataclasses import dataclass, replace

from perio_dash.study.reading import open_dental
from perio_dash.study.reading.headers import examiner_headers, site_header
from perio_dash.study.reading.options import ReadOptions
from perio_dash.study.reading.roles import Roles
from perio_dash.study.reading.tables import Table
from perio_dash.study.reading.values import fold

LAYOUTS = {
    "long": "one reading a row",
    "paired": "one site a row, with two examiners and their depths",
    "examiner columns": "one site a row, one column an examiner",
    "chart": "one tooth a row, one column a site",
    "wide": "one examination a row, a column for each tooth and site",
    "NHANES": "NHANES periodontal examination",
    "Open Dental": "Open Dental periomeasure",
}
ONE_SITE_A_ROW = ("paired", "examiner columns")


@dataclass(frozen=True)
class DepthColumn:
    """A column of depths, and whatever its header fixes."""

    column: int
    examiner: str = ""
    examiner_column: int | None = None
    replicate: int | None = None
    tooth: str = ""
    site: str = ""


@dataclass(frozen=True, eq=False)
class Layout:
    """How a table was understood. It cannot be read while there are `questions`."""

    table: Table
    name: str
    roles: dict[int, str]
    depths: list[DepthColumn]
    questions: list[str]

    def columns(self, role: str) -> list[int]:
        """The columns with this role."""
        return sorted(c for c, own in self.roles.items() if own == role)


def _numbered(depths: list[DepthColumn]) -> list[DepthColumn]:
    """Number an examiner's columns from the left where their headers do not."""
    seen: Counter[str] = Counter()
    sizes = Counter(fold(depth.examiner) for depth in depths)
    unclear = {fold(d.examiner) for d in depths if d.replicate is None and sizes[fold(d.examiner)] > 1}
    for k, depth in enumerate(depths):
        seen[fold(depth.examiner)] += 1
        if fold(depth.examiner) in unclear:
            depths[k] = replace(depth, replicate=seen[fold(depth.examiner)])
    return depths


def _site_depths(roles: Roles) -> tuple[str, list[DepthColumn]]:
    depths, name = [], "chart"
    for c in roles.columns("site_depth"):
        if (found := site_header(roles.table.headers[c])) is None:
            roles.questions.append(f"{roles.quoted([c])} does not name a site. Head it like MB or 16MB.")
            continue
        examiner, replicate = examiner_headers([found.rest])[0]
        if re.fullmatch("[0-9]", examiner):
            examiner, replicate = "", int(examiner)
        depths.append(DepthColumn(c, examiner, None, replicate, found.tooth, found.site))
        name = "NHANES" if found.nhanes else "wide" if found.tooth else name
    if roles.columns("examiner"):
        if len({depth.examiner for depth in depths}) > 1:
            roles.questions.append(
                "The site columns hold several measures. Name those with probing depths (--column "
                "site_depth=HEADER)."
            )
        depths = [replace(depth, examiner="") for depth in depths]
    return "Open Dental" if open_dental.is_measures(roles.table) else name, depths


def _depth_columns(roles: Roles) -> tuple[str, list[DepthColumn]]:
    if roles.columns("site_depth"):
        return _site_depths(roles)
    if columns := roles.columns("examiner_depth"):
        named = examiner_headers([roles.table.headers[c] for c in columns])
        return "examiner columns", _numbered(
            [DepthColumn(c, name, None, k) for c, (name, k) in zip(columns, named, strict=True)]
        )
    turns = [(k, c, roles.columns(f"examiner{k}")) for k in range(10) for c in roles.columns(f"depth{k}")]
    if len(turns) == 1 == len(roles.columns("depth")) and turns[0][0] == 2:  # "depth" beside "depth2"
        turns.insert(0, (1, roles.columns("depth")[0], roles.columns("examiner")))
    if turns:
        return "paired", [DepthColumn(c, "", who[0] if who else None, k) for k, c, who in turns]
    return "long", [DepthColumn(c) for c in roles.columns("depth")]


def layout_of(table: Table, options: ReadOptions, several: bool) -> Layout:
    """Understand one table; `several` says whether there are others beside it."""
    roles = Roles(table, options)
    name, depths = _depth_columns(roles)
    everything = [c for c, header in enumerate(table.headers) if header]
    choices = roles.quoted(roles.free() or everything, "or")
    for role in ("subject", "tooth", "tooth_site", "examiner", "replicate", "depth"):
        if len(roles.columns(role)) > 1:
            roles.questions.append(
                f"{roles.quoted(roles.columns(role))} are all given as the {role}. Keep one."
            )
    if not depths:
        roles.questions.append(
            f"No column is headed like a depth. Say which it is (--column depth=HEADER): {choices}."
        )
    if not roles.columns("subject") and (roles.free() or (name not in ONE_SITE_A_ROW and not several)):
        roles.questions.append(
            "No column is headed like a subject. Add one, or say which it is (--column "
            f"subject=HEADER): {choices}."
        )
    if (
        name == "paired"
        and not roles.columns("examiner")
        and not several
        and any(d.examiner_column is None for d in depths)
    ):
        roles.questions.append(
            "Each depth needs its examiner. Name their columns (--column examiner1=HEADER, and examiner2)."
        )
    if name == "chart" and not roles.columns("tooth"):
        roles.questions.append(
            f"No column is headed like a tooth. Say which it is (--column tooth=HEADER): {choices}."
        )
    return Layout(table, name, roles.role, depths, roles.questions)
