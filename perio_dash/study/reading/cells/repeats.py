"""What tells apart an examiner's readings of one site, where no replicate does.

A column or a sheet that does is never passed over. It is a round, or else a question.
"""

import re

import numpy as np
import pandas as pd

from perio_dash.study.reading.cells.ledger import READER, Ledger
from perio_dash.study.reading.cells.telling import Telling, telling_of
from perio_dash.study.reading.columns.contents import FEWEST, likeness
from perio_dash.study.reading.columns.layouts import TELLS_REPEATS, TELLS_SITES, Layout
from perio_dash.study.reading.headers import rank_of
from perio_dash.study.reading.options import ReadOptions
from perio_dash.study.reading.questions import Question, ask_or_warn, says
from perio_dash.study.reading.values import number_of, unmarked
from perio_dash.study.reading.vocabulary import (
    OTHER_MEASURES,
    THIRD_RANK,
    is_a_round,
    means,
    measure_of,
    mentions,
)

MOST_GROUPS = 3000  # that are looked at
VARY_ANYWAY = (*OTHER_MEASURES, "a summary", "a comparison", "a running number")
AS_REPEATS = "those readings count as repeats"


def _repeated(ledger: Ledger, fields: list[str]) -> pd.DataFrame:
    """Entries that share these fields with another, with their `group` and their cell's `value`."""
    entries = ledger.entries.assign(site=ledger.entries["site"].mask(ledger.entries["lined_up"], ""))
    group = entries.groupby(fields, sort=False).ngroup().to_numpy()
    repeated = np.flatnonzero(np.bincount(group) > 1)
    if len(repeated) > MOST_GROUPS:
        repeated = np.random.default_rng(0).choice(repeated, MOST_GROUPS, replace=False)
    found = entries.assign(group=group)[np.isin(group, repeated)]
    values = {text: number_of(unmarked(text)) for text in found["depth"].unique()}
    return found.assign(value=found["depth"].map(values).astype(float).clip(-1e9, 1e9))


def _lacks_examiners(ledger: Ledger) -> bool:
    """Whether the study has one examiner, and no column that is surely theirs."""
    if len(ledger.layouts) > 1 or ledger.entries["examiner"].nunique() > 1:
        return False
    layout = ledger.layouts[0]
    ranks = [rank_of(layout.table.headers[c]) for c in layout.columns("examiner") if c not in layout.given]
    return bool(ledger.entries["nameless"].all()) or max(ranks, default=0) >= THIRD_RANK


def _by_table(ledger: Ledger, repeats: pd.DataFrame, step: float) -> list[list[Telling]]:
    """For each table, its unused columns that tell repeats apart, the likeliest first."""
    within, found = repeats[repeats.duplicated(["part", "group"], keep=False)], []
    lacks_examiners = _lacks_examiners(ledger)
    for _, own in within.groupby("part"):
        layout = ledger.layouts[own["part"].iloc[0]]
        columns = [
            c
            for c in range(len(layout.table.headers))
            if layout.roles.get(c, "measure") == "measure" and layout.unused.get(c) not in VARY_ANYWAY
        ]
        if lacks_examiners:  # "Exam." may head their names
            columns += [
                c for c in layout.columns("replicate") if c not in layout.given and _holds_names(layout, c)
            ]
        telling = filter(None, (telling_of(layout, c, own, lacks_examiners, step) for c in columns))
        found.append(
            sorted(telling, key=lambda each: (not each.is_enough, each.texts[0].isdigit(), len(each.texts)))
        )
    return found


def _holds_names(layout: Layout, column: int) -> bool:
    texts = set(layout.table.body[:, column]) - {""}
    is_surely_rounds = rank_of(layout.table.headers[column]) < THIRD_RANK
    return not is_surely_rounds and not any(
        re.search("[0-9]", text) or is_a_round(text) or means(text, "stage") for text in texts
    )


def _account_for(ledger: Ledger, telling: Telling) -> None:
    """Repeats are numbered in file order, unless their headers number them too."""
    layout, entries, are_sites = telling.layout, ledger.entries, telling.repeats["lined_up"].all()
    layout.unused[telling.column] = TELLS_SITES if are_sites else TELLS_REPEATS
    if not are_sites and telling.repeats["turn"].any():
        own = entries["part"] == telling.repeats["part"].iloc[0]
        rounds = pd.factorize(layout.table.body[entries.loc[own, "line"], telling.column])[0] + 1
        entries.loc[own, "replicate"] = rounds.astype(str)


def _check_columns(ledger: Ledger, repeats: pd.DataFrame, options: ReadOptions) -> None:
    step = options.scale.step
    for telling in _by_table(ledger, repeats, step):
        settled = [each for each in telling if each.is_settled(step)]
        is_explained = any(each.is_enough for each in settled)
        for each in telling:
            is_harmless = each.like.as_repeats(step) and not any(map(measure_of, each.texts))
            could_matter = not each.is_coded and (each.lacks_examiners or not is_harmless)
            if each not in settled and (could_matter or not is_explained):
                ledger.notes.append(ask_or_warn(each.question(step), AS_REPEATS, options))
        for each in settled[:1]:
            _account_for(ledger, each)


def _check_replicates(ledger: Ledger, options: ReadOptions) -> None:
    """A replicate column can hide what really tells readings apart: the examiners, or the measures."""
    step = options.scale.step
    for telling in _by_table(ledger, _repeated(ledger, [*READER, "turn"]), step):
        for each in telling:
            if all(map(is_a_round, each.texts)) or mentions(each.header, "date"):
                continue
            disagree = each.like.rows >= FEWEST and each.like.concordance < 0.4 and each.like.exact < 0.5
            is_named = any(map(measure_of, each.texts)) and each.column not in each.layout.roles
            could_be_measures = disagree or (is_named and not each.like.as_repeats(step))
            if each.lacks_examiners or (could_be_measures and each.is_enough and not each.is_coded):
                ledger.notes.append(ask_or_warn(each.question(step), AS_REPEATS, options))


def _check_sheets(ledger: Ledger, repeats: pd.DataFrame, options: ReadOptions) -> None:
    """Sheets with the same sites by the same examiners are rounds only if they read alike."""
    first = repeats.groupby("group")[["part", "value"]].transform("first")
    for part in repeats.loc[repeats["part"] != first["part"], "part"].unique():
        rows = (repeats["part"] == part) & (first["part"] != part)
        sheet, earlier = (ledger.layouts[k].table.sheet for k in (part, first.loc[rows, "part"].iloc[0]))
        like = likeness(repeats.loc[rows, "value"].to_numpy(), first.loc[rows, "value"].to_numpy())
        if options.answer(f"sheet:{sheet.title}") or is_a_round(sheet.title) or repeats["lined_up"].any():
            continue
        if like.rows >= FEWEST and not like.as_repeats(options.scale.step):
            suspects = sorted([sheet.title, earlier.title], key=lambda title: measure_of(title) == "depth")
            answers = [
                says(f"{title!r} holds another measure", f"sheet:{title}", "other") for title in suspects
            ]
            answers.append(says("Both hold depths, read twice", f"sheet:{sheet.title}", "depth"))
            text = f"{sheet.name} has the sites and examiners of {earlier.name}, but other values. Why?"
            ledger.notes.append(ask_or_warn(Question(text, tuple(answers)), "both count as depths", options))


def account_for_repeats(ledger: Ledger, options: ReadOptions) -> None:
    """Doubt whatever tells repeats apart, unless it is surely a round."""
    repeats = _repeated(ledger, [*READER, "replicate", "turn"])
    _check_columns(ledger, repeats, options)
    titles = [layout.table.sheet.title for layout in ledger.layouts]
    if len(titles) > 1 and "depth" in map(measure_of, titles):
        repeats = _repeated(ledger, [*READER, "turn"])  # its neighbours are suspect whatever their replicates
    _check_sheets(ledger, repeats, options)
    if (ledger.entries["replicate"] != "").any():
        _check_replicates(ledger, options)
