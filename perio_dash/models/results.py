"""A fit's results, each worked out when first wanted and then kept."""

import threading
import time
import zlib
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, TypeVar, cast

import numpy as np
from threadpoolctl import threadpool_limits

Result = TypeVar("Result")


class _Thread(threading.local):
    """What the present thread is in the middle of."""

    together = False
    working = False


class Results:
    """Results by name. Each is a pandas DataFrame or an xarray Dataset, which is all that storage knows.

    A new result needs only a new name. So does a result whose columns or meaning change, since saved
    fits hold the old one. `seconds` has the time spent on "sampling", and in "total" so far.
    `on_growth` is called after new results are worked out.
    """

    def __init__(
        self, seed: int, seconds: Mapping[str, float], known: Mapping[str, Any] | None = None
    ) -> None:
        self.seed = seed
        self.seconds = dict(seconds)
        self.known = dict(known or {})
        self.on_growth: Callable[[], None] | None = None
        self._adding = threading.Lock()
        self._thread = _Thread()

    def __reduce__(self) -> tuple[Any, ...]:
        """A fit can be sent to another process; its lock and listener cannot."""
        return Results, (self.seed, self.seconds, self.known)

    def rng(self, name: str) -> np.random.Generator:
        """A result's own random numbers, so that it does not depend on what was wanted before it."""
        return np.random.default_rng([self.seed, zlib.crc32(name.encode())])

    def get(self, name: str, work_out: Callable[[], Result]) -> Result:
        """The result of this name, worked out now if it is not known.

        No lock is held during the work, so none can deadlock. Two threads may both do it, and agree.
        """
        if name not in self.known:
            with self.together(), self._working():
                result = work_out()
                with self._adding:  # a new mapping, since a save may be reading the old one
                    self.known = {**self.known, name: self.known.get(name, result)}
        return cast(Result, self.known[name])

    @contextmanager
    def _working(self) -> Iterator[None]:
        """Count the time, once however many other results the work calls for."""
        if self._thread.working:
            yield
            return
        began = time.perf_counter()
        self._thread.working = True
        try:
            # One BLAS thread: the products are small, and their rounding must not depend on the cores.
            with threadpool_limits(1, "blas"):
                yield
        finally:
            self._thread.working = False
        self.seconds["total"] += time.perf_counter() - began

    @contextmanager
    def together(self) -> Iterator[None]:
        """Within this, any number of new results lead to one call of `on_growth`."""
        if self._thread.together:
            yield
            return
        known = len(self.known)
        self._thread.together = True
        try:
            yield
        finally:
            self._thread.together = False
        if len(self.known) > known and self.on_growth is not None:
            self.on_growth()
