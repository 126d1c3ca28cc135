"""A table's layout. Every layout is some key columns and some depth columns; they differ only in
what a depth column's header says about its readings."""

from dataclasses import dataclass, field

from perio_dash.arrays import Bools, Ints
from perio_dash.study.reading.columns.depth_columns import DepthColumn, depth_columns
from perio_dash.study.reading.columns.examiner_columns import find_examiner_columns
from perio_dash.study.reading.columns.extras import find_count, find_tooth_marks
from perio_dash.study.reading.columns.key_column import (
    find_class_list,
    find_key_column,
    key_columns,
    set_aside_student_numbers,
)
from perio_dash.study.reading.columns.lacking import ask_for_depths, ask_for_keys, doubt_vague_depth
from perio_dash.study.reading.columns.roles import Roles, is_depth
from perio_dash.study.reading.columns.site_columns import find_site_columns, find_tooth_columns
from perio_dash.study.reading.headers import other_measure
from perio_dash.study.reading.options import ReadOptions
from perio_dash.study.reading.questions import Caution, Question
from perio_dash.study.reading.tables.table import Table

LAYOUTS = {
    "long": "one reading a row",
    "paired": "one site a row, with two examiners and their readings",
    "examiner columns": "one site a row, one column an examiner",
    "chart": "one tooth a row, one column a site",
    "wide": "one examination a row, a column for each tooth and site",
    "teeth": "one column a tooth",
    "NHANES": "NHANES periodontal examination",
    "Open Dental": "Open Dental periomeasure",
}
TELLS_REPEATS, TELLS_SITES = "tells repeats apart", "tells sites apart"  # entries of `Layout.unused`


@dataclass(frozen=True, eq=False)
class Layout:
    """How a table was understood. It cannot be read while there are `questions`.

    `unused` says what a column with no role holds, where that is known. `by_columns` are the columns
    that were weighed as examiners', and `given` has the roles that the user named. `depths` hold the
    readings of whichever measure is being read: in the rows of `rows_of`, where a column names each row's
    measure, and in those of `in_round`, if that is set. `day_of_row` puts repeats in order.
    `also_read` says what other columns were read as, and `cautions` what was doubted but not asked.
    """

    table: Table
    name: str
    roles: dict[int, str]
    unused: dict[int, str]
    depths: list[DepthColumn]
    questions: list[Question]
    assumptions: list[Question]
    by_columns: list[int]
    given: dict[int, str]
    beside_key: bool
    cautions: list[Caution]
    rows_of: str = "depth"
    in_round: Bools | None = None
    day_of_row: Ints | None = None
    also_read: dict[int, str] = field(default_factory=dict)

    def columns(self, *roles: str) -> list[int]:
        """The columns with any of these roles."""
        return sorted(c for c, own in self.roles.items() if own in roles)


def _find_depths(roles: Roles) -> None:
    is_given = any(map(is_depth, roles.given.values()))
    if not is_given and not find_site_columns(roles):
        find_tooth_columns(roles)
    find_count(roles)
    are_found = any(is_depth(role) and role != "depth" for role in roles.role.values())
    if not (is_given or are_found or roles.has_examiners):
        find_examiner_columns(roles)


def layout_of(
    table: Table, options: ReadOptions, several: bool, titled: bool = False, beside_key: bool = False
) -> Layout:
    """Understand one table; see `Roles` for `several`, `titled` and `beside_key`."""
    roles = Roles(table, options, several, titled, beside_key)
    find_class_list(roles)
    _find_depths(roles)
    find_key_column(roles)
    set_aside_student_numbers(roles)
    doubt_vague_depth(roles)
    find_tooth_marks(roles)
    name, depths = depth_columns(roles)
    depths += key_columns(roles)
    for c in roles.open():
        if measure := other_measure(table.headers[c]):
            roles.unused[c] = measure
    if not depths:
        ask_for_depths(roles)
    ask_for_keys(roles, name, depths)
    unused = {c: what for c, what in roles.unused.items() if c not in roles.role}
    doubts = roles.questions, roles.assumptions
    return Layout(
        table,
        name,
        roles.role,
        unused,
        depths,
        *doubts,
        roles.by_columns,
        roles.given,
        beside_key,
        roles.cautions,
    )
