"""Progress reports from long work, and the means to cancel it."""

from collections.abc import Callable

Progress = Callable[[float, str], None]
"""Called with the share done and a sentence. It cancels the work by raising `Cancelled`."""


class Cancelled(Exception):
    """Raised from a progress callback to stop the work.

    Examples
    --------
    >>> import perio_dash as pdash
    >>> def give_up(share, message):
    ...     raise pdash.Cancelled
    >>> try:
    ...     pdash.fit(pdash.simulate(), 3, cache=False, progress=give_up)
    ... except pdash.Cancelled:
    ...     print("stopped")
    stopped
    """


def silent(share: float, message: str) -> None:
    """Ignore a report."""


def part(progress: Progress, start: float, end: float, prefix: str = "") -> Progress:
    """Report a step's progress as the stretch from `start` to `end` of the whole."""
    return lambda share, message: progress(start + share * (end - start), prefix + message)
