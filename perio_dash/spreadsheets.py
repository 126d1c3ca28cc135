"""Tables as CSV and XLSX, in which text never becomes a formula."""

import io
import math
from collections.abc import Mapping
from typing import Any

import pandas as pd

TRIGGERS = ("=", "+", "-", "@", "\t", "\r", "'")


def _inert(value: object) -> object:
    return "'" + value if isinstance(value, str) and value.lstrip(" ").startswith(TRIGGERS) else value


def to_csv(table: pd.DataFrame) -> bytes:
    """UTF-8. Text that a spreadsheet would run gets a leading apostrophe, which our reader removes.

    The byte-order mark that Excel needs is added only when some text is not ASCII.
    """
    safe = table.apply(lambda column: column if pd.api.types.is_numeric_dtype(column) else column.map(_inert))
    text = safe.rename(columns=_inert).to_csv(index=False, lineterminator="\n", float_format="%.10g")
    return str(text).encode("ascii" if text.isascii() else "utf-8-sig")


def new_workbook(target: io.BytesIO) -> Any:
    """An XlsxWriter workbook that writes every string as a string."""
    import xlsxwriter

    return xlsxwriter.Workbook(
        target, {"in_memory": True, "strings_to_formulas": False, "strings_to_urls": False}
    )


def add_sheet(book: Any, name: str, table: pd.DataFrame) -> Any:
    """Write a table under a frozen header. Missing numbers stay empty."""
    sheet = book.add_worksheet(name)
    bold = book.add_format({"bold": True, "bottom": 1})
    wrapped = book.add_format({"text_wrap": True, "valign": "top"})
    for c, header in enumerate(table.columns):
        values = table.iloc[:, c].tolist()
        width = max([len(str(header)), *(len(value) for value in values[:500] if isinstance(value, str))])
        sheet.set_column(c, c, min(max(width, 8) + 2, 90), wrapped if width > 88 else None)
        sheet.write_string(0, c, str(header), bold)
        for r, value in enumerate(values, 1):
            if isinstance(value, str):
                sheet.write_string(r, c, value)
            elif isinstance(value, int | float) and math.isfinite(value):
                sheet.write(r, c, value)
    sheet.freeze_panes(1, 0)
    return sheet


def to_xlsx(tables: Mapping[str, pd.DataFrame]) -> bytes:
    """A workbook with a sheet for each table."""
    target = io.BytesIO()
    with new_workbook(target) as book:
        for name, table in tables.items():
            add_sheet(book, name, table)
    return target.getvalue()
