"""Questions about a table that lacks a column which it needs."""

import pandas as pd

from perio_dash.study.reading.columns.contents import are_teeth
from perio_dash.study.reading.columns.depth_columns import ONE_SITE_A_ROW, DepthColumn
from perio_dash.study.reading.columns.key_column import dates_of, is_a_class
from perio_dash.study.reading.columns.roles import PLACE_ROLES, Roles
from perio_dash.study.reading.columns.site_columns import tooth_columns
from perio_dash.study.reading.headers import other_measure
from perio_dash.study.reading.questions import Answer, says
from perio_dash.study.reading.values import tooth_of
from perio_dash.study.reading.vocabulary import OTHER_MEASURES, measure_of, words
from perio_dash.words import listed

FEWEST_SITES = 3


def _families(roles: Roles, columns: list[int]) -> list[list[int]]:
    """Columns whose headers begin alike, those named for depth first."""
    found: dict[str, list[int]] = {}
    for c in columns:
        found.setdefault("".join(filter(str.isalpha, words(roles.table.headers[c])[:1])), []).append(c)
    families = [own for own in found.values() if len(own) >= FEWEST_SITES] or [columns]
    return sorted(families, key=lambda own: measure_of(roles.table.headers[own[0]]) != "depth")


def _span(roles: Roles, columns: list[int]) -> str:
    return f"from {roles.quoted(columns[:1])} to {roles.quoted(columns[-1:])}"


def _could_be_depths(roles: Roles, c: int) -> bool:
    contents = roles.contents
    is_a_number = contents.counts_rows(c) or contents.cycles(c) or are_teeth(contents.numbers(c))
    return not is_a_number and words(roles.table.headers[c])[-1:] != ("id",)


def ask_for_depths(roles: Roles) -> None:
    """Offer the columns that could hold depths, but never tooth numbers or another measure."""
    contents, headers = roles.contents, roles.table.headers
    numeric = [c for c in roles.free() if contents.is_numeric(c) and _could_be_depths(roles, c)]
    numeric.sort(key=lambda c: measure_of(headers[c]) != "depth")
    answers = roles.each_as("depth", numeric)
    if len(numeric) > 1 and not roles.columns("site", "tooth_site"):
        by_site = [
            Answer(f"Each column {_span(roles, own)} is a site", roles.pairs("site_depth", own))
            for own in _families(roles, sorted(numeric))[:3]
        ]
        answers = [*by_site, *answers[:2]] if len(numeric) > FEWEST_SITES else [*answers, *by_site]
    if teeth := tooth_columns(roles):
        by_tooth = Answer(f"Each column {_span(roles, teeth)} is a tooth", roles.pairs("tooth_depth", teeth))
        answers = [by_tooth, *answers[:2]]
    measures = [what for what in OTHER_MEASURES if what in roles.unused.values()]
    held = f" The table has {listed(measures)}, which cannot stand for depth." if measures else ""
    if numeric:
        remedy = f"Where are the depths (--column depth=HEADER): {roles.quoted(numeric, 'or')}?"
    else:
        remedy = "Add one, or say which it is (--column depth=HEADER)."
    roles.ask(f"No column is headed like a depth.{held} {remedy}", *answers)


def doubt_vague_depth(roles: Roles) -> None:
    """A header such as "y" or "Score" is not enough beside "x", or over a yes or no."""
    headers, contents = roles.table.headers, roles.contents
    for c in [
        c for c in roles.columns("depth") if c not in roles.given and measure_of(headers[c]) != "depth"
    ]:
        rivals = [
            k
            for k in roles.free()
            if contents.is_numeric(k) and _could_be_depths(roles, k) and not other_measure(headers[k])
        ]
        if not contents.is_yes_or_no(c):
            rivals = [k for k in rivals if len(headers[k]) == len(headers[c]) == 1]
        if rivals := [k for k in rivals if not contents.is_yes_or_no(k)]:
            roles.ask(
                f"Which is the depth: {roles.quoted([*rivals, c], 'or')}?",
                *roles.each_as("depth", [*rivals, c]),
            )


def _places_recur(roles: Roles) -> bool:
    """Whether rows repeat each other's place and examiner, as they do with several patients."""
    keys = roles.columns("tooth", "site", "tooth_site", "quadrant", "examiner", "replicate", "measure")
    keys += dates_of(roles) if keys and is_a_class(roles) else []
    return not keys or bool(pd.DataFrame(roles.table.body[:, keys]).duplicated().any())


def _ask_for_subject(roles: Roles, by_rows: bool) -> None:
    contents = roles.contents
    unheaded = [c for c, what in roles.unused.items() if what == "no header" and contents.sample(c)]
    has_places = roles.columns(*PLACE_ROLES)
    choices = sorted(roles.free(), key=lambda c: (contents.is_numeric(c), -len(set(contents.sample(c)))))
    could_be_one_mouth = has_places and not _places_recur(roles)
    needs_one = not (by_rows or roles.several or could_be_one_mouth)
    if not (choices or needs_one) or (could_be_one_mouth and is_a_class(roles)):
        return
    answers = roles.each_as("subject", [*choices, *unheaded])
    if by_rows and not has_places:
        answers.append(says("There is none: each row is another patient", "subject", "rows"))
    elif could_be_one_mouth:
        answers.insert(0, says("There is none: it is all one mouth", "subject", "one"))
        if roles.several:
            answers.insert(1, says("There is none: each file is another patient", "subject", "files"))
    roles.ask(
        "No column is headed like a subject. Which says who the patient is? If none does and there are "
        "several patients, add one (--column subject=HEADER).",
        *answers,
    )


def ask_for_keys(roles: Roles, layout: str, depths: list[DepthColumn]) -> None:
    """Ask for the subject, the examiners or the tooth, where the layout needs them."""
    for role in ("tooth", "tooth_site", "examiner", "depth", "measure", "count", "key"):
        if len(columns := roles.columns(role)) > 1:
            roles.ask(f"{roles.quoted(columns)} are all given as the {role}. Keep one.")
    if not roles.columns("subject") and not roles.options.answer("subject"):
        _ask_for_subject(roles, layout in ONE_SITE_A_ROW)
    nameless = any(depth.examiner_column is None and not depth.is_key for depth in depths)
    said = roles.options.answer("twins")
    if layout == "paired" and nameless and not (roles.columns("examiner") or roles.several or said):
        columns = [depth.column for depth in depths]
        roles.ask(
            f"Who read {roles.quoted(columns)}? If other columns say, name them "
            "(--column examiner1=HEADER, and examiner2).",
            says("Each column is another examiner's", "twins", "examiners"),
            says("They are one examiner's repeats", "twins", "repeats"),
        )
    if layout == "chart" and not roles.columns("tooth"):
        blank = [c for c, what in roles.unused.items() if what == "no header"]
        teeth = [c for c in [*roles.free(), *blank] if roles.contents.mostly(c, tooth_of)]
        roles.ask(
            "No column is headed like a tooth. Add one, or say which it is (--column tooth=HEADER).",
            *roles.each_as("tooth", teeth),
        )
