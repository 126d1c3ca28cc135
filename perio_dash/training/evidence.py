"""What an examiner's verdict rests on, counted in sites, and how many more an open one would take."""

import math
from statistics import NormalDist
from typing import Any, NamedTuple

import numpy as np

from perio_dash.arrays import Floats
from perio_dash.posterior.diagnostics.cautions import FEW_SITES
from perio_dash.study.study import Study
from perio_dash.training.marks import DEEP
from perio_dash.words import count

FEW_POCKETS = 15
ENOUGH = 30  # of either, for an examiner who is well clear of the mark
MOST_TIMES = 10
LEAST_TIMES = 1.5


class Evidence(NamedTuple):
    """An examiner's sites that the standard read too; those of them that the standard found deep; their
    sites that were read twice by anyone; and those that they read twice themselves, which may differ."""

    shared: int
    deep: int
    read_twice: int
    repeated: int
    repeats_differ: bool


def evidence_of(study: Study, name: str) -> Evidence:
    """Count them."""
    site, examiner, level, _ = study.codes

    def readings_by(who: str, weights: Any = 1.0) -> Any:
        return np.bincount(site, (examiner == study.examiners.index(who)) * weights)

    own, standards = readings_by(name), readings_by(str(study.standard))
    shared = (own > 0) & (standards > 0)
    deep = readings_by(str(study.standard), study.readings["depth"].to_numpy()) >= DEEP * standards - 1e-9
    read_twice = (own > 0) & (np.bincount(site) > 1)
    rows = examiner == study.examiners.index(name)
    differ = bool(np.diff(level[rows])[np.diff(site[rows]) == 0].any())
    return Evidence(
        int(shared.sum()), int((shared & deep).sum()), int(read_twice.sum()), int((own > 1).sum()), differ
    )


def shared_depths(study: Study, name: str) -> Floats:
    """The depth that others saw, on average, at each site that they shared with this examiner."""
    site, examiner, level, _ = study.codes
    others = examiner != study.examiners.index(name)
    readings = np.bincount(site, others)
    shared = (readings > 0) & (readings < np.bincount(site))
    return np.asarray(np.bincount(site, others * study.scale.middle(level))[shared] / readings[shared])


def _stock(seen: Evidence, against: str, index: str) -> tuple[int, str]:
    """How many sites bear on a mark, and that in words."""
    if against == "own":
        sites, noun, what = seen.read_twice, "site", "of theirs {} read twice"
        if sites >= FEW_SITES:
            sites, what = seen.repeated, "{} repeated"
    elif index == "deep":
        sites, noun, what = seen.deep, "pocket", f"of {DEEP:g} mm or more {{}} shared with the standard"
    else:
        sites, noun, what = seen.shared, "site", "{} shared with the standard"
    amount = f"Only {count(sites, noun)}" if sites else f"No {noun}s"
    return sites, f"{amount} {what.format('was' if sites == 1 else 'were')}"


def is_lacking(seen: Evidence, against: str, index: str) -> bool:
    """Whether too few sites bear on a mark for anything but the prior to speak."""
    if against == "own":
        return seen.read_twice < FEW_SITES
    return seen.deep < FEW_POCKETS if index == "deep" else seen.shared < FEW_SITES


def lack_sentence(seen: Evidence, against: str, index: str) -> str:
    """For a mark that `is_lacking`."""
    return f"{_stock(seen, against, index)[1]}; about {ENOUGH} would settle it."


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
        return f"{stock}; about {4 * ENOUGH} would show where they stand."
    stock = stock.removeprefix("Only ")
    if times > MOST_TIMES:
        return (
            f"{stock}, and they are so near the mark that even {_roughly(MOST_TIMES * sites):,} might not "
            "settle it. Practise, then test again."
        )
    return f"{stock}; about {max(_roughly(times * sites), ENOUGH):,}, over several patients, would settle it."
