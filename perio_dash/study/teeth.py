"""Teeth, their six sites, and kinds of site."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from perio_dash.arrays import Bools
from perio_dash.errors import require
from perio_dash.words import listed

SITES = ("DB", "B", "MB", "DL", "L", "ML")
NUMBERINGS = ("fdi", "universal")
QUADRANTS = {1: "upper right", 2: "upper left", 3: "lower left", 4: "lower right"}

FDI_IN_UNIVERSAL_ORDER = (*range(18, 10, -1), *range(21, 29), *range(38, 30, -1), *range(41, 49))
UNIVERSAL = {fdi: number for number, fdi in enumerate(FDI_IN_UNIVERSAL_ORDER, 1)}
TO_FDI = {
    "fdi": {str(fdi): fdi for fdi in UNIVERSAL},
    "universal": {str(number): fdi for fdi, number in UNIVERSAL.items()},
}

ARCHES = ("upper", "lower")
TOOTH_GROUPS = {
    "front teeth": (1, 2, 3),
    "premolars": (4, 5),
    "molars": (6, 7, 8),
    "back teeth": (4, 5, 6, 7, 8),
}
SITE_GROUPS = {
    "distobuccal": ("DB",),
    "mid-buccal": ("B",),
    "mesiobuccal": ("MB",),
    "distolingual": ("DL",),
    "mid-lingual": ("L",),
    "mesiolingual": ("ML",),
    "buccal": ("DB", "B", "MB"),
    "lingual": ("DL", "L", "ML"),
    "distal": ("DB", "DL"),
    "mesial": ("MB", "ML"),
    "proximal": ("DB", "MB", "DL", "ML"),
    "mid-tooth": ("B", "L"),
}


def tooth_label(fdi: int, numbering: str) -> str:
    """A tooth's number in either system."""
    return str(fdi if numbering == "fdi" else UNIVERSAL[fdi])


def place_words(row: Mapping[Any, Any]) -> str:
    """A row's subject, tooth and site as the file has them, less any that it lacks."""
    tooth = f"tooth {row['tooth']}" if row["tooth"] else ""
    return ", ".join(filter(None, [f"subject {row['subject']}", f"{tooth} {row['site']}".strip()]))


def possible_numberings(teeth: set[str]) -> list[str]:
    """The systems that hold the most of these tooth labels; both when the labels do not tell."""
    known = {name: len(teeth & table.keys()) for name, table in TO_FDI.items()}
    return [name for name, found in known.items() if found and found == max(known.values())]


def locate(sites: pd.DataFrame, numbering: str | None) -> pd.DataFrame:
    """Add `fdi` (0 when unknown), `arch` and `tooth_type` (empty when unknown) to sites."""
    fdi = sites["tooth"].map(TO_FDI.get(numbering or "", {})).fillna(0).astype(int)
    types = {k: name for name in list(TOOTH_GROUPS)[:3] for k in TOOTH_GROUPS[name]}
    arch = np.select([fdi >= 30, fdi > 0], ["lower", "upper"], "")
    return sites.assign(fdi=fdi, arch=arch, tooth_type=(fdi % 10).map({0: "", **types}))


@dataclass(frozen=True)
class SiteKind:
    """A kind of site, such as distolingual sites of lower molars. None means any.

    Parameters
    ----------
    sites
        One of the six sites, as "distobuccal", "mid-buccal", "mesiobuccal", "distolingual",
        "mid-lingual" or "mesiolingual"; or "buccal", "lingual", "distal", "mesial", "proximal" or
        "mid-tooth".
    arch
        "upper" or "lower".
    teeth
        "front teeth", "premolars", "molars" or "back teeth".

    Examples
    --------
    >>> from perio_dash import SiteKind
    >>> print(SiteKind("lingual", "lower", "molars"))
    lingual sites of lower molars
    """

    sites: str | None = None
    arch: str | None = None
    teeth: str | None = None

    def __post_init__(self) -> None:
        choices = ((self.sites, SITE_GROUPS), (self.arch, ARCHES), (self.teeth, TOOTH_GROUPS))
        for value, known in choices:
            require(value is None or value in known, f"Choose {listed(known, 'or')}, not {value!r}.")

    @classmethod
    def from_row(cls, row: Mapping[Any, Any]) -> "SiteKind":
        """The kind that a table's row names, with empty text for any."""
        return cls(row["sites"] or None, row["arch"] or None, row["teeth"] or None)

    def matches(self, located: pd.DataFrame) -> Bools:
        """Which of the located sites are of this kind."""
        keep = np.ones(len(located), dtype=bool)
        if self.sites:
            keep &= located["site"].isin(SITE_GROUPS[self.sites]).to_numpy()
        if self.arch:
            keep &= (located["arch"] == self.arch).to_numpy()
        if self.teeth:
            keep &= np.isin(located["fdi"].to_numpy() % 10, TOOTH_GROUPS[self.teeth])
        return keep

    def __str__(self) -> str:
        sites = f"{self.sites} sites" if self.sites else "sites"
        if not (self.arch or self.teeth):
            return sites if self.sites else "all sites"
        return f"{sites} of {' '.join(filter(None, [self.arch, self.teeth or 'teeth']))}"


DISTOLINGUAL_LOWER_MOLAR = SiteKind("distolingual", "lower", "molars")


def full_mouth() -> pd.DataFrame:
    """The 168 sites of a mouth without third molars, in FDI numbering."""
    rows = [(q, str(10 * q + t), site) for q in QUADRANTS for t in range(1, 8) for site in SITES]
    return pd.DataFrame(rows, columns=["quadrant", "tooth", "site"])
