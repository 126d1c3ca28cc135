"""From files and options to a study, with whatever was saved beside it."""

import sys
from argparse import Namespace
from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Literal

from perio_dash.cli.options import named
from perio_dash.cli.printing import say
from perio_dash.errors import InputError, require
from perio_dash.storage import answers
from perio_dash.study.reading.files.sheets import Sheet, Source, load, sheets_of
from perio_dash.study.reading.options import MOST_BYTES, ReadOptions
from perio_dash.study.reading.parts.understanding import understand
from perio_dash.study.reading.questions import Doubt
from perio_dash.study.reading.studies.assembly import assemble
from perio_dash.study.reading.summary import one_line
from perio_dash.study.scale import Scale
from perio_dash.study.study import Study

if TYPE_CHECKING:
    from perio_dash.storage.project import Project


PROTOCOL = ("rounding", "step", "maximum", "tolerance")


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
    return "if sound" if are_kept else "unread"


def _saved_project(options: Namespace, file: str) -> "Project":
    """Another standard or numbering makes another study, which keeps the choices and marks but no fit."""
    from perio_dash.storage.perio_file import open_project
    from perio_dash.storage.project import Project

    saved = open_project(file)
    protocol = named(options, *PROTOCOL)
    as_saved = all(value == getattr(saved.study.scale, name) for name, value in protocol.items())
    as_default = all(value == getattr(Scale(), name) for name, value in protocol.items())
    require(
        (as_saved or as_default) and not (options.column or options.missing or options.answer),
        f"{file} holds a study that is already read. Leave out the options for reading, or give the "
        "original file.",
    )
    if not as_saved:
        say(f"Note: {file} keeps the rounding, step, maximum and tolerance that it was saved with.")
    study = replace(
        saved.study, standard=options.standard or saved.study.standard, **named(options, "numbering")
    )
    return saved if study.digest == saved.study.digest else Project(study, saved.choices, marks=saved.marks)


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
        **named(options, "recession", "recession_rounding"),
    )
    sources = [
        Source("standard input", sys.stdin.buffer.read(MOST_BYTES + 1)) if file == "-" else load(file)
        for file in files
    ]
    return _read_sheets(sheets_of(sources, options.encoding), reading)


def _attempt(sheets: list[Sheet], reading: ReadOptions) -> tuple[Study, str]:
    understanding = understand(sheets, reading)
    study = assemble(understanding, reading).study
    return study, one_line(understanding.layouts, understanding.measure, study)


def _would_ask(sheets: list[Sheet], reading: ReadOptions) -> bool:
    try:
        _attempt(sheets, replace(reading, columns=(), answers=()))
    except InputError as error:
        return isinstance(error, Doubt)
    return False


def _read_sheets(sheets: list[Sheet], reading: ReadOptions) -> Study:
    """Earlier answers serve only where there would be a question, so that they change no script's result."""
    try:
        study, line = _attempt(sheets, reading)
    except Doubt:
        earlier = answers.recall(sheets, reading)
        if earlier is None:
            raise
        used = f"Your earlier answers for these headers were used: {earlier.flags}"
        try:
            study, line = _attempt(sheets, reading := earlier.added_to(reading))
        except InputError:
            say(f"Note: {used}")
            raise
        study = replace(study, notes=(used, *study.notes))
        answers.remember(sheets, reading)
    else:
        if (reading.columns or reading.answers) and _would_ask(sheets, reading):
            answers.remember(sheets, reading)
    say(line)
    return study


def say_notes(study: Study) -> None:
    """Print how a study was read."""
    say(*(f"Note: {note}" for note in study.notes))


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
