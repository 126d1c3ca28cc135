"""The public names, arguments, flags and JSON keys of whichever Perio Dash is imported.

To pin a release, run this file with that release on the path, into `tests/reference/surface_VERSION.json`.
"""

import argparse
import inspect
import io
import json
from contextlib import redirect_stdout
from pathlib import Path
from tempfile import TemporaryDirectory

import perio_dash
from perio_dash.cli import main
from perio_dash.cli.arguments import parser

REFERENCE = Path(__file__).parent / "reference"


def _simple(value):
    return value if isinstance(value, str | int | float | None) else "an object"


def _signature(public):
    """Each argument's place, or None if it goes by name only, and its default."""
    if not callable(public) or (isinstance(public, type) and issubclass(public, Exception)):
        return {}
    return {
        name: [
            None if own.kind == own.KEYWORD_ONLY else place,
            "required" if own.default is own.empty else _simple(own.default),
        ]
        for place, (name, own) in enumerate(inspect.signature(public).parameters.items())
    }


def _flags(command):
    """How many values each flag takes, whether it is required, and its choices."""
    return {
        flag: [action.nargs, action.required, list(action.choices or [])]
        for action in command._actions
        if not isinstance(action, argparse._SubParsersAction)
        for flag in action.option_strings or [action.metavar]
    }


def _keys(value, path=""):
    """The path to every key, with "*" for a parameter's name."""
    if isinstance(value, list):
        return {key for item in value for key in _keys(item, path)}
    if not isinstance(value, dict):
        return set()
    items = [(f"{path}.{'*' if path == '.parameters' else key}", item) for key, item in value.items()]
    return {key for own, item in items for key in {own, *_keys(item, own)}}


def _printed(*arguments):
    with redirect_stdout(io.StringIO()) as printed:
        assert main([*map(str, arguments), "--json"]) == 0
    return sorted(_keys(json.loads(printed.getvalue())))


def _class_day(path, bias):
    """Beside a key, nothing is sampled."""
    rows = [
        f"T,{tooth},{site},{name},{2 + (tooth + k) % 6 + error},{k % 2}"
        for tooth in (16, 14, 21, 26, 36, 34, 41, 46)
        for k, site in enumerate(("DB", "B", "MB", "DL", "L", "ML"))
        for name, error in (("Key", 0), ("Ana", bias + (k == 2)), ("Ben", -(k == 4)))
    ]
    path.write_text("\n".join(["subject,tooth,site,examiner,depth,plaque", *rows]))
    return path


def _json(commands):
    found = {
        "agreement": _printed("agreement", REFERENCE / "study.csv", "--more"),
        "show": _printed("show", REFERENCE / "version1.perio"),
    }
    if "cards" in commands:
        with TemporaryDirectory() as folder:
            days = [_class_day(Path(folder) / f"{k}.csv", bias) for k, bias in enumerate((2, 1, 0))]
            found["agreement on a score"] = _printed("agreement", days[0], "--measure", "plaque")
            found["cards"] = _printed("cards", days[0])
            found["rounds"] = _printed("rounds", *days, "--measure", "depth")
    return found


def surface():
    top = parser()
    (commands,) = (each.choices for each in top._actions if isinstance(each, argparse._SubParsersAction))
    return {
        "python": {name: _signature(getattr(perio_dash, name)) for name in perio_dash.__all__},
        "commands": {name: _flags(command) for name, command in {"": top, **commands}.items()},
        "json": _json(commands),
    }


if __name__ == "__main__":
    parts = [
        f' "{part}": {{\n'
        + ",\n".join(f'  "{name}": {json.dumps(own)}' for name, own in found.items())
        + "\n }"
        for part, found in surface().items()
    ]
    print("{\n" + ",\n".join(parts) + "\n}")
