"""Open Dental's `periomeasure` table, joined with `perioexam` to make an ordinary chart."""

from dataclasses import replace

import numpy as np
import pandas as pd

from perio_dash.errors import Problem, require
from perio_dash.study.reading.headers import key
from perio_dash.study.reading.tables import Table
from perio_dash.words import count

PROBING = ("4", "4.0", "probing")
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
    exams = pd.concat(found).drop_duplicates(names)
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


def _join(table: Table, exams: pd.DataFrame, notes: list[str]) -> Table:
    probing = _column(table, "sequencetype").str.casefold().isin(PROBING).to_numpy()
    if others := int((~probing).sum()):
        notes = [
            *notes,
            f"{table.sheet.name}: {count(others, 'row')} of other measures than probing depth skipped",
        ]
    table = replace(table, body=table.body[probing], rows=table.rows[probing], notes=(*table.notes, *notes))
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
    added = {"PatNum": "patnum", "ProvNum": "provnum", "replicate": "replicate"}
    added = {header: name for header, name in added.items() if not _has(table, name)}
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


def join_open_dental(tables: list[Table]) -> list[Table]:
    """Replace Open Dental's two tables by one. Other tables pass through."""
    measures = [table for table in tables if is_measures(table)]
    if not measures:
        return tables
    joined = all(_has(table, "patnum") and not _has(table, "perioexamnum") for table in measures)
    exams, notes = (pd.DataFrame(), []) if joined else _exams(tables)
    return [
        _join(table, exams, notes) if is_measures(table) else table
        for table in tables
        if is_measures(table) or not _has(table, "perioexamnum", "patnum")
    ]
