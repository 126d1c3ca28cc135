from dataclasses import replace

import pytest
from playwright.sync_api import expect

from perio_dash.storage import recent
from perio_dash.storage.perio_file import to_bytes
from perio_dash.storage.project import Project
from tests.browser.reading import check_page
from tests.helpers import small_study

pytestmark = pytest.mark.browser
SIZES = "texts => texts.map(text => parseFloat(getComputedStyle(text).fontSize))"


def test_the_lesson_runs_on_a_projector_and_leaves_the_open_study_alone(server, open_tab):
    tab = open_tab(server)
    tab.upload("mine.perio", to_bytes(Project(replace(small_study(), name="my own day"))))
    tab.sees("Analyse the study")
    tab.settle()
    study = tab.page.url.partition("study=")[2].partition("&")[0]
    _, stamp = recent.reopen(study)
    tab.page.set_viewport_size({"width": 1280, "height": 720})
    tab.go("Lesson")
    expect(tab.button("Back")).to_be_disabled()
    ideas = [
        "only 77% of the time",
        "Their kappa is 0.00",
        "Cochran's, which allows for mouths",
        "about equally often",
        "true kappa of 0.50",
        "distolingual",
        "points wide on average",
    ]
    for number, idea in enumerate(ideas, 1):
        expect(tab.main).to_contain_text(idea, timeout=400_000)
        tab.sees(f"{number} of 7")
        tab.settle()
        expect(tab.main.get_by_text("All data are simulated")).to_be_in_viewport()
        assert min(tab.marks(".role-axis-label text").evaluate_all(SIZES)) >= 18
        check_page(tab)
        if number < 7:
            tab.click("Next")
    expect(tab.button("Next")).to_be_disabled()
    tab.page.go_back()
    tab.sees("6 of 7")
    tab.settle()
    for number, key in ((5, "ArrowLeft"), (4, "PageUp")):
        tab.page.keyboard.press(key)
        tab.sees(f"{number} of 7")
        tab.settle()
    tab.page.reload()
    tab.sees("at 49% and 50% of sites")

    tab.main.get_by_role("link", name="What if: the biased one").click()
    tab.sees("50% exact")
    tab.page.go_back()
    tab.main.get_by_role("link", name="What if: the noisy one").click()
    tab.sees("49% exact")
    tab.main.get_by_role("link", name="Back to step 4").click()
    tab.main.get_by_role("link", name="Scenario: A constant bias").click()
    expect(tab.main.locator("strong").first).to_have_text("A constant bias")
    expect(tab.page.get_by_test_id("stSidebar")).to_contain_text("my own day")
    assert recent.reopen(study)[1] == stamp
