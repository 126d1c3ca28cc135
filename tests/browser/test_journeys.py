import io
import subprocess
import sys
import zipfile

import numpy as np
import openpyxl
import pytest
from playwright.sync_api import expect
from pypdf import PdfReader

from perio_dash.spreadsheets import to_csv
from tests.browser.driving import Server
from tests.helpers import NASTY, ROOT, small_study

pytestmark = pytest.mark.browser


def filled(blank, bias):
    """Type simulated readings into the workbook. Examiner B has this bias."""
    book, rng, true, target = (
        openpyxl.load_workbook(io.BytesIO(blank)),
        np.random.default_rng(1),
        {},
        io.BytesIO(),
    )
    for subject, tooth, site, examiner, _, depth in book.active.iter_rows(min_row=2):
        log_depth = true.setdefault((subject.value, tooth.value, site.value), rng.normal(1.1, 0.35))
        depth.value = int(np.exp(log_depth + rng.normal(bias * (examiner.value == "B"), 0.08)))
    book.save(target)
    return target.getvalue()


def test_plan_a_day_fill_it_in_load_it_and_save_the_pdf(server, open_tab):
    tab = open_tab(server)
    tab.click("Make a schedule")
    tab.type("Examiners", "S, A, B")
    tab.type("Subjects", "5")
    tab.sees("840 sites")
    assert "trainer" in PdfReader(io.BytesIO(tab.download("Recording sheets"))).pages[0].extract_text()
    blank = tab.download("Workbook to fill in")
    tab.load("spring.xlsx", filled(blank, -0.5))
    tab.finish_work()
    tab.sees("Ready: A. Not yet: B.", "too shallow on average", "Perio Dash's own")
    expect(tab.main.get_by_role("table").first.get_by_role("img", name="The interval")).to_have_count(9)
    assert (
        "Ready: A. Not yet: B." in PdfReader(io.BytesIO(tab.download("Save the PDF"))).pages[0].extract_text()
    )

    tab.load("autumn.xlsx", filled(blank, 0.0))
    tab.finish_work()
    tab.go("Report cards")
    tab.sees("Ready: A and B.")
    tab.view("Rounds")
    tab.pick("Earlier rounds", "spring.xlsx")
    tab.page.keyboard.press("Escape")
    tab.click("Add as rounds")
    tab.sees(
        "Improved: B. No clear change: A and S.", "too shallow to about none", "Last found ready: round 2"
    )
    expect(tab.main.get_by_test_id("stVegaLiteChart")).to_have_count(5)
    pages = PdfReader(io.BytesIO(tab.download("Save the PDF"))).pages
    assert "Improved: B." in pages[0].extract_text() and sum(len(page.images) for page in pages) == 3
    tab.click("Remove")
    tab.sees("add the team's earlier rounds")
    tab.view("Pass marks")
    tab.choose("Fitzgerald")
    tab.view("Cards")
    tab.sees("Not yet: A and B.", "beyond the standard")

    tab.go("Plan a day")
    tab.view("How many subjects?")
    tab.click("Use the last fit")
    tab.type("Simulated days at each", "2")
    tab.main.get_by_role("combobox", name="Numbers of subjects").click()
    tab.page.keyboard.press("Backspace"), tab.page.keyboard.press("Backspace")
    tab.page.keyboard.press("Escape")
    tab.sees("2 simulated days")
    tab.click("Simulate the days")
    tab.finish_work()
    tab.sees("Chance of a clear verdict", "Cochran's formula")


def test_a_bad_file_is_mended_in_place_and_names_stay_text(server, open_tab):
    rows = small_study().readings
    rows = rows.assign(examiner=rows["examiner"].map({"A": NASTY[2], "S": NASTY[1]})).rename(
        columns={"depth": "Diepte"}
    )
    rows.loc[[3, 8], "Diepte"] = 44
    tab = open_tab(server, "/teaching")
    tab.view("Scenarios")
    tab.page.get_by_role("button", name="Load").last.click()
    tab.sees("What to look for")
    tab.click("Cancel")
    tab.go("Data")
    tab.upload("day.csv", to_csv(rows))
    tab.sees("No column is headed like a depth")
    tab.click("'Diepte' is the depth")
    tab.sees("2 cells must be corrected", "Too few subjects (simulated) stays open")
    tab.click("Exclude all these rows")
    tab.sees("2 rows excluded by you")
    tab.pick("Standard examiner", "onerror")
    tab.click("Analyse this study")
    tab.finish_work()
    for title in ("Report cards", "Bias"):
        tab.go(title)
        assert NASTY[2] in tab.main.inner_text().replace("\u2060", "")
        expect(tab.main.locator("img:not([src^='data:image/svg']), .katex, a[href*='a.b']")).to_have_count(0)


@pytest.mark.thorough
def test_a_question_is_answered_once_for_files_with_the_same_headers(server, open_tab):
    text = (ROOT / "tests" / "study" / "files" / "three_in_a_cell.csv").read_text().replace("examiner", "wie")
    tab = open_tab(server, "/data")
    tab.upload("first.csv", text.encode())
    tab.sees("Only 'wie' tells")
    tab.click("Examiners (likely)")
    expect(tab.main.get_by_test_id("stDataFrame")).to_contain_text("3 2 4")
    tab.click("Mesial, middle, distal")
    expect(tab.marks("[aria-label*='Examiner: S'][aria-label*='Site: DB; Depth: 5']")).to_have_count(1)
    tab.click("Analyse this study")
    tab.finish_work()
    tab = open_tab(server, "/data")
    tab.upload("second.csv", text.replace("Ana", "Ben").encode())
    tab.sees("earlier file with these headers", "2 examiners, 12 sites", "read as mesial, middle, distal")
    tab.click("Undo all my answers")
    tab.sees("Only 'wie' tells")
    tab.main.get_by_text("Change what a column holds").click()
    tab.pick("Column", "wie")
    tab.pick("It holds", "Examiner")
    tab.sees("2 examiners, 12 sites")


def test_streamlit_run_serves_a_page_straight_from_a_link(home, open_tab):
    with Server(home, ("streamlit", "run", "app.py", "--server.headless=true", "--server.port")) as server:
        tab = open_tab(server, "/comparison")
        tab.sees("No study is open")
        expect(tab.page.get_by_test_id("stSidebarNav")).to_contain_text("For trainers")
        tab.go("Start")
        tab.click("Try the example")
        expect(tab.main.get_by_role("heading").first).to_have_text("Report cards")
        assert f"started on 127.0.0.1:{server.port}" in server.output()


def test_the_wheel_runs_outside_the_checkout(home, open_tab, tmp_path):
    subprocess.run(
        [sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", tmp_path, ROOT],
        check=True,
        capture_output=True,
    )
    wheel = zipfile.ZipFile(next(tmp_path.glob("*.whl")))
    wheel.extractall(tmp_path / "site")
    assert b"perio-dash = perio_dash.cli:main" in next(tmp_path.glob("site/*/entry_points.txt")).read_bytes()
    with (tmp_path / "site" / "perio_dash" / "analysis" / "warm_up.py").open("a") as source:
        source.write("is_compiled = lambda **_: True  # spare this copy a compilation\n")
    with Server(home, folder=tmp_path / "site") as server:
        tab = open_tab(server, "/plan")
        assert tab.download("Recording sheets").startswith(b"%PDF")
