"""The data folder, and writing files whole or not at all."""

import contextlib
import os
import stat
import tempfile
import time
from pathlib import Path

import platformdirs

from perio_dash.errors import InputError

PARTIAL = ".partial"
ABANDONED = 3600  # seconds


def folder(name: str) -> Path:
    """A folder within the data folder. Both are for their owner alone."""
    home = Path(os.environ.get("PERIO_DASH_HOME") or platformdirs.user_data_dir("perio-dash", False))
    for path in (home, home / name):
        path.mkdir(mode=0o700, parents=True, exist_ok=True)
        mode = path.stat().st_mode
        if mode & 0o077 and not mode & stat.S_ISVTX:  # a folder like /tmp is everyone's; leave it so
            with contextlib.suppress(PermissionError):
                path.chmod(0o700)
    return home / name


def write_atomically(path: str | os.PathLike[str], data: bytes) -> None:
    """Replace a file in one step. On any failure the old content stays."""
    target = Path(os.path.realpath(path))
    partial = None
    try:
        if Path(path).is_char_device() or Path(path).is_fifo():
            Path(path).write_bytes(data)
            return
        handle, partial = tempfile.mkstemp(PARTIAL, ".", target.parent)
        with os.fdopen(handle, "wb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        Path(partial).replace(target)
    except OSError as error:
        raise InputError(
            f"Cannot write {path}: {error.strerror}. Nothing was overwritten. Free some space, or "
            "choose another place."
        ) from None
    finally:
        if partial:
            Path(partial).unlink(missing_ok=True)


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
            path.unlink(missing_ok=True)
