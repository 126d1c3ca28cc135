"""Pass marks on long-run agreement. They are stored with a study; `cards` applies them."""

from dataclasses import dataclass, field

from perio_dash.agreement.indices import INDICES
from perio_dash.errors import require


@dataclass(frozen=True)
class PassMarks:
    """The least agreement, by index, with the standard and with one's own repeat.

    A verdict needs `certainty`. The default marks are those of Andrade et al. (2012).
    """

    standard: dict[str, float] = field(default_factory=lambda: {"kappa_w": 0.6})
    own: dict[str, float] = field(default_factory=lambda: {"within_1": 90.0})
    certainty: float = 0.95

    def __post_init__(self) -> None:
        require(self.standard or self.own, "Set at least one pass mark.")
        require(0.5 < self.certainty < 1, "Set the certainty above 50% and below 100%.")
        for index, mark in [*self.standard.items(), *self.own.items()]:
            require(index in INDICES, f"There is no index {index!r}. Use kappa_w, exact or within_1.")
            top = 1 if index == "kappa_w" else 100
            require(0 < mark <= top, f"Set the pass mark for {index} above 0 and at most {top}.")


PRESETS = {
    "andrade": ("Andrade et al. 2012", PassMarks()),
    "fitzgerald": ("Fitzgerald et al. 2022", PassMarks({"exact": 90.0}, {"within_1": 95.0})),
}
