"""A team over time. The open study is its latest round."""

from collections.abc import Hashable
from functools import partial

import pandas as pd
import streamlit as st

from perio_dash.analysis.rounds import fitted_rounds, unfitted_rounds
from perio_dash.charts import rounds as charts
from perio_dash.charts.style import EXAMINER_COLOURS, Colours
from perio_dash.errors import InputError, require
from perio_dash.report import round_tables as tables
from perio_dash.storage.project import Task
from perio_dash.study.mixes import DAY
from perio_dash.study.study import MOST_IN_A_TEAM, Study
from perio_dash.training.rounds.series import check_rounds, day_words, person, rounds_of
from perio_dash.training.rounds.standing import BIAS, DEEP_BIAS, NOISE
from perio_dash.training.rounds.team import Rounds
from perio_dash.training.rounds.wording import MOST_NAMED, OUTCOMES, aspect_words, outcome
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


def _colours(work: Workspace, team: Rounds) -> Colours:
    """By person. Those who have left take the colours that come next."""
    present = {person(name): colour for name, colour in work.colours.items()}
    left = enumerate((who for who in team.names if who not in present), len(present) - 1)
    return present | {who: EXAMINER_COLOURS[k % len(EXAMINER_COLOURS)] for k, who in left}


def _axis(team: Rounds, name: str) -> pd.DataFrame:
    rows, standard = [], team.each[0].standard
    for own in team.each:
        date = own.study.date
        when = f"{date.day} {date:%b}{charts.BREAK}{date.year}" if date else f"Round {own.number}"
        if date and sum(day.date == date for day in team.studies) > 1:
            when += f" ({own.number})"
        new = own.study.standard if own.standard != standard else None
        rows.append((own.number, when, team.verdicts[name].get(own.number), new))
        standard = own.standard
    return pd.DataFrame(rows, columns=["round", "when", "verdict", "new_standard"])


def _examiner(team: Rounds, who: str, colour: str, key: Hashable) -> None:
    name, figures, marks = team.names[who], team.figures, team.own_marks.bias.values()
    rounds = _axis(team, name)
    own = figures[figures["examiner"] == name].merge(rounds[["round", "when"]])
    own = own.assign(what=own["aspect"].map(tables.aspect_labels(team)))
    noise, bias, deep = (own[own["aspect"] == aspect] for aspect in (NOISE, BIAS, DEEP_BIAS))
    reach = figures[["lower", "upper"]].abs().max(axis=1).fillna(0.1)  # one scale for the whole team
    is_noise = figures["aspect"] == NOISE
    noise_top, bias_top = reach[is_noise].max(), 1.1 * max([reach[~is_noise].max(), *marks])
    with st.container(border=True):
        title = f"{name} (standard)" if who == team.each[-1].standard else name
        ready = f"Last found ready: {tables.last_ready_words(team, name)}."
        st.markdown(f':color[■]{{foreground="{colour}"}}&nbsp;**{md(title)}** &nbsp; {md(ready)}')
        told = [step for step in team.steps if step.who == who and step.moved]
        if who in team.news:
            st.markdown(md("\n".join(map(team.sentence, dict.fromkeys([*told, team.news[who]])))))
        left, right = st.columns(2) if len(rounds) <= charts.MANY_ROUNDS else (st.container(), st.container())
        with left:
            widgets.chart(lambda: charts.noise_chart(rounds, noise, noise_top, colour), ("noise", key, who))
        with right:
            if bias["estimate"].notna().any():
                widgets.chart(
                    lambda: charts.bias_chart(rounds, bias, deep, marks, bias_top, colour), ("bias", key, who)
                )
            else:
                st.caption(md(bias["note"].iloc[-1]))


def _chart_key(team: Rounds) -> str:
    signs = ", ".join(f"{sign} {verdict}" for verdict, sign in charts.SIGNS.items())
    parts = [f"Bars are 95% intervals. Verdicts: {signs}. A bias above 0 is {team.measure.way(1)}."]
    if DEEP_BIAS in set(team.figures["aspect"]):
        parts.append(f"Hollow points are the {aspect_words(team.measure, DEEP_BIAS)}.")
    if team.own_marks.bias:
        parts.append("Dashed lines are the pass marks.")
    return " ".join(parts)


def _most_pressing_first(team: Rounds) -> dict[str, str]:
    """Each person's outcome."""
    found = {who: outcome(team.news[who]) if who in team.news else OUTCOMES[-1] for who in team.names}
    return dict(sorted(found.items(), key=lambda item: OUTCOMES.index(item[1])))


def _results(work: Workspace, team: Rounds, key: Hashable) -> None:
    outcomes, colours = _most_pressing_first(team), _colours(work, team)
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
    if len(shown) > MOST_IN_A_TEAM:
        label = {who: f"{team.names[who]}: {word}" for who, word in outcomes.items()}
        shown = [st.selectbox("Examiner", shown, format_func=label.__getitem__, width=420)]
    st.caption(md(_chart_key(team)))
    for who in shown:
        _examiner(team, who, colours[who], key)
    simulated = " Simulated data." if any(day.truth is not None for day in team.studies) else ""
    st.caption(md(team.method + simulated))
    for title, make, name in (
        ("When each was last found ready", tables.readiness_shown, "last-ready"),
        ("Round by round", tables.figures_shown, "rounds"),
        ("Every change", tables.changes_shown, "changes"),
    ):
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
