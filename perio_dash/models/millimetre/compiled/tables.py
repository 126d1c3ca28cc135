"""The likelihood's distinct pieces, so that each is worked out once however many sites share it.

outlook    one examiner in one mouth at one kind of site, with one value of their lean by site
edge       an outlook, and a boundary between two levels
chance     an outlook, and a level that was read
pattern    all that one examiner read at a site: a sum, over the lean, of products of chances
cell       a stratum and the patterns at a site
"""

from collections.abc import Hashable, Iterable, Sequence
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from perio_dash.arrays import Floats, Ints
from perio_dash.models.millimetre.structure import Structure
from perio_dash.numerics.vector_math import aligned_zeros

BEYOND_ANY_DEPTH = 1e6  # units


class Lists(NamedTuple):
    """List k is `members[start[k] : start[k + 1]]`."""

    start: Ints
    members: Ints


class Mouths(NamedTuple):
    """What the distribution of true depth is made of. Rows of numbers run along the nodes."""

    log_base: Floats
    score: Floats
    ramps: Floats
    traits: Floats
    mouth_of_quadrant: Ints
    quadrant_of_stratum: Ints
    kind_of_stratum: Ints
    sites_of_stratum: Floats


class Readings(NamedTuple):
    """What the patterns are made of. A `curve` is one examiner's bias at one kind of site.

    An outlook's `point` is its lean by site, if it is one of `repeats`. Its edges run from its entry in
    `outlook_edges` to the next. An edge with no chance under or over it points to a spare row.
    """

    unit: float
    growth: float
    nodes: Floats
    ripple: Floats
    term_shapes: Floats
    terms_of_curve: Lists
    examiner_of_curve: Ints
    visits_of_circle: Lists
    outlook_curve: Ints
    outlook_visit: Ints
    outlook_repeats: Ints
    outlook_point: Floats
    outlook_edges: Ints
    edge_depth: Floats
    chance_under: Ints
    chance_over: Ints
    chance_examiner: Ints
    chance_of_slip: Floats
    chances_of_product: Lists
    product_weight: Floats
    product_pattern: Ints


class Cells(NamedTuple):
    """Sites that have the same likelihood."""

    stratum: Ints
    patterns: Lists
    sites: Floats


class Tables(NamedTuple):
    """A study, as the kernels take it."""

    mouths: Mouths
    readings: Readings
    cells: Cells


class MouthRows(NamedTuple):
    """Rows of work for the distribution of true depth."""

    common: Floats
    quadrant: Floats
    kind: Floats
    stratum: Floats


class ReadingRows(NamedTuple):
    """Rows of work for the readings."""

    curve: Floats
    growth: Floats
    precision: Floats
    chance: Floats
    pattern: Floats


class Work(NamedTuple):
    """One thread's rows: their values, and the log-likelihood's slope in each."""

    mouths: MouthRows
    mouth_slopes: MouthRows
    readings: ReadingRows
    reading_slopes: ReadingRows
    density: Floats
    joint: Floats
    lean: Floats
    likelihood: Floats


def _indices(values: Iterable[int]) -> Ints:
    return np.fromiter(values, np.uint32)  # unsigned, so that no kernel checks for a negative one


def _lists(lists: Sequence[Sequence[int]]) -> Lists:
    return Lists(_indices(np.cumsum([0, *map(len, lists)])), _indices(chain.from_iterable(lists)))


def _numbered(keys: Iterable[Hashable]) -> dict[Any, int]:
    return {key: k for k, key in enumerate(dict.fromkeys(keys))}


def _mouths(structure: Structure) -> Mouths:
    return Mouths(
        np.log(np.diff(structure.cell_edges)) - structure.score**2 / 4,
        structure.score,
        structure.ramps,
        structure.traits,
        _indices(structure.mouth_of_quadrant),
        _indices(structure.strata[:, 0]),
        _indices(structure.strata[:, 1]),
        np.bincount(structure.stratum_of_site).astype(float),
    )


def _readings(
    structure: Structure, curves: Ints, patterns: list[tuple[int, int, tuple[int, ...]]]
) -> Readings:
    """A pattern is a curve, a visit and levels."""
    points, weights = (values.tolist() for values in structure.lean_points)
    products: list[tuple[int, float, Any, tuple[int, ...]]] = []  # a pattern, a weight, an outlook, levels
    for p, (curve, visit, levels) in enumerate(patterns):
        if len(levels) == 1:
            products.append((p, 1.0, (curve, visit, 0, 0.0), levels))
        else:
            products += [(p, w, (curve, visit, 1, x), levels) for x, w in zip(points, weights, strict=True)]
    outlooks = _numbered(sorted(outlook for _, _, outlook, _ in products))
    chances = _numbered(sorted((outlooks[own], level) for _, _, own, levels in products for level in levels))
    edges = _numbered((outlook, level + side) for outlook, level in chances for side in (0, 1))
    far = BEYOND_ANY_DEPTH * structure.study.unit
    lifted_edges = np.clip(structure.study.scale.edges() + structure.lift, -far, far)
    terms, circle = structure.terms, structure.circle_of_visit
    in_curve = [(terms.examiner == e) & np.array([*weak, 1], dtype=bool)[terms.weak] for e, *weak in curves]
    of_curve, of_visit, repeats, point = zip(*outlooks, strict=True)
    return Readings(
        nodes=structure.nodes + structure.lift,
        ripple=structure.ripple(structure.nodes),
        unit=structure.study.unit,
        growth=structure.landmarks.growth,
        examiner_of_curve=_indices(curves[:, 0]),
        term_shapes=structure.bias_shapes(structure.nodes)[terms.shape],
        terms_of_curve=_lists([np.flatnonzero(own).tolist() for own in in_curve]),
        visits_of_circle=_lists([np.flatnonzero(circle == c).tolist() for c in range(circle.max() + 1)]),
        outlook_curve=_indices(of_curve),
        outlook_visit=_indices(of_visit),
        outlook_repeats=_indices(repeats),
        outlook_point=np.array(point),
        outlook_edges=_indices(
            np.searchsorted([outlook for outlook, _ in edges], np.arange(len(outlooks) + 1))
        ),
        chance_under=_indices(chances.get((outlook, level - 1), len(chances)) for outlook, level in edges),
        chance_over=_indices(chances.get(edge, len(chances)) for edge in edges),
        chance_examiner=_indices(curves[of_curve[outlook], 0] for outlook, _ in chances),
        edge_depth=lifted_edges[[level for _, level in edges]],
        chance_of_slip=structure.slip_chances[[*(level for _, level in chances), 0]],
        chances_of_product=_lists(
            [[chances[outlooks[own], level] for level in levels] for _, _, own, levels in products]
        ),
        product_weight=np.array([weight for _, weight, _, _ in products]),
        product_pattern=_indices(pattern for pattern, _, _, _ in products),
    )


def tabulate(structure: Structure) -> tuple[Tables, Ints]:
    """The tables, and each site's cell."""
    codes = structure.codes
    starts = codes.slot_starts()
    curves, curve_of_reading = structure.curves
    level, ends = codes.level.tolist(), [*starts[1:].tolist(), len(codes.level)]
    slots = [
        (curve, visit, tuple(sorted(level[start:end])))
        for curve, visit, start, end in zip(
            curve_of_reading[starts].tolist(),
            structure.visit_of_reading[starts].tolist(),
            starts.tolist(),
            ends,
            strict=True,
        )
    ]
    patterns = _numbered(sorted(slots))
    sites = [[stratum] for stratum in structure.stratum_of_site.tolist()]
    for site, slot in zip(codes.site[starts].tolist(), slots, strict=True):
        sites[site].append(patterns[slot])
    cells = _numbered(sorted(map(tuple, sites)))
    cell_of_site = np.array([cells[tuple(site)] for site in sites])
    tabulated = Cells(
        _indices(cell[0] for cell in cells),
        _lists([cell[1:] for cell in cells]),
        np.bincount(cell_of_site).astype(float),
    )
    return Tables(_mouths(structure), _readings(structure, curves, list(patterns)), tabulated), cell_of_site


def new_work(tables: Tables) -> Work:
    """Room for one thread."""
    mouths, readings, cells = tables

    def rows(*counts: int) -> list[Floats]:
        return [aligned_zeros(int(count), len(readings.nodes)) for count in counts]

    of_mouths = (1, len(mouths.mouth_of_quadrant), len(mouths.traits), len(mouths.kind_of_stratum))
    of_readings = (
        *[len(readings.examiner_of_curve)] * 3,
        len(readings.chance_of_slip),
        readings.product_pattern.max() + 1,
    )
    density, joint = rows(len(readings.edge_depth), 1)
    return Work(
        MouthRows(*rows(*of_mouths)),
        MouthRows(*rows(*of_mouths)),
        ReadingRows(*rows(*of_readings)),
        ReadingRows(*rows(*of_readings)),
        density,
        joint[0],
        np.zeros(len(readings.visits_of_circle.members)),
        np.zeros(len(cells.sites)),
    )
