"""What the user can say about a file, and the limits on any file."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from perio_dash.errors import require
from perio_dash.study.scale import Scale
from perio_dash.study.teeth import NUMBERINGS
from perio_dash.words import listed

MOST_BYTES = 50 * 2**20
MOST_UNPACKED = 400 * 2**20
MOST_CELLS = 20_000_000
MOST_READINGS = 1_000_000
MOST_PAIRS = 20_000_000

ROLES = {
    "subject": "Subject (patient)",
    "tooth": "Tooth",
    "site": "Site, or part of it",
    "tooth_site": "Tooth and site together",
    "quadrant": "Quadrant (with teeth 1–8)",
    "examiner": "Examiner",
    "replicate": "Replicate (round)",
    "depth": "Depth",
    "examiner1": "First examiner",
    "depth1": "First depth",
    "examiner2": "Second examiner",
    "depth2": "Second depth",
    "examiner_depth": "Depths; the header names the examiner",
    "site_depth": "Depths; the header names the site",
    "ignore": "Not used",
}


@dataclass(frozen=True)
class ReadOptions:
    """`columns` pairs a role with a header. `fixes` replaces cells, by sheet, row and column;
    `excluded` leaves out rows, by sheet and row."""

    scale: Scale = field(default_factory=Scale)
    standard: str | None = None
    numbering: str | None = None
    columns: tuple[tuple[str, str], ...] = ()
    missing: tuple[str, ...] = ()
    round_values: bool = False
    header_row: int | None = None
    fixes: Mapping[tuple[str, int, int], str] = field(default_factory=dict)
    excluded: frozenset[tuple[str, int]] = frozenset()

    def __post_init__(self) -> None:
        require(self.numbering in (None, *NUMBERINGS), "Numbering must be fdi or universal.")
        for role, _ in self.columns:
            require(role in ROLES, f"There is no column role {role!r}. Use {listed(ROLES, 'or')}.")
