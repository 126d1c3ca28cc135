"""This round beside an earlier one."""

import streamlit as st

from perio_dash.charts.training import change_chart
from perio_dash.errors import require
from perio_dash.posterior.fit import Fit
from perio_dash.report.tables import Shown, figure, form_of, plain_shown, with_limits
from perio_dash.storage import recent
from perio_dash.training.marks import AGAINST
from perio_dash.training.rounds import compare_rounds, round_sentences
from perio_dash.ui import widgets
from perio_dash.ui.help import HELP
from perio_dash.ui.widgets import md
from perio_dash.ui.workspace import Workspace
from perio_dash.words import chance


def two_rounds(work: Workspace, fit: Fit) -> None:
    """Who improved, by how much and how surely."""
    others = {
        entry.id: entry for entry in recent.recent() if entry.models and entry.digest != work.study.digest
    }
    if not others:
        st.info(
            "To see who improved, analyse the earlier round's file, then open the later round and come "
            "back here."
        )
        widgets.link("data", "Load the other round", view="load")
        return
    chosen = st.selectbox(
        "Earlier round",
        list(others),
        index=None,
        format_func=lambda id: f"{others[id].name} (saved {others[id].saved:%d %b %Y, %H:%M:%S})",
        help=HELP["round"],
    )
    if chosen is None:
        st.caption(
            md(f"Choose the round before retraining. The open study, {work.study.name}, is the later one.")
        )
        return
    before = work.memo(
        ("round", others[chosen], fit.model),
        lambda: Workspace.reopen(chosen).project.under(fit.model).current(),
    )
    require(
        before,
        f"That round has no cards from Model {fit.model} yet. Open it from the Start page and analyse it.",
    )
    assert before is not None
    key = (before.key, fit.key)
    labels = work.study.index_labels
    with st.spinner("Comparing the rounds"):
        changes = work.memo(("changes", key), lambda: compare_rounds(before, fit))
    widgets.lead("\n".join(round_sentences(changes, work.project.marks.certainty)))
    if before.is_old:
        st.warning(f"The earlier round's fit is an old one, made by Perio Dash {md(before.version)}.")
    if before.misfits:
        st.warning(md(f"The earlier round's model does not fit its readings well. {before.misfits[0]}"))
    index = st.selectbox(
        "Measure", list(labels), format_func=labels.__getitem__, width=260, help=HELP["measure"]
    )
    charted = changes[(changes["index"] == index) & (changes["against"] == "standard")]
    widgets.chart(
        lambda: change_chart(charted, f"Change against the standard: {labels[index]}", work.colours),
        ("change", key, index),
    )

    def shown() -> Shown:
        rows = changes.to_dict("records")
        worded = changes.assign(
            what=[f"{labels[row['index']]} {AGAINST[row['against']]}" for row in rows],
            was=[figure(row["before"], form_of(row["index"])) for row in rows],
            now=[figure(row["after"], form_of(row["index"])) for row in rows],
            change=[with_limits(row, "+" + form_of(row["index"])) for row in rows],
            sure=[chance(row["probability"], work.project.marks.certainty) for row in rows],
        )
        headings = {
            "examiner": "Examiner",
            "what": "Measure",
            "was": "Before",
            "now": "After",
            "change": "Change (95% interval)",
            "sure": "Chance of a gain",
        }
        note = (
            f"Long-run agreement under Model {fit.model}. Both rounds are judged on patients "
            "like the later round's, so easier patients do not pass for improvement."
        )
        return Shown(
            plain_shown(worded, {name: (heading, "") for name, heading in headings.items()}).text,
            changes,
            [note],
        )

    widgets.table(shown, "rounds", (key, work.project.marks.certainty))
