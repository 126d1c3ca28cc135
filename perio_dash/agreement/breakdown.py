"""One pair's readings up close: the joint table, and agreement within groups of sites."""

import numpy as np
import pandas as pd

from perio_dash.agreement.further import oriented
from perio_dash.agreement.pairs import Pairing
from perio_dash.arrays import Ints
from perio_dash.study.study import Study
from perio_dash.study.teeth import SITES, TOOTH_GROUPS

MOST_BINS = 24
GROUPINGS = {"depth": "Depth", "tooth_type": "Tooth type", "site": "Site"}


def _binned(study: Study, level: Ints) -> Ints:
    width = 1 + int(np.ptp(study.codes.level)) // MOST_BINS
    return np.asarray(level // width * width)


def joint_table(study: Study, pair: Pairing) -> pd.DataFrame:
    """How often each two readings came together. A fine scale is binned, by lower ends."""
    one, other = (
        study.scale.depth(_binned(study, study.codes.level[rows])) for rows in (pair.one, pair.other)
    )
    return pd.DataFrame({"one": one, "other": other}).value_counts(sort=False).reset_index()


def agreement_by(study: Study, pair: Pairing, grouping: str) -> pd.DataFrame:
    """Percent agreement and mean difference in each group; empty when the file has no such groups.

    Depth is the standard's reading, or the mean of the two when neither is the standard.
    """
    pair, level = oriented(study, pair), study.codes.level
    one, other = level[pair.one], level[pair.other]
    if grouping == "depth":
        guide = one if pair.first == study.standard != pair.second else (one + other) // 2
        depth = study.scale.depth(_binned(study, guide))
        group, order = [f"{d:g} mm" for d in depth], [f"{d:g} mm" for d in np.unique(depth)]
    else:
        group = study.sites[grouping].iloc[study.codes.site[pair.one]].tolist()
        order = [name for name in (*SITES, *TOOTH_GROUPS) if name in set(group)]
    gap = other - one
    frame = pd.DataFrame(
        {
            "exact": 100.0 * (gap == 0),
            "within_1": 100.0 * (abs(gap) <= study.scale.reach),
            "mean_difference": gap * study.scale.step,
        }
    ).groupby(np.array(group))
    return frame.mean().assign(pairs=frame.size()).loc[order].rename_axis("group").reset_index()
