"""One step behind the main page: other figures, and one pair up close."""

import streamlit as st

from perio_dash.agreement.breakdown import agreement_by, groupings, has_difference, joint_table
from perio_dash.agreement.pairs import Pairing
from perio_dash.charts.agreement import grouped_agreement, joint_heat_map
from perio_dash.report.further_tables import further_shown
from perio_dash.report.tables import plain_shown
from perio_dash.spreadsheets import to_csv
from perio_dash.study.study import Study
from perio_dash.training.score_findings import reference_words
from perio_dash.ui import widgets
from perio_dash.ui.agreement.choosing import chosen_pair, pairs_shown, whose_pairs
from perio_dash.ui.downloads import download
from perio_dash.ui.help import HELP
from perio_dash.ui.workspace import Workspace


def other_figures(work: Workspace) -> None:
    """What other calibration papers report. All are observed values; no model is needed."""
    st.markdown("Figures that other calibration papers report, all computed straight from the readings.")
    whose = whose_pairs(work)
    if not pairs_shown(work, whose):
        return
    for title, shown in work.memo(("further", whose), lambda: further_shown(work.study, whose)).items():
        st.subheader(title, anchor=False)
        name = title.lower().replace("/", "-")
        widgets.table(lambda shown=shown: shown, name, (title, whose))  # type: ignore[misc]


def _columns(study: Study, pair: Pairing) -> dict[str, tuple[str, str]]:
    """The heading and format of each figure for a group of sites."""
    labels = study.index_labels
    columns = {name: (label, ".1f") for name, label in labels.items() if name in ("exact", "within_1")}
    unit = "mm" if study.measure.in_mm else "grades" if study.scale.levels > 2 else "points"
    difference = "Repeat less first" if pair.first == pair.second else f"{pair.second} less {pair.first}"
    return {**columns, "mean_difference": (f"{difference} ({unit})", "+.2f")}


def _by_group(work: Workspace, pair: Pairing) -> None:
    study, names = work.study, pair[:2]
    groups, columns = groupings(study), _columns(study, pair)
    left, right = st.columns(2)
    grouping = left.selectbox(
        "Agreement by", list(groups), format_func=groups.__getitem__, help=HELP["grouping"]
    )
    if not has_difference(study, pair, grouping):
        del columns["mean_difference"]
    drawn = right.selectbox(
        "Figure", list(columns), format_func=lambda name: columns[name][0], help=HELP["measure"]
    )
    table = work.memo(("by", names, grouping), lambda: agreement_by(study, pair, grouping))
    if table.empty:
        st.info(
            f"The file does not say where these sites are. Choose {study.measure.noun}, or set the tooth "
            "numbering on the Data page."
        )
        return
    widgets.chart(
        lambda: grouped_agreement(
            table, drawn, columns[drawn][0], groups[grouping], work.colours[pair.second]
        ),
        ("by", names, grouping, drawn),
    )
    otherwise = "the mean of the two readings" if study.measure.in_mm else "the first of the two"
    whose = reference_words(study)
    note = f"{study.measure.label} is {whose}'s reading, or {otherwise} when the pair is not with {whose}."
    notes = [note] if grouping == "depth" else []
    sizes = {"group": (groups[grouping], ""), "pairs": ("Pairs of readings", ",d")}
    widgets.table(
        lambda: plain_shown(table, sizes | columns, *notes), "agreement by group", (names, grouping)
    )
    if study.measure.in_mm and not has_difference(study, pair, grouping):
        st.caption(
            f"Who reads higher at each {study.measure.noun} cannot be told from this table: a site that was "
            "read high is usually read lower the next time, by anyone. The Bias page allows for that."
        )
        widgets.link("bias", f"See bias by {study.measure.noun}", view="depth")


def joint_readings(work: Workspace, pair: Pairing) -> None:
    """A pair's cross table, as a chart and a download."""
    study = work.study
    same = int((study.codes.level[pair.one] == study.codes.level[pair.other]).sum())
    widgets.lead(
        f"{same:,} of {len(pair.one):,} pairs of readings agree exactly: those on the rising diagonal."
    )
    widgets.chart(
        lambda: joint_heat_map(joint_table(study, pair), pair.first, pair.second, study.measure),
        ("joint", pair[:2]),
    )
    if not study.measure.in_mm and study.scale.levels == 2:
        st.caption("0 is no, and 1 is yes.")
    headers = {"one": f"first: {pair.first}", "other": f"second: {pair.second}"}
    download(
        "Download this table",
        lambda: to_csv(joint_table(study, pair).rename(columns=headers)),
        "joint readings.csv",
        type="tertiary",
    )


def one_pair(work: Workspace) -> None:
    """The table of joint readings, and agreement by value, tooth type and site."""
    if pairs := pairs_shown(work, whose_pairs(work)):
        pair = chosen_pair(work, pairs)
        joint_readings(work, pair)
        _by_group(work, pair)
