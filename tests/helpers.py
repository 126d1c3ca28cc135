import io
from pathlib import Path

import pandas as pd

from perio_dash import Examiner, Scenario, simulate
from perio_dash.study.reading.assembly import assemble
from perio_dash.study.reading.options import ReadOptions
from perio_dash.study.reading.sheets import Source, sheets_of
from perio_dash.study.reading.understanding import understand
from perio_dash.study.study import COLUMNS, Study

ROOT = Path(__file__).parents[1]
REFERENCE = ROOT / "tests" / "reference"
NASTY = ["=1+1", "<img src=x onerror=alert(1)>", '#panic("x") *b* [l](http://a.b) $x$ :smile:']


def reference(name):
    return pd.read_csv(REFERENCE / name)


def read(content, name="file.csv", **options):
    """Read text, bytes, or a dictionary of either by file name."""
    files = content if isinstance(content, dict) else {name: content}
    sources = [Source(n, data.encode() if isinstance(data, str) else data) for n, data in files.items()]
    told = ReadOptions(**options)
    return assemble(understand(sheets_of(sources), told), told)


def two_raters(first, second, **options):
    rows = [
        (f"P{k}", "", "", name, 1, depth)
        for name, own in (("A", first), ("S", second))
        for k, depth in enumerate(own)
    ]
    return Study(pd.DataFrame(rows, columns=COLUMNS), standard="S", **options)


def small_study(seed=1, subjects=4):
    team = (Examiner("A", 0.15, bias=0.2), Examiner("S", 0.1))
    return simulate(Scenario(subjects, team, missing_teeth=0.7), seed=seed)


def workbook(sheets, form="xlsx", merged=()):
    """Rows by sheet name as XLSX, XLS or ODS, written by libraries that the product does not use."""
    target = io.BytesIO()
    if form == "xls":
        import xlwt

        book = xlwt.Workbook()
        for name, rows in sheets.items():
            sheet = book.add_sheet(name)
            for r, row in enumerate(rows):
                for c, value in enumerate(row):
                    if not pd.isna(value):
                        sheet.write(r, c, value)
        book.save(target)
    else:
        with pd.ExcelWriter(target, engine={"xlsx": "openpyxl", "ods": "odf"}[form]) as writer:
            for name, rows in sheets.items():
                pd.DataFrame(dict(enumerate(map(pd.Series, rows)))).T.to_excel(
                    writer, sheet_name=name, header=False, index=False
                )
                for cells in merged:
                    writer.sheets[name].merge_cells(cells)
    return target.getvalue()


def rows_of(table):
    return [list(table.columns), *table.to_numpy(dtype=object).tolist()]
