"""Planning and teaching."""

import altair as alt
import pandas as pd

from perio_dash.charts.style import (
    CLASS_COLOURS,
    NEUTRAL,
    PAIR_OF_TONES,
    Chart,
    Colours,
    by,
    legend,
    rule,
    tip,
)


def exact_bars(table: pd.DataFrame, title: str, top: float, colours: Colours) -> Chart:
    """Exact agreement of a few pairs on a fixed axis, so that a slider's effect shows."""
    base = alt.Chart(table).encode(
        x=alt.X(
            "truth:Q",
            title=title,
            scale=alt.Scale(domain=[0, 1.15 * top], clamp=True, nice=False),
            axis=alt.Axis(values=[0, top / 4, top / 2, 3 * top / 4, top], format=".2~f"),
        ),
        y=alt.Y("pair:N", sort=None, title=None, axis=alt.Axis(labelLimit=220, labelOverlap=False)),
    )
    text = base.mark_text(align="left", dx=4, color=NEUTRAL, fontWeight="bold").encode(
        text=alt.Text("truth:Q", format=".2f" if top == 1 else ".1f")
    )
    return (base.mark_bar().encode(by("examiner", colours, shown=False)) + text).properties(height=170)


def size_curves(
    table: pd.DataFrame, title: str, colours: Colours, styles: list[str], percent: bool = False
) -> Chart:
    """A measure against the number of subjects, ± one standard error. `style` picks the dashes."""
    table = table.assign(
        lower=(table["value"] - table["error"]).clip(lower=0), upper=table["value"] + table["error"]
    )
    scale = alt.Scale(domain=[0, 100], clamp=True) if percent else alt.Scale()
    base = alt.Chart(table.dropna(subset="value")).encode(
        x=alt.X(
            "subjects:Q",
            title="Subjects",
            scale=alt.Scale(zero=False, padding=12, nice=False),
            axis=alt.Axis(values=sorted(set(table["subjects"].tolist())), format="d"),
        ),
        color=by(
            "examiner",
            {name: colour for name, colour in colours.items() if name in set(table["examiner"])},
            "Examiner",
        ),
        tooltip=[
            tip("examiner", "Examiner"),
            tip("style", "By"),
            tip("value", title, ".3~f"),
            tip("days", "Simulated days", "d"),
        ],
    )
    dashes = alt.StrokeDash(
        "style:N", scale=alt.Scale(domain=styles), legend=legend() if len(styles) > 1 else None
    )
    y = alt.Y("value:Q", title=title, scale=scale)
    errors = base.mark_rule(opacity=0.5).encode(y=alt.Y("lower:Q", title=title), y2="upper:Q")
    return alt.layer(
        base.mark_line().encode(y, dashes), base.mark_point(filled=True, opacity=1).encode(y), errors
    ).properties(height=320)


def one_site_charts(seen: pd.DataFrame, recorded: pd.DataFrame, depth: float) -> tuple[Chart, Chart]:
    """What the examiner sees, and what is written down, with the true depth as a line."""
    deepest = int(recorded["depth"].max())
    scale = alt.Scale(domain=[-0.5, deepest + 0.5], nice=False)
    axis = alt.Axis(values=list(range(deepest + 1)), grid=True)
    area = alt.Chart(seen).mark_area(color=PAIR_OF_TONES[0], opacity=0.6, clip=True)
    area = area.encode(
        alt.X("depth:Q", title="Observed depth (mm)", scale=scale, axis=axis),
        alt.Y("density:Q", title="How likely", axis=alt.Axis(labels=False)),
    )
    bars = alt.Chart(recorded).mark_bar(color=PAIR_OF_TONES[1], size=18, clip=True)
    bars = bars.encode(
        alt.X("depth:Q", title="Recorded depth (mm)", scale=scale, axis=axis),
        alt.Y("chance:Q", title="Chance (%)", scale=alt.Scale(domain=[0, 100])),
        tooltip=[tip("depth", "Recorded (mm)", "g"), tip("chance", "Chance (%)", ".1f")],
    )
    return (area + rule(x=depth)).properties(height=240), (bars + rule(x=depth)).properties(height=240)


def mouths_chart(table: pd.DataFrame) -> Chart:
    """A dot for each mouth's agreement, in two rows."""
    kinds = list(dict.fromkeys(table["kind"]))
    dots = alt.Chart(table.assign(jitter=table.index % 7)).mark_circle(size=55, opacity=0.7)
    return dots.encode(
        alt.X(
            "exact:Q",
            title="Exact agreement in one quadrant of one mouth (%)",
            scale=alt.Scale(domain=[0, 100]),
        ),
        alt.Y(
            "kind:N", title=None, sort=kinds, axis=alt.Axis(labelLimit=200), scale=alt.Scale(paddingInner=0.4)
        ),
        by("kind", dict(zip(kinds, PAIR_OF_TONES, strict=True)), shown=False),
        yOffset="jitter:O",
    ).properties(height=210)


def intervals_chart(table: pd.DataFrame, truth: float, title: str) -> Chart:
    """The intervals of simulated days, and whether each holds the truth."""
    table = table.assign(
        outcome=[
            "No interval" if pd.isna(low) else "Holds the truth" if holds else "Misses"
            for low, holds in zip(table["lower"], table["holds"], strict=True)
        ]
    )
    colours = {"Holds the truth": CLASS_COLOURS[0], "Misses": CLASS_COLOURS[1], "No interval": NEUTRAL}
    if table["lower"].notna().all():
        del colours["No interval"]
    base = alt.Chart(table).encode(
        x=alt.X("day:Q", title=f"Simulated day: {title}"), color=by("outcome", colours)
    )
    limits = base.mark_rule(strokeWidth=2).encode(
        alt.Y("lower:Q", title="Exact agreement (%)", scale=alt.Scale(domain=[0, 100])), y2="upper:Q"
    )
    return alt.layer(
        limits, base.mark_circle(size=25, opacity=1).encode(y="estimate:Q"), rule(y=truth)
    ).properties(height=290)
