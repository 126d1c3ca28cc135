"""Reading for a program, which cannot be asked.

A file is first read as the dashboard reads it. If that stops and the file has the plain headers, it is read
as it stands, which is how release 1.0.0 read it: nothing is guessed, and each doubt is a `Caution`. In any
other layout a doubt is about what the columns are, so there is no safe way to go on.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from perio_dash.errors import InputError
from perio_dash.study.reading.cells.ledger import NotToldApart
from perio_dash.study.reading.columns.layouts import Layout
from perio_dash.study.reading.files.sheets import Sheet
from perio_dash.study.reading.headers import key
from perio_dash.study.reading.options import ReadOptions
from perio_dash.study.reading.parts.understanding import Understanding, understand
from perio_dash.study.reading.questions import Answer, Caution, Doubt
from perio_dash.study.reading.studies.assembly import assemble
from perio_dash.study.reading.tables.patient_or_total import KEEP, SKIP, PatientOrTotal
from perio_dash.study.study import Study

PLAIN_HEADERS = ("subject", "examiner", "depth")
MOST_MISTYPED = 0.05  # of a patient's rows; with more bad values than that, they are totals


class Read(NamedTuple):
    """A study, and how its sheets were understood."""

    study: Study
    understanding: Understanding


def read_or_ask(sheets: list[Sheet], options: ReadOptions) -> Read:
    """Read as the dashboard does, stopping at the first doubt."""
    understanding = understand(sheets, options)
    return Read(assemble(understanding, options).study, understanding)


def _is_plain(layout: Layout) -> bool:
    """Whether the subject, examiner and depth are under those very headers, or where the user said."""
    headers = layout.table.headers
    sure = {role for c, role in layout.roles.items() if c in layout.given or key(headers[c]) == role}
    return sure.issuperset(PLAIN_HEADERS)


def read_as_it_stands(sheets: list[Sheet], options: ReadOptions, stop: InputError) -> Read:
    """Read a plain file in spite of what stopped the usual reading. For any other file, that is raised."""
    options = replace(options, as_it_stands=True)
    try:
        understanding = understand(sheets, options)
        if all(map(_is_plain, understanding.layouts)):
            return Read(assemble(understanding, options).study, understanding)
    except InputError as error:
        # A question comes first if its answer could tell clashing readings apart, and else the bad cells.
        if isinstance(stop, Doubt) and not isinstance(error, NotToldApart):
            raise error from None
    raise stop


def _read_somehow(sheets: list[Sheet], options: ReadOptions) -> Read:
    try:
        return read_or_ask(sheets, options)
    except InputError as stop:
        return read_as_it_stands(sheets, options, stop)


def _warned(found: Read, doubt: Doubt, taken: Answer, outcome: str) -> Read:
    others = ". ".join(f"{each.label} ({each.flags})" for each in doubt.question.answers if each != taken)
    caution = Caution(f"{doubt.question.text} {outcome}. You can answer: {others}")
    return found._replace(study=replace(found.study, notes=(caution, *found.study.notes)))


def read_unasked(
    sheets: list[Sheet],
    options: ReadOptions,
    read: Callable[[list[Sheet], ReadOptions], Read] = _read_somehow,
) -> Read:
    """The study, with a `Caution` among its notes for each doubt.

    Rows that could be a patient's or totals are a patient's in a plain file, as in release 1.0.0, unless
    many of them cannot be readings. Then, and in any other file, they are skipped, as in 1.4.0.
    """
    try:
        return read(sheets, options)
    except PatientOrTotal as error:
        doubt, kept = error, KEEP.added_to(options)
    if all(map(_is_plain, understand(sheets, kept).layouts)):
        try:
            return _warned(read(sheets, kept), doubt, KEEP, "They were read as a patient's")
        except InputError as error:
            if 0 < len(error.problems) <= MOST_MISTYPED * doubt.rows:
                raise InputError(f"{doubt}\n{error.summary}", error.problems) from None
    return _warned(read(sheets, SKIP.added_to(options)), doubt, SKIP, "They were skipped as totals")
