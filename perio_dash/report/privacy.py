"""One examiner's report names no other trainee."""

import re
import unicodedata

import pandas as pd

from perio_dash.charts.style import Colours, examiner_colours
from perio_dash.study.key import NO_GRADE
from perio_dash.study.study import Study


def nameable(study: Study, examiner: str | None) -> list[str]:
    """Those whom the report may name."""
    return [name for name in study.examiners if examiner is None or name in (examiner, study.standard)]


def colours_shown(study: Study, examiner: str | None) -> Colours:
    """Their colours, which are the same as in the whole study."""
    colours = examiner_colours(study.examiners, study.standard)
    return {name: colours[name] for name in nameable(study, examiner)}


def _unaccented(text: str) -> str:
    return "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))


def names_another(study: Study, examiner: str | None, note: str) -> bool:
    """Whether a note on how the files were read has any part of a name that this report must not."""
    letter = r"[^\W\d_]"
    if examiner is None or note.startswith(NO_GRADE):
        return examiner is not None
    note = _unaccented(note)
    for name in set(study.everyone) - {examiner, study.standard}:
        for word in re.findall(r"[^\W_]+", _unaccented(name)) or [name]:
            pattern = re.escape(word) if len(word) > 2 else f"(?<!{letter}){re.escape(word)}(?!{letter})"
            if re.search(pattern, note, re.IGNORECASE if len(word) > 1 else re.NOFLAG):  # "a" is not A
                return True
    return False


def study_name(study: Study, examiner: str | None) -> str:
    """A study is named after its file, which may be named after a trainee in any spelling."""
    return (
        study.name if examiner is None or set(study.everyone) <= {examiner, study.standard} else "The study"
    )


def rows_shown(table: pd.DataFrame, examiner: str | None, standard: str | None) -> pd.DataFrame:
    """The rows of an agreement table that a report may show."""
    if examiner is None:
        return table
    ours = table[["first", "second"]]
    return table[ours.isin([examiner, standard, ""]).all(axis=1) & (ours == examiner).any(axis=1)]
