"""What is special to the cells of other measures: words for scores, blanks, and scores of whole teeth."""

from perio_dash.study.measures import ATTACHMENT, DEPTH
from perio_dash.study.reading.cells.ledger import Ledger
from perio_dash.study.reading.options import ReadOptions
from perio_dash.study.reading.questions import Doubt, Question, says
from perio_dash.study.reading.values import number_of, score_of
from perio_dash.study.reading.vocabulary import fold
from perio_dash.words import count

DASHES = ("-", "–", "—", "−")
FEWEST_CODED = 12  # readings, from which it is odd that none is 0
MANY_BLANKS = 0.3
EXAMINATION = ["subject", "tooth", "examiner", "number"]


def _coded_one_and_two(
    ledger: Ledger, numbers: dict[str, float | None], options: ReadOptions
) -> dict[str, str]:
    """Surveys often code yes as 1 and no as 2."""
    measure, said = ledger.measure, options.answer(f"yes:{ledger.measure.name}")
    given = {number for number in numbers.values() if number is not None and number < 9}
    if said is None and measure.top_score == 1 and given == {1, 2} and len(ledger.entries) >= FEWEST_CODED:
        topic = f"yes:{measure.name}"
        answers = (
            says("1 is yes, and 2 is no", topic, "1"),
            says("2 is yes, and 1 is no", topic, "2"),
            says("They are grades", topic, "grades"),
        )
        raise Doubt(Question(f"{measure.label} is always 1 or 2. What do those mean?", answers))
    if said not in ("1", "2"):
        return {}
    return {text: str(int(number == int(said))) for text, number in numbers.items() if number in (1, 2)}


def meanings_of(ledger: Ledger, options: ReadOptions) -> dict[str, str]:
    """The number that each text of a score stands for. Beside numbers, an x or a dash is no reading."""
    if ledger.measure.in_mm:
        return {}
    declared = set(map(fold, options.missing))
    texts = [text for text in ledger.entries["depth"].unique() if text and fold(text) not in declared]
    numbers = {text: number_of(text) for text in texts}
    found = {text: score for text in texts if numbers[text] is None and (score := score_of(text)) is not None}
    if not any(found.values()) and not any(number for number in numbers.values() if number != 99):
        found |= {text: 1 for text in texts if fold(text) == "x"}
    if any(fold(text) in ("+", "x") for text in found):
        found |= {text: 0 for text in texts if text in DASHES or fold(text) == "o"}
    return {text: str(score) for text, score in found.items()} | _coded_one_and_two(ledger, numbers, options)


def could_blanks_be_zeros(ledger: Ledger, meanings: dict[str, str], options: ReadOptions) -> bool:
    """Whether only findings were written down, so that a blank may mean that there was none."""
    measure = ledger.measure
    if not ledger.blanks or measure in (DEPTH, ATTACHMENT) or ledger.layouts[0].name == "Open Dental":
        return False
    numbers = {number_of(meanings.get(text, text)) for text in ledger.entries["depth"].unique()}
    return bool(numbers) and (0 not in numbers or options.answer(f"blank:{measure.name}") == "zero")


def settle_blanks(ledger: Ledger, options: ReadOptions) -> None:
    """Keep the entries of blank cells as zeros, or drop them, or ask."""
    measure, blank = ledger.measure, ledger.entries["blank"]
    topic = f"blank:{measure.name}"
    if not blank.any():
        return
    said, blanks = options.answer(topic), count(int(blank.sum()), "blank")
    missing = says("A blank was not examined", topic, "missing")
    if said is None and measure.top_score == 1 and ledger.entries["level"].max() == 1:
        text = f"{measure.label} is only ever marked where it was found, so {blanks} counted as no"
        ledger.assumptions.append(Question(text, (missing,)))
    elif said is None and blank.mean() >= MANY_BLANKS:
        text = f"{measure.label} is never 0, and has {blanks}. What does a blank mean?"
        raise Doubt(Question(text, (says(f"No {measure.noun}: it is 0", topic, "zero"), missing)))
    elif said == "zero":
        ledger.notes.append(f"{blanks} counted as 0, as you said")
    else:
        ledger.notes.append(f"{count(int(blank.sum()), 'blank reading')} skipped")
        ledger.keep(~blank)


def settle_whole_teeth(ledger: Ledger) -> None:
    """One score a tooth, on however many of its rows. A tooth has its worst furcation, and one mobility."""
    entries = ledger.entries
    if not ledger.measure.by_tooth or (entries["tooth"] == "").any():
        return
    ranked = entries[~entries["bad"]].sort_values(["blank", "level"], ascending=[True, False], kind="stable")
    worst = ranked.groupby(EXAMINATION)[["level", "depth", "row"]].transform("first").sort_index()
    differs = (ranked["level"].sort_index() != worst["level"]) & ~ranked["blank"].sort_index()
    if ledger.measure.name != "furcation":
        faults = [
            f"differs from {text!r} in row {row}, of the same tooth"
            for text, row in worst.loc[differs, ["depth", "row"]].itertuples(index=False)
        ]
        remedy = f"A tooth has one {ledger.measure.noun}. Keep the right one."
        ledger.refuse(entries.index.isin(worst.index[differs]), "depth", faults, remedy)
    elif differs.any():
        ledger.notes.append("Where a tooth's sites have different grades, it got the highest")
    ledger.keep(~entries.index.isin(ranked.index[ranked.duplicated(EXAMINATION)]))
    ledger.entries["site"] = ""
