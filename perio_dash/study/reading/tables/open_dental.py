"""Open Dental's `periomeasure` table, joined with `perioexam` to make an ordinary chart."""

from dataclasses import replace

import numpy as np
import pandas as pd

from perio_dash.arrays import Bools
from perio_dash.errors import Problem, require
from perio_dash.study.reading.headers import key
from perio_dash.study.reading.options import ReadOptions
from perio_dash.study.reading.questions import Question, says
from perio_dash.study.reading.tables.open_dental_codes import decoded, flagged
from perio_dash.study.reading.tables.table import Table
from perio_dash.words import count

SEQUENCES = {
    "depth": ("4", "probing"),
    "recession": ("2", "gingmargin"),
    "flags": ("6", "bleedsupplaqcalc", "bleeding"),
    "furcation": ("1", "furcation"),
    "mobility": ("0", "mobility"),
}
SKIPPED = ("5", "5.0", "skiptooth")
MISSING = "-1"


def _has(table: Table, *headers: str) -> bool:
    return set(headers) <= set(map(key, table.headers))


def _column(table: Table, header: str) -> pd.Series:
    return pd.Series(table.body[:, list(map(key, table.headers)).index(header)], dtype=object)


def is_measures(table: Table) -> bool:
    """Whether this is `periomeasure`."""
    return _has(table, "sequencetype", "inttooth")


def _exams(tables: list[Table]) -> tuple[pd.DataFrame, list[str]]:
    names = ["perioexamnum", "patnum", "provnum"]
    found = [
        pd.DataFrame({name: _column(table, name) for name in [*names, "examdate"] if _has(table, name)})
        for table in tables
        if _has(table, *names)
    ]
    require(
        found,
        "Open Dental's periomeasure table does not say who the patient and the examiner are. Load the "
        "perioexam table with it, or add its PatNum and ProvNum columns.",
    )
    exams = pd.concat(found).fillna("").drop_duplicates(names)
    twice = exams["perioexamnum"][exams["perioexamnum"].duplicated()].tolist()
    require(
        not twice, f"PerioExamNum {twice[:1]} has two patients or providers. Correct the perioexam table."
    )
    exams = exams.sort_values("perioexamnum", key=lambda numbers: numbers.str.zfill(20))
    exams["replicate"] = (exams.groupby(["patnum", "provnum"]).cumcount() + 1).astype(str)
    notes = []
    if "examdate" in exams and (apart := int((exams.groupby("patnum")["examdate"].nunique() > 1).sum())):
        notes = [
            f"{count(apart, 'patient')} had exams on different dates; any real change between them "
            "counts as disagreement"
        ]
    return exams.set_index("perioexamnum"), notes


def _on_skipped_teeth(table: Table) -> Bools:
    """The rows of teeth that their exam marks as skipped. Open Dental keeps any depths typed before."""
    marks = _column(table, "sequencetype").str.casefold().isin(SKIPPED)
    if _has(table, "toothvalue"):
        marks &= ~_column(table, "toothvalue").isin(["0", "0.0", "-1"])
    names = ["perioexamnum"] if _has(table, "perioexamnum") else ["patnum", "provnum", "examdate"]
    teeth = [_column(table, name) for name in [*names, "inttooth"] if _has(table, name)]
    return marks.groupby(teeth).transform("any").to_numpy(dtype=bool)


def _doubt_providers(table: Table, options: ReadOptions) -> Table:
    """An exam's provider is the patient's own unless it was changed, so two examiners can look like one."""
    if not _has(table, "patnum", "provnum"):
        return table
    exams = pd.DataFrame({name: _column(table, name) for name in ("patnum", "provnum", "inttooth")})
    in_order = (exams.groupby(list(exams)).cumcount() + 1).astype(str)
    exams["replicate"] = _column(table, "replicate") if _has(table, "replicate") else in_order
    by_patient = exams.groupby("patnum").nunique()
    said, again = options.answer("exams"), by_patient["replicate"] > 1
    if said == "examiners":
        body, headers = table.body.copy(), list(map(key, table.headers))
        body[:, headers.index("provnum")] = ("Exam " + exams["replicate"]).to_numpy(dtype=object)
        return replace(table, body=body)
    if said or not again.any():
        return table
    different = says("Different examiners, in the same order for each patient", "exams", "examiners")
    text = (
        f"{count(int(again.sum()), 'patient')} had several exams under one provider. Open Dental fills in "
        "the patient's own provider, whoever probed"
    )
    if (by_patient["provnum"] > 1).any():
        return replace(table, notes=(*table.notes, f"{text}; these were taken for that provider's repeats"))
    question = Question(
        f"{text}. Who made these exams? To name the examiners, correct ProvNum in the perioexam table.",
        (different, says("That provider made them all, as repeats", "exams", "repeats")),
    )
    return replace(table, questions=(*table.questions, question))


def _by_measure(table: Table) -> dict[str, Table]:
    """The rows of each measure, starting with depth."""
    kinds = _column(table, "sequencetype").str.casefold().str.removesuffix(".0")
    on_skipped, notes = _on_skipped_teeth(table), list(table.notes)
    rows = {measure: kinds.isin(names).to_numpy() for measure, names in SEQUENCES.items()}
    if others := int((~np.any(list(rows.values()), axis=0) & ~kinds.isin(SKIPPED)).sum()):
        notes.append(f"{table.sheet.name}: {count(others, 'row')} of other measures skipped")
    if skipped := int((rows["depth"] & on_skipped).sum()):
        notes.append(
            f"{table.sheet.name}: readings on {count(skipped, 'skipped tooth', 'skipped teeth')} left out"
        )
    found = {
        measure: replace(
            table, body=table.body[own & ~on_skipped], rows=table.rows[own & ~on_skipped], notes=()
        )
        for measure, own in rows.items()
    }
    depth, flags = replace(found.pop("depth"), notes=tuple(notes)), found.pop("flags")
    coded = {measure: decoded(own) for measure, own in found.items() if len(own.body)}
    return {"depth": depth, **coded, **(flagged(flags, depth) if len(flags.body) else {})}


def _join(table: Table, exams: pd.DataFrame) -> Table:
    if not _has(table, "perioexamnum"):
        return table
    number, column = _column(table, "perioexamnum"), list(map(key, table.headers)).index("perioexamnum")
    known = number.isin(exams.index).to_numpy()
    problems = [
        Problem(
            table.sheet.name,
            int(row),
            column,
            "PerioExamNum",
            text,
            "is not in the perioexam table",
            "Add that exam, or exclude the row.",
        )
        for row, text in zip(table.rows[~known], number[~known], strict=True)
    ]
    added = {"PatNum": "patnum", "ProvNum": "provnum", "replicate": "replicate", "ExamDate": "examdate"}
    added = {header: name for header, name in added.items() if name in exams and not _has(table, name)}
    body = np.hstack(
        [table.body[known], exams.loc[number[known], list(added.values())].to_numpy(dtype=object)]
    )
    return replace(
        table,
        headers=[*table.headers, *added],
        body=body,
        rows=table.rows[known],
        problems=(*table.problems, *problems),
    )


def _as_a_chart(table: Table, exams: pd.DataFrame, notes: list[str], options: ReadOptions) -> Table:
    tables = {name: _doubt_providers(_join(own, exams), options) for name, own in _by_measure(table).items()}
    depth = tables.pop("depth")
    return replace(depth, notes=(*depth.notes, *notes), others=tables)


def join_open_dental(tables: list[Table], options: ReadOptions) -> list[Table]:
    """Replace Open Dental's two tables by one. Other tables pass through."""
    measures = [table for table in tables if is_measures(table)]
    if not measures:
        return tables
    joined = all(_has(table, "patnum") and not _has(table, "perioexamnum") for table in measures)
    exams, notes = (pd.DataFrame(), []) if joined else _exams(tables)
    notes = [] if options.answer("dates") == "rounds" else notes
    return [
        _as_a_chart(table, exams, notes, options) if is_measures(table) else table
        for table in tables
        if is_measures(table) or not _has(table, "perioexamnum", "patnum")
    ]
