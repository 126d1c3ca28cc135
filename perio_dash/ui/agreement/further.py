"""One step behind the main page: other figures, and one pair up close."""

import streamlit as st

from perio_dash.agreement.breakdown import GROUPINGS, agreement_by, joint_table
from perio_dash.agreement.further import oriented
from perio_dash.agreement.pairs import pair_label, pair_order, pairing, pairings
from perio_dash.charts.agreement import grouped_agreement, joint_heat_map
from perio_dash.report.further_tables import further_shown
from perio_dash.report.tables import plain_shown
from perio_dash.spreadsheets import to_csv
from perio_dash.ui import widgets
from perio_dash.ui.help import HELP
from perio_dash.ui.workspace import Workspace


def other_figures(work: Workspace) -> None:
    """What other calibration papers report. All are observed values; no model is needed."""
    st.markdown("Figures that other calibration papers report, all computed straight from the readings.")
    for title, shown in work.memo("further", lambda: further_shown(work.study)).items():
        st.subheader(title, anchor=False)
        widgets.table(lambda shown=shown: shown, title.lower(), title)  # type: ignore[misc]


def one_pair(work: Workspace) -> None:
    """The table of joint readings, and agreement by depth, tooth type and site."""
    study = work.study
    met = work.memo(
        "pairs",
        lambda: sorted(
            ((p.first, p.second) for p in pairings(study)), key=lambda p: pair_order(p, study.standard)
        ),
    )
    names = st.selectbox(
        "Pair", met, format_func=lambda pair: pair_label(*pair), width=320, help=HELP["pair"]
    )
    pair = oriented(study, pairing(study, *names))
    same = int((study.codes.level[pair.one] == study.codes.level[pair.other]).sum())
    widgets.lead(
        f"{same:,} of {len(pair.one):,} pairs of readings agree exactly: those on the rising diagonal."
    )
    widgets.chart(lambda: joint_heat_map(joint_table(study, pair), pair.first, pair.second), ("joint", names))
    headers = {"one": f"first: {pair.first}", "other": f"second: {pair.second}"}
    widgets.download(
        "Download this table",
        lambda: to_csv(joint_table(study, pair).rename(columns=headers)),
        "joint readings.csv",
        type="tertiary",
    )

    left, right = st.columns(2)
    grouping = left.selectbox(
        "Agreement by", list(GROUPINGS), format_func=GROUPINGS.__getitem__, help=HELP["grouping"]
    )
    difference = (
        "Repeat less first (mm)" if pair.first == pair.second else f"{pair.second} less {pair.first} (mm)"
    )
    labels = {**study.index_labels, "mean_difference": difference}
    measure = right.selectbox(
        "Measure", list(labels)[1:], format_func=labels.__getitem__, help=HELP["measure"]
    )
    table = work.memo(("by", names, grouping), lambda: agreement_by(study, pair, grouping))
    if table.empty:
        st.info(
            "The file does not say where these sites are. Choose depth, or set the tooth numbering on "
            "the Data page."
        )
        return
    widgets.chart(
        lambda: grouped_agreement(
            table, measure, labels[measure], GROUPINGS[grouping], work.colours[pair.second]
        ),
        ("by", names, grouping, measure),
    )
    columns = {"group": (GROUPINGS[grouping], ""), "pairs": ("Pairs of readings", ",d")}
    columns |= {
        "exact": (labels["exact"], ".1f"),
        "within_1": (labels["within_1"], ".1f"),
        "mean_difference": (difference, "+.2f"),
    }
    note = (
        "Depth is the standard's reading, or the mean of the two readings when the pair is not with the "
        "standard."
    )
    notes = [note] if grouping == "depth" else []
    widgets.table(
        lambda: plain_shown(table, columns, *notes),
        "agreement by group",
        (names, grouping),
    )
