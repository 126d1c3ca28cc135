"""Rows under a subject such as Sum or Max, which are otherwise labelled as readings are.

Their values cannot tell a patient from a summary, so none is looked at. A subject whose rows would all be
skipped as totals is asked about. Any other is a patient.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from perio_dash.arrays import Bools
from perio_dash.study.reading.files.sheets import Texts
from perio_dash.study.reading.headers import key, rank_of, usual_role
from perio_dash.study.reading.options import ReadOptions
from perio_dash.study.reading.questions import MOST_QUOTED, Doubt, Question, quoted, says
from perio_dash.study.reading.tables.totals import is_statistic, is_total, total_rows
from perio_dash.study.reading.values import is_no_reading

LABELS = ("tooth", "site", "tooth_site", "examiner")
KEEP = says("They are a patient's readings", "totals", "patients")
SKIP = says("They sum up other rows: skip them", "totals", "skip")


class PatientOrTotal(Doubt):
    """So many `rows` could be a patient's, or sum up the others."""

    def __init__(self, question: Question, rows: int) -> None:
        super().__init__(question)
        self.rows = rows


class Sorted(NamedTuple):
    """One sheet's rows of `totals`, `notes` on its subjects, and the subject of each row that is `unsure`."""

    totals: Bools
    notes: Sequence[str] = ()
    unsure: tuple[str, ...] = ()


def ask_about(unsure: list[str]) -> None:
    """One question for all sheets. A name can be set apart as a patient's, and the rest are asked again."""
    if names := list(dict.fromkeys(unsure)):
        text = f"Are the rows of {quoted(names)} a patient's, or do they sum up others?"
        apart = [says(f"{name!r} is a patient", f"patient:{name}", "yes") for name in names[:MOST_QUOTED]]
        answers = (KEEP, SKIP, *(apart if len(names) > 1 else ()))
        raise PatientOrTotal(Question(text, answers, has_likely=False), len(unsure))


def _where(test: Callable[[str], bool], column: Texts) -> Bools:
    codes, texts = pd.factorize(column)
    return np.array([test(text) for text in texts], dtype=bool)[codes]


def _columns(headers: list[str], options: ReadOptions) -> dict[str, int]:
    """The surest column for each role."""
    named = {key(header): role for role, header in options.columns}
    surest_last = sorted(range(len(headers)), key=lambda c: -rank_of(headers[c]))
    given = {c: named.get(key(headers[c])) or named.get(f"column {c + 1}") for c in surest_last}
    usual = {usual_role(headers[c]): c for c, role in given.items() if not role}
    return usual | {role: c for c, role in given.items() if role}


def _fillers(labels: Texts, in_use: set[str]) -> Bools:
    """Where a blank, a dash or "all" stands in place of a label."""
    if not any(in_use):
        return np.zeros(len(labels), dtype=bool)
    return _where(
        lambda text: not text or (text not in in_use and (is_no_reading(text) or is_total(text))), labels
    )


def _doubtful(body: Texts, column: dict[str, int], options: ReadOptions) -> Bools:
    """Where the subject is a row's only label, a total is far likelier, so it takes the user's word."""
    if "subject" not in column:
        return np.zeros(len(body), dtype=bool)
    subjects, labels = body[:, column["subject"]], [column[role] for role in LABELS if role in column]
    named = _where(lambda name: is_total(name) or is_statistic(name), subjects)
    doubtful = named.copy()
    if not labels:
        doubtful[named] = _where(lambda name: bool(options.answer(f"patient:{name}")), subjects[named])
    for c in labels if named.any() else ():
        doubtful[named] &= ~_fillers(body[named, c], set(body[~named, c]))
    return doubtful


def sort_rows(headers: list[str], body: Texts, options: ReadOptions) -> Sorted:
    """Tell totals from readings, as far as the labels and the user's answers do."""
    column = _columns(headers, options)
    doubtful = _doubtful(body, column, options)
    if not doubtful.any():
        return Sorted(total_rows(headers, body))
    totals, like_totals = np.zeros((2, len(body)), dtype=bool)
    totals[~doubtful] = total_rows(headers, body[~doubtful])
    like_totals[~totals] = total_rows(headers, body[~totals])
    subjects, said = body[:, column["subject"]], options.answer("totals")
    kept = list(pd.unique(subjects[doubtful & ~like_totals]))
    names = pd.unique(subjects[doubtful])
    unsure = [name for name in names if name not in kept and not options.answer(f"patient:{name}")]
    asked = doubtful & np.isin(subjects, unsure)
    notes = [f"{quoted(kept)} were taken for a patient's. If they sum up others, delete them"] if kept else []
    if unsure and said == "skip":
        totals |= asked
        notes.append(f"{quoted(unsure)} are among the totals")
    return Sorted(totals, [f"the rows of {note}" for note in notes], () if said else tuple(subjects[asked]))
