"""A pass mark as a small picture: the interval against its line. It has no text, so it suits any page."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from perio_dash.charts.style import NEUTRAL
from perio_dash.study.measures import COEFFICIENTS
from perio_dash.training.cards import NOT_YET, READY, verdict_of

WIDTH, HEIGHT, MARGIN = 132, 22, 6
INKS = {READY: "#1a9a62", NOT_YET: "#e0562f"}
KEY = (
    "In each picture the dot is the estimate, the bar its 95% interval, and the shaded side of the line "
    "passes. A hollow dot has too few sites behind it."
)

Axis = tuple[float, float]


def axis_for(rows: pd.DataFrame) -> Axis:
    """One axis for these rows of one mark, so that examiners can be compared along it."""
    against, index, mark = rows[["against", "index", "mark"]].iloc[0]
    limits = np.nan_to_num(rows[["lower", "upper"]].to_numpy(dtype=float), nan=mark)
    if against == "bias":
        reach = float(np.clip(abs(limits).max(), 2 * mark, 5 * mark))
        return -reach, reach
    top = 1.0 if index in COEFFICIENTS else 100.0
    return float(np.clip(limits.min(), mark - 0.5 * top, mark - 0.1 * top)), top


def mark_picture(row: Mapping[Any, Any], axis: Axis, certainty: float, judged: bool = True) -> str:
    """SVG. What lies beyond the axis is drawn at its end."""

    def x(value: float) -> float:
        share = min(max((value - axis[0]) / (axis[1] - axis[0]), 0), 1)
        return round(MARGIN + share * (WIDTH - 2 * MARGIN), 1)

    lines = [-row["mark"], row["mark"]] if row["against"] == "bias" else [row["mark"]]
    start, end = x(lines[0]), x(row["mark"] if row["against"] == "bias" else axis[1])
    middle = HEIGHT / 2
    parts = [
        f'<path d="M{MARGIN} {middle}H{WIDTH - MARGIN}" stroke="{NEUTRAL}" opacity=".4"/>',
        f'<path d="M{start} 2H{end}V{HEIGHT - 2}H{start}Z" fill="{INKS[READY]}" opacity=".16"/>',
        *(f'<path d="M{x(line)} 0V{HEIGHT}" stroke="{NEUTRAL}" stroke-width="1.5"/>' for line in lines),
    ]
    if math.isfinite(row["estimate"]):
        counts = judged and row["enough_data"]
        ink = INKS.get(verdict_of(row["probability"], certainty), NEUTRAL) if counts else NEUTRAL
        parts += [
            f'<path d="M{x(row["lower"])} {middle}H{x(row["upper"])}" stroke="{ink}" stroke-width="4"/>',
            f'<circle cx="{x(row["estimate"])}" cy="{middle}" r="4" fill="{ink if counts else "white"}" '
            f'stroke="{ink}" stroke-width="1.5"/>',
        ]
    size = f'width="{WIDTH}" height="{HEIGHT}" viewBox="0 0 {WIDTH} {HEIGHT}"'
    return f'<svg xmlns="http://www.w3.org/2000/svg" {size}>{"".join(parts)}</svg>'
