import errno
import os
import subprocess
import sys
from dataclasses import replace

import pytest

from perio_dash import InputError, Priors, fit
from perio_dash.analysis import fitting
from perio_dash.models.catalogue import spec_of
from perio_dash.posterior.fit import fit_key
from perio_dash.storage import cache, files, recent
from perio_dash.storage.project import Choices, Project
from tests.helpers import ROOT, small_study

pytestmark = pytest.mark.usefixtures("home")


def quick_fit(**options):
    return fit(small_study(), 1, draws=20, **options)


def python(code, *arguments):
    return subprocess.Popen(
        [sys.executable, "-c", code, *map(str, arguments)],
        cwd=ROOT,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
    )


def test_a_cached_fit_is_not_sampled_again(monkeypatch):
    first = quick_fit().to_dict()
    monkeypatch.setattr(fitting, "sample_fit", None)
    assert quick_fit().to_dict() == first  # with the same seconds, so no result was worked out again
    with pytest.raises(TypeError):
        quick_fit(cache=False)


def test_the_key_holds_data_model_priors_settings_and_version():
    made = quick_fit()
    study, spec, settings = made.study, made.spec, made.settings
    keys = [
        made.key,
        fit_key(small_study(2), spec, settings),
        fit_key(replace(study, standard="A"), spec, settings),
        fit_key(study, spec_of(2), settings),
        fit_key(study, replace(spec, priors=Priors(mu_sd=3)), settings),
        fit_key(study, replace(spec, tooth_effect=True), settings),
        fit_key(study, spec, replace(settings, seed=2)),
        fit_key(study, spec, settings, "0.9"),
    ]
    assert len(set(keys)) == len(keys)


def test_a_damaged_cache_entry_is_replaced(home):
    first = quick_fit()
    (entry,) = (home / "cache").iterdir()
    whole = entry.read_bytes()
    middle = len(whole) // 2
    for damaged in (
        b"",
        whole[:5000],
        bytes(len(whole)),
        whole[:middle] + bytes(512) + whole[middle + 512 :],
    ):
        entry.write_bytes(damaged)
        assert cache.recall(first.study, first.spec, first.settings) is None
        assert quick_fit().dic3 == first.dic3 == cache.recall(first.study, first.spec, first.settings).dic3


def test_eviction_drops_the_oldest_and_spares_saved_work(home, monkeypatch):
    first = quick_fit()
    recent.keep("kept", Project(first.study, fits=(first,)), None)
    (entry,) = (home / "cache").iterdir()
    monkeypatch.setattr(cache, "MOST_BYTES", 2.5 * entry.stat().st_size)
    quick_fit(seed=2), quick_fit(seed=3)
    assert len(list((home / "cache").iterdir())) == 2 and not entry.exists()
    assert recent.reopen("kept")[0].fits[0].dic3 == first.dic3
    late = quick_fit(seed=3)
    recent.delete(recent.recent()[0])
    late.work_out()  # must not bring the deleted study back into the cache
    assert recent.recent() == [] == list((home / "cache").iterdir())


@pytest.mark.skipif(os.name == "nt", reason="Windows protects a user's folders by other means")
def test_the_data_folder_is_its_owners_alone(home):
    home.mkdir(mode=0o755)
    recent.keep("kept", Project(quick_fit().study), None)
    assert [
        path.stat().st_mode & 0o077
        for path in (home, home / "cache", home / "studies", home / "studies" / "kept.perio")
    ] == [0] * 4


def test_a_kill_during_a_write_leaves_the_old_file(tmp_path):
    (tmp_path / "saved").write_bytes(b"old")
    code = (
        "import os, sys; from perio_dash.storage import files; os.fsync = lambda _: os._exit(9); "
        "files.write_atomically(sys.argv[1], b'new')"
    )
    assert python(code, tmp_path / "saved").wait() == 9
    assert (tmp_path / "saved").read_bytes() == b"old"


def test_a_full_disk_loses_nothing(home, monkeypatch, caplog):
    project = Project(small_study())
    _, stamp = recent.keep("kept", project, None)

    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(files.os, "fsync", full)
    with pytest.raises(InputError, match="No space left.*Nothing was overwritten"):
        recent.keep("kept", replace(project, choices=Choices(2)), stamp)
    assert recent.reopen("kept")[0].choices == Choices()
    assert quick_fit().dic3 > 0 and "could not be cached" in caplog.text
    assert not list(home.rglob("*.partial"))


def test_two_processes_saving_one_study_both_keep_their_work():
    recent.keep("shared", Project(small_study()), None)
    code = """
import sys
from dataclasses import replace
from perio_dash.storage import recent
id, (project, stamp) = "shared", recent.reopen("shared")
print(flush=True), sys.stdin.read()
for _ in range(30):
    id, stamp = recent.keep(id, replace(project, study=replace(project.study, name=sys.argv[1])), stamp)
"""
    with python(code, "one") as one, python(code, "two") as two:
        one.stdout.readline(), two.stdout.readline()  # both have opened it
        one.stdin.close(), two.stdin.close()
    assert (one.returncode, two.returncode) == (0, 0)
    assert sorted(recent.reopen(entry.id)[0].study.name for entry in recent.recent()) == ["one", "two"]
