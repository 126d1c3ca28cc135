"""The dashboard's own saved work: a `.perio` file for each study, removed only by the user."""

import re
import secrets
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from perio_dash.errors import InputError, require
from perio_dash.storage import cache
from perio_dash.storage.files import listing, remove, write_atomically
from perio_dash.storage.home import folder, sweep_data_folder
from perio_dash.storage.locks import locked
from perio_dash.storage.perio_file import open_project, read_manifest, to_bytes
from perio_dash.storage.project import Project

Stamp = tuple[int, int]


@dataclass(frozen=True)
class Recent:
    """A saved study as listed. `fault` says why it cannot be opened."""

    id: str
    saved: datetime = datetime.min
    name: str = ""
    size: str = ""
    models: tuple[int, ...] = ()
    digest: str = ""
    fault: str = ""
    parts: tuple[str, ...] = ()


def new_id() -> str:
    """A name for a study's file."""
    return secrets.token_hex(6)


def _path(id: str) -> Path:
    """Any file in the folder can be named, whoever put it there, and none outside."""
    require(
        re.fullmatch(r"[^/\\:\0]+", id) and len(id.encode(errors="replace")) < 250,
        "That link does not name a saved study. Choose one on the Start page.",
    )
    return folder("studies") / f"{id}.perio"


def _stamp(path: Path) -> Stamp | None:
    return (path.stat().st_ino, path.stat().st_mtime_ns) if path.exists() else None


def keep(id: str, project: Project, last_seen: Stamp | None) -> tuple[str, Stamp | None]:
    """Save, and return the id and stamp of the file written.

    If another process has written the file since `last_seen`, both versions are kept.
    """
    data = to_bytes(project)
    try:
        with locked(folder("studies") / ".lock"):
            if _stamp(_path(id)) not in (None, last_seen):
                id = new_id()
            write_atomically(_path(id), data)
            return id, _stamp(_path(id))
    except OSError as error:
        raise InputError(
            f"Cannot write to the data folder: {error.strerror or 'it is locked'}. Check that it has room "
            "and that you may write there, or set PERIO_DASH_HOME."
        ) from None


def reopen(id: str) -> tuple[Project, Stamp | None]:
    """A saved study and its stamp."""
    stamp = _stamp(_path(id))
    require(stamp, "That study is no longer saved here. Choose another on the Start page.")
    return open_project(_path(id)), stamp


def recent() -> list[Recent]:
    """Saved studies, newest first."""
    sweep_data_folder()
    found = []
    for path, status in listing(folder("studies"), "*.perio"):
        saved = datetime.fromtimestamp(status.st_mtime)
        try:
            about = read_manifest(path)
            models = tuple(sorted({fit.model for fit in about.fits}))
            found.append(
                Recent(path.stem, saved, about.name, about.size, models, about.digest, parts=about.parts)
            )
        except InputError as error:
            found.append(Recent(path.stem, saved, path.name, fault=str(error)))
    return found


def delete(entry: Recent) -> None:
    """Remove a saved study and its cached fits."""
    remove(_path(entry.id))
    for digest in filter(None, (entry.digest, *entry.parts)):
        cache.forget(digest)
