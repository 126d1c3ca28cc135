"""Mixes of depth. The same examiners agree less in deep pockets, so agreement refers to one of these."""

import math

from perio_dash.errors import require
from perio_dash.words import listed

DAY = "day"
MIXES = {
    DAY: "the day's own sites",
    "survey": "the depths of a general survey",
    "periodontitis": "the depths of patients with periodontitis",
}
PERCENT_BY_DEPTH = {
    "survey": (11.6, 43.7, 33.3, 7.8, 2.5, 0.7, 0.3, 0.07, 0.04, 0.01),
    "periodontitis": (1.9, 10.0, 31.3, 24.8, 19.2, 7.3, 4.2, 0.7, 0.5, 0.1),
}
"""Sites at 0, 1, … 9 mm, rounded down and unweighted. NHANES, US National Center for Health Statistics:
10,683 adults of 2009–14, and 250 of 2009–10 with 15% or more of their sites at 4 mm or deeper."""


def require_mix(mix: str) -> None:
    """Refuse an unknown name."""
    require(mix in MIXES, f"There is no mix of depths {mix!r}. Use {listed(MIXES, 'or')}.")


def shares_by_depth(mix: str | tuple[float, ...]) -> list[float]:
    """The shares of sites whose true depth is from 0 to 1 mm, from 1 to 2, and so on."""
    if isinstance(mix, str):
        require(
            mix in PERCENT_BY_DEPTH, f"There are no mouths {mix!r}. Use {listed(PERCENT_BY_DEPTH, 'or')}."
        )
        mix = PERCENT_BY_DEPTH[mix]
    require(
        all(0 <= share < math.inf for share in mix) and sum(mix) > 0,
        "Give the mix as shares of sites at 0, 1, 2, … mm: none negative, and not all 0.",
    )
    return [share / sum(mix) for share in mix]
