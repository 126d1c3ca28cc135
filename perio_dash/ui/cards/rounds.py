"""A team over time. The open study is its latest round."""

from collections.abc import Hashable
from functools import partial

import streamlit as st

from perio_dash.analysis.rounds import fitted_rounds, unfitted_rounds
from perio_dash.errors import InputError, require
from perio_dash.report.fonts import names_in
from perio_dash.report.render import FORMATS, render
from perio_dash.report.round_report import (
    TABLES,
    OverTime,
    chart_key,
    colours_by_person,
    most_pressing_first,
    rounds_document,
)
from perio_dash.storage.project import Task
from perio_dash.study.mixes import DAY
from perio_dash.study.study import MOST_IN_A_TEAM, Study
from perio_dash.training.rounds.series import check_rounds, day_words, rounds_of
from perio_dash.training.rounds.team import Rounds
from perio_dash.training.rounds.wording import MOST_NAMED
from perio_dash.ui import gates, widgets
from perio_dash.ui.cards.round_list import round_list
from perio_dash.ui.widgets import md
from perio_dash.ui.workspace import Workspace
from perio_dash.words import count, listed


def _days(work: Workspace) -> list[Study]:
    """The rounds that recorded this measure, once they are known to be comparable."""
    study, measure = work.whole.study, work.study.measure
    for day in study.earlier:
        if study.date and day.date and day.date > study.date:
            raise InputError(
                f"{day.name} is dated {day_words(day.date)}, after the open study, which must be the latest "
                "round. Correct a date below, or open the later study and add this one to it."
            )

    def has_it(day: Study) -> bool:
        return measure.name in day.chart and day.of(measure.name).has_repeats

    if without := [day.name for day in study.earlier if not has_it(day)]:
        require(len(without) < len(study.earlier), f"No earlier round recorded {measure.noun}.")
        st.info(md(f"Left out, with no readings of {measure.noun}: {listed(without)}."))
    days = [day.of(measure.name) for day in rounds_of(study) if has_it(day)]
    check_rounds(days)
    return days


def _offer(work: Workspace, tasks: list[Task]) -> None:
    if not work.busy:
        names = listed(dict.fromkeys(day.name for day, _ in tasks))
        st.info(md(f"Every round must be analysed in the same way. Still to do: {names}."))
    gates.task_button(work, tasks, f"Analyse {count(len(tasks), 'round')}")


def _examiner(own: OverTime, key: Hashable) -> None:
    with st.container(border=True):
        st.markdown(f':color[■]{{foreground="{own.colour}"}}&nbsp;**{md(own.title)}** &nbsp; {md(own.ready)}')
        if own.news:
            st.markdown(md("\n".join(own.news)))
        left, right = st.columns(2) if own.fits_side_by_side else (st.container(), st.container())
        with left:
            widgets.chart(own.noise_chart, ("noise", key))
        with right:
            if own.has_bias:
                widgets.chart(own.bias_chart, ("bias", key))
            else:
                st.caption(md(own.bias["note"].iloc[-1]))


def _report_buttons(team: Rounds) -> None:
    with st.container(horizontal=True):
        for form, label in (("pdf", "Save the PDF"), ("html", "Web page")):
            widgets.download(
                label,
                partial(lambda kind: render(rounds_document(team), kind), form),
                f"calibration over time.{form}",
                mime=FORMATS[form],
                type="primary" if form == "pdf" else "secondary",
            )
    widgets.warn_of_fonts(names_in(*team.studies))


def _results(work: Workspace, team: Rounds, key: Hashable) -> None:
    outcomes, colours = most_pressing_first(team), colours_by_person(team, work.colours)
    widgets.lead(team.headline)
    shown = list(outcomes)
    if len(shown) > MOST_IN_A_TEAM:
        moved = [team.news[who] for who in shown if who in team.news and team.news[who].moved]
        if 0 < len(moved) <= MOST_NAMED:
            st.markdown(md("\n".join(team.sentence(change, remarks=False) for change in moved)))
    doubts = [
        f"Round {own.number}: the model does not fit the readings well. {own.fit.misfits[0]}"
        for own in team.each
        if own.fit.converged and own.fit.misfits
    ]
    if notes := [*team.notes, *doubts]:
        st.warning(md("\n".join(notes)))
    _report_buttons(team)
    if len(shown) > MOST_IN_A_TEAM:
        label = {who: f"{team.names[who]}: {word}" for who, word in outcomes.items()}
        shown = [st.selectbox("Examiner", shown, format_func=label.__getitem__, width=420)]
    st.caption(md(chart_key(team)))
    for who in shown:
        _examiner(OverTime(team, who, colours[who]), (key, who))
    simulated = " Simulated data." if any(day.truth is not None for day in team.studies) else ""
    st.caption(md(team.method + simulated))
    for title, make, name in TABLES:
        st.subheader(title, anchor=False)
        widgets.table(partial(make, team), name, key)


def _comparison(work: Workspace) -> None:
    project, days = work.project, _days(work)
    if tasks := unfitted_rounds(project, days):
        _offer(work, tasks)
        return
    marks = project.marks.of(work.study.measure)
    key = ("rounds", *((day.digest, day.date) for day in days), project.choices, repr(marks))

    def work_out() -> Rounds:
        team = fitted_rounds(project, days, None if marks.mix == DAY else marks.mix)
        team.to_dict()
        return team

    with st.spinner("Comparing the rounds"):
        team = work.memo(key, work_out)
    _results(work, team, key)


def team_over_time(work: Workspace) -> None:
    """Who has drifted and who improved, and the rounds that this rests on."""
    measure, earlier = work.study.measure, work.whole.study.earlier
    if not measure.in_mm:
        st.info(
            f"Rounds follow noise and bias in millimetres, and {measure.noun} is a score. Look at each "
            "round's own cards instead."
        )
        return
    if not earlier:
        st.info(
            md(
                "To see who has drifted and who improved, add the team's earlier rounds. The open study, "
                f"{work.study.name}, is the latest."
            )
        )
        round_list(work.whole)
        return
    results = st.container()
    st.subheader("The rounds", anchor=False)
    round_list(work.whole)
    with results:
        try:
            _comparison(work)
        except InputError as error:  # the list below is where it is put right
            st.error(md(widgets.without_flags(error)))
