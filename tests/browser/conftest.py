import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from playwright.sync_api import Error, expect, sync_playwright

from tests.browser.driving import Server, Tab

CHROMIUMS = ("chromium-headless-shell", "chromium", "chromium-browser")  # the first takes the least work
FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
expect.set_options(timeout=60_000)


def launch(playwright):
    """Chromium from PERIO_DASH_BROWSER or PATH; else an installed Chrome or Edge; else Playwright's own."""
    named = os.environ.get("PERIO_DASH_BROWSER") or next(filter(None, map(shutil.which, CHROMIUMS)), None)
    for where in [{"executable_path": named}] if named else [{"channel": "chrome"}, {"channel": "msedge"}]:
        try:
            return playwright.chromium.launch(args=FLAGS, **where)
        except Error:
            continue
    if not Path(playwright.chromium.executable_path).exists():
        subprocess.run([sys.executable, "-m", "playwright", "install", "chromium"], check=False, timeout=600)
    try:
        return playwright.chromium.launch(args=FLAGS)
    except Error:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(
            "No browser: install Chrome or Chromium, or set PERIO_DASH_BROWSER."
        )


@pytest.fixture(scope="package")
def browser():
    with sync_playwright() as playwright:
        # One context, so that Streamlit's scripts are fetched and compiled once.
        yield launch(playwright).new_context(
            viewport={"width": 1280, "height": 1600}, reduced_motion="reduce"
        )


@pytest.fixture(scope="session")
def server(shared_home):
    with Server(shared_home) as running:
        yield running


@pytest.fixture
def open_tab(browser):
    """Opens browser tabs, and checks afterwards that none reached beyond its server or met a fault."""
    tabs = []

    def open_tab(server, path="/"):
        tabs.append(Tab(browser.new_page(), server, path))
        return tabs[-1]

    yield open_tab
    for tab in tabs:
        tab.page.close()
        assert tab.foreign == [] and "Traceback" not in tab.server.output()
