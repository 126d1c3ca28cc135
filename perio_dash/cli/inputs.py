"""From files and options to a study, with whatever was saved beside it."""

import sys
from argparse import Namespace
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING, Literal

from perio_dash.cli.options import named
from perio_dash.cli.printing import say
from perio_dash.errors import InputError, require
from perio_dash.storage import answers
from perio_dash.study.measures import RECESSION
from perio_dash.study.reading.files.sheets import Sheet, Source, load, sheets_of
from perio_dash.study.reading.headers import examiner_named
from perio_dash.study.reading.options import MOST_BYTES, ReadOptions
from perio_dash.study.reading.questions import Caution, Doubt, quoted
from perio_dash.study.reading.studies.assembly import ROUNDS_NOTE, fallback_notes
from perio_dash.study.reading.summary import one_line
from perio_dash.study.reading.tables.patient_or_total import PatientOrTotal
from perio_dash.study.reading.unasked import Read, read_as_it_stands, read_or_ask, read_unasked
from perio_dash.study.scale import Scale
from perio_dash.study.study import PLACE, Study
from perio_dash.words import count

if TYPE_CHECKING:
    from perio_dash.storage.project import Project


PROTOCOL = ("rounding", "step", "maximum", "tolerance")
OF_ONE_FILE = ("dates", "totals", "patient:")  # answers that leave the remembered ones as they are
EARLIER = "Your earlier answers for these headers were used: {}"


def scale_from(options: Namespace) -> Scale:
    """The paper's recording protocol, changed as the options say."""
    return Scale(**named(options, *PROTOCOL))


def is_saved(files: Sequence[str]) -> bool:
    """Whether the input is one `.perio` file."""
    return len(files) == 1 and files[0].lower().endswith(".perio")


def is_for_mouths(options: Namespace) -> bool:
    """Whether the file only lends its mouths to a simulation, which the measures and the key are about."""
    return bool(options.command == "simulate")


def _others(options: Namespace) -> Literal["unread", "if sound", "required"]:
    """What a command does with the measures beside depth, when none is named."""
    if options.command == "cards":
        return "required"
    are_kept = options.command in ("report", "rounds") or getattr(options, "save", None) or options.measure
    are_kept = are_kept or getattr(options, "more", False)  # for the case definition
    return "if sound" if are_kept else "unread"


def _saved_project(options: Namespace, file: str) -> "Project":
    """Another standard or numbering makes another study, which keeps the choices and marks but no fit."""
    from perio_dash.storage.perio_file import open_project
    from perio_dash.storage.project import Project

    saved = open_project(file)
    protocol = named(options, *PROTOCOL)
    margins = [own for own in saved.study.chart.values() if own.measure == RECESSION]
    as_saved = all(value == getattr(saved.study.scale, name) for name, value in protocol.items())
    as_default = all(value == getattr(Scale(), name) for name, value in protocol.items())
    require(
        (as_saved or as_default)
        and not (options.column or options.missing or options.answer or options.recession)
        and options.recession_rounding in (None, *(own.scale.rounding for own in margins)),
        f"{file} holds a study that is already read. Leave out the options for reading, or give the "
        "original file.",
    )
    if not as_saved:
        say(f"Note: {file} keeps the rounding, step, maximum and tolerance that it was saved with.")
    study = _as_asked(saved.study, options)
    if study is saved.study:
        return saved
    is_refitted = study.digest not in {own.digest for own in saved.study.chart.values()}
    return Project(study, saved.choices, marks=saved.marks) if is_refitted else replace(saved, study=study)


def _as_asked(study: Study, options: Namespace) -> Study:
    """A saved study with the standard, key, numbering and measures that the options name."""
    changes = named(options, "numbering")
    given = options.standard if is_for_mouths(options) else options.key or options.standard
    name = examiner_named(study.examiners, given) if given else None
    if name or (given and options.command != "rounds"):
        changes |= {"standard": name or given, "has_key": given == options.key}
    if any(value != getattr(study, field) for field, value in changes.items()):
        study = replace(study, **changes)
    if study.has_key:
        own = study.readings[study.readings["examiner"] == study.standard].drop_duplicates([*PLACE, "depth"])
        places = [" ".join(filter(None, place)) for place in own.loc[own.duplicated(PLACE), PLACE].to_numpy()]
        require(
            not places,
            f"{study.standard!r} has different values at {quoted(places, most=4)}, and a key has one a site. "
            "Make this examiner the standard instead (--standard NAME).",
        )
    is_picked_here = options.measure and options.command != "rounds" and not is_for_mouths(options)
    return study.only(options.measure) if is_picked_here else study


def _read(options: Namespace, files: Sequence[str]) -> Study:
    reading = ReadOptions(
        scale_from(options),
        options.standard,
        options.numbering,
        tuple(options.column),
        tuple(options.missing),
        options.round_values,
        answers=tuple(options.answer),
        measures=() if is_for_mouths(options) else tuple(options.measure),
        others=_others(options),
        key=None if is_for_mouths(options) else options.key,
        several_rounds=options.command == "rounds",
        **named(options, "recession", "recession_rounding"),
    )
    require(sys.stdin or "-" not in files, "Standard input is closed. Name a file instead of -.")
    sources = [
        Source("standard input", sys.stdin.buffer.read(MOST_BYTES + 1)) if file == "-" else load(file)
        for file in files
    ]
    study, understanding = read_unasked(sheets_of(sources, options.encoding), reading, _read_or_recall)
    say(one_line(understanding.layouts, understanding.measure, study))
    return study


def _would_ask(sheets: list[Sheet], reading: ReadOptions) -> bool:
    try:
        kept = tuple(pair for pair in reading.answers if pair[0].startswith(OF_ONE_FILE))
        read_or_ask(sheets, replace(reading, columns=(), answers=kept))
    except InputError as error:
        return isinstance(error, Doubt)
    return False


def _read_or_recall(sheets: list[Sheet], reading: ReadOptions) -> Read:
    """Earlier answers serve only where there would be a question."""
    try:
        found = read_or_ask(sheets, reading)
    except PatientOrTotal:
        raise
    except Doubt as doubt:
        return _with_earlier_answers(sheets, reading, doubt)
    except InputError as stop:
        return read_as_it_stands(sheets, reading, stop)
    is_answered = reading.columns or any(not topic.startswith(OF_ONE_FILE) for topic, _ in reading.answers)
    if is_answered and _would_ask(sheets, reading):
        answers.remember(sheets, reading)
    return found


def _with_earlier_answers(sheets: list[Sheet], reading: ReadOptions, doubt: Doubt) -> Read:
    """A plain file that these do not settle is read as it stands, without them."""
    if (earlier := answers.recall(sheets, reading)) is None:
        return read_as_it_stands(sheets, reading, doubt)
    used, answered = EARLIER.format(earlier.flags), earlier.added_to(reading)
    try:
        study, understanding = read_or_ask(sheets, answered)
    except InputError as stop:
        with suppress(InputError):
            return read_as_it_stands(sheets, reading, stop)
        say(f"Note: {used}")
        raise
    answers.remember(sheets, answered)
    return Read(replace(study, notes=(used, *study.notes)), understanding)


def _say_each(notes: Iterable[str]) -> None:
    say(*(f"{'Warning' if isinstance(note, Caution) else 'Note'}: {note}" for note in notes))


def say_notes(study: Study) -> None:
    """Print how a study was read."""
    _say_each(study.notes)


def study_from(options: Namespace, files: Sequence[str]) -> Study:
    """Read the study, and print its notes."""
    study = _saved_project(options, files[0]).study if is_saved(files) else _read(options, files)
    say_notes(study)
    return study


def project_from(options: Namespace) -> "Project":
    """Read the study, with any saved choices, fits, merges and marks, and print its notes."""
    from perio_dash.storage.project import Project

    files = options.files
    project = _saved_project(options, files[0]) if is_saved(files) else Project(_read(options, files))
    say_notes(project.study)
    return project


def _standards(options: Namespace, rounds: list[Study]) -> list[Study]:
    """`--standard A,B,B` names one for each round."""
    names = options.standard.split(",")
    require(
        len(names) == len(rounds),
        f"--standard names {len(names)} examiners for {count(len(rounds), 'round')}. "
        "Give one for all, or one for each.",
    )
    return [
        replace(study, standard=examiner_named(study.examiners, name) or name, has_key=False)
        for study, name in zip(rounds, map(str.strip, names), strict=True)
    ]


def rounds_from(options: Namespace) -> list[Study]:
    """The rounds of all the files, earliest first. Their notes are printed."""
    dates = [("dates", "rounds")] if len(options.files) == 1 else []
    reading = Namespace(**{**vars(options), "answer": [*dates, *options.answer]})
    rounds: list[Study] = []
    for file in options.files:
        study = _saved_project(options, file).study if is_saved([file]) else _read(reading, [file])
        earlier = [
            each for each in study.earlier if not any(each.readings.equals(r.readings) for r in rounds)
        ]
        rounds += [*(_as_asked(each, options) for each in earlier), replace(study, earlier=())]
    given = options.key or options.standard
    if (
        options.standard
        and "," in given
        and not any(examiner_named(each.examiners, given) for each in rounds)
    ):
        rounds = _standards(options, rounds)
    else:
        say(*(f"Note: {note}" for note in fallback_notes(rounds, given)))
    notes = dict.fromkeys(
        note for study in rounds for note in study.notes if not note.startswith(ROUNDS_NOTE)
    )
    _say_each(notes)
    return rounds
