"""Every measure of one round, as one study."""

import datetime
from dataclasses import replace
from typing import Any, NamedTuple

import pandas as pd

from perio_dash.errors import InputError
from perio_dash.study.measures import ATTACHMENT, DEPTH, MEASURES, RECESSION, Measure, in_chart_order
from perio_dash.study.reading.cells.ledger import READER, Ledger
from perio_dash.study.reading.cells.settling import NoReadings, settle
from perio_dash.study.reading.columns.layouts import Layout
from perio_dash.study.reading.headers import key
from perio_dash.study.reading.options import ReadOptions
from perio_dash.study.reading.parts.titles import Part
from perio_dash.study.reading.questions import Doubt, Question
from perio_dash.study.reading.studies import margins
from perio_dash.study.reading.summary import mark_as_read
from perio_dash.study.reading.values import tidy
from perio_dash.study.study import Study, usual_standard
from perio_dash.words import count, listed

DEPTH_ALONE = "To go on without it, choose depth alone (--measure depth)."


class Assembled(NamedTuple):
    """A study, the assumptions that its notes state, why any measure was left out, and the tables read."""

    study: Study
    assumptions: list[Question]
    left_out: dict[str, InputError]
    layouts: list[Layout]


def left_out_note(measure: str, error: InputError) -> str:
    """Why a measure is not in the study, and how to mend that."""
    why = error.summary
    if isinstance(error, Doubt):
        flags = " or ".join(answer.flags for answer in error.question.answers)
        why = error.question.text + (f" ({flags})" if flags and "(--" not in error.question.text else "")
    elif error.problems:
        more = len(error.problems) - 1
        why = str(error.problems[0]) + (
            f" Likewise {count(more, 'more cell')} (--measure {measure})." if more else ""
        )
    return f"{MEASURES[measure].label} was left out. {why}".removesuffix(".")


def _with_way_out(error: InputError) -> InputError:
    if isinstance(error, Doubt):
        return Doubt(replace(error.question, text=f"{error.question.text} {DEPTH_ALONE}"))
    return InputError(f"{error.summary} {DEPTH_ALONE}", error.problems)


class Chart:
    """The measures' ledgers, and the errors of those that could not be read."""

    def __init__(self, parts: dict[str, list[Part]], options: ReadOptions) -> None:
        self.parts, self.options = parts, options
        self.ledgers: dict[str, Ledger] = {}
        self.errors: dict[str, InputError] = {}
        self.blank: dict[str, InputError] = {}
        self.lead: Ledger | None = None
        self.skipped = [name for name in MEASURES if options.answer(f"measure:{name}")]
        everything = list(parts)[:1] if options.others == "unread" else [*parts, ATTACHMENT.name]
        self.wanted = [name for name in options.measures or everything if name not in self.skipped]

    def read(self, name: str) -> Ledger | None:
        """A measure's ledger, read once. The first that can be read leads."""
        if name in self.parts and name not in (*self.ledgers, *self.errors, *self.blank, *self.skipped):
            try:
                self.ledgers[name] = self._settle(MEASURES[name])
                self.lead = self.lead or self.ledgers[name]
            except NoReadings as error:
                self.blank[name] = error
            except InputError as error:
                self.errors[name] = error
        return self.ledgers.get(name)

    def _settle(self, measure: Measure) -> Ledger:
        if measure != RECESSION:
            return settle(self.parts[measure.name], measure, self.options, self.lead)
        attachment = self.read(ATTACHMENT.name) if DEPTH.name in self.ledgers else None
        return margins.settle_recession(self.parts[measure.name], self.options, self.lead, attachment)

    def attachment(self) -> pd.DataFrame | None:
        """Check the file's attachment, or work it out if the file has none."""
        is_given = ATTACHMENT.name in self.parts and self.options.answer("attachment") != "computed"
        given = self.read(ATTACHMENT.name) if is_given else None
        depth, recession = self.read(DEPTH.name), self.read(RECESSION.name)
        if is_given and ATTACHMENT.name not in self.blank:
            try:
                if depth and recession and given:
                    margins.check_attachment(depth, recession, given, self.options)
            except Doubt as doubt:
                self.errors[ATTACHMENT.name] = doubt
                del self.ledgers[ATTACHMENT.name]
            return None
        self.ledgers.pop(ATTACHMENT.name, None)
        self.errors.pop(ATTACHMENT.name, None)
        error = self.errors.get(DEPTH.name) or self.errors.get(RECESSION.name)
        if error and self.options.measures and RECESSION.name in self.parts:
            raise error
        both = margins.added(depth, recession) if depth and recession else None
        return both if both is not None and len(both) else None


def _read_all(chart: Chart) -> tuple[Ledger, pd.DataFrame | None]:
    """The lead, and any attachment that was worked out; or the first error that must stop the study."""
    options, computed = chart.options, None
    for name in chart.parts:
        if chart.lead is None and not options.measures:  # the first that has readings must be sound
            chart.read(name)
            if name in chart.errors:
                raise chart.errors[name]
            chart.wanted.append(name)
        elif name in chart.wanted or name == DEPTH.name:
            chart.read(name)
    if ATTACHMENT.name in chart.wanted:
        computed = chart.attachment()
    for name in in_chart_order(chart.errors):
        if name in chart.wanted and (options.measures or options.others == "required"):
            error = chart.errors[name]
            raise _with_way_out(error) if DEPTH.name in chart.ledgers else error
    for name in chart.parts if options.several_rounds else list(chart.parts)[:1]:
        if chart.lead is None:  # a round may have none of the measures that were named
            chart.read(name)
    if chart.lead is None:
        raise [*chart.errors.values(), *chart.blank.values()][0]
    return chart.lead, computed


def _standard(lead: Ledger, options: ReadOptions) -> tuple[str | None, bool]:
    """The standard, and whether it is an answer key."""
    examiners = list(lead.entries["examiner"].unique())
    if options.standard is None or options.key:
        has_key = lead.key in examiners
        return (lead.key if has_key else usual_standard(examiners)), has_key
    found = [name for name in examiners if key(name) == key(tidy(options.standard))]
    if not found and options.several_rounds:
        return usual_standard(examiners), False
    return (found[0] if found else options.standard), False


def _study(entries: pd.DataFrame, measure: Measure, options: ReadOptions, **settings: Any) -> Study:
    scale = measure.scale(options.scale, int(entries["value"].max()), options.recession_rounding)
    readings = entries[READER].assign(replicate=entries["number"], depth=entries["value"])
    return Study(readings, scale, measure=measure, **settings)


def _used(chart: Chart, read: list[str]) -> list[str]:
    """The measures whose cells went into these."""
    sources = [] if set(read) <= set(chart.ledgers) else [DEPTH.name, RECESSION.name]
    return [name for name in chart.ledgers if name in (*read, *sources)]


def _notes(chart: Chart, lead: Ledger, read: list[str]) -> list[str]:
    notes = list(lead.notes)
    for ledger in (chart.ledgers[name] for name in _used(chart, read)):
        if ledger is not lead:
            own = [note for note in ledger.notes if note not in lead.notes or "skipped" in note]
            notes += [
                note if note.startswith("Attachment") else f"{ledger.measure.label}: {note}" for note in own
            ]
    if not set(read) <= set(chart.ledgers):
        notes.append("Attachment level was worked out as depth plus recession, within each examination")
    left_out = [name for name in chart.errors if name in (*chart.wanted, DEPTH.name)]
    notes += [left_out_note(name, chart.errors[name]) for name in in_chart_order(left_out)]
    if unread := [name for name in chart.parts if name not in (*_used(chart, read), *left_out, *chart.blank)]:
        nouns = listed(MEASURES[name].noun for name in unread)
        notes.append(f"There is also {nouns}, not used here (--measure NAME)")
    if DEPTH.name in chart.blank or DEPTH.name not in chart.parts:
        notes.insert(0, f"There are no probing depths, so {MEASURES[read[0]].noun} is the first measure")
    return notes


def chart_of(
    parts: dict[str, list[Part]], options: ReadOptions, name: str, date: datetime.date | None
) -> Assembled:
    """The study of these tables. It has the first measure that can be read, and any that is wanted."""
    chart = Chart(parts, options)
    lead, computed = _read_all(chart)
    entries = {each: ledger.entries for each, ledger in chart.ledgers.items() if each in chart.wanted}
    if computed is not None:
        entries[ATTACHMENT.name] = computed
    read = list(in_chart_order(entries)) or [lead.measure.name]
    ledgers = [lead, *(chart.ledgers[each] for each in _used(chart, read))]
    for ledger in ledgers:
        mark_as_read(ledger.layouts, ledger.measure)
    standard, has_key = _standard(chart.ledgers.get(read[0], lead), options)
    shared = {"numbering": lead.numbering, "name": name, "date": date}
    others = []
    for each in read[1:]:
        keyed = (
            {"standard": standard, "has_key": has_key}
            if (entries[each]["examiner"] == standard).any()
            else {}
        )
        others.append(_study(entries[each], MEASURES[each], options, **shared, **keyed))
    study = _study(
        entries.get(read[0], lead.entries),
        MEASURES[read[0]],
        options,
        **shared,
        standard=standard,
        has_key=has_key,
        others=tuple(others),
        notes=tuple(_notes(chart, lead, read)),
    )
    assumptions = list(dict.fromkeys(each for ledger in ledgers for each in ledger.assumptions))
    left_out = {each: error for each, error in chart.errors.items() if each in chart.wanted}
    return Assembled(
        study, assumptions, left_out, [layout for ledger in ledgers for layout in ledger.layouts]
    )
