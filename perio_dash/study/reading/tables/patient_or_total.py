"""Rows under a subject such as Max or Sum, which name a place and an examiner as readings do.

Their values cannot tell a patient from a summary, so what was done with them is stated, and can be changed.
"""

import re

import numpy as np
import pandas as pd

from perio_dash.arrays import Bools
from perio_dash.study.reading.files.sheets import Texts
from perio_dash.study.reading.headers import key, rank_of, usual_role
from perio_dash.study.reading.options import PLAIN_HEADERS, ReadOptions
from perio_dash.study.reading.questions import Question, quoted, says
from perio_dash.study.reading.tables.totals import is_total, total_rows
from perio_dash.study.reading.values import number_of
from perio_dash.study.reading.vocabulary import mentions

CONTRARY = {
    "a patient's": says("They sum up other rows: skip them", "totals", "skip"),
    "totals, and skipped": says("They are a patient's", "totals", "patients"),
}


def _is_doubtful(name: str) -> bool:
    return is_total(name) or (bool(re.fullmatch(r"\D{1,19}", name)) and mentions(name, "statistic"))


def _doubtful(body: Texts, column: dict[str | None, int]) -> Bools:
    places = [column[role] for role in ("tooth", "site", "tooth_site") if role in column]
    if not (places and column.keys() >= set(PLAIN_HEADERS)):
        return np.zeros(len(body), dtype=bool)
    codes, names = pd.factorize(body[:, column["subject"]])
    are_placed = (body[:, [*places, column["examiner"]]] != "").all(axis=1)
    return np.asarray(np.array([_is_doubtful(name) for name in names], dtype=bool)[codes] & are_placed)


def _are_depths(texts: Texts, options: ReadOptions) -> bool:
    values = np.array([number_of(text) for text in pd.unique(texts)], dtype=float)
    values = values[np.isfinite(values)]
    steps = values / options.scale.step
    return bool((values <= options.scale.maximum).all() and np.allclose(steps, steps.round()))


def rows_to_skip(headers: list[str], body: Texts, options: ReadOptions) -> tuple[Bools, list[Question]]:
    """The rows of totals, and what was assumed. Under the plain headers, whatever can be a patient is one."""
    surest_last = sorted(range(len(headers)), key=lambda c: -rank_of(headers[c]))
    column: dict[str | None, int] = {usual_role(headers[c]): c for c in surest_last}
    doubtful, said = _doubtful(body, column), options.answer("totals")
    if not doubtful.any():
        return total_rows(headers, body), []
    is_plain = set(map(key, headers)) >= set(PLAIN_HEADERS)
    if said or (is_plain and _are_depths(body[doubtful, column["depth"]], options)):
        skipped = doubtful & (said == "skip")
        skipped[~doubtful] = total_rows(headers, body[~doubtful])
    else:
        skipped = total_rows(headers, body)
    assumptions = [
        Question(
            f"The rows of {quoted(pd.unique(body[rows, column['subject']]))} were taken for {what}", (other,)
        )
        for rows, (what, other) in zip(
            (doubtful & ~skipped, doubtful & skipped), CONTRARY.items(), strict=True
        )
        if rows.any() and not said
    ]
    return skipped, assumptions
