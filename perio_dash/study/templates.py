"""A study written in each of the main layouts, and small blank templates of them."""

from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from perio_dash.study.measures import DEPTH, MEASURES, Measure, in_chart_order
from perio_dash.study.study import COLUMNS, PLACE, Study
from perio_dash.study.teeth import SITES

TEMPLATES = ("long", "paired", "examiner columns", "chart", "wide")
FIELDS = [*PLACE, "examiner", "replicate"]
EXAMINATION = ["subject", "tooth", "examiner", "replicate"]
CLASS = "class"
ROWS = {
    "examiner columns": PLACE,
    CLASS: PLACE,
    "chart": ["subject", "examiner", "replicate", "tooth"],
    "wide": ["subject", "examiner", "replicate"],
}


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


def _header(table: pd.DataFrame, layout: str, measure: Measure) -> pd.Series:
    """For each row, the column that its reading of a measure goes under."""
    site: pd.Series = pd.Series("", table.index) if measure.by_tooth else table["site"]
    if layout == "wide":
        start = "pd" if measure == DEPTH else measure.name
        header: pd.Series = f"{start}_" + table["tooth"] + "_" + site.str.lower()
        return header.str.removesuffix("_")
    turn = "" if layout == CLASS else "_" + table["replicate"].astype(str)
    own = site if layout == "chart" else table["examiner"] + turn
    return own if measure == DEPTH else (f"{measure.name} " + own).str.strip()


def in_layout(study: Study, layout: str) -> pd.DataFrame:
    """Every measure's readings in a layout. The paired layout needs two readings of every site."""
    table = study.readings if study.measures == [DEPTH.name] else _whole_chart(study)
    if layout == "long":
        return table
    if layout == "paired":
        ordered = table.sort_values("replicate", kind="stable")
        turn = ordered.groupby(PLACE).cumcount()
        first, second = (ordered[turn == k].drop(columns="replicate") for k in (0, 1))
        return first.merge(second, on=PLACE, suffixes=("1", "2"))
    parts = []
    for name, own in study.chart.items():
        rows = table.dropna(subset=name)
        part = rows.assign(header=_header(rows, layout, own.measure))
        part = part.pivot(index=ROWS[layout], columns="header", values=name)
        if layout == "chart" and not own.measure.by_tooth:
            part = part.reindex(columns=[site if name == DEPTH.name else f"{name} {site}" for site in SITES])
        parts.append(part)
    return pd.concat(parts, axis=1).rename_axis(columns=None).reset_index()


def _blank(layout: str, measures: Sequence[str], readers: list[tuple[str, int]]) -> pd.DataFrame:
    studies = []
    for measure in (MEASURES[name] for name in in_chart_order(measures)):
        rows = [
            ("P01", tooth, site, name, replicate, 0.0)
            for tooth in ("16", "46")
            for site in ([""] if measure.by_tooth else SITES)
            for name, replicate in readers
        ]
        studies.append(Study(pd.DataFrame(rows, columns=COLUMNS), measure=measure))
    table = in_layout(replace(studies[0], others=tuple(studies[1:])), layout)
    return table.assign(**dict.fromkeys(table.select_dtypes("float").columns, float("nan")))


def template(layout: str, measures: Sequence[str] = (DEPTH.name,)) -> pd.DataFrame:
    """Two teeth of one subject with the readings left blank, to show a layout."""
    return _blank(layout, measures, [("A", 1), ("S", 2)])


def class_template(measures: Sequence[str] = (DEPTH.name,)) -> pd.DataFrame:
    """Two teeth of a typodont, with a blank column for the key and for each of six students."""
    table = _blank(CLASS, measures, [("Key", 1), *((f"Student {k}", 1) for k in range(1, 7))])
    return table.assign(subject="Typodont")
