"""The team at a glance, each examiner's card, and the report."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial

import streamlit as st

from perio_dash.analysis.verdicts import ReportCards, judged_measures
from perio_dash.charts.marks import KEY
from perio_dash.models.catalogue import FOR_CARDS
from perio_dash.report import wording
from perio_dash.report.card_tables import (
    NO_FINDINGS,
    Team,
    data_address,
    marks_shown,
    noise_sentence,
    slips_shown,
    team_view,
)
from perio_dash.report.document import document_of, with_cards
from perio_dash.report.fonts import names_in
from perio_dash.report.render import FORMATS, render
from perio_dash.spreadsheets import to_csv
from perio_dash.storage.project import Project
from perio_dash.study.study import Study
from perio_dash.training.cards import NOT_YET, READY, Card, headline, summary_table
from perio_dash.training.findings import Finding
from perio_dash.ui import gates, widgets
from perio_dash.ui.downloads import download
from perio_dash.ui.help import HELP
from perio_dash.ui.widgets import md
from perio_dash.ui.workspace import Workspace

BADGES = {READY: "green-badge[:material/check:", NOT_YET: "red-badge[:material/close:"}
PICTURE_HEADING = "Against\u00a0the\u00a0mark"  # unbroken, so that the column keeps room for the picture
VIEWS = {"constant": "depth", "depth": "depth", "site": "sites"}


def _model_for_cards(work: Workspace) -> int:
    """The cards' own model, unless the user names another on the Model page and asks for it here."""
    named = work.project.choices.model
    if named is None or named == FOR_CARDS or work.study.beyond_the_paper:
        return FOR_CARDS
    wanted = st.toggle(
        f"Use Model {named} for these cards",
        key=f"cards from {work.id} {named}",
        persist_state="session",
        bind="query-params",
        help=HELP["cards_model"],
    )
    return named if wanted else FOR_CARDS


def fitted_project(work: Workspace, is_whole_chart: bool) -> Project:
    """The project for the cards of this measure, or of all; without its fits, offer them and stop."""
    project = work.project.under(_model_for_cards(work))
    if not is_whole_chart and project.study.others:
        project = project.about(work.memo("alone", lambda: replace(work.study, others=())))
    if is_whole_chart or not work.study.measure.in_mm:
        gates.chart_fits(work, project)
    else:
        gates.cards_fit(work, project)
    return project


def _markdown_table(headings: Iterable[str], rows: Iterable[Iterable[str]]) -> str:
    headings = list(map(md, headings))
    return "\n".join("| " + " | ".join(row) + " |" for row in [headings, ["---"] * len(headings), *rows])


def _image(picture: str) -> str:
    return f"![The interval against the mark]({data_address(picture)})" if picture else ""


def _glance(picture: str, figure: str) -> str:
    return f"{_image(picture)} {md(figure).replace(' ', '&nbsp;')}"


def _name(work: Workspace, card: Card) -> str:
    return f':color[■]{{foreground="{work.colours[card.examiner]}"}}&nbsp;{md(card.title)}'


def _badge(card: Card) -> str:
    return f":{BADGES.get(card.verdict, 'gray-badge[:material/help:')} {card.verdict.capitalize()}]"


def _team_text(work: Workspace, made: list[Card], team: Team) -> str:
    rows = [
        [
            _name(work, card),
            _badge(card),
            *(_glance(picture, figure) for picture, figure in team.glances[card.examiner]),
        ]
        for card in made
    ]
    return _markdown_table(["Examiner", "Verdict", *team.headings], rows)


def _card_text(work: Workspace, card: Card, team: Team) -> str:
    shown = marks_shown(work.study, card).text
    rows = [
        [md(measure), _image(picture), *map(md, rest)]
        for (measure, *rest), picture in zip(
            shown.to_numpy().tolist(), team.pictures(card.examiner), strict=True
        )
    ]
    marks = _markdown_table([shown.columns[0], PICTURE_HEADING, *shown.columns[1:]], rows) if rows else ""
    also = f"{noise_sentence(work.study, card)} {NO_FINDINGS if card.is_clean else ''}"
    title = f"#### {_name(work, card)} &nbsp; {_badge(card)}"
    return "\n\n".join([title, md(card.reason), marks, md(also.strip())])


def _chart_link(study: Study, work: Workspace, finding: Finding) -> None:
    measure = {"measure": study.measure.name} if work.whole.study.others else {}
    if finding.kind == "noise" or not study.measure.in_mm:
        widgets.link("agreement", "See the chart", view="overview", **measure)
    elif finding.kind in VIEWS:
        position = str(study.examiners.index(finding.examiner))
        widgets.link("bias", "See the chart", view=VIEWS[finding.kind], examiner=position, **measure)


def _card(work: Workspace, card: Card, text: str) -> None:
    with st.container(border=True, gap="xsmall"):
        st.markdown(text)
        for finding in card.findings:
            st.markdown(f"**{md(finding.sentence)}**  \n:small[{md(finding.evidence)} {md(finding.advice)}]")
            _chart_link(work.study.of(finding.measure.name) if card.lines else work.study, work, finding)
        if card.cautions:
            st.warning(md("\n".join(card.cautions)))


def one_card(work: Workspace, card: Card) -> None:
    """A card by itself."""
    _card(work, card, _card_text(work, card, team_view(work.study, [card])))


def _report_buttons(project: Project) -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        examiner = st.selectbox(
            "Report on",
            with_cards(project.study),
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
            download(
                label,
                make,
                f"{name}.{form}",
                mime=FORMATS[form],
                type="primary" if form == "pdf" else "secondary",
            )
    widgets.warn_of_fonts(names_in(project.study))


def report_cards(work: Workspace, project: Project) -> None:
    """The team, then every examiner's card, for the project's measures."""
    fits = [own.current() for own in judged_measures(project)]
    key = (*project.study.measures, *(fit and fit.key for fit in fits), repr(project.marks))

    def make() -> tuple[ReportCards, str, list[str]]:
        found = ReportCards(project)
        team = team_view(work.study, found.each)
        return (
            found,
            _team_text(work, found.each, team),
            [_card_text(work, card, team) for card in found.each],
        )

    with st.spinner("Working out the cards"):
        found, team_text, texts = work.memo(("cards", key), make)
    made = found.each
    widgets.lead(headline(made))
    if project.study.others and (warnings := found.warnings_for()):
        st.warning(md("\n".join(warnings)))
    st.markdown(team_text)
    st.caption(md(f"{KEY} {found.marks_sentence}"))
    _report_buttons(project)
    shown: Iterable[int] = range(len(made))
    if work.study.is_large:
        shown = [st.selectbox("The card of", shown, format_func=lambda k: made[k].title, width=260) or 0]
    for k in shown:
        _card(work, made[k], texts[k])
    st.caption(wording.LONG_RUN)
    download(
        "Download these tables", lambda: to_csv(summary_table(made)), "report cards.csv", type="tertiary"
    )
    if any(len(card.slips) for card in made):
        st.subheader("Readings to check against the paper sheets", anchor=False)
        widgets.table(lambda: slips_shown(made), "readings to check", key)
