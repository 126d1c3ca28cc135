"""Report cards, and the report."""

from functools import partial

import streamlit as st

from perio_dash.posterior.fit import Fit
from perio_dash.report import wording
from perio_dash.report.document import NO_FINDINGS, document_of
from perio_dash.report.render import FORMATS, render
from perio_dash.report.tables import Shown, marks_shown
from perio_dash.spreadsheets import to_csv
from perio_dash.training.cards import (
    NOT_YET,
    READY,
    Card,
    cards,
    headline,
    summary_table,
)
from perio_dash.ui import widgets
from perio_dash.ui.help import HELP
from perio_dash.ui.widgets import md
from perio_dash.ui.workspace import Workspace

BADGES = {READY: "green-badge[:material/check:", NOT_YET: "red-badge[:material/close:"}


def _markdown_table(shown: Shown) -> str:
    rows = [
        map(md, shown.text.columns),
        ["---"] * shown.text.shape[1],
        *(map(md, row) for row in shown.text.to_numpy()),
    ]
    return "\n".join("| " + " | ".join(row) + " |" for row in rows)


def _card_text(work: Workspace, fit: Fit, card: Card) -> str:
    badge = BADGES.get(card.verdict, "gray-badge[:material/help:")
    swatch = f':color[■]{{foreground="{work.colours[card.examiner]}"}}'
    name = md(card.title)
    title = f"#### {swatch} {name} &nbsp; :{badge} {card.verdict.capitalize()}]"
    clean = NO_FINDINGS if card.is_clean else ""
    marks = _markdown_table(marks_shown(work.study, card, fit.converged)) if len(card.marks) else ""
    return f"{title}\n\n{md(card.reason)} {clean}\n\n{marks}"


def _card(work: Workspace, card: Card, text: str) -> None:
    with st.container(border=True, gap="xsmall"):
        st.markdown(text)
        for finding in card.findings:
            st.markdown(
                f"**{md(finding.sentence)}**  \n:small[{md(finding.evidence)} {md(finding.advice)}]",
            )
            if finding.kind == "noise":
                widgets.link("agreement", "See the chart", view="overview")
            else:
                view = "sites" if finding.kind == "site" else "depth"
                widgets.link(
                    "bias",
                    "See the chart",
                    view=view,
                    examiner=str(work.study.examiners.index(card.examiner)),
                )
        if card.cautions:
            st.warning(md("\n".join(card.cautions)))


def _report_buttons(work: Workspace) -> None:
    project = work.project
    with st.container(horizontal=True, vertical_alignment="bottom"):
        examiner = st.selectbox(
            "Report on",
            work.study.examiners,
            index=None,
            placeholder="The whole study",
            width=220,
            help=HELP["report"],
        )
        for form, label in (("pdf", "Save the PDF"), ("html", "Web page"), ("xlsx", "Excel")):
            make = partial(lambda kind: render(document_of(project, examiner), kind), form)
            name = "".join(
                c for c in f"calibration report {examiner or ''}" if c.isalnum() or c == " "
            ).strip()
            widgets.download(
                label,
                make,
                f"{name}.{form}",
                mime=FORMATS[form],
                type="primary" if form == "pdf" else "secondary",
            )


def report_cards(work: Workspace, fit: Fit) -> None:
    """Every examiner's card."""
    marks = work.project.marks

    def make() -> list[tuple[Card, str]]:
        return [(card, _card_text(work, fit, card)) for card in cards(fit, marks)]

    made = work.memo(("cards", fit.key, repr(marks), fit.chosen_from, fit.doubts), make)
    widgets.lead(headline([card for card, _ in made]))
    _report_buttons(work)
    for card, text in made:
        _card(work, card, text)
    st.caption(wording.LONG_RUN)
    widgets.download(
        "Download these tables",
        lambda: to_csv(summary_table([card for card, _ in made])),
        "report cards.csv",
        type="tertiary",
    )
