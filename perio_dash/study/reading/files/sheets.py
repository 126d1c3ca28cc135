"""Files as rectangles of tidy text."""

import gzip
import io
import os
import re
import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from perio_dash.arrays import Ints
from perio_dash.errors import InputError, require
from perio_dash.study.reading.files import delimited
from perio_dash.study.reading.files.statistical import is_statistical, statistical_cells
from perio_dash.study.reading.files.workbooks import is_workbook, workbook_sheets
from perio_dash.study.reading.options import MOST_BYTES, MOST_CELLS
from perio_dash.study.reading.values import tidy

Texts = NDArray[np.object_]
GZIP = b"\x1f\x8b"


@dataclass(frozen=True)
class Source:
    """A file's name and content."""

    name: str
    data: bytes


@dataclass(frozen=True, eq=False)
class Sheet:
    """`name` places it in messages; `title` is its own name or its file's.

    A text file has `widths`, how many cells each row had, and `quotes_first` if its rows begin with quoted
    text. `merged` lists a workbook's merged ranges as their first and last (row, column).
    """

    file: str
    name: str
    title: str
    cells: Texts
    widths: Ints | None = None
    separator: str = ""
    quotes_first: bool = False
    merged: Sequence[Any] = ()
    hidden: bool = False
    notes: tuple[str, ...] = ()
    header_first: bool = False

    @property
    def stem(self) -> str:
        """The file's name without its ending."""
        return tidy(Path(self.file).stem)


def _require_size(name: str, size: int) -> None:
    require(
        size <= MOST_BYTES,
        f"{name}: {size / 2**20:,.1f} MB is over the limit of {MOST_BYTES >> 20} MB. Delete unused "
        "columns, or split the study.",
    )


def load(path: str | os.PathLike[str]) -> Source:
    """Read a file, unless it is too large."""
    file = Path(path)
    try:
        _require_size(file.name, file.stat().st_size)
        with file.open("rb") as opened:
            return Source(file.name, opened.read(MOST_BYTES + 1))
    except OSError as error:
        raise InputError(f"Cannot read {file}: {error.strerror}. Check the file's name and place.") from None


def _unpacked(sources: Sequence[Source]) -> list[Source]:
    """With the content of each gzip file in its place. No more is unpacked than could be read."""
    found, room = [], MOST_BYTES
    for source in sources:
        if source.data.startswith(GZIP):
            try:
                data = gzip.GzipFile(fileobj=io.BytesIO(source.data)).read(room + 1)
            except (OSError, EOFError, zlib.error):
                raise InputError(f"{source.name} is damaged and cannot be unpacked. Copy it again.") from None
            room -= len(data)
            require(
                room >= 0,
                f"{source.name} unpacks to more than the limit of {MOST_BYTES >> 20} MB. Delete unused "
                "columns, or split the study.",
            )
            source = Source(re.sub(r"\.gz$", "", source.name, flags=re.IGNORECASE), data)
        found.append(source)
    return found


def _rectangle(name: str, rows: list[list[str]]) -> tuple[Texts, Ints]:
    widths = np.array([len(row) for row in rows], dtype=np.int64)
    width = int(widths.max(initial=0))
    require(
        len(rows) * width <= MOST_CELLS,
        f"{name} spans more than {MOST_CELLS:,} cells, the limit. Delete stray cells outside the table.",
    )
    codes, distinct = pd.factorize(
        np.fromiter(chain.from_iterable(rows), dtype=object, count=int(widths.sum()))
    )
    cells = np.full((len(rows), width), "", dtype=object)
    cells[np.arange(width) < widths[:, None]] = np.array([tidy(text) for text in distinct], dtype=object)[
        codes
    ]
    return cells, widths


def _sheets(source: Source, name: str, encoding: str | None) -> list[Sheet]:
    stem = tidy(Path(source.name).stem) or "Examiner"
    if is_statistical(source.data):
        cells, notes = statistical_cells(name, source.data)
        return [Sheet(name, name, stem, cells, notes=tuple(notes), header_first=True)]
    if not is_workbook(source.data):
        text, notes = delimited.decode(name, source.data, encoding)
        rows, separator = delimited.split(name, text)
        cells, widths = _rectangle(name, rows)
        quotes = bool(re.match(r'[^\r\n]*[\r\n]+"', text))
        return [Sheet(name, name, stem, cells, widths, separator, quotes, notes=tuple(notes))]
    found = workbook_sheets(name, source.data)
    return [
        Sheet(
            name,
            f"{name}, sheet {sheet['name']}",
            tidy(sheet["name"]) if sum(not each["hidden"] for each in found) > 1 else stem,
            _rectangle(name, sheet["rows"])[0],
            merged=sheet["merged"],
            hidden=sheet["hidden"],
        )
        for sheet in found
    ]


def sheets_of(sources: Sequence[Source], encoding: str | None = None) -> list[Sheet]:
    """Every sheet that holds anything."""
    require(sources, "Give at least one file.")
    sources = _unpacked(sources)
    names = [source.name for source in sources]
    _require_size(", ".join(names), sum(len(source.data) for source in sources))
    sheets = []
    for k, source in enumerate(sources):
        name = source.name if names.count(source.name) == 1 else f"{source.name} (file {k + 1})"
        own = [sheet for sheet in _sheets(source, name, encoding) if (sheet.cells != "").any()]
        require(own, f"{name} is empty. Choose a file with a header row and readings.")
        sheets += own
    return sheets
