"""The chance of each pattern of readings at each true depth, and the way back from it to its unknowns."""

import math
from typing import Any

from perio_dash.arrays import SMALLEST, Floats
from perio_dash.models.millimetre.compiled.tables import Lists, ReadingRows, Readings, Work
from perio_dash.models.millimetre.structure import LEAST_STRETCH, MOST_SKEW, USUAL_DEPTH, Unknowns
from perio_dash.numerics.jit import inline, kernel
from perio_dash.numerics.lanes import (
    WIDTH,
    add_row,
    add_to,
    at_least,
    flat,
    load,
    multiply_rows,
    repeat,
    size_up_to,
    store,
    total,
    with_sign,
)
from perio_dash.numerics.vector_math import add_scaled, copy, dot, fill

D1, D2, D3, D4, D5, D6 = 0.0498673470, 0.0211410061, 0.0032776263, 0.0000380036, 0.0000488906, 0.0000053830
AT_USUAL_DEPTH = math.asinh(USUAL_DEPTH)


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
def _skew(readings: Readings, unknowns: Unknowns, e: int) -> tuple[float, float]:
    """An examiner's skew, and its slope in the product of the team's skew and their noise."""
    size = unknowns.skew[0] * unknowns.noise[e] / (USUAL_DEPTH * readings.unit)
    kept = 1.0 / math.sqrt(1.0 + (size / MOST_SKEW) ** 2)
    return size * kept, kept**3 / (USUAL_DEPTH * readings.unit)


@inline
def _lean_ratio(readings: Readings, unknowns: Unknowns, outlook: int) -> float:
    """The sd of the lean by site over that of what is left of the noise; 0 for a single reading."""
    e = readings.examiner_of_curve[readings.outlook_curve[outlook]]
    return float(unknowns.site_lean[e] / unknowns.noise[e]) if readings.outlook_repeats[outlook] else 0.0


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
def _curves(readings: Readings, unknowns: Unknowns, rows: ReadingRows) -> None:
    start, terms = readings.terms_of_curve
    for c in range(len(rows.curve)):
        e = readings.examiner_of_curve[c]
        copy(readings.nodes, rows.curve[c])
        for k in range(start[c], start[c + 1]):
            add_scaled(unknowns.bias[terms[k]], readings.term_shapes[terms[k]], rows.curve[c])
        for j in range(len(readings.nodes)):
            depth = rows.curve[c, j] / readings.unit
            rows.growth[c, j] = readings.growth * (
                math.log(depth + math.sqrt(depth**2 + 1.0)) - AT_USUAL_DEPTH
            )
            noise = unknowns.noise[e] * readings.ripple[j]
            rows.precision[c, j] = math.exp(-unknowns.power[e] * rows.growth[c, j]) / noise


@kernel
def _level_chances(readings: Readings, unknowns: Unknowns, work: Work) -> None:
    """Also fills `work.density`: the slope of the chance below each edge in its distance in sds."""
    rows, last_below = work.readings, work.joint
    for outlook in range(len(readings.outlook_curve)):
        c, lean = readings.outlook_curve[outlook], work.lean[readings.outlook_visit[outlook]]
        e = readings.examiner_of_curve[c]
        half_skew, slips = 0.5 * _skew(readings, unknowns, e)[0], unknowns.slips[e]
        ratio = _lean_ratio(readings, unknowns, outlook)
        sharper, offset = math.sqrt(1.0 + ratio**2), ratio * readings.outlook_point[outlook]
        for k in range(readings.outlook_edges[outlook], readings.outlook_edges[outlook + 1]):
            edge, under = readings.edge_depth[k] - lean, readings.chance_under[k]
            slipped = slips * readings.chance_of_slip[under]
            for j in range(0, len(readings.nodes), WIDTH):
                distance = (edge - load(rows.curve[c], j)) * load(rows.precision[c], j)
                squeeze = 1.0 / at_least(1.0 + half_skew * distance, LEAST_STRETCH)
                below, density = _normal(sharper * distance * squeeze - offset)
                store(rows.chance[under], j, (1.0 - slips) * (below - load(last_below, j)) + slipped)
                store(last_below, j, below)
                store(work.density[k], j, sharper * squeeze * squeeze * density)


@kernel
def pattern_chances(readings: Readings, unknowns: Unknowns, work: Work) -> None:
    """Fill `work.readings.pattern`."""
    rows, product = work.readings, work.joint
    _curves(readings, unknowns, rows)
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
        of_pattern, weight = slopes.pattern[readings.product_pattern[p]], readings.product_weight[p]
        if last - first == 2:  # the usual repeat, in one pass
            one, other = chances[first], chances[first + 1]
            for j in range(0, len(product), WIDTH):
                slope = weight * load(of_pattern, j)
                add_to(slopes.chance[one], j, slope * load(rows.chance[other], j))
                add_to(slopes.chance[other], j, slope * load(rows.chance[one], j))
            continue
        for own in range(first, last):
            so_far = of_pattern
            for k in range(first, last):
                if k != own:
                    multiply_rows(so_far, rows.chance[chances[k]], product)
                    so_far = product
            add_row(weight, so_far, slopes.chance[chances[own]])


@kernel
def _slip_slopes(readings: Readings, unknowns: Unknowns, work: Work, gradient: Unknowns) -> None:
    for k in range(len(readings.chance_examiner)):
        e, slipped, slope = readings.chance_examiner[k], readings.chance_of_slip[k], repeat(0.0)
        for j in range(0, len(readings.nodes), WIDTH):
            slope = slope + load(work.reading_slopes.chance[k], j) * (
                slipped - load(work.readings.chance[k], j)
            )
        gradient.slips[e] += total(slope) / (1.0 - unknowns.slips[e])


@kernel
def _edge_slopes(readings: Readings, unknowns: Unknowns, work: Work, gradient: Unknowns) -> None:
    """Fills the slopes in each curve and in the log of each sd (as `precision`), and adds the rest."""
    rows, slopes = work.readings, work.reading_slopes
    for outlook in range(len(readings.outlook_curve)):
        c, visit = readings.outlook_curve[outlook], readings.outlook_visit[outlook]
        e = readings.examiner_of_curve[c]
        skew, skew_slope = _skew(readings, unknowns, e)
        ratio, kept = _lean_ratio(readings, unknowns, outlook), 1.0 - unknowns.slips[e]
        cos = 1.0 / math.sqrt(1.0 + ratio**2)
        sin, point = ratio * cos, readings.outlook_point[outlook]
        in_lean = in_skew = in_ratio = repeat(0.0)
        for k in range(readings.outlook_edges[outlook], readings.outlook_edges[outlook + 1]):
            edge = readings.edge_depth[k] - work.lean[visit]
            under, over = slopes.chance[readings.chance_under[k]], slopes.chance[readings.chance_over[k]]
            for j in range(0, len(readings.nodes), WIDTH):
                slope = kept * (load(over, j) - load(under, j)) * load(work.density[k], j)
                precision = load(rows.precision[c], j)
                distance = (edge - load(rows.curve[c], j)) * precision
                stretch = 1.0 + 0.5 * skew * distance
                add_to(slopes.curve[c], j, slope * precision)
                add_to(slopes.precision[c], j, slope * distance)
                in_lean, in_skew = in_lean + slope * precision, in_skew + slope * distance * distance
                in_ratio = in_ratio + slope * stretch * (stretch * point - distance * sin)
        gradient.lean[visit] += total(in_lean)
        through_skew, through_ratio = (
            0.5 * total(in_skew) * skew_slope,
            total(in_ratio) * cos / unknowns.noise[e],
        )
        gradient.skew[0] += through_skew * unknowns.noise[e]
        gradient.noise[e] += through_skew * unknowns.skew[0] - through_ratio * ratio
        gradient.site_lean[e] += through_ratio


@kernel
def reading_slopes(readings: Readings, unknowns: Unknowns, work: Work, gradient: Unknowns) -> None:
    """Add to the gradient, given in `reading_slopes.pattern` each pattern's expected sites at each node."""
    rows, slopes = work.readings, work.reading_slopes
    _chance_slopes(readings, rows, slopes, work.joint)
    _slip_slopes(readings, unknowns, work, gradient)
    fill(flat(slopes.curve), 0.0)
    fill(flat(slopes.precision), 0.0)
    _edge_slopes(readings, unknowns, work, gradient)
    _centre(readings.visits_of_circle, gradient.lean, gradient.lean)
    start, terms = readings.terms_of_curve
    for c in range(len(rows.curve)):
        e = readings.examiner_of_curve[c]
        power = unknowns.power[e] * readings.growth
        for j in range(len(readings.nodes)):
            in_log_sd = slopes.precision[c, j]
            gradient.noise[e] += in_log_sd / unknowns.noise[e]
            gradient.power[e] += in_log_sd * rows.growth[c, j]
            slopes.curve[c, j] += in_log_sd * power / math.sqrt(rows.curve[c, j] ** 2 + readings.unit**2)
        for k in range(start[c], start[c + 1]):
            gradient.bias[terms[k]] += dot(readings.term_shapes[terms[k]], slopes.curve[c])
