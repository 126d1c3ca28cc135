"""Writing a command's file without destroying what was there."""

from collections.abc import Iterable
from pathlib import Path

from perio_dash.cli.printing import say
from perio_dash.errors import require
from perio_dash.storage.replaced import stranded_copy_of, write_keeping_copy
from perio_dash.words import listed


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


def warn_of_fonts(form: str, names: Iterable[str]) -> None:
    """Say which of these names a PDF, or a ZIP of them, cannot print."""
    from perio_dash.report.fonts import font_warning

    if form in ("pdf", "zip") and (warning := font_warning(names)):
        say(f"Warning: {warning}")


def write(path: str, content: bytes, command: str) -> None:
    """Write the file, and say where any file that it replaces can be found."""
    if earlier := stranded_copy_of(path):
        say(f"Note: an earlier version of {path} is kept as {earlier}")
    if copy := write_keeping_copy(path, content, command):
        say(f"Replaced {path}. A copy of the earlier file is kept as {copy}")
