import io
import re

import pandas as pd
import pytest
from playwright.sync_api import expect

from perio_dash import read_study
from perio_dash.storage.perio_file import to_bytes
from perio_dash.storage.project import Project
from perio_dash.ui.shell import PAGES
from tests.browser.driving import Server
from tests.browser.reading import check_page
from tests.helpers import REFERENCE

pytestmark = pytest.mark.browser
APART = ("Class", "Lesson")  # pages with tests of their own
STUDY = (REFERENCE / "study.csv").read_bytes()


@pytest.fixture
def tab(server, open_tab):
    tab = open_tab(server)
    tab.load("study.csv", STUDY)
    tab.finish_work()
    tab.sees("Ready: A. Not yet: B and C.")
    return tab


def test_upload_fit_and_read_every_result(tab, fitted):
    tab.go("Agreement")
    tab.sees(
        "highest for A (kappa 0.8", "Model 5: real mouths (our extension)", "10,000 predictive data sets"
    )
    table = pd.read_csv(io.BytesIO(tab.download("Download this table")))
    assert table.query("source == 'Model'")["estimate"].tolist() == pytest.approx(
        fitted(5).predicted["estimate"].tolist()
    )
    expect(tab.marks(".mark-symbol path")).to_have_count(3 * (14 + 10))
    tab.go("Bias")
    tab.sees("B reads pockets of 4 mm or more about 1.", "C reads distolingual sites of lower molars")
    tab.go("Comparison")
    tab.click("Fit and compare all models")
    tab.finish_work()
    tab.sees("is recommended", f"{fitted(3).dic3:.0f}", f"{fitted(5).dic3:.0f}")
    expect(tab.page.get_by_test_id("stSidebarNav")).not_to_contain_text("Class")  # there is no key
    for title in [title for pages in PAGES.values() for title, _ in pages.values() if title not in APART]:
        tab.go(title)
        check_page(tab)
        for name in tab.page.get_by_role("tab").all_inner_texts()[1:]:
            tab.view(name)
            check_page(tab)


@pytest.mark.thorough
def test_merging_and_the_mouth_map(tab, fitted):
    sizes = fitted(3).classes_of("C").sizes
    tab.main.locator("a[href*='view=sites']").click()
    expect(tab.marks("[aria-label*='Teeth: lower molars'][aria-label*='Site: DL']").first).to_be_visible()
    tab.click("See the paper's bias classes")
    tab.finish_work()
    tab.view("Classes")
    tab.sees(f"Class 2 ({sizes[2]} sites)")
    box = tab.main.get_by_role("combobox", name="Classes to merge")
    box.scroll_into_view_if_needed()
    tab.settle()  # a list closes if the page is still scrolling
    box.click()
    tab.page.keyboard.press("Backspace"), tab.page.keyboard.press("Backspace")
    for number in (1, 2):
        tab.page.get_by_role("option", name=f"Class {number}").click()
    tab.page.keyboard.press("Escape")
    tab.main.get_by_role("button", name="Merge", exact=True).click()
    tab.sees(f"Class 1 ({sizes[1] + sizes[2]} sites)", "Merged so far: classes 1 and 2")
    tab.view("Mouth map")
    tab.sees(f"{588 - sizes[1] - sizes[2]} of 588 sites lie outside")
    tab.view("Classes")
    tab.click("Undo the last merge")
    tab.view("What classes share")
    tab.sees("in C's class", "are distolingual sites of lower molars, against")
    tab.view("Mouth map")
    tab.sees(f"{588 - sizes[1]} of 588 sites lie outside")
    tab.pick("Examiner", "A")
    tab.pick("Subject", "P01")
    tab.pick("Tooth numbers", "Universal")
    tab.marks("[aria-label*='Tooth: 8;'][aria-label*='Site: DB'][aria-label*='Readings']").last.hover()
    expect(tab.page.locator("#vg-tooltip-element")).to_contain_text("A 3, B 3")
    expect(tab.marks("[aria-label*='Not examined']").first).to_be_visible()
    tab.go("Report cards")
    tab.sees("Model 5: real mouths")
    tab.main.get_by_text("Use Model 3 for these cards").click()
    tab.sees("Model 3 can flatter")


@pytest.mark.thorough
def test_a_fit_can_be_cancelled_and_one_that_has_not_converged_gives_no_verdict(server, open_tab):
    tab = open_tab(server)
    tab.upload("study.perio", to_bytes(Project(read_study(REFERENCE / "study.csv"))))
    tab.sees("Analyse the study")
    tab.go("Model")
    tab.view("Priors")
    tab.type("Median odds", "0")
    tab.sees("Median odds cannot be 0, so that entry is not used. Use 0.00001 to 0.1.")
    tab.view("Sampling")
    tab.type("Draws a chain", "50000")
    tab.go("Report cards")
    tab.click("Analyse")
    tab.go("Teaching")
    tab.click("Cancel")
    tab.go("Model")
    tab.choose("Model 2")
    tab.view("Sampling")
    tab.type("Draws a chain", "20")
    tab.click("Fit Model 2")
    tab.finish_work()
    for title in ("Agreement", "Bias", "Diagnostics"):
        tab.go(title)
        tab.sees("Not converged")
    tab.go("Report cards")
    tab.click("Analyse")
    tab.finish_work()
    tab.sees("Not converged", "No verdict: A, B and C.")


@pytest.mark.thorough
def test_work_survives_a_restart_and_can_be_deleted(home, open_tab):
    server = Server(home)
    with server:
        tab = open_tab(server)
        tab.upload("old.perio", (REFERENCE / "version1.perio").read_bytes())
        tab.sees("Model 4")
        tab.settle()
        address = "?" + re.search(r"study=\w+", tab.page.url)[0]
        assert tab.download("Save as a file").startswith(b"PK")
        tab.go("Model")
        tab.view("Sampling")
        tab.type("Seed", "7")
    expect(tab.field("Seed")).to_be_disabled()
    with server:  # it has dropped every visitor, as Streamlit does after a long sleep
        expect(tab.page.locator("[data-test-script-state=running]")).to_be_attached()
        tab.settle()
        tab.type("Chains", "3")
        tab.sees("Chains: was 4, is now 3.", "is now 7.")
        tab.click("Go back to those settings")
        tab.page.goto(f"{server.url}/diagnostics{address}")
        tab.sees("4 chains of 25 draws", "old fit, made by Perio Dash 1.0.0")
        tab.click("Fit again")
        tab.finish_work()
        tab.sees("4 chains of 25 draws")
        expect(tab.main).not_to_contain_text("old fit")
        tab.go("Start")
        tab.click("Delete")
        tab.click("Delete this study")
        tab.go("Bias")
        tab.sees("No study is open")
    assert not list((home / "studies").glob("*.perio"))


@pytest.mark.thorough
def test_two_tabs_keep_their_own_studies(tab, server, open_tab):
    other = open_tab(server)
    other.load(
        "cases.csv",
        read_study(REFERENCE / "cochran_cases.csv")
        .readings.query("examiner != 'S'")
        .to_csv(index=False)
        .encode(),
        "Agreement",
    )
    other.sees("Who is the standard examiner?", "with self (kappa")
    tab.page.reload()
    tab.sees("Ready: A.", "Model 5")
    expect(other.main).not_to_contain_text("Model 5")
