"""How a set of sheets was understood, before any value is judged."""

from dataclasses import dataclass, replace

from perio_dash.errors import require
from perio_dash.study.measures import in_chart_order
from perio_dash.study.reading.columns.layouts import Layout, layout_of
from perio_dash.study.reading.columns.other_measures import columns_by_measure, measure_in
from perio_dash.study.reading.columns.roles import PLACE_ROLES, columns_named
from perio_dash.study.reading.files.sheets import Sheet
from perio_dash.study.reading.options import ReadOptions
from perio_dash.study.reading.parts.examiner_files import settle_examiner_files
from perio_dash.study.reading.parts.other_sheets import (
    is_key_title,
    measure_by_columns,
    measures_by_title,
    measures_without_depth,
    says_depth,
    sure_measure,
)
from perio_dash.study.reading.parts.without_depths import layout_for
from perio_dash.study.reading.questions import Question, quoted, says
from perio_dash.study.reading.tables.cross_tables import settle_cross_table
from perio_dash.study.reading.tables.open_dental import join_open_dental
from perio_dash.study.reading.tables.patient_or_total import ask_about
from perio_dash.study.reading.tables.table import Table, table_of
from perio_dash.study.reading.vocabulary import fold


@dataclass(frozen=True, eq=False)
class Understanding:
    """The layouts that hold the first `measure`, the sheets of other measures, and notes on the rest."""

    layouts: list[Layout]
    notes: list[str]
    assumptions: list[Question]
    aside: dict[Layout, str]
    measure: str = "depth"

    @property
    def question(self) -> Question | None:
        """What the user must settle first."""
        asked = (q.about(layout.table.sheet.name) for layout in self.layouts for q in layout.questions)
        return next(asked, None)


def _has_places(layout: Layout) -> bool:
    return bool(layout.columns(*PLACE_ROLES))


def _has_readings(layout: Layout, beside_places: bool) -> bool:
    """A list of patients or of exams has numbers too, but no teeth where the other sheets have them."""
    if _has_places(layout) or not layout.depths:
        return _has_places(layout)
    return layout.name != "examiner columns" or not (layout.questions or beside_places)


def _offering_to_skip(layout: Layout) -> Layout:
    title = layout.table.sheet.title
    text = "This has no teeth or depths, as the other files have. Does it hold readings?"
    answers = says("No: leave it out", f"sheet:{title}", "other"), says("Yes", f"sheet:{title}", "depth")
    return replace(layout, questions=[Question(text, answers)])


def _without_shared_prefix(layouts: list[Layout]) -> list[Layout]:
    """A word before the sites that every file has, as in x_16_mb, is no examiner."""
    names = {fold(depth.examiner) for layout in layouts for depth in layout.depths}
    if len(layouts) < 2 or len(names) > 1 or not all(layout.columns("site_depth") for layout in layouts):
        return layouts
    return [replace(each, depths=[replace(depth, examiner="") for depth in each.depths]) for each in layouts]


def _require_columns(tables: list[Table], options: ReadOptions) -> None:
    headers = dict.fromkeys(header for table in tables for header in table.headers if header)
    for role, name in options.columns:
        require(
            any(columns_named(table, name) for table in tables),
            f"There is no column {name!r} to be the {role}. The headers are {quoted(headers, most=30)}.",
        )


def _led_by_another(layouts: list[Layout], held: dict[Layout, str], options: ReadOptions) -> Understanding:
    first = in_chart_order(held.values())[0]
    leading = [layout for layout in held if held[layout] == first]
    notes = [
        f"{each.table.sheet.name} has no column of readings and was not read"
        for each in layouts
        if each not in held
    ]
    kept = [layout_for(layout, first, options, len(leading) > 1) for layout in leading]
    aside = {layout: measure for layout, measure in held.items() if measure != first}
    return Understanding(_without_shared_prefix(kept), notes, [], aside, first)


def understand(sheets: list[Sheet], options: ReadOptions) -> Understanding:
    """Lay out every sheet. Hidden sheets, and those with no readings, are passed over."""
    notes = [f"{sheet.name} is hidden and was not read" for sheet in sheets if sheet.hidden]
    tables = [table_of(sheet, options) for sheet in sheets if not sheet.hidden]
    ask_about([name for table in tables for name in table.unsure])
    tables = join_open_dental([settle_cross_table(table, options) for table in tables], options)
    require(tables, "Every sheet is hidden. Unhide the sheet with the readings.")
    _require_columns(tables, options)
    beside_key = len(tables) > 1 and any(is_key_title(table.sheet.title, options) for table in tables)
    layouts = [layout_of(table, options, len(tables) > 1, beside_key=beside_key) for table in tables]
    if held := measures_without_depth(layouts, options):
        found = _led_by_another(layouts, held, options)
        return replace(found, notes=[*notes, *found.notes])
    others, aside = measures_by_title(layouts, options), {}
    beside_places = any(layout.depths and _has_places(layout) for layout in layouts)
    readable = {
        each.table.sheet.file for each in layouts if each.depths and _has_readings(each, beside_places)
    }
    kept, assumptions, has_rows = [], [], any(len(layout.table.body) for layout in layouts if layout.depths)
    for layout in layouts:
        sheet = layout.table.sheet
        if layout in others:
            text = f"{sheet.name} holds {others[layout].replace('_', ' ')}, not probing depth"
            if measure := measure_in(others[layout]):
                aside[layout] = measure
            else:
                text += ", and was not read"
            assumptions.append(Question(text, (says("It holds depths", f"sheet:{sheet.title}", "depth"),)))
        elif has_rows and layout.depths and not len(layout.table.body):
            notes.append(f"{sheet.name} has no rows below its header")
        elif readable and (measure := measure_by_columns(layout)):
            if headed := in_chart_order(columns_by_measure(layout, options)):
                aside[layout] = headed[0]
            else:
                notes.append(f"{sheet.name} holds {measure} but no depths, and was not read")
        elif not readable or _has_readings(layout, beside_places) or options.answer(f"sheet:{sheet.title}"):
            kept.append(layout)
        elif sheet.file in readable:
            notes.append(f"{sheet.name} has no column of depths and was not read")
        else:
            kept.append(_offering_to_skip(layout))
    require(kept, "No sheet is left to read. Say which holds the depths (--answer sheet:TITLE=depth).")
    if len(kept) == 1 < len(layouts):
        kept = [layout_of(kept[0].table, options, several=False)]
    for layout in kept:
        sheet = layout.table.sheet
        if (measure := sure_measure(sheet.title)) and not says_depth(layout):
            text = f"{sheet.name} is named for {measure}, but was read as depths"
            if name := measure_in(measure):
                assumptions.append(
                    Question(text, (says(f"It holds {measure}", f"sheet:{sheet.title}", name),))
                )
            else:
                notes.append(text)
    kept = _without_shared_prefix(settle_examiner_files(kept, options))
    return Understanding(kept, notes, assumptions, aside)
