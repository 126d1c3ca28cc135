"""The main result for a yes-or-no or graded measure, which needs no model."""

import streamlit as st

from perio_dash.agreement.observed import low_kappa_notes, observed_table
from perio_dash.charts.scores import panels_key, score_panels
from perio_dash.report.score_tables import score_sentence, score_tables
from perio_dash.ui import widgets
from perio_dash.ui.agreement.choosing import chosen_pair, pairs_shown, whose_pairs
from perio_dash.ui.agreement.further import joint_readings
from perio_dash.ui.widgets import md
from perio_dash.ui.workspace import Workspace


def overview(work: Workspace) -> None:
    """The sentence, the chart, the tables, and one pair's cross table."""
    study, top = work.study, st.container()
    whose = whose_pairs(work)
    if not (pairs := pairs_shown(work, whose)):
        return
    key = ("scores", whose)
    observed = work.memo(key, lambda: observed_table(study, pairs))
    lead, notes, panels, tables = work.memo(
        ("shown", key),
        lambda: (
            score_sentence(study, observed),
            low_kappa_notes(observed, study.measure),
            score_panels(observed, study, work.colours),
            score_tables(study, observed),
        ),
    )
    with top:
        widgets.lead(lead)
        if study.measure.caution:
            st.warning(md(study.measure.caution))
        if study.truth is not None and study.notes:
            st.info(md(" ".join(study.notes)))
        if notes:
            st.info(md("\n".join(notes)))
    st.caption(panels_key(observed))
    for k, column in enumerate(st.columns([1.45, 1, 1], gap="small")):
        with column:
            widgets.chart(lambda k=k: panels[k], ("panel", k, key))  # type: ignore[misc]
    for k, (title, shown) in enumerate(tables.items()):
        if k:
            st.subheader(title, anchor=False)
        widgets.table(lambda shown=shown: shown, title.lower(), key)  # type: ignore[misc]
    st.subheader("One pair's scores", anchor=False)
    joint_readings(work, chosen_pair(work, pairs))
    widgets.link("cards", "See who is ready")
