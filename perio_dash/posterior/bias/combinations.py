"""The combination of traits that the sites of a bias class share, such as distolingual sites of lower molars.

Every combination of site, jaw, type of tooth, side and depth is tried, and one of thousands will always look
good. So the best must beat the best that the same search finds when the traits are shuffled: a scan
statistic with a permutation test.
"""

from functools import reduce
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.special import xlogy

from perio_dash.arrays import Bools, Floats, Ints
from perio_dash.errors import require
from perio_dash.models.posterior import Posterior
from perio_dash.posterior.bias.classes import ExaminerClasses
from perio_dash.study.study import Study
from perio_dash.study.teeth import ARCHES, SITE_GROUPS, SITES, TOOTH_GROUPS, SiteKind
from perio_dash.words import listed

SHUFFLES, BATCH = 600, 10
FALSE_ALARMS = 0.02  # the chance of any finding for an examiner whose classes share nothing
COST_OF_A_TRAIT = 2.0  # in log-likelihood, so that a longer name must fit clearly better
MOST_FINDINGS = 2  # for one class
LEAST_SITES_A_MOUTH = 4
DEPTH_CUTS = (2, 3, 4, 5, 6)  # in the study's units, which for pockets are millimetres
SIDES = {"right": (1, 4), "left": (2, 3)}  # quadrants
HOW_SEARCHED = (
    "Every combination of site, jaw, type of tooth, side and depth was tried. One is named only when it "
    "stands out more than chance would allow after so many tries. Depth is the model's estimate, from the "
    "same readings as the classes. Errors show best in deep sites, so even an unbiased examiner can have a "
    "small class of them: look at bias by depth before calling that a habit."
)


class Shared(NamedTuple):
    """Sites, in words; how many of the class's sites and of the main class's are such; and the adjusted p."""

    words: str
    in_class: int
    class_sites: int
    in_main: int
    main_sites: int
    p: float


class Trait(NamedTuple):
    """Each site's `value`, numbered from 0; the `choices`, of which the first is None for any; and
    choices × values: whether the choice `takes` that value."""

    value: Ints
    choices: list[str | None]
    takes: Bools


def _trait(values: Any, groups: dict[str, Any]) -> Trait:
    """A choice that takes no site, or the same sites as an earlier one, is left out."""
    table = pd.DataFrame({name: np.isin(values, group) for name, group in groups.items()})
    kinds, value = np.unique(table.to_numpy(), axis=0, return_inverse=True)
    takes = np.vstack([np.ones(len(kinds), dtype=bool), kinds.T])
    kept = [k for k in np.sort(np.unique(takes, axis=0, return_index=True)[1]) if takes[k].any()]
    return Trait(value.ravel(), [[None, *groups][k] for k in kept], takes[kept])


def _traits(sites: pd.DataFrame, unit: float) -> list[Trait]:
    """Site, jaw, type of tooth, side and depth."""
    cuts, bands = np.array(DEPTH_CUTS) * unit, np.arange(len(DEPTH_CUTS) + 1)
    depths = {f"{cut:g} mm or deeper": bands[k:] for k, cut in enumerate(cuts, 1)}
    depths |= {f"shallower than {cut:g} mm": bands[:k] for k, cut in enumerate(cuts, 1)}
    return [
        _trait(sites["site"].where(sites["site"].isin(SITES), ""), SITE_GROUPS),
        _trait(sites["arch"], {arch: [arch] for arch in ARCHES}),
        _trait(sites["fdi"] % 10, TOOTH_GROUPS),
        _trait(sites["fdi"] // 10, SIDES),
        _trait(np.digitize(sites["depth"], cuts), depths),
    ]


def _words(site: str | None, arch: str | None, teeth: str | None, side: str | None, depth: str | None) -> str:
    kind = str(SiteKind(site, arch, teeth)).removeprefix("all ")
    return " ".join(filter(None, [kind, side and f"on the patient's {side}", depth and f"that are {depth}"]))


def _stand_ins(unit: Ints, within: Ints, rng: np.random.Generator) -> Ints:
    """Shuffles × sites: a site of the unit with which each site's own has changed places."""
    first = np.unique(unit, return_index=True)[1]
    group = within[first]
    shuffled = np.argsort(group + rng.random((BATCH, len(first))), axis=1)
    return np.asarray(first[shuffled[:, np.argsort(np.argsort(group, kind="stable"))]][:, unit])


class Search:
    """Among some sites, for the combination that best parts those `in_class` from the rest."""

    def __init__(self, sites: pd.DataFrame, unit: float) -> None:
        self.traits = _traits(sites, unit)
        self.in_class = sites["in_class"].to_numpy()
        self.quadrant, self.tooth = (
            sites.groupby(columns, sort=False).ngroup().to_numpy()
            for columns in (["mouth", "quadrant"], ["mouth", "quadrant", "subject", "tooth"])
        )
        self.named = reduce(np.add.outer, [np.sign(np.arange(len(t.choices))) for t in self.traits]).ravel()

    def _counts(self, values: list[Ints]) -> Ints:
        """Sets × combinations: how many sites each takes. `values` has sets × sites for each trait."""
        sets, shape = len(values[0]), [trait.takes.shape[1] for trait in self.traits]
        cells = np.ravel_multi_index((*values, np.arange(sets)[:, None]), (*shape, sets))
        counts = np.bincount(cells.ravel(), minlength=sets * np.prod(shape)).astype(np.float32)
        for trait in self.traits:
            counts = counts.reshape(trait.takes.shape[1], -1).T @ trait.takes.T
        return counts.reshape(sets, -1).astype(np.int32)

    def _ratio(self, hits: Ints, taken: Ints) -> Floats:
        """The log-likelihood ratio for a higher share of the class among the sites taken than elsewhere."""
        sites, members = len(self.in_class), int(self.in_class.sum())

        def fit(part: Any, whole: Any) -> Any:
            return xlogy(part, part) + xlogy(whole - part, whole - part) - xlogy(whole, whole)

        ratio = fit(hits, taken) + fit(members - hits, sites - taken) - fit(members, sites)
        return np.asarray(ratio * (hits / members > taken / sites)).round(6)

    def _tallies(self, values: list[Ints]) -> tuple[Ints, Ints]:
        return self._counts([own[:, self.in_class] for own in values]), self._counts(values)

    def _most_taken(self, score: float) -> Ints:
        """Traits named × hits: the most sites that a combination can take and still reach the score."""
        hits = np.arange(self.in_class.sum() + 1)
        needed = score + COST_OF_A_TRAIT * np.arange(len(self.traits) + 1)[:, None] - 1e-5
        low = np.tile(hits - 1, (len(needed), 1))
        high = low + (~self.in_class).sum() + 2
        while (high - low > 1).any():  # the ratio falls as more sites are taken
            middle = (low + high + 1) // 2
            reaches = (middle < high) & (self._ratio(hits, np.minimum(middle, high - 1).clip(hits)) >= needed)
            low, high = np.where(reaches, middle, low), np.where(reaches, high, middle)
        return low

    def shuffled(self, rng: np.random.Generator) -> list[Ints]:
        """The traits' values by chance. A class may bunch in a mouth, a quadrant or a tooth for no reason
        that carries to other patients, so those stay whole: quadrants change places, then the teeth within a
        quadrant, and the sites within a tooth. Depths change places within a quadrant."""
        site = np.arange(len(self.in_class))
        quadrants = _stand_ins(self.quadrant, 0 * site, rng)
        stand_ins = [
            _stand_ins(site, self.tooth, rng),
            quadrants,
            _stand_ins(self.tooth, self.quadrant, rng),
            quadrants,
            _stand_ins(site, self.quadrant, rng),
        ]
        return [trait.value[own] for trait, own in zip(self.traits, stand_ins, strict=True)]

    def best(self, most_p: float) -> tuple[str, Bools, float] | None:
        """The best combination in words, its sites and its p; or None when p is over `most_p`."""
        tallies = self._tallies([trait.value[None] for trait in self.traits])
        scores = self._ratio(*tallies)[0] - COST_OF_A_TRAIT * self.named
        most_taken = self._most_taken(scores.max())
        rng, as_good = np.random.default_rng(1), 1
        for _ in range(SHUFFLES // BATCH):
            hits, sizes = self._tallies(self.shuffled(rng))
            as_good += int((sizes <= most_taken[self.named, hits]).any(axis=1).sum())
            if as_good > most_p * (SHUFFLES + 1):
                return None
        best = np.unravel_index(scores.argmax(), [len(trait.choices) for trait in self.traits])
        chosen = list(zip(self.traits, map(int, best), strict=True))
        taken = np.all([trait.takes[k, trait.value] for trait, k in chosen], axis=0)
        return _words(*(trait.choices[k] for trait, k in chosen)), taken, as_good / (SHUFFLES + 1)


def shared_traits(study: Study, depths: Floats, own: ExaminerClasses, number: int) -> list[Shared]:
    """What sets a class apart from the main one, given the depth of each of the study's sites.

    A second finding is among the sites that the first left.
    """
    tests = len(own.proper) - 1
    sites = study.sites.iloc[own.sites]
    sites = sites.assign(
        mouth=sites["subject"] if len(study.sites) >= LEAST_SITES_A_MOUTH * len(study.subjects) else "",
        # Where the teeth are unknown, the sites that one set of examiners read stand for a quadrant.
        quadrant=np.where(sites["fdi"] > 0, sites["fdi"] // 10, -1 - study.team_of_site[own.sites]),
        depth=depths[own.sites],
        in_class=own.classes == number,
    )[np.isin(own.classes, [number, own.main])]
    found: list[Shared] = []
    while len(found) < MOST_FINDINGS and 1 < sites["in_class"].sum() < len(sites):
        if (best := Search(sites, study.unit).best(max(FALSE_ALARMS / tests, 1 / SHUFFLES))) is None:
            break
        words, taken, p = best
        members, others = taken[sites["in_class"]], taken[~sites["in_class"]]
        found.append(
            Shared(words, int(members.sum()), len(members), int(others.sum()), len(others), p * tests)
        )
        sites = sites[~taken]
    return found


def what_a_class_shares(posterior: Posterior, own: ExaminerClasses, number: int) -> str:
    """In plain words, with the counts. `own.proper[1:]` are the classes that can share something."""
    require(number in own.sizes, f"{own.examiner} has no class {number}. Choose {listed(own.sizes, 'or')}.")
    name = f"{own.examiner}'s class {number}"
    if number == own.main:
        return f"{name} is the main one, with {own.sizes[number]:,} of their {len(own.sites):,} sites."
    if number not in own.proper:
        return f"{name} is a single site, which shows no habit."
    if not (found := shared_traits(posterior.study, posterior.site_depths, own, number)):
        return f"No place in the mouth or depth stands out among the {own.sizes[number]:,} sites of {name}."
    first, *more = (each._replace(words=each.words.removeprefix("sites that are ")) for each in found)
    return " ".join(
        [
            f"Of the {first.class_sites:,} sites in {name}, {first.in_class:,} are {first.words}, against "
            f"{first.in_main:,} of the {first.main_sites:,} in the main class.",
            *(
                f"Of the other {each.class_sites:,}, {each.in_class:,} are {each.words}, against "
                f"{each.in_main:,} of {each.main_sites:,}."
                for each in more
            ),
        ]
    )
