"""Showing how a file was understood: the file under its columns' roles, one mouth, and what is in doubt."""

from typing import Any

import pandas as pd
import streamlit as st

from perio_dash.charts.readings import mouth_of_readings
from perio_dash.study.measures import MEASURES
from perio_dash.study.reading.columns.layouts import LAYOUTS, Layout
from perio_dash.study.reading.questions import Question
from perio_dash.study.reading.summary import role_words
from perio_dash.study.study import Study
from perio_dash.ui.data.draft import Draft
from perio_dash.ui.help import HELP
from perio_dash.ui.widgets import JOINER, chart, md, without_flags

SHOWN_ROWS, SHOWN_COLUMNS, MOST_SUBJECTS = 200, 250, 500


def ask(draft: Draft, question: Question) -> None:
    """The open question, with a button for each answer."""
    with st.container(border=True):
        st.warning(md(without_flags(question.text)), icon=":material/help:")
        for k, answer in enumerate(question.answers):
            is_likely = k == 0 and question.has_likely
            label = md(answer.label) + (" (likely)" if is_likely and len(question.answers) > 1 else "")
            st.button(
                label,
                f"answer {k}",
                on_click=draft.answer,
                args=(answer,),
                type="primary" if is_likely else "secondary",
            )


def file_with_roles(layout: Layout) -> None:
    """The table as it is in the file, with each column's role above its header."""
    table, roles = layout.table, role_words(layout)
    shape = f", {LAYOUTS[layout.name]}" if layout.depths else ""
    columns = [
        c for c, header in enumerate(table.headers) if header or (table.body[:SHOWN_ROWS, c] != "").any()
    ]
    more = (
        f" The first {SHOWN_COLUMNS} of {len(columns):,} columns are shown."
        if len(columns) > SHOWN_COLUMNS
        else ""
    )
    st.caption(md(f"{table.sheet.name}{shape}. Above each header is what the column was taken for.{more}"))
    columns, names = columns[:SHOWN_COLUMNS], []
    for c in columns:
        twins = sum(table.name_of(earlier) == table.name_of(c) for earlier in columns if earlier < c)
        names.append((roles[c], table.name_of(c) + JOINER * twins))
    shown = pd.DataFrame(table.body[:SHOWN_ROWS, columns], table.rows[:SHOWN_ROWS], dtype="str")
    shown.columns = pd.MultiIndex.from_tuples(names)
    widths: dict[Any, Any] = {
        k: st.column_config.Column(width=7 * max(map(len, name)) + 30)
        for k, name in enumerate(names, 1)
        if len(name[0]) > 6
    }
    st.dataframe(shown, height=min(282, 35 * len(shown) + 73), column_config=widths)


def assumptions(draft: Draft) -> None:
    """What was assumed, with a button for each other choice."""
    for k, assumption in enumerate(draft.assumptions):
        with st.container(border=True):
            st.markdown(md(f"{assumption.text}. If that is wrong:"))
            with st.container(horizontal=True):
                for j, answer in enumerate(assumption.answers):
                    st.button(md(answer.label), f"instead {k} {j}", on_click=draft.answer, args=(answer,))


def one_mouth(draft: Draft, study: Study) -> None:
    """One subject's readings, where they lie in the mouth."""
    shown = study
    with st.container(horizontal=True):
        subject = st.selectbox(
            "Check one mouth against its paper chart",
            study.subjects[:MOST_SUBJECTS],
            key=f"mouth {draft.edition}",
            help=HELP["one_mouth"],
            width=320,
        )
        if study.others:
            name = st.selectbox(
                "Measure",
                study.measures,
                format_func=lambda name: MEASURES[name].label,
                key=f"mouth's measure {draft.edition}",
                width=220,
            )
            shown = study.of(name)
    if subject in shown.subjects:
        chart(lambda: mouth_of_readings(shown, subject))
    else:
        st.caption(f"This mouth has no readings of {shown.measure.noun}.")
