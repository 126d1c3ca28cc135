"""Readings that are probably slips of the pen, to check against the paper sheets."""

import numpy as np
import pandas as pd

from perio_dash.models.posterior import Posterior
from perio_dash.study.study import PLACE

SOMEONE_SLIPPED = 0.75  # the chance of a slip at a site, from which its readings are looked at
MAY_BE_THEIRS = 0.3
COLUMNS = ["examiner", *PLACE, "reading", "others", "probability"]


def likely_slips(posterior: Posterior) -> pd.DataFrame:
    """In the order of the sheets. `others` has the site's other readings, and not whose they are.

    When two readings clash and either may be the slip, both are listed.
    """
    study, chances = posterior.study, posterior.slips()
    site, depth = study.codes.site, study.readings["depth"].to_numpy()
    at_a_slip = (np.bincount(site, chances) >= SOMEONE_SLIPPED) & (np.bincount(site) > 1)
    rows = np.flatnonzero(at_a_slip[site] & (chances >= MAY_BE_THEIRS))
    others = [
        ", ".join(
            f"{value:g}" for value in sorted(depth[np.setdiff1d(np.flatnonzero(site == site[row]), row)])
        )
        for row in rows
    ]
    table = study.readings.iloc[rows].assign(reading=depth[rows], others=others, probability=chances[rows])
    return table[COLUMNS].reset_index(drop=True)
