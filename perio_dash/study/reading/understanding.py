"""How a set of sheets was understood, before any value is judged."""

from dataclasses import dataclass

from perio_dash.errors import require
from perio_dash.study.reading.headers import key
from perio_dash.study.reading.layouts import Layout, layout_of
from perio_dash.study.reading.open_dental import join_open_dental
from perio_dash.study.reading.options import ReadOptions
from perio_dash.study.reading.sheets import Sheet
from perio_dash.study.reading.tables import table_of
from perio_dash.words import listed


@dataclass(frozen=True, eq=False)
class Understanding:
    """The layout of each sheet that holds readings, and notes on the rest."""

    layouts: list[Layout]
    notes: list[str]

    @property
    def questions(self) -> list[str]:
        """What the user must settle first."""
        return [
            f"{layout.table.sheet.name}: {question}"
            for layout in self.layouts
            for question in layout.questions
        ]


def understand(sheets: list[Sheet], options: ReadOptions) -> Understanding:
    """Lay out every sheet. A workbook's hidden sheets, and sheets with no depths, are passed over."""
    notes = [f"{sheet.name} is hidden and was not read" for sheet in sheets if sheet.hidden]
    tables = join_open_dental([table_of(sheet, options) for sheet in sheets if not sheet.hidden])
    require(tables, "Every sheet is hidden. Unhide the sheet with the readings.")
    headers = {key(header): header for table in tables for header in table.headers if header}
    for role, header in options.columns:
        require(
            key(header) in headers,
            f"There is no column {header!r} to be the {role}. The headers are "
            f"{listed(map(repr, list(headers.values())[:30]))}.",
        )
    layouts = [layout_of(table, options, len(tables) > 1) for table in tables]
    readable = {layout.table.sheet.file for layout in layouts if not layout.questions}
    kept = []
    for layout in layouts:
        places = {"tooth", "site", "tooth_site"} & set(layout.roles.values())
        has_readings = bool(places) or (
            bool(layout.depths) and (layout.name != "examiner columns" or not layout.questions)
        )
        if layout.table.sheet.file in readable and not has_readings:
            notes.append(f"{layout.table.sheet.name} has no column of depths and was not read")
        else:
            kept.append(layout)
    if len(kept) == 1 < len(layouts):
        kept = [layout_of(kept[0].table, options, False)]
    return Understanding(kept, notes)
