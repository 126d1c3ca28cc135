"""A team's agreement on a score, round by round."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from perio_dash.training.marks import PassMarks
from perio_dash.training.rounds import wording
from perio_dash.training.rounds.changes import Change
from perio_dash.training.rounds.one_measure import Figure, OneMeasure
from perio_dash.training.rounds.score_changes import MARGINS, ScoredRound, score_change
from perio_dash.training.rounds.series import Round


@dataclass(frozen=True, eq=False)
class ScoreRounds(OneMeasure[ScoredRound]):
    """The figures are those of the cards, on each day's own sites."""

    rounds: Sequence[Round]
    marks: PassMarks

    @cached_property
    def each(self) -> list[ScoredRound]:
        return [ScoredRound(own.number, own.study) for own in self.rounds]

    @property
    def aspects(self) -> dict[str, str]:
        return {index: self.each[-1].study.index_labels[index] for index in MARGINS}

    @property
    def method(self) -> str:
        return wording.score_method(self.marks.certainty)

    def follows(self, who: str) -> bool:
        """The standard has nobody to agree with."""
        attended = self.attended(who)
        return not attended or any(who != own.standard for own in attended)

    def _change(self, who: str, before: ScoredRound, after: ScoredRound) -> Change:
        return score_change(who, before, after, self.marks.certainty)

    def _figure(self, who: str, own: ScoredRound, aspect: str) -> Figure:
        found = own.agreement[who][aspect]
        return found.estimate, found.lower, found.upper, found.note
