"""Correcting how a file was understood, and its bad cells, without starting again."""

from dataclasses import asdict, replace
from functools import partial

import pandas as pd
import streamlit as st

from perio_dash.errors import InputError
from perio_dash.limits import Limits
from perio_dash.spreadsheets import to_csv
from perio_dash.study.measures import MEASURES
from perio_dash.study.reading.columns.layouts import Layout
from perio_dash.study.reading.columns.other_measures import columns_by_measure, measure_in
from perio_dash.study.reading.options import BESIDE_DEPTH, ROLES
from perio_dash.study.reading.questions import Answer, Doubt, says
from perio_dash.ui.data.draft import Draft
from perio_dash.ui.data.preview import ask, file_with_roles
from perio_dash.ui.downloads import download
from perio_dash.ui.fields import bound, number
from perio_dash.ui.help import HELP
from perio_dash.ui.widgets import md, without_flags

MOST_TABLES = 4
SHARED_ROLES = (
    "ignore",
    "site",
    "examiner_depth",
    "site_depth",
    "tooth_depth",
    "present",
    "absent",
    *BESIDE_DEPTH,
)


def _set_role(draft: Draft, layout: Layout, column: int, role: str) -> None:
    """Keep the table's other depth columns as they are, since naming one stops the search for more."""
    kept = tuple(pair for pair in draft.options.columns if pair[0] != role or role in SHARED_ROLES)
    columns = [*layout.columns(role), column] if role.endswith("_depth") or role == "site" else [column]
    if role in BESIDE_DEPTH and len(layout.depths) > 1:
        columns = [*columns_by_measure(layout, draft.options).get(role, []), column]
    elif role in BESIDE_DEPTH:
        kept = tuple(pair for pair in kept if pair[0] != role)
    answer = Answer("", tuple((role, layout.table.own_name_of(c)) for c in dict.fromkeys(columns)))
    draft.read(answer.added_to(replace(draft.options, columns=kept)))


def _change_role(draft: Draft, layout: Layout, number: int) -> None:
    table, (left, right) = layout.table, st.columns(2)
    column = left.selectbox(
        "Column",
        range(len(table.headers)),
        format_func=table.own_name_of,
        key=f"column {draft.edition} {number}",
    )
    role = layout.roles.get(column, "" if layout.questions else "ignore")  # so that "Not used" can be chosen
    if column in layout.given:
        role = layout.given[column]
    elif column in layout.also_read:
        role = measure_in(table.headers[column]) or role
    bound(
        right.selectbox,
        "It holds",
        role if role in ROLES else None,
        partial(_set_role, draft, layout, column),
        f"role {draft.edition} {number} {column}",
        options=list(ROLES),
        format_func=ROLES.get,
        help=HELP["role"],
    )


def columns_and_roles(draft: Draft) -> None:
    """Each kind of table under its columns' roles, and the means to change them."""
    if not draft.sheets:
        return
    distinct: dict[tuple[str, ...], Layout] = {}
    for layout in sorted(draft.layouts, key=lambda layout: not layout.questions):
        distinct.setdefault(tuple(layout.table.headers), layout)
    shown = list(distinct.values())[:MOST_TABLES]
    for layout in shown:
        file_with_roles(layout)
    is_stuck = draft.error is not None and not draft.error.problems
    has_answers = isinstance(draft.error, Doubt) and bool(draft.error.question.answers)
    with st.expander("Change what a column holds", expanded=is_stuck and not has_answers):
        for k, layout in enumerate(shown):
            if len(shown) > 1:
                st.caption(md(layout.table.sheet.name))
            _change_role(draft, layout, k)
        number(
            st, "Header row", draft.options.header_row, None,
            lambda row: draft.read(replace(draft.options, header_row=row, columns=())),
            limits=Limits(1), placeholder="found automatically", help=HELP["header_row"], width=220,
        )  # fmt: skip
    if draft.options != draft.uncorrected():
        with st.container(horizontal=True, vertical_alignment="center"):
            st.button("Undo all my answers and corrections", on_click=draft.undo)
            if draft.recalled:
                st.caption("Your answers for an earlier file with these headers were used again.")


def problem_editor(draft: Draft, error: InputError) -> None:
    """Every bad cell, to be retyped or excluded."""
    if not error.problems:
        return
    problems = pd.DataFrame([asdict(problem) for problem in error.problems])
    problems["remedy"] = problems["remedy"].map(without_flags)
    shown = pd.DataFrame(
        {
            "Row": problems["row"],
            "Value": problems["value"],
            "Correct to": "",
            "Exclude row": False,
            "Column": problems["header"],
            "Problem": problems["fault"].str.removeprefix("is ") + ". " + problems["remedy"],
            "Sheet": problems["sheet"],
        }
    )
    st.caption(
        "Type the right value, or NA for no reading, or exclude the whole row. Your file is not changed."
    )
    options = draft.options
    edition = hash((draft.edition, error.problems))
    edited = st.data_editor(
        shown,
        hide_index=True,
        disabled=["Row", "Value", "Column", "Problem", "Sheet"],
        key=f"problems {edition}",
    )
    typed = edited["Correct to"].fillna("").str.strip()
    fixes = {
        (p.sheet, p.row, p.column): text
        for p, text in zip(error.problems, typed, strict=True)
        if text and p.column >= 0
    }
    ticked = {(p.sheet, p.row) for p, out in zip(error.problems, edited["Exclude row"], strict=True) if out}
    with st.container(horizontal=True):
        if st.button("Apply my corrections", type="primary"):
            draft.read(replace(options, fixes={**options.fixes, **fixes}, excluded=options.excluded | ticked))
            st.rerun()
        if st.button("Exclude all these rows"):
            draft.read(
                replace(options, excluded=options.excluded | {(p.sheet, p.row) for p in error.problems})
            )
            st.rerun()
        download(
            "Download the list",
            lambda: to_csv(problems.drop(columns="column")),
            "problems.csv",
            type="tertiary",
        )


def left_out_measure(draft: Draft, measure: str) -> None:
    """What keeps a measure out of the study, with the means to mend that or to do without it."""
    error, noun = draft.left_out[measure], MEASURES[measure].noun
    without = says(f"Leave {noun} out", f"measure:{measure}", "skip")
    if isinstance(error, Doubt):
        ask(draft, replace(error.question, answers=(*error.question.answers, without)))
        return
    with st.container(border=True):
        st.warning(md(without_flags(error.summary)))
        problem_editor(draft, error)
        st.button(without.label, on_click=draft.answer, args=(without,))
