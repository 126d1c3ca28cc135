import json
import os
import subprocess
import sys

import pytest

import perio_dash
from tests.helpers import REFERENCE, ROOT

STUDY = REFERENCE / "study.csv"


def test_simulate_then_agreement(run):
    assert run("simulate", "--seed", 3, "--subjects", 4, "-o", "s.csv").out == ""
    assert perio_dash.read_study("s.csv").digest == perio_dash.simulate(seed=3, subjects=4).digest
    found = json.loads(run("agreement", "s.csv", "--json").out)
    assert found.keys() == {"observed", "notes"}
    assert found["observed"][0].keys() == {"pair", "subjects", "sites", "kappa_w", "exact", "within_1"}
    assert "Gwet's AC2" in run("agreement", "s.csv", "--more").out


def test_fit_save_and_show(run):
    printed = run("fit", STUDY, "--model", 2, "--save", "work.perio", "--json").out
    found = json.loads(printed)
    assert list(found) == [
        "observed",
        "notes",
        "model",
        "predicted",
        "long_run",
        "parameters",
        "classes",
        "dic3",
        "diagnostics",
        "seconds",
    ]
    assert found["parameters"]["beta[C]"].keys() >= {
        "estimate",
        "lower",
        "upper",
        "mean",
        "sd",
        "rhat",
        "ess",
    }
    assert ["A", None] in [row["pair"] for row in found["predicted"]] and len(found["long_run"]) == 14
    assert [(row["examiner"], row["class"], row["sites"]) for row in found["classes"]] == [
        (name, 1, 588) for name in "ABC"
    ]
    assert run("show", "work.perio", "--json").out == printed
    assert run("show", "work.perio").out == run("fit", STUDY, "--model", 2).out


def test_compare_and_the_recommended_model(run):
    found = json.loads(run("compare", STUDY, "--models", 0, 1, 2, "--json").out)
    assert found["recommended"] == 2 and found["models"][0].keys() >= {
        "model",
        "dic3",
        "elpd_loo",
        "elpd_diff_se",
    }
    assert json.loads(run("fit", STUDY, "--json").out)["model"] == 4


def test_report_with_own_marks(run, tmp_path):
    run("report", STUDY, "--mark", "standard.exact=20", "--examiner", "B", "-o", "b.html")
    assert "Ready: B." in (tmp_path / "b.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["agreement", "absent.csv"], "Cannot read absent.csv"),
        (["agreement", STUDY, "--max", 5], "study.csv, row"),
        (["agreement", STUDY, "--step", 0], "step must be above 0"),
        (["agreement", STUDY, "--column", "colour=site"], "no column role"),
        (["fit", STUDY, "--standard", "Q"], "no examiner 'Q'"),
        (["fit", STUDY, "--prior", "sigma=1"], "two numbers"),
        (["fit", STUDY, "--save", STUDY], "would be overwritten"),
        (["fit", STUDY, "--seed", -1], "Choose a seed"),
        (["show", STUDY], "not a Perio Dash file"),
        (["report", STUDY, "-o", "out.doc"], ".pdf, .html, .xlsx or .zip"),
        (["report", STUDY, "-o", "absent/out.pdf"], "no folder"),
        (["plan", "--examiners", "A", "a", "-o", "p.csv"], "same name"),
        (["--port", 0], "Choose a port"),
    ],
)
def test_bad_input_exits_with_2(run, arguments, message):
    printed = run(*arguments, code=2)
    assert printed.out == "" and message in printed.err


def test_as_a_process_notes_go_to_standard_error():
    command = [sys.executable, "-m", "perio_dash", "agreement", "-", "--json"]
    done = subprocess.run(
        command,
        input="subject\tA\tS\n1\t2\t2\n2\t3\t\n3\t4\t5\n",
        text=True,
        capture_output=True,
        cwd=ROOT,
        check=True,
    )
    assert (
        "1 blank reading skipped" in json.loads(done.stdout)["notes"]
        and "1 blank reading skipped" in done.stderr
    )


def test_a_pipe_gets_utf8_whatever_the_code_page(tmp_path):
    (tmp_path / "day.csv").write_text(
        (REFERENCE / "study.csv").read_text().replace(",A,", ",Ольга,"), "utf-8"
    )
    command = [sys.executable, "-m", "perio_dash", "agreement", "--more", tmp_path / "day.csv"]
    printed = subprocess.check_output(command, cwd=ROOT, env={**os.environ, "PYTHONIOENCODING": "cp1252"})
    assert "Ольга" in printed.decode() and "−0." in printed.decode()


def test_without_pymc_only_its_engine_is_lost(run, monkeypatch):
    monkeypatch.setitem(sys.modules, "pymc", None)
    quick = ("fit", REFERENCE / "version1.perio", "--model", 1, "--draws", 20, "--no-cache")
    assert "Choose the compiled engine" in run(*quick, "--engine", "pymc", code=2).err
    assert "Parameters" in run(*quick).out


def test_a_pdf_warns_of_names_that_it_cannot_print(run):
    assert (
        "empty boxes" in run("plan", "--subjects", 1, "--examiners", "S", "\U00018b00", "-o", "day.pdf").err
    )
