"""Where long-run agreement reaches beyond what the day showed."""

from collections.abc import Collection

import numpy as np

from perio_dash.study.study import Study
from perio_dash.words import listed


def compared_in_one_patient(study: Study) -> list[str]:
    """The trainees whose sites that someone else read too all lie in one of the study's several patients."""
    if study.has_key or len(study.subjects) == 1:
        return []
    site, reader = study.slots
    shared = np.bincount(site)[site] > 1
    visits = np.unique(np.column_stack([reader, study.codes.subject_of_site[site]])[shared], axis=0)
    patients = dict(
        zip(study.examiners, np.bincount(visits[:, 0], minlength=len(study.examiners)), strict=True)
    )
    return [name for name in study.trainees if patients[name] == 1]


def reach_cautions(study: Study, nameable: Collection[str]) -> list[str]:
    """One mouth has a narrow range of depths, so it seldom shows how a bias changes with depth. The model
    then carries the bias to other depths by its own form, and its intervals do not allow for that."""
    if not (names := [name for name in compared_in_one_patient(study) if name in nameable]):
        return []
    return [
        f"{listed(names)} {'was' if len(names) == 1 else 'were each'} compared with other examiners in only "
        "one patient. The model assumes that they err in the same way in the other patients, so their "
        "long-run intervals may be too narrow. Compare them in more patients, with shallow and deep sites."
    ]
