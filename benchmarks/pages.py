"""Redrawing each result page from a cached fit, beside an empty Streamlit page, in a real browser.

A redraw is timed from the click that reruns the page to the first frame after the script ends.
"""

import os
import tempfile
from pathlib import Path
from statistics import median

import pandas as pd
from playwright.sync_api import sync_playwright

from perio_dash import compare, read_study
from perio_dash.storage import recent
from perio_dash.storage.project import Project
from tests.browser.conftest import launch
from tests.browser.driving import Server
from validation.common import REFERENCE, show

PAGES = ("Agreement", "Report cards", "Bias", "Comparison", "Diagnostics")
REDRAWS = 15
EMPTY = """
import streamlit as st
st.navigation([st.Page(lambda: None, title=name, url_path=name) for name in ("Empty", "Other")]).run()
"""
TIMED_CLICK = """link => new Promise(done => {
  const app = document.querySelector("[data-test-script-state]"), began = performance.now();
  const watch = new MutationObserver(() => {
    if (app.dataset.testScriptState !== "notRunning") return;
    watch.disconnect();
    requestAnimationFrame(() => setTimeout(() => done(performance.now() - began)));
  });
  watch.observe(app, {attributeFilter: ["data-test-script-state"]});
  link.click();
})"""


def redraw_ms(page, title):
    """The median, after a first visit that builds the charts."""
    link = page.get_by_test_id("stSidebarNav").get_by_role("link", name=title)
    link.click()
    page.wait_for_timeout(3000)
    return median(page.wait_for_timeout(150) or link.evaluate(TIMED_CLICK) for _ in range(REDRAWS))


def main():
    with tempfile.TemporaryDirectory() as home, sync_playwright() as playwright:
        os.environ["PERIO_DASH_HOME"] = home
        study, page = read_study(REFERENCE / "study.csv"), launch(playwright).new_page()
        recent.keep("benchmark", Project(study, fits=tuple(compare(study).fits.values())), None)
        Path(home, "empty.py").write_text(EMPTY)
        command = ("streamlit", "run", str(Path(home, "empty.py")), "--server.headless=true", "--server.port")
        with Server(home, command) as server:  # under the project's Streamlit settings
            page.goto(server.url)
            times = {"Empty page": redraw_ms(page, "Empty")}
        with Server(home) as server:
            page.goto(f"{server.url}/?study=benchmark")
            page.get_by_role("heading", name="Earlier work").wait_for()
            times |= {title: redraw_ms(page, title) for title in PAGES}
    table = pd.Series(times).rename_axis("page").to_frame("ms")
    show("Redraws", table.assign(ratio=table["ms"] / table["ms"].iloc[0]))


if __name__ == "__main__":
    main()
