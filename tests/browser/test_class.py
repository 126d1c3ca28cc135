import io
import zipfile

import numpy as np
import pytest
from pypdf import PdfReader

from perio_dash.spreadsheets import to_csv
from tests.classes import KEY, class_of, off_at

pytestmark = pytest.mark.browser


def test_a_class_with_a_key_from_upload_to_pdf(server, open_tab):
    """The key is mistyped at one site. Bo misses the deep pockets, and Cy misses five sites."""
    students = dict.fromkeys(["Ann", "Di", "Eve", "Flo"], KEY)
    students |= {"Bo": off_at(np.flatnonzero(KEY >= 4), -2), "Cy": off_at(range(10, 45, 7), 2)}
    table = class_of(students, off_at([1], 3)).readings
    columns = table.pivot_table("depth", ["tooth", "site"], "examiner").reset_index()
    tab = open_tab(server)
    tab.load("typodont.csv", to_csv(columns), leads_to="Class")
    tab.finish_work()
    tab.sees("4 of 6 students passed", "Not passed: Bo and Cy.", "tooth 14 B (key 5, class 2)")
    tab.marks("[aria-label*='Too shallow']").first.wait_for()

    tab.type("Pass mark (%)", "85")
    tab.sees("5 of 6 students passed")
    archive = zipfile.ZipFile(io.BytesIO(tab.download("Feedback for every student")))
    sheet = PdfReader(io.BytesIO(archive.read("students/feedback Bo.pdf"))).pages[0].extract_text()
    assert "NOT PASSED" in sheet and "NOT YET" in sheet and "85%" in sheet and "Ann" not in sheet

    tab.view("One student")
    tab.pick("Student", "Bo")
    tab.sees("29 of 48 sites", "too shallow")
    assert (
        "Feedback: Bo" in PdfReader(io.BytesIO(tab.download("Their feedback sheet"))).pages[0].extract_text()
    )
