"""Reading the whole chart. Expected values are worked out by hand from the few rows of each file."""

import pytest

from perio_dash import InputError
from perio_dash.spreadsheets import to_csv
from perio_dash.study.reading.questions import Doubt
from perio_dash.study.templates import TEMPLATES, class_template, in_layout, template
from tests.helpers import read

PLACES = ["1,46,MB,Ana", "1,46,MB,S", "1,46,DB,Ana", "1,46,DB,S"]
DEPTHS = [3, 4, 5, 6]


def long(**columns):
    rows = [",".join(map(str, row)) for row in zip(PLACES, *columns.values(), strict=True)]
    return "\n".join([",".join(["subject,tooth,site,examiner", *columns]), *rows])


def values(study, measure):
    """In the order of PLACES."""
    readings = study.of(measure).readings
    return readings.sort_values("site", ascending=False, kind="stable")["depth"].tolist()


@pytest.mark.parametrize(
    "files",
    [
        "Patient,Tooth,Surface,Rater,Parameter,Value\n"
        + "".join(
            f"{p},PPD,{d}\n{p},Recession,{r}\n" for p, d, r in zip(PLACES, DEPTHS, [0, -1, 2, 1], strict=True)
        ),
        "id,examiner,PD46MB,PD46DB,REC46DB,REC46MB,mean_rec\n1,Ana,3,5,2,0,1\n1,S,4,6,1,-1,0",
        "subject,tooth,site,Ana PD,S PD,S recession,Ana recession\n1,46,MB,3,4,-1,0\n1,46,DB,5,6,1,2",
        "paciente;diente;examinador;MV;DV;Recesión MV;Recesión DV\n1;46;Ana;3;5;0;2\n1;46;S;4;6;-1;1",
        {
            f"{name}.csv": f"subject,tooth,site,value\n1,46,MB,{mesial}\n1,46,DB,{distal}"
            for name, mesial, distal in [
                ("Ana", 3, 5),
                ("S", 4, 6),
                ("S recession", -1, 1),
                ("Ana recession", 0, 2),
            ]
        },
    ],
    ids=["rows", "wide", "examiner columns", "chart", "files"],
)
def test_recession_and_attachment_in_each_layout(files):
    study = read(files)
    assert study.measures == ["depth", "recession", "attachment"]
    assert [values(study, name) for name in study.measures] == [DEPTHS, [0, -1, 2, 1], [3, 3, 7, 7]]
    assert study.of("recession").standard == "S" and "worked out" in " ".join(study.notes)


def test_attachment_adds_up_within_an_examination_though_a_cell_is_blank():
    study = read("subject,examiner,depth,recession\n1,A,,1\n1,A,3,2\n1,S,4,0\n1,S,5,\n1,S,6,1")
    found = study.of("attachment").readings[["examiner", "replicate", "depth"]]
    assert found.to_numpy().tolist() == [["A", 1, 5], ["S", 1, 4], ["S", 3, 7]]


def test_the_sign_of_a_margin_is_asked_unless_attachment_shows_it():
    file = long(PD=DEPTHS, GM=[0, 1, -2, -1])
    assert read(file).measures == ["depth"]
    with pytest.raises(Doubt, match=r"--recession positive\|negative.*--measure depth"):
        read(file, others="required")
    assert values(read(file, recession="negative", measures=("recession",)), "recession") == [0, -1, 2, 1]
    assert values(read(long(PD=DEPTHS, GM=[0, 1, -2, -1], CAL=[3, 3, 7, 7])), "recession") == [0, -1, 2, 1]


def test_attachment_is_checked_and_kept():
    study = read(long(depth=DEPTHS, recession=[0, 0, 0, 1], CAL=[3, 9, 5, 7]))
    assert values(study, "attachment") == [3, 9, 5, 7] and "row 3, 'CAL' has 9 for 4" in " ".join(study.notes)
    with pytest.raises(Doubt, match="--recession negative"):
        read(long(depth=DEPTHS, recession=[1, 1, 2, 1], CAL=[2, 3, 3, 5]), others="required")


def test_a_fault_stays_within_its_measure():
    file = long(depth=DEPTHS, recession=[0, "1?", 2, 1], bop=["Y", "N", "n", "sí"])
    study = read(file)
    assert study.digest == read(long(depth=DEPTHS)).digest and values(study, "bleeding") == [1, 0, 0, 1]
    assert "Recession was left out. file.csv, row 3" in " ".join(study.notes)
    with pytest.raises(InputError, match="--measure depth") as refusal:
        read(file, measures=("recession",))
    assert [(problem.row, problem.value) for problem in refusal.value.problems] == [(3, "1?")]
    assert read(file.replace("Ana,3", "Ana,deep"), measures=("bleeding",)).measures == ["bleeding"]
    assert "also recession and bleeding" in " ".join(read(file, others="unread").notes)


@pytest.mark.parametrize(
    ("cells", "scores", "levels", "note"),
    [
        (["+", "-", "-", "+"], [1, 0, 0, 1], 2, "no probing depths"),
        (["x", "", "", "X"], [1, 0, 0, 1], 2, "2 blanks counted as no"),
        ([1, "x", 0, 99], [1, 0], 2, "missing-value code (99 and x)"),
        ([0, "II", 1, 3], [0, 2, 1, 3], 4, "no probing depths"),
    ],
)
def test_scores_alone(cells, scores, levels, note):
    study = read(long(Calculus=cells))
    assert (study.measures, values(study, "calculus"), study.scale.levels) == (["calculus"], scores, levels)
    assert note in " ".join(study.notes)


def test_scores_of_whole_teeth():
    study = read(long(depth=DEPTHS, mobility=[2, "", 2, 0], furcation=[1, 0, 3, 2]))
    assert study.of("mobility").readings[["site", "depth"]].to_numpy().tolist() == [["", 2], ["", 0]]
    assert values(study, "furcation") == [3, 2]
    with pytest.raises(InputError, match="A tooth has one mobility"):
        read(long(mobility=[2, 0, 1, 0]))


def test_negative_codes_can_be_recession():
    assert values(read(long(recession=[-1, -9, 0, 99])), "recession") == [-1, -9, 0]
    assert values(read(long(depth=[3, -9, 5, 6], recession=[-1, -9, 0, 2])), "recession") == [-1, 0, 2]
    with pytest.raises(Doubt, match="'-1' means no reading of depth"):
        read(long(depth=[3, -1, 5, 6], recession=[-1, -1, 0, 2]), missing=("-1",), others="required")


def test_nhanes_stores_recession_as_negative():
    study = read(
        "SEQN,OHX03CJD,OHX03CJS,OHX03PCD,OHX03PCS,OHX03LAD,OHX03LAS\n7,-2,1,3,4,5,3\n8,99,0,99,2,99,2"
    )
    assert study.of("recession").readings["depth"].tolist() == [2, -1, 0]
    assert study.of("attachment").readings["depth"].tolist() == [5, 3, 2]


def test_open_dental_codes():
    measures = (
        "PerioExamNum,SequenceType,IntTooth,ToothValue,DBvalue,Bvalue,MBvalue,DLvalue,Lvalue,MLvalue\n"
        "1,4,3,-1,3,2,4,-1,-1,-1\n1,4,4,-1,5,-1,-1,-1,-1,-1\n1,2,3,-1,2,105,-1,-1,-1,-1\n"
        "1,6,3,-1,9,0,1,0,0,0\n1,0,3,2,-1,-1,-1,-1,-1,-1\n"
    )
    study = read({"m.csv": measures, "e.csv": "PerioExamNum,PatNum,ProvNum\n1,7,2"})
    assert {name: own.readings["depth"].tolist() for name, own in study.chart.items()} == {
        "depth": [3, 2, 4, 5],
        "recession": [2, -5],
        "attachment": [5, -3],
        "bleeding": [1, 0, 1, 0],
        "calculus": [1, 0, 0, 0],
        "mobility": [2],
    }


def test_a_named_column_and_the_plain_file_of_a_whole_chart():
    file = long(depth=DEPTHS, wobble=[1, 0, "", ""], gum=[1, 0, 0, 2]).replace(",S,", ",Key,")
    study = read(file, columns=(("mobility", "wobble"), ("gingival_index", "gum")))
    table = in_layout(study, "long")
    assert list(table.columns[5:]) == ["depth", "gingival_index", "mobility"]
    again = read(to_csv(table))
    assert again.has_key and [own.digest for own in again.chart.values()] == [
        own.digest for own in study.chart.values()
    ]


@pytest.mark.parametrize("layout", [*TEMPLATES[1:], "class"])
def test_templates_of_several_measures_read_once_filled(layout):
    measures = ["plaque", "mobility"]
    table = class_template(measures) if layout == "class" else template(layout, measures)
    study, examiners = read(to_csv(table.fillna(1))), 7 if layout == "class" else 2
    assert [len(study.of(name).readings) for name in measures] == [12 * examiners, 2 * examiners]
    assert study.has_key == (layout == "class")
