"""Names for array types, and two small helpers."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.integer[Any]]
Bools = NDArray[np.bool_]

SMALLEST = 1e-300


def evenly(size: int, count: int) -> Ints:
    """At most `count` evenly spaced indices below `size`."""
    return np.linspace(0, size - 1, min(count, size)).astype(np.int64)


def safe_log(chances: Floats) -> Floats:
    """The logarithm, kept finite where a chance has underflowed to zero."""
    return np.log(np.maximum(chances, SMALLEST))
