"""Turn a workbook on standard input into JSON on standard output.

This runs as its own process, because a small damaged workbook can make the parser ask for more
memory than there is, which ends a process without an exception.
"""

import contextlib
import io
import json
import sys
from typing import Any

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

MOST_MEMORY = 4 * 2**30
TOO_LARGE = 3


def _text(value: object) -> str:
    return f"{value:.15g}" if isinstance(value, float) else str(value)


def _sheets(data: bytes, most_cells: int) -> list[dict[str, Any]]:
    book, found = CalamineWorkbook.from_filelike(io.BytesIO(data)), []
    for about in book.sheets_metadata:
        if about.typ != SheetTypeEnum.WorkSheet:
            continue
        sheet = book.get_sheet_by_name(about.name)
        if sheet.end is not None:
            most_cells -= (sheet.end[0] + 1) * (sheet.end[1] + 1)
            if most_cells < 0:
                sys.exit(TOO_LARGE)
            rows = [[_text(value) for value in row] for row in sheet.to_python(skip_empty_area=False)]
            hidden = about.visible != SheetVisibleEnum.Visible
            found.append(
                {"name": about.name, "hidden": hidden, "rows": rows, "merged": sheet.merged_cell_ranges or []}
            )
    return found


if __name__ == "__main__":
    if sys.platform == "linux":
        import resource

        with contextlib.suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_AS, (MOST_MEMORY, MOST_MEMORY))
    sys.stdout.write(json.dumps(_sheets(sys.stdin.buffer.read(), int(sys.argv[1])), separators=(",", ":")))
