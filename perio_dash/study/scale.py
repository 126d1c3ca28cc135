"""The recording protocol: how what an examiner sees becomes the number written down."""

import math
from dataclasses import dataclass

import numpy as np

from perio_dash.arrays import Floats, Ints
from perio_dash.errors import require

ROUNDINGS = ("down", "nearest", "up")
MOST_LEVELS = 100_000
SLACK = 1e-6  # in steps: forgives binary fractions such as 0.1


@dataclass(frozen=True)
class Scale:
    """The recording protocol. The default is equation (3) of Hill & Slate (2014).

    Parameters
    ----------
    rounding
        "down", "nearest" or "up".
    step, maximum
        Readings are multiples of `step` from 0 to `maximum`; anything deeper is recorded as that.
    tolerance
        How far apart two readings may be and still count as "within 1 mm".
    minimum
        Where readings start in place of 0, for a signed measure such as recession.

    Examples
    --------
    >>> from perio_dash import Scale, Scenario, simulate
    >>> simulate(Scenario(2, scale=Scale("nearest", step=0.5))).scale.step
    0.5
    """

    rounding: str = "down"
    step: float = 1.0
    maximum: float = 15.0
    tolerance: float = 1.0
    minimum: float = 0.0

    def __post_init__(self) -> None:
        for name in ("step", "maximum", "tolerance", "minimum"):
            object.__setattr__(self, name, float(getattr(self, name)))
            require(math.isfinite(getattr(self, name)), f"The {name} must be a finite number.")
        require(self.rounding in ROUNDINGS, "Rounding must be down, nearest or up.")
        require(self.step > 0, "The step must be above 0. Use 1 for whole millimetres.")
        require(self.tolerance >= 0, "The tolerance must be 0 or more.")
        steps = self.maximum / self.step
        require(
            steps <= MOST_LEVELS,
            f"A step of {self.step:g} up to {self.maximum:g} makes more than {MOST_LEVELS:,} "
            "possible readings. Raise the step or lower the maximum.",
        )
        require(
            steps >= 1 and abs(steps - round(steps)) < SLACK,
            f"The maximum ({self.maximum:g}) must be a positive multiple of the step "
            f"({self.step:g}). Change one of them.",
        )
        below = -self.minimum / self.step
        require(
            0 <= below <= MOST_LEVELS and abs(below - round(below)) < SLACK,
            f"The minimum ({self.minimum:g}) must be 0 or a negative multiple of the step ({self.step:g}).",
        )

    @property
    def levels(self) -> int:
        """How many different readings are possible."""
        return round((self.maximum - self.minimum) / self.step) + 1

    @property
    def reach(self) -> int:
        """The tolerance in whole steps."""
        return min(math.floor(self.tolerance / self.step + SLACK), self.levels)

    @property
    def offset(self) -> float:
        """Level k is recorded from (k − offset) steps to (k + 1 − offset) steps above the minimum."""
        return {"down": 0.0, "nearest": 0.5, "up": 1.0}[self.rounding]

    def edges(self) -> Floats:
        """Level k is recorded when what is seen lies between edges k and k + 1."""
        edges = (np.arange(self.levels + 1) - self.offset) * self.step + self.minimum
        edges[[0, -1]] = -np.inf, np.inf
        return edges

    def log_edges(self) -> Floats:
        """The same on the log scale."""
        with np.errstate(divide="ignore"):
            return np.asarray(np.log(np.maximum(self.edges(), 0.0)))

    def record(self, seen: Floats) -> Ints:
        """The level recorded for each unrounded depth."""
        steps = (seen - self.minimum) / self.step
        # The slack keeps a whole number of steps on its own level, whichever way depths are rounded.
        steps += self.offset - SLACK if self.rounding == "up" else self.offset + SLACK
        return np.clip(steps, 0, self.levels - 1).astype(np.int64)

    def depth(self, level: Ints) -> Floats:
        """The reading that each level stands for."""
        return np.asarray(np.round(level * self.step + self.minimum, 10) + 0.0)  # never −0

    def middle(self, level: Ints) -> Floats:
        """A typical unrounded depth behind each level."""
        return np.maximum(level + 0.5 - self.offset, 0.25) * self.step + self.minimum
