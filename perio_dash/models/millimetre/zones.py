"""Each trainee's bias in each zone of the mouth, from their differences with others at the same sites."""

import numpy as np
import pandas as pd

from perio_dash.arrays import Floats
from perio_dash.models.millimetre.weak_kinds import centred, differences, mean_readings, tamed
from perio_dash.models.posterior import ZONE, ZONE_COLUMNS
from perio_dash.study.study import Study

SPREADS = np.geomspace(0.02, 1.5, 30)  # of what the model leaves between zones, in sds of one difference


def shrunk(means: Floats, errors: Floats, sd: float) -> tuple[Floats, Floats]:
    """Zones' means and their variances, drawn towards 0 as far as is likeliest (empirical Bayes)."""
    variances = (SPREADS[:, None] * sd) ** 2
    totals = variances + errors
    variance = variances[np.argmin((np.log(totals) + means**2 / totals).sum(axis=1))]
    trust = variance / (variance + errors)
    return trust * means, trust * errors


def zone_table(study: Study, bias: dict[str, tuple[Floats, Floats]]) -> pd.DataFrame:
    """`bias` has, for each trainee, the model's bias at each of the study's sites, and its variance.

    A zone's figure is the mean of that over the sites that the trainee shared, and what the differences
    there show besides, as far as they support it.
    """
    site, reader = study.slots
    if (study.sites[ZONE] == "").all(axis=None):
        return pd.DataFrame(columns=ZONE_COLUMNS)
    unbiased = mean_readings(study)
    for name, (at_sites, _) in bias.items():
        own = reader == study.examiners.index(name)
        unbiased[own] -= at_sites[site[own]]
    tables = []
    for name, (at_sites, variance) in bias.items():
        found = differences(study, unbiased, name)
        if not len(found.sites):
            continue
        left = centred(tamed(found, study.scale.step), found.sitting)
        sites = study.sites.iloc[found.sites][ZONE]
        zones = sites.assign(left=left, bias=at_sites[found.sites], variance=variance[found.sites]).groupby(
            ZONE
        )
        table = zones.mean().assign(sites=zones.size()).reset_index()
        sd = max(float(left.std()), study.scale.step / 4)
        extra, doubt = shrunk(table["left"].to_numpy(), sd**2 / table["sites"].to_numpy(), sd)
        estimate, half = table["bias"] + extra, 1.96 * np.sqrt(table["variance"] + doubt)
        tables.append(
            table.assign(examiner=name, estimate=estimate, lower=estimate - half, upper=estimate + half)
        )
    return (
        pd.concat(tables, ignore_index=True)[ZONE_COLUMNS] if tables else pd.DataFrame(columns=ZONE_COLUMNS)
    )
