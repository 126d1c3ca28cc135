"""Small helpers for sentences."""

import math
from collections.abc import Iterable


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


def chance(probability: float) -> str:
    """A probability in percent, never rounded to certainty."""
    if probability > 0.99:
        return "over 99%"
    return "under 1%" if probability < 0.01 else f"{math.floor(100 * probability + 1e-9)}%"
