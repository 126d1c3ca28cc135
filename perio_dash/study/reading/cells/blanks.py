"""Whether a blank or a dash is a 0, as it is for an examiner who writes down only what they find."""

import pandas as pd

from perio_dash.study.key import NOTHING_WRITTEN
from perio_dash.study.measures import ATTACHMENT, DEPTH
from perio_dash.study.reading.cells.ledger import Ledger
from perio_dash.study.reading.cells.scores import DASHES
from perio_dash.study.reading.options import ReadOptions
from perio_dash.study.reading.questions import Doubt, Question, quoted, says
from perio_dash.study.reading.values import MISSING_NUMBERS, is_no_reading, number_of
from perio_dash.study.reading.vocabulary import fold
from perio_dash.words import count

LIKE_A_BLANK = (*DASHES, "", "--", "x", "none")
FEW_ZEROS = 0.05  # of what an examiner wrote
MANY_BLANKS = 0.05  # in mouths with periodontitis, few sites have no recession
NOT_EXAMINED = "A blank was not examined"


def like_blanks(ledger: Ledger, meanings: dict[str, str], options: ReadOptions) -> pd.Series:
    """Which entries are empty, or have a sign that could mean either no finding or no reading."""
    signs = set(LIKE_A_BLANK) - set(map(fold, options.missing))
    texts = ledger.entries["depth"]
    return texts.isin([text for text in texts.unique() if fold(text) in signs and text not in meanings])


def _zero_cells(written: pd.DataFrame, is_zero: pd.Series) -> pd.Series:
    """Which entries have nothing but 0 in their cell, as "0 0 0" has and "1 0 0" has not."""
    return is_zero.groupby([written[name] for name in ("part", "line", "depth_column")]).transform("all")


def _omit_zeros(examiners: pd.Series, is_zero: pd.Series) -> list[str]:
    shares = is_zero.groupby(examiners).mean()
    return list(shares.index[shares <= FEW_ZEROS])


def could_be_zeros(ledger: Ledger, meanings: dict[str, str], options: ReadOptions) -> bool:
    """Whether anyone wrote down only findings, so that their blanks may mean that there was none."""
    measure = ledger.measure
    if measure in (DEPTH, ATTACHMENT) or ledger.layouts[0].name == "Open Dental":
        return False
    if not (
        ledger.blanks or ledger.entries["in_key_column"].any() or like_blanks(ledger, meanings, options).any()
    ):
        return False

    def is_written(text: str) -> bool:
        return text in meanings or not (is_no_reading(text) or number_of(text) in MISSING_NUMBERS)

    written = ledger.entries[ledger.convert("depth", is_written).astype(bool)]
    is_zero = ledger.convert("depth", lambda text: number_of(meanings.get(text, text)) == 0).astype(bool)
    omitting = _omit_zeros(written["examiner"], _zero_cells(written, pd.Series(is_zero)[written.index]))
    return bool(omitting) or options.answer(f"blank:{measure.name}") == "zero"


def fill_with_zeros(ledger: Ledger, meanings: dict[str, str], options: ReadOptions) -> None:
    """Until `settle_blanks` decides. `has_sign` tells a dash and its like from an empty cell."""
    entries, like = ledger.entries, like_blanks(ledger, meanings, options)
    entries["has_sign"] = like & ~entries["blank"]
    entries["blank"] |= like
    entries.loc[entries["blank"], "depth"] = "0"


def _leave_out_empty_subjects(ledger: Ledger) -> None:
    """Someone who writes a dash for none did not examine a subject whom they left empty."""
    entries, examiner = ledger.entries, ledger.entries["examiner"]
    empty = entries["blank"] & ~entries["has_sign"]
    is_left_empty = empty.groupby([examiner, entries["subject"]]).transform("all")
    signs, gaps = (
        each.groupby(examiner).transform("sum") for each in (entries["has_sign"], empty & ~is_left_empty)
    )
    if (skipped := is_left_empty & (signs > gaps)).any():
        ledger.notes.append(f"{count(int(skipped.sum()), 'blank')} of subjects left wholly empty skipped")
        ledger.keep(~skipped)


def _leave_out_the_silent(ledger: Ledger) -> None:
    """Someone who wrote nothing at all more likely did not look than found none."""
    entries = ledger.entries
    silent = entries["blank"].groupby(entries["examiner"]).transform("all")
    if silent.any():
        ledger.notes.append(
            f"{NOTHING_WRITTEN} {quoted(entries.loc[silent, 'examiner'].unique())}, so that counts as "
            "not recorded. If they found none, write 0 in their cells"
        )
        ledger.keep(~silent)


def _doubt(ledger: Ledger, omitting: list[str], zeros: int) -> Doubt:
    """`zeros` is how many those examiners wrote."""
    measure, entries, topic = ledger.measure, ledger.entries, f"blank:{ledger.measure.name}"
    theirs = entries["examiner"].isin(omitting)
    left = entries.loc[entries["blank"] & theirs, "examiner"]
    whose, blanks = "" if theirs.all() else f" for {quoted(left.unique())}", len(left)
    text = (
        f"{measure.label} is {'seldom' if zeros else 'never'} 0{whose}, and has {count(blanks, 'blank')}. "
        "What does a blank or a dash mean?"
    )
    answers = [says(f"No {measure.noun}: it is 0", topic, "zero")]
    if others := list(entries.loc[entries["blank"] & ~theirs, "examiner"].unique()):
        answers = [
            says(f"It is 0{whose}, and not examined for {quoted(others)}", topic, "omitted"),
            says("It is 0 for everyone", topic, "zero"),
        ]
    answers.append(says(NOT_EXAMINED, topic, "missing"))
    return Doubt(Question(text, tuple(answers), has_likely=zeros <= FEW_ZEROS * blanks))


def settle_blanks(ledger: Ledger, options: ReadOptions) -> None:
    """Keep the entries of blank cells as zeros, or drop them, or ask."""
    if "has_sign" not in ledger.entries:
        return
    _leave_out_the_silent(ledger)
    _leave_out_empty_subjects(ledger)
    measure, entries, topic = ledger.measure, ledger.entries, f"blank:{ledger.measure.name}"
    blank, examiner, said = entries["blank"], entries["examiner"], options.answer(topic)
    if not blank.any():
        return
    is_zero = _zero_cells(
        entries[~blank], entries.loc[~blank, "level"] == entries.loc[blank, "level"].iloc[0]
    )
    omitting = _omit_zeros(examiner[~blank], is_zero)
    theirs = examiner.isin(omitting)
    zeros, blanks = int(is_zero[theirs].sum()), int(blank.sum())
    if said is None and theirs.all() and measure.top_score == 1 == entries["level"].max() and blanks > zeros:
        if zeros > FEW_ZEROS * blanks:
            raise _doubt(ledger, omitting, zeros)
        many = count(blanks, "blank")
        text = f"{measure.label} is only ever marked where it was found, so {many} counted as no"
        ledger.assumptions.append(Question(text, (says(NOT_EXAMINED, topic, "missing"),)))
        return
    if said is None and (blank.groupby(examiner).mean()[omitting] >= MANY_BLANKS).any():
        raise _doubt(ledger, omitting, zeros)
    skipped = blank & (~theirs if said == "omitted" else said != "zero")
    if counted := int((blank & ~skipped).sum()):
        ledger.notes.append(f"{count(counted, 'blank')} counted as 0, as you said")
    if skipped.any():
        ledger.notes.append(f"{count(int(skipped.sum()), 'blank reading')} skipped")
        ledger.keep(~skipped)
