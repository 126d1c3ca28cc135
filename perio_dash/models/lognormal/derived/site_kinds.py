"""Each examiner's bias by kind of site, with shrinkage.

A *zone* is one of the 36 combinations of arch, tooth type and site; a *kind* is a set of zones
with a name. The examiner has either one bias everywhere, or one at some kind and another at the
rest. Averaging over these hypotheses by their posterior probabilities is the shrinkage: a zone
parts from the others only as far as the evidence carries it. Once a kind stands out, the search is
repeated on the remaining zones.
"""

from dataclasses import asdict, dataclass
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from scipy.interpolate import CubicSpline
from scipy.signal import fftconvolve
from scipy.special import logsumexp

from perio_dash.arrays import Bools, Floats, Ints, evenly, safe_log
from perio_dash.models.lognormal.derived.profile import bias_profiles
from perio_dash.models.lognormal.likelihood.cells import Terms
from perio_dash.models.lognormal.likelihood.tables import Grid
from perio_dash.models.lognormal.structure import Parameters, Structure
from perio_dash.models.lognormal.summaries import mean_bias
from perio_dash.models.posterior import SITE_FAULT_COLUMNS, ZONE, ZONE_COLUMNS
from perio_dash.study.study import Study
from perio_dash.study.teeth import ARCHES, SITE_GROUPS, SITES, TOOTH_GROUPS, SiteKind

QUANTILES = (0.5, 0.025, 0.975)
SHIFTS = np.linspace(-2.0, 2.0, 101)  # from the examiner's mean bias
FINE = np.linspace(-2.0, 2.0, 801)
DRAWS = 10
PRIOR_OF_A_FAULT = 0.1
SHIFT_SD = 0.5
STRAY_SHARE, STRAY_SD = 0.03, 0.7  # sites that follow no rule
CERTAIN = 0.95
MOST_FAULTS = 3
KINDS = sorted(
    (SiteKind(*parts) for parts in product([None, *SITE_GROUPS], [None, *ARCHES], [None, *TOOTH_GROUPS])),
    key=lambda kind: sum(part is not None for part in asdict(kind).values()),
)
PRIOR = np.exp(-0.5 * (FINE / SHIFT_SD) ** 2) / np.exp(-0.5 * (FINE / SHIFT_SD) ** 2).sum()


@dataclass(frozen=True, eq=False)
class Search:
    """The likeliest kind, the chance that some kind stands out, and posteriors of the shift."""

    kind: SiteKind
    members: Bools
    probability: float
    inside: Floats
    outside: Floats
    by_zone: Floats


def _entry_curves(structure: Structure, terms: Terms, grid: Grid, draws: Floats, centres: Floats) -> Floats:
    """Two readings of "the bias is shifted by δ", as log-likelihoods: 2 × entries × shifts.

    In the first, all but a few stray sites have that one bias. In the second, the fitted classes
    move together, which keeps an examiner who is erratic everywhere from seeming to have a pattern.
    """
    start = terms.cells.entry_start
    total = np.zeros((2, len(terms.cells.entry_cell), len(SHIFTS)))
    gap, spacing = SHIFTS[:, None] - SHIFTS, SHIFTS[1] - SHIFTS[0]
    stray = STRAY_SHARE * spacing * np.exp(-0.5 * (gap / STRAY_SD) ** 2) / (STRAY_SD * np.sqrt(2 * np.pi))
    for draw in draws[evenly(len(draws), DRAWS)]:
        parameters = structure.view(draw)
        profile = bias_profiles(terms, grid, parameters, centres[:, None] + SHIFTS)
        total[0] += profile @ (stray + (1 - STRAY_SHARE) * np.eye(len(SHIFTS)))
        for e in np.flatnonzero(structure.biased):
            offsets = np.clip(parameters.atoms[e] - centres[e], SHIFTS[0], SHIFTS[-1])
            spread = np.maximum(1 - abs(gap[..., None] - offsets) / spacing, 0) @ parameters.weights[e]
            total[1, start[e] : start[e + 1]] += profile[start[e] : start[e + 1]] @ (spread + 0.1 * stray)
    return safe_log(total)


def _evidence(curves: Floats, members: Bools) -> tuple[Floats, Floats]:
    """For each row's set of zones: the log marginal likelihood, and the posterior of its shift."""
    fine = CubicSpline(SHIFTS, np.einsum("kz,fzs->fks", members, curves), axis=-1)(FINE)
    top = fine.max(axis=(0, 2))
    joint = np.exp(fine - top[:, None]).mean(axis=0) * PRIOR
    return top + np.log(joint.sum(axis=1)), joint / joint.sum(axis=1, keepdims=True)


def _search(curves: Floats, membership: Bools, open_zones: Bools, mean: float) -> Search | None:
    members, first = np.unique(membership & open_zones, axis=0, return_index=True)
    proper = members.any(axis=1) & (members != open_zones).any(axis=1)
    members, first = members[proper], first[proper]
    if not len(members):
        return None
    (one, inside), (other, outside) = _evidence(curves, members), _evidence(curves, open_zones & ~members)
    whole, everywhere = _evidence(curves, open_zones[None])
    odds = np.r_[one + other + np.log(PRIOR_OF_A_FAULT / len(members)), whole + np.log(1 - PRIOR_OF_A_FAULT)]
    chance = np.exp(odds - logsumexp(odds))
    by_zone = (
        (members.T * chance[:-1]) @ inside + (~members.T * chance[:-1]) @ outside + chance[-1] * everywhere
    )
    # A kind and its complement tie; name the one further from the truth.
    best = int(np.argmax(odds[:-1] + 1e-6 * abs(mean + inside @ FINE)))
    return Search(KINDS[first[best]], members[best], 1 - chance[-1], inside[best], outside[best], by_zone)


def _limits(masses: Floats, shifts: Floats) -> list[float]:
    return [float(x) for x in np.interp(QUANTILES, np.cumsum(masses) - masses / 2, shifts)]


def _fault(found: Search, centre: float, sizes: Ints) -> tuple[Any, ...]:
    contrast = np.maximum(fftconvolve(found.inside, found.outside[::-1]), 0)
    levels = [centre + _limits(side, FINE)[0] for side in (found.inside, found.outside)]
    kind = [part or "" for part in asdict(found.kind).values()]
    limits = _limits(contrast, np.linspace(2 * FINE[0], 2 * FINE[-1], len(contrast)))
    return (*kind, int(sizes[found.members].sum()), found.probability, *levels, *limits)


def _entry_of_slot(terms: Terms) -> Ints:
    slots, cells = terms.slots, terms.cells
    keys = cells.entry_factor * len(cells.sites) + cells.entry_cell
    order = np.argsort(keys)
    wanted = slots.factor * len(cells.sites) + slots.cell_of_site[slots.site]
    return order[np.searchsorted(keys[order], wanted)]


def _search_repeatedly(
    curves: Floats, membership: Bools, sizes: Ints, centre: float, depth_term: float
) -> tuple[Floats, list[tuple[Any, ...]]]:
    """One examiner's posterior of the shift in each zone, and the kinds that stand out."""
    open_zones = sizes > 0
    by_zone = np.repeat(_evidence(curves, open_zones[None])[1], len(sizes), axis=0)
    faults = []
    for _ in range(MOST_FAULTS):
        found = _search(curves, membership, open_zones, centre + depth_term)
        if found is None:
            break
        by_zone[open_zones] = found.by_zone[open_zones]
        if found.probability < CERTAIN:
            break
        faults.append(_fault(found, centre, sizes))
        open_zones = open_zones & ~found.members
    return by_zone, faults


def site_kind_bias(
    study: Study,
    structure: Structure,
    terms: Terms,
    grid: Grid,
    parameters: Parameters,
    depth_terms: dict[str, float],
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The bias in each zone, and the kinds that stand out with their contrast to other sites.

    Biases leave out the depth term, and so hold in the reference band of depth. Each trainee's mean
    `depth_terms` only settle which of a kind and its complement is further from the truth.
    """
    located = study.sites.assign(site=study.sites["site"].where(study.sites["site"].isin(SITES), ""))
    zones = located.drop_duplicates(ZONE)
    if len(zones) == 1 or not structure.biased.any():
        return pd.DataFrame(columns=ZONE_COLUMNS), pd.DataFrame(columns=SITE_FAULT_COLUMNS)
    zone_of_slot = located.groupby(ZONE, sort=False).ngroup().to_numpy()[terms.slots.site]
    entry_of_slot = _entry_of_slot(terms)
    centres = np.median(mean_bias(parameters.atoms, parameters.weights), axis=0)
    curves = _entry_curves(structure, terms, grid, parameters.flat, centres)
    membership = np.array([kind.matches(zones) for kind in KINDS])
    zone_rows, fault_rows = [], []
    for name in study.trainees:
        e = structure.examiners.index(name)
        own = terms.slots.examiner == e
        sizes = np.bincount(zone_of_slot[own], minlength=len(zones))
        summed = [curves[:, entry_of_slot[own & (zone_of_slot == z)]].sum(axis=1) for z in range(len(zones))]
        by_zone, faults = _search_repeatedly(
            np.stack(summed, axis=1), membership, sizes, centres[e], depth_terms[name]
        )
        fault_rows += [(name, *fault) for fault in faults]
        for z in np.flatnonzero(sizes).tolist():
            zone_rows.append(
                (name, *zones[ZONE].iloc[z], int(sizes[z]), *_limits(by_zone[z], centres[e] + FINE))
            )
    return pd.DataFrame(zone_rows, columns=ZONE_COLUMNS), pd.DataFrame(fault_rows, columns=SITE_FAULT_COLUMNS)
