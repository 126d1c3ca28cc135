"""The ways in: the example, a file, a plan, or earlier work."""

import streamlit as st

from perio_dash.analysis import warm_up
from perio_dash.errors import InputError
from perio_dash.models.catalogue import FOR_CARDS, MODELS
from perio_dash.storage import recent, replaced
from perio_dash.storage.perio_file import from_bytes
from perio_dash.storage.perio_file import open_project as read_project
from perio_dash.ui.gates import first_page, load_example
from perio_dash.ui.help import HELP
from perio_dash.ui.session import open_project, opening_a_file, session
from perio_dash.ui.widgets import md
from perio_dash.ui.workspace import Workspace
from perio_dash.words import listed

FIRST_SHOWN = 6


def ways_in() -> None:
    """Three first steps."""
    example, load, plan = st.columns(3, border=True)
    example.markdown(
        "**New here?**  \nSee the results for three simulated trainees and their standard examiner."
    )
    if example.button("Try the example", type="primary"):
        load_example()
        st.switch_page("pages/cards.py")
    load.markdown(
        "**Have readings?**  \nLoad the spreadsheet from your calibration day, just as it was typed."
    )
    if load.button("Load your readings"):
        st.switch_page("pages/data.py", query_params={"view": "load"})
    plan.markdown(
        "**Day still to come?**  \nGet a randomised schedule, sheets to print and a workbook to fill in."
    )
    if plan.button("Make a schedule"):
        st.switch_page("pages/plan.py")
    if warm_up.is_compiling([MODELS[FOR_CARDS]]):
        st.caption(f"{warm_up.WHY} You can load your data meanwhile.")


def _delete(entry: recent.Recent) -> None:
    try:
        Workspace.delete(entry)
    except InputError as error:
        session().complaint = str(error)


def _entry(entry: recent.Recent) -> None:
    fitted = (
        f"{'Models' if len(entry.models) > 1 else 'Model'} {listed(entry.models)} fitted"
        if entry.models
        else "not fitted yet"
    )
    about = entry.fault or f"{entry.size}; {fitted}; saved {entry.saved:%d %b %Y, %H:%M}"
    with st.container(horizontal=True, wrap=False, vertical_alignment="center"):
        st.markdown(f"**{md(entry.name)}**  \n:small[{md(about)}]", width="stretch")
        if st.button("Open", key=f"open {entry.id}", disabled=bool(entry.fault)):
            work = session().work = Workspace.reopen(entry.id)
            st.switch_page(first_page(work.project))
        with st.popover("Delete", key=f"ask {entry.id}"):
            st.button(
                "Delete this study and its fits for good",
                key=f"delete {entry.id}",
                on_click=_delete,
                args=(entry,),
            )


def _put_back(found: replaced.Stranded) -> None:
    try:
        found.put_back()
        st.toast(f"{md(found.missing.name)} is back in its folder.")
    except InputError as error:
        session().complaint = str(error)


def _open_copy(found: replaced.Stranded) -> None:
    with opening_a_file():
        open_project(read_project(found.copy))
        st.session_state["opened"] = True


def _offer(found: replaced.Stranded) -> None:
    with st.container(border=True):
        st.markdown(
            f"**{md(found.missing.name)}** is missing from its folder, perhaps because a save was cut short. "
            f"An earlier version is still there.  \n:small[{md(str(found.copy))}]"
        )
        with st.container(horizontal=True):
            if found.copy.suffix.lower() == ".perio":
                st.button(
                    "Open the earlier version", key=f"open {found.copy}", on_click=_open_copy, args=(found,)
                )
            st.button("Put it back", key=f"put back {found.copy}", on_click=_put_back, args=(found,))


def _open_saved() -> None:
    if (file := st.session_state["saved file"]) is not None:
        with opening_a_file():
            open_project(from_bytes(file.getvalue(), file.name))
            st.session_state["opened"] = True


def earlier_work() -> None:
    """Recent studies, files that a save left under another name, and opening a saved file."""
    st.subheader("Earlier work", anchor=False)
    try:
        entries = recent.recent()
    except OSError as error:
        st.warning(
            f"The data folder cannot be used ({error.strerror}), so nothing is saved. Set "
            "PERIO_DASH_HOME to a folder of yours."
        )
        entries = []
    st.caption("Every study is saved on this computer as you work, and stays until you delete it.")
    for found in replaced.stranded():
        _offer(found)
    for entry in entries[:FIRST_SHOWN]:
        _entry(entry)
    if older := entries[FIRST_SHOWN:]:
        with st.expander(f"{len(older)} older"):
            for entry in older:
                _entry(entry)
    st.file_uploader(
        "Open a saved .perio file", type="perio", key="saved file", on_change=_open_saved, help=HELP["saved"]
    )
    if st.session_state.pop("opened", False) and (work := session().work):
        st.switch_page(first_page(work.project))
