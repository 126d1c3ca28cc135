"""Settling the teeth and sites of the entries."""

import re

import numpy as np
import pandas as pd

from perio_dash.study.reading.cells.ledger import Ledger
from perio_dash.study.reading.files.sheets import Texts
from perio_dash.study.reading.options import ReadOptions
from perio_dash.study.reading.values import site_of, site_parts, tooth_of
from perio_dash.study.reading.vocabulary import fold, words
from perio_dash.study.teeth import QUADRANTS, TO_FDI, possible_numberings
from perio_dash.words import listed

STRAY = 0.15  # up to this share of unknown teeth are slips; more are a numbering of the user's own
SYSTEMS = {"fdi": "FDI", "universal": "Universal"}
PRIMARY = re.compile("[5-8][1-5]|[A-T]")
# Leaves out "O", "oral" and the like. In a file read as it stands, those may be among labels of its own.
PLAIN_SITE = re.compile(r"bu[ck]|faci|labi|vestib|ling|pal|(?<![a-z])[md]?[bfvlp][md]?(?![a-z])")
QUADRANT_NAMES = {
    name: str(q)
    for q, words in QUADRANTS.items()
    for name in (str(q), f"q{q}", words, "".join(w[0] for w in words.split()))
}


def _examples(labels: pd.Series) -> str:
    return listed(map(repr, sorted(set(labels))[:4]))


def _would_merge(ledger: Ledger, named: Texts) -> bool:
    """Whether two labels that we take for one site are two for the file, as O for occlusal and L are."""
    labels = ledger.convert("site", lambda text: "".join(sorted(words(text))))
    if len(set(labels[named != ""])) == len(set(named) - {""}):
        return False
    table = ledger.entries[["subject", "tooth", "examiner", "replicate", "turn", "part"]].assign(
        named=named, label=labels
    )
    table = table[named != ""].drop_duplicates()
    return bool(table.drop(columns="label").duplicated().mean() > 0.1)


def settle_sites(ledger: Ledger, options: ReadOptions) -> None:
    """Give sites their standard names. A file that uses none of them keeps its own labels."""
    entries = ledger.entries
    named = ledger.convert("site", lambda text: site_of(text[:60]) or "")
    if options.as_it_stands:
        is_plain = ledger.convert("site", lambda text: bool(PLAIN_SITE.search(fold(text[:60])))).astype(bool)
        if 2 * (is_plain & (named != "")).sum() <= (entries["site"] != "").sum():
            named[~is_plain] = ""
    if _would_merge(ledger, named):
        named[:] = ""
    unknown = (named == "") & (entries["site"] != "")
    is_an_end = ledger.convert("site", lambda text: site_parts(text[:60]) in ({"M"}, {"D"})).astype(bool)
    four_sites = (unknown == is_an_end).all() and unknown.mean() > STRAY
    if (
        unknown.sum() < (named != "").sum()
        and not four_sites
        and (entries["site_column"][unknown] >= 0).all()
    ):
        ledger.refuse(
            unknown, "site", "is not a site", "Use DB, B, MB, DL, L or ML, or words such as mesiobuccal."
        )
    elif (unknown & ~entries["lined_up"]).any():
        ledger.notes.append(
            f"Sites such as {_examples(entries['site'][unknown])} are not DB, B, MB, DL, L or ML. They "
            "count for "
            "agreement, but cannot be placed in the mouth"
        )
    entries["site"] = np.where(named != "", named, ledger.convert("site", fold))


def _number_teeth(ledger: Ledger) -> tuple[pd.Series, bool]:
    entries = ledger.entries
    teeth = pd.Series(
        ledger.convert("tooth", lambda text: (tooth_of(text[:60]) or (text.upper(),))[0]), dtype=object
    )
    is_fdi = any((tooth_of(text[:60]) or ("", False))[1] for text in entries["tooth"].unique())
    if (entries["quadrant_column"] >= 0).all() and teeth.isin(list("12345678")).all():
        quadrant = ledger.convert("quadrant", lambda text: QUADRANT_NAMES.get(fold(text), ""))
        ledger.refuse(quadrant == "", "quadrant", "is not a quadrant", "Use 1 to 4, or UR, UL, LL and LR.")
        ledger.notes.append("Teeth 1 to 8 were joined with their quadrants into FDI numbers")
        return pd.Series(quadrant + teeth.to_numpy(), dtype=object), True
    return teeth, is_fdi


def settle_teeth(ledger: Ledger, given: str | None) -> str | None:
    """Give teeth their plain numbers, and return the numbering if it is known."""
    entries, (teeth, is_fdi) = ledger.entries, _number_teeth(ledger)
    labels = set(teeth.unique()) - {""}
    if given or is_fdi:
        systems = [given or "fdi"]
    elif all(layout.name in ("NHANES", "Open Dental") for layout in ledger.layouts):
        systems = ["universal"]
    else:
        systems = possible_numberings(labels)
    known = TO_FDI[systems[0]].keys() if systems else set()
    outside, strange = (
        teeth.isin(labels - known),
        teeth.isin({t for t in labels - known if not PRIMARY.fullmatch(t)}),
    )
    if systems and (given or strange.mean() <= STRAY):
        fault = f"is not a tooth in {listed((SYSTEMS[s] for s in systems[:1]), 'or')} numbering"
        ledger.refuse(strange, "tooth", fault, "Correct it, or choose the other numbering (--numbering).")
        outside &= ~strange
    elif strange.any():
        systems = []
    if outside.any():
        ledger.notes.append(
            f"Teeth such as {_examples(teeth[outside])} are not permanent teeth in FDI or Universal "
            "numbering. They "
            "count for agreement, but cannot be placed in the mouth"
        )
    if len(systems) > 1:
        ledger.notes.append(
            "Are the teeth in FDI or Universal numbering? These numbers exist in both. Agreement does "
            "not depend on "
            "it, but the mouth map does: say which (--numbering)"
        )
    entries["tooth"] = teeth
    return systems[0] if len(systems) == 1 else None
