"""Names of examiners and subjects: one person under two spellings, and names that are nobody's."""

import re
from functools import lru_cache
from itertools import combinations

import numpy as np

from perio_dash.study.reading.cells.ledger import Ledger
from perio_dash.study.reading.options import ReadOptions
from perio_dash.study.reading.questions import Answer, Question, ask_or_warn, quoted, says
from perio_dash.study.reading.values import number_of, site_of, tidy
from perio_dash.study.reading.vocabulary import (
    FIRST_RANK,
    OTHER_MEASURES,
    RANKS,
    could_be_a_name,
    fold,
    means,
    unaccented,
    words,
)
from perio_dash.study.study import PLACE
from perio_dash.words import count, listed

RARE, SLIP = 1 / 3, 0.1  # of another's readings


def _commonest_first(ledger: Ledger, field: str) -> list[str]:
    counts = ledger.entries[field].value_counts().sort_index().sort_values(ascending=False, kind="stable")
    return list(map(str, counts.index))


def settle_case(ledger: Ledger, field: str) -> None:
    """Spellings that differ only in letter case are one name: the commonest."""
    usual: dict[str, str] = {}
    spelled = {text: usual.setdefault(fold(text), text) for text in _commonest_first(ledger, field)}
    if changed := [f"{text!r} as {name!r}" for text, name in spelled.items() if text != name]:
        ledger.notes.append(
            f"Letter case was ignored in {count(len(changed), field + ' name')}, reading "
            f"{listed(changed[:3])}"
        )
        ledger.entries[field] = ledger.convert(field, spelled.get)


def _rename(ledger: Ledger, old: str, new: str) -> None:
    ledger.entries["examiner"] = ledger.convert("examiner", lambda name: new if name == old else name)


def apply_answers(ledger: Ledger, options: ReadOptions) -> None:
    """Rename examiners, or leave them out, as the user said."""
    names = {fold(name): name for name in ledger.entries["examiner"].unique()}
    for topic, new in options.answers:
        kind, _, old = fold(topic).partition(":")
        if kind != "name" or fold(new) == old or new != options.answer(topic):
            continue
        if old not in names:
            ledger.notes.append(f"There is no examiner {topic.partition(':')[2]!r} to rename")
        elif new:
            ledger.notes.append(f"{names[old]!r} was read as {new!r}, as you said")
            _rename(ledger, names[old], names.get(fold(tidy(new)), tidy(new)))
        else:
            ledger.notes.append(f"The readings of {names[old]!r} were left out, as you said")
            ledger.keep(ledger.entries["examiner"] != names[old])


@lru_cache(maxsize=20_000)
def _bare(name: str) -> str:
    """A name without "Dr", dots and spaces, but for those between digits."""
    first, _, rest = name.replace(".", ". ", 1).partition(" ")
    plain = rest if rest.strip() and means(first, "honorific") else name
    return re.sub(r"(?<![0-9])[\s.,;:_`´-]+|[\s.,;:_`´-]+(?![0-9])", "", unaccented(fold(plain)))


def _differ_by_a_letter(first: str, second: str) -> bool:
    """One letter more, one changed, or two swapped. "Rater A" and "Rater B" differ by a word."""
    (a, b), parts = sorted((_bare(first), _bare(second)), key=len), (words(first), words(second))
    by_a_word = any(len(word) == 1 for word in set(parts[0]) ^ set(parts[1]))
    if len(b) < 3 or len(a) < 2 or by_a_word or re.findall("[0-9]+", a) != re.findall("[0-9]+", b):
        return False
    k = next((k for k in range(len(a)) if a[k] != b[k]), len(a))
    if len(a) != len(b):
        return a[k:] == b[k + 1 :]
    return a[k + 1 :] == b[k + 1 :] or (a[k : k + 2] == b[k : k + 2][::-1] and a[k + 2 :] == b[k + 2 :])


def _settle_pair(ledger: Ledger, usual: str, rare: str, options: ReadOptions) -> None:
    """A mistyped name is rare, or takes the other's place within a tooth; a colleague shares sites."""
    entries, by_a_dot = ledger.entries, _bare(usual) == _bare(rare)
    examiner, site, tooth = (
        entries[field].to_numpy() for field in ("examiner", "site_number", "tooth_number")
    )
    own, other = np.flatnonzero(examiner == rare), np.flatnonzero(examiner == usual)
    if not len(own) or not len(other):  # one has been joined to a third
        return
    if not by_a_dot and (entries["examiner_column"].to_numpy()[own] < 0).all():  # has a column or a file
        return
    shared, is_rare = np.isin(site[own], site[other]).mean(), len(own) <= RARE * len(other)
    fills_in = not shared and entries["tooth"].iloc[own[0]] and np.isin(tooth[own], tooth[other]).any()
    # The rare name could be a slip in one of the usual one's repeats.
    is_a_slip = len(own) <= SLIP * len(other) and len(set(site[other])) < len(other)
    same = says(f"{rare!r} is {usual!r}", f"name:{rare}", usual)
    different = says(f"{rare!r} and {usual!r} are two people", f"name:{rare}", rare)
    readings = count(len(own), "reading")
    if by_a_dot and not shared and (is_rare or fills_in) and not options.as_it_stands:
        ledger.assumptions.append(Question(f"{rare!r}, in {readings}, was read as {usual!r}", (different,)))
        _rename(ledger, rare, usual)
    elif fills_in or is_a_slip or (is_rare and shared < 0.5) or (by_a_dot and shared < 0.9):
        text = f"{rare!r} has {readings} and {usual!r} has {len(other):,}. Are they one examiner?"
        ledger.notes.append(ask_or_warn(Question(text, (same, different)), "they count as two", options))
    elif by_a_dot or not shared:
        text = f"{rare!r} and {usual!r} were taken for two examiners, though their names hardly differ"
        ledger.assumptions.append(Question(text, (same,)))


def settle_spellings(ledger: Ledger, options: ReadOptions) -> None:
    """Look at every two examiners whose names differ by a dot or a letter."""
    pairs = [
        (usual, rare)
        for usual, rare in combinations(_commonest_first(ledger, "examiner"), 2)
        if _bare(usual) == _bare(rare) or _differ_by_a_letter(usual, rare)
    ]
    if pairs:
        ledger.entries["site_number"] = ledger.entries.groupby(PLACE).ngroup()
        ledger.entries["tooth_number"] = ledger.entries.groupby(PLACE[:2]).ngroup()
    for usual, rare in pairs:
        if not options.answer(f"name:{rare}") and fold(options.answer(f"name:{usual}") or "") != fold(usual):
            _settle_pair(ledger, usual, rare, options)


def note_subject_spellings(ledger: Ledger) -> None:
    """P1 and P01 stay two subjects, but that is said when one of them has nothing to agree with."""
    spellings: dict[str, list[str]] = {}
    for name in ledger.entries["subject"].unique():
        spellings.setdefault(re.sub(r"(?<![0-9])0+(?=[0-9])|\.0$", "", _bare(name)), []).append(name)
    if twins := [names for names in spellings.values() if len(names) > 1]:
        paired = set(ledger.entries.loc[ledger.entries.duplicated(PLACE), "subject"])
        if lonely := [names for names in twins if not paired >= set(names)]:
            ledger.notes.append(
                f"Subjects {quoted(lonely[0])} were kept apart, so their readings are not compared. If they "
                "are one patient, spell them alike"
            )


def _is_no_name(name: str, from_a_column: bool) -> bool:
    if could_be_a_name(name) and not (name.isupper() and len(name) > 2):
        return False
    role, rank = RANKS.get("".join(words(name)), ("", 0))
    if rank == FIRST_RANK and (role in ("subject", "tooth", "site") or (role == "depth" and from_a_column)):
        return True
    if means(name, *OTHER_MEASURES):
        return len(name) > 3 or name.isupper()
    number = number_of(name)
    return means(name, "total", "stage", "difference") or (
        number is not None and number % 1 != 0 and not from_a_column
    )


def doubt_names(ledger: Ledger, options: ReadOptions) -> None:
    """Examiners called "Mean" or "Baseline" are signs of a table that was misunderstood."""
    entries = ledger.entries
    given = any(role == "examiner_depth" for role, _ in options.columns)
    columns = entries.groupby("examiner", sort=False)["examiner_column"].max()
    names = {str(name): column >= 0 for name, column in columns.items() if column >= 0 or not given}
    odd = [name for name, from_a_column in names.items() if _is_no_name(name, from_a_column)]
    if len({site_of(name) for name in names} - {None}) >= max(4, len(names)):
        odd = list(names)
    if not (odd := [name for name in odd if options.answer(f"name:{name}") is None and name != ledger.key]):
        return
    answers = [Answer(f"{quoted(odd)} did examine", answers=tuple((f"name:{name}", name) for name in odd))]
    if len(odd) < len(columns):
        answers.insert(
            0, Answer("Leave those readings out", answers=tuple((f"name:{name}", "") for name in odd))
        )
    text = (
        f"Is {quoted(odd, 'or')} really an examiner? If the table was misunderstood, say which column "
        "names the examiners (--column examiner=HEADER)."
    )
    ledger.notes.append(ask_or_warn(Question(text, tuple(answers)), "those readings count", options))
