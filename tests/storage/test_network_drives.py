"""A drive may refuse anything but to make, write, rename and remove a file."""

import errno
import os
import stat
import sys

import pytest

from installer import environment
from perio_dash import InputError, fit
from perio_dash.storage import cache, files, locks, recent, replaced
from perio_dash.storage import home as data_folder
from perio_dash.storage.project import Project
from tests.helpers import small_study

pytestmark = pytest.mark.usefixtures("home")


def failing(number):
    def fail(*_, **__):
        raise OSError(number, os.strerror(number))

    return fail


@pytest.fixture(params=["EPERM", "EACCES", "ENOTSUP", "ENOSYS", "EINVAL"])
def plain_drive(request, monkeypatch, home):
    home.mkdir()
    home.chmod(0o777)  # as such drives show every folder
    refuse = failing(getattr(errno, request.param))
    for name in ("chmod", "fchmod", "utime", "link", "symlink", "fsync"):
        monkeypatch.setattr(os, name, refuse, raising=False)
    if sys.platform == "win32":
        monkeypatch.setattr("msvcrt.locking", failing(errno.EINVAL))
    else:
        monkeypatch.setattr("fcntl.flock", refuse)


@pytest.fixture(scope="module")
def made():
    return fit(small_study(), 1, draws=20, cache=False)


def test_studies_fits_and_outputs_are_saved(made, plain_drive, tmp_path):
    project = Project(made.study, fits=(made,))
    _, stamp = recent.keep("kept", project, None)
    assert recent.keep("kept", project, stamp)[0] == "kept"
    assert [entry.models for entry in recent.recent()] == [(1,)]
    cache.remember(made)
    assert cache.recall(made.study, made.spec, made.settings).key == made.key
    (file := tmp_path / "day.csv").write_bytes(b"old")
    assert replaced.write_keeping_copy(str(file), b"new", "simulate").read_bytes() == b"old"
    assert file.read_bytes() == b"new"


def test_earlier_work_is_moved_in(plain_drive, home, tmp_path):
    (file := tmp_path / "studies" / "old.perio").parent.mkdir()
    file.write_bytes(b"study")
    data_folder._move(file, home)
    assert (home / "studies" / "old.perio").read_bytes() == b"study" and not file.exists()


def test_the_installer_waits_for_no_lock_that_the_drive_refuses(plain_drive, tmp_path):
    with (tmp_path / "lock").open("ab") as file:
        assert environment._try_to_lock(file.fileno())


def test_a_read_only_drive_still_lists_its_studies(home, monkeypatch):
    recent.keep("kept", Project(small_study()), None)
    home.chmod(0o755)
    monkeypatch.setattr(os, "chmod", failing(errno.EROFS))
    assert [entry.id for entry in recent.recent()] == ["kept"]


@pytest.mark.parametrize("number", [errno.ENOSPC, errno.EDQUOT, errno.EIO])
def test_a_failure_to_sync_matters_for_a_file_and_not_for_its_folder(tmp_path, monkeypatch, number):
    def sync(descriptor):
        if stat.S_ISDIR(os.fstat(descriptor).st_mode):
            failing(number)()

    monkeypatch.setattr(os, "fsync", sync)
    files.write_atomically(file := tmp_path / "day.csv", b"old")
    monkeypatch.setattr(os, "fsync", failing(number))
    with pytest.raises(InputError, match="Nothing was overwritten"):
        files.write_atomically(file, b"new")
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"old"]


def test_a_refusal_to_sync_hides_no_lost_data(tmp_path, monkeypatch):
    def lose(descriptor):
        os.ftruncate(descriptor, 1)
        failing(errno.EINVAL)()

    (file := tmp_path / "day.csv").write_bytes(b"old")
    monkeypatch.setattr(os, "fsync", lose)
    with pytest.raises(InputError, match="Nothing was overwritten"):
        files.write_atomically(file, b"new")
    assert file.read_bytes() == b"old"


def test_a_lock_that_is_held_is_still_respected(monkeypatch):
    monkeypatch.setattr(locks, "PATIENCE", 0)
    with locks.locked(data_folder.folder("studies") / ".lock"), pytest.raises(InputError, match="is locked"):
        recent.keep("kept", Project(small_study()), None)
    recent.keep("kept", Project(small_study()), None)
