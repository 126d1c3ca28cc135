"""Sheets and files that hold another measure than probing depth."""

import re

from perio_dash.study.measures import MEASURES, in_chart_order
from perio_dash.study.reading.columns.layouts import Layout
from perio_dash.study.reading.columns.other_measures import columns_by_measure, measure_in
from perio_dash.study.reading.columns.roles import is_depth
from perio_dash.study.reading.headers import examiner_named, is_initials, other_measure
from perio_dash.study.reading.options import BESIDE_DEPTH, ReadOptions
from perio_dash.study.reading.parts.pairing import compare
from perio_dash.study.reading.parts.without_depths import first_of_rows
from perio_dash.study.reading.values import MISSING_NUMBERS, value_of
from perio_dash.study.reading.vocabulary import could_be_a_name, fold, is_a_key, means, measure_of, words

KEYS = ("subject", "tooth", "tooth_site", "examiner")


def says_depth(layout: Layout) -> bool:
    """Whether the headers themselves say that the readings are depths."""
    return any(measure_of(layout.table.headers[depth.column]) == "depth" for depth in layout.depths)


def sure_measure(title: str) -> str | None:
    """The other measure that a title names by more than what could be a name, as "GM" or "Cal" could."""
    return other_measure(" ".join(word for word in words(title) if not could_be_a_name(word)))


def _besides_measure(title: str) -> list[str]:
    return [word for word in words(title) if not measure_of(word) and word not in ("level", "mm")]


def _share_places(first: Layout, second: Layout) -> bool:
    """Whether some of the same examiners are at the same teeth in both, as far as their columns say."""
    roles = [role for role in KEYS if first.columns(role) and second.columns(role)]
    rows, named = [], []
    for layout in (first, second):
        rows.append(set(map(tuple, layout.table.body[:, [layout.columns(role)[0] for role in roles]])))
        named.append({fold(depth.examiner) for depth in layout.depths})
    return bool(rows[0] & rows[1]) and (not first.depths or bool(named[0] & named[1]))


def _doubles(layout: Layout, other: Layout, step: float) -> bool:
    """Whether a sheet that is named for a measure is that measure beside the other's depths.

    "GM" is an examiner beside "Ana", and a measure beside "PD"; "Ana GM" is one beside "Ana".
    """
    title, beside = layout.table.sheet.title, other.table.sheet.title
    if not other.depths or other_measure(beside) or not _share_places(layout, other):
        return False
    has_examiners = layout.columns("examiner", "examiner_depth", "examiner1")
    if is_initials(title) and is_initials(beside) and not has_examiners:  # PS and GM may be two people
        like = compare(layout, other, [depth.column for depth in layout.depths])
        return like.one_sided or not (
            like.surely or (like.gap <= step and not like.is_shifted(step)) or means(beside, "standard")
        )
    if _besides_measure(title) == _besides_measure(beside):
        return True
    if measure_of(beside) == "depth":
        return bool(sure_measure(title) or has_examiners)
    is_plain = sure_measure(title) or (
        title.isupper() and title.isalpha() and (has_examiners or len(title) > 2)
    )
    return bool(is_plain) and not says_depth(layout)


def measures_by_title(layouts: list[Layout], options: ReadOptions) -> dict[Layout, str]:
    """The sheets whose titles, or the user, say that they hold another measure."""
    found = {}
    for layout in layouts:
        title = layout.table.sheet.title
        said, measure = options.answer(f"sheet:{title}"), other_measure(title)
        if said and said != "depth":
            found[layout] = "something else" if said == "other" else said
        elif not said and measure and any(_doubles(layout, other, options.scale.step) for other in layouts):
            found[layout] = measure
    return found


def _could_be_someone(text: str) -> bool:
    """Whether a text names a measure only by what may be a short name or initials, as "Nic" and "BI" may."""
    named = [word for word in re.findall(r"[^\W\d_]+", text) if other_measure(word)]
    return bool(named) and all(len(word) == 2 or (len(word) == 3 and word.istitle()) for word in named)


def _first_measure(layout: Layout, options: ReadOptions, titles_differ: bool) -> str | None:
    """What a sheet holds in place of depth: by the user's word, its rows, its headers or its title."""
    wanted = [] if "depth" in options.measures else list(options.measures)
    title, said = layout.table.sheet.title, options.answer(f"sheet:{layout.table.sheet.title}")
    if said:
        return said if said in BESIDE_DEPTH else None
    if by_rows := first_of_rows(layout, options):
        return by_rows
    columns = columns_by_measure(layout, options)
    if headed := in_chart_order(columns):
        headers = [layout.table.headers[c] for own in columns.values() for c in own]
        are_people = not layout.columns("examiner") and all(map(_could_be_someone, headers))
        is_plain = measure_by_columns(layout) and not are_people
        is_sure = wanted or is_plain or set(headed) & set(layout.given.values())
        return headed[0] if is_sure and not layout.depths else None
    if says_depth(layout) or layout.columns("measure"):
        return None
    titled = measure_in(sure_measure(title) or "")
    if titled and (titled in wanted or not layout.depths or titles_differ):
        return titled
    return wanted[0] if len(wanted) == 1 and _holds_scores(layout, wanted[0]) else None


def measures_without_depth(layouts: list[Layout], options: ReadOptions) -> dict[Layout, str]:
    """The first measure of each sheet that has one, if no sheet holds depths.

    An answer key whose headers name no measure holds that of the class.
    """
    titled = {sure_measure(layout.table.sheet.title) for layout in layouts}
    are_people = all(_could_be_someone(layout.table.sheet.title) for layout in layouts)
    titles_differ = None not in titled and len(titled) > 1 and not are_people
    found, keys = {}, []
    for layout in layouts:
        title = layout.table.sheet.title
        said = options.answer(f"sheet:{title}")
        if measure := _first_measure(layout, options, titles_differ):
            found[layout] = measure
        elif is_key_title(title, options) and not (said or says_depth(layout)):
            keys.append(layout)
        elif layout.depths and said != "other":
            return {}
    return found | dict.fromkeys(keys, in_chart_order(found.values())[0]) if found else {}


def is_key_title(title: str, options: ReadOptions) -> bool:
    """Whether a sheet or file is called a key, or was named as the key."""
    return is_a_key(title) or bool(options.key and examiner_named([title], options.key))


def _holds_scores(layout: Layout, measure: str) -> bool:
    """Whether readings under headers that name no measure could only be scores."""
    columns = [depth.column for depth in layout.depths]
    values = set(map(value_of, set(layout.table.body[:, columns].ravel()))) - {None, *MISSING_NUMBERS}
    top = MEASURES[measure].top_grade
    return top > 0 and values <= set(range(top + 1)) and (0 in values or values <= {1})


def measure_by_columns(layout: Layout) -> str | None:
    """The measure of a sheet that has columns of that, and none that could be depths."""
    answers = [answer for question in layout.questions[:1] for answer in question.answers]
    offered = [name for answer in answers for role, name in answer.columns if is_depth(role)]
    if layout.depths or not all(map(other_measure, offered)):
        return None
    return next(filter(None, map(other_measure, layout.table.headers)), None)
