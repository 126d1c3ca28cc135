"""Cells that hold the three depths of one side of a tooth, or all six."""

import re

import numpy as np
import pandas as pd

from perio_dash.arrays import Bools
from perio_dash.errors import require
from perio_dash.study.measures import DEPTH
from perio_dash.study.reading.cells.ledger import Ledger
from perio_dash.study.reading.options import ReadOptions
from perio_dash.study.reading.questions import Question, says
from perio_dash.study.reading.values import (
    MISSING_NUMBERS,
    is_a_side,
    is_no_reading,
    number_of,
    several_depths,
)
from perio_dash.study.teeth import TO_FDI

ALONE = -1  # the position of a depth that has its cell to itself
ORDERS = {
    "distal": "distal, middle, mesial",
    "mesial": "mesial, middle, distal",
    "chart": "left to right as on a chart, with the patient's right on the left",
}


def _is_a_code(text: str, options: ReadOptions) -> bool:
    return is_no_reading(text) or text in options.missing or number_of(text) in (*MISSING_NUMBERS, 888)


def _depths_in(text: str, options: ReadOptions) -> list[str]:
    """The depths of "3 2 4", or of "324" where that is no depth itself; none for any other cell."""
    if len(text) > 60 or _is_a_code(text, options):
        return []
    digits = re.findall(r"[0-9][*bB]?", text)
    run_together = len(digits) in (3, 6) and "".join(digits) == text and options.scale.maximum < 100
    return digits if run_together else several_depths(text) or []


def _on_a_side(ledger: Ledger) -> Bools:
    return ledger.convert("site", lambda text: is_a_side(text[:60])).astype(bool)


def split_cells(ledger: Ledger, options: ReadOptions) -> None:
    """Where most cells of a table's sides or teeth are such, give each depth an entry and its `position`."""
    entries = ledger.entries
    entries["position"] = ALONE
    codes, texts = pd.factorize(entries["depth"])
    parts = [_depths_in(text, options) for text in texts]
    if not any(parts):
        return
    sizes, on_a_side = np.array(list(map(len, parts)))[codes], _on_a_side(ledger)
    whole_tooth = (((entries["site"] == "") | entries["lined_up"]) & (entries["tooth"] != "")).to_numpy()
    is_code = np.array([not text or _is_a_code(text, options) for text in texts])[codes]
    # Of other measures, a blank or a dash may be a 0 at each of the sites.
    could = (on_a_side | whole_tooth) & ~(is_code & (ledger.measure == DEPTH))
    sizes = np.where(is_code, np.where(on_a_side, 3, sizes.max()), sizes)
    share = (
        pd.Series(np.where(could & ~is_code, sizes > 0, np.nan)).groupby(entries["part"]).transform("mean")
    )
    should = could & (share > 0.5).to_numpy()
    split = should & ((sizes == 3) | ((sizes == 6) & ~on_a_side))
    remedy = "Write all three with spaces between, as in 0 2 10, and x for one that is missing."
    ledger.refuse(should & ~split, "depth", "is not three depths, as the cells around it are", remedy)
    rows = np.repeat(np.arange(len(entries)), np.where(split, sizes, 1))
    position = np.arange(len(rows)) - np.searchsorted(rows, rows)
    padded = np.array([own + [""] * (6 - len(own)) for own in parts], dtype=object)
    entries = ledger.entries = entries.iloc[rows].reset_index(drop=True)
    entries["depth"] = pd.Series(
        np.where((split & ~is_code)[rows], padded[codes[rows], position], entries["depth"]), dtype=object
    )
    entries["position"] = np.where(split[rows], position, ALONE)


def place_depths(ledger: Ledger, numbering: str | None, options: ReadOptions) -> None:
    """Name the site of each depth that shared a cell."""
    entries = ledger.entries
    position = entries["position"].to_numpy()
    if (position == ALONE).all():
        return
    on_a_side = _on_a_side(ledger)
    order = options.answer("order") or "distal"
    reverse = np.full(len(entries), order == "mesial")
    if order == "chart":
        require(
            numbering, "The order of a chart depends on the teeth. Say how they are numbered (--numbering)."
        )
        teeth = TO_FDI[str(numbering)]
        reverse = np.isin(ledger.convert("tooth", lambda text: teeth.get(text, 0) // 10), (2, 3))
    ends = np.array(["distal", "middle", "mesial"], dtype=object)[
        np.where(reverse, 2 - position, position) % 3
    ]
    labels = np.where(on_a_side, ends, (position + 1).astype(str).astype(object))
    named: pd.Series = (entries["site"] + " " + labels).str.strip()
    entries["site"] = named.where(position != ALONE, entries["site"]).astype(object)
    if (on_a_side & (position != ALONE)).any():
        text = (
            f"Three depths in a cell were read as {ORDERS[order]}. Agreement does not depend on that order, "
            "but findings by site do"
        )
        others = tuple(
            says(words.capitalize(), "order", name) for name, words in ORDERS.items() if name != order
        )
        ledger.assumptions.append(Question(text, others))
    else:
        ledger.notes.append("Several depths in a cell were read as sites 1, 2, 3 and so on")
