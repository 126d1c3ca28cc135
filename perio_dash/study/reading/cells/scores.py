"""What is special to the cells of other measures: words for scores, signs, and scores of whole teeth."""

from perio_dash.study.measures import RECESSION
from perio_dash.study.reading.cells.ledger import Ledger
from perio_dash.study.reading.options import ReadOptions
from perio_dash.study.reading.questions import Doubt, Question, quoted, says
from perio_dash.study.reading.values import number_of, score_of
from perio_dash.study.reading.vocabulary import fold
from perio_dash.words import count

DASHES = ("-", "–", "—", "−")
FEWEST_CODED = 12  # readings, from which it is odd that none is 0
STRAY = 0.01  # a share of the readings that could be slips
NO_SCORE = "?"
EXAMINATION = ["subject", "tooth", "examiner", "number"]

Numbers = dict[str, float | None]


def _yes_or_no(ledger: Ledger, numbers: Numbers, options: ReadOptions) -> dict[str, str]:
    """Surveys often code yes as 1 and no as 2, and one stray 2 does not make grades of yes and no."""
    measure, topic = ledger.measure, f"yes:{ledger.measure.name}"
    scores = {text: number for text, number in numbers.items() if number is not None and 0 <= number < 9}
    said, grades = options.answer(topic), says("They are grades", topic, "grades")
    if said in ("1", "2"):
        return {
            text: str(int(score == int(said))) if score in (1, 2) else NO_SCORE
            for text, score in scores.items()
        }
    if said == "any":
        return {text: "1" for text, score in scores.items() if score > 1}
    if said or measure.top_score != 1 or max(scores.values(), default=0) <= 1:
        return {}
    entries, given = ledger.entries, ledger.entries["depth"].map(scores)
    shares = given.value_counts() / len(entries)
    if set(shares.index[shares > STRAY]) == {1, 2} and len(entries) >= FEWEST_CODED:
        answers = says("1 is yes, and 2 is no", topic, "1"), says("2 is yes, and 1 is no", topic, "2"), grades
        often = "always" if len(shares) == 2 else "nearly always"
        raise Doubt(Question(f"{measure.label} is {often} 1 or 2. What do those mean?", answers))
    if (above := given > 1).mean() <= STRAY:
        first = entries[above].iloc[0]
        text = (
            f"{measure.label} is yes or no but for {count(int(above.sum()), 'reading')}, such as "
            f"{first['depth']!r} in {ledger.layouts[first['part']].table.sheet.name}, row {first['row']}. "
            "Correct any slip. Otherwise, what are they?"
        )
        raise Doubt(Question(text, (says("Anything above 0 is yes", topic, "any"), grades)))
    return {}


def _plus_signs(ledger: Ledger, numbers: Numbers, options: ReadOptions) -> dict[str, str]:
    """Some charts write +2 for a margin above the junction, beside 2 for recession."""
    written = {text: number for text, number in numbers.items() if number and abs(number) < 20}
    signed = [text for text in written if text.startswith("+")]
    if not signed or options.recession == "negative":
        return {}
    texts, said = ledger.entries["depth"], options.answer("plus")
    has_unsigned = any(number > 0 for text, number in written.items() if text not in signed)
    if said is None and has_unsigned and (texts.map(written) < 0).sum() < texts.isin(signed).sum():
        answers = (
            says("The margin is above the junction", "plus", "above"),
            says("Nothing: +2 is the same as 2", "plus", "same"),
        )
        text = f"Only some values of recession have a plus sign: {quoted(signed, most=3)}. What does it mean?"
        raise Doubt(Question(text, answers))
    return {text: f"-{text[1:]}" for text in signed if said == "above"}


def meanings_of(ledger: Ledger, options: ReadOptions) -> dict[str, str]:
    """The number that each text stands for, where that is not plain."""
    if ledger.measure.in_mm and ledger.measure != RECESSION:
        return {}
    declared = set(map(fold, options.missing))
    texts = [text for text in ledger.entries["depth"].unique() if text and fold(text) not in declared]
    numbers = {text: number_of(text) for text in texts}
    if ledger.measure == RECESSION:
        return _plus_signs(ledger, numbers, options)
    found = {text: score for text in texts if numbers[text] is None and (score := score_of(text)) is not None}
    if not any(found.values()) and not any(number for number in numbers.values() if number != 99):
        found |= {text: 1 for text in texts if fold(text) == "x"}
    if any(fold(text) in ("+", "x") for text in found):
        found |= {text: 0 for text in texts if text in DASHES or fold(text) == "o"}
    return {text: str(score) for text, score in found.items()} | _yes_or_no(ledger, numbers, options)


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
