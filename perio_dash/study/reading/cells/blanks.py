"""Whether a blank or a dash is a 0, as it is for an examiner who writes down only what they find."""

import pandas as pd

from perio_dash.study.measures import ATTACHMENT, DEPTH
from perio_dash.study.reading.cells.ledger import Ledger
from perio_dash.study.reading.cells.scores import DASHES
from perio_dash.study.reading.options import ReadOptions
from perio_dash.study.reading.questions import Doubt, Question, quoted, says
from perio_dash.study.reading.values import MISSING_NUMBERS, is_no_reading, number_of
from perio_dash.study.reading.vocabulary import fold
from perio_dash.words import count

LIKE_A_BLANK = (*DASHES, "--", "x", "none")
FEW_ZEROS = 0.05  # of what an examiner wrote
MANY_BLANKS = 0.3


def like_blanks(ledger: Ledger, meanings: dict[str, str], options: ReadOptions) -> pd.Series:
    """Which entries have a sign that could mean either no finding or no reading."""
    signs = set(LIKE_A_BLANK) - set(map(fold, options.missing))
    texts = ledger.entries["depth"]
    return texts.isin([text for text in texts.unique() if fold(text) in signs and text not in meanings])


def _omit_zeros(examiners: pd.Series, is_zero: pd.Series) -> list[str]:
    shares = is_zero.groupby(examiners).mean()
    return list(shares.index[shares <= FEW_ZEROS])


def could_be_zeros(ledger: Ledger, meanings: dict[str, str], options: ReadOptions) -> bool:
    """Whether anyone wrote down only findings, so that their blanks may mean that there was none."""
    measure = ledger.measure
    if measure in (DEPTH, ATTACHMENT) or ledger.layouts[0].name == "Open Dental":
        return False
    if not (ledger.blanks or like_blanks(ledger, meanings, options).any()):
        return False

    def is_written(text: str) -> bool:
        return text in meanings or not (is_no_reading(text) or number_of(text) in MISSING_NUMBERS)

    written = ledger.convert("depth", is_written).astype(bool)
    is_zero = ledger.convert("depth", lambda text: number_of(meanings.get(text, text)) == 0).astype(bool)
    omitting = _omit_zeros(ledger.entries["examiner"][written], pd.Series(is_zero)[written])
    return bool(omitting) or options.answer(f"blank:{measure.name}") == "zero"


def _leave_out_the_silent(ledger: Ledger) -> None:
    """Someone who wrote nothing at all more likely did not look than found none."""
    entries = ledger.entries
    silent = entries["blank"].groupby(entries["examiner"]).transform("all")
    if silent.any():
        ledger.notes.append(
            f"Nothing is written for {quoted(entries.loc[silent, 'examiner'].unique())}, so that counts as "
            "not recorded. If they found none, write 0 in their cells"
        )
        ledger.keep(~silent)


def settle_blanks(ledger: Ledger, options: ReadOptions) -> None:
    """Keep the entries of blank cells as zeros, or drop them, or ask."""
    _leave_out_the_silent(ledger)
    measure, entries, topic = ledger.measure, ledger.entries, f"blank:{ledger.measure.name}"
    blank, examiner, said = entries["blank"], entries["examiner"], options.answer(topic)
    if not blank.any():
        return
    if said == "zero":
        ledger.notes.append(f"{count(int(blank.sum()), 'blank')} counted as 0, as you said")
        return
    is_zero = entries["level"] == entries.loc[blank, "level"].iloc[0]
    omitting, missing = (
        _omit_zeros(examiner[~blank], is_zero[~blank]),
        says("A blank was not examined", topic, "missing"),
    )
    is_the_custom = len(omitting) == examiner.nunique()
    blanks = count(int((blank & examiner.isin(omitting)).sum()), "blank")
    if said is None and is_the_custom and measure.top_score == 1 == entries["level"].max():
        text = f"{measure.label} is only ever marked where it was found, so {blanks} counted as no"
        ledger.assumptions.append(Question(text, (missing,)))
        return
    if said is None and (blank.groupby(examiner).mean()[omitting] >= MANY_BLANKS).any():
        seldom = "never" if not (is_zero & ~blank & examiner.isin(omitting)).any() else "seldom"
        whose = "" if is_the_custom else f" for {quoted(omitting)}"
        text = f"{measure.label} is {seldom} 0{whose}, and has {blanks}. What does a blank or a dash mean?"
        raise Doubt(Question(text, (says(f"No {measure.noun}: it is 0", topic, "zero"), missing)))
    ledger.notes.append(f"{count(int(blank.sum()), 'blank reading')} skipped")
    ledger.keep(~blank)
