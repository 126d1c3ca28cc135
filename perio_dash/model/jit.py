"""How kernels are compiled and where the compiled code is kept."""

import hashlib
import os
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import platformdirs

Function = TypeVar("Function", bound=Callable[..., Any])

# Sums may be reordered so that they vectorise; infinities and NaN keep their meaning.
REORDER = {"reassoc", "contract", "arcp", "nsz"}


def _source_digest() -> str:
    package, digest = (
        Path(__file__).parents[1],
        hashlib.sha256(f"{numba.__version__} {sys.version_info[:2]}".encode()),
    )
    for folder in ("model", "engines/compiled", "posterior"):
        for path in sorted((package / folder).glob("*.py")):
            source = path.read_bytes()
            if any(mark in source for mark in (b"model.jit", b"(NamedTuple)", b"import intrinsic")):
                digest.update(source)
    return digest.hexdigest()[:16]


# Numba notices a change in a kernel's own file only, not in the files of the kernels it calls.
# A folder named after all of them keeps stale code from ever being loaded.
_BASE = os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("perio-dash", False)
COMPILED_FOLDER = Path(_BASE) / "compiled" / _source_digest()


def _compile(function: Function, **options: Any) -> Function:
    config: Any = numba.config
    usual, config.CACHE_DIR = config.CACHE_DIR, str(COMPILED_FOLDER)
    try:
        # Kernels allocate nothing, so they do without reference counts (_nrt), which would
        # otherwise be updated for every array of a named tuple at every call.
        jit = numba.njit(nogil=True, error_model="numpy", fastmath=REORDER, _nrt=False, **options)
        return cast(Function, jit(function))
    finally:
        config.CACHE_DIR = usual


def entry(function: Function) -> Function:
    """Compile a kernel that Python calls, and keep it on disk."""
    return _compile(function, cache=True)


def kernel(function: Function) -> Function:
    """Compile a kernel that only other kernels call."""
    return _compile(function, no_cpython_wrapper=True, no_cfunc_wrapper=True)


def inline(function: Function) -> Function:
    """Compile a function of numbers into the loops that use it, so that they vectorise."""
    return _compile(function, forceinline=True)
