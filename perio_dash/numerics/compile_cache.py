"""Compiled code on disk, where whatever is not exactly as it was saved counts as missing.

Numba's own files have no checksum, so a damaged one raises an error or runs as it is. A failure to save
one is an error too. These have a checksum and no index, so no write need be whole or in any order.
"""

import contextlib
import hashlib
import logging
import os
import pickle
import secrets
from pathlib import Path
from typing import Any

import numba
from numba.core import caching, serialize
from numba.core.compiler import CompileResult

SUFFIX = ".code"
CHECKSUM_BYTES = 32
NUMBAS_FILES = caching.IndexDataCacheFile
log = logging.getLogger("perio_dash")
_warned_of: set[Path] = set()


def is_writable(folder: Path) -> bool:
    """Whether the folder can be made and written in. Only trying tells, on Windows or a full disk."""
    probe = folder / f"probe-{secrets.token_hex(8)}"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        probe.write_bytes(b"probe")
    except OSError:
        return False
    finally:
        with contextlib.suppress(OSError):
            probe.unlink()
    return True


def _short_digest(value: object) -> str:
    return hashlib.sha256(ascii(value).encode()).hexdigest()[:12]


def _checksum(file: Path, content: bytes) -> bytes:
    return hashlib.sha256(os.fsencode(file.name) + content).digest()


def _whole_content(file: Path) -> bytes | None:
    try:
        stored = file.read_bytes()
    except OSError:
        return None
    content = stored[CHECKSUM_BYTES:]
    return content if stored[:CHECKSUM_BYTES] == _checksum(file, content) else None


class CheckedFiles:
    """One function's code, a file for each signature. It can stand in for Numba's `IndexDataCacheFile`."""

    def __init__(self, cache_path: str | Path, filename_base: str, source_stamp: object) -> None:
        self.folder = Path(cache_path)
        self.stem = _short_digest((filename_base, source_stamp, numba.__version__))

    def _file(self, key: object) -> Path:
        return self.folder / f"{self.stem}-{_short_digest(key)}{SUFFIX}"

    def _files(self) -> list[Path]:
        try:
            return list(self.folder.glob(f"{self.stem}-*{SUFFIX}"))
        except OSError:
            return []

    def has_any(self) -> bool:
        """Whether the code for some signature is there, and whole."""
        return any(map(_whole_content, self._files()))

    def load(self, key: object) -> Any:
        """What was saved under this key, or None."""
        if (content := _whole_content(self._file(key))) is None:
            return None
        try:
            saved_key, code = pickle.loads(content)
        except (ImportError, AttributeError):  # it names something that a library no longer has
            return None
        return code if saved_key == key else None  # two types can have one name

    def save(self, key: object, code: Any) -> None:
        """A failure costs only compiling again, so it is a warning."""
        file, content = self._file(key), serialize.dumps((key, code))
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
            file.unlink(missing_ok=True)  # it may be read-only
            file.write_bytes(_checksum(file, content) + content)
        except OSError as error:
            if self.folder not in _warned_of:
                _warned_of.add(self.folder)
                log.warning(
                    "Compiled code cannot be kept in %s (%s), so it will be compiled again at the next "
                    "start. Check that the folder has room and that you may write there.",
                    self.folder,
                    error.strerror,
                )

    def flush(self) -> None:
        """Forget every signature."""
        for file in self._files():
            file.unlink(missing_ok=True)


class KernelCache(caching.NullCache):  # type: ignore[misc]
    """A dispatcher's cache in these files alone. Numba's would turn to others if it could not write them."""

    def __init__(self, files: CheckedFiles) -> None:
        self.files = files

    def load_overload(self, signature: Any, context: Any) -> Any:
        context.refresh()
        code = self.files.load(signature)
        return None if code is None else CompileResult._rebuild(context, *code)

    def save_overload(self, signature: Any, compiled: Any) -> None:
        if not compiled.library.has_dynamic_globals:  # which are addresses in this process
            self.files.save(signature, compiled._reduce())


def check_files_within(folder: Path) -> None:
    """From now on, what a library has Numba keep within this folder is kept in checked files."""

    def files(cache_path: str | Path, **names: Any) -> Any:
        kind = CheckedFiles if Path(cache_path).is_relative_to(folder) else NUMBAS_FILES
        return kind(cache_path, **names)

    caching.IndexDataCacheFile = files
