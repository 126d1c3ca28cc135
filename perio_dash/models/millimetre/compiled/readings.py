"""The chance of each pattern of readings at each true depth, and the way back from it to its unknowns."""

import math
from typing import Any

from perio_dash.arrays import SMALLEST, Floats
from perio_dash.models.millimetre.compiled.tables import Lists, ReadingRows, Readings, Work
from perio_dash.models.millimetre.structure import Unknowns
from perio_dash.numerics.jit import inline, kernel
from perio_dash.numerics.lanes import (
    WIDTH,
    add_row,
    add_to,
    flat,
    load,
    multiply_rows,
    repeat,
    size_up_to,
    store,
    total,
    with_sign,
)
from perio_dash.numerics.vector_math import add_scaled, add_up, copy, dot, fill

D1, D2, D3, D4, D5, D6 = 0.0498673470, 0.0211410061, 0.0032776263, 0.0000380036, 0.0000488906, 0.0000053830


@inline
def _normal(z: Any) -> tuple[Any, Any]:
    """The normal distribution function to within 1.5e-7 (Abramowitz & Stegun 26.2.19), and its slope."""
    x = size_up_to(z, 20.0)
    root = 1.0 / (1.0 + x * (D1 + x * (D2 + x * (D3 + x * (D4 + x * (D5 + x * D6))))))
    slope = D1 + x * (2 * D2 + x * (3 * D3 + x * (4 * D4 + x * (5 * D5 + x * (6 * D6)))))
    square = root * root
    fourth = square * square
    eighth = fourth * fourth
    both_tails = eighth * eighth
    return 0.5 + with_sign(0.5 - 0.5 * both_tails, z), 8.0 * slope * both_tails * root


@inline
def _offset(readings: Readings, unknowns: Unknowns, outlook: int) -> float:
    """An outlook's lean by site, in standard deviations of the noise."""
    e = readings.outlook_scatter[outlook] >> 1
    return float(readings.outlook_point[outlook] * unknowns.site_lean[e] / unknowns.noise[e])


@kernel
def _centre(circles: Lists, by_visit: Floats, centred: Floats) -> None:
    start, visits = circles
    for c in range(len(start) - 1):
        mean = 0.0
        for k in range(start[c], start[c + 1]):
            mean += by_visit[visits[k]] / (start[c + 1] - start[c])
        for k in range(start[c], start[c + 1]):
            centred[visits[k]] = by_visit[visits[k]] - mean


@kernel
def _curves_and_scatter(readings: Readings, unknowns: Unknowns, rows: ReadingRows) -> None:
    """What is seen on average, and one over its standard deviation."""
    start, terms = readings.terms_of_curve
    for c in range(len(rows.curve)):
        copy(readings.nodes, rows.curve[c])
        for k in range(start[c], start[c + 1]):
            add_scaled(unknowns.bias[terms[k]], readings.term_shapes[terms[k]], rows.curve[c])
    for e in range(len(unknowns.noise)):
        with_lean = math.hypot(unknowns.noise[e], unknowns.site_lean[e])
        for j in range(len(readings.nodes)):
            shrink = math.exp(-unknowns.power[e] * readings.log_growth[j])
            rows.scatter[2 * e, j] = shrink / unknowns.noise[e]
            rows.scatter[2 * e + 1, j] = shrink / with_lean


@kernel
def _level_chances(readings: Readings, unknowns: Unknowns, work: Work) -> None:
    rows, nodes = work.readings, len(readings.nodes)
    for k in range(len(readings.edge_depth)):
        outlook = readings.edge_outlook[k]
        edge = readings.edge_depth[k] - work.lean[readings.outlook_visit[outlook]]
        offset = _offset(readings, unknowns, outlook)
        curve, scatter = (
            rows.curve[readings.outlook_curve[outlook]],
            rows.scatter[readings.outlook_scatter[outlook]],
        )
        for j in range(0, nodes, WIDTH):
            below, density = _normal((edge - load(curve, j)) * load(scatter, j) - offset)
            store(work.below[k], j, below)
            store(work.density[k], j, density)
    for k in range(len(rows.chance)):
        lower = readings.chance_edge[k]
        slips = unknowns.slips[readings.outlook_scatter[readings.edge_outlook[lower]] >> 1]
        slipped = slips * readings.chance_of_slip[k]
        for j in range(0, nodes, WIDTH):
            seen = load(work.below[lower + 1], j) - load(work.below[lower], j)
            store(rows.chance[k], j, (1.0 - slips) * seen + slipped)


@kernel
def pattern_chances(readings: Readings, unknowns: Unknowns, work: Work) -> None:
    """Fill `work.readings.pattern`."""
    rows, product = work.readings, work.joint
    _curves_and_scatter(readings, unknowns, rows)
    _centre(readings.visits_of_circle, unknowns.lean, work.lean)
    _level_chances(readings, unknowns, work)
    fill(flat(rows.pattern), 0.0)
    start, chances = readings.chances_of_product
    for p in range(len(readings.product_weight)):
        so_far, weight = rows.chance[chances[start[p]]], readings.product_weight[p]
        for k in range(start[p] + 1, start[p + 1]):
            multiply_rows(so_far, rows.chance[chances[k]], product)
            so_far = product
        add_row(weight, so_far, rows.pattern[readings.product_pattern[p]])


@kernel
def _chance_slopes(readings: Readings, rows: ReadingRows, slopes: ReadingRows, product: Floats) -> None:
    expected, pattern = flat(slopes.pattern), flat(rows.pattern)
    for j in range(0, len(pattern), WIDTH):
        store(expected, j, load(expected, j) / (load(pattern, j) + SMALLEST))
    fill(flat(slopes.chance), 0.0)
    start, chances = readings.chances_of_product
    for p in range(len(readings.product_weight)):
        first, last = start[p], start[p + 1]
        for own in range(first, last):
            so_far = slopes.pattern[readings.product_pattern[p]]
            for other in range(first, last):
                if other != own:
                    multiply_rows(so_far, rows.chance[chances[other]], product)
                    so_far = product
            add_row(readings.product_weight[p], so_far, slopes.chance[chances[own]])


@kernel
def _examiner_slopes(readings: Readings, unknowns: Unknowns, work: Work, gradient: Unknowns) -> None:
    """From the slopes in each curve and in the log of each standard deviation."""
    rows, slopes = work.readings, work.reading_slopes
    start, terms = readings.terms_of_curve
    for c in range(len(rows.curve)):
        for k in range(start[c], start[c + 1]):
            gradient.bias[terms[k]] += dot(readings.term_shapes[terms[k]], slopes.curve[c])
    for e in range(len(unknowns.noise)):
        noise, lean = unknowns.noise[e], unknowns.site_lean[e]
        repeats, singles = slopes.scatter[2 * e], slopes.scatter[2 * e + 1]
        in_variance = add_up(singles) / (noise**2 + lean**2)
        gradient.noise[e] += add_up(repeats) / noise + in_variance * noise
        gradient.site_lean[e] += in_variance * lean
        gradient.power[e] += dot(repeats, readings.log_growth) + dot(singles, readings.log_growth)


@kernel
def reading_slopes(readings: Readings, unknowns: Unknowns, work: Work, gradient: Unknowns) -> None:
    """Add to the gradient, given in `reading_slopes.pattern` each pattern's expected sites at each node."""
    rows, slopes = work.readings, work.reading_slopes
    _chance_slopes(readings, rows, slopes, work.joint)
    fill(flat(slopes.curve), 0.0)
    fill(flat(slopes.scatter), 0.0)
    for k in range(len(rows.chance)):
        edge = readings.chance_edge[k]
        outlook = readings.edge_outlook[edge]
        curve, scatter = readings.outlook_curve[outlook], readings.outlook_scatter[outlook]
        examiner = scatter >> 1
        shift, kept = work.lean[readings.outlook_visit[outlook]], 1.0 - unknowns.slips[examiner]
        low, high = readings.edge_depth[edge] - shift, readings.edge_depth[edge + 1] - shift
        slipped = readings.chance_of_slip[k]
        in_shift = in_offset = in_slips = repeat(0.0)
        for j in range(0, len(readings.nodes), WIDTH):
            slope, mean = load(slopes.chance[k], j), load(rows.curve[curve], j)
            in_slips = in_slips + slope * (slipped - load(rows.chance[k], j))
            at_low = kept * slope * load(work.density[edge], j)
            at_high = kept * slope * load(work.density[edge + 1], j)
            precision = load(rows.scatter[scatter], j)
            add_to(slopes.curve[curve], j, (at_low - at_high) * precision)
            add_to(slopes.scatter[scatter], j, (at_low * (low - mean) - at_high * (high - mean)) * precision)
            in_shift, in_offset = in_shift + (at_low - at_high) * precision, in_offset + (at_low - at_high)
        gradient.slips[examiner] += total(in_slips) / kept
        gradient.lean[readings.outlook_visit[outlook]] += total(in_shift)
        in_lean = total(in_offset) * readings.outlook_point[outlook] / unknowns.noise[examiner]
        gradient.site_lean[examiner] += in_lean
        gradient.noise[examiner] -= in_lean * unknowns.site_lean[examiner] / unknowns.noise[examiner]
    _centre(readings.visits_of_circle, gradient.lean, gradient.lean)
    _examiner_slopes(readings, unknowns, work, gradient)
