"""An answer key beside the students' readings."""

import numpy as np

from perio_dash.arrays import Ints
from perio_dash.errors import InputError, require
from perio_dash.study.study import Study
from perio_dash.study.teeth import place_words

NOTHING_WRITTEN = "Nothing is written for"  # begins a study's notes on people who have no readings
NO_GRADE = f"{NOTHING_WRITTEN} these, so they have no grade"
BLANK = -1
"""In place of a level, where there is no reading."""


def key_levels(study: Study) -> Ints:
    """The key's level at each of the study's sites, or BLANK."""
    require(study.has_key, f"{study.name} has no answer key. Say which examiner is the key (--key NAME).")
    require(study.trainees, f"Only the key has readings of {study.measure.noun}. Add the students' readings.")
    site, examiner, level, _ = study.codes
    own = examiner == study.examiners.index(str(study.standard))
    levels = np.full(len(study.sites), BLANK)
    levels[site[own]] = level[own]
    if len(clashes := site[own & (levels[site] != level)]):
        raise InputError(
            f"The key, {study.standard}, has two values of {study.measure.noun} at "
            f"{place_words(study.sites.iloc[clashes[0]].to_dict())}. Keep the right one, or make "
            f"{study.standard} the standard examiner and not the key."
        )
    return levels


def first_readings(study: Study) -> Ints:
    """Trainees × sites: the level of each one's first reading, or BLANK."""
    levels = np.full((len(study.examiners), len(study.sites)), BLANK)
    site, examiner = study.slots
    levels[examiner, site] = study.codes.level[study.codes.slot_starts()]
    return levels[[name != study.standard for name in study.examiners]]
