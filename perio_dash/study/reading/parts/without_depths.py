"""Laying out a table that holds another measure in place of depth."""

import re
from dataclasses import replace

import numpy as np

from perio_dash.study.measures import MEASURES, in_chart_order
from perio_dash.study.reading.columns.layouts import Layout, layout_of
from perio_dash.study.reading.columns.other_measures import besides_measure, is_a_summary, measure_in
from perio_dash.study.reading.columns.roles import is_depth
from perio_dash.study.reading.headers import NHANES, usual_role
from perio_dash.study.reading.options import ReadOptions
from perio_dash.study.reading.tables.table import Table
from perio_dash.study.reading.values import is_no_reading, score_of
from perio_dash.study.reading.vocabulary import fold, is_a_key, measure_of

MOST_SCORES = 12  # different texts in a column of scores


def row_labels(layout: Layout) -> list[str]:
    """The texts of the column that says which measure each row holds."""
    return [
        text for c in layout.columns("measure") for text in dict.fromkeys(layout.table.body[:, c]) if text
    ]


def first_of_rows(layout: Layout, options: ReadOptions) -> str | None:
    """The first measure of a table whose rows name theirs, if none of them could be depth."""
    labels = row_labels(layout)
    could_be_depth = [text for text in labels if measure_of(text) in (None, "depth")]
    if options.answer("rows") or "depth" in map(measure_of, labels):
        return None
    if could_be_depth and "depth" in (options.measures or ["depth"]):
        return None
    return next(iter(in_chart_order(filter(None, map(measure_in, labels)))), None)


def _as_for_depth(header: str) -> str:
    """The header that a column would have if it held depths: "PD Ana" for "Calculus Ana"."""
    if found := NHANES.fullmatch(fold(header)):
        return f"OHX{found[1]}PC{found[3]}"
    rest = besides_measure(header)
    as_written = r"[\W_]*".join(map(re.escape, rest))
    spelled = re.search(rf"(?i)(?<![^\W\d_]){as_written}(?![^\W\d_])", header) if rest else None
    own = spelled[0] if spelled else " ".join(rest)
    return own if is_a_key(own) else f"PD {own}".strip()


def _in_numbers(table: Table) -> Table:
    """With numbers for scores in words, so that their columns can be found."""
    body = table.body.copy()
    for c, header in enumerate(table.headers):
        texts = set(body[:, c])
        if len(texts) > MOST_SCORES or usual_role(header) in (
            "subject",
            "tooth",
            "site",
            "examiner",
            "replicate",
        ):
            continue
        if all(not text or score_of(text) is not None or is_no_reading(text) for text in texts):
            numbers = {text: str(score_of(text) or int(fold(text) == "x")) for text in texts}
            body[:, c] = np.array([numbers[text] for text in body[:, c]], dtype=object)
    return replace(table, body=body)


def layout_for(layout: Layout, measure: str, options: ReadOptions, several: bool) -> Layout:
    """The table's layout, found as if the measure were depth."""
    table = layout.table
    if first_of_rows(layout, options):
        return replace(layout, rows_of=measure)
    own = [c for c, role in layout.given.items() if role == measure] or [
        c
        for c, header in enumerate(table.headers)
        if measure_in(header) == measure and c not in layout.given and not is_a_summary(header)
    ]
    headers = [_as_for_depth(header) if c in own else header for c, header in enumerate(table.headers)]
    if len(readers := [c for c in own if not is_a_key(headers[c])]) == 1:
        headers[readers[0]] = "PD"
    posing = replace(table if MEASURES[measure].in_mm else _in_numbers(table), headers=headers)
    columns = tuple(
        pair for pair in options.columns if pair[0] != measure and not (own and is_depth(pair[0]))
    )
    found = layout_of(posing, replace(options, columns=columns), several, beside_key=layout.beside_key)
    return replace(found, table=table)
