"""From tables to one measure's readings: every value is judged, and all problems are reported together."""

from dataclasses import replace

import pandas as pd

from perio_dash.errors import InputError, require
from perio_dash.study.measures import DEPTH, Measure
from perio_dash.study.reading.cells import absent, blanks, following, key, names, scores, sense, triples
from perio_dash.study.reading.cells.depths import settle_depths
from perio_dash.study.reading.cells.entries import Unfolding
from perio_dash.study.reading.cells.ledger import READER, Ledger
from perio_dash.study.reading.cells.places import settle_sites, settle_teeth
from perio_dash.study.reading.cells.repeats import account_for_repeats
from perio_dash.study.reading.cells.replicates import settle_duplicates, settle_replicates
from perio_dash.study.reading.options import MOST_ENTRIES, MOST_PAIRS, TOO_MANY, ReadOptions
from perio_dash.study.reading.parts.titles import Part
from perio_dash.study.reading.questions import Doubt, Question, ask_or_warn
from perio_dash.study.reading.values import SPREADSHEET_ERROR, number_of, site_of
from perio_dash.study.reading.vocabulary import fold
from perio_dash.study.scenario import MOST_EXAMINERS
from perio_dash.study.study import PLACE
from perio_dash.words import count, listed


class NoReadings(InputError):
    """Every cell of a measure is blank."""


def gather(parts: list[Part], measure: Measure, options: ReadOptions, with_blanks: bool = False) -> Ledger:
    """The tables' cells, still as text. `blank` marks those that were empty."""
    notes, frames, empty = [], [], 0
    for part, (layout, title) in enumerate(parts):
        if layout.questions:
            raise Doubt(layout.questions[0].about(layout.table.sheet.name))
        unfolding = Unfolding(layout, title, options)
        frames.append(unfolding.entries(with_blanks).assign(part=part))
        require(sum(map(len, frames)) <= MOST_ENTRIES, TOO_MANY)
        notes += unfolding.notes
        empty += unfolding.blanks
    entries = pd.concat(frames, ignore_index=True)
    if "day" in entries:
        entries = entries.sort_values("day", kind="stable", na_position="first", ignore_index=True)
    entries["blank"] = entries["depth"] == "" if with_blanks else False
    ledger = Ledger([part.layout for part in parts], entries, notes, measure)
    ledger.blanks = 0 if with_blanks else empty
    return ledger


def _by_site(ledger: Ledger, options: ReadOptions, lead: Ledger | None) -> Ledger:
    key.find_key(ledger, options, lead)
    triples.split_cells(ledger, options)
    return ledger


def _with_values(parts: list[Part], measure: Measure, options: ReadOptions, lead: Ledger | None) -> Ledger:
    """The entries that have a reading, with its level."""
    options = following.without_depths_zero(lead, options)
    ledger = _by_site(gather(parts, measure, options), options, lead)
    meanings = scores.meanings_of(ledger, options)
    if blanks.could_be_zeros(ledger, meanings, options):
        ledger = _by_site(gather(parts, measure, options, with_blanks=True), options, lead)
        blanks.fill_with_zeros(ledger, meanings, options)
    if lead:
        ledger.notes = [note for note in ledger.notes if note in _own_notes(ledger, lead)]
    if ledger.blanks and not measure.by_tooth:
        ledger.notes.append(f"{count(ledger.blanks, 'blank reading')} skipped")
    if lead is None:
        absent.settle_marked_teeth(ledger, options)
    signed = following.codes_on_the_scale(lead, options)
    missing = tuple(code for code in options.missing if number_of(code) not in signed)
    settle_depths(ledger, replace(options, missing=missing), meanings)
    return ledger


def _own_notes(ledger: Ledger, lead: Ledger) -> set[str]:
    """The notes on those of a measure's tables that the lead has not said already."""
    return {note for layout in ledger.layouts for note in layout.table.notes} - set(lead.notes)


def _refuse_empty_keys(ledger: Ledger, options: ReadOptions) -> None:
    fields = [*READER, "replicate"]
    if ledger.measure.by_tooth or (ledger.measure != DEPTH and (ledger.entries["site"] == "").all()):
        fields.remove("site")
    for field in fields:
        has_column = ledger.entries[f"{field}_column"] >= 0
        if has_column.any():
            remedy, empty = f"Fill in the {field}, or exclude the row.", ledger.entries[field] == ""
            what = "a depth" if ledger.measure == DEPTH else "a reading"
            ledger.refuse(
                has_column & empty & ~ledger.entries["blank"], field, f"is empty beside {what}", remedy
            )
            failed = ledger.convert(field, lambda text: bool(SPREADSHEET_ERROR.fullmatch(text))).astype(bool)
            if not options.as_it_stands:
                ledger.refuse(has_column & failed, field, "is a formula that gave no value", remedy)
            elif len(cells := ledger.entries[has_column & failed]):
                first = cells.iloc[0]
                place = f"{ledger.layouts[first['part']].table.sheet.name}, row {first['row']}"
                text = f"{place}: the {field} {first[field]!r} is a formula that gave no value."
                taken = f"it counts as a name, in {count(len(cells), 'reading')}. Fill in the {field}"
                ledger.notes.append(ask_or_warn(Question(text), taken, options))
            if ledger.entries["blank"].any():
                ledger.keep(~(has_column & empty & ledger.entries["blank"]))


def _settle_names(ledger: Ledger, options: ReadOptions, lead: Ledger | None) -> None:
    key.place_key(ledger, options)
    _refuse_empty_keys(ledger, options)
    names.settle_case(ledger, "subject")
    names.settle_case(ledger, "examiner")
    names.apply_answers(ledger, options)
    examiners = ledger.entries["examiner"].nunique()
    require(
        examiners <= MOST_EXAMINERS,
        f"There are {examiners:,} examiners; the limit is {MOST_EXAMINERS}. Check the examiner "
        "column (--column examiner=HEADER).",
    )
    if lead is None:
        names.doubt_names(ledger, options)
    if not len(ledger.entries):
        ledger.raise_problems()
        files = dict.fromkeys(layout.table.sheet.file for layout in ledger.layouts)
        what = "depths" if ledger.measure == DEPTH else ledger.measure.noun
        raise NoReadings(f"{listed(files)}: there are no readings. Fill in the {what} and load it again.")
    following.remember_as_written(ledger)
    if lead:
        following.take_names(ledger, lead)


def _settle_places(ledger: Ledger, options: ReadOptions, lead: Ledger | None) -> None:
    ledger.numbering = settle_teeth(ledger, lead.numbering if lead else options.numbering)
    triples.place_depths(ledger, ledger.numbering, options)
    if ledger.measure.by_tooth:
        ledger.entries["site"] = ledger.convert("site", lambda text: site_of(text[:60]) or fold(text))
    else:
        settle_sites(ledger, options)
    key.settle_key(ledger)


def _check_pairs(ledger: Ledger) -> None:
    sizes = ledger.entries.groupby(PLACE, sort=False).size().to_numpy()
    require(
        (sizes * (sizes - 1) // 2).sum() <= MOST_PAIRS,
        f"A site has {sizes.max():,} readings, and the study more than {MOST_PAIRS:,} pairs of "
        "readings, the limit. Check that the subject, tooth and site columns tell the sites apart.",
    )
    if 0 < (alone := int((sizes == 1).sum())) < len(sizes):
        used = ", though the models use them" if ledger.measure.in_mm else ""
        ledger.notes.append(f"{count(alone, 'site')} read only once: no part of observed agreement{used}")


def _lead(ledger: Ledger, options: ReadOptions) -> None:
    _settle_names(ledger, options, None)
    _settle_places(ledger, options, None)
    sense.settle_mouths(ledger, options)
    names.settle_spellings(ledger, options)
    account_for_repeats(ledger, options)
    settle_replicates(ledger)
    ledger.numbered = ledger.entries


def _follow(ledger: Ledger, options: ReadOptions, lead: Ledger) -> None:
    notes = list(ledger.notes)  # the lead's notes on names and places hold for every measure
    _settle_names(ledger, options, lead)
    _settle_places(ledger, options, lead)
    following.take_replicates(ledger, lead)
    following.leave_out_alike(ledger, lead)
    ledger.notes = notes


def settle(parts: list[Part], measure: Measure, options: ReadOptions, lead: Ledger | None = None) -> Ledger:
    """A measure's readings; or a `Doubt`, or an `InputError` with every bad cell.

    Its levels are on the scale with the measure's highest grade.
    """
    options = replace(
        options, scale=measure.scale(options.scale, measure.top_grade, options.recession_rounding)
    )
    ledger = _with_values(parts, measure, options, lead)
    if lead:
        _follow(ledger, options, lead)
    else:
        _lead(ledger, options)
    following.settle_crosses(ledger, lead)
    following.settle_negatives(ledger, lead, options)
    following.settle_depths_zero(ledger, lead, options)
    scores.settle_whole_teeth(ledger)
    blanks.settle_blanks(ledger, options)
    settle_duplicates(ledger)
    ledger.raise_problems()
    if not len(ledger.entries):
        raise NoReadings(f"There are no readings of {measure.noun}. Fill them in and load the file again.")
    if measure == DEPTH or options.answer("repeats"):
        sense.settle_shifted_repeats(ledger, options)
    if measure == DEPTH:
        absent.settle_zeros(ledger, options)
    _check_pairs(ledger)
    key.note_unkeyed_sites(ledger)
    if measure.top_score == 1 < ledger.entries["level"].max():
        ledger.notes.append("There are scores above 1, so they were taken for grades, not yes or no")
    if lead is None and ledger.key:
        key.note_empty_sheets(ledger, gather(parts, measure, options, with_blanks=True))
    if lead is None:
        names.note_subject_spellings(ledger)
    if measure == DEPTH:
        sense.check_sense(ledger, options)
    ledger.entries["value"] = options.scale.depth(ledger.entries["level"].to_numpy())
    return ledger
