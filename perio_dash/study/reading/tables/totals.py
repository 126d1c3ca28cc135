"""Rows that sum up the others."""

import re

import numpy as np
import pandas as pd

from perio_dash.arrays import Bools
from perio_dash.study.reading.files.sheets import Texts
from perio_dash.study.reading.headers import usual_role
from perio_dash.study.reading.values import number_of
from perio_dash.study.reading.vocabulary import MEANINGS, mentions, words

LABEL_COLUMNS = 12  # a total's label is among the first columns
FEWEST_SUMMED = 4
HINT = re.compile(r"^[^\W\d_].*[^\W\d_]{2}")  # spares looking up thousands of identifiers


def is_total(text: str) -> bool:
    """Whether a label is that of a total or a mean."""
    if len(text) > 40 or not (len(text) == 1 or HINT.search(text)):
        return False
    parts = words(text)
    return 0 < len(parts) <= 4 and not MEANINGS["total"].isdisjoint((parts[0], parts[-1]))


def is_statistic(text: str) -> bool:
    """Whether a label is that of a statistic such as "SD", which could also be a name."""
    return len(text) < 20 and not re.search("[0-9]", text) and mentions(text, "statistic")


def _labelled(headers: list[str], body: Texts) -> tuple[Bools, Bools]:
    """The rows labelled as totals, and those labelled as statistics such as "SD"."""
    filled = body[:, :LABEL_COLUMNS] != ""
    leads, gaps = filled.argmax(axis=1), (~filled & (filled.mean(axis=0) > 0.5)).any(axis=1)
    totals, statistics = np.zeros((2, len(body)), dtype=bool)
    for c, header in enumerate(headers[:LABEL_COLUMNS]):
        codes, texts = pd.factorize(body[:, c])
        role = usual_role(header)
        placed = (role in ("subject", "tooth", "site", "tooth_site")) | ((leads == c) & (gaps | (not role)))
        placed |= gaps & (role in ("examiner", "replicate", "quadrant"))
        own = np.array([is_total(text) for text in texts], dtype=bool)[codes] & placed
        if own.mean() <= 0.5:
            totals |= own
        own = np.array([is_statistic(text) for text in texts], dtype=bool)[codes] & placed
        statistics |= own
        are_numbered = all(re.search("[0-9]", text) for text in body[~own & ~totals, c][:50])
        if own[-1] and own.mean() < 0.5 and are_numbered and role in ("subject", ""):  # so "SD" is no patient
            totals[-1] = True
    return totals, statistics


def _sums_up(body: Texts) -> bool:
    """Whether the last row, with no label, is the sums of the columns, or has gaps and is their means."""
    last = [(c, number_of(text)) for c, text in enumerate(body[-1]) if text]
    if len(body) <= FEWEST_SUMMED or any(value is None for _, value in last):
        return False
    has_gaps = ((body[-1] == "") & (body[0] != "") & (body[-2] != "")).any()
    for c, value in last:
        codes, texts = pd.factorize(body[:-1, c])
        above = np.array([number_of(text) for text in texts], dtype=float)[codes]
        above = above[np.isfinite(above)]
        if value is None or len(above) < FEWEST_SUMMED:
            return False
        is_sum = abs(above.sum() - value) < 0.01 and value > 2 * above.max()
        is_mean = has_gaps and abs(above.mean() - value) < 0.051 and value not in above
        if not (is_sum or is_mean):
            return False
    return True


def total_rows(headers: list[str], body: Texts) -> Bools:
    """Which rows are totals, means and the statistics beside them."""
    if not len(body):
        return np.zeros(0, dtype=bool)
    totals, statistics = _labelled(headers, body)
    block = np.cumsum(~(totals | statistics))
    totals |= statistics & np.isin(block, block[totals])
    totals[-1] |= not totals.any() and _sums_up(body)
    return totals
