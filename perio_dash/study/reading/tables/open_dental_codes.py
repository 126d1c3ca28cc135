"""Open Dental's measures beside probing depth, as plain readings."""

from dataclasses import replace

import numpy as np
import pandas as pd

from perio_dash.arrays import Floats
from perio_dash.study.reading.files.sheets import Texts
from perio_dash.study.reading.headers import key
from perio_dash.study.reading.tables.table import Table
from perio_dash.study.reading.values import number_of
from perio_dash.study.teeth import SITES

FLAGS = {"bleeding": 1, "suppuration": 2, "plaque": 4, "calculus": 8}
ABOVE_THE_JUNCTION = 100  # 105 stands for −5


def _columns(table: Table, *names: str) -> list[int]:
    return [c for c, header in enumerate(table.headers) if key(header) in names]


def _site_columns(table: Table) -> list[int]:
    return _columns(table, *(f"{site.lower()}value" for site in SITES))


def _plain(text: str) -> str:
    number = number_of(text)
    if number is not None and ABOVE_THE_JUNCTION <= number < ABOVE_THE_JUNCTION + 20:
        return f"{ABOVE_THE_JUNCTION - number:g}"
    return "" if number == -1 else text


def decoded(table: Table) -> Table:
    """Rows of margins, mobility or furcations, in which −1 is no reading."""
    body, columns = table.body.copy(), [*_site_columns(table), *_columns(table, "toothvalue")]
    codes, texts = pd.factorize(body[:, columns].ravel())
    body[:, columns] = np.array(list(map(_plain, texts)), dtype=object)[codes].reshape(-1, len(columns))
    return replace(table, body=body)


def _numbers(cells: Texts) -> Floats:
    codes, texts = pd.factorize(cells.ravel())
    return np.array([number_of(text or "-1") for text in texts], dtype=float)[codes].reshape(cells.shape)


def _teeth(table: Table) -> pd.MultiIndex:
    exam = _columns(table, "perioexamnum") or _columns(table, "patnum", "provnum", "examdate")
    teeth = pd.DataFrame(table.body[:, [*exam, *_columns(table, "inttooth")]])
    return pd.MultiIndex.from_frame(teeth.assign(turn=teeth.groupby(list(teeth)).cumcount()))


def flagged(flags: Table, probing: Table) -> dict[str, Table]:
    """A table of yes and no for each flag that is ever set. A probed site without it is a no."""
    columns, own = _site_columns(flags), _teeth(probing).get_indexer(_teeth(flags))
    unflagged = np.setdiff1d(np.arange(len(probing.body)), own)
    depths = np.vstack([_numbers(probing.body[:, columns]), np.full(len(columns), -1.0)])
    was_probed = depths[np.r_[own, unflagged]] >= 0
    body, rows = np.vstack([flags.body, probing.body[unflagged]]), np.r_[flags.rows, probing.rows[unflagged]]
    body[len(flags.body) :, columns] = "0"
    sums = _numbers(body[:, columns])
    is_a_sum, order = np.isin(sums, np.arange(-1, 16)), np.argsort(np.r_[own, unflagged], kind="stable")
    found = {}
    for measure, flag in FLAGS.items():
        is_set = np.where(is_a_sum, sums.clip(min=0), 0).astype(int) & flag > 0
        if is_set.any():
            cells = body.copy()
            scores = np.where(is_set, "1", np.where(was_probed, "0", ""))
            cells[:, columns] = np.where(is_a_sum, scores.astype(object), body[:, columns])
            note = "Open Dental stores only what was found, so any other probed site counted as no"
            found[measure] = replace(flags, body=cells[order], rows=rows[order], notes=(note,))
    return found
