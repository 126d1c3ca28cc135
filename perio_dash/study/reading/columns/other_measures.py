"""The columns of a table's other measures. Each is laid out as its twin among the depth columns is."""

import re
from dataclasses import replace
from functools import lru_cache

import pandas as pd

from perio_dash.study.measures import MEASURES
from perio_dash.study.reading.columns.contents import Contents
from perio_dash.study.reading.columns.depth_columns import DepthColumn
from perio_dash.study.reading.columns.layouts import Layout
from perio_dash.study.reading.headers import other_measure, site_header, tooth_header
from perio_dash.study.reading.options import BESIDE_DEPTH, ReadOptions
from perio_dash.study.reading.questions import Answer, Question, quoted
from perio_dash.study.reading.values import score_of, site_of, split_place
from perio_dash.study.reading.vocabulary import (
    FILLERS,
    LONGEST_PHRASE,
    MEANINGS,
    ORDINALS,
    could_be_a_name,
    is_a_key,
    measure_of,
    mentions,
    words,
)

ROWS_A_MOUTH = 24
MEANING_OF_ZERO = re.compile(r"\b0 ?(?:[=:]|if\b)[^,;/)0-9]*")
MEANING_OF_ONE = re.compile(r"\b1 ?(?:=|if\b)")
PRESENT_OR_ABSENT = re.compile(r"(?i)presen\w+ ?/ ?a[bu]sen\w+|a[bu]sen\w+ ?/ ?presen\w+")

Words = tuple[str, ...]


def measure_in(text: str) -> str | None:
    """The measure beside depth that a header, a title or a row's label names, if we read that one."""
    found = other_measure(text)
    if found is None and (site := site_header(text)):
        found = other_measure(site.rest)
    name = (found or "").replace(" ", "_")
    return name if name in BESIDE_DEPTH else None


@lru_cache(maxsize=20_000)
def besides_measure(text: str) -> Words:
    """The words of a text other than its measure's: "16" and "mb" of "Attachment level 16 MB"."""
    parts, entries = words(text), MEANINGS.get(measure_of(text) or "", frozenset())
    spans = [
        range(k, k + size)
        for k in range(len(parts))
        for size in range(1, LONGEST_PHRASE + 1)
        if "".join(parts[k : k + size]) in entries and k + size <= len(parts)
    ]
    sure = [span for span in spans if len(span) > 1 or not could_be_a_name(parts[span[0]])]
    own = {k for span in sure or spans[:1] for k in span}
    rest = (word for k, word in enumerate(parts) if k not in own)
    return tuple(
        str(ORDINALS.get(word, word))
        for word in rest
        if word not in FILLERS and word not in MEANINGS["about_a_measure"]
    )


def _site_and_rest(header: str) -> Words | None:
    site = site_header(header)
    return (site.tooth, site.site, *besides_measure(site.rest)) if site else None


def _twins(layout: Layout) -> dict[Words | None, list[DepthColumn]]:
    found: dict[Words | None, list[DepthColumn]] = {}
    for depth in layout.depths:
        header = layout.table.headers[depth.column]
        for name in {besides_measure(header), _site_and_rest(header)} - {None}:
            found.setdefault(name, []).append(depth)
    return found


def _on_its_own(layout: Layout, column: int, is_alone: bool) -> DepthColumn | None:
    """A column with no twin, such as a tooth's mobility beside its six depths."""
    header = layout.table.headers[column]
    if is_a_key(header) and (keys := [depth for depth in layout.depths if depth.is_key]):
        return replace(keys[0], column=column)
    readers = [depth for depth in layout.depths if not depth.is_key]
    rest, found = f" {' '.join(besides_measure(header))} ", []
    for examiner, source, turn in {(d.examiner, d.examiner_column, d.replicate) for d in readers}:
        own = [" ".join(words(examiner)), str(turn or "")]
        if all(f" {part} " in rest for part in own if part):
            left = rest
            for part in filter(None, own):
                left = left.replace(f" {part} ", " ", 1)
            found.append((left.strip(), DepthColumn(column, examiner, source, turn)))
    if not found:
        return None
    left, depth = min(found, key=lambda pair: (len(pair[0]), pair[1].examiner))
    tooth, site = split_place(left) or ("", left)
    if named := site_header(header):
        tooth, site = named.tooth, named.site
    if site_of(site) and not layout.columns("site", "tooth_site"):
        return replace(depth, tooth=tooth, site=site_of(site) or "")
    if any(each.tooth for each in readers):
        return replace(depth, tooth=number) if (number := tooth_header(left)) else None
    return depth if is_alone or not left else None


def is_a_summary(header: str) -> bool:
    """Whether a header is like "mean CAL", "BOP %" or "CAL baseline", and so heads no readings of the day."""
    return "%" in header or mentions(header, "total", "share", "difference", "date", "remark", "stage")


def _holds_something_else(contents: Contents, column: int, header: str) -> bool:
    """Whether a header such as "PI" stands over words that are no scores."""
    if not could_be_a_name(header) or not contents.sample(column):
        return False
    return not (contents.is_numeric(column) or contents.mostly(column, score_of))


def _is_only_about(header: str, measure: str, names: set[str]) -> bool:
    """Whether a header is like "Recession class", "Rec no" or "Plaque free", the examiners' names aside."""
    in_mm, bare = MEASURES[measure].in_mm, header[:200]
    if in_mm and MEANING_OF_ONE.search(bare):
        return True
    bare = MEANING_OF_ZERO.sub(" ", bare if in_mm else PRESENT_OR_ABSENT.sub(" ", bare))
    bare = " ".join(word for word in words(bare) if word not in names)
    return mentions(bare, "no_length") if in_mm else mentions(bare, "opposite") or bare.startswith("no ")


def _is_the_patients(layout: Layout, column: int) -> bool:
    """Whether a column has one value for each patient, as "LA" for local anaesthetic has."""
    body, subjects = layout.table.body, layout.columns("subject")
    if not subjects or len(body) < ROWS_A_MOUTH * len(set(body[:, subjects[0]])):
        return False
    values = pd.DataFrame(body[:, [subjects[0], column]]).drop_duplicates()
    return len(values) > 2 and values[0].is_unique and values[1][values[1] != ""].nunique() > 1


def columns_by_measure(layout: Layout, options: ReadOptions) -> dict[str, list[int]]:
    """The columns that the user named for each measure, or else those whose headers name it."""
    body, contents = layout.table.body, Contents(layout.table.body, options)
    names = {word for depth in layout.depths for word in words(depth.examiner)}
    found: dict[str, list[int]] = {}
    for c, header in enumerate(layout.table.headers):
        measure = None if c in layout.roles else measure_in(header)
        if not measure or is_a_summary(header) or _is_only_about(header, measure, names):
            continue
        if not (_holds_something_else(contents, c, header) or _is_the_patients(layout, c)):
            found.setdefault(measure, []).append(c)
    found = {measure: own for measure, own in found.items() if any((body[:, c] != "").any() for c in own)}
    for measure in set(layout.given.values()) & set(BESIDE_DEPTH):
        found[measure] = sorted(c for c, role in layout.given.items() if role == measure)
    return found


def _which(layout: Layout, measure: str, columns: list[int]) -> Question:
    names, noun = [layout.table.own_name_of(c) for c in columns], MEASURES[measure].noun
    answers = tuple(Answer(f"{name!r} is the {noun}", ((measure, name),)) for name in names[:6])
    return Question(f"{quoted(names)} could each be the {noun}. Which is it?", answers)


def beside_depths(layout: Layout, measure: str, columns: list[int]) -> Layout | None:
    """The layout with these columns in place of its depths; None if they are nobody's readings."""
    headers, twins, depths = layout.table.headers, _twins(layout), []
    is_named = layout.given.get(columns[0]) == measure
    is_alone = sum(not is_a_key(headers[c]) for c in columns) == 1
    for c in columns:
        own = twins.get(besides_measure(headers[c])) or twins.get(_site_and_rest(headers[c])) or []
        turn = [headers[k] for k in columns if k < c].count(headers[c]) if len(own) > 1 else 0
        if depth := replace(own[turn], column=c) if turn < len(own) else _on_its_own(layout, c, is_alone):
            depths.append(depth)
    readers = [depth for depth in layout.depths if not depth.is_key]
    if is_named and len(depths) < len(columns) == len(readers):
        depths = [replace(depth, column=c) for depth, c in zip(readers, columns, strict=True)]
    questions = []
    is_ambiguous = len({replace(depth, column=0) for depth in depths}) < len(depths)
    if len(readers) == 1 < len(columns) and (is_ambiguous or not depths):
        questions = [_which(layout, measure, columns)]
    elif not depths and is_named:
        text = f"Nothing says whose readings are under {quoted(headers[c] for c in columns)}. "
        questions = [Question(text + "Head each column like its depths, with the measure's name added.")]
    elif not depths:
        return None
    roles = {c: role for c, role in layout.roles.items() if role != "key"}
    return replace(layout, roles=roles, depths=depths, questions=questions, assumptions=[])
