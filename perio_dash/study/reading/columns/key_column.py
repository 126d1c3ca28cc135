"""A column that holds the answer key, beside those of the examiners' names and their readings."""

import pandas as pd

from perio_dash.study.reading.columns.depth_columns import DepthColumn
from perio_dash.study.reading.columns.roles import Roles
from perio_dash.study.reading.headers import key, other_measure
from perio_dash.study.reading.options import ReadOptions
from perio_dash.study.reading.questions import Answer, Caution, Question, ask_or_warn, quoted
from perio_dash.study.reading.vocabulary import is_a_key, means, mentions
from perio_dash.study.scenario import MOST_EXAMINERS
from perio_dash.study.study import usual_standard

FIRST_COLUMNS = 3
STEADY = 0.7  # the share of sites at which a column must have one value, to be taken for a key unasked


def _has_key(roles: Roles, names: list[str]) -> bool:
    given = key(roles.options.key or "")
    return any(key(name) == given or (is_a_key(name) and not means(name, "yes")) for name in names)


def is_a_class(roles: Roles) -> bool:
    """Whether the table has an answer key, or one lies beside it."""
    examiners = [name for c in roles.columns("examiner") for name in roles.contents.distinct(c)]
    in_columns = roles.columns("key") or roles.keys_among(roles.columns("examiner_depth"))
    return bool(roles.beside_key or in_columns or _has_key(roles, examiners))


def _ask_about_namesakes(roles: Roles, pairs: pd.DataFrame, number: int) -> None:
    """`pairs` has each distinct student number and name."""
    numbered = pairs[pairs[0] != ""]
    shared = numbered[numbered[1].map(key).duplicated(keep=False)]
    if numbered[0].is_unique and len(shared):
        name, header = shared[1].iloc[0], roles.quoted([number])
        numbers = shared[0][shared[1].map(key) == key(name)]
        roles.ask(
            f"{name!r} has more than one {header}: {quoted(numbers)}. If they are "
            "different students, give them different names in the file.",
            Answer("They are one student", roles.pairs("ignore", [number])),
            *roles.each_as("subject", [number]),
            has_likely=False,
        )


def find_class_list(roles: Roles) -> None:
    """A column such as "Name" names the examiners, if the key is among or beside them. An "ID" is theirs."""
    headers = roles.table.headers
    if roles.has_examiners or roles.columns("examiner1"):
        return
    ids = [c for c in roles.columns("subject") if key(headers[c]) == "id" and c not in roles.given]
    for c in sorted([*ids, *roles.open()])[:FIRST_COLUMNS]:
        names = roles.contents.distinct(c)
        is_beside_key = roles.beside_key and key(headers[c]) == "name"
        if 2 < len(names) <= MOST_EXAMINERS and (is_beside_key or _has_key(roles, names)):
            roles.role |= {**dict.fromkeys(ids, "ignore"), c: "examiner"}
            for number in set(ids) - {c}:
                _ask_about_namesakes(roles, _distinct(roles, number, c), number)
            return


def _distinct(roles: Roles, *columns: int) -> pd.DataFrame:
    return pd.DataFrame(roles.table.body[:, columns]).drop_duplicates()


def dates_of(roles: Roles) -> list[int]:
    """The columns that say when a row was read."""
    headers = roles.table.headers
    return [c for c, header in enumerate(headers) if roles.given.get(c) == "date" or mentions(header, "date")]


def _holds_a_key(roles: Roles, column: int) -> bool:
    """A database's key is no depth, and differs from row to row."""
    contents, body = roles.contents, roles.table.body
    if not contents.is_numeric(column) or contents.counts_rows(column):
        return False
    if (contents.numbers(column) > roles.options.scale.maximum).mean() > 0.2:
        return False
    places = roles.columns("subject", "quadrant", "tooth", "site", "tooth_site", "measure")
    places += dates_of(roles) if places and roles.options.answer("dates") == "rounds" else []
    filled = pd.DataFrame(body[body[:, column] != ""])
    return not places or bool((filled.groupby(places)[column].nunique() == 1).mean() >= STEADY)


def doubt_key(name: str, taken: str, options: ReadOptions) -> Caution:
    """The note on what only its name would make an answer key."""
    answers = (
        Answer("It is an answer key, with one true value a site", settings=(("key", name),)),
        Answer("It is the standard examiner, who can err", settings=(("standard", name),)),
    )
    return ask_or_warn(Question(f"Is {name!r} an answer key?", answers), taken, options)


def find_key_column(roles: Roles) -> None:
    """Give it its role if it is named, or plainly a key where no other standard is."""
    headers, options = roles.table.headers, roles.options
    if roles.columns("key", "examiner_depth", "site_depth", "tooth_depth"):
        return
    free = [c for c in roles.free() if not other_measure(headers[c])]
    examiners = [name for c in roles.columns("examiner", "examiner1") for name in roles.contents.distinct(c)]
    plain = [c for c in free if is_a_key(headers[c])]
    if options.key:
        is_an_examiner = key(options.key) in map(key, examiners)
        found = [] if is_an_examiner else [c for c in roles.open() if roles.is_named_as_key(c)]
        if not found and not is_an_examiner and (is_a_key(options.key) or not roles.columns("depth")):
            found = plain
    elif options.standard:
        found = [c for c in plain if key(headers[c]) == key(options.standard)]
    elif usual_standard(examiners) or any(map(is_a_key, examiners)):
        found = []
    else:
        found = [c for c in plain if _holds_a_key(roles, c)]
        if len(found) == 1 and options.as_it_stands:
            name = headers[found.pop()]
            roles.cautions.append(doubt_key(name, "that column was not used", options))
    if len(found) == 1:
        roles.role[found[0]] = "key"


def set_aside_student_numbers(roles: Roles) -> None:
    """In a class, an "ID" that goes with the student's name is no subject."""
    headers, examiners = roles.table.headers, roles.columns("examiner")
    for c in roles.columns("subject"):
        if key(headers[c]) == "id" and c not in roles.given and examiners and is_a_class(roles):
            pairs = _distinct(roles, c, examiners[0])
            _ask_about_namesakes(roles, pairs, c)
            if len(pairs) > 2 and (pairs.nunique() == len(pairs)).all():
                roles.role[c] = "ignore"


def key_columns(roles: Roles) -> list[DepthColumn]:
    """The key's readings, under its header's name."""
    return [DepthColumn(c, roles.table.name_of(c), is_key=True) for c in roles.columns("key")]
