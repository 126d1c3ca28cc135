"""What an examiner's verdict rests on, counted in sites, and how many more an open one would take."""

import math
from statistics import NormalDist
from typing import Any, NamedTuple

import numpy as np

from perio_dash.arrays import Floats
from perio_dash.posterior.diagnostics.cautions import FEW_SITES
from perio_dash.study.measures import DEPTH, Measure
from perio_dash.study.study import Study
from perio_dash.training.marks import DEEP
from perio_dash.words import count

FEW_POCKETS, FEW_PATIENTS = 15, 2
ENOUGH_POCKETS, ENOUGH_SITES = 30, 150  # for an examiner who is well clear of the marks
MOST_TIMES = 10
LEAST_TIMES = 1.5
OFTEN = 15


class Evidence(NamedTuple):
    """What is known of one examiner.

    Attributes
    ----------
    shared, deep, patients
        Their sites that the standard read too; those that the standard found deep; and the subjects.
    read_twice, repeated
        Their sites that were read twice by anyone, and by themselves.
    avoided
        The readings that they never made, though others often did at the same sites.
    """

    shared: int
    deep: int
    patients: int
    read_twice: int
    repeated: int
    repeats_differ: bool
    avoided: list[float]
    measure: Measure = DEPTH
    has_key: bool = False

    @property
    def too_few_patients(self) -> bool:
        """A lean with one patient is not a bias; but one typodont is the whole test."""
        return self.patients < FEW_PATIENTS and not self.has_key

    @property
    def partner(self) -> str:
        """Whom they are held against."""
        return "the key" if self.has_key else "the standard"


def evidence_of(study: Study, name: str) -> Evidence:
    """Count them."""
    site, examiner, level, subject = study.codes
    theirs, standards = (examiner == study.examiners.index(who) for who in (name, str(study.standard)))
    own, by_standard = np.bincount(site, theirs), np.bincount(site, standards)
    shared = (own > 0) & (by_standard > 0)
    deep = np.bincount(site, standards * study.scale.middle(level)) >= DEEP * by_standard - 1e-9
    by_others = (standards if study.has_key else ~theirs) & (own[site] > 0)
    readers = max(by_others.sum() / np.count_nonzero(own), 1)  # many make any reading common
    often = np.flatnonzero(np.bincount(level[by_others]) >= OFTEN * readers)
    return Evidence(
        shared=int(shared.sum()),
        deep=int((shared & deep).sum()),
        patients=len(np.unique(subject[shared])),
        read_twice=int(((own > 0) & (np.bincount(site) > 1)).sum()),
        repeated=int((own > 1).sum()),
        repeats_differ=bool(np.diff(level[theirs])[np.diff(site[theirs]) == 0].any()),
        avoided=study.scale.depth(np.setdiff1d(often, level[theirs])).tolist(),
        measure=study.measure,
        has_key=study.has_key,
    )


def shared_depths(study: Study, name: str) -> Floats:
    """What others saw on average, or the key has, at each site that they shared with this examiner."""
    site, examiner, level, _ = study.codes
    theirs = examiner == study.examiners.index(name)
    others = examiner == study.examiners.index(str(study.standard)) if study.has_key else ~theirs
    readings = np.bincount(site, others)
    shared = (readings > 0) & (np.bincount(site, theirs) > 0)
    return np.asarray(np.bincount(site, others * study.scale.middle(level))[shared] / readings[shared])


def _stock(seen: Evidence, against: str, index: str) -> tuple[int, str]:
    """How many sites bear on a mark, and that in words."""
    if against == "own":
        sites, noun, what = seen.read_twice, "site", "of theirs {} read twice"
        if sites >= FEW_SITES:
            sites, what = seen.repeated, "{} repeated"
    elif index == "deep":
        noun, _, kind = seen.measure.sites.partition(" ")
        sites, noun = seen.deep, noun.removesuffix("s")
        what = f"{kind} of {DEEP:g} mm or more {{}} shared with {seen.partner}".lstrip()
    else:
        sites, noun, what = seen.shared, "site", f"{{}} shared with {seen.partner}"
    amount = f"Only {count(sites, noun)}" if sites else f"No {noun}s"
    return sites, f"{amount} {what.format('was' if sites == 1 else 'were')}"


def is_lacking(seen: Evidence, against: str, index: str) -> bool:
    """Whether too little bears on a mark for anything but the prior to speak."""
    if against == "own":
        return seen.read_twice < FEW_SITES
    too_few_sites = seen.deep < FEW_POCKETS if index == "deep" else seen.shared < FEW_SITES
    return too_few_sites or seen.too_few_patients


def lack_sentence(seen: Evidence, lacking: list[tuple[str, str]]) -> str:
    """All that these marks lack, each of which `is_lacking`."""
    with_standard = [mark for mark in lacking if mark[0] != "own"]
    if not with_standard:
        return f"{_stock(seen, *lacking[0])[1]}; about {ENOUGH_SITES} would settle it."
    few_pockets = ("bias", "deep") in lacking and seen.deep < FEW_POCKETS
    if seen.shared >= FEW_SITES and not seen.too_few_patients:
        return f"{_stock(seen, 'bias', 'deep')[1]}; about {ENOUGH_POCKETS} would settle it."
    pockets = (
        f", with {ENOUGH_POCKETS} {seen.measure.sites} of {DEEP:g} mm or more among them,"
        if few_pockets
        else ""
    )
    stock = _stock(seen, "standard", "")[1]
    if seen.shared >= FEW_SITES:
        stock = "Only one patient was shared with the standard, and a lean with one patient is not a bias"
    patients = "" if seen.has_key else " in four or more patients"
    return f"{stock}; about {ENOUGH_SITES} sites{patients}{pockets} would settle it."


def _roughly(number: float) -> int:
    """Rounded up to two figures, or to fives."""
    step = max(5, 10 ** (len(str(int(number))) - 2))
    return int(step * math.ceil(number / step))


def open_sentence(seen: Evidence, mark: dict[Any, Any], certainty: float) -> str:
    """How many sites would settle a mark if its estimate stayed put, since errors shrink with their root."""
    normal = NormalDist()
    clear_by = abs(normal.inv_cdf(min(max(mark["probability"], 0.001), 0.999)))
    times = max((normal.inv_cdf(certainty) / max(clear_by, 1e-6)) ** 2, LEAST_TIMES)
    sites, stock = _stock(seen, mark["against"], mark["index"])
    if not sites:
        return f"{stock}; about {ENOUGH_SITES} would show where they stand."
    stock = stock.removeprefix("Only ")
    more, several = ("", "") if seen.has_key else (", over more patients,", ", over several patients,")
    if times > MOST_TIMES:
        return (
            f"{stock}, and the estimate lies near the mark. About {_roughly(4 * sites):,}{more} would halve "
            "the interval, but may not settle it."
        )
    wanted = max(_roughly(times * sites), ENOUGH_POCKETS)
    return f"{stock}; about {wanted:,}{several} would settle it."
