"""Simulated studies at the edge of what can be answered."""

import json
from dataclasses import replace

import numpy as np

from perio_dash import Examiner, Scenario, cards, simulate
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
WARNINGS = {
    "two subjects": "only 2 subjects",
    "one subject": "With one subject",
    "never meets the standard": "B never met the standard",
    "meets nobody": "B shared no site with the standard",
    "perfect agreement": "No two readings of a site ever differ",
    "constant readings": "Every reading is the same",
    "all zero": "Every reading is the same",
    "a third zero": "of readings are 0",
    "many at 15": "the top of the scale",
    "six sites": "D has only 6 sites",
}
UNJUDGED = {"meets nobody": "B", "six sites": "D", "constant readings": "A", "all zero": "A"}
UNKNOWABLE = ("perfect agreement", "constant readings", "all zero", "meets nobody")


def check_in_millimetres(name, draws=None):
    """Model 5 gives the warning, withholds what cannot be judged, and otherwise finds noise and bias
    within 3.5 standard deviations, as is asked of the other models.
    """
    study = HARD[name]()
    made = cards(study, cache=False, draws=draws)
    assert WARNINGS[name] in " ".join(json.loads(json.dumps(made.to_dict(), allow_nan=False))["notes"])
    if name in UNJUDGED:
        assert made.verdicts[UNJUDGED[name]] in ("too little data", "no verdict")
    if name in UNKNOWABLE:
        return
    assert made.fit.converged and made.verdicts["B"] != "ready"
    depths = (study if study.truth else base(8)).true_depths()
    for examiner, card in zip(TEAM[:2], made.each, strict=False):
        (bias,) = card.marks.query("index == 'overall'").to_dict("records")
        truths = (
            (bias, examiner.whole_bias(depths, False).mean()),
            (card.noise, true_noise(examiner, study)),
        )
        for found, truth in truths:
            assert abs(found["estimate"] - truth) < 3.5 * (found["upper"] - found["lower"]) / 3.92


def true_noise(examiner, study):
    return examiner.noise * study.typical_depth * np.exp(examiner.bias)
