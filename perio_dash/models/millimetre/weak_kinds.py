"""The kinds of site at which Model 5 gives a trainee a bias of their own.

They are found by a scan of the differences between examiners at the same sites, so that how deep a kind
of site is plays no part. The model then estimates each bias. What the scan passes over is left to the
lean by site.
"""

from itertools import product
from typing import NamedTuple

import numpy as np
import pandas as pd

from perio_dash.arrays import Bools, Floats, Ints
from perio_dash.study.study import Study
from perio_dash.study.teeth import ARCHES, SITE_GROUPS, TOOTH_GROUPS, SiteKind

CLEAR = 4.5  # standard errors, since some 190 kinds are tried
CLEAR_AT_LIKE_DEPTH = 3.0
LEAST_SITES = 5
MOST_KINDS = 2  # for one trainee
FARTHEST = 3.0  # standard deviations: a slip counts for no more
DEPTH_BANDS = (0.2, 0.4, 0.6, 0.75, 0.9)  # quantiles


class WeakKind(NamedTuple):
    """A trainee, and a kind of site where their readings stand apart from other examiners'."""

    examiner: str
    kind: SiteKind


class Differences(NamedTuple):
    """For each site that an examiner shared: their mean reading less the others', and the others'.

    A `sitting` is one subject with one set of examiners, who keep their leans throughout it.
    """

    sites: Ints
    gap: Floats
    others: Floats
    sitting: Ints


def mean_readings(study: Study) -> Floats:
    """Each slot's mean reading."""
    starts = study.codes.slot_starts()
    sizes = np.diff(starts, append=len(study.readings))
    return np.asarray(np.add.reduceat(study.readings["depth"].to_numpy(), starts) / sizes)


def differences(study: Study, means: Floats, examiner: str) -> Differences:
    """An examiner's differences from the others, given each slot's mean reading."""
    site, reader = study.slots
    readers = np.bincount(site)
    own = (reader == study.examiners.index(examiner)) & (readers[site] > 1)
    sites = site[own]
    others = np.round((np.bincount(site, means)[sites] - means[own]) / (readers[sites] - 1), 9)
    keys = np.column_stack([study.codes.subject_of_site, study.team_of_site])[sites]
    sitting = np.unique(keys, axis=0, return_inverse=True)[1]
    if len(sites) < LEAST_SITES * (sitting.max(initial=0) + 1):  # too few in each to tell a lean by
        sitting = study.team_of_site[sites]
    return Differences(sites, means[own] - others, others, sitting)


def centred(values: Floats, groups: Ints) -> Floats:
    """Each value (first axis) less the mean of its group."""
    table = pd.DataFrame(values)
    return (table - table.groupby(groups).transform("mean")).to_numpy().reshape(values.shape)


def tamed(own: Differences, step: float) -> Floats:
    """The differences, with the wildest drawn in."""
    usual = pd.Series(own.gap).groupby(own.sitting).transform("median").to_numpy()
    limit = max(FARTHEST * 1.25 * np.mean(abs(own.gap - usual)), 1.5 * step)
    return np.asarray(usual + np.clip(own.gap - usual, -limit, limit))


def candidate_kinds(study: Study) -> tuple[list[SiteKind], Bools]:
    """Every kind that the study can tell apart, the plainest name for each, and kinds × sites."""
    kinds = [
        SiteKind(*parts) for parts in product([None, *SITE_GROUPS], [None, *ARCHES], [None, *TOOTH_GROUPS])
    ]
    kinds.sort(key=lambda kind: sum(part is not None for part in (kind.sites, kind.arch, kind.teeth)))
    place = study.sites.groupby(["fdi", "site"], sort=False).ngroup().to_numpy()
    places = study.sites.drop_duplicates(["fdi", "site"])
    by_part = {
        part: {value: SiteKind(**{part: value}).matches(places) for value in (None, *values)}
        for part, values in {"sites": SITE_GROUPS, "arch": ARCHES, "teeth": TOOTH_GROUPS}.items()
    }
    members = np.array(
        [by_part["sites"][k.sites] & by_part["arch"][k.arch] & by_part["teeth"][k.teeth] for k in kinds]
    )
    first = np.sort(np.unique(members, axis=0, return_index=True)[1])
    return [kinds[k] for k in first], members[first][:, place]


def contrasts(gap: Floats, inside: Floats, least_sd: float) -> tuple[Floats, Floats]:
    """Each kind's (column's) regression slope, and that in standard errors.

    The error is the larger of the usual one and White's, since deep kinds of site are noisier.
    """
    spread = np.maximum((inside**2).sum(axis=0), 1e-9)
    slope = gap @ inside / spread
    left = gap[:, None] - inside * slope
    usual = np.maximum((left**2).mean(axis=0), least_sd**2) / spread
    robust = ((left * inside) ** 2).sum(axis=0) / spread**2
    return slope, slope / np.sqrt(np.maximum(usual, robust))


def _clearest(study: Study, means: Floats, examiner: str, members: Bools) -> tuple[float, int, float]:
    """How clearly an examiner's weakest kind stands out, which it is, and by how many millimetres.

    It must stand out both as it is and among sites of like depth: the first alone would take missed deep
    pockets for a fault at molars, and the second alone is misled by regression to the mean.
    """
    own = differences(study, means, examiner)
    inside = members[:, own.sites].T
    sizes = inside.sum(axis=0)
    usable = (sizes >= LEAST_SITES) & (sizes <= 0.6 * len(own.sites))
    if not usable.any():
        return 0.0, 0, 0.0
    plain = centred(np.column_stack([tamed(own, study.scale.step), inside]), own.sitting)
    depth = own.others + own.gap / 2
    bands = np.column_stack(
        [by > limit for by in (depth, own.others) for limit in np.quantile(by, DEPTH_BANDS)]
    )
    least_sd = study.scale.step / 4
    size, clarity = contrasts(plain[:, 0], plain[:, 1:], least_sd)
    strength = abs(clarity)
    for by_depth in np.split(centred(bands.astype(float), own.sitting), 2, axis=1):
        adjusted = plain - by_depth @ np.linalg.lstsq(by_depth, plain)[0]
        like_for_like = contrasts(adjusted[:, 0], adjusted[:, 1:], least_sd)[1] * np.sign(clarity)
        usable &= like_for_like > CLEAR_AT_LIKE_DEPTH
    strength = np.where(usable, strength.round(6), 0.0)
    best = int(strength.argmax())
    clearest = float(strength[best])
    # A kind and its opposite stand out equally. The fault is on the side that is further from the others.
    opposites = np.flatnonzero((members != members[best]).all(axis=1))
    if (
        clearest
        and len(opposites)
        and abs(own.gap[~inside[:, best]].mean()) > abs(own.gap[inside[:, best]].mean())
    ):
        best = int(opposites[0])
    return clearest, best, float(size[best])


def weak_kinds(study: Study) -> tuple[WeakKind, ...]:
    """The clearest kind of all is taken out of the readings before the next is sought, so that one
    trainee's fault is not laid on their partners."""
    kinds, members = candidate_kinds(study)
    means = mean_readings(study)
    site, reader = study.slots
    found: list[WeakKind] = []
    open_to = [name for name in study.examiners_by_readings if name != study.standard]
    while open_to:
        scans = {name: _clearest(study, means, name, members) for name in open_to}
        open_to = [name for name in open_to if scans[name][0] >= CLEAR]
        if not open_to:
            break
        name = max(open_to, key=lambda name: scans[name][0])
        _, k, size = scans[name]
        weak = WeakKind(name, kinds[k])
        if weak in found or sum(each.examiner == name for each in found) == MOST_KINDS - 1:
            open_to.remove(name)
        if weak not in found:
            found.append(weak)
        means = means - size * (members[k, site] & (reader == study.examiners.index(name)))
    return tuple(found)
