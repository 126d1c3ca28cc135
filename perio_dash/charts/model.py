"""Priors, model comparison, model checks and the chains."""

import altair as alt
import numpy as np
import pandas as pd
from scipy import stats

from perio_dash.arrays import Floats, evenly
from perio_dash.charts.style import CLASS_COLOURS, NEUTRAL, PAIR_OF_TONES, Chart, by, legend, rule, tip
from perio_dash.models.catalogue import MODELS
from perio_dash.models.model import PriorView

RANK_BINS = 20
CHECK_AXES = {
    "readings": ("Reading (mm)", "Share of readings (%)"),
    "differences": ("First less second reading (mm)", "Share of pairs (%)"),
    "by_depth": ("The standard's reading, else the mean (mm)", "Mean of first less second (mm)"),
}


def prior_chart(prior: PriorView) -> Chart:
    """One prior, as bars or as a density."""
    across, up = prior.curve.columns
    chart = alt.Chart(prior.curve.set_axis(["x", "y"], axis=1)).properties(height=170)
    if prior.discrete:
        return chart.mark_bar(color=PAIR_OF_TONES[0]).encode(
            alt.X("x:O", title=across, axis=alt.Axis(labelAngle=0)), alt.Y("y:Q", title=up)
        )
    return chart.mark_area(color=PAIR_OF_TONES[0], opacity=0.5).encode(
        alt.X("x:Q", title=across), alt.Y("y:Q", title=up, stack=None, axis=alt.Axis(labels=False))
    )


def comparison_chart(table: pd.DataFrame, recommended: int, measure: str) -> Chart:
    """How far each model is behind the best, by "loo" (with two standard errors) or "dic3"."""
    loo = measure == "loo"
    gap, error = (-table["elpd_diff"], 2 * table["elpd_diff_se"]) if loo else (table["dic3_diff"], 0)
    shown = pd.DataFrame(
        {
            "name": [f"{'★ ' if n == recommended else ''}{n}: {MODELS[n].title}" for n in table["model"]],
            "gap": gap,
            "lower": gap - error,
            "upper": gap + error,
        }
    )
    shown["role"] = np.where(table["model"] == recommended, "Recommended", "Other models")
    title = "LOO behind best" if loo else "DIC₃ above lowest"
    base = alt.Chart(shown).encode(
        y=alt.Y("name:N", title=None, axis=alt.Axis(labelLimit=160)),
        color=by("role", {"Recommended": PAIR_OF_TONES[0], "Other models": NEUTRAL}, shown=False),
        tooltip=[tip("name", "Model"), tip("gap", title, ".1f")],
    )
    limits = base.mark_rule(strokeWidth=2).encode(
        alt.X("lower:Q", title=title, scale=alt.Scale(padding=10, nice=False)), x2="upper:Q"
    )
    return alt.layer(
        rule(x=0), limits, base.mark_point(filled=True, size=110, opacity=1).encode(x="gap:Q")
    ).properties(height=110 + 34 * len(table))


def check_chart(table: pd.DataFrame, check: str) -> Chart:
    """Observed points on the model's 95% ranges, for one examiner or pair."""
    across, up = CHECK_AXES[check]
    table = table.assign(
        kind=np.where(table["misfit"], "Observed: misfit", "Observed"), model="Model's 95% range"
    )
    colours = {
        "Model's 95% range": CLASS_COLOURS[0],
        "Observed": PAIR_OF_TONES[0],
        "Observed: misfit": CLASS_COLOURS[1],
    }
    base = alt.Chart(table).encode(
        x=alt.X(
            "bin:N",
            scale=alt.Scale(domain=table["bin"].tolist()),
            title=across,
            axis=alt.Axis(labelAngle=0, labelOverlap=True),
        ),
        tooltip=[
            tip("bin", across),
            tip("observed", "Observed", ".2f"),
            tip("predicted", "Predicted", ".2f"),
        ],
    )
    ranges = base.mark_rule(strokeWidth=16).encode(
        alt.Y("lower:Q", title=up), y2="upper:Q", color=by("model", colours)
    )
    return (
        ranges
        + base.mark_point(filled=True, size=80, opacity=1).encode(y="observed:Q", color=by("kind", colours))
    ).properties(height=280)


def _chain_colour() -> alt.Color:
    return alt.Color("chain:N", scale=alt.Scale(range=list(CLASS_COLOURS)), legend=legend("Chain"))


def trace_chart(draws: Floats, title: str) -> Chart:
    """The chains over time, thinned for drawing."""
    kept = evenly(draws.shape[1], 1600 // len(draws))
    table = pd.DataFrame(
        {
            "chain": np.repeat(np.arange(len(draws)) + 1, len(kept)),
            "draw": np.tile(kept, len(draws)),
            "value": draws[:, kept].ravel(),
        }
    )
    lines = alt.Chart(table).mark_line(strokeWidth=0.8, opacity=0.8)
    return lines.encode(
        alt.X("draw:Q", title="Draw"),
        alt.Y("value:Q", title=title, scale=alt.Scale(zero=False)),
        _chain_colour(),
    ).properties(height=280)


def rank_chart(draws: Floats) -> Chart:
    """Each chain's share of the pooled ranks; flat lines mean that the chains agree."""
    bins = (
        ((stats.rankdata(draws, method="ordinal") - 1) * RANK_BINS // draws.size)
        .reshape(draws.shape)
        .astype(int)
    )
    rows = [
        (c + 1, 100 * (b + 0.5) / RANK_BINS, int(n))
        for c, own in enumerate(bins)
        for b, n in enumerate(np.bincount(own, minlength=RANK_BINS))
    ]
    lines = alt.Chart(pd.DataFrame(rows, columns=["chain", "rank", "draws"])).mark_line(interpolate="step")
    lines = lines.encode(
        alt.X("rank:Q", title="Rank among all draws (%)"), alt.Y("draws:Q", title="Draws"), _chain_colour()
    )
    return (lines + rule(y=draws.shape[1] / RANK_BINS)).properties(height=280)


def engine_gap_chart(table: pd.DataFrame, notable: float) -> Chart:
    """The gap between the engines for each quantity."""
    points = alt.Chart(table).mark_point(filled=True, size=70, color=PAIR_OF_TONES[0], opacity=1)
    points = points.encode(
        alt.X("gap_in_mcse:Q", title="Compiled minus PyMC (Monte Carlo standard errors)"),
        alt.Y("quantity:N", sort=None, title=None, axis=alt.Axis(labelLimit=300)),
        tooltip=[
            tip("quantity", "Quantity"),
            tip("compiled", "Compiled", ".4f"),
            tip("pymc", "PyMC", ".4f"),
        ],
    )
    return alt.layer(points, rule(x=-notable), rule(False, x=0), rule(x=notable)).properties(
        height=60 + 20 * len(table)
    )
