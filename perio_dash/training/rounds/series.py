"""The rounds before any is fitted: their order, their names, and who is who."""

import datetime
from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations, pairwise

from perio_dash.errors import InputError, require
from perio_dash.study.study import Study
from perio_dash.words import count

Day = datetime.date | str | None


def person(name: str) -> str:
    """Names that differ only in case or spacing are one person's."""
    return "".join(name.casefold().split())


def people(studies: Sequence[Study]) -> dict[str, str]:
    """Each person's name as it was last written."""
    return {person(name): name for study in studies for name in study.judged}


def day_words(date: datetime.date) -> str:
    """'3 Mar 2026'."""
    return f"{date.day} {date:%b %Y}"


def round_words(number: int, study: Study) -> str:
    """'round 2 (3 Mar 2026)'."""
    return f"round {number} ({day_words(study.date)})" if study.date else f"round {number}"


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


def require_length(study: Study) -> None:
    """Refuse a score."""
    measure = study.measure
    require(
        measure.in_mm,
        f"Rounds follow noise and bias in millimetres, and {measure.noun} is a score. Look at each round's "
        f"own cards instead (perio-dash cards FILE --measure {measure.name}).",
    )


def _check_round(number: int, study: Study) -> None:
    try:
        study.require_standard()
        require(
            study.has_repeats,
            f"No site has two readings of {study.measure.noun}, so it cannot be compared. Leave it out.",
        )
        for one, other in combinations(study.examiners, 2):
            require(
                person(one) != person(other),
                f"{one!r} and {other!r} differ only in case or spacing, so they cannot be followed from "
                "round to round. Rename one.",
            )
    except InputError as error:
        raise InputError(f"Round {number} ({study.name}): {error}") from None


def _protocol(study: Study) -> str:
    way = "to the nearest" if study.scale.rounding == "nearest" else study.scale.rounding
    return f"in steps of {study.scale.step:g} mm, rounded {way}"


def check_rounds(studies: Sequence[Study]) -> None:
    """Refuse rounds of one measure that cannot be compared."""
    require(
        len(studies) > 1,
        "It takes two rounds or more to see a change. Give one file for each, earliest first, or one file "
        "with a column of dates.",
    )
    require_length(studies[0])
    numbered = list(enumerate(studies, 1))
    for number, study in numbered:
        _check_round(number, study)
    for (_, one), (_, other) in combinations(numbered, 2):
        require(
            not one.readings.equals(other.readings),
            f"{one.name} and {other.name} hold the same readings. Give each round once.",
        )
        require(
            _protocol(one) == _protocol(other),
            f"{one.name} was recorded {_protocol(one)}, and {other.name} {_protocol(other)}. That alone "
            "would change the figures. Compare rounds that were recorded in one way.",
        )
    require(
        len(people(studies)) < sum(len(study.judged) for study in studies),
        "Nobody took part in two of these rounds. Use the same names for the examiners in every round.",
    )
    for (i, one), (j, other) in pairwise((number, study) for number, study in numbered if study.date):
        require(
            str(one.date) <= str(other.date),
            f"The rounds are out of order: {round_words(j, other)}, {other.name}, is dated before "
            f"{round_words(i, one)}, {one.name}. Put the earliest first, or correct the dates.",
        )
