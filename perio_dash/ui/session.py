"""What one browser tab remembers."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

import streamlit as st

from perio_dash.analysis.effort import long_wait
from perio_dash.analysis.verdicts import unfitted
from perio_dash.errors import InputError
from perio_dash.storage.project import Project
from perio_dash.study.scenario import Scenario
from perio_dash.ui.data.draft import Draft
from perio_dash.ui.jobs import Job
from perio_dash.ui.workspace import Workspace


@dataclass
class Session:
    """`complaint` is shown once, on the next run. `scenarios` holds each editor's last valid value.

    `unlike_the_fit` is what the planner's settings left out when they were last taken from a fit.
    `measure` is the one that the page is being drawn for, when the study has several.
    """

    work: Workspace | None = None
    draft: Draft = field(default_factory=Draft)
    planning: Job | None = None
    scenarios: dict[str, Scenario] = field(default_factory=dict)
    unlike_the_fit: list[str] = field(default_factory=list)
    complaint: str = ""
    navigating: bool = False
    measure: str = ""


def session() -> Session:
    """This tab's session."""
    if "session" not in st.session_state:
        st.session_state["session"] = Session()
    found: Session = st.session_state["session"]
    return found


@contextmanager
def opening_a_file() -> Iterator[None]:
    """Explain a failure on the next run, and tell a fault in the file from a fault of ours."""
    try:
        yield
    except InputError as error:
        session().complaint = str(error)
    except Exception as error:
        logging.getLogger("perio_dash").exception("Opening a saved study failed")
        session().complaint = (
            f"Opening the study failed through a fault in Perio Dash ({type(error).__name__}); the "
            "terminal has the details. Your file is unchanged."
        )


def follow_address() -> None:
    """Keep the open study's id in the address, so that a refresh or a restart reopens it."""
    own = session()
    wanted = st.query_params.get("study")
    if own.work is not None and own.work.deleted:
        own.work = None
    elif own.work is None and wanted:
        with opening_a_file():
            own.work = Workspace.reopen(wanted)
    if own.work is None:
        st.query_params.pop("study", None)
    elif wanted != own.work.id:
        st.query_params["study"] = own.work.id


def open_project(project: Project, analyse: bool = False) -> Workspace:
    """Make a project the open one, and perhaps start fitting it, unless that would take minutes."""
    work = session().work = Workspace.create(project)
    if analyse and project.study.has_repeats and project.study.standard and not long_wait(unfitted(project)):
        work.analyse()
    return work
