"""Writing files whole or not at all, and removing them, though other programs may hold them."""

import contextlib
import errno
import os
import re
import secrets
import stat
import time
from collections.abc import Callable
from pathlib import Path

from perio_dash.errors import InputError
from perio_dash.storage.locks import claim

PARTIAL = re.compile(r"\.[0-9a-f]{16}\.partial")
"""The name of a file until it is whole."""
ANY_PARTIAL = re.compile(r"\.\w+\.partial")
"""Release 1.0.0's too. Outside our own folders, such a name could be another program's."""
ABANDONED = 3600  # seconds; earlier releases and some drives have no lock to show that a writer lives
NOT_OFFERED = (
    errno.EACCES, errno.EBADF, errno.EINVAL, errno.ENOSYS, errno.ENOTSUP, errno.ENOTTY, errno.EOPNOTSUPP,
    errno.EPERM,
)  # fmt: skip
"""How drives say that they cannot sync, as opposed to having tried and failed."""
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
    if error.errno == errno.EIO:
        return "The disk or its connection failed. Try again, or choose another drive."
    return "Choose another name, or a folder in which you may write."


def names_in(place: Path) -> list[str]:
    """The names in a folder, in order; none if it cannot be listed."""
    try:
        return sorted(path.name for path in place.iterdir())
    except OSError:
        return []


def _is_abandoned(partial: Path, now: float) -> bool:
    """Whether it was last written long ago, and not by a process that has merely been asleep since."""
    status = partial.lstat()
    if not stat.S_ISREG(status.st_mode) or now - status.st_mtime <= ABANDONED:
        return False
    with partial.open("r+b") as file:
        return claim(file.fileno())


def sweep(place: Path, pattern: re.Pattern[str], now: float) -> None:
    """Remove the partial files that killed processes left."""
    for name in filter(pattern.fullmatch, names_in(place)):
        with contextlib.suppress(OSError):  # another user's, or another process has just removed it
            if _is_abandoned(place / name, now):
                (place / name).unlink()


def _write_new(partial: Path, data: bytes) -> None:
    """If the drive will not say that the data have arrived, they are read back."""
    with open(partial, "xb", opener=lambda name, flags: os.open(name, flags, 0o600)) as file:
        if os.name != "nt":  # Windows removes no open file anyway
            claim(file.fileno())
        sweep(partial.parent, PARTIAL, os.fstat(file.fileno()).st_mtime)  # a network drive has its own clock
        file.write(data)
        file.flush()
        try:
            os.fsync(file.fileno())
            return
        except OSError as error:
            if error.errno not in NOT_OFFERED:
                raise
    if partial.read_bytes() != data:
        raise OSError(errno.EIO, os.strerror(errno.EIO))


def _sync_folder(place: Path) -> None:
    """So that a new name outlasts a power cut. Windows and many network drives refuse."""
    with contextlib.suppress(OSError):
        descriptor = os.open(place, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def write_atomically(path: str | os.PathLike[str], data: bytes) -> None:
    """Replace a file in one step. On any failure the old content stays."""
    target = Path(os.path.realpath(path))
    # Not tempfile's, which on Windows takes a forbidden folder for a clash of names and tries for hours.
    partial = target.parent / f".{secrets.token_hex(8)}.partial"
    try:
        if Path(path).is_char_device() or Path(path).is_fifo():
            Path(path).write_bytes(data)
            return
        _write_new(partial, data)
        patiently(lambda: partial.replace(target))
        _sync_folder(target.parent)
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
    """Files, newest first."""
    found = []
    for path in place.iterdir():
        with contextlib.suppress(OSError):  # another process may have just removed it
            if path.match(pattern):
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
