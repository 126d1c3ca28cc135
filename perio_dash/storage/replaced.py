"""Copies of the files that a command's output replaces, since any of them may hold readings."""

import contextlib
import hashlib
from datetime import datetime
from pathlib import Path

from perio_dash.errors import InputError
from perio_dash.storage.files import drop_oldest, patiently, remedy, write_atomically
from perio_dash.storage.home import folder

MOST_BYTES = 100 * 2**20  # for each command, so that large routine saves cannot push out other copies
MOST_NAME = 40  # characters of the file's own name, so that the copy's is never too long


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
    aside = file.with_name(f"replaced-{datetime.now():%Y%m%d-%H%M%S-%f}-{file.name[-MOST_NAME:]}")
    try:
        patiently(lambda: file.rename(aside))
    except OSError as error:
        raise InputError(
            f"Cannot keep a copy of {file}: {error.strerror}. Nothing was overwritten. {remedy(error)}"
        ) from None
    try:
        write_atomically(file, content)
    except InputError:
        aside.rename(file)
        raise
    return aside


def write_keeping_copy(path: str, content: bytes, command: str) -> Path | None:
    """Write a file, and return where its earlier content now is; None if nothing was lost.

    The copy is in the data folder. When it is too large for that, or the folder cannot be written, the
    earlier file stays beside the new one under another name.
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
