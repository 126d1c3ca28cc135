"""Where in the mouth a student errs: by zone, and at any kind of site that stands out."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtr

from perio_dash.arrays import Bools, Floats
from perio_dash.models.millimetre.keyed.errors import Key, Spread, Student
from perio_dash.models.millimetre.keyed.leans import SIZES, size_chances
from perio_dash.models.millimetre.weak_kinds import CLEAR, FARTHEST, LEAST_SITES, candidate_kinds, contrasts
from perio_dash.models.millimetre.zones import shrunk
from perio_dash.models.posterior import SITE_FAULT_COLUMNS, ZONE, ZONE_COLUMNS
from perio_dash.study.study import Study

FEWEST_SITES = 20  # to be scanned at all


def _tamed(errors: Floats, step: float) -> Floats:
    """With the wildest drawn in, so that a slip makes no fault."""
    usual = np.median(errors)
    limit = max(FARTHEST * 1.25 * np.mean(abs(errors - usual)), 2 * step)
    return np.asarray(usual + np.clip(errors - usual, -limit, limit))


def _fault(study: Study, key: Key, errors: Spread, members: Bools) -> tuple[Any, ...] | None:
    """The kind that stands out most among sites of like true value, if any does so clearly; then the rest
    of its row of SITE_FAULT_COLUMNS."""
    sites, gap = errors.by_site()
    if len(sites) < FEWEST_SITES:
        return None
    step, inside = study.scale.step, members[:, sites].T
    gap, sizes = step * gap, inside.sum(axis=0)
    by_value = np.column_stack([np.ones(len(sites)), key.band[sites], key.level[sites]])
    plain = np.column_stack([_tamed(gap, step), inside])
    left = plain - by_value @ np.linalg.lstsq(by_value, plain)[0]
    size, clarity = contrasts(left[:, 0], left[:, 1:], step / 4)
    # A kind and its opposite stand out equally. The fault is on the side that is further from the key.
    within, outside = gap @ inside / np.maximum(sizes, 1), gap @ ~inside / np.maximum(len(sites) - sizes, 1)
    usable = (sizes >= LEAST_SITES) & (len(sites) - sizes >= LEAST_SITES) & (abs(within) > abs(outside))
    strength = np.where(usable, abs(clarity).round(6), 0.0)
    k = int(strength.argmax())
    if strength[k] < CLEAR:
        return None
    # A kind must also stand out from the leans by tooth, which a single tooth cannot.
    kind, tooth = left[:, 1 + k], key.tooth[sites]
    chances = size_chances((left[:, 0] - size[k] * kind) / study.unit, tooth, step / study.unit / 4)
    by_leans = (
        chances @ (SIZES * study.unit) ** 2 * (np.bincount(tooth, kind) ** 2).sum() / (kind @ kind) ** 2
    )
    error = np.sqrt((size[k] / clarity[k]) ** 2 + by_leans)
    if abs(size[k]) < CLEAR * error or len(np.unique(tooth[inside[:, k]])) == 1 < len(np.unique(tooth)):
        return None
    half = 1.96 * error
    return (
        k,
        int(sizes[k]),
        float(ndtr(abs(size[k]) / error)),
        within[k],
        outside[k],
        size[k],
        size[k] - half,
        size[k] + half,
    )


def site_faults(study: Study, key: Key, students: Mapping[str, Student]) -> pd.DataFrame:
    """At most one kind of site for each student."""
    kinds, members = candidate_kinds(study)
    rows = []
    for name, student in students.items():
        if found := _fault(study, key, student.errors, members):
            kind = kinds[found[0]]
            rows.append((name, kind.sites or "", kind.arch or "", kind.teeth or "", *found[1:]))
    return pd.DataFrame(rows, columns=SITE_FAULT_COLUMNS)


def zone_table(study: Study, key: Key, students: Mapping[str, Student]) -> pd.DataFrame:
    """A zone's bias is that of its sites' bands, and as much more as its own errors support."""
    if (study.sites[ZONE] == "").all(axis=None):
        return pd.DataFrame(columns=ZONE_COLUMNS)
    step, by_zone = study.scale.step, study.sites.groupby(ZONE)
    zone_of_site, names = by_zone.ngroup().to_numpy(), list(by_zone.size().index)
    rows = []
    for name, student in students.items():
        sites, gap = student.errors.by_site()
        if not len(sites):
            continue
        bias = step * student.bias
        usual, doubt = bias.mean(axis=0)[key.band[sites]], bias.var(axis=0)[key.band[sites]]
        left = _tamed(step * gap, step) - usual
        zones, zone, sizes = np.unique(zone_of_site[sites], return_inverse=True, return_counts=True)
        usual, doubt, beyond = (np.bincount(zone, values) / sizes for values in (usual, doubt, left))
        sd = max(float(left.std()), step / 4)
        extra, variance = shrunk(beyond, sd**2 / sizes, sd)
        halves = 1.96 * np.sqrt(doubt + variance)
        rows += [
            (name, *names[z], size, bias, bias - half, bias + half)
            for z, size, bias, half in zip(zones, sizes, usual + extra, halves, strict=True)
        ]
    return pd.DataFrame(rows, columns=ZONE_COLUMNS)
