"""Dates as files write them, and which of them are close enough to be one round."""

import datetime
import re
from itertools import pairwise

from perio_dash.study.reading.vocabulary import TABLE, fold, unaccented, words

MONTHS = {
    words(name)[0]: month
    for names in TABLE["months"].values()
    for month, name in enumerate(names.split(","), 1)
}
ORDERS = ("dmy", "mdy")
TIME = re.compile(r"[ t,]+[0-9]{1,2}:[0-9]{2}.*|:[0-9]{2}:[0-9]{2}:[0-9]{2}$")
SPREADSHEET_EPOCH = datetime.date(1899, 12, 30)
LONG_WEEKEND, FORTNIGHT = 3, 14  # days


def without_time(text: str) -> str:
    """A date without any time of day."""
    return text[: found.start()] if (found := TIME.search(text.lower())) else text


def month_in(text: str) -> int | None:
    """The month that a text names in words."""
    starts = [start for word in words(text) for start in (word[:3], word[:4])]
    return next((MONTHS[start] for start in reversed(starts) if start in MONTHS), None)


def _year_month_day(text: str, order: str) -> tuple[str, str | int, str] | None:
    if found := re.fullmatch(r"([0-9]{4})([-/.]?)([0-9]{1,2})\2([0-9]{1,2})", text):
        return (found[1], found[3], found[4]) if found[2] or len(text) == 8 else None
    if found := re.fullmatch(r"([0-9]{1,2})([-/.]) ?([0-9]{1,2})\2 ?([0-9]{4}|[0-9]{2})", text):
        is_day_first = order == "dmy" or found[2] == "."  # no country puts dots after the month first
        return (found[4], found[3], found[1]) if is_day_first else (found[4], found[1], found[3])
    month, numbers = month_in(text), re.findall("[0-9]+", text)
    if month is None or len(numbers) != 2:
        return None
    day, year = numbers[::-1] if len(numbers[0]) == 4 else numbers
    return year, month, day


def date_of(text: str, order: str) -> datetime.date | None:
    """The date of "2025-03-04", "4 March 2025", a spreadsheet's 45720, or "04/03/25" in this order."""
    bare = unaccented(fold(without_time(text[:60])))
    if re.fullmatch(r"[3-5][0-9]{4}(?:\.[0-9]+)?", bare):
        return SPREADSHEET_EPOCH + datetime.timedelta(int(bare[:5]))
    if (parts := _year_month_day(bare, order)) is None:
        return None
    try:
        year, month, day = map(int, parts)
        found = datetime.date(year + (2000 if year < 70 else 1900 if year < 100 else 0), month, day)
    except (ValueError, OverflowError):
        return None
    return found if 1900 < found.year < 2200 else None


def calendars(texts: list[str], said: str | None) -> list[dict[str, datetime.date]]:
    """Each way to read all these texts as dates: none, one, or two if day and month could be swapped."""
    found: list[dict[str, datetime.date]] = []
    for order in [said] if said else ORDERS:
        dates = {text: date for text in texts if (date := date_of(text, order))}
        if len(dates) == len(texts) and dates not in found:
            found.append(dates)
    return found


def _year_first(label: str) -> tuple[int, ...]:
    numbers = re.findall("[0-9]{1,9}", label)
    years = [number for number in numbers if re.fullmatch("(19|20)[0-9]{2}", number)]
    return tuple(map(int, [*years, *(number for number in numbers if number not in years)]))


def visit_order(labels: list[str]) -> list[str] | None:
    """Labels from the earliest on, if they differ only in a number, or in a year and a part of it."""
    numbers = {label: _year_first(label) for label in labels}
    if all(month_in(label) and re.fullmatch(r"\w+\W+(19|20)[0-9]{2}", label) for label in labels):
        return sorted(labels, key=lambda label: (numbers[label], month_in(label)))
    forms = {tuple(re.split("[0-9]+", label)) for label in labels}  # "visit 1" and "visit 2" have one
    are_plain = all(len(own) == 1 or (len(own) == 2 and own[0] > 1900) for own in numbers.values())
    if len(forms) > 1 or not are_plain or re.search(r"(^|\s)[-−][0-9]", labels[0]):
        return None
    return sorted(labels, key=numbers.__getitem__)


def grouped(dates: list[datetime.date], days: int | None) -> list[list[datetime.date]]:
    """Runs of dates at most so many days apart.

    By default that is a long weekend; or up to a fortnight, if some gap is four times as long.
    """
    dates = sorted(set(dates))
    gaps = [(later - earlier).days for earlier, later in pairwise(dates)]
    if days is None:
        days = max(LONG_WEEKEND, min(FORTNIGHT, max(gaps, default=0) // 4))
    groups = [[dates[0]]]
    for date, gap in zip(dates[1:], gaps, strict=True):
        if gap > days:
            groups.append([])
        groups[-1].append(date)
    return groups
