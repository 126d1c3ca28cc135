import io

import pandas as pd
import pytest
from playwright.sync_api import expect
from pypdf import PdfReader

from perio_dash.spreadsheets import to_csv
from perio_dash.study.templates import in_layout
from tests.drifting import drifting_class
from tests.whole_chart import small_chart

pytestmark = pytest.mark.browser


@pytest.mark.thorough
def test_a_full_chart_from_upload_to_pdf(server, open_tab):
    """The file gives the margin with NHANES's sign under a header that does not say so, and no attachment."""
    table = in_layout(small_chart(), "long")
    table = table.assign(GM=-table["recession"]).drop(columns=["recession", "attachment"])
    tab = open_tab(server, "/data")
    tab.upload("chart.csv", to_csv(table))
    tab.click("Negative")
    tab.click("Analyse this study")
    tab.finish_work()
    tab.sees(
        "Not yet: Cy.", "Recession: Places the margin about 0.9 mm too high", "Probing provokes bleeding"
    )
    pages = PdfReader(io.BytesIO(tab.download("Save the PDF"))).pages
    text = " ".join(" ".join(page.extract_text() for page in pages).split())
    assert "Places the margin about 0.9 mm too high" in text and "Bleeding: Agreement" in text

    tab.main.get_by_text("Recession", exact=True).first.click()
    tab.settle()
    tab.go("Bias")
    tab.sees("Cy places the margin", "True recession (mm)")
    tab.go("Agreement")
    tab.sees("Agreement on recession")


def test_rounds_of_the_whole_chart_show_a_drift_in_recession(server, open_tab):
    days = zip(drifting_class(), ("2026-03-02", "2026-09-07"), strict=True)
    table = pd.concat([in_layout(day, "long").assign(date=date) for day, date in days])
    tab = open_tab(server, "/data")
    tab.upload("class.csv", to_csv(table))
    tab.click("Rounds")
    tab.click("Analyse this study")
    tab.finish_work()
    tab.go("Report cards")
    tab.sees("Ready: Ann. Not yet: Bo and Cy.")
    tab.view("Rounds")
    tab.click("Analyse 1 round")
    tab.finish_work()
    tab.sees(
        "Drifted in recession and attachment level: Bo. Drifted in plaque: Cy. No clear change: Ann.",
        "Ready: Ann. Not yet: Bo and Cy.",
        "Recession: Bo drifted from round 1",
    )
    expect(tab.marks("text").filter(has_text="✗ not yet")).to_have_count(3)
    tab.main.get_by_text("Depth", exact=True).first.click()
    tab.sees("for depth alone", "No clear change: Ann, Bo and Cy.")
