"""Cards, reports and saved files for several measures."""

import datetime
import io
import json
import zipfile
from dataclasses import replace

import openpyxl
import pandas as pd
import pytest

from perio_dash import Examiner, InputError, Scale, Scenario, cards, fit, simulate
from perio_dash.analysis.effort import long_wait
from perio_dash.analysis.verdicts import ReportCards, unfitted
from perio_dash.report.document import document_of
from perio_dash.report.render import render
from perio_dash.simulation.chart import true_chart_agreement
from perio_dash.simulation.teams import class_scenario
from perio_dash.storage.perio_file import EDITED, from_bytes, to_bytes
from perio_dash.storage.project import Project
from perio_dash.study.measures import MEASURES as KNOWN
from perio_dash.training.marks import OUR_MARKS
from perio_dash.training.whole_cards import whole_cards
from tests.helpers import rewritten
from tests.whole_chart import MEASURES, small_chart


@pytest.fixture(scope="module")
def made():
    return cards(small_chart())


def sentences(made, measure, examiner):
    return " ".join(
        f.sentence for card in made.by_measure[measure] for f in card.findings if f.examiner == examiner
    )


def test_biases_in_depth_and_margin_are_found_and_cancel_in_attachment(made):
    assert [made.of(measure).verdicts["Cy"] for measure in ("depth", "recession")] == ["not yet", "not yet"]
    assert "Places the margin about 0.9 mm too high" in sentences(made, "recession", "Cy")
    assert "attachment loss" not in sentences(made, "attachment", "Cy")
    assert made.of("recession").verdicts["Ann"] == "ready" and not sentences(made, "recession", "Ann")


@pytest.mark.parametrize("measure", ["recession", "attachment"])
def test_the_long_run_is_near_the_simulators_truth(made, measure):
    table = made.of(measure).fit.long_run.merge(true_chart_agreement(small_chart(), measure, 50_000))
    assert len(table) == 15
    assert (abs(table["estimate"] - table["truth"]) < 1.2 * (table["upper"] - table["lower"])).all()


def test_the_json_has_a_card_for_each_measure_and_depths_come_first(made):
    found = json.loads(json.dumps(made.to_dict(), allow_nan=False))
    assert [card["measure"] for card in found["cards"]] == [name for name in MEASURES for _ in range(3)]
    assert made.verdicts == {card["examiner"]: card["verdict"] for card in found["cards"][:3]}
    assert found["overall"][1]["reason"].startswith("Not yet on depth, recession")
    others = json.dumps(found["cards"][3:])
    assert "pocket" not in others and " mm" not in json.dumps(found["cards"][9:])


@pytest.mark.parametrize(
    ("verdicts", "overall"),
    [
        (["ready", "ready"], "ready"),
        (["ready", "too little data"], "too little data"),
        (["no verdict", "ready"], "no verdict"),
        (["too little data", "not yet"], "not yet"),
        (["ready", None], "too little data"),
    ],
)
def test_an_examiner_is_ready_only_on_every_measure(made, verdicts, overall):
    by_measure = {
        name: [replace(made.by_measure[name][0], verdict=verdict)] if verdict else []
        for name, verdict in zip(("depth", "bleeding"), verdicts, strict=True)
    }
    assert [card.verdict for card in whole_cards(by_measure)] == [overall]


def test_a_measure_that_the_standard_skipped_is_named_and_not_judged(made):
    study = small_chart()
    bleeding = study.of("bleeding")
    unseen = replace(bleeding, readings=bleeding.readings.query("examiner != 'S'"), standard=None)
    found = ReportCards(made.project.about(replace(study, others=(unseen,)))).to_dict()
    assert "Bleeding gets no verdict: the standard did not record it." in found["notes"]
    assert {card["measure"] for card in found["cards"]} == {"depth"}


def test_someone_who_only_scored_has_a_report_and_is_in_nobody_elses(made):
    bleeding = small_chart().of("bleeding")
    scorer = bleeding.readings.query("examiner == 'Ann'").assign(examiner="Nkechi")
    bleeding = replace(bleeding, readings=pd.concat([bleeding.readings, scorer]))
    project = made.project.about(replace(small_chart(), others=(bleeding,), notes=("Nkechi.csv was read",)))
    assert b"Nkechi" in render(document_of(project, "Nkechi"), "html")
    assert b"Nkechi" not in render(document_of(project, "Cy"), "html")


def test_each_measure_has_its_own_marks():
    marks = replace(OUR_MARKS, mix="survey").with_only({"plaque.standard.sensitivity": 75, "own.exact": 60})
    assert marks.by_name == marks.of(KNOWN["attachment"]).by_name == {"own.exact": 60}
    assert marks.of(KNOWN["plaque"]).by_name == {"standard.sensitivity": 75}
    assert marks.of(KNOWN["attachment"]).mix == "day"
    assert "bias.deep" not in OUR_MARKS.of(KNOWN["recession"]).by_name
    with pytest.raises(InputError, match="Plaque is a score, and has no mark for bias"):
        OUR_MARKS.with_only({"bias.overall": 0.5}, "plaque")


def test_the_papers_models_say_that_they_are_for_depth():
    with pytest.raises(InputError, match="Models 0–4 are for probing depth, not recession. Use Model 5"):
        fit(small_chart().of("recession"))
    with pytest.raises(InputError, match="not an answer key"):
        fit(simulate(class_scenario(3)), 3)
    with pytest.raises(InputError, match="Bleeding is a score"):
        fit(small_chart().of("bleeding"), 5)


def test_a_signed_scale_records_below_zero():
    scale = KNOWN["recession"].scale(Scale())
    seen = pd.Series([-30, -1.6, -0.4, 0.49, 0.5, 40]).to_numpy()
    assert scale.depth(scale.record(seen)).tolist() == [-10, -2, 0, 0, 1, 15]


def test_one_examiners_report_has_every_measure_and_no_other_trainee(made):
    document = document_of(made.project, "Ann")
    (card,) = [block for block in document.blocks if block.kind == "card"]
    lines = [line.partition(":")[0] for line in card.table.text.iloc[:, 0]]
    assert lines == ["Depth", "Recession", "Attachment level", "Bleeding"]
    book = openpyxl.load_workbook(
        io.BytesIO(render(replace(document, blocks=[b for b in document.blocks if b.chart is None]), "xlsx"))
    )
    cells = {str(cell) for sheet in book for row in sheet.values for cell in row}
    assert {"recession", "bleeding"} <= cells and not any("Cy" in cell for cell in cells)


def test_a_saved_file_keeps_measures_rounds_a_key_and_their_fits(made):
    earlier = replace(simulate(class_scenario(3)), date=datetime.date(2026, 1, 5))
    marks = OUR_MARKS.with_only({"bleeding.standard.exact": 85})
    project = replace(made.project, study=replace(small_chart(), earlier=(earlier,)), marks=marks)
    stored = to_bytes(project.with_fits([fit(earlier, 5)]))
    opened = from_bytes(stored, "chart.perio")
    assert [part.digest for part in opened.study.parts] == [part.digest for part in project.study.parts]
    assert opened.study.earlier[0].date == earlier.date and opened.about(opened.study.earlier[0]).current()
    assert ReportCards(opened).to_dict() == ReportCards(project).to_dict()
    requires = json.loads(zipfile.ZipFile(io.BytesIO(stored)).read("manifest.json"))["requires"]
    assert {"other measures", "answer keys", "dates and rounds"} <= set(requires)

    edited = rewritten(
        stored, "measures/recession/readings.csv", lambda text: text.replace(b",0.0\n", b",1.0\n", 1)
    )
    opened = from_bytes(edited, "chart.perio")
    assert EDITED in opened.study.notes and not opened.fits


def test_only_a_long_fit_is_announced():
    assert not long_wait(unfitted(Project(simulate(Scenario(measures=MEASURES)))))
    twenty = [Examiner(name) for name in "ABCDEFGHIJKLMNOPQRST"]
    assert "minutes" in long_wait(unfitted(Project(simulate(Scenario(examiners=twenty)))))
    keyed = simulate(class_scenario(100))
    assert not long_wait(unfitted(Project(keyed)))
    assert "answer key" in long_wait(unfitted(Project(replace(keyed, has_key=False))))
    assert "minutes" in long_wait(
        unfitted(Project(replace(simulate(class_scenario(30)), has_key=False)).under(3))
    )
