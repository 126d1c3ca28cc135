"""Agreement by pair, and one pair up close."""

import altair as alt
import pandas as pd

from perio_dash.agreement.pairs import pair_label, pair_order
from perio_dash.charts.style import (
    LETTER,
    NEUTRAL,
    STACKED,
    Chart,
    Colours,
    by,
    interval_tips,
    legend_height,
    rule,
    spaced,
    tip,
    wrapped,
)
from perio_dash.study.measures import DEPTH, Measure

MODEL, OBSERVED, TRUTH = "Model", "Observed", "Truth"
KEY = {
    MODEL: "● model, with its 95% interval",
    OBSERVED: "◇ observed, with Cochran's interval",
    TRUTH: "┃ the simulation's truth",
}
ROW = 30
LONGEST_LABEL = 130  # pixels
# A long pair takes two lines, so that shortening it never hides the second name.
BREAK = "max(lastindexof(datum.label, ' – '), lastindexof(datum.label, ' with self'))"
PAIR_LINES = (
    f"length(datum.label) > {LONGEST_LABEL // LETTER:g} "
    f"? [slice(datum.label, 0, {BREAK}), slice(datum.label, {BREAK} + 1)] : datum.label"
)


def _long(
    sources: dict[str, pd.DataFrame], standard: str | None, measure: Measure
) -> tuple[pd.DataFrame, list[str]]:
    columns = ["first", "second", "index", "estimate", "lower", "upper"]
    table = pd.concat(
        [
            t.rename(columns={"truth": "estimate"}).reindex(columns=columns).assign(source=name)
            for name, t in sources.items()
        ]
    )
    shown = table if list(sources) == [TRUTH] else table[table["source"] != TRUTH]
    pairs = sorted(
        set(zip(shown["first"], shown["second"], strict=True)), key=lambda pair: pair_order(pair, standard)
    )
    about = [(a, b, pair_label(a, b, measure), b if a == standard and b else a) for a, b in pairs]
    table = table.merge(pd.DataFrame(about, columns=["first", "second", "pair", "examiner"]))
    return table.drop(columns=["first", "second"]), [row[2] for row in about]


def _panel(table: pd.DataFrame, order: list[str], title: str, colours: Colours, labelled: bool) -> Chart:
    sources = set(table["source"])
    kappa = "kappa" in title.lower()
    axis = alt.Axis(
        title=None,
        labelExpr=PAIR_LINES if labelled else f"{STACKED} ? ({PAIR_LINES}) : ''",
        labelLimit=LONGEST_LABEL,
        labelLineHeight=13,
        labelOverlap=False,  # or else Streamlit's theme leaves every other row unnamed
        labelOffset=alt.ExprRef(f"length(datum.label) > {LONGEST_LABEL // LETTER:g} ? -6 : 0"),
        ticks=False,
        domain=False,
        grid=True,
        tickBand="extent",
    )
    x = alt.X(
        "estimate:Q",
        title=title,
        scale=alt.Scale(zero=False, padding=8, nice=False),
        axis=spaced(tickCount=4, format=".3~f", grid=True),
    )
    base = alt.Chart(table).encode(
        y=alt.Y("pair:N", scale=alt.Scale(domain=order), axis=axis),
        color=by("examiner", colours, shown=False),
        tooltip=[tip("pair", "Pair"), tip("source", "Source"), *interval_tips(".3f" if kappa else ".1f")],
    )
    layers = []
    apart = 5 if {MODEL, OBSERVED} <= sources else 0
    if TRUTH in sources:
        ticks = base.transform_filter(alt.datum.source == TRUTH).mark_tick(
            thickness=2, size=ROW - 6, opacity=0.9
        )
        layers.append(ticks.encode(x, color=alt.value(NEUTRAL)) if len(sources) > 1 else ticks.encode(x))
    for source, offset, width, point in (
        (MODEL, -apart, 3, {"filled": True}),
        (OBSERVED, apart, 1, {"shape": "diamond"}),
    ):
        if source in sources:
            own = base.transform_filter(alt.datum.source == source)
            layers.append(
                own.mark_rule(strokeWidth=width, yOffset=offset).encode(
                    x=alt.X("lower:Q", title=title), x2="upper:Q"
                )
            )
            layers.append(
                own.mark_point(size=60, opacity=1, strokeWidth=1.5, yOffset=offset, **point).encode(x)
            )
    return alt.layer(*layers).properties(height=ROW * len(order) + 90)


def agreement_panels(
    sources: dict[str, pd.DataFrame],
    labels: dict[str, str],
    colours: Colours,
    standard: str | None,
    measure: Measure = DEPTH,
) -> list[Chart]:
    """A panel for each index, to be set side by side. `sources` is keyed by MODEL, OBSERVED and TRUTH."""
    table, order = _long(sources, standard, measure)
    return [
        _panel(table[table["index"] == index], order, title, colours, k == 0)
        for k, (index, title) in enumerate(labels.items())
    ]


def joint_heat_map(table: pd.DataFrame, first: str, second: str, measure: Measure = DEPTH) -> Chart:
    """How often each two readings came together."""
    depths = sorted({*table["one"].tolist(), *table["other"].tolist()})
    reading, unit = ("reading", " (mm)") if measure.in_mm else ("score", "")
    base = alt.Chart(table).encode(
        x=alt.X(
            "one:O",
            title=wrapped(f"{first}'s {reading}{unit}"),
            scale=alt.Scale(domain=depths),
            axis=spaced(labelAngle=0),
        ),
        y=alt.Y(
            "other:O",
            title=wrapped(f"{second}'s {'repeat' if first == second else reading}{unit}"),
            scale=alt.Scale(domain=depths[::-1]),
        ),
        tooltip=[tip("one", "Across", "g"), tip("other", "Up", "g"), tip("count", "Pairs of readings", ",d")],
    )
    shade = alt.Color(
        "count:Q",
        scale=alt.Scale(range=["#e3eef8", "#14538a"], type="sqrt"),
        legend=alt.Legend(title="Pairs", orient="top", titleOrient="left"),
    )
    ink = (
        alt.when(alt.datum.count > 0.35 * table["count"].max())
        .then(alt.value("white"))
        .otherwise(alt.value("#1b1f24"))
    )
    # A count shrinks to fit its cell. One too small to read is left to the shade and the tooltip.
    size = "min(11, (bandwidth('x') - 1) / (0.62 * length('' + datum.count)))"
    counts = base.mark_text(fontSize=alt.ExprRef(size), opacity=alt.ExprRef(f"{size} < 6 ? 0 : 1"))
    return (base.mark_rect().encode(shade) + counts.encode(text="count:Q", color=ink)).properties(
        height=130 + max(280, 17 * len(depths))
    )


def grouped_agreement(table: pd.DataFrame, column: str, title: str, group: str, colour: str) -> Chart:
    """One measure of a pair's agreement in each group of sites."""
    bars = alt.Chart(table).mark_bar(color=colour)
    bars = bars.encode(
        x=alt.X(f"{column}:Q", title=wrapped(title), axis=spaced(tickCount=6)),
        y=alt.Y("group:N", sort=None, title=group, axis=alt.Axis(labelOverlap=False)),
        tooltip=[tip("group", group), tip(column, title, ".2f"), tip("pairs", "Pairs of readings", ",d")],
    )
    return (bars + rule(False, x=0)).properties(height=90 + 24 * len(table))


def reading_histogram(table: pd.DataFrame, colours: Colours, measure: Measure = DEPTH) -> Chart:
    """Each examiner's share of readings at each value."""
    ticks = alt.Undefined if measure.in_mm else alt.Axis(tickMinStep=1, format="d")
    lines = alt.Chart(table).mark_line(point=True)
    return lines.encode(
        x=alt.X("depth:Q", title=f"Recorded {measure.axis.lower()}", axis=ticks),
        y=alt.Y("share:Q", title="Share of readings (%)"),
        color=by("examiner", colours, "Examiner"),
        tooltip=[
            tip("examiner", "Examiner"),
            tip("depth", measure.axis, "g"),
            tip("share", "Share (%)", ".1f"),
        ],
    ).properties(height=280 + legend_height(colours))
