"""The data folder."""

import contextlib
import ctypes
import hashlib
import logging
import os
import stat
import sys
import time
from collections.abc import Iterator
from functools import cache
from pathlib import Path

import platformdirs

from perio_dash.errors import InputError
from perio_dash.storage.files import ANY_PARTIAL, PARTIAL, sweep, write_atomically

NAME = "perio-dash"
IS_WINDOWS = sys.platform == "win32"
STORE_PYTHONS = "Packages/PythonSoftwareFoundation.Python*/LocalCache/Local"
STORED = ("studies/*.perio", "answers/*", "replaced-by-*/*", "cache/*.zip")
ROAMING = 2 | 8  # PT_ROAMING and PT_ROAMING_PREEXISTING
log = logging.getLogger("perio_dash")


def _stored_in_app_data(app_data: Path) -> Iterator[Path]:
    """What any Python has stored there, be it from python.org or from the Microsoft Store."""
    for place in (app_data, *app_data.glob(STORE_PYTHONS)):
        for pattern in STORED:
            yield from (file for file in (place / NAME).glob(pattern) if not file.name.startswith("."))


def _move(file: Path, home: Path) -> None:
    """If the target exists and differs, both are kept. A file that cannot be deleted is copied only once."""
    content, dates = file.read_bytes(), file.stat()
    digest = hashlib.sha256(os.fsencode(file.name) + content).hexdigest()
    target, receipt = home / file.parent.name.lower() / file.name, home / "copied" / digest
    if not receipt.exists():
        if target.exists() and target.read_bytes() != content:
            target = target.with_stem(f"{target.stem}-{digest[:8]}")
        if not target.exists():
            target.parent.mkdir(parents=True, exist_ok=True)
            write_atomically(target, content)
            with contextlib.suppress(OSError):  # a network drive may keep its own dates
                os.utime(target, ns=(dates.st_atime_ns, dates.st_mtime_ns))
    with contextlib.suppress(OSError):
        file.chmod(0o600)  # Windows deletes nothing that is read-only
    try:
        file.unlink()
    except PermissionError:
        receipt.parent.mkdir(exist_ok=True)
        receipt.touch()
        log.warning("%s has been copied to %s, but could not be deleted. Delete it yourself.", file, home)


@cache
def _gather(app_data: Path, home: Path) -> None:
    """Bring in what earlier versions stored. What cannot be moved now is tried again at the next start."""
    if files := list(_stored_in_app_data(app_data)):
        log.warning("Moving your saved work to %s, where it does not depend on any one Python.", home)
    for file in files:
        try:
            _move(file, home)
        except FileNotFoundError:  # another process has just moved it, or the Store shows it in two places
            continue
        except (OSError, InputError) as error:
            log.warning("%s could not be moved to %s. %s", file, home, error)


def _profile_roams() -> bool:
    """Whether Windows copies the user's folder, but for AppData\\Local, to a server."""
    kind = ctypes.c_ulong()
    if sys.platform == "win32":
        ctypes.windll.userenv.GetProfileType(ctypes.byref(kind))
    return bool(kind.value & ROAMING)


def _usual_home() -> Path:
    usual = Path(platformdirs.user_data_dir(NAME, False))
    if not IS_WINDOWS:
        return usual
    home = Path.home() / f".{NAME}"
    if _profile_roams() and not home.exists():
        return usual
    # What the Store's Python writes under AppData goes into its own package, and is deleted with it.
    # Documents would not do either, since OneDrive uploads that.
    _gather(usual.parent, home)
    return home


def _home() -> Path:
    return Path(os.environ.get("PERIO_DASH_HOME") or _usual_home())


def existing_folders() -> list[Path]:
    """The data folder and our folders within it, as far as they are there. Nothing is made."""
    home = _home()
    try:
        return [home, *(place for pattern in STORED for place in home.glob(pattern.partition("/")[0]))]
    except OSError:
        return []


def sweep_data_folder() -> None:
    """Remove the partial files that killed processes of any release left there."""
    for place in existing_folders():
        sweep(place, PARTIAL if place == _home() else ANY_PARTIAL, time.time())


def folder(name: str) -> Path:
    """A folder within the data folder. Both are for their owner alone, if the drive allows that."""
    home = _home()
    for path in (home, home / name):
        path.mkdir(mode=0o700, parents=True, exist_ok=True)
        mode = path.stat().st_mode
        if mode & 0o077 and not mode & stat.S_ISVTX:  # a folder like /tmp is everyone's; leave it so
            with contextlib.suppress(OSError):
                path.chmod(0o700)
    return home / name
