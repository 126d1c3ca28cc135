"""From understood sheets to a study."""

from dataclasses import replace

from perio_dash.study.reading.options import ReadOptions
from perio_dash.study.reading.parts.measures import parts_by_measure
from perio_dash.study.reading.parts.understanding import Understanding
from perio_dash.study.reading.questions import Doubt
from perio_dash.study.reading.studies.chart import Assembled, chart_of
from perio_dash.study.reading.summary import column_notes


def assemble(understanding: Understanding, options: ReadOptions) -> Assembled:
    """The study; or a `Doubt` with the first open question, or an `InputError` with every bad cell."""
    if understanding.question:
        raise Doubt(understanding.question)
    layouts = understanding.layouts
    files = list(dict.fromkeys(layout.table.sheet.file for layout in layouts))
    name = files[0] + (f" and {len(files) - 1} more" if len(files) > 1 else "")
    study, assumed, left_out = chart_of(parts_by_measure(understanding, options), options, name)
    assumptions = [
        *understanding.assumptions,
        *(each.about(layout.table.sheet.name) for layout in layouts for each in layout.assumptions),
        *assumed,
    ]
    notes = [
        *understanding.notes,
        *(note for layout in layouts for note in column_notes(layout)),
        *study.notes,
        *(each.as_note() for each in assumptions),
    ]
    study = replace(study, notes=tuple(dict.fromkeys(notes)))
    return Assembled(study.only(options.measures) if options.measures else study, assumptions, left_out)
