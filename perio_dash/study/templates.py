"""A study written in each of the main layouts, and small simulated templates of them."""

import pandas as pd

from perio_dash.study.study import PLACE, Study
from perio_dash.study.teeth import SITES

TEMPLATES = ("long", "paired", "examiner columns", "chart", "wide")
FIELDS = [*PLACE, "examiner", "replicate"]
EXAMINATION = ["subject", "tooth", "examiner", "replicate"]


def _whole_chart(study: Study) -> pd.DataFrame:
    """A column a measure. A tooth's own score stands on the first of its rows."""
    table = study.readings[FIELDS].head(0)
    for name, own in sorted(study.chart.items(), key=lambda pair: pair[1].measure.by_tooth):
        readings = own.readings.rename(columns={"depth": name})
        if own.measure.by_tooth and (readings["site"] == "").all():
            first = table[FIELDS].drop_duplicates(EXAMINATION)
            readings = readings.drop(columns="site").merge(first, "left").fillna({"site": ""})
        rows = pd.concat([table[FIELDS], readings[FIELDS]]).drop_duplicates()
        table = rows.merge(table, "left", FIELDS).merge(readings, "left", FIELDS)
    return table[[*FIELDS, *study.measures]]


def in_layout(study: Study, layout: str) -> pd.DataFrame:
    """The readings in a layout. The paired layout needs two readings of every site."""
    readings = study.readings
    if layout == "long":
        return readings if study.measures == ["depth"] else _whole_chart(study)
    if layout == "paired":
        ordered = readings.sort_values("replicate", kind="stable")
        turn = ordered.groupby(PLACE).cumcount()
        first, second = (ordered[turn == k].drop(columns="replicate") for k in (0, 1))
        return first.merge(second, on=PLACE, suffixes=("1", "2"))
    index, header = {
        "examiner columns": (PLACE, readings["examiner"] + "_" + readings["replicate"].astype(str)),
        "chart": (["subject", "examiner", "replicate", "tooth"], readings["site"]),
        "wide": (
            ["subject", "examiner", "replicate"],
            "pd_" + readings["tooth"] + "_" + readings["site"].str.lower(),
        ),
    }[layout]
    table = readings.assign(header=header).pivot(index=index, columns="header", values="depth")
    if layout == "chart":
        table = table.reindex(columns=list(SITES))
    return table.rename_axis(columns=None).reset_index()


def template(layout: str) -> pd.DataFrame:
    """Two teeth of one subject with the depths left blank, to show a layout."""
    rows = [
        ("P01", tooth, site, name, k, 0.0)
        for tooth in ("16", "46")
        for site in SITES
        for k, name in ((1, "A"), (2, "S"))
    ]
    table = in_layout(Study(pd.DataFrame(rows, columns=[*PLACE, "examiner", "replicate", "depth"])), layout)
    return table.assign(**dict.fromkeys(table.select_dtypes("float").columns, float("nan")))
