"""What a killed process leaves: never a missing file, and no partial one for ever."""

import os
import threading
import time
from pathlib import Path

import pytest

from perio_dash import InputError
from perio_dash.cli import outputs
from perio_dash.storage import files, recent, replaced
from perio_dash.storage.perio_file import open_project, to_bytes
from perio_dash.storage.project import Project
from tests.helpers import small_study

pytestmark = pytest.mark.usefixtures("home")
ASIDE = "replaced-20260301-101500-123456-"  # as release 1.4.0 named them
LONG_AGO = (time.time() - 2 * 3600,) * 2


@pytest.fixture
def place(tmp_path, monkeypatch):
    """The folder where Perio Dash was started."""
    (tmp_path / "work").mkdir()
    monkeypatch.chdir(tmp_path / "work")
    for variable in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(variable, str(tmp_path))
    return tmp_path / "work"


@pytest.mark.parametrize("has_data_folder", [True, False])
def test_a_file_is_whole_under_its_own_name_at_every_step(place, home, monkeypatch, has_data_folder):
    if not has_data_folder:
        home.write_text("a file, where the folder should be")
    (file := place / "day.perio").write_bytes(b"old")
    seen = []

    def watched(step):
        def watch(*arguments, **options):
            result = step(*arguments, **options)
            seen.append(file.read_bytes() if file.exists() else None)
            return result

        return watch

    for name in ("open", "fsync", "rename", "replace", "unlink"):
        monkeypatch.setattr(os, name, watched(getattr(os, name)))
    copy = replaced.write_keeping_copy(str(file), b"new", "fit")
    assert set(seen) == {b"old", b"new"} and copy.read_bytes() == b"old" and replaced.stranded() == []


@pytest.mark.parametrize("name", ["day.perio", "Tag 1.2 (März).csv", "a" * 50 + ".perio"])
def test_the_latest_copy_of_a_missing_file_is_offered_and_put_back(place, name):
    (place / f"replaced-20250101-000000-000000-{name[-40:]}").write_bytes(b"older")
    (place / f"{ASIDE}{name[-40:]}").write_bytes(b"latest")
    (place / name).touch()
    assert replaced.stranded() == []
    (place / name).unlink()
    (found,) = replaced.stranded()
    found.put_back()
    assert (place / name[-40:]).read_bytes() == b"latest" and replaced.stranded() == []
    with pytest.raises(InputError, match="nothing was moved"):
        found.put_back()


def test_copies_are_sought_in_the_data_folder_and_the_users_own(place, home, tmp_path):
    home.mkdir()
    for folder in (home, tmp_path, place):
        (folder / f"{ASIDE}day.perio").touch()
        (folder / "replaced-teeth.csv").touch()
    assert [found.copy for found in replaced.stranded()] == [
        folder / f"{ASIDE}day.perio" for folder in (home, tmp_path, place)
    ]


def test_a_copy_among_the_saved_studies_is_listed_once_and_opens(place, home):
    (home / "studies").mkdir(parents=True)
    (home / "studies" / f"{ASIDE}day 1.2.perio").write_bytes(to_bytes(Project(study := small_study())))
    (entry,) = recent.recent()
    assert recent.reopen(entry.id)[0].study.digest == study.digest and replaced.stranded() == []
    for outside in ("../day", "..\\day", "C:day", ""):
        with pytest.raises(InputError, match="does not name a saved study"):
            recent.reopen(outside)


def test_a_command_that_names_the_missing_file_tells_of_its_copy(tmp_path, capsys):
    (tmp_path / f"{ASIDE}day.perio").write_bytes(b"old")
    with pytest.raises(InputError, match=f"An earlier version is kept as .*{ASIDE}day.perio"):
        open_project(tmp_path / "day.perio")
    outputs.write(str(tmp_path / "day.perio"), b"new", "fit")
    assert f"{ASIDE}day.perio" in capsys.readouterr().err


def leave(folder, *names, dates=LONG_AGO):
    folder.mkdir(parents=True, exist_ok=True)
    for name in names:
        (folder / name).write_bytes(b"half")
        os.utime(folder / name, dates)


def test_start_sweeps_the_whole_data_folder(home):
    for name in ("studies", "cache", "answers", "replaced-by-fit"):
        leave(home / name, ".0123456789abcdef.partial", ".k3_x9q0z.partial")  # the second is release 1.0.0's
    leave(home / "answers", ".fedcba9876543210.partial", dates=None)
    recent.recent()
    assert [file.name for file in home.rglob("*.partial")] == [".fedcba9876543210.partial"]


def test_a_write_sweeps_its_folder_of_our_own_partial_files_only(place):
    others = [".k3_x9q0z.partial", "film.mp4.partial"]
    leave(place, ".0123456789abcdef.partial", *others)
    files.write_atomically("report.pdf", b"new")
    assert sorted(file.name for file in place.iterdir()) == [*others, "report.pdf"]


def test_a_writer_that_slept_for_hours_keeps_its_partial_file(place, monkeypatch):
    sync, asleep, woken = os.fsync, threading.Event(), threading.Event()

    def sleep_first(descriptor):
        if not asleep.is_set():
            asleep.set()
            woken.wait(60)
        sync(descriptor)

    monkeypatch.setattr(os, "fsync", sleep_first)
    writer = threading.Thread(target=files.write_atomically, args=("slow", b"slow"))
    writer.start()
    assert asleep.wait(60)
    (partial,) = place.iterdir()
    os.utime(partial, LONG_AGO)
    files.write_atomically("quick", b"quick")
    woken.set()
    writer.join()
    assert Path("slow").read_bytes() == b"slow"
