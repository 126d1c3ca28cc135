"""Buttons that make a file when they are clicked."""

import logging
import mimetypes
from collections import deque
from collections.abc import Callable
from functools import cache, partial
from typing import Any

import streamlit as st
from streamlit import runtime
from streamlit.runtime.media_file_manager import MediaFileManager

from perio_dash.errors import InputError
from perio_dash.ui.session import Download, session

PATIENCE = 10  # seconds for a redraw to begin
MOST_DRAWN = 200  # buttons, over the latest redraws


class _NoLongerOffered(InputError):
    """The page says why, so the terminal need not."""


def _is_a_fault(record: logging.LogRecord) -> bool:
    error = record.exc_info[1] if record.exc_info else None
    return error is None or not isinstance(error.__cause__, _NoLongerOffered)


logging.getLogger("streamlit.runtime.backend_operation_handler").addFilter(_is_a_fault)
# Files are made and held on asyncio's threads, outside any run of a page, of which Streamlit would warn.
logging.getLogger("streamlit.runtime.scriptrunner_utils.script_run_context").addFilter(
    lambda record: not str(record.threadName).startswith("asyncio")
)


@cache
def honour_earlier_clicks(files: MediaFileManager) -> None:
    """Streamlit forgets a button at the next redraw, though a click on it may still be on its way."""
    add, execute = files.add_deferred, files.execute_deferred
    drawn: deque[tuple[str, Callable[[], str]]] = deque(maxlen=MOST_DRAWN)

    def add_and_remember(*arguments: Any, **options: Any) -> str:
        add_again = partial(add, *arguments, **options)
        drawn.append((id := add_again(), add_again))
        return id

    def add_again_and_execute(file_id: str) -> str:
        add_again = dict(drawn.copy()).get(file_id)
        return execute(add_again() if add_again else file_id)

    files.add_deferred, files.execute_deferred = add_and_remember, add_again_and_execute  # type: ignore[method-assign]


def _hold(content: bytes, mime: str, name: str) -> None:
    """Until the next is made. Streamlit drops a file after two redraws in any tab, fetched or not."""
    runtime.get_instance().media_file_mgr.add(content, mime, "latest download", name, True)


def download(label: str, make: Callable[[], bytes], name: str, **options: Any) -> None:
    """The click may have ended some typing, so the file waits for the redraw that brings both.

    No file is made while a value is refused. The button stays enabled, since the typing may correct it.
    """
    honour_earlier_clicks(runtime.get_instance().media_file_mgr)
    own, key = session(), options.pop("key", f"download {label} {name}")
    mime = options.pop("mime", None) or mimetypes.guess_type(name)[0] or "application/octet-stream"
    offer = own.downloads.setdefault(key, Download())
    offer.make = None if own.refused else make

    def make_afresh() -> bytes:
        while not (is_drawn := offer.clicks.acquire(timeout=PATIENCE)) and own.drawing:
            continue
        if not is_drawn or offer.make is None:
            raise _NoLongerOffered(name)
        content = offer.make()
        _hold(content, mime, name)
        return content

    options |= {"key": key, "icon": ":material/download:"}
    if st.download_button(label, make_afresh, name, mime, **options):
        offer.clicks.release()
