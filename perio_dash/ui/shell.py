"""The frame around every page: navigation, progress, and errors in plain words."""

import logging
from pathlib import Path
from threading import get_ident

import streamlit as st

from perio_dash.analysis.warm_up import start_compiling
from perio_dash.errors import InputError
from perio_dash.storage.perio_file import to_bytes
from perio_dash.ui.downloads import download
from perio_dash.ui.fields import remedy, take_entries, tell_of_refusals
from perio_dash.ui.jobs import Job
from perio_dash.ui.launch import ROOT, stay_local
from perio_dash.ui.session import follow_address, session
from perio_dash.ui.widgets import link, md, without_flags

PAGES = {
    "For trainers": {
        "start": ("Start", "home"),
        "data": ("Data", "table"),
        "class": ("Class", "grading"),
        "cards": ("Report cards", "assignment_turned_in"),
        "agreement": ("Agreement", "handshake"),
        "bias": ("Bias", "dentistry"),
        "plan": ("Plan a day", "event_note"),
    },
    "The statistics": {
        "model": ("Model", "tune"),
        "comparison": ("Comparison", "balance"),
        "diagnostics": ("Diagnostics", "monitor_heart"),
    },
    "For a class": {"lesson": ("Lesson", "co_present"), "teaching": ("Teaching", "school")},
}
STYLE = f"<style>{Path(__file__).with_name('style.css').read_text('utf-8')}</style>"
FAULT = "Perio Dash could not draw this page; the terminal has the details. Your work is saved."


@st.fragment(run_every=0.5)
def _progress(job: Job) -> None:
    if not job.running:
        st.rerun()
    with st.container(border=True, horizontal=True, vertical_alignment="center"):
        st.progress(job.share, md(f"{job.title}. {job.message}"))
        st.button("Cancel", key=f"cancel {id(job)}", on_click=job.cancel)


@st.fragment(run_every="1d")
def _rejoin() -> None:
    """A browser redraws after a lost connection only if its page has a timed fragment, such as this."""


def _status() -> None:
    own = session()
    if own.complaint:
        st.error(md(without_flags(own.complaint)))
        own.complaint = ""
    tell_of_refusals()
    for job in (own.work and own.work.job, own.planning):
        if job and job.running:
            _progress(job)
        elif job and job.error:
            st.error(md(without_flags(job.error)))
            job.error = ""
    if own.work and own.work.unsaved:
        st.warning(md(f"This work is not saved. {own.work.unsaved} You can download it from the side bar."))
        st.button("Save again", on_click=own.work.change)


def _sidebar() -> None:
    if work := session().work:
        st.sidebar.caption(f"**{md(work.study.name)}**  \n{md(work.study.describe())}")
        with st.sidebar:
            download(
                "Save as a file",
                lambda: to_bytes(work.project),
                "study.perio",
                help="The study, its settings, fits and merges in one .perio file.",
            )


def _draw() -> None:
    stay_local()
    start_compiling()
    st.set_page_config(page_title="Perio Dash", page_icon="🦷", layout="wide", initial_sidebar_state=220)
    take_entries()
    follow_address()
    work = session().work
    hidden = [] if work and work.study.has_key else ["class"]
    groups = {
        group: [
            st.Page(
                ROOT / "pages" / f"{name}.py",
                title=title,
                icon=f":material/{icon}:",
                default=name == "start",
                visibility="hidden" if name in hidden else "visible",
            )
            for name, (title, icon) in pages.items()
        ]
        for group, pages in PAGES.items()
    }
    page = st.navigation(groups, expanded=True)
    st.html(STYLE)
    _sidebar()
    session().status = st.container(key="status")
    with session().status:
        _status()
    with st.sidebar:
        _rejoin()
    try:
        page.run()
    except InputError as error:
        st.error(md(remedy(error)))
    except Exception:
        logging.getLogger("perio_dash").exception("Drawing %s failed", page.title)
        st.error(FAULT)
        link("start", "Back to the start")


def run_dashboard() -> None:
    """Draw the page that the address names."""
    own = session()
    own.drawing.add(get_ident())
    own.measure, own.offered = "", []
    try:
        _draw()
    finally:
        own.drawing.discard(get_ident())


def begin(title: str) -> None:
    """Every page's first call. A link to a just-started server runs the page without app.py."""
    if get_ident() not in session().drawing:
        run_dashboard()
        st.stop()
    st.header(title, anchor=False)
