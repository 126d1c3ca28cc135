"""What every use of PyMC needs first. PyMC is optional, and takes seconds to import."""

import contextlib
import os
import sys
from collections.abc import Iterator
from importlib import import_module

from perio_dash.errors import InputError

FLAGS = "PYTENSOR_FLAGS"


def require_pymc(*packages: str) -> None:
    """Import these, or say that only this engine is lost."""
    for package in packages:
        try:
            import_module(package)
        except (ImportError, OSError) as error:
            raise InputError(
                f"The PyMC engine cannot be used on this computer ({error}). Choose the compiled engine, "
                "which has every model. To try installing PyMC again, delete the .venv folder and start "
                "Perio Dash; or with pip, install pymc and nutpie."
            ) from None


def forbid_c_compiler() -> None:
    """Keep PyTensor from so much as looking for one, in a process that is ours alone."""
    if "pytensor" not in sys.modules:
        os.environ[FLAGS] = ",".join(filter(None, [os.environ.get(FLAGS), "cxx="]))


@contextlib.contextmanager
def pymc_engine() -> Iterator[None]:
    """Sample without a C compiler. nutpie compiles with Numba, and a laptop's C compiler is often broken."""
    require_pymc("pymc", "nutpie")
    import pytensor

    with pytensor.config.change_flags(cxx=""):
        yield
