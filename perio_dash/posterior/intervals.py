"""Medians and 95% limits of draws."""

import numpy as np
import pandas as pd

from perio_dash.agreement.indices import INDICES
from perio_dash.arrays import Floats

QUANTILES = (0.5, 0.025, 0.975)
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


def estimate(draws: Floats, prefix: str = "") -> dict[str, float]:
    """One quantity's median and limits, by name."""
    return {prefix + name: float(value) for name, value in zip(ESTIMATE, quantiles(draws), strict=True)}


def agreement_table(pairs: list[tuple[str, str]], draws: Floats) -> pd.DataFrame:
    """Summarise draws × pairs × indices, one row for each pair and index."""
    table = pd.DataFrame(
        [(*pair, index) for pair in pairs for index in INDICES], columns=["first", "second", "index"]
    )
    table[ESTIMATE] = quantiles(draws).reshape(-1, 3).astype(float)
    undefined = np.isnan(draws).mean(axis=0).ravel()
    table["note"] = [
        UNDEFINED
        if share > 0.5
        else f"Kappa is undefined in {share:.0%} of draws, which are left out." * bool(share > 0.01)
        for share in undefined
    ]
    return table
