import io
import zipfile
from pathlib import Path

import pandas as pd

from perio_dash import Examiner, Scenario, simulate
from perio_dash.models.catalogue import spec_of
from perio_dash.models.lognormal.draws import named
from perio_dash.models.lognormal.structure import structure_of
from perio_dash.models.results import Results
from perio_dash.models.sampling import Draws
from perio_dash.study.reading.files.sheets import Source, sheets_of
from perio_dash.study.reading.options import ReadOptions
from perio_dash.study.reading.parts.understanding import understand
from perio_dash.study.reading.studies.assembly import assemble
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
    given = ReadOptions(**options)
    return assemble(understand(sheets_of(sources), given), given).study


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


def posterior_at(study, model, priors=None, *, draws=20, mu=1.0, sigma_b=0.2, sigma_eps=0.3, **by_examiner):
    """A posterior of Models 0–4 made by hand, with two chains and no sampling.

    `sigma`, `atoms`, `weights` and `depth_bias` map examiners to a value, or to an array that broadcasts
    against chains × draws × the value. Others have a noise of 0.1 and no bias.
    """
    spec = spec_of(model, [priors])
    structure = structure_of(study, spec)
    parameters = structure.blank(2, draws)
    parameters.mu[:] = parameters.subject_mean[:] = parameters.group_mean[:] = mu
    parameters.sigma_b[:], parameters.sigma_eps[:], parameters.sigma[:] = sigma_b, sigma_eps, 0.1
    for name, values in by_examiner.items():
        for examiner, value in values.items():
            getattr(parameters, name)[:, :, structure.examiners.index(examiner)] = value
    results = Results(1, {"sampling": 0.0, "total": 0.0})
    return spec.model.posterior(study, spec, Draws(named(parameters.flat, study, structure)), results)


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
    elif form == "ods":
        import odfdo

        book = odfdo.Document("spreadsheet")
        book.body.clear()
        for name, rows in sheets.items():
            sheet = odfdo.Table(name)
            sheet.set_values([[None if pd.isna(value) else value for value in row] for row in rows])
            for cells in merged:
                sheet.set_span(cells)
            book.body.append(sheet)
        book.save(target)
    else:
        with pd.ExcelWriter(target, engine="openpyxl") as writer:
            for name, rows in sheets.items():
                pd.DataFrame(dict(enumerate(map(pd.Series, rows)))).T.to_excel(
                    writer, sheet_name=name, header=False, index=False
                )
                for cells in merged:
                    writer.sheets[name].merge_cells(cells)
    return target.getvalue()


def rows_of(table):
    return [list(table.columns), *table.to_numpy(dtype=object).tolist()]


def rewritten(stored, name, change):
    """A saved file with one member changed."""
    source, target = zipfile.ZipFile(io.BytesIO(stored)), io.BytesIO()
    with zipfile.ZipFile(target, "w") as copy:
        for member in source.namelist():
            copy.writestr(member, change(source.read(member)) if member == name else source.read(member))
    return target.getvalue()
