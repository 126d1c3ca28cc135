"""Numbering an examiner's readings of a site, and finding those that are given twice."""

import re

import numpy as np
import pandas as pd

from perio_dash.study.reading.cells.ledger import READER, Ledger, NotToldApart
from perio_dash.study.reading.vocabulary import ORDINALS, fold, unaccented
from perio_dash.study.study import natural_order
from perio_dash.words import count

MOST_UNLABELLED_REPEATS = 5


def label_of(replicate: str) -> str:
    """A replicate's name for comparing: "2" for "Second" and for "2.0"."""
    return str(ORDINALS.get(unaccented(fold(replicate)), re.sub(r"(?<=[0-9])[.,]0+$", "", fold(replicate))))


def settle_replicates(ledger: Ledger) -> None:
    """Whole numbers stay; other labels are ranked; readings with none are numbered in file order."""
    entries, label = ledger.entries, pd.Series(ledger.convert("replicate", label_of))
    labels = [text for text in natural_order(label.unique()) if text]
    whole = all(re.fullmatch("[0-9]{1,9}", text) for text in labels)
    number = label.map(
        {"": 1, **{text: int(text) if whole else k for k, text in enumerate(labels, 1)}}
    ).astype("int64")
    if labels and entries["turn"].any():
        number = (number * 100 + entries["turn"]).rank(method="dense").astype("int64")
    elif not labels:
        number = entries["turn"].clip(lower=1)
    number = number.mask(entries["examiner"] == ledger.key, 1)
    unnumbered = (label == "") & (entries["turn"] == 0) & ~entries["bad"]
    order = entries[unnumbered].groupby(READER, sort=False).cumcount() + 1
    entries["number"] = number.where(~unnumbered, order).astype("int64")
    if len(order) and order.max() > 1:
        if order.max() > MOST_UNLABELLED_REPEATS and (entries[["tooth", "site"]] == "").to_numpy().any():
            raise NotToldApart(
                f"One examiner has up to {order.max():,} readings of what seems to be one site, and nothing "
                "tells them apart. If they are different sites or examiners, name those columns (--column "
                "tooth=HEADER, site=HEADER, examiner=HEADER). If they are repeats, add a replicate column."
            )
        by = "date" if "day" in entries else "file"
        ledger.notes.append(
            f"There is no replicate column, so {count(int((order > 1).sum()), 'further reading')} of a "
            "site by the same "
            f"examiner counted as repeats, in {by} order"
        )


def settle_duplicates(ledger: Ledger) -> None:
    """An exact copy counts once, and a copy with another depth is a problem."""
    entries = ledger.entries
    reading = entries.groupby([*READER, "number", "bad"], sort=False).ngroup().to_numpy()
    first = np.unique(reading, return_index=True)[1][reading]
    again = (first != np.arange(len(first))) & ~entries["bad"].to_numpy()
    differs = again & (entries["level"].to_numpy() != entries["level"].to_numpy()[first])
    ledger.copies_differ = bool(differs.any())
    earlier = entries.iloc[first[differs]]
    faults = [
        f"differs from {text!r} in row {row}"
        + (f" of {ledger.layouts[part].table.sheet.name}" if len(ledger.layouts) > 1 else "")
        + ", the same reading"
        for part, row, text in earlier[["part", "row", "depth"]].itertuples(index=False)
    ]
    ledger.refuse(
        differs, "depth", faults, "Keep the right one, or number it as another replicate if it is a repeat."
    )
    if copies := int((again & ~differs).sum()):
        ledger.notes.append(f"{count(copies, 'exact duplicate')} of a reading counted once")
    ledger.keep(~again)
