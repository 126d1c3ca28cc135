"""A team's noise and bias in one measure in millimetres, round by round."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from perio_dash.agreement.expected import DepthDistribution
from perio_dash.errors import require
from perio_dash.posterior.fit import Fit
from perio_dash.posterior.intervals import estimate
from perio_dash.study.mixes import DAY
from perio_dash.study.study import Study
from perio_dash.training.marks import PassMarks, bias_label
from perio_dash.training.rounds import wording
from perio_dash.training.rounds.changes import Change, Terms, change_of
from perio_dash.training.rounds.depths import named_mix, shared_mix
from perio_dash.training.rounds.one_measure import Figure, OneMeasure
from perio_dash.training.rounds.standing import BIAS, DEEP_BIAS, NOISE, FittedRound, aspects_of


@dataclass(frozen=True, eq=False)
class Rounds(OneMeasure[FittedRound]):
    """Figures are on the named `mix`, or else on the depths that the rounds share.

    The rounds count from 1 unless they have `numbers`.
    """

    studies: Sequence[Study]
    fits: Sequence[Fit]
    marks: PassMarks
    mix: str | None = None
    numbers: Sequence[int] = ()

    def __post_init__(self) -> None:
        require(
            len({(fit.model, fit.settings) for fit in self.fits}) == 1,
            "The rounds were fitted in different ways. Fit them all by one model, with the same settings.",
        )

    @cached_property
    def each(self) -> list[FittedRound]:
        numbers = self.numbers or range(1, len(self.fits) + 1)
        return [FittedRound(*own) for own in zip(numbers, self.studies, self.fits, strict=True)]

    @property
    def aspects(self) -> dict[str, str]:
        labels = {NOISE: "Own noise (mm)", BIAS: "Bias (mm)", DEEP_BIAS: bias_label(self.measure, "deep")}
        return {aspect: labels[aspect] for aspect in aspects_of(self.studies[-1])}

    @property
    def method(self) -> str:
        mix = self.mix if self.mix or self._shared else DAY
        return wording.method(self.studies[-1], mix, self.marks.certainty)

    @property
    def notes(self) -> list[str]:
        return wording.standard_notes(self.each)

    @cached_property
    def _terms(self) -> Terms:
        posteriors = [fit.posterior for fit in self.fits]
        named = [named_mix(posteriors, self.mix)] if self.mix else []
        return Terms([*named, self._shared or named_mix(posteriors, DAY)], self.marks.certainty)

    @cached_property
    def _shared(self) -> DepthDistribution | None:
        return shared_mix([fit.posterior for fit in self.fits])

    def _change(self, who: str, before: FittedRound, after: FittedRound) -> Change:
        if self._shared is None:
            unlike = f"The rounds' sites differ too much in {self.measure.noun} to judge them on one mix."
            return Change(who, before, after, [], {}, before.obstacle(who) or after.obstacle(who) or unlike)
        return change_of(who, before, after, self.each, self._terms)

    def _figure(self, who: str, own: FittedRound, aspect: str) -> Figure:
        note = own.obstacle(who)
        if not note and aspect != NOISE and who == own.standard:
            note = "Bias is measured against the standard, who has none."
        elif not note and (lack := own.lack(who, aspect)):
            note = f"{wording.aspect_words(self.measure, aspect).capitalize()} is not given: {lack}."
        if note:
            return math.nan, math.nan, math.nan, note
        found = estimate(own.draws(who, aspect, self._terms.mixes[0]))
        return found["estimate"], found["lower"], found["upper"], ""
