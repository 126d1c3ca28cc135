"""Copies of the files that a command's output replaces, since any of them may hold readings."""

import contextlib
import hashlib
import os
import re
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from perio_dash.errors import InputError, require
from perio_dash.storage.files import drop_oldest, names_in, patiently, remedy, write_atomically
from perio_dash.storage.home import existing_folders, folder

MOST_BYTES = 100 * 2**20  # for each command, so that large routine saves cannot push out other copies
MOST_NAME = 40  # characters of the file's own name, so that the copy's is never too long
BESIDE = re.compile(r"replaced-\d{8}-\d{6}-\d{6}-(.+)")


@dataclass(frozen=True)
class Stranded:
    """A copy beside which its own file is missing.

    Release 1.4.0 moved a file aside before it wrote the new one, and could be killed in between.
    """

    copy: Path
    missing: Path

    def put_back(self) -> None:
        """Give it its own name again."""
        require(not os.path.lexists(self.missing), f"{self.missing} is there again, so nothing was moved.")
        try:
            patiently(lambda: self.copy.rename(self.missing))
        except OSError as error:
            raise InputError(
                f"Cannot rename {self.copy}: {error.strerror}. Copy it to a folder of yours."
            ) from None


def stranded_in(place: Path) -> list[Stranded]:
    """The latest copy of each file that is missing from a folder."""
    names = names_in(place)
    copies = {match[1]: name for name in names if (match := BESIDE.fullmatch(name))}
    present = {name[-MOST_NAME:].casefold() for name in names if not BESIDE.fullmatch(name)}
    return [
        Stranded(place / copy, place / name)
        for name, copy in copies.items()
        if name.casefold() not in present
    ]


def stranded_copy_of(path: str | os.PathLike[str]) -> Path | None:
    """The latest copy beside this file, if the file is missing."""
    file = Path(os.path.realpath(path))
    copies = {found.missing.name: found.copy for found in stranded_in(file.parent)}
    return copies.get(file.name[-MOST_NAME:])


def stranded() -> list[Stranded]:
    """Those in the data folder, the user's home folder and the folder where Perio Dash was started.

    Nothing could be recorded when they were made, so any others are found only when a command names them.
    """
    data_folder = [place for place in existing_folders() if place.name != "studies"]  # listed already
    places = [*data_folder, Path(os.path.expanduser("~")), Path()]  # noqa: PTH111
    found = []
    for place in places:
        with contextlib.suppress(OSError):  # the starting folder may be gone
            found += stranded_in(Path(os.path.realpath(place)))
    return list(dict.fromkeys(found))


def _copy_to_data_folder(file: Path, command: str) -> Path:
    """The same content under the same name is kept once."""
    content = file.read_bytes()
    copy = (
        folder(f"replaced-by-{command}")
        / f"{hashlib.sha256(content).hexdigest()[:12]}-{file.name[-MOST_NAME:]}"
    )
    write_atomically(copy, content)
    drop_oldest(copy.parent, "[!.]*", MOST_BYTES, spare=copy)
    return copy


def _replace_and_keep_beside(file: Path, content: bytes) -> Path:
    """The file is copied and not moved, so that a kill at any moment leaves it under its own name."""
    copy = file.with_name(f"replaced-{datetime.now():%Y%m%d-%H%M%S-%f}-{file.name[-MOST_NAME:]}")
    try:
        write_atomically(copy, file.read_bytes())
    except OSError as error:
        raise InputError(
            f"Cannot keep a copy of {file}: {error.strerror}. Nothing was overwritten. {remedy(error)}"
        ) from None
    try:
        write_atomically(file, content)
    except InputError:
        with contextlib.suppress(OSError):
            copy.unlink()
        raise
    return copy


def write_keeping_copy(path: str, content: bytes, command: str) -> Path | None:
    """Write a file, and return where its earlier content now is; None if nothing was lost.

    The copy is in the data folder. When it is too large for that, or the folder cannot be written, the
    copy is beside the new file.
    """
    file = Path(path).resolve()
    size = file.stat().st_size if file.is_file() else 0
    copy = None
    if size > 0:
        with contextlib.suppress(InputError, OSError):
            if size == len(content) and file.read_bytes() == content:
                return None
            if size <= MOST_BYTES:
                copy = _copy_to_data_folder(file, command)
        if copy is None:
            return _replace_and_keep_beside(file, content)
    write_atomically(path, content)
    return copy
