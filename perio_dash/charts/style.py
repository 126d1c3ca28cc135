"""Colours that are safe for colour-blind readers and show on light and dark pages."""

import math
import textwrap
from collections.abc import Collection, Iterable
from itertools import cycle
from typing import Any

import altair as alt
import pandas as pd

Chart = Any  # Altair's layered, concatenated and plain charts share no useful type
Colours = dict[str, str]

# Charts are given summaries, never draws; but many classes or examiners pass Altair's 5,000 rows.
alt.data_transformers.disable_max_rows()

NEUTRAL = "#8a8f98"
EXAMINER_COLOURS = ("#1f83c9", "#ee7733", "#009988", "#ee3377", "#33bbee", "#cc3311", "#a05fc0", "#999933")
CLASS_COLOURS = ("#8fbbe0", "#d55e00", "#ddaa33", "#2e9e6b", "#7a6fd0", "#8c564b")
SINGLETON_COLOUR = "#c2479c"
PAIR_OF_TONES = ("#7a6fd0", "#c9961a")  # two series that are not examiners

# Charts are built once and drawn at any width, so what depends on the width is a Vega expression.
# Vega works one out again only when a signal in it changes, hence `0 * width`.
ROOM = "(0 * width + containerSize()[0] || 560)"  # pixels; a report's charts have no container
STACKED = "0 * width + windowSize()[0] <= 640"  # where Streamlit sets columns one under another
LETTER = 7.5  # pixels, generously, in a label
TITLE_LETTERS = 36  # in a line on a phone
LONGEST_ENTRY, LEGEND_ROW, PHONE = 320, 18, 290  # pixels: a legend's label, its row, and its room on a phone
MOST_ENTRIES = 30


def examiner_colours(examiners: Iterable[str], standard: str | None) -> Colours:
    """One colour for each examiner; the standard is grey."""
    colours = dict(zip(sorted(set(examiners) - {standard}), cycle(EXAMINER_COLOURS), strict=False))
    return colours if standard is None else {**colours, standard: NEUTRAL}


def class_colour(number: int) -> str:
    """A class's colour."""
    return CLASS_COLOURS[0 if number == 1 else 1 + (number - 2) % (len(CLASS_COLOURS) - 1)]


def wrapped(title: str) -> str | list[str]:
    """A title in lines that fit a phone."""
    return title if len(title) <= TITLE_LETTERS else textwrap.wrap(title, TITLE_LETTERS)


def spaced(**options: Any) -> alt.Axis:
    """An axis of numbers, which leaves out labels that would touch."""
    return alt.Axis(labelOverlap="greedy", labelSeparation=6, labelFlush=10, **options)


def _entry_width(labels: Iterable[str]) -> float:
    return 30 + min(LETTER * max(map(len, labels), default=0), LONGEST_ENTRY)


def legend_height(labels: Collection[str]) -> int:
    """What to add to a chart's height, so that on a phone its legend leaves room for the rest."""
    columns = max(1, PHONE // _entry_width(labels))
    return LEGEND_ROW * math.ceil(min(len(labels), MOST_ENTRIES) / columns)


def legend(title: str | None = None, labels: Iterable[str] = ()) -> alt.Legend:
    """A legend above the chart, in as many rows as its labels need."""
    return alt.Legend(
        title=title,
        orient="top",
        columns=alt.ExprRef(f"max(1, floor(({ROOM} - 60) / {_entry_width(labels)}))"),
        labelLimit=alt.ExprRef(f"clamp({ROOM} - 90, 100, {LONGEST_ENTRY})"),
        rowPadding=2,
        symbolLimit=MOST_ENTRIES,
        symbolOpacity=1,
    )


def by(field: str, colours: Colours, title: str | None = None, shown: bool = True) -> alt.Color:
    """Colour a field's values."""
    scale = alt.Scale(domain=list(colours), range=list(colours.values()))
    return alt.Color(f"{field}:N", scale=scale, legend=legend(title, colours) if shown else None)


def rule(dash: bool = True, **position: float) -> Chart:
    """A reference line at x=… or y=…."""
    line = alt.Chart(pd.DataFrame({"row": [0]})).mark_rule(
        color=NEUTRAL, strokeDash=[4, 3] if dash else [1, 0]
    )
    return line.encode(**{axis: alt.datum(value) for axis, value in position.items()})


def tip(field: str, title: str, form: str | None = None) -> alt.Tooltip:
    """A line of a tooltip: a number when it has a format, else text."""
    return (
        alt.Tooltip(f"{field}:Q", title=title, format=form)
        if form
        else alt.Tooltip(f"{field}:N", title=title)
    )


def interval_tips(form: str) -> list[alt.Tooltip]:
    """An estimate and its limits."""
    return [
        tip("estimate", "Estimate", form),
        tip("lower", "Lower 95% limit", form),
        tip("upper", "Upper 95% limit", form),
    ]
