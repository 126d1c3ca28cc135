"""Redrawing each result page from a cached fit, beside an empty Streamlit page, in a real browser.

A redraw is timed from the key press that reruns the page to the first frame after the script ends.
"""

import os
import tempfile
from pathlib import Path
from statistics import median

import pandas as pd
from playwright.sync_api import sync_playwright

from perio_dash import compare, fit, read_study
from perio_dash.storage import recent
from perio_dash.storage.project import Project
from tests.browser.conftest import launch
from tests.browser.driving import Server
from validation.common import REFERENCE, show

PAGES = ("Agreement", "Report cards", "Bias", "Comparison", "Diagnostics")
REDRAWS = 11
EMPTY = """
import streamlit as st
st.navigation([st.Page(lambda: None, title=name, url_path=name) for name in ("Empty", "Other")]).run()
"""
STOPWATCH = """() => {
  const app = document.querySelector("[data-test-script-state]");
  document.addEventListener("keydown", () => window.began = performance.now(), {capture: true, once: true});
  window.took = 0;
  const watch = new MutationObserver(() => {
    if (app.dataset.testScriptState !== "notRunning") return;
    watch.disconnect();
    requestAnimationFrame(() => setTimeout(() => window.took = performance.now() - window.began));
  });
  watch.observe(app, {attributeFilter: ["data-test-script-state"]});
}"""


def redraw_ms(page, title):
    """The median, after a first visit that builds the charts."""
    page.get_by_test_id("stSidebarNav").get_by_role("link", name=title).click()
    page.wait_for_timeout(3000)
    times = []
    for _ in range(REDRAWS):
        page.evaluate(STOPWATCH)
        page.keyboard.press("r")
        page.wait_for_timeout(300)
        times.append(page.wait_for_function("window.took", timeout=5000).json_value())
    return median(times)


def main():
    with tempfile.TemporaryDirectory() as home, sync_playwright() as playwright:
        os.environ["PERIO_DASH_HOME"] = home
        study, page = read_study(REFERENCE / "study.csv"), launch(playwright).new_page()
        comparison = compare(study)
        ours = fit(study, 5)
        ours.work_out()
        recent.keep("benchmark", Project(study, fits=(*comparison.fits.values(), ours)), None)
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
