"""What the name of a file or a sheet says about its readings."""

import re
from dataclasses import dataclass
from typing import NamedTuple

from perio_dash.study.reading.columns.layouts import Layout
from perio_dash.study.reading.headers import examiner_headers
from perio_dash.study.reading.options import ReadOptions
from perio_dash.study.reading.vocabulary import RANKS, is_a_round, means, words

SUBJECT_WORDS = "|".join(word for word, (role, _) in RANKS.items() if role == "subject")
LONG_NUMBER = r"(?!(?:19|20)[0-9]{2}\b)[0-9]{3,}"  # but no year
PATIENT = re.compile(rf"(?i)(?<![^\W_])(?:(?:(?:{SUBJECT_WORDS})[ _.#-]*|p)[0-9]+|{LONG_NUMBER})(?![^\W_])")
DATE = re.compile(r"[ _-]+(?:[0-9]{4}([-_.]?)[01][0-9]\1[0-3][0-9]|[0-9]{1,2}([-.])[0-9]{1,2}\2[0-9]{2,4})$")


@dataclass(frozen=True)
class Title:
    """`patient` is empty unless the title names one, as "P07 Ana" does."""

    examiner: str
    replicate: int | None
    patient: str = ""


class Part(NamedTuple):
    """A table, and what its name says if there are others."""

    layout: Layout
    title: Title | None


def names_no_examiner(text: str) -> bool:
    """Whether a title is that of a patient, a round, or just a sheet."""
    is_nameless = means(" ".join(words(text)[:1]), "nameless") and len(words(text)) > 1
    return bool(PATIENT.fullmatch(text)) or text.isdigit() or is_a_round(text) or is_nameless


def _texts(layouts: list[Layout]) -> list[str]:
    """Each table's title; with its file's name where several workbooks have sheets of the same name."""
    sheets = [layout.table.sheet for layout in layouts]
    titles, stems = [sheet.title for sheet in sheets], [sheet.stem for sheet in sheets]
    if len(set(titles)) == len(titles) or len(set(stems)) == 1:
        return titles
    if len(set(titles)) == 1:
        return stems
    if all(map(names_no_examiner, titles)):
        return [f"{stem} {title}" for stem, title in zip(stems, titles, strict=True)]
    if all(PATIENT.fullmatch(stem) or stem.isdigit() for stem in stems):
        return [f"{title} {stem}" for stem, title in zip(stems, titles, strict=True)]
    return titles


def _with_patient(text: str) -> Title:
    found = PATIENT.search(text)
    rest = f"{text[: found.start()]} {text[found.end() :]}".strip(" _.-") if found else text
    return Title(*examiner_headers([rest])[0], found[0] if found else "")


def titles_of(layouts: list[Layout], options: ReadOptions) -> list[Title | None]:
    """What each table's title says. That of a table on its own says nothing."""
    if len(layouts) == 1:
        return [None]
    texts, said = [DATE.sub("", text) for text in _texts(layouts)], options.answer("subject")
    plain = [Title(*examiner_headers([text])[0]) for text in texts]
    if said == "numbers":
        return [Title(title.examiner, None, str(title.replicate or "")) for title in plain]
    split = [_with_patient(text) for text in texts]
    patients = [title.patient for title in split]
    one_each = all(
        len(set(layout.table.body[:, c]) - {""}) <= 1 for layout in layouts for c in layout.columns("subject")
    )
    shared = len(set(patients)) < len(patients) and all(title.examiner for title in split)
    return list(split if all(patients) and one_each and shared and not said else plain)
