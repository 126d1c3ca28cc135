"""Indices of agreement on a score, from cross tables.

A table's rows are the reference's grades and its columns the other's, along the last two axes.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from perio_dash.agreement.confidence import Coefficient
from perio_dash.arrays import Bools, Floats, Ints


def _grades(tables: Floats) -> tuple[Ints, Ints]:
    grades = np.indices(tables.shape[-2:])
    return grades[0], grades[1]


def _total(tables: Floats, weights: Floats | Bools | Ints) -> Floats:
    return np.asarray((tables * weights).sum(axis=(-2, -1)))


def _shares(tables: Floats) -> Floats:
    return np.asarray(tables / tables.sum(axis=(-2, -1), keepdims=True))


def _kappa(tables: Floats, cost: Bools | Ints) -> Floats:
    shares = _shares(tables)
    by_chance = _total(shares.sum(axis=-1, keepdims=True) * shares.sum(axis=-2, keepdims=True), cost)
    return np.asarray(1 - _total(shares, cost) / np.where(by_chance > 0, by_chance, np.nan))


def kappa(tables: Floats) -> Floats:
    """Cohen (1960). NaN when every reading is the same."""
    first, second = _grades(tables)
    return _kappa(tables, first != second)


def weighted_kappa(tables: Floats) -> Floats:
    """Cohen (1968), with quadratic weights. For yes or no it is plain kappa."""
    first, second = _grades(tables)
    return _kappa(tables, (first - second) ** 2)


def gwet(tables: Floats) -> Floats:
    """Gwet's AC2 with quadratic weights, over every grade of the scale. For yes or no it is AC1."""
    (first, second), shares, levels = _grades(tables), _shares(tables), tables.shape[-1]
    weights = 1 - ((first - second) / (levels - 1)) ** 2
    used = (shares.sum(axis=-1) + shares.sum(axis=-2)) / 2
    by_chance = weights.sum() / (levels * (levels - 1)) * (used * (1 - used)).sum(axis=-1)
    return np.asarray((_total(shares, weights) - by_chance) / (1 - by_chance))


class Share(NamedTuple):
    """The share of `hits` `among` some pairs. Each picks cells by the two grades.

    Agreement `on_one_kind` of reading, 2a / (2a + b + c), is 2s / (1 + s) for the share s = a / (a + b + c).
    """

    hits: Callable[[Ints, Ints], Bools]
    among: Callable[[Ints, Ints], Bools] = lambda first, _: first >= 0
    on_one_kind: bool = False

    def of(self, tables: Floats) -> tuple[Floats, Floats]:
        """Each table's hits, and its pairs that count."""
        grades = _grades(tables)
        counted = self.among(*grades)
        return _total(tables, self.hits(*grades) & counted), _total(tables, counted)


def _same_call(first: Ints, second: Ints) -> Bools:
    return np.asarray((first > 0) == (second > 0))


COEFFICIENT_OF: dict[str, Coefficient] = {"kappa": kappa, "kappa_w": weighted_kappa, "ac1": gwet, "ac2": gwet}
SHARE_OF = {
    "exact": Share(np.equal),
    "within_1": Share(lambda first, second: abs(first - second) <= 1),
    "positive": Share(_same_call, lambda first, second: (first > 0) | (second > 0), on_one_kind=True),
    "negative": Share(_same_call, lambda first, second: (first == 0) | (second == 0), on_one_kind=True),
    "sensitivity": Share(_same_call, lambda first, _: first > 0),
    "specificity": Share(_same_call, lambda first, _: first == 0),
    "higher": Share(np.less, np.not_equal),
}
"""`higher` is no index of agreement: it is the share of disagreements in which the other scored higher."""
AGAINST_THE_STANDARD = ("sensitivity", "specificity")


def from_unit(index: str, value: float) -> float:
    """An index, from its place between 0 and 1."""
    if index in COEFFICIENT_OF:
        return 2 * value - 1
    return 100 * (2 * value / (1 + value) if SHARE_OF[index].on_one_kind else value)


def to_unit(index: str, value: float) -> float:
    """The reverse of `from_unit`."""
    if index in COEFFICIENT_OF:
        return (value + 1) / 2
    return value / (200 - value) if SHARE_OF[index].on_one_kind else value / 100


def index_of(index: str, table: Floats) -> float:
    """One table's index; NaN when it is undefined."""
    if index in COEFFICIENT_OF:
        return float(COEFFICIENT_OF[index](table))
    hits, size = SHARE_OF[index].of(table)
    return from_unit(index, float(hits / size)) if size else np.nan
