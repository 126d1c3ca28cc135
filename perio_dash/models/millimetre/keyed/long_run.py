"""Long-run agreement beside a key, from the moments of each student's errors."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from perio_dash.agreement.expected import DepthDistribution
from perio_dash.agreement.indices import indices, indices_and_difference
from perio_dash.agreement.pairs import TRUE_DEPTH, pairs_of
from perio_dash.arrays import SMALLEST, Floats, Ints
from perio_dash.models.millimetre.keyed.errors import BANDS, Moments, Spread, Student
from perio_dash.study.scale import Scale
from perio_dash.study.study import Study


class _Sites(NamedTuple):
    """Draws × bands: the share of sites, and what they add to the mean of the right level and its square."""

    share: Floats
    level: Floats
    square: Floats


def _drawn(spread: Spread, draws: Ints) -> Moments:
    return Moments(*(moment[draws] for moment in spread.moments))


def _read(sites: _Sites, errors: Moments) -> _Sites:
    """The same sums for the student's readings."""
    return _Sites(
        sites.share,
        sites.level + sites.share * errors.mean,
        sites.square + 2 * sites.level * errors.mean + sites.share * errors.square,
    )


def _tally(first: _Sites, second: _Sites, gap: Moments) -> Floats:
    between = [first.share * moment for moment in (gap.square, gap.exact, gap.within)]
    sums = [first.share, first.level, second.level, first.square + second.square, *between]
    return np.stack([by_band.sum(axis=-1) for by_band in sums], axis=-1)


def independent_gaps(errors: Spread, draws: Ints) -> Moments:
    """Of the gap between two independent errors."""
    shares, own = errors.shares[draws], _drawn(errors, draws)
    near = abs(errors.errors - errors.errors[:, None]) <= errors.reach
    exact, within = ((shares * partner).sum(axis=-1) for partner in (shares, shares @ near.astype(float)))
    return Moments(np.zeros_like(exact), 2 * (own.square - own.mean**2), exact, within)


def _against_the_key(student: Student, sites: _Sites, draws: Ints, scale: Scale) -> Floats:
    """Draws × the indices, then the student's reading less the key."""
    errors = _drawn(student.errors, draws)
    read = _read(sites, errors)
    spread = sites.square - sites.level**2 / np.maximum(sites.share, SMALLEST)
    read = read._replace(square=read.square + 2 * student.errors.slopes[draws] * spread)
    difference = scale.step * np.average(student.bias[draws], axis=-1, weights=sites.share)
    return np.column_stack([indices(_tally(read, sites, errors)), difference])


def agreement(
    study: Study, students: Mapping[str, Student], split: float, patients: DepthDistribution, draws: Ints
) -> Floats:
    """Draws × `pairs_of` the study × `indices_and_difference`. `draws` are among all that were made."""
    scale = study.scale
    level = scale.record(patients.depths)[:, None]
    in_band = (patients.depths >= split - 1e-9)[:, None] == np.arange(BANDS)
    sites = _Sites(*(patients.masses @ (in_band * level**power) for power in (0, 1, 2)))
    never, always = np.zeros(BANDS), np.ones(BANDS)
    right = (study.standard, TRUE_DEPTH)
    found = []
    for first, second in pairs_of(study):
        if first in right and second in right:
            figures = indices_and_difference(
                _tally(sites, sites, Moments(never, never, always, always)), scale
            )
        elif first == second:
            errors, gaps = students[first].errors, students[first].gaps
            read = _read(sites, _drawn(errors, draws))
            tally = _tally(read, read, _drawn(gaps, draws) if gaps else independent_gaps(errors, draws))
            figures = indices_and_difference(tally, scale)
        elif first in right:
            figures = _against_the_key(students[second], sites, draws, scale) * [1, 1, 1, -1]
        else:
            figures = _against_the_key(students[first], sites, draws, scale)
        found.append(figures)
    return np.stack(found, axis=1)
