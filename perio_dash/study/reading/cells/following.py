"""Putting another measure on the subjects, examiners and replicates of the one that leads."""

from dataclasses import replace

import numpy as np
import pandas as pd

from perio_dash.arrays import Bools
from perio_dash.errors import require
from perio_dash.study.reading.cells.ledger import READER, Ledger
from perio_dash.study.reading.cells.replicates import label_of, settle_replicates
from perio_dash.study.reading.options import ReadOptions
from perio_dash.study.reading.questions import Doubt, Question, quoted, says
from perio_dash.study.reading.values import number_of
from perio_dash.study.reading.vocabulary import fold
from perio_dash.words import count

NAMES = ("subject", "examiner")
TURN = ["label", "turn"]
LIKE_A_CODE = -9.0


def remember_as_written(ledger: Ledger) -> None:
    """Keep what later steps may change, since the other measures have it as it is now."""
    entries = ledger.entries
    for field in NAMES:
        entries[f"{field}_written"] = entries[field]
    entries["label"] = ledger.convert("replicate", label_of)


def take_names(ledger: Ledger, lead: Ledger) -> None:
    """Spell subjects and examiners as the lead does."""
    for field in NAMES:
        pairs = lead.numbered[[f"{field}_written", field]].drop_duplicates().itertuples(index=False)
        spelled = {fold(written): name for written, name in pairs}
        own = {text: spelled.get(fold(text), text) for text in ledger.entries[field].unique()}
        ledger.entries[field] = ledger.convert(field, own.get)
    examiners = list(ledger.entries["examiner"].unique())
    require(
        lead.entries["examiner"].isin(examiners).any(),
        f"{ledger.measure.label} was recorded by {quoted(examiners)}, and {lead.measure.noun} by others. "
        "Name the examiners alike for both.",
    )


def _among(entries: pd.DataFrame, others: pd.DataFrame, fields: list[str]) -> Bools:
    return pd.MultiIndex.from_frame(entries[fields]).isin(pd.MultiIndex.from_frame(others[fields]))


def _looked_up(entries: pd.DataFrame, known: pd.DataFrame, fields: list[str]) -> pd.Series:
    return entries[fields].merge(known[[*fields, "number"]].drop_duplicates(fields), "left")["number"]


def _reader(ledger: Ledger, lead: Ledger) -> list[str]:
    """A measure of whole teeth has no site in common with depth."""
    has_sites = ledger.entries["site"].isin(lead.entries["site"].unique()).any()
    return READER if has_sites else [field for field in READER if field != "site"]


def take_replicates(ledger: Ledger, lead: Ledger) -> None:
    """Number each reading as the lead numbers its examination, whichever of them has a blank."""
    entries, known, reader = ledger.entries, lead.numbered, _reader(ledger, lead)
    settle_replicates(ledger)
    is_unlabelled = (entries["label"] == "") & (entries["turn"] == 0)
    if lead.numbered["number"].max() == 1 and is_unlabelled.all() and (known["occurrence"] == 0).all():
        return
    examination = [*TURN, "occurrence"]
    entries, known = (
        each.assign(copy=each.groupby([*READER, *examination], sort=False).cumcount())
        for each in (entries, known)
    )
    number = _looked_up(entries, known, [*reader, *examination, "copy"])
    number = number.fillna(_looked_up(entries, known, TURN).mask(is_unlabelled))
    if number.isna().any():  # the lead has no such examination, so it comes after those that it has
        slots = [entries[field] for field in READER]
        has_own = entries["label"].str.fullmatch("[0-9]{1,9}") & (entries["turn"] == 0)
        has_own |= (entries["label"] == "") & (entries["turn"] > 0)
        number = number.fillna(entries["number"].where(has_own))
        taken = _looked_up(entries, known.sort_values("number", ascending=False), reader)
        taken = taken.fillna(0).clip(lower=number.groupby(slots).transform("max"))
        number = number.fillna(taken + number.isna().groupby(slots).cumsum())
    ledger.entries["number"] = number.astype("int64")


def beside_readings(ledger: Ledger, lead: Ledger) -> Bools:
    """Which entries belong to an examination that the lead has a reading of."""
    return _among(ledger.entries, lead.entries, [*_reader(ledger, lead), "number"])


def leave_out_alike(ledger: Ledger, lead: Ledger) -> None:
    """Drop what the lead left out, such as absent teeth, and blanks where nothing else was examined."""
    entries = ledger.entries
    doubtful = (entries["marked"] | entries["blank"]).to_numpy()
    if len(lead.entries) < len(lead.numbered):
        doubtful = doubtful | _among(entries, lead.numbered, [*_reader(ledger, lead), "number"])
    if doubtful.any():
        ledger.keep(~doubtful | beside_readings(ledger, lead))


def settle_crosses(ledger: Ledger, lead: Ledger | None) -> None:
    """An x marks an absent tooth, if it is all that an examiner writes where the lead has no reading."""
    crosses = ledger.entries["depth"].isin(("x", "X"))
    if lead is None or not crosses.any():
        return
    beside = beside_readings(ledger, lead)
    skipped = (crosses | beside).groupby(ledger.entries["examiner"]).transform("all") & ~beside
    if skipped.any():
        ledger.notes.append(f"{count(int(skipped.sum()), 'mark')} of x beside no {lead.measure.noun} skipped")
        ledger.keep(~skipped)


def without_depths_zero(lead: Ledger | None, options: ReadOptions) -> ReadOptions:
    """A 0 may mean no reading of depth, but is the commonest reading of the other measures."""
    if lead is None or not lead.measure.in_mm:
        return options
    return replace(options, missing=tuple(code for code in options.missing if number_of(code) != 0))


def settle_depths_zero(ledger: Ledger, lead: Ledger | None, options: ReadOptions) -> None:
    """Such a 0 is no reading where depth has none either."""
    if lead and without_depths_zero(lead, options).missing != options.missing:
        ledger.keep((ledger.convert("depth", number_of) != 0) | beside_readings(ledger, lead))
        ledger.notes.append(f"0 was taken for a reading wherever {lead.measure.noun} has one")


def codes_on_the_scale(lead: Ledger | None, options: ReadOptions) -> list[float]:
    """Numbers such as −1 that mean no reading of depth, and could be readings of a signed measure."""
    if lead is None or options.scale.minimum == 0:
        return []
    reach = max(options.scale.maximum, -options.scale.minimum)
    return [number for number in map(number_of, lead.codes) if number is not None and -reach <= number < 0]


def settle_negatives(ledger: Ledger, lead: Ledger | None, options: ReadOptions) -> None:
    """Such a code is no reading where depth has none either. Elsewhere only the user knows."""
    if options.scale.minimum == 0 or ledger.layouts[0].name == "Open Dental":
        return
    codes, said = codes_on_the_scale(lead, options), options.answer("negatives")
    values = ledger.convert("depth", number_of).astype(float)
    doubtful = np.isin(values, codes or [LIKE_A_CODE])
    if not doubtful.any():
        return
    skipped = doubtful & (said == "missing")
    if lead and codes:
        skipped |= doubtful & ~beside_readings(ledger, lead)
    numbers = quoted(ledger.entries.loc[doubtful, "depth"].unique())
    missing = says("It means no reading", "negatives", "missing")
    if said is None and (doubtful & ~skipped).any():
        if codes:
            text = f"{numbers} means no reading of depth. What does it mean for {ledger.measure.noun}?"
            raise Doubt(Question(text, (says("It is a reading", "negatives", "readings"), missing), False))
        text = f"{numbers} was taken for a reading of {ledger.measure.noun}, and not for a missing-value code"
        ledger.assumptions.append(Question(text, (missing,)))
    if skipped.any():
        ledger.notes.append(
            f"{count(int(skipped.sum()), 'reading')} with a missing-value code ({numbers}) skipped"
        )
        ledger.keep(~skipped)
