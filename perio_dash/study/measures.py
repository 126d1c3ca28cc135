"""What a chart records at a site. A measure knows its scale, its indices, its pass marks and its words."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

from perio_dash.errors import require
from perio_dash.words import listed

if TYPE_CHECKING:  # the command line lists the measures, and must start quickly
    from perio_dash.study.scale import Scale

MOST_OVERGROWTH = 10  # mm: how far above the cemento-enamel junction a margin can be recorded
YES_OR_NO_INDICES = {
    "exact": "Agreement (%)",
    "kappa_w": "Kappa",
    "ac1": "Gwet's AC1",
    "positive": "Positive agreement (%)",
    "negative": "Negative agreement (%)",
    "sensitivity": "Sensitivity (%)",
    "specificity": "Specificity (%)",
}
GRADED_INDICES = {
    "exact": "Same grade (%)",
    "within_1": "Within one grade (%)",
    "kappa_w": "Weighted kappa",
    "ac2": "Gwet's AC2",
    **{name: YES_OR_NO_INDICES[name] for name in ("positive", "negative", "sensitivity", "specificity")},
}
COEFFICIENTS = ("kappa_w", "ac1", "ac2")
"""The indices that are at most 1. The rest are in percent."""


@dataclass(frozen=True)
class Measure:
    """Something that examiners record: in millimetres, or as a score from 0.

    Attributes
    ----------
    name
        As on the command line and in JSON.
    noun
        For a sentence, as in "true depth".
    top_score
        The highest score that it usually has: 1 for yes or no, and 0 for a measure in millimetres.
    top_grade
        The highest that any index of it has. Plaque is yes or no in one clinic and graded in the next.
    marks
        A score's default pass marks. Measures in millimetres share the study's.
    amount
        What a higher reading shows more of.
    at
        One of its sites, with {} for the millimetres.
    verb, ways
        A bias in words: the verb, the millimetres, and then one of the ways, for too little or too much.
    """

    name: str
    noun: str
    top_score: int = 0
    top_grade: int = 0
    by_tooth: bool = False
    caution: str = ""
    marks: Mapping[str, float] = field(default_factory=dict, compare=False)
    amount: str = ""
    at: str = ""
    verb: str = ""
    ways: tuple[str, str] = ("", "")

    @property
    def label(self) -> str:
        """For a heading."""
        return self.noun.capitalize()

    @property
    def in_mm(self) -> bool:
        """Whether it is a length, which Model 5 can follow, and not a score."""
        return not self.top_score

    @property
    def sites(self) -> str:
        """Its sites, before "of 4 mm or more"."""
        return "pockets" if self == DEPTH else f"sites with {self.amount}"

    @property
    def sizes(self) -> str:
        """What its readings are called, before "of 4 mm"."""
        return "depths" if self == DEPTH else "readings"

    @property
    def axis(self) -> str:
        """The label with any unit."""
        return f"{self.label} (mm)" if self.in_mm else self.label

    def scale(self, depths: Scale, top: int = 0, recession_rounding: str = "nearest") -> Scale:
        """Its scale in a study that records depths so. `top` is the highest score that was given."""
        if not self.in_mm:
            highest = self.top_score if top <= self.top_score else max(top, 3)
            return replace(depths, rounding="nearest", step=1, maximum=highest, tolerance=1)
        if self == DEPTH:
            return depths
        signed = replace(depths, minimum=-round(math.ceil(MOST_OVERGROWTH / depths.step) * depths.step, 10))
        if self == RECESSION:
            return replace(signed, rounding=recession_rounding)
        return replace(signed, maximum=2 * depths.maximum)

    def index_labels(self, scale: Scale) -> dict[str, str]:
        """Its indices of agreement on this scale, and what to call each."""
        if not self.in_mm:
            return YES_OR_NO_INDICES if scale.levels == 2 else GRADED_INDICES
        return {
            "kappa_w": "Weighted kappa",
            "exact": "Exact agreement (%)",
            "within_1": f"Within {scale.tolerance:g} mm (%)",
        }

    def way(self, bias: float) -> str:
        """Which way a bias goes."""
        return self.ways[bool(bias > 0)]

    def way_of_reading(self, bias: float) -> str:
        """The same for use without the `verb`: a margin that is too low gives too much recession."""
        return self.way(bias) if self == DEPTH else f"too {'much' if bias > 0 else 'little'} {self.amount}"


def _score(name: str, top_score: int, top_grade: int, by_tooth: bool = False, caution: str = "") -> Measure:
    marks = {"standard.exact": 80.0 if top_score == 1 else 70.0, "standard.kappa_w": 0.4}
    return Measure(name, name.replace("_", " "), top_score, top_grade, by_tooth, caution, marks)


DEPTH = Measure(
    "depth",
    "depth",
    amount="depth",
    at="in a {:g} mm pocket",
    verb="Reads",
    ways=("too shallow", "too deep"),
)
RECESSION = Measure(
    "recession",
    "recession",
    amount="recession",
    at="where the recession is {:g} mm",
    verb="Places the margin",
    ways=("too high", "too low"),
)
ATTACHMENT = Measure(
    "attachment",
    "attachment level",
    amount="attachment loss",
    at="at {:g} mm of attachment loss",
    verb="Records",
    ways=("too little attachment loss", "too much attachment loss"),
)
PROVOKED = (
    "Probing provokes bleeding, so a second probing of a site is no fair repeat, and agreement may look "
    "worse than it is. It is fairer for one examiner to probe and both to score."
)
MEASURES = {
    measure.name: measure
    for measure in (
        DEPTH,
        RECESSION,
        ATTACHMENT,
        _score("bleeding", 1, 5, caution=PROVOKED),
        _score("suppuration", 1, 1),
        _score("plaque", 1, 5),
        _score("calculus", 1, 3),
        _score("gingival_index", 3, 4),
        _score("furcation", 3, 4, by_tooth=True),
        _score("mobility", 3, 3, by_tooth=True),
    )
}


def measure_named(name: str) -> Measure:
    """The measure that a user names."""
    known = "_".join(name.casefold().replace("-", " ").split())
    require(known in MEASURES, f"There is no measure {name!r}. Use {listed(MEASURES, 'or')}.")
    return MEASURES[known]


def in_chart_order(names: Iterable[str]) -> tuple[str, ...]:
    """The measures that a user names, each once, in the order of MEASURES."""
    named = {measure_named(name).name for name in names}
    return tuple(name for name in MEASURES if name in named)
