"""Whether the readings agree as a study that was rightly understood would."""

import numpy as np
import pandas as pd

from perio_dash.study.reading.cells.entries import ALL_ONE_SUBJECT, ONE_MOUTH
from perio_dash.study.reading.cells.ledger import READER, Ledger
from perio_dash.study.reading.columns.contents import FEWEST, Likeness, likeness
from perio_dash.study.reading.headers import rank_of
from perio_dash.study.reading.options import ReadOptions
from perio_dash.study.reading.parts.titles import PATIENT
from perio_dash.study.reading.questions import Doubt, Question, ask_or_warn, quoted, says
from perio_dash.study.reading.vocabulary import THIRD_RANK, is_a_round, means
from perio_dash.study.study import PLACE

FEWEST_FOR_CHANCE = 24
NEAR_CHANCE = 0.2  # a correlation
ACCEPT = says("The readings are right as they are", "agreement", "accept")


def _against_the_rest(entries: pd.DataFrame, place: list[str]) -> dict[str, Likeness]:
    """Each examiner's readings against the mean of the others' at the same place."""
    level = entries["level"].to_numpy(dtype=float)
    site = entries.groupby(place, sort=False).ngroup().to_numpy()
    examiner, names = pd.factorize(entries["examiner"])
    slot = pd.factorize(site * len(names) + examiner)[0]
    others = np.bincount(site)[site] - np.bincount(slot)[slot]
    total = np.bincount(site, level)[site] - np.bincount(slot, level)[slot]
    rest = np.where(others > 0, total / others.clip(min=1), np.nan)
    return {name: likeness(level[examiner == k], rest[examiner == k]) for k, name in enumerate(names)}


def _is_near_chance(like: Likeness) -> bool:
    """Where nearly all depths are the same, nobody can do better than chance."""
    return (
        like.rows >= FEWEST_FOR_CHANCE
        and like.correlation < NEAR_CHANCE
        and like.gap > 0.7
        and max(like.spreads) > 0
    )


def settle_mouths(ledger: Ledger, options: ReadOptions) -> None:
    """Files with one examiner each and no subject column are one mouth, or a mouth each."""
    entries, layouts = ledger.entries, ledger.layouts
    if ledger.key:
        return
    if len(layouts) < 2 or any(layout.columns("subject") for layout in layouts) or options.answer("subject"):
        return
    examiners = entries.groupby("part")["examiner"].nunique()
    if entries["subject"].nunique() < len(examiners) or examiners.max() > 1:
        return
    like = _against_the_rest(entries, PLACE[1:]).values()
    agree = all(each.surely for each in like)
    named_as_patients = all(PATIENT.search(layout.table.sheet.title) for layout in layouts)
    if not any(each.rows for each in like) or (named_as_patients and not agree):
        return
    one = says("They are one mouth, read by each examiner", "subject", "one")
    files = says("Each is another patient", "subject", "files")
    numbered = (entries["turn"] > 0).all() and entries["nameless"].all()
    has_standard = any(means(name, "standard") for name in entries["examiner"].unique())
    if agree and has_standard and not numbered:
        entries["subject"] = ONE_MOUTH
        ledger.notes = [note for note in ledger.notes if ALL_ONE_SUBJECT not in note]
        ledger.assumptions.append(
            Question("With no subject column, the files were read as one mouth", (files,))
        )
    elif (
        has_standard
        or numbered
        or np.mean([each.correlation > 0.5 or each.rows < FEWEST for each in like]) >= 0.5
    ):
        answers = [one, files] if has_standard or agree else [files, one]
        if numbered:
            by_number = says("The number in each name is the patient", "subject", "numbers")
            are_rounds = all(is_a_round(layout.table.sheet.title) for layout in layouts)
            answers = [one, by_number] if are_rounds else [by_number, one]
        raise Doubt(Question("There is no subject column. Whose mouths do these files hold?", tuple(answers)))
    else:
        ledger.assumptions.append(Question("With no subject column, each file is another patient", (one,)))


def _own_repeats(entries: pd.DataFrame) -> Likeness:
    slot = entries.groupby(READER, sort=False).ngroup().to_numpy()
    order = np.lexsort((entries["number"].to_numpy(), slot))
    level, again = entries["level"].to_numpy(dtype=float)[order], np.diff(slot[order]) == 0
    return likeness(level[:-1][again], level[1:][again])


def settle_shifted_repeats(ledger: Ledger, options: ReadOptions) -> None:
    """Repeats lie above and below each other. Attachment, or depth after treatment, does not."""
    entries, said = ledger.entries, options.answer("repeats")
    if said in ("first", "last"):
        # Where most sites have both, one that lacks the wanted reading must not get the other in its place.
        within = "examiner" if entries.duplicated(READER, keep=False).mean() > 0.8 else READER
        kept = entries["number"] == entries.groupby(within)["number"].transform(
            "min" if said == "first" else "max"
        )
        ledger.notes.append(
            f"Only the {said} readings of a site were kept, leaving out {int((~kept).sum()):,}"
        )
        ledger.keep(kept)
        return
    if said or not entries.duplicated(READER).any():
        return
    own = _own_repeats(entries)
    if own.rows < 12 or not own.is_shifted(1.0):
        return
    way, size = "lower" if own.shift > 0 else "higher", abs(own.shift) * options.scale.step
    text = (
        f"Examiners' later readings of a site are {way} than their first, by {size:.2g} on average, as "
        "another measure or a later visit would be"
    )
    first, last = (says(f"Only the {which} readings", "repeats", which) for which in ("first", "last"))
    headers = [layout.table.headers[c] for layout in ledger.layouts for c in layout.columns("replicate")]
    are_numbered = headers and all(rank_of(header) < THIRD_RANK for header in headers)
    if are_numbered or any(layout.columns("examiner1") for layout in ledger.layouts):
        ledger.assumptions.append(Question(f"{text}. They were taken for repeats", (first, last)))
        return
    answers = first, last, says("All: they are repeats", "repeats", "all")
    question = Question(f"{text}. Which are wanted?", answers)
    ledger.notes.append(ask_or_warn(question, "all count as repeats", options))


def _check_repeats(ledger: Ledger, options: ReadOptions) -> None:
    """Examiners who agree with each other, but not with themselves, did not read the same thing twice."""
    entries, own = ledger.entries, _own_repeats(ledger.entries)
    unlabelled = (entries["replicate"] == "").all() and (entries["turn"] == 0).all()
    if own.rows < (FEWEST if unlabelled else FEWEST_FOR_CHANCE) or own.exact >= 0.6:
        return
    in_turn = _against_the_rest(entries, [*PLACE, "number"]).values()
    others_agree = any(each.surely and each.correlation > 2 * own.correlation + 0.1 for each in in_turn)
    is_placed = (entries["site"] != "").all() and (entries["subject_column"] >= 0).all()
    is_doubtful = others_agree or (unlabelled and not is_placed and _is_near_chance(own))
    if is_doubtful and not (options.answer("agreement") or options.answer("repeats")):
        text = (
            "Examiners hardly agree with their own repeats, as happens when those are really other sites, "
            "patients or measures. If so, add a column that says which, or name it (--column site=HEADER). "
            "Are they repeats?"
        )
        question = Question(text, (says("They are repeats", "repeats", "all"),), has_likely=False)
        ledger.notes.append(ask_or_warn(question, "they count as repeats", options))
    elif _is_near_chance(own):
        ledger.notes.append(
            "Examiners agree with their own repeats no better than by chance. Check that they are such"
        )


def _check_examiners(ledger: Ledger, options: ReadOptions) -> None:
    entries, layouts = ledger.entries, ledger.layouts
    if not (
        odd := [name for name, like in _against_the_rest(entries, PLACE).items() if _is_near_chance(like)]
    ):
        return
    text = (
        f"The readings of {quoted(odd)} agree with the others' no better than by chance. Check that they are "
        "probing depths, and that subjects, teeth and sites are labelled alike"
    )
    share_rows = any(layout.columns("examiner_depth", "examiner1") for layout in layouts)
    matched_by_order = entries["lined_up"].any() and not share_rows
    named_by_prefix = any(depth.examiner and depth.site for layout in layouts for depth in layout.depths)
    if (matched_by_order or named_by_prefix) and not (options.answer("agreement") or ledger.key):
        raise Doubt(Question(f"{text}. Are they?", (ACCEPT,), has_likely=False))
    ledger.notes.append(text)


def check_sense(ledger: Ledger, options: ReadOptions) -> None:
    """Agreement near chance is a question where the reader assumed something, and otherwise a note."""
    levels = ledger.entries["level"]
    if len(levels) >= FEWEST_FOR_CHANCE and levels.max() == 1:
        ledger.notes.append(
            "Every depth is 0 or one step. Check that these are not bleeding or plaque (--measure NAME)"
        )
    if ledger.entries.duplicated(PLACE).any():
        _check_repeats(ledger, options)
        _check_examiners(ledger, options)
