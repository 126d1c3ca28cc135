"""Tallies of many data sets at once: the compiled twin of summing `indices.tally_terms`."""

from perio_dash.agreement.indices import EXACT, FIRST, SECOND, SQUARED_GAP, SQUARES, TOTAL, WITHIN
from perio_dash.arrays import Floats, Ints
from perio_dash.numerics.jit import entry


@entry
def tally_sets(levels: Ints, one: Ints, other: Ints, reach: int, out: Floats) -> None:
    """Fill each row of `out` with the tally of that row of `levels`, pairing columns `one` and `other`."""
    for n in range(len(levels)):
        first = second = squares = gaps = exact = within = 0
        for k in range(len(one)):
            u, v = int(levels[n, one[k]]), int(levels[n, other[k]])
            first += u
            second += v
            squares += u * u + v * v
            gaps += (u - v) ** 2
            exact += u == v
            within += abs(u - v) <= reach
        out[n, TOTAL] = len(one)
        out[n, FIRST] = first
        out[n, SECOND] = second
        out[n, SQUARES] = squares
        out[n, SQUARED_GAP] = gaps
        out[n, EXACT] = exact
        out[n, WITHIN] = within
