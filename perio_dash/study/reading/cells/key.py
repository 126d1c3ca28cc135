"""An answer key: whose readings it is, which mouths it is for, and that it has one value a site."""

import numpy as np
import pandas as pd

from perio_dash.errors import require
from perio_dash.study.key import NO_GRADE
from perio_dash.study.reading.cells.entries import ALL_ONE_SUBJECT, NO_COLUMN, ONE_MOUTH, UNNAMED
from perio_dash.study.reading.cells.ledger import Ledger
from perio_dash.study.reading.columns.key_column import doubt_key
from perio_dash.study.reading.headers import examiner_named, key
from perio_dash.study.reading.options import MOST_ENTRIES, TOO_MANY, ReadOptions
from perio_dash.study.reading.parts.titles import PATIENT
from perio_dash.study.reading.questions import Answer, Question, quoted
from perio_dash.study.reading.vocabulary import is_a_key
from perio_dash.study.scenario import MOST_EXAMINERS
from perio_dash.study.study import PLACE, usual_standard
from perio_dash.words import count


def find_key(ledger: Ledger, options: ReadOptions, lead: Ledger | None) -> None:
    """Set the ledger's `key`. A column of its own is read as one even if it is only the standard."""
    entries = ledger.entries
    examiners = list({key(name): name for name in entries["examiner"].unique()[::-1]}.values())[::-1]
    in_column = list(entries.loc[entries["in_key_column"], "examiner"].unique())
    plain = [name for name in examiners if is_a_key(name)]
    if lead and not lead.key and options.measures and lead.measure.name not in options.measures:
        lead = None  # only this measure may have a key
    if lead:
        ledger.key = examiner_named(examiners, lead.key) if lead.key else None
    elif options.key and (named := examiner_named(examiners, options.key)):
        ledger.key = named
    elif in_column:
        ledger.key = in_column[0]
    elif len(plain) == 1 < len(examiners) and not (options.standard or usual_standard(examiners)):
        if options.as_it_stands and not options.key:
            ledger.notes.append(doubt_key(plain[0], "that is an examiner like any other", options))
        elif options.several_rounds or not options.key:
            ledger.key = plain[0]
    require(
        ledger.key or lead or options.several_rounds or not options.key or not examiners,
        f"There is no examiner, column, sheet or file {options.key!r} that has values. Fill in the key, or "
        "choose it (--key) from "
        f"{quoted(examiners, 'or')}.",
    )
    if ledger.key is None:
        return
    is_key = ledger.convert("examiner", lambda name: key(name) == key(str(ledger.key))).astype(bool)
    ledger.key = lead.key if lead else ledger.key
    entries.loc[is_key, ["examiner", "replicate", "replicate_column", "turn"]] = ledger.key, "", NO_COLUMN, 0
    entries.loc[is_key, "occurrence"] = 0
    if not (lead or options.key or options.standard or "key" in dict(options.columns)):
        examiner = Answer("It is an examiner who can err", settings=(("standard", str(ledger.key)),))
        text = f"{ledger.key!r} was taken for an answer key, whose values are true"
        ledger.assumptions.append(Question(text, (examiner,)))


def place_key(ledger: Ledger, options: ReadOptions) -> None:
    """A class with no subject column probed one typodont, and a key with no subject is for every mouth."""
    entries = ledger.entries
    is_key = entries["examiner"] == ledger.key
    if not is_key.any() or is_key.all():
        return
    is_titled = (entries["subject_column"] < 0) & entries["subject"].isin(
        [layout.table.sheet.title for layout in ledger.layouts]
    )
    has_none = is_titled | (entries["subject"] == "")
    keyed = entries.loc[is_key & ~has_none, "subject"].unique()
    titles = entries.loc[is_titled & ~is_key & ~entries["nameless"], "subject"].unique()
    are_patients = options.answer("subject") == "files" or (
        len(titles) > 1 and all(map(PATIENT.search, titles))
    )
    if len(ledger.layouts) > 1 and is_titled[~is_key].all() and len(keyed) <= 1 and not are_patients:
        entries["subject"] = keyed[0] if len(keyed) else ONE_MOUTH
        ledger.notes = [note for note in ledger.notes if ALL_ONE_SUBJECT not in note]
        ledger.notes.append("With no subject column, everyone probed the key's one mouth")
        return
    mouths = [name for name in entries.loc[~is_key, "subject"].unique() if name]
    loose = is_key & has_none & ~entries["subject"].isin(mouths)
    if not loose.any() or not mouths:
        return
    require(len(entries) + int(loose.sum()) * len(mouths) <= MOST_ENTRIES, TOO_MANY)
    copies = entries.loc[np.tile(np.flatnonzero(loose), len(mouths))]
    copies["subject"] = np.repeat(np.array(mouths, dtype=object), loose.sum())
    ledger.entries = pd.concat([entries[~loose], copies], ignore_index=True)
    names = {ledger.layouts[part].table.sheet.name for part in copies["part"].unique()}
    ledger.notes = [note for note in ledger.notes if note.partition(f" {ALL_ONE_SUBJECT}")[0] not in names]
    if len(mouths) > 1:
        ledger.notes.append(f"The key names no subject, so it was taken to hold for all {len(mouths):,}")


def settle_key(ledger: Ledger) -> None:
    """Keep one of the key's readings a site, and refuse any that differs from the usual one."""
    entries = ledger.entries
    own = entries[(entries["examiner"] == ledger.key) & ~entries["bad"]]
    if not len(own):
        return
    own = own.assign(votes=own.groupby([*PLACE, "level"])["level"].transform("size").mask(own["blank"], 0))
    own = own.sort_values("votes", ascending=False, kind="stable")
    usual = own.groupby(PLACE)[["level", "depth", "row"]].transform("first").sort_index()
    differs = (own["level"].sort_index() != usual["level"]) & ~own["blank"].sort_index()
    faults = [
        f"differs from the key's {text!r} for the same site, in row {row}"
        for text, row in usual.loc[differs, ["depth", "row"]].itertuples(index=False)
    ]
    ledger.key_differs = bool(differs.any())
    remedy = "A key has one value a site. Correct it, or make this examiner the standard (--standard NAME)."
    ledger.refuse(entries.index.isin(usual.index[differs]), "depth", faults, remedy)
    ledger.keep(~entries.index.isin(own.index[own.duplicated(PLACE)]))


def note_empty_sheets(ledger: Ledger, with_blanks: Ledger) -> None:
    """Name the students who are listed but wrote nothing. `with_blanks` has every cell of the tables."""
    entries = with_blanks.entries
    is_written = ~entries["blank"] & ~entries["depth"].isin(ledger.codes)
    wrote = {key(name) for name in (*entries.loc[is_written, "examiner"].unique(), ledger.key or "", UNNAMED)}
    listed = list(entries["examiner"].unique())
    for layout in ledger.layouts:
        table = layout.table
        if layout.name == "examiner columns":
            unknown = set(range(len(table.headers))) - {*layout.roles, *layout.unused}
            listed += [table.headers[c] for c in sorted(unknown) if (table.body[:, c] == "").all()]
    if empty := [name for name in dict.fromkeys(listed) if name and key(name) not in wrote]:
        ledger.notes.append(f"{NO_GRADE} for {ledger.measure.noun}: {quoted(empty, most=MOST_EXAMINERS)}")


def note_unkeyed_sites(ledger: Ledger) -> None:
    """Say which sites cannot be marked."""
    entries = ledger.entries
    is_key = entries["examiner"] == ledger.key
    if not is_key.any():
        return
    unkeyed = entries.loc[~is_key.groupby([entries[field] for field in PLACE]).transform("any"), PLACE]
    if len(unkeyed := unkeyed.drop_duplicates()):
        places = dict.fromkeys((unkeyed["tooth"] + " " + unkeyed["site"]).str.strip())
        where = f" ({quoted(places, most=4)})" if all(places) else ""
        ledger.notes.append(f"The key lacks {count(len(unkeyed), 'site')}{where}, which cannot be marked")
