"""Pass marks. They are stored with a study; `cards` applies them."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from perio_dash.agreement.indices import INDICES
from perio_dash.errors import require
from perio_dash.limits import Limits, require_within
from perio_dash.study.measures import (
    COEFFICIENTS,
    DEPTH,
    GRADED_INDICES,
    MEASURES,
    RECESSION,
    YES_OR_NO_INDICES,
    Measure,
    measure_named,
)
from perio_dash.study.mixes import DAY, MIXES, require_mix
from perio_dash.study.study import Study
from perio_dash.words import listed

DEEP = 4.0  # mm
AGAINST = {"standard": "against the standard", "own": "against their own repeat"}
BIASES = ("overall", "deep")


def _by_kind(marks: Mapping[str, float]) -> dict[str, Any]:
    given: dict[str, dict[str, float]] = {"standard": {}, "own": {}, "bias": {}}
    for name, mark in marks.items():
        against, _, index = name.partition(".")
        require(
            against in given,
            f"The mark {name}: begin with standard., own. or bias., such as standard.kappa_w=0.7.",
        )
        given[against]["kappa_w" if index == "kappa" else index] = float(mark)
    return given


@dataclass(frozen=True)
class PassMarks:
    """The least long-run agreement, by index, with the standard and with one's own repeat; and the size in
    millimetres that a `bias` must stay under. All refer to a `mix` of depths. A verdict needs `certainty`.

    They are the marks for one `measure`, and `of` gives another's. `others` holds those that were set for
    other measures, named like standard.exact.
    """

    standard: dict[str, float]
    own: dict[str, float]
    certainty: float = 0.95
    bias: dict[str, float] = field(default_factory=dict)
    mix: str = DAY
    measure: str = DEPTH.name
    others: dict[str, dict[str, float]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        require(self.standard or self.own or self.bias, "Set at least one pass mark.")
        require(0.5 < self.certainty < 1, "Set the certainty above 50% and below 100%.")
        require_mix(self.mix)
        measure = measure_named(self.measure)
        known = INDICES if measure.in_mm else YES_OR_NO_INDICES | GRADED_INDICES
        require(measure.in_mm or not self.bias, f"{measure.label} is a score, and has no mark for bias.")
        for name, marks in self.others.items():
            PassMarks(**_by_kind(marks), measure=name)
        for index, mark in [*self.standard.items(), *self.own.items()]:
            require(index in known, f"There is no index {index!r}. Use {listed(known, 'or')}.")
            top = 1 if index in COEFFICIENTS else 100
            message = f"Set the pass mark for {index} above 0 and at most {top}."
            require_within(index, mark, Limits(0, top, above=True), message)
        for where, mark in self.bias.items():
            require(where in BIASES, f"There is no bias {where!r}. Use overall or deep.")
            require(0 < mark < math.inf, f"Set the pass mark for {where} bias above 0 mm.")

    def with_preset(self, name: str) -> "PassMarks":
        """A preset's marks, with this certainty and mix."""
        require(name in PRESETS, f"There are no marks {name!r}. Use perio-dash, andrade or fitzgerald.")
        return replace(PRESETS[name][1], certainty=self.certainty, mix=self.mix, others=self.others)

    def with_only(self, marks: Mapping[str, float], measure: str = DEPTH.name) -> "PassMarks":
        """Marks named like standard.kappa_w, for this measure, or like plaque.standard.exact for another.

        They stand in for all the marks of each measure that they name.
        """
        by_measure: dict[str, dict[str, float]] = {} if marks else {measure: {}}
        for name, mark in marks.items():
            first, _, rest = name.partition(".")
            whose, name = (first, rest) if first in MEASURES else (measure, name)
            by_measure.setdefault(whose, {})[name] = mark
        own = _by_kind(by_measure.pop(self.measure, self.by_name))
        return replace(self, **own, others=self.others | by_measure)

    @property
    def by_name(self) -> dict[str, float]:
        """Named like standard.kappa_w."""
        kinds = {"standard": self.standard, "own": self.own, "bias": self.bias}
        return {f"{kind}.{index}": mark for kind, marks in kinds.items() for index, mark in marks.items()}

    def of(self, measure: Measure) -> "PassMarks":
        """A measure's marks, on the day's own sites unless it is depth.

        Until they are set, lengths have depth's, but that recession has none for deep sites.
        """
        if measure.name == self.measure:
            return self
        marks = dict(measure.marks or self.by_name)
        if measure == RECESSION and len(marks) > 1:
            marks.pop("bias.deep", None)
        marks = self.others.get(measure.name, marks)
        return PassMarks(**_by_kind(marks), certainty=self.certainty, measure=measure.name)

    @property
    def preset(self) -> str | None:
        """The name of the preset that has these marks."""
        return next((name for name in PRESETS if self.with_preset(name).by_name == self.by_name), None)


OUR_MARKS = PassMarks({"within_1": 90.0}, {"within_1": 90.0}, bias={"overall": 0.5, "deep": 0.5})
PRESETS = {
    "perio-dash": ("Perio Dash's own", OUR_MARKS),
    "andrade": ("Andrade et al. 2012", PassMarks({"kappa_w": 0.6}, {"within_1": 90.0})),
    "fitzgerald": ("Fitzgerald et al. 2022", PassMarks({"exact": 90.0}, {"within_1": 95.0})),
}


def bias_label(measure: Measure, where: str) -> str:
    """One of BIASES in words."""
    return (
        "Bias over all sites (mm)"
        if where == "overall"
        else f"Bias in {measure.sites} of {DEEP:g} mm or more (mm)"
    )


def against_words(study: Study, against: str) -> str:
    """One of AGAINST, for this study."""
    return "against the key" if study.has_key and against == "standard" else AGAINST[against]


def mark_label(study: Study, against: str, index: str) -> str:
    """What a mark measures."""
    if against == "bias":
        return bias_label(study.measure, index)
    return f"{study.index_labels.get(index, index)} {against_words(study, against)}"


def _whose(marks: PassMarks) -> str:
    if marks.by_name == OUR_MARKS.of(measure_named(marks.measure)).by_name:
        return "Perio Dash's own, not a published standard"
    return f"those of {PRESETS[marks.preset][0]}" if marks.preset else "set for this study"


def marks_sentence(*of_measures: PassMarks) -> str:
    """Whose the marks of these measures are, and what they refer to."""
    nouns: dict[str, list[str]] = {}
    for marks in of_measures:
        nouns.setdefault(_whose(marks), []).append(measure_named(marks.measure).noun)
    whose = [f"{source} for {listed(own)}" if len(nouns) > 1 else source for source, own in nouns.items()]
    mix = of_measures[0].mix
    rest = f" for depth, and otherwise on {MIXES[DAY]}" if mix != DAY and len(of_measures) > 1 else ""
    return f"The pass marks are {'; '.join(whose)}. They refer to long-run results on {MIXES[mix]}{rest}."
