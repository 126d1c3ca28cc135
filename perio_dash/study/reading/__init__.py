"""Reading studies from files.

`files` turns bytes into sheets of text, `tables` finds their headers and rows, `columns` says what each
column holds, and `parts` which sheets are read. `cells` unfolds those into entries, one for each depth, and
checks them, a measure at a time. `studies` joins the measures and splits the rounds. Any step that
is in doubt raises one of the `questions`, which `unasked` makes a warning where a program reads a plain file.
"""

import os
from collections.abc import Mapping, Sequence

from perio_dash.study.reading.files.sheets import load, sheets_of
from perio_dash.study.reading.options import ReadOptions
from perio_dash.study.reading.unasked import read_unasked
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
    answers: Mapping[str, str] | None = None,
    measure: str | Sequence[str] | None = None,
    key: str | None = None,
    recession: str | None = None,
    recession_rounding: str = "nearest",
) -> Study:
    """Read one study from one or more text, spreadsheet, SPSS, Stata or SAS transport files.

    The layout is found from the headers; docs/files.md lists the layouts.

    Parameters
    ----------
    files
        One path, or several that make up one study.
    standard
        The standard examiner; by default the one called S or standard.
    columns
        Maps a role, such as "depth", to its header, where the usual headers are not used.
    rounding, step, maximum, tolerance
        The recording protocol; see `Scale`.
    numbering
        "fdi" or "universal", when the tooth numbers do not settle it.
    missing
        Further codes that mean no reading.
    round_values
        Round depths that fall between steps, instead of refusing them.
    encoding
        Of a text file that is not UTF-8 or UTF-16.
    answers
        Maps a question's topic to its answer, as `--answer zeros=absent` does; docs/files.md lists them.
    measure
        The measures to read, led by the first. By default all are read, led by depth, and one with a bad
        cell or an open question is left out with a note.
    key
        The examiner, column, sheet or file whose values are known to be true.
    recession
        "positive" or "negative": the sign that the file gives a receded margin.
    recession_rounding
        "down", "nearest" or "up".

    Returns
    -------
    Study
        Its `notes` say what was skipped or assumed. A doubt about a file with the plain headers is a
        warning among them, and the file is then read as it stands.

    Raises
    ------
    InputError
        Its `problems` list every bad cell. If any other file leaves doubt, its message is a question, with
        the `columns` or `answers` that settle it.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> import perio_dash as pdash
    >>> file = pathlib.Path(tempfile.mkdtemp(), "day.csv")
    >>> _ = file.write_text("subject,examiner,depth\\n1,A,3\\n1,S,4\\n2,A,2\\n2,S,2\\n")
    >>> pdash.read_study(file).examiners
    ['A', 'S']
    """
    paths = [files] if isinstance(files, str | os.PathLike) else files
    roles = [
        (role, h)
        for role, named in (columns or {}).items()
        for h in ([named] if isinstance(named, str) else named)
    ]
    scale = Scale(rounding, step, maximum, tolerance)
    options = ReadOptions(
        scale,
        standard,
        numbering,
        tuple(roles),
        tuple(missing),
        round_values,
        answers=tuple((answers or {}).items()),
        measures=(measure,) if isinstance(measure, str) else tuple(measure or ()),
        key=key,
        recession=recession,
        recession_rounding=recession_rounding,
    )
    return read_unasked(sheets_of([load(path) for path in paths], encoding), options).study
