import io

import numpy as np
import openpyxl
import pytest
from pypdf import PdfReader
from scipy.stats import norm

from perio_dash import Examiner, InputError, Scale, Scenario
from perio_dash.report.sheets import plan_file
from perio_dash.study.teeth import DISTOLINGUAL_LOWER_MOLAR
from perio_dash.training import planner, teaching
from perio_dash.training.day_plan import plan_day
from perio_dash.training.marks import OUR_MARKS
from tests.by_hand import ANDRADE
from tests.helpers import NASTY, read


@pytest.mark.thorough
def test_more_subjects_narrow_both_intervals():
    scenario = Scenario(examiners=(Examiner("A", 0.1), Examiner("S", 0.07)))
    table = planner.sample_size_curves(scenario, [3, 12], 2, ANDRADE).set_index(["measure", "subjects"])[
        "value"
    ]
    assert (
        table["model exact", 12] < 0.7 * table["model exact", 3]
        and table["Cochran exact", 12] < table["Cochran exact", 3]
    )
    assert table["clear verdict", 12] == 100 and np.isnan(table["Cochran kappa_w", 12])


def test_a_simulated_day_passes_the_cards_own_gates():
    """Shallow mouths cannot show how deep pockets are read, however good the trainee."""
    scenario = Scenario(examiners=(Examiner("A", 0.1), Examiner("S", 0.07)), mix=(1, 5, 3), missing_teeth=0.5)
    table = planner.sample_size_curves(scenario, [3], 2, OUR_MARKS)
    assert table.query("measure == 'clear verdict'")["value"].tolist() == [0]


def test_oversampling_keeps_two_readings_a_site():
    usual, deeper, weak = (
        planner.simulate_day(Scenario(), design, np.random.default_rng(1))
        for design in planner.designs_for(Scenario())
    )
    assert deeper.true_depths() == pytest.approx(usual.true_depths() * 4 / 3)
    at_kind = DISTOLINGUAL_LOWER_MOLAR.matches(weak.sites)[weak.codes.site]
    assert weak.readings["examiner"][at_kind].value_counts().to_dict() == {"C": 36, "S": 36}
    assert set(np.bincount(weak.codes.site)) == {2}


@pytest.mark.parametrize("numbering", ["fdi", "universal"])
def test_filled_sheets_read_back_as_they_are(numbering):
    plan = plan_day(9, ["S", *NASTY], "S", numbering=numbering)
    header, *lines = plan_file(plan, "csv").decode().splitlines()
    assert header == "subject,tooth,site,examiner,replicate,depth"
    from_csv = read("\n".join([header, *(f"{line}{k % 7}" for k, line in enumerate(lines))]))
    book, target = openpyxl.load_workbook(io.BytesIO(plan_file(plan, "xlsx"))), io.BytesIO()
    for k, row in enumerate(book.active.iter_rows(min_row=2)):
        row[5].value = k % 7
    book.save(target)
    assert read(target.getvalue(), "day.xlsx").digest == from_csv.digest
    assert (len(from_csv.sites), from_csv.numbering, set(from_csv.examiners), from_csv.notes) == (
        1512,
        numbering,
        {"S", *NASTY},
        (),
    )


def test_a_recording_sheet_holds_one_examiners_one_turn():
    names = ["Standard", "Examiner-X", "Examiner-Y"]
    _, *pages = (
        page.extract_text()
        for page in PdfReader(io.BytesIO(plan_file(plan_day(4, names, "Standard"), "pdf"))).pages
    )
    assert sum(page.count("Replicate") for page in pages) == 32
    for page in pages:
        assert sum(name in page for name in names) == 1 and ("Replicate 1" in page) != ("Replicate 2" in page)


def test_a_plan_that_leaves_someone_out_is_refused():
    with pytest.raises(InputError, match="too few quadrants"):
        plan_day(1, list("SABCDEF"), "S")


def test_the_lessons_numbers():
    _, recorded = teaching.one_site(3.8, 0.1, 0.0, Scale())
    assert recorded["chance"][3] == pytest.approx(
        100 * np.diff(norm.cdf(np.log([3, 4]), np.log(3.8), 0.1))[0]
    )
    assert (
        teaching.clustered_mouths(0.0, 0.1)[1] == pytest.approx(1, abs=0.07)
        and teaching.clustered_mouths(0.4, 0.1)[1] > 2
    )
    holds = teaching.repeated_intervals(15, 0.4, 0.1)[0].groupby("method")["holds"].mean()
    assert holds["Cochran's"] > 0.9 > 0.8 > holds["Ignoring mouths"]
