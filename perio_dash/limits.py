"""What a setting may be, as data, so that a front can refuse a value in its own names and units."""

import math
from collections.abc import Callable
from typing import NamedTuple

from perio_dash.errors import InputError

DIGITS = 3


def _inwards(limit: float, rounded: Callable[[float], int]) -> float:
    if limit == 0 or math.isinf(limit):
        return limit
    unit = 10.0 ** (math.floor(math.log10(abs(limit))) + 1 - DIGITS)
    return rounded(round(limit / unit, 6)) * unit


def _words(limit: float) -> str:
    return f"{limit:,.9f}".rstrip("0").rstrip(".").replace("-", "−")


class Limits(NamedTuple):
    """A range of finite numbers. `low` itself is outside it when they must be `above` that."""

    low: float
    high: float = math.inf
    above: bool = False

    def __str__(self) -> str:
        low, high = _words(self.low), _words(self.high)
        if self.high == math.inf:
            return f"Use a number above {low}." if self.above else f"Use {low} or more."
        return f"Use a number above {low} and at most {high}." if self.above else f"Use {low} to {high}."

    def hold(self, value: float) -> bool:
        """Whether the value is allowed."""
        clears_low = value > self.low if self.above else value >= self.low
        return clears_low and value <= self.high and value != math.inf

    def shown_as(self, convert: Callable[[float], float]) -> "Limits":
        """In another unit. They are rounded inwards, so that both limits can be typed."""
        return self._replace(
            low=_inwards(convert(self.low), math.ceil), high=_inwards(convert(self.high), math.floor)
        )


class BadSetting(InputError):
    """The message has a program's names and units. What is `allowed` for the `field` has neither."""

    def __init__(self, message: str, field: str = "", allowed: Limits | str = "") -> None:
        super().__init__(message)
        self.field, self.allowed = field, allowed


def require_within(field: str, value: float, limits: Limits, message: str) -> None:
    """Raise a BadSetting unless the limits hold the value."""
    if not limits.hold(value):
        raise BadSetting(message, field, limits)
