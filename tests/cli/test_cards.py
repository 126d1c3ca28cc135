"""`cards`, and Model 5 on the command line."""

import json
from pathlib import Path

import pytest

import perio_dash as pdash
from perio_dash.storage.perio_file import open_project
from tests.helpers import REFERENCE

STUDY = REFERENCE / "study.csv"


def test_cards_and_their_python_twin(run, study):
    found = json.loads(run("cards", STUDY, "--json").out)
    assert found == pdash.cards(study).to_dict()
    assert [(card["examiner"], card["measure"], card["verdict"]) for card in found["cards"]] == [
        ("A", "depth", "ready"),
        ("B", "depth", "not yet"),
        ("C", "depth", "not yet"),
        ("S", "depth", "ready"),
    ]
    b = found["cards"][1]
    assert b["probability"] < 0.01 and b["cautions"] == [] and "Perio Dash's own" in found["notes"][0]
    assert [finding["kind"] for finding in b["findings"]][:2] == ["depth", "noise"]
    assert [(mark["against"], mark["index"], mark["mark"]) for mark in b["marks"]] == [
        ("standard", "within_1", 90),
        ("own", "within_1", 90),
        ("bias", "overall", 0.5),
        ("bias", "deep", 0.5),
    ]
    assert "Ready: A. Not yet: B and C." in run("cards", STUDY).out


def test_marks_and_the_mix_are_options(run, study):
    options = ("--mark", "bias.overall=1.2", "--mix", "survey", "--certainty", 0.9)
    found = json.loads(run("cards", STUDY, *options, "--json").out)
    assert found == pdash.cards(study, marks={"bias.overall": 1.2}, mix="survey", certainty=0.9).to_dict()
    assert [card["verdict"] for card in found["cards"]] == ["ready", "ready", "ready", "no verdict"]
    assert "begin with standard., own. or bias." in run("cards", STUDY, "--mark", "deep=1", code=2).err


def test_a_named_model_states_its_blind_spot(run):
    printed = run("cards", STUDY, "--model", 2, "--prior", "slips=0.01", "--json")
    assert "Model 2 allows only a constant bias" in " ".join(json.loads(printed.out)["cards"][0]["cautions"])
    assert "Model 2 has no use for --prior slips" in printed.err


def test_model_5_gives_every_key_and_is_saved_with_its_mix(run, fitted):
    printed = run("fit", STUDY, "--model", 5, "--mix", "periodontitis", "--save", "x.perio", "--json").out
    found = json.loads(printed)
    assert found.keys() == {*fitted(2).to_dict(), "mix"} and (found["mix"], found["classes"]) == (
        "periodontitis",
        [],
    )
    assert all(row["difference"].keys() == {"estimate", "lower", "upper"} for row in found["long_run"])
    assert found["long_run"] != fitted(5).to_dict()["long_run"] and found["diagnostics"]["converged"]
    assert run("show", "x.perio", "--json").out == printed


@pytest.mark.parametrize("command", [("cards",), ("report", "--model", 5, "-o", "x.html")])
def test_an_old_file_keeps_its_marks_under_model_5(run, command):
    printed = run(command[0], REFERENCE / "version1.perio", *command[1:], "--chains", 2)
    text = printed.out or Path("x.html").read_text("utf-8")
    assert "Model 5" in text and "set for this study" in text and "Bias over all sites" not in text


def test_a_report_keeps_a_saved_model_only_while_the_file_has_no_cards_of_its_own(run):
    quick = ("--chains", 2, "--draws", 20)
    run("fit", REFERENCE / "version2_model5.perio", "--model", 1, *quick, "--save", "both.perio")
    assert "saved with Model" not in run("report", "both.perio", "-o", "x.html").err
    assert "Model 5: real mouths" in Path("x.html").read_text("utf-8")
    assert "saved with Model 4" in run("report", REFERENCE / "version1.perio", "-o", "x.html").err


def test_a_stored_fit_of_model_5_opens_and_gives_what_it_gave():
    """Its results are worked out afresh from the stored draws."""
    project = open_project(REFERENCE / "version2_model5.perio")
    posterior = project.current().posterior
    stored = project.current().long_run["estimate"].tolist(), posterior.slips()
    posterior.results.known = {}
    again = project.current().__class__(posterior, project.choices.settings)
    assert again.long_run["estimate"].tolist() == pytest.approx(stored[0], abs=1e-6)
    assert posterior.slips() == pytest.approx(stored[1], abs=1e-6)
    assert posterior.site_faults()["examiner"].tolist() == ["A/B"]
