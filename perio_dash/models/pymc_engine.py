"""What every use of PyMC needs first. PyMC is optional, and takes seconds to import."""

import atexit
import contextlib
import errno
import os
import shlex
import shutil
import sys
import tempfile
import threading
from collections.abc import Iterator
from datetime import date
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any

import platformdirs

from perio_dash.errors import InputError

FLAGS = "PYTENSOR_FLAGS"
CANNOT_WRITE = (
    errno.EACCES, errno.EDQUOT, errno.EEXIST, errno.ENOSPC, errno.ENOTDIR, errno.EPERM, errno.EROFS,
)  # fmt: skip
MAKE_ROOM = (
    "PyMC needs to write working files: free some disk space, or make that folder writable, and start Perio "
    "Dash again."
)
INSTALL_AGAIN = (
    "To try installing PyMC again, delete the .venv folder and start Perio Dash; or with pip, install pymc "
    "and nutpie."
)
_IMPORTING = threading.Lock()


def _unusable(error: Exception, remedy: str) -> InputError:
    return InputError(
        f"The PyMC engine cannot be used on this computer ({error}). Choose the compiled engine, which has "
        f"every model. {remedy}"
    )


@cache
def _own_folder() -> Path:
    """One that lasts as long as this process."""
    try:
        folder = tempfile.mkdtemp(prefix="perio-dash-")
    except OSError as error:
        raise _unusable(error, MAKE_ROOM) from None
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return Path(folder)


@contextlib.contextmanager
def _own_arviz_stamp() -> Iterator[None]:
    """Keep the import of ArviZ 0.23 out of the user's cache folder.

    It notes there the day of its last announcement, and fails if it cannot, or if another process is doing
    the same. It has no setting for this, so it is shown a folder of our own, with today's note in it.
    """
    usual = platformdirs.user_cache_dir

    def user_cache_dir(appname: str | None = None, *more: Any, **options: Any) -> str:
        if appname != "arviz":
            return usual(appname, *more, **options)
        (_own_folder() / "daily_warning").write_text(date.today().isoformat())
        return str(_own_folder())

    platformdirs.user_cache_dir = user_cache_dir  # type: ignore[assignment]
    try:
        yield
    finally:
        platformdirs.user_cache_dir = usual


def _add_flag(flag: str) -> None:
    os.environ[FLAGS] = ",".join(filter(None, [os.environ.get(FLAGS), flag]))


def _give_pytensor_a_folder() -> None:
    """It cannot be imported unless it can write in its own. One that the user's flags name is left to it."""
    from perio_dash.numerics.compile_cache import is_writable

    if "pytensor" in sys.modules or "compiledir=" in os.environ.get(FLAGS, ""):
        return
    local = os.environ.get("LOCALAPPDATA") if os.name == "nt" else None
    usual = Path(local, "PyTensor") if local else Path.home() / ".pytensor"
    if not (is_writable(usual / "numba") and all(map(is_writable, [usual, *usual.glob("compiledir_*")]))):
        _add_flag(f"base_compiledir={shlex.quote(str(_own_folder() / 'pytensor'))}")


@contextlib.contextmanager
def working_folders() -> Iterator[None]:
    """Within this, ArviZ and PyMC can be imported whatever the state of the user's cache folders."""
    _give_pytensor_a_folder()
    with _own_arviz_stamp():
        yield


def require_pymc(*packages: str) -> None:
    """Import these, or say that only this engine is lost, and what would bring it back."""
    from perio_dash.numerics.compile_cache import check_files_within

    with _IMPORTING, working_folders():
        try:
            for package in packages:
                import_module(package)
        except (ImportError, OSError) as error:
            is_folder = isinstance(error, OSError) and error.errno in CANNOT_WRITE
            raise _unusable(error, MAKE_ROOM if is_folder else INSTALL_AGAIN) from None
        except ValueError as error:
            if "compiledir" not in str(error):  # PyTensor has no other sign of a folder that it cannot write
                raise
            raise _unusable(error, MAKE_ROOM) from None
    check_files_within(import_module("pytensor").config.base_compiledir)


def forbid_c_compiler() -> None:
    """Keep PyTensor from so much as looking for one, in a process that is ours alone."""
    if "pytensor" not in sys.modules:
        _add_flag("cxx=")


@contextlib.contextmanager
def pymc_engine() -> Iterator[None]:
    """Sample without a C compiler. nutpie compiles with Numba, and a laptop's C compiler is often broken."""
    require_pymc("pymc", "nutpie")
    import pytensor

    with pytensor.config.change_flags(cxx=""):
        yield
