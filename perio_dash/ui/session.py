"""What one browser tab remembers."""

import logging
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

import streamlit as st

from perio_dash.analysis.effort import long_wait
from perio_dash.analysis.verdicts import unfitted
from perio_dash.errors import InputError
from perio_dash.storage.project import Choices, Project
from perio_dash.ui.data.draft import Draft
from perio_dash.ui.jobs import Job
from perio_dash.ui.workspace import Workspace


@dataclass
class Field:
    """A control as it was last drawn. It has `shown` something else than was `stored` after a `refusal`."""

    label: str
    stored: Any
    shown: Any
    apply: Callable[[Any], None]
    refusal: str = ""


@dataclass
class Download:
    """What makes a file as the page was last drawn, and the `clicks` on its button that a redraw has seen."""

    make: Callable[[], bytes] | None = None
    clicks: threading.Semaphore = field(default_factory=lambda: threading.Semaphore(0))


@dataclass
class Session:
    """It outlives a lost connection, as when a laptop sleeps, but not a reload.

    Attributes
    ----------
    left_behind
        The open study as it was under another standard or numbering, if it has fits.
    entered
        What controls hold that belong to no study, by their keys.
    fields, refused
        The controls that edit a value, and the names of those that this run has refused so far.
    fields_of
        The id of the study that was open when the fields were drawn.
    drawing, status
        The runs of the page that are under way, and the strip that stays in view at its top.
    offered
        The earlier choices that this run has offered to go back to.
    unlike_the_fit
        What the planner's settings left out when they were last taken from a fit.
    complaint
        Shown once, on the next run.
    measure
        The one that the page is being drawn for, when the study has several.
    """

    work: Workspace | None = None
    left_behind: Workspace | None = None
    draft: Draft = field(default_factory=Draft)
    planning: Job | None = None
    entered: dict[str, Any] = field(default_factory=dict)
    fields: dict[str, Field] = field(default_factory=dict)
    refused: list[str] = field(default_factory=list)
    fields_of: str = ""
    taking: threading.Lock = field(default_factory=threading.Lock)
    downloads: dict[str, Download] = field(default_factory=dict)
    drawing: set[int] = field(default_factory=set)
    status: Any = None
    offered: list[Choices] = field(default_factory=list)
    unlike_the_fit: list[str] = field(default_factory=list)
    complaint: str = ""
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
    own = session()
    own.work, own.left_behind = Workspace.create(project), None
    work = own.work
    if analyse and project.study.has_repeats and project.study.standard and not long_wait(unfitted(project)):
        work.analyse()
    return work
