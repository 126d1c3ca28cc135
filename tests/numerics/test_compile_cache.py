"""Damaged compiled code is made again, and a cache that cannot be written never serves what is stale."""

import errno
import os
import shutil
import subprocess
import sys
from pathlib import Path

import numba
import pytest
from numba.core import caching

from perio_dash.analysis import warm_up
from perio_dash.numerics import compile_cache, jit

DAMAGE = {
    "empty": lambda content: b"",
    "cut short": lambda content: content[: len(content) // 2],
    "zeros": lambda content: bytes(len(content)),
    "one bit": lambda content: content[:2000] + bytes([content[2000] ^ 1]) + content[2001:],
}


def double(x):
    return 2 * x


def next_start(compiler):
    """Whether a fresh dispatcher finds its code on disk. Either way it must give the right answer."""
    kernel = compiler(double)
    assert kernel(21) == 42
    return bool(kernel.stats.cache_hits)


@pytest.fixture(params=["our kernels", "PyTensor's"])
def compiler(request, tmp_path, monkeypatch):
    if request.param == "our kernels":
        monkeypatch.setattr(jit, "COMPILED_FOLDER", tmp_path)
        return jit.entry
    monkeypatch.setattr(caching, "IndexDataCacheFile", caching.IndexDataCacheFile)  # to be put back
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    compile_cache.check_files_within(tmp_path)
    return numba.njit(cache=True)


def test_damaged_code_is_compiled_and_kept_again(compiler, tmp_path):
    assert [next_start(compiler), next_start(compiler)] == [False, True]
    for name, damage in DAMAGE.items():
        for file in filter(Path.is_file, tmp_path.rglob("*")):
            file.write_bytes(damage(file.read_bytes()))
        assert [next_start(compiler), next_start(compiler)] == [False, True], name


def test_a_full_disk_costs_only_compiling_again(compiler, monkeypatch, caplog):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(Path, "write_bytes", full)
    assert [next_start(compiler), next_start(compiler)] == [False, False]
    assert caplog.text.count("Compiled code cannot be kept") == 1


def test_other_programs_keep_numbas_own_files(tmp_path, monkeypatch):
    monkeypatch.setattr(caching, "IndexDataCacheFile", caching.IndexDataCacheFile)
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "theirs"))
    compile_cache.check_files_within(tmp_path / "ours")
    next_start(numba.njit(cache=True))
    assert {file.suffix for file in tmp_path.rglob("*.*")} == {".nbi", ".nbc"}


def test_nobody_waits_for_a_compiler_that_can_keep_nothing(tmp_path, monkeypatch):
    (tmp_path / "cache").write_text("a file, where the folder should be")
    monkeypatch.setattr(jit, "COMPILED_FOLDER", tmp_path / "cache" / "compiled")
    assert warm_up.start_compiling.__wrapped__() is None


def test_an_unwritable_cache_serves_no_stale_code(tmp_path):
    """Numba by itself would turn to __pycache__, and there miss the change in an imported constant."""
    package = tmp_path / "perio_dash"
    (package / "numerics").mkdir(parents=True)
    (package / "__init__.py").touch()
    for name in ("jit.py", "compile_cache.py", "deferred.py"):
        shutil.copy(jit.PACKAGE / "numerics" / name, package / "numerics")
    (package / "moves.py").write_text(
        "from perio_dash.limits import MOST\nfrom perio_dash.numerics.jit import entry\n\n"
        "@entry\ndef most():\n    return MOST\n\nprint(most(), len(most.stats.cache_hits))\n"
    )
    (tmp_path / "cache").write_text("a file, where the folder should be")
    variables = {**os.environ, "NUMBA_CACHE_DIR": str(tmp_path / "cache")}

    def run(most):
        (package / "limits.py").write_text(f"MOST = {most}\n")
        command = [sys.executable, "-B", "-c", "import sys; sys.path.insert(0, '.'); import perio_dash.moves"]
        return subprocess.check_output(command, cwd=tmp_path, env=variables, text=True).strip()

    assert [run(1), run(2), run(2)] == ["1 0", "2 0", "2 1"]
