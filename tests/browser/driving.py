"""A dashboard process, and a browser tab on it."""

import os
import socket
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from playwright.sync_api import expect

from tests.helpers import ROOT

COMMAND = ("perio_dash", "--no-browser", "--port")
# Vega draws a chart some time after the script has ended. Until Vega is loaded, a placeholder stands there.
IS_DRAWN = """() => document.querySelector('[data-test-script-state=notRunning]')
  && !document.querySelector('[data-stale=true], [data-testid=stSkeleton]')
  && [...document.querySelectorAll('[data-testid=stVegaLiteChart]')]
    .every(chart => !chart.checkVisibility() || chart.querySelector('svg .role-mark > *'))"""


class Server:
    def __init__(self, home, command=COMMAND, folder=ROOT):
        with socket.socket() as free:
            free.bind(("127.0.0.1", 0))
            self.port = free.getsockname()[1]
        self.url, self.log = f"http://127.0.0.1:{self.port}", Path(tempfile.mkdtemp()) / "server.log"
        self.command, self.folder = [sys.executable, "-m", *command, str(self.port)], folder
        self.variables = {**os.environ, "PERIO_DASH_HOME": str(home)}

    def __enter__(self):
        with self.log.open("ab") as log:
            self.process = subprocess.Popen(
                self.command, cwd=self.folder, env=self.variables, stdout=log, stderr=log
            )
        for _ in range(600):
            with socket.socket() as probe:
                if probe.connect_ex(("127.0.0.1", self.port)) == 0:
                    return self
            assert self.process.poll() is None, self.output()
            time.sleep(0.1)
        raise TimeoutError(self.output())

    def __exit__(self, *error):
        self.process.kill()
        self.process.wait()

    def output(self):
        return self.log.read_text("utf-8", "replace")


class Tab:
    def __init__(self, page, server, path):
        self.page, self.server, self.foreign = page, server, []
        page.set_default_timeout(60_000)
        page.on(
            "request",
            lambda request: (
                request.url.startswith((server.url, "data:", "blob:")) or self.foreign.append(request.url)
            ),
        )
        page.goto(server.url + path)
        self.main = page.get_by_test_id("stMain")
        self.main.get_by_role("heading").first.wait_for()

    def settle(self):
        """Wait until the page can be read, charts included."""
        self.page.wait_for_timeout(300)
        self.page.wait_for_function(IS_DRAWN, polling=50)
        expect(self.main).not_to_contain_text("could not draw")

    def sees(self, *texts):
        for text in texts:
            expect(self.main).to_contain_text(text)

    def go(self, name):
        self.page.get_by_test_id("stSidebarNav").get_by_role("link", name=name).click()
        expect(self.main.get_by_role("heading").first).to_have_text("Perio Dash" if name == "Start" else name)
        self.settle()

    def view(self, name):
        self.page.get_by_role("tab", name=name, exact=True).click()
        self.settle()

    def button(self, name):
        return self.page.get_by_role("button", name=name).first

    def click(self, name):
        self.button(name).click()
        self.settle()

    def pick(self, label, option):
        box = self.page.get_by_role("combobox", name=label).first
        box.scroll_into_view_if_needed()
        self.settle()  # a list closes if the page is still scrolling
        box.click()
        box.fill(option)  # a long list draws only the options in view
        self.page.get_by_role("option", name=option).first.click()
        self.settle()

    def choose(self, option):
        self.main.get_by_test_id("stRadio").get_by_text(option).first.click()
        self.settle()

    def field(self, label):
        return self.main.locator(f'input[aria-label="{label}"]').first

    def type(self, label, text):
        field = self.field(label)
        field.fill(text)
        field.press("Enter")
        self.settle()

    def upload(self, name, data):
        self.main.locator("input[type=file]").set_input_files(
            {"name": name, "mimeType": "application/octet-stream", "buffer": data}
        )
        self.settle()

    def download(self, name):
        with self.page.expect_download() as started:
            self.button(name).click()
        return Path(started.value.path()).read_bytes()

    def finish_work(self):
        self.settle()
        expect(self.page.get_by_role("button", name="Cancel")).to_have_count(0, timeout=400_000)
        self.settle()

    def load(self, name, data, leads_to="Report cards"):
        self.go("Data")
        self.view("Load readings")
        self.upload(name, data)
        self.click("Analyse this study")
        expect(self.main.get_by_role("heading").first).to_have_text(leads_to)

    def marks(self, selector):
        """Marks of the charts on the page."""
        return self.main.get_by_test_id("stVegaLiteChart").locator(selector)
