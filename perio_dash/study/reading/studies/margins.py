"""Recession's sign, and attachment level as depth plus recession."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from perio_dash.errors import InputError, require
from perio_dash.study.measures import RECESSION
from perio_dash.study.reading.cells.ledger import READER, Ledger
from perio_dash.study.reading.cells.settling import settle
from perio_dash.study.reading.columns.layouts import Layout
from perio_dash.study.reading.columns.other_measures import measure_in
from perio_dash.study.reading.options import SIGNS, ReadOptions
from perio_dash.study.reading.parts.titles import Part
from perio_dash.study.reading.parts.without_depths import row_labels
from perio_dash.study.reading.questions import Answer, Doubt, Question, quoted, says
from perio_dash.study.reading.vocabulary import MEANINGS, mentions, words
from perio_dash.study.scale import SLACK
from perio_dash.study.study import PLACE
from perio_dash.words import count

EXAMINATION = [*READER, "number"]
FITS = 0.8  # the share of examinations at which a sign must add up
FEW = 3  # mismatches, which are slips in however small a file
MOST_PLACES = 5
CLEAR_MM = 2  # from which no error of reading turns recession into overgrowth
POSITIVE = Answer("Positive: 2 is 2 mm of recession", settings=(("recession", "positive"),))
NEGATIVE = Answer("Negative: −2 is 2 mm of recession", settings=(("recession", "negative"),))


def _names(layout: Layout) -> list[str]:
    """What calls a table's readings recession or the margin: its rows, its headers or its sheet."""
    headers = [layout.table.headers[depth.column] for depth in layout.depths]
    for texts in (row_labels(layout), headers, [layout.table.sheet.name.rpartition(", sheet ")[2]]):
        if found := [text for text in texts if measure_in(text) == RECESSION.name]:
            return found
    return headers


def _known_sign(layout: Layout) -> str | None:
    if layout.name in ("NHANES", "Open Dental"):
        return "negative" if layout.name == "NHANES" else "positive"
    receded, names = MEANINGS["recession"] - MEANINGS["margin"], _names(layout)
    if any(mentions(name, "minus") or re.search(r"[(\[] ?[-−+]", name) for name in names):
        return None
    return "positive" if all(receded & set(words(name)) for name in names) else None


def _is_all_overgrowth(recession: Ledger) -> bool:
    """Margins that are hardly ever receded, and often above the junction, may have the other sign."""
    values = recession.entries["value"]
    is_documented = recession.layouts[0].name in ("NHANES", "Open Dental")
    return not is_documented and bool((values < 0).sum() > max(FEW, 9 * (values > 0).sum()))


def _require_one_sign(recession: Ledger) -> None:
    """Refuse an examiner whose clear readings mirror everyone else's."""
    clear = recession.entries[abs(recession.entries["value"]) >= CLEAR_MM]
    signs = np.sign(clear["value"])
    by_site, own = (signs.groupby([clear[name] for name in key]).transform("sum") for key in (PLACE, READER))
    agreement = (signs * (by_site - own))[by_site != own]
    for examiner, theirs in sorted(agreement.groupby(clear["examiner"]), key=lambda pair: pair[1].mean()):
        mirrored = int((theirs < 0).sum())
        others = clear.loc[clear["examiner"] != examiner, "examiner"].unique()
        whom = quoted(others) if len(others) == 1 else "the others"
        require(
            mirrored <= max(2 * FEW, FITS * len(theirs)),
            f"{examiner!r} gives recession the opposite sign to {whom}, in {mirrored:,} of "
            f"{count(len(theirs), 'reading')} of {CLEAR_MM:g} mm or more. Give it one sign for everyone, "
            "and load it again.",
        )


def added(depth: Ledger, recession: Ledger) -> pd.DataFrame:
    """Each examination that has both, with their sum as its `value`."""
    both = depth.entries[[*EXAMINATION, "value"]].merge(
        recession.entries[[*EXAMINATION, "value"]], on=EXAMINATION, suffixes=("_depth", "_recession")
    )
    return both.assign(value=np.round(both["value_depth"] + both["value_recession"], 10) + 0.0)


def _compared(depth: Ledger, recession: Ledger, attachment: Ledger) -> pd.DataFrame:
    own = attachment.entries[[*EXAMINATION, "value", "part", "row", "depth_column"]]
    found = own.merge(added(depth, recession), on=EXAMINATION, suffixes=("_given", ""))
    return found.assign(
        fits=abs(found["value_given"] - found["value"]) < SLACK,
        fits_reversed=abs(found["value_given"] - found["value_depth"] + found["value_recession"]) < SLACK,
    )


def _fitting_sign(compared: pd.DataFrame) -> bool | None:
    """Whether recession adds up as it was read, or reversed; None if the file does not show."""
    telling = compared[compared["value_recession"] != 0]
    if len(telling) and max(telling["fits"].mean(), telling["fits_reversed"].mean()) >= FITS:
        return bool(telling["fits"].mean() >= FITS)
    return None


def settle_recession(
    parts: list[Part], options: ReadOptions, lead: Ledger | None, attachment: Ledger | None
) -> Ledger:
    """Recession with the sign that the user gives, that its source has, or that alone adds up."""
    known = {_known_sign(part.layout) for part in parts}
    sign = options.recession or (known.pop() if len(known) == 1 else None)
    names = quoted(dict.fromkeys(name for part in parts for name in _names(part.layout)), most=2)
    read, errors = {}, []
    for each in [sign] if sign else SIGNS:
        try:
            read[each] = settle(parts, RECESSION, replace(options, recession=each), lead)
        except InputError as error:
            errors.append(error)
    if not read:
        raise errors[0]
    tried, ledger = next(iter(read.items()))
    _require_one_sign(ledger)
    fits = _fitting_sign(_compared(lead, ledger, attachment)) if lead and attachment else None
    if sign and fits is None and not options.recession and _is_all_overgrowth(ledger):
        text = f"{names} is hardly ever above 0. Which sign does it give a receded margin?"
        raise Doubt(Question(text, (NEGATIVE, POSITIVE), has_likely=False))
    if sign and (fits is not False or options.recession):
        return ledger
    if not ledger.entries["value"].any():
        return ledger
    if sign:
        text = f"Attachment is depth less {names}, not depth plus it. Which sign does a receded margin have?"
        raise Doubt(Question(text, (NEGATIVE, POSITIVE) if sign == "positive" else (POSITIVE, NEGATIVE)))
    if fits is None:
        text = f"Which sign does {names} give a receded margin (--recession positive|negative)?"
        raise Doubt(Question(text, (POSITIVE, NEGATIVE), has_likely=False))
    sign = tried if fits else SIGNS[1 - SIGNS.index(tried)]
    if sign not in read:
        raise errors[0]
    read[sign].notes.append(
        f"A receded margin is {sign} under {names}, since only then does attachment add up"
    )
    return read[sign]


def check_attachment(depth: Ledger, recession: Ledger, attachment: Ledger, options: ReadOptions) -> None:
    """Note a few sums that are wrong, and ask about many. The file's values stay."""
    compared = _compared(depth, recession, attachment)
    wrong = compared[~compared["fits"]]
    if not len(wrong):
        return
    places = []
    for _, row in wrong.head(MOST_PLACES).iterrows():
        table = attachment.layouts[row["part"]].table
        places.append(
            f"{table.sheet.name}, row {row['row']}, {table.name_of(row['depth_column'])!r} has "
            f"{row['value_given']:g} for {row['value']:g}"
        )
    more = f"; and {len(wrong) - len(places):,} more" if len(wrong) > len(places) else ""
    text = (
        f"Attachment is not depth plus recession in {len(wrong):,} of {count(len(compared), 'examination')} "
        f"({'; '.join(places)}{more})"
    )
    is_reversed = _fitting_sign(compared) is False
    are_many = len(wrong) > FEW and len(wrong) > (1 - FITS) * len(compared)
    if (is_reversed or are_many) and not options.answer("attachment"):
        answers = [
            says("Keep the file's attachment", "attachment", "file"),
            says("Work it out from depth and recession", "attachment", "computed"),
        ]
        if is_reversed:
            answers.insert(0, POSITIVE if options.recession == "negative" else NEGATIVE)
        why = "It would be with recession's other sign" if is_reversed else "Check that the columns are right"
        raise Doubt(Question(f"{text}. {why}. Which is meant?", tuple(answers), has_likely=is_reversed))
    attachment.notes.append(f"{text}. The file's values were kept")
