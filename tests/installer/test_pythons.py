"""A Python that cannot work is told at once which to install."""

import ast
import os
import shutil
import subprocess
import sys

import pytest

from installer import pythons
from tests.helpers import ROOT


def python(system="windows", processor="x86_64", version="3.13", kind="CPython", release=""):
    return {"system": system, "processor": processor, "version": version, "kind": kind, "release": release}


@pytest.mark.parametrize(
    ("described", "words"),
    [
        (python(version="3.8"), ["3.11 to 3.14", "this is Python 3.8", "Install Python 3.13", "64-bit"]),
        (python(version="3.15"), ["this is Python 3.15", "Install Python 3.13"]),
        (python(processor="arm64"), ["ARM64", "Windows installer (64-bit)"]),
        (python(processor="win32", kind="32-bit"), ["32-bit", "Install Python 3.13"]),
        (python(kind="free-threaded"), ["free-threaded"]),
        (python("macos", version="3.14", release="15.1"), ["3.11 to 3.13", "universal2"]),
        (python("macos", "arm64", release="11.7.10"), ["macOS 12"]),
        (python("linux", release="2.17"), ["glibc 2.28"]),
        (python("linux"), ["glibc 2.28"]),
        (python("linux", "riscv64", release="2.39"), ["processor"]),
        (python("freebsd14"), ["Windows, macOS or Linux"]),
    ],
)
def test_an_obstacle_names_its_remedy(described, words):
    assert [word for word in words if word not in pythons.obstacle(described)] == []


@pytest.mark.parametrize(
    "described",
    [
        python(version="3.11"),
        python("macos", "arm64", "3.14", release="26.1"),
        python("macos", release="10.16"),
        python("linux", "arm64", release="2.28"),
        pythons.this_python(),
    ],
)
def test_a_suitable_python_has_no_obstacle(described):
    assert pythons.obstacle(described) == ""


@pytest.mark.parametrize("file", ["run.py", "installer/__init__.py", "installer/pythons.py"])
def test_what_an_old_python_reads_has_nothing_new_in_it(file):
    tree = ast.parse((ROOT / file).read_text("ascii"), feature_version=(3, 7))
    new = (ast.JoinedStr, ast.AnnAssign, ast.Starred)
    assert not [node for node in ast.walk(tree) if isinstance(node, new) or getattr(node, "returns", None)]


@pytest.mark.skipif(os.name == "nt", reason="the other Python is a shell script")
@pytest.mark.parametrize("has_another", [False, True])
def test_an_unsuitable_python_hands_over_or_installs_nothing(tmp_path, has_another):
    shutil.copy(ROOT / "run.py", tmp_path)
    shutil.copytree(ROOT / "installer", tmp_path / "installer")
    other = tmp_path / "other"
    other.write_text('#!/bin/sh\ncase "$1" in *pythons.py) echo suitable;; *) echo "other ran $2";; esac\n')
    other.chmod(0o755)
    code = (
        "import runpy, sys; from installer import pythons; sys.version_info = (3, 9, 0); "
        f"pythons._candidates = lambda: {['no such python', *[str(other)] * has_another]}; "
        "sys.argv = ['run.py', 'cards']; runpy.run_path('run.py', run_name='__main__')"
    )
    done = subprocess.run([sys.executable, "-c", code], cwd=tmp_path, capture_output=True, text=True)
    if has_another:
        assert (done.returncode, done.stdout) == (0, "other ran cards\n")
    else:
        assert done.returncode == 1 and done.stderr.startswith("Perio Dash needs Python 3.11 to")
    assert not (tmp_path / ".venv").exists()
