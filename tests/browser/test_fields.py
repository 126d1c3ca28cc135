"""Typing into the Model page and the simulator as people do: emptying fields, and never pressing Enter."""

import io
import re
import tomllib
from dataclasses import replace

import openpyxl
import pytest
from playwright.sync_api import expect

from perio_dash import Priors, Scenario, fit, simulate
from perio_dash.storage.perio_file import from_bytes, to_bytes
from perio_dash.storage.project import Choices, Project
from perio_dash.ui.launch import SETTINGS
from tests.browser.reading import check_page, gridlines
from tests.helpers import small_study

pytestmark = pytest.mark.browser


def saved(tab):
    return from_bytes(tab.download("Save as a file"), "study.perio")


def opened(tab, project):
    tab.upload("small.perio", to_bytes(project))
    expect(tab.main.get_by_role("heading").first).not_to_have_text("Perio Dash")
    tab.settle()
    return tab


def test_an_emptied_field_a_refused_prior_and_one_that_is_typed_without_enter(server, open_tab):
    study = small_study()
    tab = opened(open_tab(server), Project(study, Choices(1), (fit(study, 1),)))
    tab.page.set_viewport_size({"width": 1280, "height": 720})
    tab.go("Model")
    tab.view("Sampling")
    tab.type("Draws a chain", "2000")
    tab.sees("Model 1 is kept but hidden", "Draws a chain: was automatic, is now 2000.")
    tab.type("Draws a chain", "")
    expect(tab.field("Draws a chain")).to_have_value("")
    tab.sees("See the results")
    tab.type("Chains", "3")
    tab.type("Chains", "")
    expect(tab.field("Chains")).to_have_value("4")
    tab.type("Seed", "7")
    tab.go("Diagnostics")
    tab.sees("Seed: was 1, is now 7.")
    tab.click("Go back to those settings")
    tab.sees("have converged")

    tab.go("Model")
    tab.choose("Model 3")
    tab.view("Priors")
    tab.type("Concentration α", "3")
    tab.type("Atoms", "30")
    refusal = "Atoms cannot be 30, so that entry is not used. Choose from 2 to 20 atoms."
    expect(tab.main.get_by_text(refusal)).to_be_in_viewport()
    tab.click("Fit Model 3")
    tab.sees("Correct Atoms first.")
    tab.type("Lower limit", "20")
    tab.type("Upper limit", "30")
    expect(tab.main).not_to_contain_text("Lower limit cannot")
    tab.type("Lower limit", "")
    tab.type("Upper limit", "")
    tab.type("Standard deviation", "0")
    tab.sees("Standard deviation cannot be 0, so that entry is not used. Use 0.001 to 1,000.")
    check_page(tab)
    tab.field("Mean").fill("1e9")  # the click on a tab ends the typing
    tab.view("Model")
    expect(tab.main.get_by_text("Mean cannot be 1000000000, so that entry is not used.")).to_be_in_viewport()
    tab.choose("Model 1")
    tab.sees(refusal)
    tab.view("Priors")
    expect(tab.field("Mean")).to_have_value(re.compile("^1000000000"))
    tab.view("Model")
    tab.click("Dismiss")
    expect(tab.main).not_to_contain_text("cannot be")
    tab.sees("See the results")  # it has no α
    tab.view("Priors")
    tab.type("Standard deviation", "2")
    tab.sees("Model 1 is kept but hidden")
    tab.type("Standard deviation", "")
    tab.view("Model")

    tab.choose("Model 0")
    tab.view("Priors")
    tab.field("Standard deviation").fill("2.5")
    tab.click("Fit Model 0")
    tab.finish_work()
    assert saved(tab).fits[-1].spec.priors == Priors(mu_sd=2.5, alpha=3)


def test_no_page_draws_a_conclusion_from_chains_that_have_not_converged(server, open_tab):
    study = small_study()
    short, with_teeth = (fit(study, 1, draws=20, tooth_effect=teeth) for teeth in (False, True))
    twin = replace(short, settings=replace(short.settings, engine="pymc"))
    tab = opened(
        open_tab(server), Project(study, Choices(1, settings=short.settings), (short, with_teeth, twin))
    )
    tab.go("Diagnostics")
    tab.view("Does the model fit?")
    tab.sees("We cannot tell whether the model fits")
    tab.view("Cross-check")
    tab.sees("We cannot tell whether the engines agree", "PyMC engine's fit has not converged", "Noise σ: A")
    expect(tab.main).not_to_contain_text("The engines agree")
    check_page(tab)
    tab.go("Comparison")
    tab.click("Fit the paper's Models 0–3")
    tab.finish_work()
    tab.sees("not every fit has converged", "This compares Models 0, 1, 2 and 3.", "negative for the others")
    expect(tab.main.get_by_role("table").get_by_role("row")).to_have_count(5)
    tab.view("Tooth effect")
    tab.sees("We cannot tell what a tooth effect changes")


def type_in_the_table(tab, column, text):
    """In the first examiner's row, counting columns from their name."""
    grid = tab.main.get_by_test_id("stDataFrame")

    def is_at(place):
        expect(grid.locator(f"#glide-cell-{place + 1}-0")).to_have_attribute("aria-selected", "true")

    grid.hover(position={"x": 72, "y": 54})
    tab.page.wait_for_timeout(300)  # the grid takes a click only once it has seen the pointer
    grid.click(position={"x": 70, "y": 52})
    is_at(0)
    for place in range(1, column + 1):
        tab.page.keyboard.press("ArrowRight")
        is_at(place)
    tab.page.keyboard.press("Enter")
    tab.page.locator(".gdg-input").fill(text)
    tab.page.keyboard.press("Enter")
    tab.settle()


def test_the_simulator_refuses_in_its_own_units_and_resets_everything(server, open_tab):
    tab = open_tab(server, "/data?view=simulate")
    tab.settle()
    type_in_the_table(tab, 1, "900")
    tab.sees("Examiner A: “Noise %” cannot be 900. Use 0 to 500.")
    tab.click("Simulate and analyse")
    tab.sees("Correct the examiners' table first.")
    type_in_the_table(tab, 1, "30")
    expect(tab.main).not_to_contain_text("cannot be 900")
    tab.pick("Standard examiner", "A")
    type_in_the_table(tab, 0, "Anke")
    expect(tab.main.get_by_role("combobox", name="Standard examiner")).to_have_value("Anke")
    tab.type("Subjects", "3")
    tab.main.get_by_text("Missing teeth, rounding and seed").click()
    tab.type("Seed", "5")
    tab.click("Reset to the paper's")
    tab.click("Simulate and analyse")
    expect(tab.main.get_by_role("heading").first).to_have_text("Report cards")
    tab.button("Cancel").evaluate_all("buttons => buttons.forEach(button => button.click())")  # unless cached
    study = saved(tab).study
    assert study.truth.scenario == Scenario() and study.digest == simulate(seed=1).digest


def test_a_download_without_enter_and_what_ifs_gridlines(server, open_tab):
    tab = open_tab(server, "/plan")
    tab.settle()
    tab.field("Subjects").fill("2")
    sheet = openpyxl.load_workbook(io.BytesIO(tab.download("Workbook to fill in"))).active
    assert len({row[0] for row in sheet.iter_rows(min_row=2, values_only=True)}) == 2

    tab.pick("Standard examiner", "B")
    tab.type("Examiners", "S, A, B, Di")
    expect(tab.main.get_by_role("combobox", name="Standard examiner")).to_have_value("B")
    tab.type("Examiners", "S, A, Di")
    tab.sees("B is no longer among the examiners, so S is the standard.")
    tab.type("Examiners", "B, S, A")
    expect(tab.main).not_to_contain_text("no longer")
    expect(tab.main.get_by_role("combobox", name="Standard examiner")).to_have_value("S")
    assert "ScriptRunContext" not in server.output()

    tab.view("What if?")
    expect(tab.marks("svg")).to_have_count(3)
    tab.main.get_by_role("slider").first.press("ArrowRight")
    expect(tab.page).to_have_url(re.compile("noise=13"))
    tab.settle()
    assert [shown for shown, _ in gridlines(tab)[:5]] == [0, 0.25, 0.5, 0.75, 1]
    lead = tab.main.get_by_text("this examiner would reach").inner_text()
    tab.page.reload()
    tab.sees(lead)


def test_a_visitor_is_kept_through_a_long_sleep():
    assert tomllib.loads(SETTINGS.read_text("utf-8"))["server"]["disconnectedSessionTTL"] >= 3 * 24 * 3600
