"""Plain warnings about studies that can support only a weak answer."""

from collections.abc import Collection

import numpy as np
import pandas as pd
from scipy.sparse import coo_array
from scipy.sparse.csgraph import shortest_path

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


def linked_to_standard(study: Study) -> set[str]:
    """The examiners whose bias can be measured: shared sites lead from them to the standard."""
    links = evidence(study)["links"]
    return set(links.index[np.isfinite(links)])


def study_cautions(study: Study, nameable: Collection[str]) -> list[str]:
    """What the design and the readings cannot show, in words that name only `nameable` examiners."""
    seen = evidence(study)
    seen = seen[seen.index.isin(list(nameable))]
    level = study.codes.level
    found = []
    if 1 < len(study.subjects) < FEW_SUBJECTS and not study.has_key:
        found.append(
            f"With only {count(len(study.subjects), 'subject')}, how much mouths differ is barely known. "
            "The figures are rough, and the intervals may be too narrow for a biased examiner. Add subjects."
        )
    if cut_off := list(seen.index[np.isinf(seen["links"])]):
        found.append(
            f"{listed(cut_off)} shared no site with the standard, nor with anyone who did. Their bias cannot "
            f"be measured, so do not rely on their agreement with the standard or with true "
            f"{study.measure.noun}."
        )
    if indirect := list(seen.index[(seen["links"] > 1) & np.isfinite(seen["links"])]):
        found.append(
            f"{listed(indirect)} never met the standard, so their bias is inferred through other examiners."
        )
    how = "in the key" if study.has_key else "read twice"
    for name, sites in seen["repeated"][seen["repeated"] < FEW_SITES].items():
        if not (study.has_key and name == study.standard):
            found.append(f"{name} has only {count(sites, 'site')} {how}, too few to judge an examiner by.")
    if np.ptp(level) == 0:
        found.append("Every reading is the same, so noise and spread cannot be estimated. Check the file.")
    elif not np.diff(level)[np.diff(study.codes.site) == 0].any():
        found.append(
            "No two readings of a site ever differ, so the noise is too small to measure. Check that the "
            "second readings were taken blind, not copied."
        )
    scale, noun = study.scale, study.measure.noun
    for end, where in (
        (0, f"{scale.minimum:g}"),
        (scale.levels - 1, f"{scale.maximum:g}, the top of the scale"),
    ):
        if not study.has_key and (share := float(np.mean(level == end))) > MANY_AT_AN_END:
            found.append(
                f"{share:.0%} of readings are {where}. They say little about {noun}, so results lean on the "
                f"distribution of {noun}s that the model assumes; look at whether the model fits."
            )
    return found
