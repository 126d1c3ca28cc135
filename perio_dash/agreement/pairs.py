"""Pairs of readings of one site."""

from collections.abc import Iterator
from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np

from perio_dash.arrays import Ints
from perio_dash.study.measures import DEPTH, Measure
from perio_dash.study.study import Study

TRUE_DEPTH = ""
"""Stands for true depth where a table names the second of a pair. No examiner has this name."""


class Pairing(NamedTuple):
    """Every pair of readings that two examiners, or one twice, made of the same site.

    `one` and `other` index the study's readings. An examiner's earlier replicate comes first.
    """

    first: str
    second: str
    one: Ints
    other: Ints


def pair_label(first: str, second: str, measure: Measure = DEPTH) -> str:
    """A pair in words."""
    if first == second:
        return f"{first} with self"
    return f"{first} – {second or f'true {measure.noun}'}"


def pair_order(pair: tuple[str, str], standard: str | None) -> tuple[int, str, str]:
    """Against the standard, then among trainees, then with self, then against true depth."""
    first, second = pair
    kind = 3 if second == TRUE_DEPTH else 2 if first == second else 0 if standard in (first, second) else 1
    return kind, first, second


def all_pairs(examiners: list[str]) -> list[tuple[str, str]]:
    """Every pair, whether or not they met, then each examiner against true depth."""
    return [*combinations_with_replacement(examiners, 2), *((name, TRUE_DEPTH) for name in examiners)]


def is_central(study: Study, first: str, second: str) -> bool:
    """Whether a pair bears on a verdict: it is not one of two trainees."""
    return second in (first, TRUE_DEPTH) or study.standard in (first, second)


def pairs_of(study: Study, central: bool = False) -> list[tuple[str, str]]:
    """`all_pairs`, or the `central` ones. Beside an answer key, no others mean anything."""
    pairs = all_pairs(study.examiners)
    return [pair for pair in pairs if is_central(study, *pair)] if central or study.has_key else pairs


def pairing(study: Study, first: str, second: str) -> Pairing:
    """The pairs of readings of two examiners; empty when they never met."""
    own = [np.flatnonzero(study.codes.examiner == study.examiners.index(e)) for e in (first, second)]
    return Pairing(first, second, *_join(study.codes.site, own[0], own[1], first == second))


def pairings(study: Study, central: bool = False) -> Iterator[Pairing]:
    """Each of `pairs_of` the study who met, in sorted order."""
    own = [np.flatnonzero(study.codes.examiner == e) for e in range(len(study.examiners))]
    rows = dict(zip(study.examiners, own, strict=True))
    for first, second in pairs_of(study, central):
        if second != TRUE_DEPTH:
            one, other = _join(study.codes.site, rows[first], rows[second], first == second)
            if len(one):
                yield Pairing(first, second, one, other)


def _join(site: Ints, left: Ints, right: Ints, same: bool) -> tuple[Ints, Ints]:
    """Match readings by site. Readings are sorted by site, so each match is a run of `right`."""
    start = np.arange(len(left)) + 1 if same else np.searchsorted(site[right], site[left], "left")
    size = np.searchsorted(site[right], site[left], "right") - start
    run = np.arange(size.sum()) - np.repeat(np.cumsum(size) - size, size)
    return np.repeat(left, size), right[np.repeat(start, size) + run]
