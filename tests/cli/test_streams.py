"""Output that cannot be written is an error in a sentence, and costs none of the command's files."""

import errno
import io
import os
import subprocess
import sys
from pathlib import Path

import pytest

from perio_dash.cli import main
from tests.helpers import REFERENCE, ROOT

pytestmark = pytest.mark.usefixtures("home")
SAVED = REFERENCE / "version1.perio"
FULL = "Error: Cannot write to standard output: No space left on device. The output is incomplete."


class Failing(io.StringIO):
    def __init__(self, number):
        super().__init__()
        self.number = number

    def write(self, text):
        raise OSError(self.number, os.strerror(self.number))


@pytest.mark.parametrize(
    "command",
    [["--help"], ["--version"], ["fit", "--help"], ["agreement", SAVED], ["agreement", SAVED, "--json"]],
    ids=lambda command: " ".join(word for word in command if word != SAVED),
)
def test_a_full_disk_is_said_once(run, monkeypatch, command):
    monkeypatch.setattr(sys, "stdout", Failing(errno.ENOSPC))
    assert run(*command, code=2).err.count(FULL) == 1


def test_a_closed_output_is_an_error_only_if_there_is_something_to_print(run, monkeypatch):
    monkeypatch.setattr(sys, "stdout", None)
    run("simulate", "--subjects", 2, "-o", "day.csv")
    assert "standard output: It is closed" in run("agreement", "day.csv", code=2).err


@pytest.mark.parametrize(("number", "code"), [(errno.ENOSPC, 2), (errno.EPIPE, 0)])
def test_notes_that_cannot_be_written_cost_no_results(run, monkeypatch, number, code):
    run("simulate", "--subjects", 2, "-o", "day.csv")
    whole = run("agreement", "day.csv")
    monkeypatch.setattr(sys, "stderr", Failing(number))
    assert whole.err and run("agreement", "day.csv", code=code).out == whole.out


def test_help_and_bad_arguments_end_as_usual():
    for arguments, code in ((["--help"], 0), (["--no-such-flag"], 2)):
        with pytest.raises(SystemExit) as ending:
            main(arguments)
        assert ending.value.code == code


def help_into(output, notes=subprocess.PIPE, unbuffered=""):
    command = [sys.executable, "-m", "perio_dash", "--help"]
    variables = {**os.environ, "PYTHONUNBUFFERED": unbuffered}
    done = subprocess.run(command, cwd=ROOT, env=variables, stdout=output, stderr=notes, text=True)
    return done.returncode, done.stderr


@pytest.mark.skipif(not Path("/dev/full").is_char_device(), reason="needs /dev/full")
@pytest.mark.parametrize("unbuffered", ["", "1"])
def test_python_adds_no_complaint_as_it_exits(unbuffered):
    with Path("/dev/full").open("w") as full:
        message = f"{FULL} Free some space, or send it to another place.\n"
        assert help_into(full, unbuffered=unbuffered) == (2, message)
        assert help_into(full, full, unbuffered) == (2, None)


def test_a_reader_that_has_seen_enough_is_no_error():
    reading, writing = os.pipe()
    os.close(reading)
    with os.fdopen(writing, "w") as pipe:
        assert help_into(pipe) == (0, "")
