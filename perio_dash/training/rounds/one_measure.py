"""A team's changes and figures in one measure, be it a length or a score."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from itertools import pairwise
from typing import Any, Generic, TypeVar

import pandas as pd

from perio_dash.posterior.intervals import ESTIMATE
from perio_dash.study.measures import Measure
from perio_dash.study.mixes import DAY
from perio_dash.training.marks import PassMarks
from perio_dash.training.rounds import wording
from perio_dash.training.rounds.changes import Change
from perio_dash.training.rounds.series import Round, people

FIGURE_COLUMNS = ["examiner", "round", "date", "standard", "aspect", *ESTIMATE, "note"]
CHANGE_COLUMNS = ["examiner", "from", "to", "change", "sentence"]
Kind = TypeVar("Kind", bound=Round)
Figure = tuple[float, float, float, str]
"""An estimate and its 95% limits, and a note on why any is missing."""


class OneMeasure(ABC, Generic[Kind]):
    """It has only the rounds that recorded the measure, under their numbers among all the rounds."""

    marks: PassMarks
    mix: str | None = None

    @property
    @abstractmethod
    def each(self) -> Sequence[Kind]:
        """Earliest first."""

    @property
    @abstractmethod
    def aspects(self) -> dict[str, str]:
        """What is followed, and the heading of each."""

    @property
    @abstractmethod
    def method(self) -> str:
        """What the figures refer to, and what counts as a change."""

    @abstractmethod
    def _change(self, who: str, before: Kind, after: Kind) -> Change: ...

    @abstractmethod
    def _figure(self, who: str, own: Kind, aspect: str) -> Figure: ...

    def follows(self, who: str) -> bool:
        """Whether a change in this person could be seen."""
        return True

    @property
    def notes(self) -> list[str]:
        """On changes of standard."""
        return []

    @property
    def measure(self) -> Measure:
        """What was recorded."""
        return self.each[-1].study.measure

    @property
    def own_marks(self) -> PassMarks:
        """The measure's, on any mix that was named."""
        return replace(self.marks.of(self.measure), mix=self.mix or DAY)

    @cached_property
    def names(self) -> dict[str, str]:
        """Each person's name, with the latest standard last."""
        return people(self.each)

    def attended(self, who: str) -> list[Kind]:
        """The rounds in which a person recorded the measure."""
        return [own for own in self.each if who in own.names]

    @cached_property
    def _histories(self) -> dict[str, list[Kind]]:
        return {who: self.attended(who) for who in self.names if self.follows(who)}

    @cached_property
    def steps(self) -> list[Change]:
        """From each of a person's rounds to their next."""
        return [self._change(who, *two) for who, own in self._histories.items() for two in pairwise(own)]

    @cached_property
    def spans(self) -> list[Change]:
        """From first to last, for those with three rounds or more: slow drift shows in no single step."""
        return [self._change(who, own[0], own[-1]) for who, own in self._histories.items() if len(own) > 2]

    @cached_property
    def news(self) -> dict[str, Change]:
        """Each person's latest step, unless only the span from their first round shows anything."""
        latest = {step.who: step for step in self.steps}
        return latest | {span.who: span for span in self.spans if span.moved and not latest[span.who].moved}

    def as_json(self, change: Change) -> dict[str, Any]:
        """One of the `changes` that `perio-dash rounds --json` prints."""
        return {
            "examiner": self.names[change.who],
            "from": change.before.number,
            "to": change.after.number,
            "change": change.change,
            "sentence": wording.change_sentence(self.names[change.who], change),
            "aspects": [shift._asdict() for shift in change.shifts],
        }

    def table_of(self, changes: Sequence[Change]) -> pd.DataFrame:
        """A row for each of these."""
        return pd.DataFrame(map(self.as_json, changes), columns=CHANGE_COLUMNS)

    @cached_property
    def figures(self) -> pd.DataFrame:
        """A row for each examiner, round and `aspect`: a figure with 95% limits, or a `note` on why not."""
        rows = [
            (name, own.number, own.study.date, own.study.standard, aspect, *self._figure(who, own, aspect))
            for who, name in self.names.items()
            for own in self.attended(who)
            for aspect in self.aspects
        ]
        return pd.DataFrame(rows, columns=FIGURE_COLUMNS)
