"""A class's grades as people read them: the same in the dashboard, the reports and the terminal."""

import math
from collections.abc import Sequence

import pandas as pd

from perio_dash.report.tables import Shown, figure, plain_shown
from perio_dash.training.cards import Card
from perio_dash.training.grades import INCOMPLETE, Grades
from perio_dash.words import beside, count

HARDEST = 12
WHY_THEY_DIFFER = (
    "The grade counts this one test. The long-run verdict asks whether a student would go on meeting every "
    "pass mark, so a narrow pass can get “too little data”, and one with a clear fault “not yet”."
)
BLANKS = (
    "Percentages are of the sites that were read. Someone is incomplete who would not pass if their blanks "
    "counted as wrong."
)


def percent_words(grades: Grades, percent: float) -> str:
    """Never rounded across the mark."""
    return beside(percent, [grades.mark], 1) if math.isfinite(percent) else "–"


def percent_heading(grades: Grades) -> str:
    """What is graded."""
    return grades.study.index_labels[grades.index]


def graded(grades: Grades, cards: Sequence[Card] = ()) -> pd.DataFrame:
    """A row a student: their grade and its mark, and with `cards` their long-run verdict and findings."""
    table = grades.students.copy()
    table.insert(3, "mark", grades.mark)
    if cards:
        verdicts = {card.examiner: card.verdict for card in cards}
        findings = {card.examiner: " ".join(each.sentence for each in card.findings) for card in cards}
        table["verdict"] = [verdicts.get(name, "") for name in grades.names]
        table["findings"] = [findings.get(name, "") for name in grades.names]
    return table


def grade_notes(grades: Grades) -> list[str]:
    """What a table of grades leaves unsaid."""
    students = grades.students
    has_blanks = students["blank"].any() or (students["result"] == INCOMPLETE).any()
    return [BLANKS, *grades.notes] if has_blanks else grades.notes


def grades_shown(grades: Grades, cards: Sequence[Card] = ()) -> Shown:
    """Who passed."""
    table = graded(grades, cards)
    text = {
        "Student": table["student"],
        percent_heading(grades): [percent_words(grades, percent) for percent in table["percent"]],
        f"Grade (mark {grades.mark:g}%)": table["result"].str.capitalize(),
    }
    if cards:
        text["Long run"] = table["verdict"].str.capitalize()
    text["Right"] = [
        f"{right} of {sites}" for right, sites in zip(table["right"], table["sites"], strict=True)
    ]
    if table["blank"].any():
        text["Blank"] = table["blank"].astype(str)
    if grades.index != "exact":
        text["Exact (%)"] = [figure(percent, ".0f") for percent in table["exact"]]
    return Shown(pd.DataFrame(text), table, [*([WHY_THEY_DIFFER] if cards else []), *grade_notes(grades)])


def sites_sentence(grades: Grades) -> str:
    """Where the class does worst."""
    if not grades.wrong.any():
        return "Nobody got a site wrong."
    row = grades.sites.sort_values("wrong", ascending=False, kind="stable").head(1).to_dict("records")[0]
    wrong = round(row["wrong"] * row["students"] / 100)
    readers = count(row["students"], "student")
    return f"The hardest site is {grades.place(row)}: {wrong:,} of {readers} got it wrong."


def sites_shown(grades: Grades, most: int | None = None) -> Shown:
    """The doubtful sites, then the `most` that the class got wrong most often. All sites download."""
    sites = grades.sites.sort_values(["doubtful", "wrong"], ascending=False, kind="stable")
    missed = sites[sites["doubtful"] | (sites["wrong"] > 0)]
    shown = missed if most is None else missed.head(most + int(sites["doubtful"].sum()))
    shown = shown.assign(
        place=[grades.place(row).removeprefix("tooth ") for row in shown.to_dict("records")],
        check=shown["doubtful"].map({True: "Check the key", False: ""}),
    )
    unit = " (mm)" if grades.study.measure.in_mm else ""
    columns = {
        "place": ("Site", ""),
        "wrong": ("Class wrong (%)", ".0f"),
        "key": (f"Key{unit}", "g"),
        "usual": (f"Usual reading{unit}", "g"),
        "mean_error": (f"Mean error{unit}", "+.1f"),
    }
    if sites["doubtful"].any():
        columns["check"] = ("Note", "")
    notes = ["The usual reading is the class's median. An error is the reading less the key."]
    if len(shown) < len(missed):
        notes.append(
            f"These are the hardest {len(shown)} of the {len(missed):,} sites that someone got wrong."
        )
    return Shown(plain_shown(shown, columns).text, sites, notes)


def class_tables(grades: Grades, cards: Sequence[Card] = ()) -> dict[str, Shown]:
    """The tables of a report on the class, by title."""
    tables = {"Grades": grades_shown(grades, cards), "Hardest sites": sites_shown(grades, HARDEST)}
    return {title: table for title, table in tables.items() if len(table.text)}
