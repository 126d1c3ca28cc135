"""Finding the table in a sheet: its header, and the rows below."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from perio_dash.arrays import Ints
from perio_dash.errors import Problem, require
from perio_dash.study.reading.files.sheets import Sheet, Texts
from perio_dash.study.reading.headers import key, role_of, site_header
from perio_dash.study.reading.options import ReadOptions
from perio_dash.study.reading.questions import Question, quoted, says
from perio_dash.study.reading.tables.blocks import titled_blocks
from perio_dash.study.reading.tables.patient_or_total import sort_rows
from perio_dash.study.reading.tables.row_names import has_row_names
from perio_dash.study.reading.values import number_of, tidy
from perio_dash.words import count

SEARCHED_ROWS = 40
MOST_COLUMNS = 5000
LONGEST_HEADER = 120
ROW_NAMES = Question(
    "The header is one cell short, so the first column was taken for row names, as R writes them",
    (says("The header starts at the first column", "header", "aligned"),),
)


def _numbered(column: int) -> str:
    return f"Column {column + 1}"


@dataclass(frozen=True, eq=False)
class Table:
    """`rows` numbers the rows of `body` as a spreadsheet does. `others` has its rows of other measures,
    where those had to be decoded. `unsure` has the subject of each row that may be a total."""

    sheet: Sheet
    headers: list[str]
    body: Texts
    rows: Ints
    notes: tuple[str, ...] = ()
    problems: tuple[Problem, ...] = ()
    questions: tuple[Question, ...] = ()
    assumptions: tuple[Question, ...] = ()
    others: Mapping[str, "Table"] = field(default_factory=dict)
    unsure: tuple[str, ...] = ()

    def name_of(self, column: int) -> str:
        """A column's header, or its number if it has none."""
        return self.headers[column] or _numbered(column)

    def own_name_of(self, column: int) -> str:
        """The same, but its number too if another column has its header."""
        return self.name_of(column) if self.headers.count(self.headers[column]) == 1 else _numbered(column)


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
    if sheet.header_first:
        return 0
    filled = (sheet.cells != "").sum(axis=1)
    rows, named = np.flatnonzero(filled)[:SEARCHED_ROWS], {key(header) for _, header in options.columns}
    scores = [(_familiarity(sheet.cells[r], named) * (filled[r] > 1)) for r in rows]
    best = int(np.argmax(scores) if max(scores) else np.argmax(filled[rows] >= np.median(filled[rows])))
    # That may be a row of readings: with a familiar word such as "PD", or below a header that R left short.
    numeric = [_is_numeric(sheet.cells[r]) for r in rows]
    has_twins = (
        not max(scores) or sum(bool(score) and own for score, own in zip(scores, numeric, strict=True)) > 1
    )
    above = [
        r for k, r in enumerate(rows[:best]) if not numeric[k] and filled[r] >= max(2, filled[rows[best]] - 1)
    ]
    return int(above[-1] if numeric[best] and has_twins and above else rows[best])


def _is_numeric(cells: Texts) -> bool:
    return any(number_of(text) is not None for text in cells[:50])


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
    return _from_above(cells, row), row


def _from_above(cells: Texts, row: int) -> list[str]:
    """A pivot table heads its keys in one row, and its readings in the one or two rows above."""
    headers = list(cells[row])
    blank = [c for c in np.flatnonzero((cells[row + 1 : row + 9] != "").any(axis=0)) if not headers[c]]
    if not row or len(blank) < 2 or blank[0] == 0 or (cells[row - 1, blank] == "").any():
        return headers
    upper, has_twins = "", len(set(cells[row - 1, blank])) < len(blank)
    for c in blank:
        upper = (cells[row - 2, c] or upper) if row > 1 and has_twins else ""
        headers[c] = f"{upper} {cells[row - 1, c]}".strip()
    return headers


def _overflows(sheet: Sheet, header: int, body: Texts, rows: Ints) -> list[Problem]:
    """Rows of a comma-separated file with a number beyond the last header."""
    if (
        sheet.widths is None
        or sheet.separator != ","
        or (width := int(sheet.widths[header])) >= body.shape[1]
    ):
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


def _lacks_a_header(headers: list[str]) -> bool:
    """Whether the header looks like readings. Teeth and numbered examiners come once each."""
    texts = [text for text in headers if text]
    numbers = [number for text in texts if (number := number_of(text)) is not None]
    if not numbers or any(role_of(text) for text in texts):
        return False
    counts_up = len(numbers) > 2 and numbers == list(range(1, len(numbers) + 1))
    return not (counts_up or len(set(numbers)) == len(numbers) > 4)


def _repeated_headers(cells: Texts, header: int, rows: Ints) -> list[int]:
    lead, keys = int(np.argmax(cells[header] != "")), list(map(key, cells[header]))
    spellings = [
        text
        for text in set(cells[rows, lead])
        if len(text) == len(cells[header, lead]) and key(text) == keys[lead]
    ]
    return [r for r in rows[np.isin(cells[rows, lead], spellings)] if list(map(key, cells[r])) == keys]


def headers_of(sheet: Sheet) -> list[str]:
    """A sheet's headers as they are found unaided."""
    return _two_tier_headers(sheet.cells, _find_header(sheet, ReadOptions()))[0]


def _corrected(sheet: Sheet, options: ReadOptions) -> tuple[Texts, int]:
    """The cells with the user's fixes, and how many those are."""
    cells = sheet.cells.copy()
    fixes = {
        (row, column): text
        for (name, row, column), text in options.fixes.items()
        if name == sheet.name and column < cells.shape[1]
    }
    for (row, column), text in fixes.items():
        cells[row - 1, column] = tidy(text)
    return cells, len(fixes)


def _doubt_header(headers: list[str], row: int) -> Question:
    text = f"Row {row + 1} holds {quoted(filter(None, headers), most=4)}. Is that a header?"
    return Question(text, (says("No: it holds readings", "header", "none"), says("Yes", "header", "names")))


def table_of(sheet: Sheet, options: ReadOptions) -> Table:
    """Cut the table out of a sheet, with the user's fixes applied."""
    require(
        sheet.cells.shape[1] <= MOST_COLUMNS,
        f"{sheet.name} has more than {MOST_COLUMNS:,} columns, the limit. Delete those that are not needed.",
    )
    cells, fixes = _corrected(sheet, options)
    first, said = _find_header(sheet, options), options.answer("header")
    headers, last = _two_tier_headers(cells, first)
    above = int((cells[: min(first, last - (headers != list(cells[last])))] != "").any(axis=1).sum())
    if said == "none":
        headers, last = [_numbered(c) for c in range(len(headers))], first - 1
    questions = (_doubt_header(headers, first),) if said != "names" and _lacks_a_header(headers) else ()
    rows = np.arange(last + 1, len(cells))
    rows = rows[(cells[rows] != "").any(axis=1)]
    again = [] if said == "none" else _repeated_headers(cells, first, rows)
    blocks = titled_blocks(cells, np.array([first, *again]), headers) if again else None
    rows = np.setdiff1d(rows, [*again, *(blocks.title_rows if blocks else [])]).astype(int)
    if shifted := said == "shifted" or (said is None and has_row_names(sheet, last, headers, rows)):
        headers = ["", *headers[:-1]]
    excluded = np.intersect1d(rows, [row - 1 for name, row in options.excluded if name == sheet.name])
    rows = np.setdiff1d(rows, excluded).astype(int)
    totals, on_patients, unsure = sort_rows(headers, cells[rows], options)
    first_total, rows = (rows[totals] + 1).min(initial=len(cells)), rows[~totals]
    counted = {
        "above the header skipped": count(above, "row"),
        "skipped": count(len(again), "repeated header"),
        f"of totals or means skipped, starting at row {first_total}": count(int(totals.sum()), "row"),
        "corrected by you": count(fixes, "cell"),
        "excluded by you": count(len(excluded), "row"),
    }
    notes = [
        f"{sheet.name}: {number} {what}" for what, number in counted.items() if not number.startswith("0")
    ]
    notes += [f"{sheet.name}: {note}" for note in on_patients]
    body = cells[rows]
    problems = () if shifted or said == "none" else tuple(_overflows(sheet, last, body, rows + 1))
    if blocks:
        headers, body = [*headers, blocks.header], np.column_stack([body, blocks.texts[rows]])
        notes.append(f"{sheet.name}: the titles of its blocks were read as a column, {blocks.header!r}")
    headers = [header[:LONGEST_HEADER] for header in headers]
    assumptions = (ROW_NAMES,) if shifted else ()
    notes = [*sheet.notes, *notes]
    return Table(
        sheet, headers, body, rows + 1, tuple(notes), problems, questions, assumptions, unsure=unsure
    )
