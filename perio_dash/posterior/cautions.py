"""Plain warnings about studies that can support only a weak answer."""

import numpy as np
import pandas as pd
from scipy.sparse import coo_array
from scipy.sparse.csgraph import shortest_path

from perio_dash.model.spec import ModelSpec
from perio_dash.posterior.parameters import meaning
from perio_dash.study.study import Study
from perio_dash.words import count, listed

FEW_SUBJECTS = 4
FEW_SITES = 30
MANY_AT_AN_END = 0.1


def evidence(study: Study) -> pd.DataFrame:
    """By examiner: sites also read by someone else, sites read at least twice by anyone, and
    `links`, the number of meetings that lead to the standard (infinite when none do)."""
    codes, examiners = study.codes, len(study.examiners)
    read = coo_array((np.ones(len(codes.site)), (codes.examiner, codes.site))).tocsr().sign()
    links = shortest_path(read @ read.T, unweighted=True, indices=study.examiners.index(str(study.standard)))
    shared = read @ (read.T @ np.ones(examiners) > 1)
    repeated = read @ (np.bincount(codes.site) > 1)
    return pd.DataFrame(
        {"shared": shared.astype(int), "repeated": repeated.astype(int), "links": links}, study.examiners
    )


def study_cautions(study: Study) -> list[str]:
    """What the design and the readings cannot show, whatever the model."""
    found, seen, level = [], evidence(study), study.codes.level
    if 1 < len(study.subjects) < FEW_SUBJECTS:
        found.append(
            f"With only {count(len(study.subjects), 'subject')}, how much mouths differ is barely known. "
            "Intervals for agreement are wide and lean on the prior, kappa's most of all. Add subjects."
        )
    if cut_off := list(seen.index[np.isinf(seen["links"])]):
        found.append(
            f"{listed(cut_off)} shared no site with the standard, nor with anyone who did. Their bias cannot "
            "be measured, so do not rely on their agreement with the standard or with true depth."
        )
    if indirect := list(seen.index[(seen["links"] > 1) & np.isfinite(seen["links"])]):
        found.append(
            f"{listed(indirect)} never met the standard, so their bias is inferred through other examiners."
        )
    for name, sites in seen["repeated"][seen["repeated"] < FEW_SITES].items():
        found.append(f"{name} has only {count(sites, 'site')} read twice, too few to judge an examiner by.")
    if np.ptp(level) == 0:
        found.append("Every reading is the same, so noise and spread cannot be estimated. Check the file.")
    elif not np.diff(level)[np.diff(study.codes.site) == 0].any():
        found.append(
            "No two readings of a site ever differ, so the noise is too small to measure. Check that the "
            "second readings were taken blind, not copied."
        )
    for end, where in ((0, "0"), (study.scale.levels - 1, f"{study.scale.maximum:g}, the top of the scale")):
        if (share := float(np.mean(level == end))) > MANY_AT_AN_END:
            found.append(
                f"{share:.0%} of readings are {where}. They say little about depth, so results lean on the "
                "model's assumption of log-normal depths; look at whether the model fits."
            )
    return found


def prior_cautions(spec: ModelSpec, parameters: pd.DataFrame) -> list[str]:
    """Standard deviations that press against a limit of their prior."""
    pressed = []
    for row in parameters[parameters["parameter"].str.startswith("sigma")].to_dict("records"):
        low, high = getattr(spec.priors, row["parameter"].partition("[")[0])
        near = 0.15 * row["sd"]
        if high - row["upper"] < near or (low > 0 and row["lower"] - low < near):
            pressed.append(meaning(row["parameter"]))
    if not pressed:
        return []
    return [
        "These reach a limit of their prior, so the prior and not the data bounds them: "
        f"{'; '.join(pressed)}."
    ]
