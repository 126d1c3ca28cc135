"""Each student's own feedback sheet, which shows nothing of the others; and the grade list."""

import io
import json
import unicodedata
import zipfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from perio_dash.errors import require
from perio_dash.report.card_tables import NO_FINDINGS
from perio_dash.report.class_tables import WHY_THEY_DIFFER, graded, percent_words
from perio_dash.report.render import template
from perio_dash.report.tables import Shown, figure
from perio_dash.spreadsheets import to_csv, to_xlsx
from perio_dash.study.study import Study
from perio_dash.training.cards import Card
from perio_dash.training.grades import INCOMPLETE, Grades, all_grades
from perio_dash.training.marks import PassMarks
from perio_dash.words import count

Cards = Mapping[str, Sequence[Card]]
"""By the name of their measure. A measure without any has no long-run verdicts."""

LONGEST_NAME = 50  # characters, of up to four bytes each
MOST_BLANKS_LISTED = 12


def grade_sentence(grades: Grades, student: str) -> str:
    """One student's grade against its mark."""
    row = grades.students.iloc[grades.names.index(student)]
    if not row["sites"]:
        return f"No site of the key was read. The pass mark is {grades.mark:g}%."
    sentence = (
        f"{row['right']:,} of {count(row['sites'], 'site')} {grades.right_words} the key: "
        f"{percent_words(grades, row['percent'])}%, where the pass mark is {grades.mark:g}%."
    )
    if row["blank"]:
        too_many = ", which is too many for a pass" if row["result"] == INCOMPLETE else ""
        sentence += f" {count(row['blank'], 'site was', 'sites were')} left blank{too_many}."
    return sentence


def missed_shown(grades: Grades, student: str) -> Shown:
    """The sites that a student got wrong, and any few that they left blank, beside the key."""
    own, scale = grades.names.index(student), grades.study.scale
    blank = grades.blank[own]
    sites = np.flatnonzero(grades.wrong[own] | (blank & (blank.sum() <= MOST_BLANKS_LISTED)))
    key = scale.depth(grades.key[sites])
    reading = np.round(key + scale.step * grades.errors[own, sites], 10)
    numbers = grades.places.iloc[sites].assign(reading=reading, key=key)
    text = {
        "Site": [grades.place(row).removeprefix("tooth ") for row in numbers.to_dict("records")],
        "Read": ["blank" if np.isnan(value) else figure(value, "g") for value in reading],
        "Key": [figure(value, "g") for value in key],
    }
    return Shown(pd.DataFrame(text), numbers)


def _section(grades: Grades, student: str, card: Card | None) -> dict[str, Any]:
    missed, measure = missed_shown(grades, student).text, grades.study.measure
    return {
        "measure": measure.label,
        "result": grades.students["result"].iloc[grades.names.index(student)],
        "grade": grade_sentence(grades, student),
        "verdict": card.verdict if card else "",
        "reason": f"{card.reason} {NO_FINDINGS if card.is_clean else ''}".strip() if card else "",
        "findings": [[f.sentence, f"{f.evidence} {f.advice}"] for f in card.findings] if card else [],
        "missed": "Sites to look at again" + (", in millimetres" if measure.in_mm else ""),
        "columns": list(missed.columns),
        "rows": missed.to_numpy().tolist(),
        "caution": measure.caution,
    }


def _sheets(study: Study, graded_measures: Mapping[str, Grades], cards: Cards) -> dict[str, dict[str, Any]]:
    """By student. The study's name is left out, since it may be that of a student's file."""
    by_student = {name: {card.examiner: card for card in cards.get(name, ())} for name in graded_measures}
    about = [study.date.isoformat()] if study.date else []
    if study.truth is not None:
        about.append("The data are simulated.")
    return {
        student: {
            "student": student,
            "about": ". ".join(about),
            "sections": [
                _section(grades, student, by_student[name].get(student))
                for name, grades in graded_measures.items()
            ],
            "note": WHY_THEY_DIFFER if any(student in own for own in by_student.values()) else "",
        }
        for student in graded_measures[study.measure.name].names
    }


def _typeset(files: Iterable[list[dict[str, Any]]]) -> Iterator[bytes]:
    """A PDF for each list of sheets. One compiler makes them all, and so finds the fonts once."""
    import typst

    compiler, source = typst.Compiler(), template("feedback.typ")
    for sheets in files:
        pdf = compiler.compile(source, sys_inputs={"sheets": json.dumps(sheets)})
        assert isinstance(pdf, bytes)
        yield pdf


def file_names(students: Iterable[str]) -> list[str]:
    """One for each, safe in any folder, and distinct even where case is ignored."""
    names: dict[str, str] = {}
    for student in students:
        letters = (
            c if unicodedata.category(c)[0] in "LNM" else " " for c in unicodedata.normalize("NFKC", student)
        )
        stem = " ".join(["feedback", *"".join(letters)[:LONGEST_NAME].split()])
        name, copy = stem, 1
        while name.casefold() in names:
            copy += 1
            name = f"{stem} ({copy})"
        names[name.casefold()] = f"{name}.pdf"
    return list(names.values())


def feedback_pdf(study: Study, marks: PassMarks, cards: Cards, student: str | None = None) -> bytes:
    """One student's sheet; or everyone's for printing, each starting a page."""
    sheets = _sheets(study, all_grades(study, marks), cards)
    require(student is None or student in sheets, f"There is no student {student!r}. Check the spelling.")
    return next(_typeset([list(sheets.values()) if student is None else [sheets[student]]]))


def _grade_list(graded_measures: Mapping[str, Grades], cards: Cards) -> pd.DataFrame:
    tables = [
        graded(grades, cards.get(name, ())).assign(measure=name) for name, grades in graded_measures.items()
    ]
    table = pd.concat(tables, ignore_index=True)
    return table[["student", "measure", *table.columns.drop(["student", "measure"])]]


def grade_list(study: Study, marks: PassMarks, cards: Cards) -> pd.DataFrame:
    """A row for each student and measure."""
    return _grade_list(all_grades(study, marks), cards)


def _workbook(graded_measures: Mapping[str, Grades], cards: Cards) -> bytes:
    sheets = {"Grades": _grade_list(graded_measures, cards)}
    notes = []
    for grades in graded_measures.values():
        measure = grades.study.measure
        sheets[f"Sites, {measure.noun}"] = grades.sites
        notes += [
            (measure.name, note) for note in (grades.headline, grades.key_warning, *grades.notes) if note
        ]
    return to_xlsx({**sheets, "Notes": pd.DataFrame(notes, columns=["measure", "note"])})


def grade_workbook(study: Study, marks: PassMarks, cards: Cards) -> bytes:
    """The grade list, each measure's sites, and any warning about the key, for Excel."""
    return _workbook(all_grades(study, marks), cards)


def feedback_zip(study: Study, marks: PassMarks, cards: Cards) -> bytes:
    """A PDF for each student, all of them in one for printing, and the grade list."""
    graded_measures = all_grades(study, marks)
    sheets = _sheets(study, graded_measures, cards)
    names = [*(f"students/{name}" for name in file_names(sheets)), "all sheets, to print one-sided.pdf"]
    pdfs = _typeset([*([sheet] for sheet in sheets.values()), list(sheets.values())])
    target = io.BytesIO()
    with zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("grades.xlsx", _workbook(graded_measures, cards))
        archive.writestr("grades.csv", to_csv(_grade_list(graded_measures, cards)))
        for name, pdf in zip(names, pdfs, strict=True):
            archive.writestr(name, pdf)
    return target.getvalue()
