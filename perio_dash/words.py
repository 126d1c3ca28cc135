"""Small helpers for sentences."""

import math
from collections.abc import Iterable

MOST_DECIMALS = 8


def count(number: int, noun: str, plural: str | None = None) -> str:
    """'1 site', '1,512 sites'."""
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def listed(items: Iterable[object], last: str = "and") -> str:
    """'A, B and C'."""
    words = [str(item) for item in items]
    return f"{', '.join(words[:-1])} {last} {words[-1]}" if len(words) > 1 else "".join(words)


def percent_bias(beta: float) -> float:
    """A bias on the log scale as a percentage of the true depth."""
    return 100 * math.expm1(min(beta, 30.0))


def beside(value: float, limits: Iterable[float], decimals: int = 0) -> str:
    """A number with enough decimals to show on which side of each limit it lies: 94.96 is not "95"."""
    limits = [round(limit, MOST_DECIMALS) for limit in limits]

    def sides(number: float) -> list[tuple[bool, bool]]:
        return [(number < limit, number > limit) for limit in limits]

    while decimals < MOST_DECIMALS and sides(round(value, decimals)) != sides(round(value, MOST_DECIMALS)):
        decimals += 1
    return f"{value:.{decimals}f}"


def percent(share: float) -> str:
    """A setting such as 0.975 as it was given: '97.5%'."""
    return f"{round(100 * share, MOST_DECIMALS):.10g}%"


def chance(probability: float, certainty: float) -> str:
    """A probability in percent, never rounded to 0 or 100, nor across what a verdict takes."""
    nearly_sure = max(0.99, certainty)
    if probability > nearly_sure:
        return f"over {percent(nearly_sure)}"
    if 1 - probability > nearly_sure:
        return f"under {percent(1 - nearly_sure)}"
    return beside(100 * probability, [0, 100 - 100 * certainty, 100 * certainty, 100]) + "%"
