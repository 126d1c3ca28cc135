"""All the rounds of a team together."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import Any

import pandas as pd

from perio_dash.agreement.as_json import number
from perio_dash.agreement.expected import DepthDistribution
from perio_dash.errors import require
from perio_dash.posterior.fit import Fit
from perio_dash.posterior.intervals import ESTIMATE, estimate
from perio_dash.study.measures import Measure
from perio_dash.study.mixes import DAY
from perio_dash.study.study import Study
from perio_dash.training.cards import READY, cards
from perio_dash.training.marks import PassMarks, marks_sentence
from perio_dash.training.rounds import wording
from perio_dash.training.rounds.changes import Change, Terms, change_of
from perio_dash.training.rounds.depths import named_mix, shared_mix
from perio_dash.training.rounds.series import check_rounds, people, person
from perio_dash.training.rounds.standing import NOISE, Round, aspects_of
from perio_dash.words import listed

SHARED = "shared"
FIGURE_COLUMNS = ["examiner", "round", "date", "standard", "aspect", *ESTIMATE, "note"]
CHANGE_COLUMNS = ["examiner", "from", "to", "change", "sentence"]


@dataclass(frozen=True, eq=False)
class Rounds:
    """What `perio_dash.rounds` returns. docs/reference.md lists the members that are public.

    Figures are on the named `mix`, or else on the depths that the rounds share. A round's verdicts are
    those of its own cards under the `marks`.
    """

    studies: Sequence[Study]
    fits: Sequence[Fit]
    marks: PassMarks
    mix: str | None = None

    def __post_init__(self) -> None:
        check_rounds(self.studies)
        require(
            len({(fit.spec, fit.settings) for fit in self.fits}) == 1,
            "The rounds were fitted in different ways. Fit them all by one model, with the same settings.",
        )

    def __repr__(self) -> str:
        return f"<{len(self.fits)} rounds. {self.headline}>"

    @cached_property
    def each(self) -> list[Round]:
        """Earliest first."""
        return [Round(k, *own) for k, own in enumerate(zip(self.studies, self.fits, strict=True), 1)]

    @property
    def measure(self) -> Measure:
        """What was recorded."""
        return self.studies[-1].measure

    @cached_property
    def names(self) -> dict[str, str]:
        """Each person's name, with the latest standard last."""
        found = people(self.studies)
        return {
            who: found[who] for who in sorted(found, key=lambda who: (who == self.each[-1].standard, who))
        }

    def attended(self, who: str) -> list[Round]:
        """A person's rounds."""
        return [own for own in self.each if who in own.names]

    # Changes

    @cached_property
    def _terms(self) -> Terms:
        posteriors = [fit.posterior for fit in self.fits]
        named = [named_mix(posteriors, self.mix)] if self.mix else []
        return Terms([*named, self._shared or named_mix(posteriors, DAY)], self.marks.certainty)

    @cached_property
    def _shared(self) -> DepthDistribution | None:
        return shared_mix([fit.posterior for fit in self.fits])

    def _change(self, who: str, before: Round, after: Round) -> Change:
        if self._shared is None:
            unlike = f"The rounds' sites differ too much in {self.measure.noun} to judge them on one mix."
            return Change(who, before, after, [], {}, before.obstacle(who) or after.obstacle(who) or unlike)
        return change_of(who, before, after, self.each, self._terms)

    @cached_property
    def steps(self) -> list[Change]:
        """From each of a person's rounds to their next."""
        return [self._change(who, *two) for who in self.names for two in pairwise(self.attended(who))]

    @cached_property
    def spans(self) -> list[Change]:
        """From first to last, for those with three rounds or more: slow drift shows in no single step."""
        rounds = {who: self.attended(who) for who in self.names}
        return [self._change(who, own[0], own[-1]) for who, own in rounds.items() if len(own) > 2]

    @cached_property
    def news(self) -> dict[str, Change]:
        """Each person's latest step, unless only the span from their first round shows anything."""
        latest = {step.who: step for step in self.steps}
        return latest | {span.who: span for span in self.spans if span.moved and not latest[span.who].moved}

    def sentence(self, change: Change, remarks: bool = True) -> str:
        """A change in words."""
        return wording.change_sentence(self.names[change.who], change, remarks)

    @property
    def headline(self) -> str:
        """Who has drifted, and who improved."""
        groups = {
            word: [self.names[who] for who, change in self.news.items() if wording.outcome(change) == word]
            for word in wording.OUTCOMES
        }
        return " ".join(
            f"{word.capitalize()}: {wording.some_of(own)}." for word, own in groups.items() if own
        )

    @property
    def changes(self) -> pd.DataFrame:
        """A row for each examiner and step: `from`, `to`, the `change` and a `sentence`."""
        return pd.DataFrame(map(self._change_json, self.steps), columns=CHANGE_COLUMNS)

    @property
    def first_to_last(self) -> pd.DataFrame:
        """The same from each examiner's first round to their last, where others lie between."""
        return pd.DataFrame(map(self._change_json, self.spans), columns=CHANGE_COLUMNS)

    # Round by round

    def _figure(self, who: str, own: Round, aspect: str) -> tuple[Any, ...]:
        note = own.obstacle(who)
        if not note and aspect != NOISE and who == own.standard:
            note = "Bias is measured against the standard, who has none."
        elif not note and (lack := own.lack(who, aspect)):
            note = f"{wording.aspect_words(self.measure, aspect).capitalize()} is not given: {lack}."
        limits = [math.nan] * 3 if note else estimate(own.draws(who, aspect, self._terms.mixes[0])).values()
        return self.names[who], own.number, own.study.date, own.study.standard, aspect, *limits, note

    @cached_property
    def figures(self) -> pd.DataFrame:
        """A row for each examiner, round and `aspect`: mm with 95% limits, or a `note` on why not."""
        aspects = aspects_of(self.studies[-1])
        rows = [
            self._figure(who, own, a) for who in self.names for own in self.attended(who) for a in aspects
        ]
        return pd.DataFrame(rows, columns=FIGURE_COLUMNS)

    @cached_property
    def verdicts(self) -> dict[str, dict[int, str]]:
        """By examiner and round."""
        found: dict[str, dict[int, str]] = {name: {} for name in self.names.values()}
        for own in self.each:
            for card in cards(own.fit, self.own_marks):
                found[self.names[person(card.examiner)]][own.number] = card.verdict
        return found

    @property
    def own_marks(self) -> PassMarks:
        """The measure's, on any mix that was named."""
        return replace(self.marks.of(self.measure), mix=self.mix or DAY)

    @property
    def last_ready(self) -> dict[str, int | None]:
        """The number of the last round in which each examiner was found ready."""
        return {
            name: max((k for k, verdict in own.items() if verdict == READY), default=None)
            for name, own in self.verdicts.items()
        }

    # Notes

    @property
    def method(self) -> str:
        """What the figures refer to, and what counts as a change."""
        mix = self.mix if self.mix or self._shared else DAY
        return wording.method(self.studies[-1], mix, self.marks.certainty)

    @property
    def notes(self) -> list[str]:
        """On changes of standard, and on who is who."""
        notes = wording.standard_notes(self.each)
        if once := [name for who, name in self.names.items() if len(self.attended(who)) == 1]:
            notes.append(
                f"Seen in only one round, and so not compared: {wording.some_of(once)}. If a name was "
                "written in two ways, make them the same."
            )
        spellings = [dict.fromkeys(own.names[who] for own in self.attended(who)) for who in self.names]
        if several := [listed(map(repr, own)) for own in spellings if len(own) > 1]:
            notes.append(f"Taken to be one person: {'; '.join(several)}.")
        return notes

    @property
    def warnings(self) -> list[str]:
        """Those of each round's fit."""
        return [f"Round {own.number}: {text}" for own in self.each for text in own.fit.warnings]

    # JSON

    def _change_json(self, change: Change) -> dict[str, Any]:
        return {
            "examiner": self.names[change.who],
            "from": change.before.number,
            "to": change.after.number,
            "change": change.change,
            "sentence": self.sentence(change),
            "aspects": [shift._asdict() for shift in change.shifts],
        }

    def _examiner_json(self, name: str, rows: pd.DataFrame) -> dict[str, Any]:
        rounds: dict[int, dict[str, Any]] = {
            k: {"round": k, "verdict": verdict} for k, verdict in self.verdicts[name].items()
        }
        for row in rows.to_dict("records"):
            note = {"note": row["note"]} if row["note"] else {}
            rounds[row["round"]][row["aspect"]] = {limit: number(row[limit]) for limit in ESTIMATE} | note
        ready = self.last_ready[name]
        last = {"round": ready, "date": _iso(self.each[ready - 1])} if ready else None
        return {"examiner": name, "rounds": list(rounds.values()), "last_ready": last}

    def to_dict(self) -> dict[str, Any]:
        """What `perio-dash rounds --json` prints; docs/reference.md describes the keys."""
        by_examiner = self.figures.groupby("examiner", sort=False)
        return {
            "changes": [self._change_json(step) for step in self.steps],
            "first_to_last": [self._change_json(span) for span in self.spans],
            "rounds": [_round_json(own) for own in self.each],
            "examiners": [self._examiner_json(str(name), rows) for name, rows in by_examiner],
            "notes": [*self.notes, self.method, marks_sentence(self.own_marks), *self.warnings],
            "measure": self.measure.name,
            "mix": self.mix or SHARED,
            "certainty": self.marks.certainty,
        }


def _iso(own: Round) -> str | None:
    return own.study.date.isoformat() if own.study.date else None


def _round_json(own: Round) -> dict[str, Any]:
    return {
        "round": own.number,
        "name": own.study.name,
        "date": _iso(own),
        "standard": own.study.standard,
        "has_key": own.study.has_key,
        "converged": own.fit.converged,
    }
