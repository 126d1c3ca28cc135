"""Errors that are the user's to mend, as opposed to faults of the program."""

from collections.abc import Sequence
from dataclasses import dataclass

MOST_PRINTED = 200


@dataclass(frozen=True)
class Problem:
    """One bad cell of a file. `row` counts from 1, as a spreadsheet does."""

    sheet: str
    row: int
    column: int
    header: str
    value: str
    fault: str
    remedy: str

    def __str__(self) -> str:
        value = self.value if len(self.value) <= 40 else self.value[:40] + "…"
        place = f"{self.sheet}, row {self.row}, column {self.header!r}"
        return f"{place}: {value!r} {self.fault}. {self.remedy}"


class InputError(ValueError):
    """Bad input. The message names the place and the remedy; `problems` lists every bad cell.

    Examples
    --------
    >>> import perio_dash as pdash
    >>> try:
    ...     pdash.Scale(step=0)
    ... except pdash.InputError as error:
    ...     print(error)
    The step must be above 0. Use 1 for whole millimetres.
    """

    def __init__(self, message: str, problems: Sequence[Problem] = ()) -> None:
        self.summary = message
        self.problems = tuple(problems)
        lines = [message, *(f"  {problem}" for problem in problems[:MOST_PRINTED])]
        if len(problems) > MOST_PRINTED:
            lines.append(f"  … and {len(problems) - MOST_PRINTED:,} more; the dashboard lists all.")
        super().__init__("\n".join(lines))


def require(condition: object, message: str) -> None:
    """Raise an InputError with `message` unless `condition` holds."""
    if not condition:
        raise InputError(message)
