"""Where each measure is: beside the first in columns or rows, or in sheets of its own."""

from dataclasses import replace

from perio_dash.study.measures import MEASURES
from perio_dash.study.reading.columns.depth_columns import DepthColumn
from perio_dash.study.reading.columns.layouts import Layout
from perio_dash.study.reading.columns.other_measures import (
    beside_depths,
    besides_measure,
    columns_by_measure,
    measure_in,
)
from perio_dash.study.reading.headers import examiner_headers, key
from perio_dash.study.reading.options import ReadOptions
from perio_dash.study.reading.parts.titles import Part, Title, titles_of
from perio_dash.study.reading.parts.understanding import Understanding
from perio_dash.study.reading.parts.without_depths import layout_for, row_labels
from perio_dash.study.reading.vocabulary import fold


def _within(layout: Layout, options: ReadOptions) -> dict[str, Layout]:
    """The other measures of one table."""
    found = {}
    for measure, table in layout.table.others.items():
        whole = [c for c, header in enumerate(table.headers) if key(header) == "toothvalue"]
        depths = [DepthColumn(c) for c in whole] if measure == "mobility" else layout.depths
        if depths:
            found[measure] = replace(layout, table=table, depths=depths)
    said = fold(options.answer("rows") or "")
    for measure in filter(None, (measure_in(text) for text in row_labels(layout) if fold(text) != said)):
        found[measure] = replace(layout, rows_of=measure)
    for measure, columns in columns_by_measure(layout, options).items():
        if measure not in found and (own := beside_depths(layout, measure, columns)):
            found[measure] = own
    return found


def _beside(layout: Layout, measure: str, leading: list[Part], options: ReadOptions) -> Part:
    """A sheet of another measure has the examiner and patient of the sheet that it doubles."""
    table = layout.table
    name = besides_measure(table.sheet.title)
    alike = [part for part in leading if besides_measure(part.layout.table.sheet.title) == name]
    alike = sorted(alike, key=lambda part: part.layout.table.sheet.file != table.sheet.file)
    twins = [part.layout for part in alike or leading if part.layout.table.headers == table.headers]
    if twins and not any(measure_in(header) for header in table.headers):
        layout = replace(twins[0], table=table, assumptions=[], also_read={}, rows_of="depth")
    else:
        layout = layout_for(layout, measure, options, several=len(leading) > 1)
    if not alike and len(leading) > 1:
        return Part(layout, Title(*examiner_headers([" ".join(name)])[0]))
    double = (alike or leading)[0]
    sheet = replace(table.sheet, title=double.layout.table.sheet.title)
    return Part(replace(layout, table=replace(table, sheet=sheet)), double.title)


def parts_by_measure(understanding: Understanding, options: ReadOptions) -> dict[str, list[Part]]:
    """The tables of every measure, starting with the one that leads."""
    layouts = understanding.layouts
    leading = [Part(*pair) for pair in zip(layouts, titles_of(layouts, options), strict=True)]
    found = {understanding.measure: list(leading)}
    aside = [
        (measure, _beside(each, measure, leading, options)) for each, measure in understanding.aside.items()
    ]
    for measure, part in aside:
        found.setdefault(measure, []).append(part)
    for own, (layout, title) in [*((understanding.measure, part) for part in leading), *aside]:
        for measure, within in _within(layout, options).items():
            if measure not in (own, understanding.measure):
                found.setdefault(measure, []).append(Part(within, title))
    return {name: found[name] for name in (understanding.measure, *MEASURES) if name in found}
