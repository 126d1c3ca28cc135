"""The rounds before any is fitted: their order, their names, and who is who."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations, pairwise

from perio_dash.errors import InputError, require
from perio_dash.study.study import Study
from perio_dash.words import count

Day = datetime.date | str | None


def person(name: str) -> str:
    """Names that differ only in case or spacing are one person's."""
    return "".join(name.casefold().split())


def day_words(date: datetime.date) -> str:
    """'3 Mar 2026'."""
    return f"{date.day} {date:%b %Y}"


@dataclass(frozen=True, eq=False)
class Round:
    """One round, or one measure of it. Examiners go by `person`."""

    number: int
    study: Study

    @property
    def words(self) -> str:
        """'round 2 (3 Mar 2026)'."""
        date = self.study.date
        return f"round {self.number} ({day_words(date)})" if date else f"round {self.number}"

    @cached_property
    def names(self) -> dict[str, str]:
        """Those who recorded the study's measure, as this round wrote them."""
        return {person(name): name for name in self.study.judged}

    @property
    def standard(self) -> str | None:
        """None for an answer key, since all keys are true."""
        return None if self.study.has_key else person(str(self.study.standard))


def people(rounds: Sequence[Round]) -> dict[str, str]:
    """Each person's name as it was last written, with the latest standard last."""
    in_order = sorted(rounds, key=lambda own: own.number)
    found = {who: name for own in in_order for who, name in own.names.items()}
    return {who: found[who] for who in sorted(found, key=lambda who: (who == in_order[-1].standard, who))}


def by_measure(days: Sequence[Round]) -> dict[str, list[Round]]:
    """Each measure's rounds, in the latest round's order, but that those with one round come last."""
    names = dict.fromkeys(name for day in reversed(days) for name in day.study.measures)
    found = {
        name: [Round(day.number, day.study.of(name)) for day in days if name in day.study.chart]
        for name in names
    }
    return dict(sorted(found.items(), key=lambda item: len(item[1]) < 2))


def rounds_of(study: Study) -> list[Study]:
    """A study's earlier rounds, then the study itself."""
    return [*study.earlier, replace(study, earlier=())] if study.earlier else [study]


def in_date_order(studies: Sequence[Study]) -> list[Study]:
    """Those without a date keep their places."""
    dated = iter(sorted((study for study in studies if study.date), key=lambda study: str(study.date)))
    return [next(dated) if study.date else study for study in studies]


def _date(day: Day) -> datetime.date | None:
    if not isinstance(day, str):
        return day.date() if isinstance(day, datetime.datetime) else day
    try:
        return datetime.date.fromisoformat(day.strip())
    except ValueError:
        raise InputError(f"{day!r} is not a date. Write it as year-month-day, such as 2026-03-15.") from None


def with_dates(studies: Sequence[Study], dates: Sequence[Day] | None) -> list[Study]:
    """A date that is None leaves the round's own."""
    if dates is None:
        return list(studies)
    dates = [dates] if isinstance(dates, str) else dates
    require(
        len(dates) == len(studies),
        f"There are {count(len(studies), 'round')} and {count(len(dates), 'date')}. Give one date for each "
        "round (--dates), earliest first.",
    )
    return [replace(study, date=_date(day) or study.date) for study, day in zip(studies, dates, strict=True)]


def _protocol(study: Study) -> str:
    if not study.measure.in_mm:
        return "as yes or no" if study.scale.levels == 2 else "in grades"
    way = "to the nearest" if study.scale.rounding == "nearest" else study.scale.rounding
    return f"in steps of {study.scale.step:g} mm, rounded {way}"


def unlike_protocols(one: Study, other: Study) -> str:
    """How two rounds recorded a measure in different ways; empty if they did not."""
    if _protocol(one) == _protocol(other):
        return ""
    return (
        f"{one.name} was recorded {_protocol(one)}, and {other.name} {_protocol(other)}. That alone would "
        "change the figures."
    )


def check_round(day: Round) -> None:
    """Refuse a round that has no standard, or whose people cannot be told apart."""
    try:
        day.study.require_standard()
        for one, other in combinations(day.study.examiners, 2):
            require(
                person(one) != person(other),
                f"{one!r} and {other!r} differ only in case or spacing, so they cannot be followed from "
                "round to round. Rename one.",
            )
    except InputError as error:
        raise InputError(f"Round {day.number} ({day.study.name}): {error}") from None


def check_series(days: Sequence[Round]) -> None:
    """Refuse rounds that cannot be compared on their first measure. A further one never stops them."""
    first = next(iter(by_measure(days).values()))
    require(
        len(first) > 1,
        "No measure was recorded in two of these rounds, so no change can be seen. Add a round that has "
        f"{first[0].study.measure.noun}.",
    )
    for one, other in combinations((own.study for own in first), 2):
        is_all_clear = not (one.measure.in_mm or one.readings["depth"].any())  # as suppuration often is
        require(
            is_all_clear or not one.readings.equals(other.readings),
            f"{one.name} and {other.name} hold the same readings. Give each round once.",
        )
        unlike = unlike_protocols(one, other)
        require(not unlike, f"{unlike} Compare rounds that were recorded in one way.")
    require(
        len(people(first)) < sum(len(own.names) for own in first),
        "Nobody took part in two of these rounds. Use the same names for the examiners in every round.",
    )
    for before, after in pairwise(day for day in days if day.study.date):
        require(
            str(before.study.date) <= str(after.study.date),
            f"The rounds are out of order: {after.words}, {after.study.name}, is dated before "
            f"{before.words}, {before.study.name}. Put the earliest first, or correct the dates.",
        )
