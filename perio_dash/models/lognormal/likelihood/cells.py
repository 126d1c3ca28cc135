"""The study reduced to the distinct terms of its likelihood.

- A *row* is one examiner recording one level.
- A *factor* is one examiner's readings of a site: one or more rows.
- A *pattern* is all the readings of a site: one or more factors.
- A *cell* is a pattern in a group. Its sites have the same likelihood.
- An *entry* is one factor of one cell.

Each `…_start` array cuts a list into runs: run k is from start[k] up to start[k + 1].
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from perio_dash.arrays import Floats, Ints
from perio_dash.models.lognormal.structure import Structure
from perio_dash.study.study import Study

BEYOND = 1e6  # a log depth that stands for infinity


class Readings(NamedTuple):
    """Rows and factors, each sorted by examiner."""

    row_start: Ints
    row_low: Floats
    row_high: Floats
    factor_start: Ints
    factor_row_start: Ints
    factor_rows: Ints


class Cells(NamedTuple):
    """Patterns; cells sorted by group; entries sorted by examiner, factor, pattern and group."""

    pattern_start: Ints
    pattern_factors: Ints
    group_start: Ints
    group: Ints
    pattern: Ints
    sites: Floats
    entry_start: Ints
    entry_cell: Ints
    entry_factor: Ints
    entry_sites: Floats
    entry_group: Ints
    entry_pattern: Ints


class Slots(NamedTuple):
    """A *slot* is one examiner at one site, which has one bias. Slots are sorted by site."""

    cell_of_site: Ints
    site_start: Ints
    site: Ints
    examiner: Ints
    factor: Ints
    reading_start: Ints
    row_of_reading: Ints


class Terms(NamedTuple):
    """All of the above for one study."""

    readings: Readings
    cells: Cells
    slots: Slots


def starts(owner: Ints, owners: int) -> Ints:
    """Where each owner's run begins in a list sorted by owner."""
    return np.searchsorted(owner, np.arange(owners + 1)).astype(np.int64)


def _distinct_runs(values: Ints, start: Ints) -> tuple[Ints, Ints, Ints]:
    """Number the distinct runs, whatever the order within each: numbers, run starts, contents."""
    items = values.tolist()
    runs = [tuple(sorted(items[a:b])) for a, b in zip(start[:-1], start[1:], strict=True)]
    distinct: Sequence[tuple[int, ...]] = sorted(set(runs))
    number = {run: k for k, run in enumerate(distinct)}
    return (
        np.array([number[run] for run in runs], dtype=np.int64),
        np.cumsum([0, *map(len, distinct)], dtype=np.int64),
        np.array([item for run in distinct for item in run], dtype=np.int64),
    )


def terms_of(study: Study, structure: Structure) -> Terms:
    """Find the rows, factors, patterns and cells of a study."""
    codes = structure.codes
    levels = study.scale.levels
    examiners = len(structure.examiners)
    rows, row_of_reading = np.unique(codes.examiner * levels + codes.level, return_inverse=True)
    edges = np.clip(study.scale.log_edges(), -BEYOND, BEYOND)
    first = codes.slot_starts()
    reading_start = np.append(first, len(codes.site))
    factor, factor_row_start, factor_rows = _distinct_runs(row_of_reading, reading_start)
    owner = rows[factor_rows[factor_row_start[:-1]]] // levels
    readings = Readings(
        starts(rows // levels, examiners),
        edges[rows % levels],
        edges[rows % levels + 1],
        starts(owner, examiners),
        factor_row_start,
        factor_rows,
    )

    site_start = starts(codes.site[first], len(study.sites))
    pattern, pattern_start, pattern_factors = _distinct_runs(factor, site_start)
    keys, cell_of_site, sites = np.unique(
        structure.group_of_site * len(pattern_start) + pattern,
        return_inverse=True,
        return_counts=True,
    )
    group, cell_pattern = np.divmod(keys, len(pattern_start))
    slots = Slots(
        cell_of_site,
        site_start,
        codes.site[first],
        codes.examiner[first],
        factor,
        reading_start,
        row_of_reading,
    )

    entries = np.unique(factor * len(keys) + cell_of_site[slots.site])
    entry_factor, entry_cell = np.divmod(entries, len(keys))
    order = np.lexsort((cell_pattern[entry_cell], entry_factor))
    entry_factor, entry_cell = entry_factor[order], entry_cell[order]
    cells = Cells(
        pattern_start,
        pattern_factors,
        starts(group, len(structure.subject_of_group)),
        group,
        cell_pattern,
        sites.astype(float),
        starts(owner[entry_factor], examiners),
        entry_cell,
        entry_factor,
        sites[entry_cell].astype(float),
        group[entry_cell],
        cell_pattern[entry_cell],
    )
    return Terms(readings, cells, slots)
