"""From understood sheets to a study: the latest round, which holds the earlier ones."""

from dataclasses import replace

from perio_dash.errors import require
from perio_dash.study.reading.columns.layouts import Layout
from perio_dash.study.reading.headers import examiner_named
from perio_dash.study.reading.options import ReadOptions
from perio_dash.study.reading.parts.measures import parts_by_measure
from perio_dash.study.reading.parts.understanding import Understanding
from perio_dash.study.reading.questions import Doubt, quoted
from perio_dash.study.reading.studies.chart import Assembled, chart_of
from perio_dash.study.reading.studies.rounds import Timeline
from perio_dash.study.reading.summary import column_notes
from perio_dash.study.study import Study

ROUNDS_NOTE = "Results are for the latest"


def fallback_notes(rounds: list[Study], given: str | None) -> list[str]:
    """Say which rounds lack the standard or key that was named. Some round must have it."""
    lacking = [study for study in rounds if given and not examiner_named(study.examiners, given)]
    everyone = dict.fromkeys(name for study in rounds for name in study.examiners)
    require(
        len(lacking) < len(rounds),
        f"No round has an examiner {given!r}. Choose the standard (--standard) or the key (--key) from "
        f"{quoted(everyone, 'or')}.",
    )
    return [
        f"{study.name} lacks {given!r}, so "
        + (f"its standard is {study.standard!r}" if study.standard else "it has no standard")
        for study in lacking
    ]


def _latest(rounds: list[Study], options: ReadOptions) -> Study:
    *earlier, latest = rounds
    if not earlier:
        return latest
    notes = [f"{ROUNDS_NOTE} of {len(rounds)} rounds, {latest.name}"]
    if not options.several_rounds:
        notes += fallback_notes(rounds, options.key or options.standard)
    notes += [
        f"{study.name} has no {options.measures[0].replace('_', ' ')} and was left out"
        for study in earlier
        if options.measures and options.measures[0] not in study.measures and not options.several_rounds
    ]
    return replace(latest, earlier=tuple(earlier), notes=(*notes, *latest.notes))


def assemble(understanding: Understanding, options: ReadOptions) -> Assembled:
    """The study; or a `Doubt` with the first open question, or an `InputError` with every bad cell."""
    if understanding.question:
        raise Doubt(understanding.question)
    files = list(dict.fromkeys(layout.table.sheet.file for layout in understanding.layouts))
    name = files[0] + (f" and {len(files) - 1} more" if len(files) > 1 else "")
    timeline = Timeline(parts_by_measure(understanding, options), options)
    rounds = timeline.rounds()
    each_round = replace(options, several_rounds=options.several_rounds or len(rounds) > 1)
    charts = [
        chart_of(each.parts, each_round, f"{name}, {each.label}" if each.label else name, each.date)
        for each in rounds
    ]
    study = _latest([chart.study for chart in charts], options)
    by_sheet: dict[str, Layout] = {}
    for layout in [*understanding.layouts, *(layout for chart in charts for layout in chart.layouts)]:
        by_sheet.setdefault(layout.table.sheet.name, layout)
    layouts = list(by_sheet.values())
    assumptions = [
        *understanding.assumptions,
        *(each.about(layout.table.sheet.name) for layout in layouts for each in layout.assumptions),
        *timeline.assumptions,
        *dict.fromkeys(each for chart in charts for each in chart.assumptions),
    ]
    notes = [
        *understanding.notes,
        *(note for layout in layouts for note in layout.cautions),
        *(note for layout in layouts for note in column_notes(layout)),
        *timeline.notes,
        *study.notes,
        *(each.as_note() for each in assumptions),
    ]
    study = replace(study, notes=tuple(dict.fromkeys(notes)))
    left_out = {measure: error for chart in charts for measure, error in chart.left_out.items()}
    is_picked_later = options.several_rounds  # where a round that lacks a measure keeps its number
    if (
        options.measures
        and not is_picked_later
        and (study.earlier or study.measures != list(options.measures))
    ):
        study = study.only(options.measures)
    return Assembled(study, assumptions, left_out, layouts)
