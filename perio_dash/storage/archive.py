"""Members of a ZIP file as JSON, CSV and NumPy arrays. Nothing is pickled.

Only here does an exception become `Damaged`, and only around a library's parsing of stored bytes. Any
other exception is a fault of ours, and must not be blamed on the user's file.
"""

import io
import json
import lzma
import struct
import tokenize
import zipfile
import zlib
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import IO, Any, TypeVar, cast

import numpy as np
import pandas as pd
import pydantic
from numpy.typing import NDArray

Shape = TypeVar("Shape")

MOST_UNPACKED = 4 * 2**30
UNZIPPING_ERRORS = (
    zipfile.BadZipFile, zlib.error, lzma.LZMAError, struct.error, EOFError, OSError, OverflowError,
    RuntimeError, ValueError,
)  # fmt: skip
ARRAY_ERRORS = (EOFError, MemoryError, OverflowError, SyntaxError, TypeError, ValueError, tokenize.TokenError)


class Damaged(Exception):
    """The stored bytes are not what Perio Dash writes. The message says where."""


class TooNew(Exception):
    """The file is sound, but holds something that only a later version knows. The message says what."""


def expect(condition: object, otherwise: str) -> None:
    """Raise `Damaged` unless the condition holds."""
    if not condition:
        raise Damaged(otherwise)


@cache
def _validator(shape: Any) -> pydantic.TypeAdapter[Any]:
    return pydantic.TypeAdapter(shape)


def shaped(value: Any, shape: type[Shape], place: str) -> Shape:
    """Parsed JSON as an instance of a dataclass. Keys that it does not know are passed over."""
    validator = _validator(cast(Any, shape))
    try:
        return cast(Shape, validator.validate_python(value))
    except pydantic.ValidationError as error:
        first = error.errors()[0]
        where = ", ".join(map(str, [place, *first["loc"]]))
        raise Damaged(f"{where}: {first['msg'].removeprefix('Value error, ').rstrip('.')}") from error


class Reader:
    """An archive to read from."""

    def __init__(self, file: Path | IO[bytes]) -> None:
        try:
            self._zip = zipfile.ZipFile(file)
        except UNZIPPING_ERRORS as error:
            raise Damaged("it is not a whole ZIP archive") from error
        if sum(member.file_size for member in self._zip.infolist()) > MOST_UNPACKED:
            self._zip.close()
            raise Damaged(f"it unpacks to over {MOST_UNPACKED >> 30} GB")

    def __enter__(self) -> "Reader":
        return self

    def __exit__(self, *error: object) -> None:
        self._zip.close()

    def read(self, name: str) -> bytes:
        """A member's content."""
        expect(name in self._zip.namelist(), f"{name} is missing")
        try:
            return self._zip.read(name)
        except UNZIPPING_ERRORS as error:
            raise Damaged(f"{name} cannot be unpacked") from error

    def json(self, name: str, shape: type[Shape]) -> Shape:
        """A JSON member as an instance of a dataclass."""
        content = self.read(name)
        try:
            value = json.loads(content)
        except (ValueError, RecursionError) as error:
            raise Damaged(f"{name} is not JSON") from error
        return shaped(value, shape, name)

    def array(self, name: str) -> NDArray[Any]:
        """An .npy member."""
        content = io.BytesIO(self.read(name))
        try:
            array = np.lib.format.read_array(content, allow_pickle=False)
        except ARRAY_ERRORS as error:
            raise Damaged(f"{name} is not an array of numbers") from error
        expect(array.dtype.kind in "biuf", f"{name} is not an array of numbers")
        return array

    def csv(self, name: str, types: Mapping[str, str]) -> pd.DataFrame:
        """These columns of a CSV member, with text exactly as it is."""
        content = io.BytesIO(self.read(name))
        try:
            return pd.read_csv(content, usecols=list(types), dtype=str, na_filter=False).astype(types)
        except (ValueError, OverflowError) as error:
            raise Damaged(f"{name}: {error}") from error


def json_bytes(value: Any) -> bytes:
    """The content of a JSON member."""
    return json.dumps(value, indent=1, allow_nan=False).encode()


def csv_bytes(table: pd.DataFrame) -> bytes:
    """The content of a CSV member."""
    return table.to_csv(index=False, lineterminator="\n").encode()


def array_bytes(array: NDArray[Any]) -> bytes:
    """The content of an .npy member."""
    content = io.BytesIO()
    np.save(content, array, allow_pickle=False)
    return content.getvalue()


def zipped(members: Mapping[str, bytes]) -> bytes:
    """An archive of these members. Arrays of floats do not shrink, so they are not compressed."""
    target = io.BytesIO()
    with zipfile.ZipFile(target, "w") as archive:
        for name, content in members.items():
            floats = name.endswith(".npy") and b"'<f8'" in content[:64]
            archive.writestr(name, content, zipfile.ZIP_STORED if floats else zipfile.ZIP_DEFLATED, 1)
    return target.getvalue()
