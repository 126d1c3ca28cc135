"""One examiner's report names no other trainee, in any format and whatever is wrong with the study."""

import base64
import io
import re
import zipfile
from dataclasses import replace

import pytest
from pypdf import PdfReader

from perio_dash import Priors, compare
from perio_dash.report.document import document_of
from perio_dash.report.render import render
from perio_dash.storage.project import Choices, Project
from tests.hard_studies import meets, six_sites

NAMES = {"A": "Anna", "B": "Bea Kowalski", "D": "Dagny", "S": "S"}


@pytest.fixture(scope="module")
def project():
    """Dagny has six sites, Bea never met the standard and presses a prior, and files bear their names."""
    study = six_sites()
    rows = study.readings[~(meets(study.readings, "B") & meets(study.readings, "S"))]
    study = replace(
        study,
        readings=rows.assign(examiner=rows["examiner"].map(NAMES)),
        name="kowalski2026.csv and 2 more",
        notes=(
            "Letter case was ignored in 1 examiner name, reading 'DAGNY' as 'Dagny'",
            "3 blank readings skipped",
            "retest_béa.csv, sheet 2 was passed over",
        ),
    )
    priors = Priors(sigma=(0, 0.13))
    comparison = compare(study, [0, 1], priors=priors)
    return Project(study, Choices(None, (priors,), compared=(0, 1)), tuple(comparison.fits.values()))


def text_of(document, form):
    content = render(document, form)
    if form == "pdf":
        return " ".join(page.extract_text() for page in PdfReader(io.BytesIO(content)).pages)
    if form == "xlsx":
        book = zipfile.ZipFile(io.BytesIO(content))
        return " ".join(book.read(name).decode() for name in book.namelist() if name.endswith(".xml"))
    pictures = re.compile(r'base64,([^"]*)')
    return pictures.sub(lambda found: base64.b64decode(found[1]).decode(), content.decode())


def test_the_whole_report_has_all_the_warnings(project):
    text = text_of(document_of(project), "html")
    for words in ("Dagny has only 6 sites", "Bea Kowalski never met", "kowalski2026", "DAGNY"):
        assert words in text


@pytest.mark.parametrize(
    ("examiner", "form"), [("Anna", "html"), ("Anna", "pdf"), ("Anna", "xlsx"), ("S", "html")]
)
def test_no_other_trainee_is_named(project, examiner, form):
    text = text_of(document_of(project, examiner), form).lower()
    assert ("anna" in text) == (examiner == "Anna") and "kowalski" not in text and "dagny" not in text
    assert "3 blank readings skipped" in text and "2 further notes" in text and "béa" not in text


def test_their_own_warnings_stay(project):
    assert "Dagny has only 6 sites" in text_of(document_of(project, "Dagny"), "html")
