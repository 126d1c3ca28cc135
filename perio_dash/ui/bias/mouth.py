"""The mouth map."""

import streamlit as st

from perio_dash.charts.mouth import subject_chart, summary_chart
from perio_dash.posterior.bias.mouths import can_be_mapped, subject_map, summary_map
from perio_dash.posterior.fit import Fit
from perio_dash.report.tables import plain_shown
from perio_dash.study.teeth import NUMBERINGS
from perio_dash.ui import widgets
from perio_dash.ui.bias.classes import picked
from perio_dash.ui.data.loading import NUMBERING_NAMES
from perio_dash.ui.help import HELP
from perio_dash.ui.workspace import Workspace


def mouth_map(work: Workspace, fit: Fit) -> None:
    """The paper's Figure 2, for one subject or for all."""
    if not can_be_mapped(work.study.sites):
        st.info(
            "The map takes tooth and site columns, and a known tooth numbering. If the teeth could be "
            "FDI or Universal, say which on the Data page."
        )
        widgets.link("data", "Check the study", view="study")
        return
    first, second, third = st.columns(3)
    with first:
        own, sites, key = picked(work, fit)
    subject = second.selectbox(
        "Subject", sites["subject"].unique(), index=None, placeholder="All subjects", help=HELP["subject"]
    )
    system = NUMBERINGS.index(work.study.numbering or "fdi")
    numbering = third.selectbox(
        "Tooth numbers", NUMBERINGS, system, format_func=NUMBERING_NAMES.__getitem__, help=HELP["numbering"]
    )
    shown = sites if subject is None else sites[sites["subject"] == subject]
    st.markdown(
        f"{int((shown['class'] != own.main).sum()):,} of {len(shown):,} sites lie outside the main "
        "class. Empty boxes were not examined by this examiner; hover over a site for more."
    )
    if subject is None:
        widgets.chart(
            lambda: summary_chart(summary_map(sites, own.main), numbering), ("summary", key, numbering)
        )
    else:
        singletons = len(own.sizes) > len(own.proper)
        widgets.chart(
            lambda: subject_chart(subject_map(sites, subject), own.proper, singletons, numbering),
            ("mouth", key, subject, numbering),
        )
    columns = {
        "subject": ("Subject", ""),
        "tooth": ("Tooth, as in the file", ""),
        "site": ("Site", ""),
        "label": ("Class", ""),
    }
    columns |= {"readings": ("Readings (mm)", ""), "depth": ("Likely true depth (mm)", ".1f")}
    widgets.table(
        lambda: plain_shown(shown.sort_values("class", ascending=False, kind="stable"), columns),
        "sites by class",
        (key, subject),
        fit.converged,
    )
