"""A study's earlier rounds: adding them from saved studies, dating them, and removing them."""

import datetime
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import streamlit as st

from perio_dash.errors import require
from perio_dash.models.catalogue import FOR_CARDS
from perio_dash.storage import recent
from perio_dash.study.study import Study
from perio_dash.training.rounds.series import in_date_order, rounds_of
from perio_dash.ui import widgets
from perio_dash.ui.fields import bound
from perio_dash.ui.help import HELP
from perio_dash.ui.session import opening_a_file
from perio_dash.ui.widgets import md
from perio_dash.ui.workspace import Workspace

EARLIEST, LATEST = datetime.date(1950, 1, 1), datetime.date(2100, 1, 1)


def _keep(work: Workspace, earlier: Sequence[Study]) -> None:
    """The fits of a round go when it does."""
    study = replace(work.study, earlier=tuple(in_date_order(earlier)))
    gone = {part.digest for part in work.study.parts} - {part.digest for part in study.parts}
    work.change(study=study, fits=tuple(fit for fit in work.project.fits if fit.study.digest not in gone))


def add_rounds(work: Workspace, ids: Sequence[str]) -> None:
    """Saved studies bring their own earlier rounds, and any fits that the open study's choices call for."""
    for id in ids:
        saved, held = Workspace.reopen(id).project, rounds_of(work.study)
        new = [
            day for day in rounds_of(saved.study) if not any(day.readings.equals(h.readings) for h in held)
        ]
        require(new, f"{saved.study.name} holds the same readings as a round that is here. Choose another.")
        _keep(work, [*work.study.earlier, *new])
        (plan,) = work.project.under(FOR_CARDS).choices.plans()
        for part in (part for day in new for part in day.parts):
            if fit := saved.about(part).find(*plan):
                work.keep_fit(fit)


def set_date(work: Workspace, place: int, date: datetime.date | None) -> None:
    """The place after the earlier rounds is the open study's."""
    earlier = list(work.study.earlier)
    if place == len(earlier):
        work.change(study=replace(work.study, date=date))
    else:
        earlier[place] = replace(earlier[place], date=date)
        _keep(work, earlier)


def set_standard(work: Workspace, place: int, name: str) -> None:
    """Of an earlier round."""
    earlier = list(work.study.earlier)
    earlier[place] = replace(earlier[place], standard=name)
    work.change(study=replace(work.study, earlier=tuple(earlier)))


def remove_round(work: Workspace, digest: str) -> None:
    """Any saved study that it came from stays."""
    _keep(work, [day for day in work.study.earlier if day.digest != digest])


def _adding(work: Workspace) -> None:
    held = {day.digest for day in (work.study, *work.study.earlier)}
    others = {entry.id: entry for entry in recent.recent() if not entry.fault and entry.digest not in held}
    if not others:
        st.caption("To add a round, load its file as a study of its own; then reopen the latest round.")
        widgets.link("data", "Load another round", view="load")
        return
    key = f"rounds to add {work.id}"

    def add() -> None:
        chosen, st.session_state[key] = st.session_state[key], []
        with opening_a_file():
            add_rounds(work, chosen)

    with st.container(horizontal=True, vertical_alignment="bottom"):
        chosen = st.multiselect(
            "Earlier rounds",
            list(others),
            format_func=lambda id: f"{others[id].name} (saved {others[id].saved:%d %b %Y, %H:%M:%S})",
            placeholder="Choose saved studies, earliest first",
            help=HELP["round"],
            key=key,
        )
        st.button("Add as rounds", on_click=add, disabled=not chosen or work.busy)


def _line(work: Workspace, place: int, day: Study) -> None:
    is_open = day is work.study
    about, standard, date, action = st.columns([5, 3, 3, 2], vertical_alignment="center")
    about.markdown(f"**{md(day.name)}**  \n:gray[{md(day.describe())}]")
    if is_open or day.has_key:
        standard.caption(md(f"{'Key' if day.has_key else 'Standard'}: {day.standard or 'none'}"))
    else:
        bound(
            standard.selectbox,
            f"Standard of round {place + 1}",
            day.standard,
            partial(set_standard, work, place),
            f"standard {work.id} {place} {day.digest}",
            options=day.examiners,
            format_func="Standard: {}".format,
            placeholder="Choose the standard",
            label_visibility="collapsed",
        )
    with date:
        bound(
            st.date_input,
            f"Date of round {place + 1}",
            day.date,
            partial(set_date, work, place),
            f"date {work.id} {place} {day.digest}",
            min_value=min(EARLIEST, day.date or EARLIEST),
            max_value=max(LATEST, day.date or LATEST),
            format="YYYY-MM-DD",
            label_visibility="collapsed",
        )
    if is_open:
        action.caption("The open study")
    else:
        key = f"remove round {place} {day.digest}"
        action.button("Remove", key=key, on_click=remove_round, args=(work, day.digest), disabled=work.busy)


def round_list(work: Workspace) -> None:
    """For the whole study's workspace."""
    if work.study.earlier:
        for place, day in enumerate([*work.study.earlier, work.study]):
            _line(work, place, day)
        st.caption("Earliest first. Dates are optional, and put the earlier rounds in order.")
    _adding(work)
