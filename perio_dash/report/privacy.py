"""One examiner's report names no other trainee."""

import re
import unicodedata

import pandas as pd

from perio_dash.charts.style import Colours, examiner_colours
from perio_dash.study.key import NOTHING_WRITTEN
from perio_dash.study.study import Study

LETTER = r"[^\W\d_]"
QUOTED = re.compile(r"""(?<!\w)(['"])(.+?)\1(?!\w)""")


def nameable(study: Study, examiner: str | None) -> list[str]:
    """Those whom the report may name."""
    return [name for name in study.examiners if examiner is None or name in (examiner, study.standard)]


def colours_shown(study: Study, examiner: str | None) -> Colours:
    """Their colours, which are the same as in the whole study."""
    colours = examiner_colours(study.examiners, study.standard)
    return {name: colours[name] for name in nameable(study, examiner)}


def _unaccented(text: str) -> str:
    return "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))


def _quotations(note: str) -> set[str]:
    return {text for _, text in QUOTED.findall(note)}


def names_another(study: Study, examiner: str | None, note: str) -> bool:
    """Whether a note on how the files were read may have any part of a name that this report must not.

    Text quoted from a file may name someone who has no readings.
    """
    if examiner is None:
        return False
    if _quotations(note) - {examiner, study.standard}:
        return True
    absent = [name for each in study.notes if each.startswith(NOTHING_WRITTEN) for name in _quotations(each)]
    note = _unaccented(note)
    for name in {*study.everyone, *absent} - {examiner, study.standard}:
        for word in re.findall(r"[^\W_]+", _unaccented(name)) or [name]:
            pattern = re.escape(word) if len(word) > 2 else f"(?<!{LETTER}){re.escape(word)}(?!{LETTER})"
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
