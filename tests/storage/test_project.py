import io
import json
import zipfile
from dataclasses import replace

import numpy as np
import pytest

from perio_dash import InputError, Priors
from perio_dash.posterior.bias.classes import Merge
from perio_dash.training.marks import PassMarks
from perio_dash.report.document import document_of
from perio_dash.storage.project import Choices, Project, from_bytes, open_project, to_bytes
from tests.helpers import REFERENCE

VERSION_1 = (REFERENCE / "version1.perio").read_bytes()


def rewritten(name, change):
    source, target = zipfile.ZipFile(io.BytesIO(VERSION_1)), io.BytesIO()
    with zipfile.ZipFile(target, "w") as copy:
        for member in source.namelist():
            copy.writestr(member, change(source.read(member)) if member == name else source.read(member))
    return target.getvalue()


def test_everything_survives_saving(study, fitted):
    merges, marks = {fitted(3).key: (Merge("C", (1, 2)),)}, PassMarks({"exact": 70.0}, {}, 0.9)
    project = Project(study, Choices(3), (fitted(1), fitted(3)), merges, marks)
    opened = from_bytes(to_bytes(project), "x.perio")
    assert (opened.study.digest, opened.choices, opened.marks) == (study.digest, project.choices, marks)
    assert opened.merges[opened.current().key] == merges[fitted(3).key]
    assert [fit.to_dict() for fit in opened.fits] == [fit.to_dict() for fit in project.fits]


def test_a_fit_under_other_priors_is_never_current(study, fitted):
    project = Project(study, Choices(1), (fitted(1),))
    assert project.current() is fitted(1)
    assert replace(project, choices=Choices(1, Priors(mu_sd=5))).current() is None
    assert replace(project, choices=Choices()).current() is None


def test_a_version_1_file_opens_whole():
    project = open_project(REFERENCE / "version1.perio")
    made = project.current()
    assert (
        project.study.truth.scenario.examiner("C").site_bias == -1
        and not np.isnan(project.study.true_depths()).any()
    )
    assert (made.model, made.version, made.settings.draws, made.spec.priors.alpha) == (4, "1.0.0", 25, 5)
    assert project.merges[made.key] == (Merge("C", (1, 2)),) and project.marks == PassMarks(
        {"kappa_w": 0.7}, {"exact": 50.0}, 0.9
    )
    assert (
        made.dic3
        == json.loads(zipfile.ZipFile(io.BytesIO(VERSION_1)).read("fits/1/fit.json"))["numbers"]["dic3"]
    )
    assert document_of(project).alarm.startswith("Not converged")


def pickled(_):
    buffer = io.BytesIO()
    np.save(buffer, np.array([{}], dtype=object), allow_pickle=True)
    return buffer.getvalue()


@pytest.mark.parametrize(
    "data",
    [
        b"",
        VERSION_1[: len(VERSION_1) // 2],
        VERSION_1[:30_000] + bytes(50) + VERSION_1[30_050:],
        rewritten("manifest.json", lambda _: b"[1]"),
        rewritten("readings.csv", lambda text: b"\n".join(text.split(b"\n")[:-9])),
        rewritten("fits/1/values.npy", pickled),
    ],
    ids=["empty", "cut", "zeroed", "manifest", "readings", "pickle"],
)
def test_a_damaged_file_is_refused(data):
    with pytest.raises(InputError, match="x.perio is damaged"):
        from_bytes(data, "x.perio")


def test_a_newer_file_is_refused():
    with pytest.raises(InputError, match="newer version.*Upgrade"):
        from_bytes(
            rewritten("manifest.json", lambda text: text.replace(b'"version": 1', b'"version": 2')), "x.perio"
        )
