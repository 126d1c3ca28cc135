"""Buttons that make a file when they are clicked."""

import logging
import mimetypes
from collections.abc import Callable
from typing import Any

import streamlit as st
from streamlit import runtime

from perio_dash.errors import InputError
from perio_dash.ui.session import Download, session

PATIENCE = 10  # seconds for a redraw to begin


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


def _hold(content: bytes, mime: str, name: str) -> None:
    """Until the next is made. Streamlit drops a file after two redraws in any tab, fetched or not."""
    runtime.get_instance().media_file_mgr.add(content, mime, "latest download", name, True)


def download(label: str, make: Callable[[], bytes], name: str, **options: Any) -> None:
    """The click may have ended some typing, so the file waits for the redraw that brings both.

    No file is made while a value is refused. The button stays enabled, since the typing may correct it.
    """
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
