"""One pair's readings up close: the joint table, and agreement within groups of sites."""

import numpy as np
import pandas as pd

from perio_dash.agreement.chosen import is_with_standard, oriented
from perio_dash.agreement.pairs import Pairing
from perio_dash.arrays import Ints
from perio_dash.study.study import Study
from perio_dash.study.teeth import SITES, TOOTH_GROUPS

MOST_BINS = 24


def groupings(study: Study) -> dict[str, str]:
    """The ways to divide a pair's sites, and what to call each. "depth" is the measure's own value."""
    by_site = {} if study.measure.by_tooth else {"site": "Site"}
    return {"depth": study.measure.label, "tooth_type": "Tooth type", **by_site}


def value_words(study: Study, value: float) -> str:
    """One reading."""
    if study.measure.in_mm:
        return f"{value:g} mm".replace("-", "−")
    return ("No", "Yes")[int(value)] if study.scale.levels == 2 else f"Grade {value:g}"


def _binned(study: Study, level: Ints) -> Ints:
    """Each level's bin, by its lower end. One bin starts at a reading of 0, so that none mixes signs."""
    width = 1 + int(np.ptp(study.codes.level)) // MOST_BINS
    zero = round(-study.scale.minimum / study.scale.step)
    return np.asarray((level - zero) // width * width + zero)


def joint_table(study: Study, pair: Pairing) -> pd.DataFrame:
    """How often each two readings came together. A fine scale is binned, by lower ends."""
    one, other = (
        study.scale.depth(_binned(study, study.codes.level[rows])) for rows in (pair.one, pair.other)
    )
    return pd.DataFrame({"one": one, "other": other}).value_counts(sort=False).reset_index()


def has_difference(study: Study, pair: Pairing, grouping: str) -> bool:
    """Whether these groups of sites are chosen regardless of the errors in their readings."""
    return grouping != "depth" or (study.has_key and is_with_standard(study, pair.first, pair.second))


def agreement_by(study: Study, pair: Pairing, grouping: str) -> pd.DataFrame:
    """Percent agreement and mean difference in each group; empty when the file has no such groups.

    A site's value is the standard's reading. Without one it is the mean of two lengths, or the first of two
    scores. Differences in yes or no are in percentage points.

    By value there is no mean difference, unless beside a key. Sites chosen for a high reading are also those
    where it erred high, so the other examiner would look too low there, however unbiased. Choosing them by
    the mean of the two only moves that regression to the mean onto whoever is noisier.
    """
    pair, level = oriented(study, pair), study.codes.level
    one, other = level[pair.one], level[pair.other]
    if grouping == "depth":
        by_first = is_with_standard(study, pair.first, pair.second) or not study.measure.in_mm
        guide = one if by_first else (one + other) // 2
        depth = study.scale.depth(_binned(study, guide))
        group = [value_words(study, value) for value in depth]
        order = [value_words(study, value) for value in np.unique(depth)]
    else:
        group = study.sites[grouping].iloc[study.codes.site[pair.one]].tolist()
        order = [name for name in (*SITES, *TOOTH_GROUPS) if name in set(group)]
    gap = other - one
    unit = study.scale.step if study.measure.in_mm or study.scale.levels > 2 else 100.0
    frame = pd.DataFrame(
        {
            "exact": 100.0 * (gap == 0),
            "within_1": 100.0 * (abs(gap) <= study.scale.reach),
            "mean_difference": gap * unit,
        }
    ).groupby(np.array(group))
    table = frame.mean().assign(pairs=frame.size()).loc[order].rename_axis("group").reset_index()
    return table if has_difference(study, pair, grouping) else table.drop(columns="mean_difference")
