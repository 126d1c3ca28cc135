"""The data folder."""

import contextlib
import hashlib
import logging
import os
import stat
import sys
from collections.abc import Iterator
from functools import cache
from pathlib import Path

import platformdirs

from perio_dash.errors import InputError
from perio_dash.storage.files import remove, write_atomically

NAME = "perio-dash"
IS_WINDOWS = sys.platform == "win32"
STORE_PYTHONS = "Packages/PythonSoftwareFoundation.Python*/LocalCache/Local"
STORED = ("studies/*.perio", "answers/*", "replaced-by-*/*", "cache/*.zip")


def _stored_in_app_data(app_data: Path) -> Iterator[Path]:
    """What any Python has stored there, be it from python.org or from the Microsoft Store."""
    for place in (app_data, *app_data.glob(STORE_PYTHONS)):
        for pattern in STORED:
            yield from (file for file in (place / NAME).glob(pattern) if not file.name.startswith("."))


def _move(file: Path, target: Path) -> None:
    """If the target exists and differs, both are kept."""
    content, dates = file.read_bytes(), file.stat()
    if target.exists() and target.read_bytes() != content:
        target = target.with_stem(f"{target.stem}-{hashlib.sha256(content).hexdigest()[:8]}")
    if not target.exists():
        target.parent.mkdir(parents=True, exist_ok=True)
        write_atomically(target, content)
        os.utime(target, ns=(dates.st_atime_ns, dates.st_mtime_ns))
    remove(file)


@cache
def _gather(app_data: Path, home: Path) -> None:
    """Bring in what earlier versions stored. What cannot be moved now is tried again at the next start."""
    for file in list(_stored_in_app_data(app_data)):
        try:
            _move(file, home / file.parent.name.lower() / file.name)
        except FileNotFoundError:  # another process has just moved it, or the Store shows it in two places
            continue
        except (OSError, InputError) as error:
            logging.getLogger("perio_dash").warning("%s could not be moved to %s. %s", file, home, error)


def _usual_home() -> Path:
    usual = Path(platformdirs.user_data_dir(NAME, False))
    if not IS_WINDOWS:
        return usual
    # What the Store's Python writes under AppData goes into its own package, and is deleted with it.
    # Documents would not do either, since OneDrive uploads that.
    home = Path.home() / f".{NAME}"
    _gather(usual.parent, home)
    return home


def folder(name: str) -> Path:
    """A folder within the data folder. Both are for their owner alone."""
    home = Path(os.environ.get("PERIO_DASH_HOME") or _usual_home())
    for path in (home, home / name):
        path.mkdir(mode=0o700, parents=True, exist_ok=True)
        mode = path.stat().st_mode
        if mode & 0o077 and not mode & stat.S_ISVTX:  # a folder like /tmp is everyone's; leave it so
            with contextlib.suppress(PermissionError):
                path.chmod(0o700)
    return home / name
