"""Commands on a `.perio` file: an option changes only what it names, and an old fit is marked."""

import json
from dataclasses import replace
from pathlib import Path

import pytest

from perio_dash import Priors
from perio_dash.analysis import fitting
from perio_dash.models.sampling import Settings
from perio_dash.report import document
from perio_dash.storage.perio_file import open_project, to_bytes
from perio_dash.storage.project import Choices, Project
from perio_dash.training.marks import PassMarks
from tests.by_hand import ANDRADE
from tests.helpers import REFERENCE, rewritten, small_study

OLD = REFERENCE / "version1.perio"
PRIORS = Priors(alpha=5, sigma=(0, 1))
SETTINGS = Settings(seed=7, chains=2, draws=30)
CHOICES = Choices(1, (PRIORS,), True, SETTINGS)
MARKS = PassMarks({"exact": 55.0}, {"kappa_w": 0.5}, 0.8)


@pytest.fixture
def reported(run, monkeypatch):
    """The project that `report x.perio` writes about, under these options."""
    Path("x.perio").write_bytes(to_bytes(Project(small_study(), CHOICES, marks=MARKS)))
    projects = []

    def no_document(project, *arguments):
        projects.append(project)
        return document.Document("", "", "", [])

    def reported(*options):
        monkeypatch.setattr(document, "document_of", no_document)
        run("report", "x.perio", *options, "-o", "x.html")
        return projects[-1]

    return reported


@pytest.mark.parametrize(
    ("options", "choices", "marks"),
    [
        ([], CHOICES, MARKS),
        (["--standard", "A"], CHOICES, MARKS),
        (["--numbering", "universal", "--no-cache"], CHOICES, MARKS),
        (["--model", 2], replace(CHOICES, model=2), MARKS),
        (["--seed", 1], replace(CHOICES, settings=replace(SETTINGS, seed=1)), MARKS),
        (["--draws", "auto"], replace(CHOICES, settings=replace(SETTINGS, draws=None)), MARKS),
        (["--no-tooth-effect"], replace(CHOICES, tooth_effect=False), MARKS),
        (["--prior", "mu_sd=2"], replace(CHOICES, priors=(replace(PRIORS, mu_sd=2),)), MARKS),
        (["--certainty", 0.9], CHOICES, replace(MARKS, certainty=0.9)),
        (["--marks", "andrade"], CHOICES, replace(ANDRADE, certainty=0.8)),
        (["--mark", "own.exact=60"], CHOICES, PassMarks({}, {"exact": 60.0}, 0.8)),
    ],
    ids=lambda value: " ".join(map(str, value)) if isinstance(value, list) else "",
)
def test_an_option_changes_only_what_it_names(reported, options, choices, marks):
    project = reported(*options)
    assert (project.choices, project.marks) == (choices, marks)
    assert project.current().study.standard == ("A" if "A" in options else "S")


def test_fitting_a_saved_study_keeps_its_settings_and_chooses_among_the_models(run, reported):
    run("fit", "x.perio", "--standard", "A", "--save", "y.perio")
    saved = open_project("y.perio")
    assert (saved.choices, saved.marks) == (replace(CHOICES, model=None), MARKS)
    assert [(fit.model, fit.spec.priors) for fit in saved.fits] == [(model, PRIORS) for model in range(5)]


def test_no_cache_fits_again_and_nothing_else_does(run, reported, monkeypatch):
    run("fit", "x.perio", "--model", 1, "--save", "y.perio")
    sample, sampled = fitting.sample_fit, []
    monkeypatch.setattr(fitting, "sample_fit", lambda *arguments: sampled.append(1) or sample(*arguments))
    run("fit", "y.perio", "--model", 1)
    assert not sampled
    run("fit", "y.perio", "--model", 1, "--no-cache", "--save", "z.perio")
    assert len(sampled) == 1 == len(open_project("z.perio").fits)


def test_an_old_fit_is_marked_until_it_is_fitted_again(run):
    old = "old fit, made by Perio Dash 1.0.0"
    assert old in run("show", OLD).err and old in run("show", OLD, "--json").out
    for options in ([], ["--examiner", "A"]):
        run("report", OLD, *options, "-o", "old.html")
        assert old in Path("old.html").read_text("utf-8")
    printed = run("report", OLD, "--no-cache", "-o", "new.html")
    assert old not in Path("new.html").read_text("utf-8") and "saved merges" in printed.err
    assert old not in run("fit", OLD, "--model", 4, "--json").out


def test_edited_readings_never_show_the_old_results(run):
    edited = rewritten(OLD.read_bytes(), "readings.csv", lambda text: text.replace(b",3.0\n", b",5.0\n"))
    Path("x.perio").write_bytes(edited)
    printed = run("show", "x.perio", code=2)
    assert printed.out == "" and "edited inside the saved file" in printed.err
    before = json.loads(run("show", OLD, "--json").out)["parameters"]["mu"]["estimate"]
    after = json.loads(run("fit", "x.perio", "--model", 4, "--json").out)["parameters"]["mu"]["estimate"]
    assert after > before + 0.03
