"""Teeth that are not there, but have depths in the file."""

import re

import numpy as np
import pandas as pd

from perio_dash.arrays import Bools, Floats
from perio_dash.study.reading.cells.ledger import Ledger
from perio_dash.study.reading.options import ReadOptions
from perio_dash.study.reading.questions import Question, ask_or_warn, says
from perio_dash.study.reading.values import number_of, unmarked
from perio_dash.words import count

TOOTH = ["subject", "tooth"]
FEWEST_SITES = 3  # of zeros, for one tooth to stand out
FEWEST_TEETH = 3  # where teeth have fewer sites than that
PLAINLY_THERE = 1.5  # mm, the mean depth that others found


def _teeth(entries: pd.DataFrame) -> str:
    first, teeth = entries.iloc[0], len(entries[TOOTH].drop_duplicates())
    which = f"tooth {first['tooth']} of subject {first['subject']}"
    return f"{count(teeth, 'tooth', 'teeth')} ({'such as ' if teeth > 1 else ''}{which})"


def settle_marked_teeth(ledger: Ledger, options: ReadOptions) -> None:
    """Leave out a tooth that is marked absent, unless it has real depths."""
    entries, said = ledger.entries, options.answer("marked")
    absent = entries["marked"]
    if not absent.any():
        return
    values = ledger.convert("depth", lambda text: number_of(unmarked(text))).astype(float)
    probed = absent & (values > 0) & (values <= options.scale.maximum)
    if said is None and (probed.any() or options.as_it_stands):
        answers = (
            says("The teeth are absent: leave their depths out", "marked", "absent"),
            says("The depths are real: keep them", "marked", "depths"),
        )
        teeth = _teeth(entries[probed if probed.any() else absent])
        text = f"There are depths on {teeth} marked as absent. Which is right?"
        ledger.notes.append(ask_or_warn(Question(text, answers), "no tooth was left out", options))
        return
    if said == "depths":
        absent = absent & ~probed.groupby([entries[field] for field in (*TOOTH, "examiner")]).transform("any")
    if absent.any():
        readings = count(int(absent.sum()), "reading")
        ledger.notes.append(f"{readings} on {_teeth(entries[absent])} marked as absent left out")
        ledger.keep(~absent)


def _sum_within(entries: pd.DataFrame, fields: list[str], *values: Floats | Bools) -> list[Floats]:
    """For each entry, how many share these fields with it, and the sums of their values."""
    group = entries.groupby(fields, sort=False).ngroup().to_numpy()
    return [np.bincount(group, own)[group].astype(float) for own in (None, *values)]


def _with_teeth(ledger: Ledger) -> pd.DataFrame:
    """A site's own label stands for its tooth where there is none, or the number does that begins it."""
    entries = ledger.entries
    by_site = ledger.convert("site", lambda text: re.sub(r"^([0-9]{1,2})[^0-9].*", r"\1", text))
    return entries.assign(
        tooth=entries["tooth"].mask((entries["tooth"] == "") & ~entries["lined_up"], by_site)
    )


def settle_zeros(ledger: Ledger, options: ReadOptions) -> None:
    """Many charts store an absent tooth as zeros, which would count as perfect agreement.

    In healthy mouths a whole tooth can be 0, but then more teeth are nearly so.
    """
    said = options.answer("zeros")
    if said == "depths" or not (ledger.entries["level"] == 0).any():
        return
    entries = _with_teeth(ledger)
    depth = options.scale.depth(entries["level"].to_numpy())
    zero = (depth == 0) & (entries["tooth"] != "").to_numpy()
    if not zero.any() or zero.all():
        return
    readings, zeros, total = _sum_within(entries, TOOTH, zero, depth)
    own, own_zeros = _sum_within(entries, [*TOOTH, "examiner", "number"], zero)
    sites = _sum_within(entries, TOOTH, ~entries.duplicated([*TOOTH, "site"]).to_numpy())[1]
    by_all = (zeros == readings) & ((sites > 1) | (np.median(sites) < FEWEST_SITES))
    by_one = (own_zeros == own) & (own >= FEWEST_SITES) & (total >= PLAINLY_THERE * (readings - own))
    blank = by_all | by_one
    if not blank.any():
        return
    found = _teeth(entries[blank])
    if said == "absent":
        ledger.notes.append(f"{found} with only zeros left out as absent")
        ledger.keep(~blank)
        return
    is_other = _sum_within(entries, TOOTH, blank)[1] == 0
    teeth, half, mostly = (
        len(entries.loc[rows, TOOTH].drop_duplicates())
        for rows in (blank, is_other & (2 * zeros >= readings), is_other & (3 * zeros >= 2 * readings))
    )
    if has_sites := sites[blank].max() >= FEWEST_SITES:
        stands_out = teeth > min(half / 2, mostly / 2 + 1)
    else:
        blank_sites = len(entries.loc[blank, [*TOOTH, "site"]].drop_duplicates())
        stands_out = teeth >= max(FEWEST_TEETH, 2 * half) or (
            blank_sites >= FEWEST_SITES and (zero == blank).all()
        )
    absent = says("They are absent teeth: leave them out", "zeros", "absent")
    if stands_out and (readings > sites).any():
        text = (
            f"Every depth is 0 on {found}. Many charts store an absent tooth so, and it would count as "
            "agreement. Are these teeth absent?"
        )
        question = Question(text, (absent, says("They were probed, and 0 is their depth", "zeros", "depths")))
        ledger.notes.append(ask_or_warn(question, "the zeros count as depths", options))
    elif stands_out or has_sites or (zero == blank).all():
        ledger.assumptions.append(
            Question(f"Every depth is 0 on {found}, which was taken as read", (absent,))
        )
