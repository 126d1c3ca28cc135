"""The PyMC engine does not depend on the user's cache folders, and names the right remedy when it fails."""

import errno
import os
import subprocess
import sys

import platformdirs
import pytest

from perio_dash import InputError
from perio_dash.models import pymc_engine
from tests.helpers import ROOT


def test_pymc_starts_where_no_cache_folder_can_be_written(tmp_path):
    pytest.importorskip("nutpie")
    (blocked := tmp_path / "home").write_text("a file, where the folder should be")
    variables = {name: value for name, value in os.environ.items() if name != pymc_engine.FLAGS}
    variables |= dict.fromkeys(("HOME", "USERPROFILE", "LOCALAPPDATA", "XDG_CACHE_HOME"), str(blocked))
    code = """
from perio_dash.models.pymc_engine import forbid_c_compiler, pymc_engine
forbid_c_compiler()
with pymc_engine():
    import pytensor, pytensor.tensor as pt
    x = pt.dscalar()
    print(pytensor.function([x], 2 * x, mode="NUMBA")(21))
    print(*{file.suffix for file in (pytensor.config.base_compiledir / "numba").iterdir()})
"""
    done = subprocess.run(
        [sys.executable, "-c", code], cwd=ROOT, env=variables, capture_output=True, text=True
    )
    assert done.stdout.split() == ["42.0", ".code"], done.stderr  # which are files that are checked


def test_the_tests_share_no_stamp_with_another_process():
    """ArviZ 0.23 asks for its folder in these words, and writes there through one fixed name."""
    own = platformdirs.user_cache_dir("arviz", "arviz")
    assert own == str(pymc_engine._own_folder()) != platformdirs.PlatformDirs("arviz", "arviz").user_cache_dir
    assert platformdirs.user_cache_dir("other") == platformdirs.PlatformDirs("other").user_cache_dir


@pytest.mark.parametrize(
    ("failure", "advice"),
    [
        (OSError(errno.ENOSPC, "No space left on device"), "free some disk space"),
        (OSError(errno.EROFS, "Read-only file system"), "make that folder writable"),
        (ValueError("Unable to create the compiledir directory"), "make that folder writable"),
        (OSError("cannot open shared object file"), "installing PyMC again"),
        (ModuleNotFoundError("No module named 'pymc'"), "installing PyMC again"),
    ],
)
def test_the_advice_fits_the_cause(monkeypatch, failure, advice):
    def fail(_):
        raise failure

    monkeypatch.setattr(pymc_engine, "import_module", fail)
    with pytest.raises(InputError, match=f"Choose the compiled engine.*{advice}"):
        pymc_engine.require_pymc("pymc")
