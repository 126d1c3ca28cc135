"""One examiner's noise and bias, or agreement on a score, round by round.

The `rounds` have a row for each of the team's: its `when`, the examiner's `verdict` if they took part, and
the `new_standard` if there is one. `figures` have `when`, `what`, `standard`, and an estimate with limits.
"""

from collections.abc import Iterable
from typing import Any

import altair as alt
import pandas as pd

from perio_dash.charts.style import NEUTRAL, Chart, interval_tips, rule, tip
from perio_dash.training.cards import NO_VERDICT, NOT_YET, READY, TOO_LITTLE

HEIGHT = 240
FEW_ROUNDS, MANY_ROUNDS = 3, 5
SIGNS = {READY: "✓", NOT_YET: "✗", TOO_LITTLE: "?", NO_VERDICT: "–"}
VERDICT_COLOURS = {READY: "#2e9e6b", NOT_YET: "#d55e00", TOO_LITTLE: NEUTRAL, NO_VERDICT: NEUTRAL}
BREAK = "|"  # between the lines of a label


def _across(rounds: pd.DataFrame, position: float = 0.5) -> alt.X:
    crowded = len(rounds) > MANY_ROUNDS
    axis = alt.Axis(
        labelAngle=-45 if crowded else 0,
        labelExpr=f"replace(datum.label, '{BREAK}', ' ')" if crowded else f"split(datum.label, '{BREAK}')",
        labelFlush=False,
        labelOverlap=len(rounds) > 3 * MANY_ROUNDS,
    )
    scale = alt.Scale(type="band", domain=rounds["when"].tolist(), paddingInner=0)
    return alt.X("when:N", title=None, scale=scale, axis=axis, bandPosition=position)


def _series(rounds: pd.DataFrame, figures: pd.DataFrame, y: alt.Y, colour: str, side: int = 0) -> Chart:
    """On the right `side`, the points are hollow."""
    base = alt.Chart(figures[["when", "what", "standard", "estimate", "lower", "upper"]].dropna()).encode(
        _across(rounds), tooltip=[tip("what", "Figure"), *interval_tips(".2f")]
    )
    look: dict[str, Any] = {"color": colour, "xOffset": 5 * side}
    line = base.mark_line(strokeWidth=1, opacity=0.6, strokeDash=[2, 2] if side > 0 else [1, 0], **look)
    return alt.layer(
        line.encode(y, detail="standard:N"),
        base.mark_rule(strokeWidth=1.5 if side > 0 else 2.5, **look).encode(y="lower:Q", y2="upper:Q"),
        base.mark_point(filled=side <= 0, size=70, opacity=1, **look).encode(y),
    )


def _verdicts(rounds: pd.DataFrame) -> Chart:
    judged = rounds.dropna(subset="verdict")
    signs = judged["verdict"].map(SIGNS)
    judged = judged.assign(text=signs + " " + judged["verdict"] if len(rounds) <= FEW_ROUNDS else signs)
    scale = alt.Scale(domain=list(VERDICT_COLOURS), range=list(VERDICT_COLOURS.values()))
    return (
        alt.Chart(judged[["when", "verdict", "text"]])
        .mark_text(fontWeight="bold", fontSize=12 if len(rounds) <= FEW_ROUNDS else 15)
        .encode(
            _across(rounds),
            alt.Color("verdict:N", scale=scale, legend=None),
            y=alt.value(-10),
            text="text:N",
            tooltip=[tip("verdict", "Verdict")],
        )
    )


def _new_standards(rounds: pd.DataFrame) -> Chart:
    changes = rounds[["when", "new_standard"]].dropna()
    prefix = "New standard: " if len(changes) < 2 else "→ "  # several must fit side by side
    base = alt.Chart(changes.assign(text=[prefix + name for name in changes["new_standard"]]))
    base = base.encode(_across(rounds, position=0))
    label = base.mark_text(color=NEUTRAL, limit=150 if len(changes) < 2 else 60).encode(
        y=alt.value(-10), text="text:N"
    )
    return base.mark_rule(color=NEUTRAL, strokeWidth=2) + label


def noise_chart(rounds: pd.DataFrame, figures: pd.DataFrame, top: float, colour: str) -> Chart:
    """With each round's verdict above it."""
    y = alt.Y("estimate:Q", title="Own noise (mm)", scale=alt.Scale(domain=[0, top]))
    noise = _series(rounds, figures.assign(standard=""), y, colour)
    return alt.layer(noise, _verdicts(rounds)).properties(height=HEIGHT)


def bias_chart(
    rounds: pd.DataFrame,
    overall: pd.DataFrame,
    deep: pd.DataFrame,
    marks: Iterable[float],
    top: float,
    colour: str,
) -> Chart:
    """Between the pass marks. No line crosses a change of standard."""
    y = alt.Y("estimate:Q", title="Bias (mm)", scale=alt.Scale(domain=[-top, top]))
    layers = [rule(dash=False, y=0), *(rule(y=side * mark) for mark in set(marks) for side in (-1, 1))]
    if deep["estimate"].notna().any():
        layers += [_series(rounds, overall, y, colour, -1), _series(rounds, deep, y, colour, 1)]
    else:
        layers.append(_series(rounds, overall, y, colour))
    if rounds["new_standard"].notna().any():
        layers.append(_new_standards(rounds))
    return alt.layer(*layers).properties(height=HEIGHT)


def score_chart(
    rounds: pd.DataFrame,
    figures: pd.DataFrame,
    mark: float | None,
    ends: list[float],
    colour: str,
    leads: bool,
) -> Chart:
    """One index. The chart that `leads` has the verdicts above it, and the other any new standard."""
    y = alt.Y("estimate:Q", title=figures["what"].iloc[0], scale=alt.Scale(domain=ends))
    layers = [*([] if mark is None else [rule(y=mark)]), _series(rounds, figures, y, colour)]
    if leads:
        layers.append(_verdicts(rounds))
    elif rounds["new_standard"].notna().any():
        layers.append(_new_standards(rounds))
    return alt.layer(*layers).properties(height=HEIGHT)
