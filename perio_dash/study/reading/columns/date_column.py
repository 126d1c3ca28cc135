"""The column that says when each row was examined."""

from perio_dash.study.reading.columns.layouts import Layout
from perio_dash.study.reading.dates import ORDERS, date_of
from perio_dash.study.reading.headers import rank_of, usual_role
from perio_dash.study.reading.options import ReadOptions
from perio_dash.study.reading.vocabulary import MEANINGS, SECOND_RANK, core, mentions, role_of_word, words

LOOKED_AT = 50  # rows


def is_plainly_when(header: str) -> bool:
    """Whether a header is like "Date", "Exam date" or "Visit no", and not like "Last visit"."""
    rest = [word for word in words(header) if core([word]) and word not in MEANINGS["visit"]]
    is_about_the_study = all(
        role_of_word(word) == "replicate" or word in MEANINGS["occasion"] for word in rest
    )
    return mentions(header, "visit") and is_about_the_study


def _holds_dates(layout: Layout, column: int) -> bool:
    """A bare number is a date only under a header that says so."""
    texts = {text for text in layout.table.body[:LOOKED_AT, column] if len(text) > 4}
    if not mentions(layout.table.headers[column], "date"):
        texts = {text for text in texts if not text.replace(".", "", 1).isdigit()}
    return 2 * sum(any(date_of(text, order) for order in ORDERS) for text in texts) > len(texts)


def date_column(layout: Layout, options: ReadOptions) -> int | None:
    """That of dates, or else of visits. A column of rounds or sessions serves once rounds are asked for."""
    headers = layout.table.headers
    if given := [c for c, role in layout.given.items() if role == "date"]:
        return given[0]
    wants_rounds = options.answer("dates") == "rounds"
    candidates = [
        c
        for c, header in enumerate(headers)
        if layout.roles.get(c, "replicate") == "replicate" and not mentions(header, "birth")
        if (wants_rounds or c not in layout.given) and (layout.table.body[:LOOKED_AT, c] != "").any()
    ]
    candidates.sort(key=lambda c: not is_plainly_when(headers[c]))
    found = [c for c in candidates if _holds_dates(layout, c)]
    found += [c for c in candidates if is_plainly_when(headers[c])]
    if wants_rounds:
        found += [
            c
            for c in candidates
            if usual_role(headers[c]) == "replicate" and rank_of(headers[c]) >= SECOND_RANK
        ]
        found.sort(key=lambda c: len(set(layout.table.body[:, c]) - {""}) < 2)
    return found[0] if found else None
