"""Pass marks. They are stored with a study; `cards` applies them."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from perio_dash.agreement.indices import INDICES, index_labels
from perio_dash.errors import require
from perio_dash.study.mixes import DAY, MIXES, require_mix
from perio_dash.study.scale import Scale

DEEP = 4.0  # mm
AGAINST = {"standard": "against the standard", "own": "against their own repeat"}
BIASES = {"overall": "Bias over all sites (mm)", "deep": f"Bias in pockets of {DEEP:g} mm or more (mm)"}


@dataclass(frozen=True)
class PassMarks:
    """The least long-run agreement, by index, with the standard and with one's own repeat; and the size in
    millimetres that a `bias` must stay under. All refer to a `mix` of depths. A verdict needs `certainty`.
    """

    standard: dict[str, float]
    own: dict[str, float]
    certainty: float = 0.95
    bias: dict[str, float] = field(default_factory=dict)
    mix: str = DAY

    def __post_init__(self) -> None:
        require(self.standard or self.own or self.bias, "Set at least one pass mark.")
        require(0.5 < self.certainty < 1, "Set the certainty above 50% and below 100%.")
        require_mix(self.mix)
        for index, mark in [*self.standard.items(), *self.own.items()]:
            require(index in INDICES, f"There is no index {index!r}. Use kappa_w, exact or within_1.")
            top = 1 if index == "kappa_w" else 100
            require(0 < mark <= top, f"Set the pass mark for {index} above 0 and at most {top}.")
        for where, mark in self.bias.items():
            require(where in BIASES, f"There is no bias {where!r}. Use overall or deep.")
            require(0 < mark < math.inf, f"Set the pass mark for {where} bias above 0 mm.")

    def with_preset(self, name: str) -> "PassMarks":
        """A preset's marks, with this certainty and mix."""
        require(name in PRESETS, f"There are no marks {name!r}. Use perio-dash, andrade or fitzgerald.")
        return replace(PRESETS[name][1], certainty=self.certainty, mix=self.mix)

    def with_only(self, marks: Mapping[str, float]) -> "PassMarks":
        """Marks named like standard.kappa_w or bias.deep, with this certainty and mix."""
        given: dict[str, dict[str, float]] = {"standard": {}, "own": {}, "bias": {}}
        for name, mark in marks.items():
            against, _, index = name.partition(".")
            require(
                against in given,
                f"The mark {name}: begin with standard., own. or bias., such as standard.kappa_w=0.7.",
            )
            given[against][index] = float(mark)
        return replace(self, standard=given["standard"], own=given["own"], bias=given["bias"])

    @property
    def preset(self) -> str | None:
        """The name of the preset that has these marks."""
        return next((name for name in PRESETS if self.with_preset(name) == self), None)


OUR_MARKS = PassMarks({"within_1": 90.0}, {"within_1": 90.0}, bias={"overall": 0.5, "deep": 0.5})
PRESETS = {
    "perio-dash": ("Perio Dash's own", OUR_MARKS),
    "andrade": ("Andrade et al. 2012", PassMarks({"kappa_w": 0.6}, {"within_1": 90.0})),
    "fitzgerald": ("Fitzgerald et al. 2022", PassMarks({"exact": 90.0}, {"within_1": 95.0})),
}


def mark_label(scale: Scale, against: str, index: str) -> str:
    """What a mark measures."""
    return BIASES[index] if against == "bias" else f"{index_labels(scale)[index]} {AGAINST[against]}"


def marks_sentence(marks: PassMarks) -> str:
    """Whose the marks are, and what they refer to."""
    whose = "set for this study"
    if marks.preset == "perio-dash":
        whose = "Perio Dash's own, not a published standard"
    elif marks.preset:
        whose = f"those of {PRESETS[marks.preset][0]}"
    return f"The pass marks are {whose}. They refer to long-run results on {MIXES[marks.mix]}."
