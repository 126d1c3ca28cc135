"""Medians and 95% limits of draws."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from perio_dash.agreement.indices import INDICES
from perio_dash.arrays import Floats
from perio_dash.numerics.statistics import shortest_interval
from perio_dash.study.measures import RECESSION, Measure

QUANTILES = (0.5, 0.025, 0.975)
NEARLY_PERFECT = 99.5
ESTIMATE = ["estimate", "lower", "upper"]
UNDEFINED = "Kappa is undefined: the model mostly expects every reading to be the same."


def quantiles(draws: Floats) -> Floats:
    """The median and limits over the first axis, along a new last axis. NaN draws are left out."""
    missing = np.isnan(draws)
    if not missing.any():
        return np.moveaxis(np.quantile(draws, QUANTILES, axis=0), 0, -1)
    mostly = missing.mean(axis=0) > 0.5
    found = np.nanquantile(np.where(mostly, 0.0, draws), QUANTILES, axis=0)
    return np.moveaxis(np.where(mostly, np.nan, found), 0, -1)


def shortest(draws: Floats) -> Floats:
    """Like `quantiles`, but the limits are those of the shortest interval that holds 95%.

    Long-run agreement can pile up against 100%, where equal tails would cut off the likeliest values.
    """
    found = quantiles(draws)
    for place in np.ndindex(draws.shape[1:]):
        if not np.isnan(found[place][0]):
            own = draws[:, *place]
            found[place][1:] = shortest_interval(own[~np.isnan(own)], 0.95)
    return found


def shortest_or_perfect(draws: Floats) -> Floats:
    """Like `shortest`, but a percentage's upper limit within half a point of 100 is 100.

    Margins seldom differ by 2 mm. No day's readings can tell so rare a thing from none at all, and the last
    tenths of a point would rest on the priors alone.
    """
    found = shortest(draws)
    found[..., 2] = np.where(found[..., 2] > NEARLY_PERFECT, 100.0, found[..., 2])
    return found


def long_run_limits(measure: Measure) -> Callable[[Floats], Floats]:
    """How a measure's long-run agreement is summarised."""
    return shortest_or_perfect if measure == RECESSION else shortest


def estimate(draws: Floats) -> dict[str, float]:
    """One quantity's median and limits, by name."""
    return {name: float(value) for name, value in zip(ESTIMATE, quantiles(draws), strict=True)}


def agreement_table(
    pairs: list[tuple[str, str]], draws: Floats, limits: Callable[[Floats], Floats]
) -> pd.DataFrame:
    """Summarise draws × pairs × indices, one row for each pair and index."""
    table = pd.DataFrame(
        [(*pair, index) for pair in pairs for index in INDICES], columns=["first", "second", "index"]
    )
    table[ESTIMATE] = limits(draws).reshape(-1, 3).astype(float)
    table["note"] = [_undefined_note(share) for share in np.isnan(draws).mean(axis=0).ravel()]
    return table


def _undefined_note(share: float) -> str:
    if share > 0.5:
        return UNDEFINED
    if share > 0.01:
        return f"Kappa is undefined in {share:.0%} of draws, which are left out."
    return ""
