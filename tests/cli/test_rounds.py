"""`perio-dash rounds`, on typodonts, whose fits take no sampling."""

import json
from dataclasses import replace

import pandas as pd
import pytest
from pypdf import PdfReader

from perio_dash import Examiner, Scenario, rounds, simulate
from perio_dash.storage.perio_file import to_bytes
from perio_dash.storage.project import Project
from perio_dash.study.templates import in_layout
from tests.drifting import drifting_class

DATES = ["2026-03-02", "2026-09-07"]


def typodont(seed, a=0.0, b=0.0):
    team = [
        Examiner(name, 0, noise_mm=0.3, bias_mm=bias) for name, bias in zip("ABC", (a, b, 0), strict=True)
    ]
    scenario = Scenario(1, (*team, Examiner("Key")), "Key", design="class", measures=("recession", "plaque"))
    return simulate(scenario, seed=seed)


@pytest.fixture(scope="module")
def days():
    """A is cured of a bias, and B takes one on."""
    return [typodont(1, a=1.0), typodont(2, b=-1.0)]


def changes(found):
    return [(each["examiner"], each["from"], each["to"], each["change"]) for each in found["changes"]]


def test_a_file_for_each_round_gives_what_python_does(run, days, tmp_path):
    for k, day in enumerate(days):
        day.readings.to_csv(tmp_path / f"{k}.csv", index=False)
    arguments = ["rounds", "0.csv", "1.csv", "--key", "Key", "--dates", *DATES]
    found = json.loads(run(*arguments, "--json").out)
    assert changes(found) == [("A", 1, 2, "better"), ("B", 1, 2, "worse"), ("C", 1, 2, "unclear")]
    assert [(own["name"], own["date"]) for own in found["rounds"]] == [
        ("0.csv", DATES[0]),
        ("1.csv", DATES[1]),
    ]
    assert (
        found["examiners"] == rounds(days, dates=DATES, measure="depth", cache=False).to_dict()["examiners"]
    )
    assert "Drifted: B. Improved: A. No clear change: C." in run(*arguments).out
    assert "two rounds or more" in run("rounds", "0.csv", "--key", "Key", code=2).err


def test_a_saved_study_brings_its_rounds_and_measures(run, days, tmp_path):
    (tmp_path / "team.perio").write_bytes(to_bytes(Project(replace(days[1], earlier=(days[0],)))))
    found = json.loads(run("rounds", "team.perio", "--measure", "recession", "--json").out)
    assert found["measure"] == "recession" and {change for *_, change in changes(found)} == {"unclear"}
    assert "Plaque, round by round" in run("rounds", "team.perio", "--measure", "plaque").out
    assert "--mix day" in run("rounds", "team.perio", "--measure", "recession", "--mix", "survey", code=2).err


def test_a_new_file_joins_a_saved_history(run, days, tmp_path):
    (tmp_path / "team.perio").write_bytes(to_bytes(Project(replace(days[1], earlier=(days[0],)))))
    typodont(3).readings.to_csv(tmp_path / "new.csv", index=False)
    found = changes(json.loads(run("rounds", "team.perio", "new.csv", "--key", "Key", "--json").out))
    assert ("A", 1, 2, "better") in found and ("B", 2, 3, "better") in found


def test_the_report_has_the_changes_and_names_stay_text(run, days, tmp_path):
    for k, day in enumerate(days):
        day.readings.replace({"examiner": {"A": "<b>#A"}}).to_csv(tmp_path / f"{k}.csv", index=False)
    for name in ("team.pdf", "team.html"):
        run("rounds", "0.csv", "1.csv", "--key", "Key", "--dates", *DATES, "-o", name)
    text = " ".join(" ".join(page.extract_text() for page in PdfReader("team.pdf").pages).split())
    assert "Improved: <b>#A." in text and "Last found ready: round 1 (2 Mar 2026)" in text
    assert "<b>#A" not in (tmp_path / "team.html").read_text("utf-8")
    assert ".pdf or .html" in run("rounds", "0.csv", "1.csv", "-o", "team.doc", code=2).err


def chart_files(folder, measures, spoil=lambda table: table):
    first, second = (in_layout(day.only(measures), "long") for day in drifting_class())
    first.to_csv(folder / "0.csv", index=False)
    spoil(second).to_csv(folder / "1.csv", index=False)
    return ["rounds", "0.csv", "1.csv", "--key", "Key"]


def test_a_drift_in_recession_is_told_with_the_verdicts_of_the_cards(run, tmp_path):
    arguments = chart_files(tmp_path, ["depth", "recession", "plaque"])
    found = json.loads(run(*arguments, "--json").out)
    overall = json.loads(run("cards", "1.csv", "--key", "Key", "--json").out)["overall"]
    told = [{"examiner": own["examiner"], **own["rounds"][1]} for own in found["examiners"]]
    assert [{key: own[key] for key in ("examiner", "verdict", "reason")} for own in told] == overall
    depth = json.loads(run(*arguments, "--measure", "depth", "--json").out)
    assert found["measures"][0] == depth and "measures" not in depth
    assert found["changes"] == depth["changes"] and found["measure"] == "depth"
    assert [own["examiners"][1]["last_ready"]["round"] for own in (found, depth)] == [1, 2]

    printed = run(*arguments).out
    for words in (found["headline"], "Recession: Bo drifted from round 1 to round 2", "Not yet: Bo and Cy."):
        assert words in printed
    assert found["headline"].startswith("Drifted in recession and attachment level: Bo.")


def test_a_further_measure_with_bad_cells_is_a_warning(run, tmp_path):
    def spoil(table):
        return table.assign(plaque=table["plaque"].astype(object).mask(table.index == 3, "lots"))

    done = run(*chart_files(tmp_path, ["depth", "plaque"], spoil), "--json")
    assert "Warning: Round 2: Plaque was left out." in done.err
    notes = " ".join(json.loads(done.out)["notes"])
    assert "Plaque is not judged in round 2" in notes and "'lots'" in notes


def test_a_round_of_one_file_counts_and_keeps_its_number_without_depth(run, tmp_path):
    first, second = (in_layout(day.only(["depth", "recession"]), "long") for day in drifting_class())
    days = [first, first.assign(recession=None, depth=second["depth"]), second.assign(depth=None)]
    dated = [day.assign(date=f"2026-0{month}-02") for day, month in zip(days, (1, 5, 9), strict=True)]
    pd.concat(dated).to_csv(tmp_path / "all.csv", index=False)
    arguments = ["rounds", "all.csv", "--key", "Key", "--json"]
    assert "Drifted in recession: Bo." in json.loads(run(*arguments).out)["headline"]
    alone = json.loads(run(*arguments, "--measure", "recession").out)
    assert [day["round"] for day in alone["rounds"]] == [1, 3]
    depth = json.loads(run(*arguments, "--measure", "depth").out)
    assert [day["round"] for day in depth["rounds"]] == [1, 2]
    assert "which leave out depth and attachment level." in run(*arguments[:-1], "--mix", "survey").out
