"""Simulated studies at the edge of what can be answered."""

from dataclasses import replace

import numpy as np

from perio_dash import Examiner, Scenario, simulate
from perio_dash.study.study import PLACE

TEAM = (Examiner("A", 0.12), Examiner("B", 0.15, bias=0.2), Examiner("S", 0.1))


def base(subjects=5, **options):
    return simulate(Scenario(subjects, TEAM, **options), seed=3)


def with_readings(study, readings):
    return replace(study, readings=readings, truth=None)


def meets(readings, name):
    return (readings["examiner"] == name).groupby([readings[c] for c in PLACE]).transform("any")


def never_meets_the_standard():
    study = base(8)
    rows = study.readings
    return with_readings(study, rows[~(meets(rows, "B") & meets(rows, "S"))])


def meets_nobody():
    study = base(8)
    rows = study.readings
    return with_readings(study, rows[~(meets(rows, "B") & (meets(rows, "S") | meets(rows, "A")))])


def perfect_agreement():
    study = base()
    return with_readings(
        study, study.readings.assign(depth=study.readings.groupby(PLACE)["depth"].transform("first"))
    )


def six_sites():
    study = base()
    rows = study.readings.copy()
    rows.loc[np.flatnonzero((rows["examiner"] == "A") & meets(rows, "S"))[:6], "examiner"] = "D"
    return with_readings(study, rows)


HARD = {
    "two subjects": lambda: base(2),
    "one subject": lambda: base(1),
    "never meets the standard": never_meets_the_standard,
    "meets nobody": meets_nobody,
    "perfect agreement": perfect_agreement,
    "constant readings": lambda: with_readings(base(4), base(4).readings.assign(depth=3.0)),
    "all zero": lambda: with_readings(base(4), base(4).readings.assign(depth=0.0)),
    "a third zero": lambda: base(mu=0.17, sigma_eps=0.6, sigma_b=0.1),
    "many at 15": lambda: base(mu=2.4, sigma_eps=0.4, sigma_b=0.1),
    "six sites": six_sites,
}
