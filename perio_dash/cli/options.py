"""From options to choices and pass marks. An option changes only what it names."""

from argparse import Namespace
from dataclasses import asdict, replace
from typing import TYPE_CHECKING, Any

from perio_dash.errors import InputError, require
from perio_dash.models.catalogue import priors_types
from perio_dash.training.marks import PassMarks
from perio_dash.words import listed

if TYPE_CHECKING:
    from perio_dash.storage.project import Choices


def named(options: Namespace, *names: str) -> dict[str, Any]:
    """Those of these options that were given."""
    return {name: getattr(options, name) for name in names if getattr(options, name) is not None}


def _numbers(name: str, text: str, size: int) -> Any:
    try:
        values = tuple(float(part) for part in text.split(","))
    except ValueError:
        values = ()
    if len(values) != size:
        raise InputError(f"{name}={text}: give {'a number' if size == 1 else 'two numbers, such as 0,1'}.")
    return values[0] if size == 1 else values


def _with_priors(choices: "Choices", given: dict[str, str]) -> "Choices":
    known = [name for kind in priors_types().values() for name in asdict(kind())]
    for name in given:
        require(name in known, f"There is no prior {name!r}. Use {listed(known, 'or')}.")
    for kind in priors_types().values():
        priors = choices.priors_of(kind)
        changes = {
            name: _numbers(name, given[name], len(value) if isinstance(value, tuple) else 1)
            for name, value in asdict(priors).items()
            if name in given
        }
        choices = choices.with_priors(replace(priors, **changes))
    return choices


def choices_from(options: Namespace, choices: "Choices") -> "Choices":
    """These priors and sampling settings, changed as the options say."""
    sampling = named(options, "engine", "seed", "chains", "draws")
    if sampling.get("draws") == "auto":
        sampling["draws"] = None
    choices = replace(
        choices, settings=replace(choices.settings, **sampling), **named(options, "tooth_effect")
    )
    return _with_priors(choices, dict(options.prior))


def marks_from(options: Namespace, marks: PassMarks, measure: str = "depth") -> PassMarks:
    """These marks, certainty and mix, changed as the options say. A --mark is for `measure`."""
    require(not (options.marks and options.mark), "Give --marks or --mark, not both.")
    if options.marks:
        marks = marks.with_preset(options.marks)
    if options.mark:
        marks = marks.with_only({name: _numbers(name, text, 1) for name, text in options.mark}, measure)
    return replace(marks, **named(options, "certainty", "mix"))
