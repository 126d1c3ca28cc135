"""Report cards, their pass marks, and the report."""

from dataclasses import replace
from functools import partial

import streamlit as st

from perio_dash.agreement.indices import index_labels
from perio_dash.posterior.fit import Fit
from perio_dash.posterior.marks import PRESETS
from perio_dash.report import wording
from perio_dash.report.document import NO_FINDINGS, document_of
from perio_dash.report.render import FORMATS, render
from perio_dash.report.tables import Shown, marks_shown
from perio_dash.spreadsheets import to_csv
from perio_dash.training.cards import (
    AGAINST,
    NO_VERDICT,
    NOT_YET,
    READY,
    Card,
    cards,
    headline,
    summary_table,
)
from perio_dash.ui import widgets
from perio_dash.ui.help import HELP
from perio_dash.ui.widgets import bound, md
from perio_dash.ui.workspace import Workspace

BADGES = {READY: "green-badge[:material/check:", NOT_YET: "red-badge[:material/close:"}
OWN_MARKS = "My own"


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
    name = md(card.examiner) + " (standard)" * card.is_standard
    title = f"#### {swatch} {name} &nbsp; :{badge} {card.verdict.capitalize()}]"
    clean = NO_FINDINGS * (not card.findings and not card.is_standard and card.verdict != NO_VERDICT)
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
    marks, recommended = work.project.marks, work.project.choices.model is None

    def make() -> list[tuple[Card, str]]:
        return [(card, _card_text(work, fit, card)) for card in cards(fit, marks, recommended)]

    made = work.memo(("cards", fit.key, repr(marks), recommended), make)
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


def pass_marks(work: Workspace) -> None:
    """Presets, each mark, and the certainty."""
    marks, presets = work.project.marks, dict(PRESETS.values())

    def use_preset(name: str) -> None:
        work.change(marks=replace(presets.get(name, marks), certainty=marks.certainty))

    def set_mark(against: str, index: str, value: float | None) -> None:
        changed = {
            name: mark
            for name, mark in {**getattr(work.project.marks, against), index: value}.items()
            if mark is not None
        }
        work.change(marks=replace(work.project.marks, **{against: changed}))  # type: ignore[arg-type]

    preset = next(
        (name for name, own in presets.items() if (own.standard, own.own) == (marks.standard, marks.own)),
        OWN_MARKS,
    )
    bound(
        st.radio,
        "Published marks",
        preset,
        use_preset,
        options=[*presets, *[OWN_MARKS] * (preset == OWN_MARKS)],
        horizontal=True,
        help=HELP["preset"],
    )
    for against, title in AGAINST.items():
        st.markdown(f"**{title.capitalize()}**")
        for column, (index, label) in zip(st.columns(3), index_labels(work.study.scale).items(), strict=True):
            step = 0.05 if index == "kappa_w" else 1.0
            bound(
                column.number_input,
                label,
                getattr(marks, against).get(index),
                partial(set_mark, against, index),
                f"mark {against} {index}",
                step=step,
                format="%g",
                placeholder="no mark",
                help=HELP["mark"],
            )
    bound(
        st.slider,
        "Certainty needed for a verdict (%)",
        round(100 * marks.certainty),
        lambda v: work.change(marks=replace(marks, certainty=v / 100)),
        min_value=51,
        max_value=99,
        help=HELP["certainty"],
    )
    st.caption(
        "Andrade et al. 2012, doi 10.1590/S1806-83242012000100010. Fitzgerald et al. 2022, doi "
        "10.13188/2377-987X.1000063. Both as their abstracts state them."
    )
