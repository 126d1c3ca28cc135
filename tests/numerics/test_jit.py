"""Stale compiled code is never loaded, and missing compiled code is never promised."""

import shutil

import pytest

from perio_dash.analysis.warm_up import compile_kernels
from perio_dash.numerics import jit


@pytest.fixture
def package(tmp_path, monkeypatch):
    """A copy of the package in another place, with a cache of its own."""
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    return shutil.copytree(jit.PACKAGE, tmp_path / "perio_dash", ignore=shutil.ignore_patterns("__pycache__"))


def append(file, text="\n# changed\n"):
    file.parent.mkdir(parents=True, exist_ok=True)
    with file.open("a", encoding="utf-8") as opened:
        opened.write(text)


@pytest.mark.parametrize(
    "file", ["agreement/indices.py", "arrays.py", "models/lognormal/compiled/proposals.py", "numerics/jit.py"]
)
def test_the_key_follows_kernels_and_the_constants_that_they_import(package, file):
    before = jit.compiled_folder(package)
    append(package / file)
    assert jit.compiled_folder(package) != before


@pytest.mark.parametrize(
    "statement",
    [
        "from perio_dash.later.limits import MOST",
        "from perio_dash.later import (\n    limits,\n)",
        "import perio_dash.later.limits",
    ],
)
def test_the_key_follows_a_new_folder(package, statement):
    append(package / "later" / "deep" / "moves.py", f"{statement}\n\n@kernel\ndef move(): ...\n")
    append(package / "later" / "limits.py", "MOST = 1\n")
    before = jit.compiled_folder(package)
    append(package / "later" / "limits.py", "MOST = 2\n")
    assert jit.compiled_folder(package) != before


def test_changing_a_page_compiles_nothing(package):
    before = jit.compiled_folder(package)
    append(package / "ui" / "shell.py")
    append(package / "training" / "cards.py")
    assert jit.compiled_folder(package) == before


def test_a_moved_checkout_is_not_compiled(package):
    compile_kernels()
    assert jit.is_compiled() and not jit.is_compiled(package)

    folder = shutil.copytree(jit.COMPILED_FOLDER, jit.compiled_folder(package), dirs_exist_ok=True)
    assert jit.is_compiled(package)
    for file in folder.iterdir():  # a file of the right name is not enough
        file.write_bytes(file.read_bytes()[:-1])
    assert not jit.is_compiled(package)
