"""Statistical files, what workbooks hide in their cells, other languages, and cells that hold more."""

import io

import pandas as pd
import pyreadstat
import pytest
import xlsxwriter
import xlwt

from perio_dash import InputError
from perio_dash.study.reading.files import statistical
from perio_dash.study.reading.questions import Doubt
from perio_dash.study.teeth import SITES
from tests.helpers import read, workbook

PLAIN = "subject,tooth,site,examiner,depth\n1,46,MB,Zoë,0\n1,46,MB,S,4\n1,46,DL,Zoë,2\n1,46,DL,S,3\n"
ROWS = [line.split(",") for line in PLAIN.splitlines()]
CODED = pd.DataFrame(
    {
        "subject": 1,
        "tooth": 46,
        "site": [1, 1, 2, 2, 3, 3],
        "examiner": [1, 2] * 3,
        "v5": [0, 4, 2, 3, 9, 8],
    }
)
LABELS = {
    "tooth": {46: "lower right first molar"},
    "site": {1: "mesiobuccal", 2: "distolingual", 3: "buccal"},
    "examiner": {1: "Zoë", 2: "S"},
    "v5": {0: "none", 4: "4 mm or so", 9: "not measured", 8: "refused"},
}
WRITERS = {"sav": pyreadstat.write_sav, "dta": pyreadstat.write_dta, "xpt": pyreadstat.write_xport}


def written(frame, form, folder, **options):
    WRITERS[form](frame, str(folder / "file"), **options)
    return (folder / "file").read_bytes()


@pytest.mark.parametrize("form", ["sav", "dta"])
def test_labels_stand_for_codes_and_names(form, tmp_path):
    data = written(
        CODED, form, tmp_path, variable_value_labels=LABELS, column_labels={"v5": "Probing depth (mm)"}
    )
    study = read(data, "misnamed.csv")
    assert study.digest == read(PLAIN).digest
    assert "(not measured and refused) skipped" in " ".join(study.notes)


def test_a_declared_missing_value_within_the_scale_is_no_depth(tmp_path):
    frame = CODED.rename(columns={"v5": "depth"})
    study = read(written(frame, "sav", tmp_path, missing_ranges={"depth": [{"lo": 8, "hi": 9}]}))
    assert study.readings["depth"].tolist() == [0, 4, 2, 3] and "2 blank readings skipped" in study.notes


def test_a_label_that_is_not_understood_is_not_taken_for_its_code(tmp_path):
    frame = CODED.rename(columns={"v5": "depth"})
    with pytest.raises(InputError, match="row 6.*'crowned' is not a number"):
        read(written(frame, "dta", tmp_path, variable_value_labels={"depth": {9: "crowned"}}))


def test_labels_on_0_and_on_a_code(tmp_path):
    frame = CODED.rename(columns={"v5": "depth"}).replace({"depth": {9: 77}})
    labels = {"depth": {0: "Not measured", 77: "Unable to probe"}}
    assert read(written(frame, "sav", tmp_path, variable_value_labels=labels)).readings["depth"].tolist() == [
        4,
        2,
        3,
        8,
    ]


def test_nhanes_as_it_is_published(tmp_path):
    frame = pd.DataFrame(
        {"SEQN": [5.0, 6.0], "OHX03PCD": [0, 99], "OHX03PCA": [4, None], "OHX03CJD": [-2, 1]}
    )
    study = read(written(frame, "xpt", tmp_path, file_format_version=5), "OHXPER_F.XPT")
    assert study.readings[["subject", "site", "depth"]].to_numpy().tolist() == [
        ["5", "DB", 0],
        ["5", "ML", 4],
    ]


@pytest.mark.parametrize("form", WRITERS)
def test_limits_and_damage_in_statistical_files(form, tmp_path, monkeypatch):
    data = written(CODED, form, tmp_path)
    with pytest.raises(InputError, match="damaged"):
        read(data[:150])
    monkeypatch.setattr(statistical, "MOST_CELLS", 29)
    with pytest.raises(InputError, match="29 cells, the limit"):
        read(data)


def with_formulas(formulas):
    target = io.BytesIO()
    with xlsxwriter.Workbook(target) as book:
        sheet = book.add_worksheet()
        for r, row in enumerate(ROWS):
            sheet.write_row(r, 0, row)
        for cell, stored in formulas.items():
            sheet.write_formula(cell, "=Z1+2", None, stored)
    return target.getvalue()


def xls_with_an_error():
    book, target = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("Day")
    for r, row in enumerate(ROWS):
        for c, value in enumerate(row):
            if r > 2 and c == 0:
                sheet.row(r).set_cell_error(c, "#N/A!")
            else:
                sheet.write(r, c, value)
    book.save(target)
    return target.getvalue()


@pytest.mark.parametrize(
    "make",
    [
        lambda: with_formulas({"A4": "#N/A", "A5": "#N/A"}),
        xls_with_an_error,
        lambda: PLAIN.replace("1,46,DL", "#N/A,46,DL"),
    ],
    ids=["xlsx", "xls", "csv"],
)
def test_a_subject_that_is_an_error_is_nobody(make):
    with pytest.raises(InputError) as raised:
        read(make())
    assert [(p.row, p.header, p.value) for p in raised.value.problems] == [
        (4, "subject", "#N/A"),
        (5, "subject", "#N/A"),
    ]


def test_a_formula_that_was_never_calculated_is_no_depth():
    with pytest.raises(InputError, match="row 4.*never calculated"):
        read(with_formulas({"E4": 0}))
    assert read(with_formulas({"E2": 0, "E3": 4, "E4": 2, "E5": 3})).digest == read(PLAIN).digest
    assert len(read(with_formulas({"E4": "#DIV/0!"})).readings) == 3
    assert len(read(workbook({"Day": [*ROWS[:-1], [*ROWS[-1][:-1], "=1+2"]]})).readings) == 3


def test_merged_cells_in_ods():
    rows = [list(row) for row in ROWS]
    rows[2][1] = None
    assert read(workbook({"Day": rows}, "ods", merged=["B2:B3"])).digest == read(PLAIN).digest


def test_one_stray_byte_garbles_no_other_name():
    study = read(PLAIN.encode() + "1,46,DL,José,3\n".encode("cp1252"))
    assert study.examiners == ["José", "S", "Zoë"] and "only partly UTF-8" in study.notes[0]


@pytest.mark.parametrize(
    ("header", "sites"),
    [
        (
            "Nº de paciente,Pieza dental,Cara,Evaluador,Profundidad al sondaje (mm)",
            ("mesiovestibular", "disto-palatino"),
        ),
        ("Participante,Dente,Sítio,Avaliadora,PS", ("Mésio-Vestibular", "distopalatina")),
        ("Probandennummer,Zahn-Nr.,Fläche,Prüfer,ST [mm]", ("mesiobukkal", "disto-oral")),
        ("Sujet,N° dent,Face,Examinatrice,Profondeur de poche", ("mésio-vestibulaire", "disto-palatin")),
        (
            "ID paziente,Elemento,Sito,Esaminatore,Profondità di sondaggio",
            ("mesio vestibolare", "disto linguale"),
        ),
    ],
)
def test_other_languages(header, sites):
    rows = PLAIN.partition("\n")[2].replace("MB", sites[0]).replace("DL", sites[1])
    assert read(f"{header}\n{rows}").digest == read(PLAIN).digest


def depths_by_site(cells, tooth=46, **options):
    readings = read(f"subject,examiner,tooth,Buccal,Lingual\n1,A,{tooth},{cells}", **options).readings
    return [dict(zip(readings["site"], readings["depth"], strict=True)).get(site) for site in SITES]


@pytest.mark.parametrize(
    "cells", ["3 2 4,5 0 6", "324,506", "3-2-4,5/0/6", '"3,2,4","5, 0, 6*"', "32*4,5b 0 6"]
)
def test_three_depths_in_a_cell(cells):
    assert depths_by_site(cells) == [3, 2, 4, 5, 0, 6]


def test_the_order_of_three_depths_can_be_told():
    assert depths_by_site("3 x 10,999", answers=(("order", "mesial"),)) == [10, None, 3, None, None, None]
    as_charted = {"answers": (("order", "chart"),)}
    assert depths_by_site("324,506", 46, **as_charted) == [3, 2, 4, 5, 0, 6]
    assert depths_by_site("324,506", 36, **as_charted) == [4, 2, 3, 6, 0, 5]


@pytest.mark.parametrize("cell", ["12", "1034"])
def test_a_cell_that_lost_a_zero_or_has_a_ten_is_refused(cell):
    with pytest.raises(InputError, match=f"'{cell}' is not three depths"):
        depths_by_site(f"324,506\n1,S,46,334,{cell}")


def test_a_side_in_the_row_and_an_end_in_the_header():
    study = read(
        "subject,tooth,Surface,GM_Mid,PD_Distal,PD_Mid,PD_Mesial\n1,46,buccal,9,3,2,4\n1,46,lingual,9,5,0,6"
    )
    assert study.readings[["site", "depth"]].to_numpy().tolist() == [
        list(pair) for pair in zip(SITES, [3, 2, 4, 5, 0, 6], strict=True)
    ]


@pytest.mark.parametrize("foot", ["Total,21,24", ",21,24", "Mean,3.5,4\nSD,1.9,1.4", "Promedio,3.5,4"])
def test_totals_are_no_readings(foot):
    rows = "subject,A,S\n1,1,2\n2,2,3\n3,3,4\n4,5,4\n5,4,5\n6,6,6\n"
    assert read(rows + foot).digest == read(rows).digest


def open_dental(providers, *more):
    rows = [f"{exam},4,{tooth},-1,{exam},2,3,4,5,6" for exam in (1, 2) for tooth in (3, 4)]
    header = "PerioExamNum,SequenceType,IntTooth,ToothValue," + ",".join(f"{site}value" for site in SITES)
    exams = "PerioExamNum,PatNum,ProvNum\n1,7,{}\n2,7,{}".format(*providers)
    return {"periomeasure.csv": "\n".join([header, *rows, *more]), "perioexam.csv": exams}


def test_open_dental_asks_when_one_provider_has_every_exam():
    with pytest.raises(Doubt, match="Who made these exams"):
        read(open_dental((5, 5)))
    assert read(open_dental((5, 5)), answers=(("exams", "examiners"),)).examiners == ["Exam 1", "Exam 2"]
    assert read(open_dental((5, 5)), answers=(("exams", "repeats"),)).examiners == ["5"]


def test_open_dental_leaves_out_a_skipped_tooth():
    study = read(open_dental((5, 6), "2,5,4,1,-1,-1,-1,-1,-1,-1"))
    assert study.readings.groupby(["examiner", "tooth"]).size().to_dict() == {
        ("5", "3"): 6,
        ("5", "4"): 6,
        ("6", "3"): 6,
    }
