"""Finding the table in a sheet: its header, and the rows below."""

from dataclasses import dataclass

import numpy as np

from perio_dash.arrays import Ints
from perio_dash.errors import Problem, require
from perio_dash.study.reading.headers import key, role_of, site_header
from perio_dash.study.reading.options import ReadOptions
from perio_dash.study.reading.sheets import Sheet, Texts, tidy
from perio_dash.study.reading.values import number_of
from perio_dash.words import count

SEARCHED_ROWS = 40
MOST_COLUMNS = 5000
LONGEST_HEADER = 120


@dataclass(frozen=True, eq=False)
class Table:
    """`rows` numbers the rows of `body` as a spreadsheet does."""

    sheet: Sheet
    header_row: int
    headers: list[str]
    body: Texts
    rows: Ints
    notes: tuple[str, ...] = ()
    problems: tuple[Problem, ...] = ()


def _familiarity(cells: Texts, named: set[str]) -> int:
    texts = {text for text in cells if 0 < len(text) <= LONGEST_HEADER}
    sites = sum(site_header(text) is not None for text in texts)
    return sum(key(text) in named or role_of(text) is not None for text in texts) + sites * (sites >= 3)


def _find_header(sheet: Sheet, options: ReadOptions) -> int:
    if options.header_row is not None:
        require(
            0 < options.header_row <= len(sheet.cells),
            f"{sheet.name} has no row {options.header_row}. Choose another header row.",
        )
        return options.header_row - 1
    filled = (sheet.cells != "").sum(axis=1)
    rows, named = np.flatnonzero(filled)[:SEARCHED_ROWS], {key(header) for _, header in options.columns}
    scores = [(_familiarity(sheet.cells[r], named) * (filled[r] > 1)) for r in rows]
    if max(scores) == 0:
        return int(rows[np.argmax(filled[rows] >= np.median(filled[rows]))])
    return int(rows[np.argmax(scores)])


def _two_tier_headers(cells: Texts, row: int) -> tuple[list[str], int]:
    """Join a header whose upper cells each span several lower ones, such as a tooth over its sites."""
    for top in (row - 1, row):
        if 0 <= top < len(cells) - 1:
            upper, lower = cells[top], cells[top + 1]
            under_gaps = [text for above, text in zip(upper, lower, strict=True) if text and not above]
            spanned = [text for text in lower if text]
            repeats = len(set(spanned)) < len(spanned) and sum(upper != "") > 1 and len(under_gaps) > 1
            is_header = top < row or (
                lower[0] == "" and all(site_header(t) or t in ("1", "2", "3") for t in spanned)
            )
            if repeats and is_header:
                joined, above = [], ""
                for high, low in zip(upper, lower, strict=True):
                    above = high or above
                    joined.append(f"{above} {low}".strip() if spanned.count(low) > 1 else low or high)
                return joined, top + 1
    return list(cells[row]), row


def _overflows(sheet: Sheet, header: int, body: Texts, rows: Ints) -> list[Problem]:
    """Rows of a comma-separated file with a number beyond the last header."""
    if sheet.widths is None or (width := int(sheet.widths[header])) >= body.shape[1]:
        return []
    remedy = "If this is a decimal comma, write the depth with a point and empty this cell."
    return [
        Problem(
            sheet.name,
            int(rows[k]),
            width,
            "(no header)",
            body[k, width],
            "lies beyond the last column",
            remedy,
        )
        for k in np.flatnonzero(body[:, width] != "")
        if number_of(body[k, width]) is not None
    ]


def table_of(sheet: Sheet, options: ReadOptions) -> Table:
    """Cut the table out of a sheet, with the user's fixes applied."""
    require(
        sheet.cells.shape[1] <= MOST_COLUMNS,
        f"{sheet.name} has more than {MOST_COLUMNS:,} columns, the limit. Delete those that are not needed.",
    )
    cells = sheet.cells.copy()
    fixes = {place[1:]: text for place, text in options.fixes.items() if place[0] == sheet.name}
    for (row, column), text in fixes.items():
        cells[row - 1, column] = tidy(text)
    first = _find_header(sheet, options)
    headers, last = _two_tier_headers(cells, first)
    rows = np.arange(last + 1, len(cells))
    rows = rows[(cells[rows] != "").any(axis=1)]
    lead = int(np.argmax(cells[first] != ""))
    spellings = [text for text in set(cells[rows, lead]) if key(text) == key(cells[first, lead])]
    header_keys = list(map(key, cells[first]))
    again = [
        r for r in rows[np.isin(cells[rows, lead], spellings)] if list(map(key, cells[r])) == header_keys
    ]
    excluded = np.intersect1d(rows, [row - 1 for name, row in options.excluded if name == sheet.name])
    rows = np.setdiff1d(rows, np.r_[again, excluded].astype(int))
    counted = {
        "above the header skipped": count(
            int((cells[: min(first, last - (headers != list(cells[last])))] != "").any(axis=1).sum()), "row"
        ),
        "skipped": count(len(again), "repeated header"),
        "corrected by you": count(len(fixes), "cell"),
        "excluded by you": count(len(excluded), "row"),
    }
    notes = [
        f"{sheet.name}: {number} {what}" for what, number in counted.items() if not number.startswith("0")
    ]
    problems = _overflows(sheet, last, cells[rows], rows + 1)
    headers = [header[:LONGEST_HEADER] for header in headers]
    return Table(sheet, last + 1, headers, cells[rows], rows + 1, (*sheet.notes, *notes), tuple(problems))
