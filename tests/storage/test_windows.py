"""Files that another program holds, folders that are forbidden, and where Windows keeps studies."""

import errno
import os

import pytest

from perio_dash import InputError
from perio_dash.storage import files, recent, replaced
from perio_dash.storage import home as data_folder
from perio_dash.storage.perio_file import to_bytes
from perio_dash.storage.project import Project
from tests.helpers import REFERENCE, small_study

STORE = "Packages/PythonSoftwareFoundation.Python.3.12_qbz5n2kfra8p0/LocalCache/Local"


@pytest.fixture
def hold(monkeypatch):
    """Hold a file open for so many pauses. Only Windows minds, so elsewhere its refusal is feigned."""

    def hold(path, pauses):
        opened, waited = path.open("rb"), []
        monkeypatch.setattr(
            files.time, "sleep", lambda _: waited.append(1) or len(waited) < pauses or opened.close()
        )

        def refusing(change):
            def changed(*paths):
                if not opened.closed and str(path) in map(str, paths):
                    raise PermissionError(errno.EACCES, "Access is denied")
                return change(*paths)

            return changed

        for name in () if os.name == "nt" else ("replace", "rename", "unlink"):
            monkeypatch.setattr(os, name, refusing(getattr(os, name)))
        return opened

    return hold


def test_a_write_waits_for_a_virus_scanner(tmp_path, hold):
    (file := tmp_path / "day.xlsx").write_bytes(b"old")
    hold(file, pauses=3)
    files.write_atomically(file, b"new")
    assert file.read_bytes() == b"new"


@pytest.mark.parametrize("most_bytes", [100, 1], ids=["copied", "kept beside"])
def test_a_file_that_stays_open_is_to_be_closed(tmp_path, home, hold, monkeypatch, most_bytes):
    monkeypatch.setattr(replaced, "MOST_BYTES", most_bytes)
    (file := tmp_path / "day.xlsx").write_bytes(b"old")
    with hold(file, pauses=99), pytest.raises(InputError, match="day.xlsx.*Close it in Excel"):
        replaced.write_keeping_copy(str(file), b"new", "report")
    assert {path.read_bytes() for path in tmp_path.iterdir() if path.is_file()} == {b"old"}


def test_a_study_that_stays_open_is_not_deleted_silently(home, hold):
    recent.keep("kept", Project(small_study()), None)
    with (
        hold(home / "studies" / "kept.perio", 99),
        pytest.raises(InputError, match="Cannot delete.*Close it"),
    ):
        recent.delete(recent.recent()[0])


def test_a_forbidden_folder_is_tried_once(tmp_path, monkeypatch):
    tries = []

    def forbidden(name, *_):
        tries.append(name)
        raise PermissionError(errno.EACCES, "Permission denied")

    monkeypatch.setattr(os, "open", forbidden)
    with pytest.raises(InputError, match="a folder in which you may write"):
        files.write_atomically(tmp_path / "report.pdf", b"new")
    assert len(tries) == 1


@pytest.fixture
def local(tmp_path, monkeypatch):
    """AppData\\Local, in a Windows profile at tmp_path."""
    local = tmp_path / "AppData" / "Local"
    monkeypatch.delenv("PERIO_DASH_HOME")
    monkeypatch.setattr(data_folder, "IS_WINDOWS", True)
    monkeypatch.setattr(data_folder.platformdirs, "user_data_dir", lambda name, _: str(local / name))
    for variable in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(variable, str(tmp_path))
    return local


def test_a_study_that_cannot_be_taken_away_does_not_come_back(local, hold):
    (file := local / "perio-dash" / "studies" / "old.perio").parent.mkdir(parents=True)
    file.write_bytes(to_bytes(Project(small_study())))
    with hold(file, 99):
        (entry,) = recent.recent()
        recent.delete(entry)
        data_folder._gather.cache_clear()  # the next start
        assert recent.recent() == [] and file.exists()


def test_nothing_goes_into_a_profile_that_roams(local, monkeypatch):
    monkeypatch.setattr(data_folder, "_profile_roams", lambda: True)
    assert data_folder.folder("studies") == local / "perio-dash" / "studies"


def test_studies_leave_app_data_whichever_python_saved_them(tmp_path, local):
    other = to_bytes(Project(small_study()))
    first = (REFERENCE / "version1.perio").read_bytes()
    stored = {
        "perio-dash/studies/same.perio": first,
        f"{STORE}/perio-dash/studies/same.perio": other,
        f"{STORE}/perio-dash/studies/store.perio": other,
        f"{STORE}/perio-dash/answers/a.json": b"{}",
        "perio-dash/cache/fit.zip": b"fit",
        "perio-dash/replaced-by-report/day.xlsx": b"readings",
        "perio-dash/cache/compiled/kernel.nbc": b"code",
    }
    for name, content in stored.items():
        (local / name).parent.mkdir(parents=True, exist_ok=True)
        (local / name).write_bytes(content)
        os.utime(local / name, (1.7e9, 1.7e9))

    entries = recent.recent()
    assert len(entries) == 3 and {(entry.fault, entry.saved.year) for entry in entries} == {("", 2023)}
    assert recent.reopen("same")[0].fits
    moved = [file.read_bytes() for file in (tmp_path / ".perio-dash").glob("*/*")]
    assert sorted(moved) == sorted(list(stored.values())[:-1])
    assert [file.name for file in local.rglob("*") if file.is_file()] == ["kernel.nbc"]
