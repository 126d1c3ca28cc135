"""Progress reports from long work, and the means to cancel it."""

from collections.abc import Callable

Progress = Callable[[float, str], None]
"""Called with the share done and a sentence. It cancels the work by raising `Cancelled`."""


class Cancelled(Exception):
    """Raised from a progress callback to stop the work."""


def silent(share: float, message: str) -> None:
    """Ignore a report."""


def part(progress: Progress, start: float, end: float, prefix: str = "") -> Progress:
    """Report a step's progress as the stretch from `start` to `end` of the whole."""
    return lambda share, message: progress(start + share * (end - start), prefix + message)
