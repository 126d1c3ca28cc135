"""All the rounds of a team, with all their measures."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import pandas as pd

from perio_dash.agreement.as_json import number
from perio_dash.errors import require
from perio_dash.posterior.intervals import ESTIMATE
from perio_dash.study.measures import Measure, measure_named
from perio_dash.training.cards import READY, Card
from perio_dash.training.marks import marks_sentence
from perio_dash.training.rounds import notes, wording
from perio_dash.training.rounds.changes import Change
from perio_dash.training.rounds.one_measure import OneMeasure
from perio_dash.training.rounds.series import Round, people, person
from perio_dash.training.rounds.standing import FittedRound
from perio_dash.training.whole_cards import whole_cards
from perio_dash.words import count, listed

SHARED = "shared"


@dataclass(frozen=True, eq=False)
class ChartRounds:
    """What `perio_dash.rounds` returns. docs/reference.md lists the members that are public.

    `cards_in` gives a round's own report cards by measure, from its number. Every verdict is theirs.
    """

    each: Sequence[Round]
    by_measure: Mapping[str, OneMeasure[Any]]
    cards_in: Callable[[int], Mapping[str, list[Card]]]
    left_out: Sequence[str] = ()

    def __repr__(self) -> str:
        return f"<{count(len(self.each), 'round')}. {self.headline}>"

    @property
    def measures(self) -> list[str]:
        """The names of the measures."""
        return list(self.by_measure)

    @property
    def is_chart(self) -> bool:
        """Whether there are several."""
        return len(self.by_measure) > 1

    @property
    def first(self) -> OneMeasure[Any]:
        """The measure that `changes`, `first_to_last` and `figures` are of."""
        return next(iter(self.by_measure.values()))

    def of(self, measure: str) -> "ChartRounds":
        """The rounds of one measure, with the verdicts on it alone."""
        wanted = measure_named(measure)
        require(
            wanted.name in self.by_measure,
            f"These rounds do not follow {wanted.noun}. Choose {listed(self.measures, 'or')}.",
        )
        own = self.by_measure[wanted.name]
        return replace(self, each=own.each, by_measure={wanted.name: own}, left_out=())

    @cached_property
    def names(self) -> dict[str, str]:
        """Each person's name, with the latest standard last."""
        return people(self._parts)

    @property
    def _parts(self) -> list[Round]:
        return [part for own in self.by_measure.values() for part in own.each]

    def attended(self, who: str) -> list[Round]:
        """The rounds in which a person recorded anything."""
        numbers = {part.number for part in self._parts if who in part.names}
        return [day for day in self.each if day.number in numbers]

    def _about(self, measure: Measure, text: str) -> str:
        return f"{measure.label}: {text}" if self.is_chart else text

    # Changes

    @property
    def steps(self) -> list[Change]:
        """In each measure, from each of a person's rounds to their next."""
        return [step for own in self.by_measure.values() for step in own.steps]

    @property
    def spans(self) -> list[Change]:
        """In each measure, from first to last."""
        return [span for own in self.by_measure.values() for span in own.spans]

    @cached_property
    def outcomes(self) -> dict[str, dict[str, str]]:
        """By person and measure. Those who came only once have none."""
        found: dict[str, dict[str, str]] = {who: {} for who in self.names}
        for who in self.names:
            numbers = {day.number for day in self.attended(who)}
            for name, own in self.by_measure.items() if len(numbers) > 1 else ():
                if who in own.news:
                    found[who][name] = wording.outcome(own.news[who])
                elif own.follows(who) and any(part.number in numbers for part in own.each):
                    found[who][name] = wording.UNKNOWN
        return found

    @property
    def headline(self) -> str:
        """Who has drifted and who improved; on a chart, in which measures."""
        return wording.headline({self.names[who]: own for who, own in self.outcomes.items()}, self.is_chart)

    def sentence(self, change: Change, remarks: bool = True) -> str:
        """A change in words."""
        text = wording.change_sentence(self.names[change.who], change, remarks)
        return self._about(change.after.study.measure, text)

    @property
    def changes(self) -> pd.DataFrame:
        """A row for each examiner and step in the first measure: `from`, `to`, `change` and `sentence`."""
        return self.first.table_of(self.first.steps)

    @property
    def first_to_last(self) -> pd.DataFrame:
        """The same from each examiner's first round to their last, where others lie between."""
        return self.first.table_of(self.first.spans)

    # Round by round

    @property
    def figures(self) -> pd.DataFrame:
        """The first measure's: a row for each examiner, round and `aspect`."""
        return self.first.figures

    @cached_property
    def cards(self) -> dict[str, dict[int, Card]]:
        """By person and round, their card for all the measures."""
        found: dict[str, dict[int, Card]] = {who: {} for who in self.names}
        for day in self.each:
            lines = {name: own for name, own in self.cards_in(day.number).items() if name in self.by_measure}
            for card in whole_cards(lines):
                found[person(card.examiner)][day.number] = card
        return found

    @property
    def verdicts(self) -> dict[str, dict[int, str]]:
        """By examiner and round, over all the measures."""
        return {
            self.names[who]: {k: card.verdict for k, card in own.items()} for who, own in self.cards.items()
        }

    def last_ready_round(self, who: str) -> Round | None:
        """The last round in which a person was found ready."""
        ready = [day for day in self.attended(who) if self.cards[who][day.number].verdict == READY]
        return ready[-1] if ready else None

    @property
    def last_ready(self) -> dict[str, int | None]:
        """The number of that round, by examiner."""
        found = {name: self.last_ready_round(who) for who, name in self.names.items()}
        return {name: day.number if day else None for name, day in found.items()}

    # Notes

    @property
    def method(self) -> str:
        """What the figures refer to and what counts as a change, for the first length and the first score."""
        kinds = {own.measure.in_mm: own for own in reversed(list(self.by_measure.values()))}
        texts = [kinds[in_mm].method for in_mm in (True, False) if in_mm in kinds]
        if others := [own.measure.noun for own in self._lengths[1:]]:
            texts[0] += f" The rules for {listed(others)} are alike, each on its own values."
        return " ".join(texts)

    @property
    def _lengths(self) -> list[OneMeasure[Any]]:
        return [own for own in self.by_measure.values() if own.measure.in_mm]

    @property
    def marks_sentence(self) -> str:
        """Whose the marks are, and what they refer to."""
        return marks_sentence(*(own.own_marks for own in self.by_measure.values()))

    @property
    def notes(self) -> list[str]:
        """On changes of standard, on measures that some lack, and on who is who."""
        about: dict[str, list[str]] = {}
        for own in self._lengths:
            for note in own.notes:
                about.setdefault(note, []).append(own.measure.noun)
        standards = [
            note if len(nouns) == len(self._lengths) else f"{listed(nouns).capitalize()}: {note}"
            for note, nouns in about.items()
        ]
        return [*standards, *notes.on_gaps(self._parts), *notes.on_names(self._parts)]

    @property
    def fitted(self) -> list[FittedRound]:
        """Each round of each measure that has a fit."""
        return [part for own in self._lengths for part in own.each]

    def in_round(self, part: Round, text: str) -> str:
        """A sentence about one measure of one round, after which they are."""
        return f"Round {part.number}{f', {part.study.measure.noun}' if self.is_chart else ''}: {text}"

    @property
    def warnings(self) -> list[str]:
        """What was left out, and the warnings of each fit."""
        of_fits = [self.in_round(part, text) for part in self.fitted for text in part.fit.warnings]
        return [*self.left_out, *of_fits]

    # JSON

    def _examiner_json(self, who: str) -> dict[str, Any]:
        rounds: dict[int, dict[str, Any]] = {}
        for k, card in self.cards[who].items():
            rounds[k] = {"round": k, "verdict": card.verdict}
            if self.is_chart:
                lines = {line.measure.name: line.verdict for line in card.lines or [card]}
                rounds[k] |= {"reason": card.reason, "verdicts": lines}
            missing = dict.fromkeys(ESTIMATE) | {"note": f"No {self.first.measure.noun} of theirs is judged."}
            rounds[k] |= {aspect: dict(missing) for aspect in self.first.aspects}
        for row in self.figures[self.figures["examiner"].map(person) == who].to_dict("records"):
            note = {"note": row["note"]} if row["note"] else {}
            rounds[row["round"]][row["aspect"]] = {limit: number(row[limit]) for limit in ESTIMATE} | note
        ready = self.last_ready_round(who)
        last = {"round": ready.number, "date": _iso(ready)} if ready else None
        return {"examiner": self.names[who], "rounds": list(rounds.values()), "last_ready": last}

    def _round_json(self, day: Round) -> dict[str, Any]:
        return {
            "round": day.number,
            "name": day.study.name,
            "date": _iso(day),
            "standard": day.study.standard,
            "has_key": day.study.has_key,
            "converged": all(part.fit.converged for part in self.fitted if part.number == day.number),
        }

    def to_dict(self) -> dict[str, Any]:
        """What `perio-dash rounds --json` prints; docs/reference.md describes the keys."""
        first = self.first
        found = {
            "changes": [first.as_json(step) for step in first.steps],
            "first_to_last": [first.as_json(span) for span in first.spans],
            "rounds": [self._round_json(day) for day in self.each],
            "examiners": [self._examiner_json(who) for who in self.names],
            "notes": [*self.notes, self.method, self.marks_sentence, *self.warnings],
            "measure": first.measure.name,
            "mix": first.mix or (SHARED if first.measure.in_mm else first.own_marks.mix),
            "certainty": first.marks.certainty,
        }
        if self.is_chart:
            found |= {
                "headline": self.headline,
                "measures": [self.of(name).to_dict() for name in self.measures],
            }
        return found


def _iso(day: Round) -> str | None:
    return day.study.date.isoformat() if day.study.date else None
