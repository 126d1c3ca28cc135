"""Reading studies from files.

Bytes become `sheets` of text; a sheet's header makes it a `table`; its `layout` says what each
column holds; that unfolds into `entries`, one for each depth cell; `assembly` checks those.
"""

import os
from collections.abc import Mapping, Sequence

from perio_dash.study.reading.assembly import assemble
from perio_dash.study.reading.options import ReadOptions
from perio_dash.study.reading.sheets import load, sheets_of
from perio_dash.study.reading.understanding import understand
from perio_dash.study.scale import Scale
from perio_dash.study.study import Study

PathLike = str | os.PathLike[str]


def read_study(
    files: PathLike | Sequence[PathLike],
    *,
    standard: str | None = None,
    columns: Mapping[str, str | Sequence[str]] | None = None,
    rounding: str = "down",
    step: float = 1.0,
    maximum: float = 15.0,
    tolerance: float = 1.0,
    numbering: str | None = None,
    missing: Sequence[str] = (),
    round_values: bool = False,
    encoding: str | None = None,
) -> Study:
    """Read one study from one or more CSV, TSV, XLSX, XLS or ODS files.

    `columns` maps a role to its header, where the usual headers are not used. `missing` adds
    missing-value codes. With `round_values`, depths between steps are rounded by the protocol
    instead of refused. Raises `InputError`, which lists every bad cell.
    """
    paths = [files] if isinstance(files, str | os.PathLike) else files
    roles = [
        (role, h)
        for role, named in (columns or {}).items()
        for h in ([named] if isinstance(named, str) else named)
    ]
    scale = Scale(rounding, step, maximum, tolerance)
    options = ReadOptions(scale, standard, numbering, tuple(roles), tuple(missing), round_values)
    return assemble(understand(sheets_of([load(path) for path in paths], encoding), options), options)
