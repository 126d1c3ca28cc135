"""The guided lesson's own pictures."""

import altair as alt
import pandas as pd

from perio_dash.charts.style import NEUTRAL, PAIR_OF_TONES, Chart, by, interval_tips, tip

HEIGHT = 360
TRUTH = "Truth"


def _two_tones(table: pd.DataFrame, field: str, shown: bool = True) -> alt.Color:
    return by(field, dict(zip(table[field].unique(), PAIR_OF_TONES, strict=True)), shown=shown)


def repeats_chart(table: pd.DataFrame) -> Chart:
    """Two examiners' `exact` agreement with themselves, against true depth."""
    return (
        alt.Chart(table)
        .mark_line(strokeWidth=4)
        .encode(
            alt.X(
                "depth:Q",
                title="True depth (mm)",
                scale=alt.Scale(zero=False, nice=False),
                axis=alt.Axis(tickMinStep=1, format="d", grid=True),
            ),
            alt.Y("exact:Q", title="Same twice (%)", scale=alt.Scale(domain=[0, 100])),
            _two_tones(table, "examiner"),
        )
        .properties(height=HEIGHT)
    )


def scores_chart(table: pd.DataFrame) -> Chart:
    """Two examiners' bars for each index, as a `share` of the best there is, with their `text`."""
    base = alt.Chart(table).encode(
        alt.X("share:Q", axis=None, scale=alt.Scale(domain=[0, 1.2])),
        alt.Y("label:N", sort=None, title=None),
        alt.YOffset("examiner:N", sort=None),
        _two_tones(table, "examiner"),
    )
    text = base.mark_text(align="left", dx=6, fontSize=22, fontWeight="bold").encode(text="text:N")
    return (base.mark_bar() + text).properties(height=HEIGHT)


def differences_chart(table: pd.DataFrame) -> Chart:
    """Two examiners' share of sites at each difference from the standard."""
    return (
        alt.Chart(table)
        .mark_bar()
        .encode(
            alt.X(
                "difference:O",
                title="Their reading minus the standard's (mm)",
                axis=alt.Axis(labelAngle=0, labelExpr="datum.value ? format(datum.value, '+d') : '0'"),
            ),
            alt.Y("share:Q", title="Sites (%)"),
            alt.XOffset("examiner:N", sort=None),
            _two_tones(table, "examiner"),
            tooltip=[tip("examiner", "Examiner"), tip("share", "Sites (%)", ".1f")],
        )
        .properties(height=HEIGHT)
    )


def _with_truth(table: pd.DataFrame) -> alt.Color:
    return by("source", {**dict(zip(table["source"].unique(), PAIR_OF_TONES, strict=False)), TRUTH: NEUTRAL})


def models_chart(table: pd.DataFrame, title: str, top: float) -> Chart:
    """Each model's interval on its own `row`, whose label breaks at "; ", across the line of the truth."""
    x = alt.X("lower:Q", title=title, scale=alt.Scale(domain=[0, top]), axis=alt.Axis(tickCount=5))
    base = alt.Chart(table).encode(
        alt.Y(
            "row:N",
            sort=None,
            title=None,
            axis=alt.Axis(labelExpr="split(datum.value, '; ')", labelFlush=False),
        ),
        _with_truth(table),
        tooltip=[tip("row", "Model"), *interval_tips(".2f"), tip("truth", TRUTH, ".2f")],
    )
    truth = alt.Chart(table.head(1).assign(source=TRUTH)).mark_rule(strokeWidth=3, strokeDash=[6, 4])
    return alt.layer(
        truth.encode(alt.X("truth:Q", title=title), _with_truth(table)),
        base.mark_rule(strokeWidth=5).encode(x, x2="upper:Q"),
        base.mark_circle(size=260, opacity=1).encode(alt.X("estimate:Q", title=title)),
    ).properties(height=HEIGHT)


def both_intervals_chart(table: pd.DataFrame) -> Chart:
    """For each `pair`, the intervals of two sources side by side, and a tick at the truth."""
    title, x = (
        "Exact agreement (%)",
        alt.X("pair:N", sort=None, title=None, axis=alt.Axis(labelAngle=0, labelOverlap=False)),
    )
    base = alt.Chart(table).encode(
        x,
        alt.XOffset("source:N", sort=None, scale=alt.Scale(paddingOuter=1)),
        _with_truth(table),
        tooltip=[tip("pair", "Pair"), tip("source", "Source"), *interval_tips(".1f")],
    )
    truth = alt.Chart(table.drop_duplicates("pair").assign(source=TRUTH)).mark_tick(thickness=3, opacity=1)
    return alt.layer(
        base.mark_rule(strokeWidth=5).encode(
            alt.Y("lower:Q", title=title, scale=alt.Scale(domain=[0, 100])), y2="upper:Q"
        ),
        base.mark_circle(size=140, opacity=1).encode(alt.Y("estimate:Q", title=title)),
        truth.encode(x, alt.Y("truth:Q", title=title), _with_truth(table)),
    ).properties(height=HEIGHT)
