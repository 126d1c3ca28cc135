import base64
import io
import re
from dataclasses import replace

import openpyxl
import pandas as pd
import pytest
from pypdf import PdfReader

from perio_dash import Scenario, fit, observed_agreement, read_study, simulate
from perio_dash.report.document import document_of
from perio_dash.report.render import render
from perio_dash.report.sections import bias_section
from perio_dash.report.tables import agreement_shown
from perio_dash.spreadsheets import to_csv
from perio_dash.storage.project import Choices, Project
from perio_dash.training.cards import cards
from tests.by_hand import ANDRADE
from tests.helpers import NASTY, REFERENCE


@pytest.fixture(scope="module")
def project():
    *trainees, standard = Scenario().examiners
    team = (*(replace(examiner, name=name) for examiner, name in zip(trainees, NASTY, strict=True)), standard)
    study = simulate(Scenario(examiners=team))
    return Project(study, Choices(2), (fit(study, 2),))


def pdf_text(document):
    return [page.extract_text() for page in PdfReader(io.BytesIO(render(document, "pdf"))).pages]


def test_html_is_self_contained_and_names_stay_text(project):
    page = render(document_of(project), "html").decode()
    assert "&lt;img src=x onerror=alert(1)&gt;" in page and "<img src=x" not in page and "<script" not in page
    assert {address[:5] for address in re.findall(r'src="([^"]*)', page)} == {"data:"}
    assert set(re.findall(r'href="#([^"]*)', page)) <= set(re.findall(r' id="([^"]*)', page))
    assert all(b"<img" not in base64.b64decode(svg) for svg in re.findall(r'base64,([^"]*)', page))
    assert project.study.digest in page and "Hill and Slate" in page and "The data are simulated" in page


def test_pdf_names_stay_text(project):
    text = "".join("".join(pdf_text(document_of(project))).split())
    assert all("".join(name.split()) in text for name in NASTY) and project.study.digest in text


def test_excel_holds_numbers_and_no_formula(project):
    book = openpyxl.load_workbook(io.BytesIO(render(document_of(project), "xlsx")))
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert "=1+1" in {cell.value for cell in cells} and not any(
        cell.data_type == "f" or cell.hyperlink for cell in cells
    )
    assert book["Parameters"]["B2"].value == pytest.approx(project.current().parameters["estimate"][0])
    assert len(book["Charts"]._images) >= 2


def test_csv_downloads_hold_no_formula():
    table = pd.DataFrame({"=h": ["=1+1", "@a", "-2", "+x", "fine"], "number": [-1.5, 2, 3, 4, 5]})
    assert to_csv(table).decode().split() == ["'=h,number", "'=1+1,-1.5", "'@a,2", "'-2,3", "'+x,4", "fine,5"]


def test_one_examiners_report_shows_no_other_trainee(project):
    text = " ".join(pdf_text(document_of(project, "=1+1")))
    assert "=1+1" in text and "onerror" not in text and "panic" not in text


def test_an_unconverged_report_says_so_on_every_page(project):
    short = fit(project.study, 1, draws=20)
    pages = pdf_text(document_of(Project(project.study, Choices(1, settings=short.settings), (short,))))
    assert len(pages) > 1 and all("Not converged" in page for page in pages)


def test_table_3_with_its_footnotes():
    study = read_study(REFERENCE / "cochran_cases.csv")
    shown = agreement_shown(study, {"Observed": observed_agreement(study)})
    assert shown.text.iloc[0].tolist() == [
        "A with self",
        "Observed",
        "2",
        "60",
        "0.89",
        "73.3 ᵈ",
        "98.3 (77.2, 100.0) ᵇ",
    ]
    assert "ᵈ No interval: every subject gave the same percentage." in shown.footnotes


def test_a_report_says_what_the_classes_share(fitted):
    made = fitted(3)
    texts = [block.text for block in bias_section(Project(made.study), made, cards(made, ANDRADE))]
    assert any("in C's class" in text and "distolingual sites of lower molars" in text for text in texts)
