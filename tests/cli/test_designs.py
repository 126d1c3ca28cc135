"""`simulate` and `plan` with measures and designs."""

import json
from pathlib import Path

import pytest

from perio_dash import read_study, simulate

pytestmark = pytest.mark.usefixtures("home")


def test_a_simulated_chart_reads_back_with_the_papers_depths(run):
    measures = [word for name in ("recession", "attachment", "mobility") for word in ("--measure", name)]
    run("simulate", "--subjects", 1, *measures, "-o", "chart.csv")
    study = read_study("chart.csv")
    assert study.measures == ["depth", "recession", "attachment", "mobility"]
    assert study.digest == simulate(subjects=1).digest
    run("simulate", "--subjects", 1, "--mouths", "chart.csv", "--measure", "plaque", "-o", "again.csv")
    assert Path("again.csv").read_text().startswith("subject,tooth,site,examiner,replicate,depth,plaque\n")


def test_a_simulated_class_reads_back_with_its_key(run):
    run("simulate", "--design", "class", "--students", 2, "-o", "class.csv")
    study = read_study("class.csv")
    assert (study.examiners, study.has_key, len(study.sites)) == (
        ["Key", "Student 01", "Student 02"],
        True,
        48,
    )


def test_a_class_is_planned_on_its_teeth_and_replaces_only_a_blank_plan(run):
    assert "tire the patient" in run("plan", "--design", "everyone", "-o", "day.csv").err
    said = run(
        "plan", "--design", "class", "--examiners", "Ana", "Bo", "--teeth", 46, 11, "-o", "day.csv"
    ).err
    assert "1 typodont, 12 sites, each probed once by 2 students" in said
    assert Path("day.csv").read_text().startswith("subject,tooth,site,Key,Ana,Bo\nTypodont,46,DB,,,\n")
    Path("day.csv").write_text(Path("day.csv").read_text().replace("DB,,", "DB,3,", 1))
    assert "Nothing was overwritten" in run("plan", "--design", "class", "-o", "day.csv", code=2).err


@pytest.mark.parametrize(
    ("command", "complaint"),
    [
        ("simulate --students 5", "Add --design class"),
        ("simulate --design class --students 0", "from 1 to 149 students"),
        ("simulate --subjects 0", "from 1 to 2,900 subjects"),
        ("simulate --key S", "only say how to read --mouths"),
        ("plan --teeth 16", "Add --design class"),
        ("plan --measure gums", "no measure 'gums'"),
        ("plan --design class --standard S", "Leave out --standard"),
        ("plan --design class --students 3 --examiners Ana", "not both"),
    ],
)
def test_options_that_do_not_go_together_are_refused(run, command, complaint):
    assert complaint in run(*command.split(), "-o", "day.csv", code=2).err
    assert not Path("day.csv").exists()


def test_the_case_definition_comes_from_a_file_of_whole_mouths(run):
    run(
        "simulate",
        "--design",
        "everyone",
        "--subjects",
        2,
        "--measure",
        "depth",
        "--measure",
        "attachment",
        "-o",
        "c.csv",
    )
    assert json.loads(run("agreement", "c.csv", "--more", "--json").out)["case_definition"]["subjects"] == 2
