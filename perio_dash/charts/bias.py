"""Bias: by depth, by kind of site, and the classes' densities."""

import math

import altair as alt
import numpy as np
import pandas as pd

from perio_dash.arrays import Floats, evenly
from perio_dash.charts.style import (
    Chart,
    Colours,
    by,
    class_colour,
    interval_tips,
    legend_height,
    rule,
    spaced,
    tip,
    wrapped,
)
from perio_dash.posterior.bias.classes import ExaminerClasses
from perio_dash.study.measures import DEPTH, Measure
from perio_dash.study.teeth import SITES, TOOTH_GROUPS
from perio_dash.words import count

SITE_CURVES = 12
PERCENTS = (-90, -80, -70, -60, -50, -40, -30, -20, -10, -5, 0, 5, 10, 20, 30, 50, 75, 100, 200, 400)


def depth_bias_chart(table: pd.DataFrame, colours: Colours, measure: Measure = DEPTH) -> Chart:
    """Bias in millimetres against true depth, with its band, and dashed the truth if known."""
    present, true = set(table["examiner"]), f"True {measure.noun} (mm)"
    base = alt.Chart(table).encode(
        x=alt.X("depth:Q", title=true, scale=alt.Scale(zero=False, nice=False), axis=spaced()),
        color=by(
            "examiner", {name: colour for name, colour in colours.items() if name in present}, "Examiner"
        ),
    )
    title = f"Bias (mm); below 0 is {measure.way_of_reading(-1)}"
    tips = [tip("examiner", "Examiner"), tip("depth", true, ".1f"), *interval_tips("+.2f")]
    layers = [
        base.mark_area(opacity=0.18).encode(y=alt.Y("lower:Q", title=wrapped(title)), y2="upper:Q"),
        base.mark_line(strokeWidth=2.5).encode(y="estimate:Q", tooltip=tips),
        rule(False, y=0),
    ]
    if "truth" in table:
        layers.append(base.mark_line(strokeDash=[5, 4], strokeWidth=1.5).encode(y="truth:Q"))
    return alt.layer(*layers).properties(height=340 + legend_height(present))


def zone_chart(zones: pd.DataFrame, in_percent: bool = True, unit: float = 1.0) -> Chart:
    """One examiner's bias by site and group of teeth: in percent from the log scale, or in millimetres."""
    table = zones.assign(
        teeth=(zones["arch"] + " " + zones["tooth_type"]).str.strip().replace("", "any tooth"),
        site=zones["site"].replace("", "any site"),
    )
    if in_percent:
        table[["estimate", "lower", "upper"]] = 100 * np.expm1(table[["estimate", "lower", "upper"]])
        table["text"] = [f"{round(value):+d}%" if round(value) else "0%" for value in table["estimate"]]
    else:
        table["text"] = [f"{value:+.1f}" if round(value, 1) else "0" for value in table["estimate"]]
    reach, form, title = (60, "+.0f", "Bias (%)") if in_percent else (2 * unit, "+.2f", "Bias (mm)")
    rows = [f"{arch} {teeth}" for arch in ("upper", "lower") for teeth in TOOTH_GROUPS]
    base = alt.Chart(table).encode(
        x=alt.X("site:N", sort=list(SITES), title="Site", axis=alt.Axis(labelAngle=0, labelOverlap=False)),
        y=alt.Y("teeth:N", sort=rows, title=None, axis=alt.Axis(labelLimit=130, labelOverlap=False)),
        tooltip=[
            tip("teeth", "Teeth"),
            tip("site", "Site"),
            tip("sites", "Sites read", "d"),
            *interval_tips(form),
        ],
    )
    scale = alt.Scale(
        domain=[-reach, 0, reach], range=["#b35806", "#f1f1f1", "#542788"], clamp=True, interpolate="rgb"
    )
    ink = (
        alt.when(abs(alt.datum.estimate) > reach * 19 / 30)
        .then(alt.value("white"))
        .otherwise(alt.value("#1b1f24"))
    )
    key = alt.Legend(orient="top", gradientLength=150)
    cells = base.mark_rect(stroke="white").encode(
        alt.Color("estimate:Q", scale=scale, title=title, legend=key)
    )
    figures = base.mark_text(
        fontSize=alt.ExprRef("min(11, (bandwidth('x') - 2) / (0.66 * length(datum.text)))")
    )
    return (cells + figures.encode(text="text:N", color=ink)).properties(height=330)


def _percent_axis(axis: Floats) -> alt.X:
    ticks = [0.0]
    for value in sorted((math.log1p(p / 100) for p in PERCENTS), key=abs):
        if axis[0] <= value <= axis[-1] and min(abs(value - tick) for tick in ticks) > np.ptp(axis) / 11:
            ticks.append(value)
    labels = spaced(
        values=sorted(ticks),
        labelExpr="[format(exp(datum.value) - 1, '+.0%'), 'β ' + format(datum.value, '.2f')]",
    )
    scale = alt.Scale(domain=[float(axis[0]), float(axis[-1])], nice=False)
    return alt.X(
        "beta:Q",
        title=wrapped("Bias, in percent of true depth and as β on the log scale"),
        axis=labels,
        scale=scale,
    )


def _curves(axis: Floats, curves: list[tuple[str, int, Floats]]) -> alt.Chart:
    middle = ((axis[1:] + axis[:-1]) / 2).round(4)
    table = pd.concat(
        [
            pd.DataFrame({"label": label, "curve": k, "beta": middle, "density": values.round(3)})
            for label, k, values in curves
        ]
    )
    return alt.Chart(table).encode(
        _percent_axis(axis), alt.Y("density:Q", title="Posterior density", stack=None), detail="curve:N"
    )


def class_density_chart(own: ExaminerClasses, numbers: list[int], position: int | None = None) -> Chart:
    """The paper's Figure 1. Each class's mean density is bold and some of its sites are thin; or
    one site, at `position`, is dashed beside its class."""
    labels = {n: f"Class {n} ({count(own.sizes[n], 'site')})" for n in numbers}
    colour = by("label", {label: class_colour(n) for n, label in labels.items()})
    means = _curves(own.axis, [(labels[n], n, own.class_density(n)) for n in numbers]).encode(colour)
    shown = (
        [position]
        if position is not None
        else [int(p) for n in numbers for p in own.members(n)[evenly(own.sizes[n], SITE_CURVES)]]
    )
    sites = _curves(
        own.axis, [(labels[int(own.classes[p])], p, own.density(own.biases(np.array([p])))) for p in shown]
    ).encode(colour)
    thin = (
        sites.mark_line(strokeWidth=0.7, opacity=0.5)
        if position is None
        else sites.mark_line(strokeWidth=2, strokeDash=[5, 3])
    )
    return alt.layer(
        means.mark_area(opacity=0.15), thin, means.mark_line(strokeWidth=2.5), rule(x=0)
    ).properties(height=360 + legend_height(labels.values()))


def constant_bias_chart(owns: list[ExaminerClasses], colours: Colours) -> Chart:
    """Model 2's one density for each examiner."""
    axis = np.linspace(min(own.axis[0] for own in owns), max(own.axis[-1] for own in owns), 301)
    curves = [
        (
            own.examiner,
            k,
            np.interp(
                (axis[1:] + axis[:-1]) / 2, (own.axis[1:] + own.axis[:-1]) / 2, own.class_density(1), 0, 0
            ),
        )
        for k, own in enumerate(owns)
    ]
    base = _curves(axis, curves).encode(
        by("label", {own.examiner: colours[own.examiner] for own in owns}, "Examiner")
    )
    return alt.layer(base.mark_area(opacity=0.2), base.mark_line(), rule(x=0)).properties(
        height=340 + legend_height([own.examiner for own in owns])
    )


def alpha_chart(table: pd.DataFrame, column: str, title: str, colours: Colours) -> Chart:
    """One result against the concentration α."""
    shown = {name: colour for name, colour in colours.items() if name in set(table["examiner"])}
    return (
        alt.Chart(table)
        .mark_line(point=True)
        .encode(
            x=alt.X("alpha:O", title="Concentration α", axis=alt.Axis(labelAngle=0)),
            y=alt.Y(f"{column}:Q", title=title),
            color=by("examiner", shown, "Examiner"),
            tooltip=[tip("examiner", "Examiner"), tip("alpha", "α", "g"), tip(column, title, ".3~f")],
        )
        .properties(height=280 + legend_height(shown))
    )
