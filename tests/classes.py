"""Classes made by hand."""

import numpy as np
import pandas as pd

from perio_dash.study.study import COLUMNS, Study
from perio_dash.study.teeth import SITES

TEETH = ("14", "16", "21", "26", "34", "36", "41", "46")
KEY = np.resize([3, 2, 5, 3, 6, 4, 2, 3], 48).astype(float)  # 18 of 4 mm or more


def readings_of(name, values, replicate=1, subject="T"):
    """In the order of a study's sites. NaN is blank."""
    return [
        (subject, TEETH[k // 6], SITES[k % 6], name, replicate, value)
        for k, value in enumerate(values)
        if not np.isnan(value)
    ]


def class_of(students, key=KEY, more=(), **options):
    rows = [row for name, values in {"Key": key, **students}.items() for row in readings_of(name, values)]
    table = pd.DataFrame([*rows, *more], columns=COLUMNS)
    return Study(table, standard="Key", has_key=True, numbering="fdi", **options)


def off_at(sites, by, key=KEY):
    """The key, but at these sites."""
    values = np.array(key, dtype=float)
    values[list(sites)] += by
    return values
