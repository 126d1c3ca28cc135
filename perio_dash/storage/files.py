"""Writing files whole or not at all, and removing them, though other programs may hold them."""

import contextlib
import errno
import os
import secrets
import time
from collections.abc import Callable
from pathlib import Path

from perio_dash.errors import InputError

PARTIAL = ".partial"
ABANDONED = 3600  # seconds
PAUSES = (0.05, 0.1, 0.2, 0.4, 0.8, 1.6)  # seconds; a virus scanner soon lets go
CLOSE_IT = "Close it in Excel or any other program, check that it is not read-only, and try again."


class Held(PermissionError):
    """Windows will not move, replace or remove a file that another program has open."""


def patiently(change: Callable[[], object]) -> None:
    """Move, replace or remove a file, trying for some seconds if that is refused."""
    for pause in (*PAUSES, 0):
        try:
            change()
            return
        except PermissionError as error:
            if not pause:
                raise Held(error.errno, error.strerror) from None
            time.sleep(pause)


def remedy(error: OSError) -> str:
    """What to do about a failure to write."""
    if isinstance(error, Held):
        return CLOSE_IT
    if error.errno in (errno.ENOSPC, errno.EDQUOT):
        return "Free some space, or choose another place."
    return "Choose another name, or a folder in which you may write."


def write_atomically(path: str | os.PathLike[str], data: bytes) -> None:
    """Replace a file in one step. On any failure the old content stays."""
    target = Path(os.path.realpath(path))
    # Not tempfile's, which on Windows takes a forbidden folder for a clash of names and tries for hours.
    partial = target.parent / f".{secrets.token_hex(8)}{PARTIAL}"
    try:
        if Path(path).is_char_device() or Path(path).is_fifo():
            Path(path).write_bytes(data)
            return
        with open(partial, "xb", opener=lambda name, flags: os.open(name, flags, 0o600)) as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        patiently(lambda: partial.replace(target))
    except OSError as error:
        raise InputError(
            f"Cannot write {path}: {error.strerror}. Nothing was overwritten. {remedy(error)}"
        ) from None
    finally:
        with contextlib.suppress(OSError):
            partial.unlink()


def remove(path: Path) -> None:
    """Remove a file, if it is there."""
    try:
        patiently(lambda: path.unlink(missing_ok=True))
    except OSError as error:
        raise InputError(f"Cannot delete {path}: {error.strerror}. {CLOSE_IT}") from None


def listing(place: Path, pattern: str) -> list[tuple[Path, os.stat_result]]:
    """Files, newest first. Partial files that a killed process left long ago are swept away."""
    found = []
    for path in place.iterdir():
        with contextlib.suppress(OSError):  # another process may have just removed it
            if path.name.endswith(PARTIAL) and time.time() - path.stat().st_mtime > ABANDONED:
                path.unlink()
            elif path.match(pattern):
                found.append((path, path.stat()))
    return sorted(found, key=lambda item: -item[1].st_mtime_ns)


def drop_oldest(place: Path, pattern: str, most_bytes: float, spare: Path | None = None) -> None:
    """Remove the oldest files until the rest are within a bound. `spare` counts as the newest."""
    total = 0
    for path, status in sorted(listing(place, pattern), key=lambda item: item[0] != spare):
        total += status.st_size
        if total > most_bytes:
            with contextlib.suppress(OSError):  # one that is in use goes next time
                path.unlink()
