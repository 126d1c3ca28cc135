"""A team over time. The open study is its latest round."""

from collections.abc import Hashable
from functools import partial

import streamlit as st

from perio_dash.analysis.rounds import Series, checked_rounds, fitted_rounds, unfitted_rounds
from perio_dash.errors import InputError, require
from perio_dash.models.catalogue import FOR_CARDS
from perio_dash.report.fonts import names_in
from perio_dash.report.render import FORMATS, render
from perio_dash.report.round_examiners import OverTime, chart_key, colours_by_person, most_pressing_first
from perio_dash.report.round_report import rounds_document
from perio_dash.report.round_tables import all_tables, latest_verdicts
from perio_dash.storage.project import Task
from perio_dash.study.mixes import DAY
from perio_dash.study.study import MOST_IN_A_TEAM, Study
from perio_dash.training.rounds.chart import ChartRounds
from perio_dash.training.rounds.series import day_words
from perio_dash.training.rounds.wording import MOST_NAMED
from perio_dash.ui import gates, widgets
from perio_dash.ui.cards.round_list import round_list
from perio_dash.ui.downloads import download
from perio_dash.ui.widgets import md
from perio_dash.ui.workspace import Workspace
from perio_dash.words import count, listed


def _series(study: Study, measures: tuple[str, ...]) -> Series:
    """The rounds, once they are known to be comparable."""
    for day in study.earlier:
        require(day.standard, f"{day.name} has no standard examiner. Choose one in the list of rounds below.")
        if study.date and day.date and day.date > study.date:
            raise InputError(
                f"{day.name} is dated {day_words(day.date)}, after the open study, which must be the latest "
                "round. Correct a date below, or open the later study and add this one to it."
            )
    for name in measures:
        require(
            any(name in day.chart for day in study.earlier),
            f"No earlier round recorded {study.of(name).measure.noun}.",
        )
    return checked_rounds([study], None, measures, None)


def _offer(work: Workspace, series: Series, tasks: list[Task]) -> None:
    lacking = [study for study, _ in tasks]
    names = [day.study.name for day in series.days if any(part in lacking for part in day.study.parts)]
    if not work.busy:
        st.info(md(f"Every round must be analysed in the same way. Still to do: {listed(names)}."))
    gates.task_button(work, tasks, f"Analyse {count(len(names), 'round')}")


def _examiner(own: OverTime, key: Hashable) -> None:
    with st.container(border=True):
        st.markdown(f':color[■]{{foreground="{own.colour}"}}&nbsp;**{md(own.title)}** &nbsp; {md(own.ready)}')
        if news := own.news:
            st.markdown(md("\n".join(news)))
        for panels in own.panels:
            if panels.caption:
                st.markdown(f"**{panels.measure.label}** &nbsp; :gray[:small[{md(panels.caption)}]]")
            places = st.columns(2) if own.fits_side_by_side else (st.container(), st.container())
            for k, make in enumerate(panels.charts):
                with places[k]:
                    widgets.chart(make, (panels.measure.name, k, key))
            if panels.note:
                places[len(panels.charts)].caption(md(panels.note))


def _report_buttons(team: ChartRounds) -> None:
    with st.container(horizontal=True):
        for form, label in (("pdf", "Save the PDF"), ("html", "Web page")):
            download(
                label,
                partial(lambda kind: render(rounds_document(team), kind), form),
                f"calibration over time.{form}",
                mime=FORMATS[form],
                type="primary" if form == "pdf" else "secondary",
            )
    widgets.warn_of_fonts(names_in(*(day.study for day in team.each)))


def _warn(team: ChartRounds) -> None:
    doubts = [
        team.in_round(part, f"the model does not fit the readings well. {part.fit.misfits[0]}")
        for part in team.fitted
        if part.fit.converged and part.fit.misfits
    ]
    if notes := [*team.left_out, *team.notes, *doubts]:
        st.warning(md(widgets.without_flags("\n".join(notes))))


def _results(work: Workspace, team: ChartRounds, key: Hashable) -> None:
    outcomes, colours = most_pressing_first(team), colours_by_person(team, work.colours)
    widgets.lead(team.headline)
    st.markdown(md(latest_verdicts(team)))
    shown = list(outcomes)
    if len(shown) > MOST_IN_A_TEAM:
        news = [own.news.get(who) for who in shown for own in team.by_measure.values()]
        moved = [change for change in news if change and change.moved]
        if 0 < len(moved) <= MOST_NAMED:
            st.markdown(md("\n".join(team.sentence(change, remarks=False) for change in moved)))
    _warn(team)
    _report_buttons(team)
    if len(shown) > MOST_IN_A_TEAM:
        label = {who: f"{team.names[who]}: {word}" for who, word in outcomes.items()}
        shown = [st.selectbox("Examiner", shown, format_func=label.__getitem__, width=420)]
    st.caption(md(chart_key(team)))
    for who in shown:
        _examiner(OverTime(team, who, colours[who]), (key, who))
    simulated = " Simulated data." if any(day.study.truth is not None for day in team.each) else ""
    st.caption(md(team.method + simulated))
    for table in all_tables(team):
        st.subheader(table.title, anchor=False)
        widgets.table(table.make, table.name, key)


def _comparison(work: Workspace, measures: tuple[str, ...]) -> None:
    project, study = work.whole.project, work.whole.study
    rounds = ("rounds", measures, *((part.digest, part.date, part.name) for part in study.parts))
    series = work.memo(rounds, lambda: _series(study, measures))
    if tasks := unfitted_rounds(project, series):
        _offer(work, series, tasks)
        return
    mix, key = project.marks.mix, (rounds, project.choices, repr(project.marks))

    def work_out() -> ChartRounds:
        team = fitted_rounds(project, series, None if mix == DAY else mix)
        team.to_dict()
        return team

    with st.spinner("Comparing the rounds"):
        team = work.memo(key, work_out)
    if measures:
        st.caption(f"These changes and verdicts are for {work.study.measure.noun} alone.")
    _results(work, team, key)


def team_over_time(work: Workspace, is_whole_chart: bool, cards_model: int | None) -> None:
    """Who has drifted and who improved, and the rounds that this rests on."""
    chart, earlier = work.whole.study.chart, work.whole.study.earlier
    had_choice = sum(own.has_repeats for own in chart.values()) > 1
    measures = (work.study.measure.name,) if had_choice and not is_whole_chart else ()
    if not earlier:
        st.info(
            md(
                "To see who has drifted and who improved, add the team's earlier rounds. The open study, "
                f"{work.study.name}, is the latest."
            )
        )
        round_list(work.whole)
        return
    if cards_model != FOR_CARDS:
        st.info(
            f"Rounds always take Model {FOR_CARDS}, so their verdicts may differ from Model {cards_model}'s."
        )
    results = st.container()
    st.subheader("The rounds", anchor=False)
    round_list(work.whole)
    with results:
        try:
            _comparison(work, measures)
        except InputError as error:  # the list below is where it is put right
            st.error(md(widgets.without_flags(error)))
