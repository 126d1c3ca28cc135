"""Studies of scores, made from cross tables."""

import numpy as np
import pandas as pd

from perio_dash import Scale
from perio_dash.study.measures import MEASURES
from perio_dash.study.study import COLUMNS, Study


def scored(tables, measure="calculus", names=("S", "A"), **options):
    """A table for each subject, with the first name's grades as rows. Six sites make a tooth."""
    rows, replicate = [], 1 + (names[0] == names[1])
    for subject, table in enumerate(tables):
        grades = [cell for cell, times in np.ndenumerate(table) for _ in range(times)]
        for k, (one, other) in enumerate(grades):
            place = (f"P{subject}", str(k // 6), str(k % 6))
            rows += [(*place, names[0], 1, one), (*place, names[1], replicate, other)]
    scale = MEASURES[measure].scale(Scale(), len(tables[0]) - 1)
    options = {"standard": "S" if "S" in names else None, **options}
    return Study(pd.DataFrame(rows, columns=COLUMNS), scale, measure=MEASURES[measure], **options)


def class_of(students, **options):
    """Everyone scores the sites of one study as A did."""
    study = scored([[[20, 2], [2, 12]]] * 2, **options)
    own = study.readings.query("examiner == 'A'")
    others = [own.assign(examiner=f"T{k}") for k in range(1, students)]
    readings = pd.concat([study.readings, *others])
    return Study(readings, study.scale, study.standard, measure=study.measure, has_key=study.has_key)
