import io
import json
import pickle
import zipfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import xarray

from perio_dash import InputError, Priors, SiteKind, fit
from perio_dash.posterior.bias.classes import Merge
from perio_dash.report.document import document_of
from perio_dash.storage import cache, fits, perio_file, recent
from perio_dash.storage.perio_file import from_bytes, open_project, to_bytes
from perio_dash.storage.project import Choices, Project
from perio_dash.training.marks import PassMarks
from tests.helpers import REFERENCE, rewritten, small_study

VERSION_1 = (REFERENCE / "version1.perio").read_bytes()
VERSION_2 = (REFERENCE / "version2.perio").read_bytes()
SHOWN = json.loads((REFERENCE / "version1_shown.json").read_text("utf-8"))
both_versions = pytest.mark.parametrize("stored", [VERSION_1, VERSION_2], ids=["version 1", "version 2"])


def with_manifest(stored, **changes):
    return rewritten(stored, "manifest.json", lambda text: json.dumps(json.loads(text) | changes))


def test_everything_survives_saving(study, fitted):
    merges, marks = {fitted(3).key: (Merge("C", (1, 2)),)}, PassMarks({"exact": 70.0}, {}, 0.9)
    project = Project(study, Choices(3), (fitted(1), fitted(3)), merges, marks)
    before = [made.to_dict() for made in project.fits]
    opened = from_bytes(to_bytes(project), "x.perio")
    assert (opened.study.digest, opened.choices, opened.marks) == (study.digest, project.choices, marks)
    assert opened.merges_of(opened.current()) == merges[fitted(3).key]
    assert [made.to_dict() for made in opened.fits] == before


def test_draws_are_stored_by_name_and_dimension(study, fitted):
    archive = zipfile.ZipFile(io.BytesIO(to_bytes(Project(study, fits=(fitted(2),)))))
    draws = json.loads(archive.read("fits/1/contents.json"))["draws"]
    assert draws["variables"]["sigma"] == ["chain", "draw", "examiner"]
    sigma = np.load(io.BytesIO(archive.read("fits/1/draws/sigma.npy")))
    assert (sigma[..., draws["coordinates"]["examiner"].index("B")] == fitted(2).draws["sigma[B]"]).all()


def test_results_wait_until_wanted_and_do_not_depend_on_the_order():
    first, second = (fit(small_study(), 3, draws=40, cache=False) for _ in range(2))
    assert set(first.posterior.results.known) == {"parameters"}
    reopened = from_bytes(to_bytes(Project(second.study, fits=(second,))), "x.perio").fits[0]
    sent = pickle.loads(pickle.dumps(second))
    assert len(first.checks) and len(first.long_run) and "predicted" not in first.posterior.results.known
    assert {"kept", "sites"} < set(first.posterior.results.known)  # what those rest on is kept too
    expected = first.to_dict() | {"seconds": None}
    assert reopened.to_dict() | {"seconds": None} == sent.to_dict() | {"seconds": None} == expected


def test_threads_can_want_results_at_once():
    alone, shared = (fit(small_study(), 3, draws=40, cache=False) for _ in range(2))
    wants = [shared.to_dict, lambda: shared.misfits, lambda: shared.long_run, shared.work_out, shared.classes]
    with ThreadPoolExecutor(len(wants)) as pool:
        found, *_ = pool.map(lambda want: want(), wants, timeout=300)
    assert found | {"seconds": None} == alone.to_dict() | {"seconds": None}


def test_a_new_result_needs_no_new_format():
    made = fit(small_study(), 1, draws=20, cache=False)
    table, arrays = (
        pd.DataFrame({"a": ["x"], "b": [np.nan]}),
        xarray.Dataset({"c": ("d", [1.5])}, {"d": ["e"]}),
    )
    made.posterior.results.get("later table", lambda: table)
    made.posterior.results.get("later arrays", lambda: arrays)
    project = Project(made.study, fits=(made,))
    for _ in range(2):  # a version that does not know them keeps them too
        project = from_bytes(to_bytes(project), "x.perio")
    known = project.fits[0].posterior.results.known
    assert known["later table"].equals(table) and known["later arrays"].identical(arrays)


def test_a_fit_under_other_priors_is_never_current(study, fitted):
    project = Project(study, Choices(1), (fitted(1),))
    assert project.current() is fitted(1)
    assert replace(project, choices=Choices(1, (Priors(mu_sd=5),))).current() is None
    assert replace(project, choices=Choices(None)).current() is None


@both_versions
@pytest.mark.parametrize("saved_again", [False, True])
def test_a_stored_file_opens_whole_and_shows_what_release_1_showed(stored, saved_again):
    project = from_bytes(stored, "x.perio")
    if saved_again:
        project = from_bytes(to_bytes(project), "x.perio")
    made = project.current()
    assert project.study.truth.scenario.examiner("C").site_bias == -1
    assert not np.isnan(project.study.true_depths()).any()
    assert (made.model, made.version, made.settings.draws, made.spec.priors.alpha) == (4, "1.0.0", 25, 5)
    assert project.merges_of(made) == (Merge("C", (1, 2)),)
    assert project.marks == PassMarks({"kappa_w": 0.7}, {"exact": 50.0}, 0.9)
    found = made.to_dict(project.merges_of(made))
    assert found | {"notes": None, "observed": None} == SHOWN | {"notes": None, "observed": None}
    # These are worked out afresh, and SciPy's t quantiles differ between versions in the tenth digit.
    observed = json.loads(
        json.dumps(SHOWN["observed"]), parse_float=lambda text: pytest.approx(float(text), 1e-9)
    )
    assert found["observed"] == observed
    assert found["notes"][:-1] == SHOWN["notes"] and "old fit, made by Perio Dash 1.0.0" in found["notes"][-1]
    means = made.parameters.set_index("parameter")["mean"].to_dict()
    assert {name: draws.mean() for name, draws in made.draws.items()} == pytest.approx(means)
    assert document_of(project).alarm.startswith("Not converged")


def test_a_version_1_fit_with_digits_in_its_names_gives_each_examiner_their_own_classes():
    """Only H2 has a fault, at distolingual sites. Release 1.0.0 showed some of it as H10's."""
    made = open_project(REFERENCE / "version1_digits.perio").current()
    own = made.classes_of("H2")
    weak = SiteKind("distolingual").matches(made.study.sites.iloc[own.sites])
    assert np.mean((own.classes != own.main) == weak) > 0.95
    other = made.classes_of("H10")
    assert np.mean(other.classes == other.main) > 0.97


def test_an_old_fit_is_shown_but_does_not_count_as_fitted():
    project = from_bytes(VERSION_1, "x.perio")
    old = project.current()
    assert old.is_old and project.find(old.spec, old.settings) is None
    assert project.unfitted() == [(old.spec, old.settings)]
    new = fit(project.study, 4, priors=old.spec.priors, draws=25)
    renewed = project.with_fits([new])
    assert renewed.current() is new and renewed.fits == (old, new) and renewed.unfitted() == []
    assert renewed.merges_of(old) and not renewed.merges_of(new)


def one_deeper(text):
    table = pd.read_csv(io.BytesIO(text), dtype=str)
    table.loc[0, "depth"] = "9.0"
    return table.to_csv(index=False)


@both_versions
@pytest.mark.parametrize(
    ("member", "change"),
    [
        ("readings.csv", one_deeper),
        ("readings.csv", lambda text: b"\n".join(text.split(b"\n")[:-9])),
        ("readings.csv", lambda text: text.replace(b",C,", b",D,")),
        ("study.json", lambda text: text.replace(b'"standard": "S"', b'"standard": "A"', 1)),
    ],
    ids=["a depth", "rows cut", "a name", "the standard"],
)
def test_a_fit_does_not_outlive_its_readings(stored, member, change):
    project = from_bytes(rewritten(stored, member, change), "x.perio")
    assert project.fits == () and "edited inside the saved file" in project.study.notes[-1]
    assert project.marks.certainty == 0.9 and project.choices.priors_of(Priors).alpha == 5


def pickled(_):
    buffer = io.BytesIO()
    np.save(buffer, np.array([{}], dtype=object), allow_pickle=True)
    return buffer.getvalue()


def shortened(content):
    buffer = io.BytesIO()
    np.save(buffer, np.load(io.BytesIO(content))[..., :-1])
    return buffer.getvalue()


DAMAGED = {
    "empty": b"",
    "cut": VERSION_1[: len(VERSION_1) // 2],
    "zeroed": VERSION_1[:30_000] + bytes(50) + VERSION_1[30_050:],
    "manifest": rewritten(VERSION_1, "manifest.json", lambda _: b"[1]"),
    "marks": with_manifest(VERSION_2, marks={"standard": {"kappa_w": "high"}}),
    "no such fit": with_manifest(VERSION_2, fits=[{"folder": "fits/9", "model": 4, "merges": []}]),
    "a word for a depth": rewritten(VERSION_2, "readings.csv", lambda text: text + b"P01,11,B,A,3,deep\n"),
    "no depths": rewritten(VERSION_2, "readings.csv", lambda text: text.replace(b"depth", b"mm")),
    "empty merge": with_manifest(VERSION_2, fits=[{"folder": "fits/1", "model": 4, "merges": [["C", []]]}]),
    "other priors": rewritten(
        VERSION_2, "fits/1/fit.json", lambda text: text.replace(b'"atoms": 6', b'"atoms": 4')
    ),
    "a long row": rewritten(VERSION_1, "fits/1/fit.json", lambda text: text.replace(b'"mu",', b'"mu", "x",')),
    "pickle": rewritten(VERSION_1, "fits/1/values.npy", pickled),
    "short labels": rewritten(VERSION_1, "fits/1/labels.npy", shortened),
    "no table": rewritten(VERSION_1, "fits/1/fit.json", lambda text: text.replace(b'"zones"', b'"z"')),
    "short draws": rewritten(VERSION_2, "fits/1/draws/sigma.npy", shortened),
    "another model": rewritten(
        VERSION_2, "fits/1/fit.json", lambda text: text.replace(b'"model": 4', b'"model": 2')
    ),
}


@pytest.mark.parametrize("how", DAMAGED)
def test_a_damaged_file_is_refused(how):
    with pytest.raises(InputError, match="x.perio is damaged"):
        from_bytes(DAMAGED[how], "x.perio")


def our_mistake(*arguments):
    raise KeyError("a fault of ours")


@both_versions
def test_our_own_error_is_not_called_damage(stored, monkeypatch):
    monkeypatch.setattr(perio_file, "Merge", our_mistake)
    with pytest.raises(KeyError, match="a fault of ours"):
        from_bytes(stored, "x.perio")


def test_our_own_error_is_not_called_a_damaged_cache_entry(home, monkeypatch):
    made = fit(small_study(), 1, draws=20)
    monkeypatch.setattr(fits, "Results", our_mistake)
    with pytest.raises(KeyError, match="a fault of ours"):
        cache.recall(made.study, made.spec, made.settings)


@pytest.mark.parametrize(
    "stored",
    [
        with_manifest(VERSION_2, version=3, choices="reshaped"),
        with_manifest(VERSION_2, requires=["answer key"]),
        rewritten(VERSION_2, "fits/1/fit.json", lambda text: text.replace(b'"model": 4', b'"model": 99')),
        with_manifest(
            VERSION_2, fits=[{"folder": "fits/1", "model": 4, "merges": [], "measure": "bone level"}]
        ),
    ],
    ids=["format", "feature", "model", "measure"],
)
def test_a_newer_file_is_refused(stored):
    with pytest.raises(InputError, match="newer version.*Upgrade"):
        from_bytes(stored, "x.perio")


def test_recent_studies_of_both_versions_are_listed_beside_a_damaged_one(home):
    (home / "studies").mkdir(parents=True)
    for name, content in {"one": VERSION_1, "two": VERSION_2, "bad": DAMAGED["manifest"]}.items():
        (home / "studies" / f"{name}.perio").write_bytes(content)
    listed = {entry.id: (entry.models, "damaged" in entry.fault) for entry in recent.recent()}
    assert listed == {"one": ((4,), False), "two": ((4,), False), "bad": ((), True)}
