"""From options to studies, choices and output files."""

import sys
from argparse import Namespace
from collections.abc import Iterable, Sequence
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from perio_dash.engines.contract import Settings
from perio_dash.errors import InputError, require
from perio_dash.model.spec import Priors
from perio_dash.posterior.marks import PRESETS, PassMarks
from perio_dash.study.reading.assembly import assemble
from perio_dash.study.reading.options import MOST_BYTES, ReadOptions
from perio_dash.study.reading.sheets import Source, load, sheets_of
from perio_dash.study.reading.understanding import understand
from perio_dash.study.scale import Scale
from perio_dash.study.study import Study
from perio_dash.words import listed


def say(*notes: str) -> None:
    """Write notes to standard error."""
    for note in notes:
        print(note, file=sys.stderr)


def scale_from(told: Namespace) -> Scale:
    """The recording protocol."""
    return Scale(told.rounding, told.step, told.max, told.tolerance)


def is_saved(files: Sequence[str]) -> bool:
    """Whether the input is one `.perio` file."""
    return len(files) == 1 and files[0].lower().endswith(".perio")


def study_from(told: Namespace, files: Sequence[str]) -> Study:
    """Read the study, and print its notes."""
    if is_saved(files):
        from perio_dash.storage.project import open_project

        study = open_project(files[0]).study
        require(
            scale_from(told) in (Scale(), study.scale) and not (told.column or told.missing),
            f"{files[0]} holds a study that is already read. Leave out the options for reading, or give "
            "the original file.",
        )
        study = replace(
            study, standard=told.standard or study.standard, numbering=told.numbering or study.numbering
        )
    else:
        options = ReadOptions(
            scale_from(told),
            told.standard,
            told.numbering,
            tuple(told.column),
            tuple(told.missing),
            told.round_values,
        )
        sources = [
            Source("standard input", sys.stdin.buffer.read(MOST_BYTES + 1)) if file == "-" else load(file)
            for file in files
        ]
        study = assemble(understand(sheets_of(sources, told.encoding), options), options)
    say(*(f"Note: {note}" for note in study.notes))
    return study


def _numbers(name: str, text: str, size: int) -> Any:
    try:
        values = tuple(float(part) for part in text.split(","))
    except ValueError:
        values = ()
    if len(values) != size:
        raise InputError(f"{name}={text}: give {'a number' if size == 1 else 'two numbers, such as 0,1'}.")
    return values[0] if size == 1 else values


def priors_from(told: Namespace) -> Priors:
    """The default priors, changed by any --prior."""
    values = asdict(Priors())
    for name, text in told.prior:
        require(name in values, f"There is no prior {name!r}. Use {listed(values, 'or')}.")
        values[name] = _numbers(name, text, 2 if name.startswith("sigma") else 1)
    return Priors(**values)


def settings_from(told: Namespace) -> Settings:
    """How to sample."""
    return Settings(told.engine, told.seed, told.chains, told.draws)


def marks_from(told: Namespace, marks: PassMarks) -> PassMarks:
    """These pass marks, unless the options give others."""
    require(not (told.marks and told.mark), "Give --marks or --mark, not both.")
    marks = PRESETS[told.marks][1] if told.marks else marks
    own: dict[str, dict[str, float]] = {"standard": {}, "own": {}}
    for name, text in told.mark:
        against, _, index = name.partition(".")
        require(against in own, f"--mark {name}: begin with standard. or own., such as standard.kappa_w=0.7.")
        own[against][index] = _numbers(name, text, 1)
    certainty = marks.certainty if told.certainty is None else told.certainty
    return (
        PassMarks(own["standard"], own["own"], certainty)
        if told.mark
        else replace(marks, certainty=certainty)
    )


def check_output(path: str, inputs: Iterable[str] = ()) -> None:
    """Refuse, before any long work, a place that cannot be written or that holds the input."""
    target = Path(path)
    require(
        target.parent.is_dir(), f"There is no folder {target.parent}. Create it, or choose another place."
    )
    require(not target.is_dir(), f"{path} is a folder. Give a file name.")
    require(
        not (target.exists() and any(Path(file).exists() and target.samefile(file) for file in inputs)),
        f"{path} is the input, and would be overwritten. Choose another name.",
    )


def form_of(path: str, forms: Iterable[str]) -> str:
    """An output file's format, from its name."""
    form = Path(path).suffix.lower().lstrip(".")
    require(
        form in forms,
        f"Cannot tell the format of {path}. End its name with {listed((f'.{f}' for f in forms), 'or')}.",
    )
    return form


def require_unfilled(path: str) -> None:
    """A blank sheet must not replace one that has been filled in."""
    if not Path(path).is_file():
        return
    try:
        layouts = understand(sheets_of([load(path)]), ReadOptions()).layouts
    except InputError:
        return
    require(
        not any(
            (layout.table.body[:, depth.column] != "").any() for layout in layouts for depth in layout.depths
        ),
        f"{path} already holds readings, which a blank sheet would replace. Choose another name.",
    )
