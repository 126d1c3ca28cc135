"""How kernels are compiled and where the compiled code is kept."""

import hashlib
import os
import re
import sys
from collections.abc import Callable, Collection
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import platformdirs

from perio_dash.numerics.deferred import DeferredCompiler

Function = TypeVar("Function", bound=Callable[..., Any])

PACKAGE = Path(__file__).resolve().parents[1]
# Sums may be reordered so that they vectorise; infinities and NaN keep their meaning.
REORDER = {"reassoc", "contract", "arcp", "nsz"}
IMPORT = re.compile(
    r"^(?:from perio_dash([\w.]*) import (\([^)]*\)|.*)|import perio_dash([\w.]*))", re.MULTILINE
)
ENTRY = re.compile(r"^@entry\ndef (\w+)", re.MULTILINE)


def _imported_files(package: Path, source: str) -> list[Path]:
    """The package's files that a module imports at its top level."""
    found = []
    for origin, names, whole in IMPORT.findall(source):
        module = package.joinpath(*(origin or whole).split(".")[1:])
        for place in (module, *(module / name for name in re.findall(r"\w+", names))):
            found += [place.with_suffix(".py"), place / "__init__.py"]
    return found


def kernel_sources(package: Path) -> dict[Path, str]:
    """Every file that has a kernel, and every file that those import, however indirectly."""
    sources = {path: path.read_text("utf-8") for path in package.rglob("*.py")}
    waiting = [
        path for path, text in sources.items() if re.search(r"^@(entry|kernel|inline)$", text, re.MULTILINE)
    ]
    found = {}
    while waiting:
        path = waiting.pop()
        if path in sources and path not in found:
            found[path] = sources[path]
            waiting += _imported_files(package, sources[path])
    return dict(sorted(found.items()))


def compiled_folder(package: Path) -> Path:
    """A folder named after all that the compiled code depends on.

    Numba notices a change in a kernel's own file only, not in the kernels and constants that it
    imports. It also keeps each copy of the package apart, so the package's place counts too.
    """
    libraries = [version(name) for name in ("numba", "numpy", "scipy")]
    parts = [str(package), sys.version, *libraries, *kernel_sources(package).values()]
    digest = hashlib.sha256("\0".join(parts).encode("utf-8", "replace")).hexdigest()
    # On Windows the library's opinion is a folder "Cache", which is the same as the fits' "cache".
    base = os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir(
        "perio-dash", False, opinion=False
    )
    return Path(base) / "compiled" / digest[:16]


COMPILED_FOLDER = compiled_folder(PACKAGE)


@cache
def _entries(package: Path) -> list[tuple[Path, str]]:
    return [
        (path, name) for path, source in kernel_sources(package).items() for name in ENTRY.findall(source)
    ]


def is_compiled(package: Path = PACKAGE, names: Collection[str] | None = None) -> bool:
    """Whether these kernels, or all that Python calls, are on disk and no older than their source."""
    folder = COMPILED_FOLDER if package == PACKAGE else compiled_folder(package)
    for path, name in _entries(package):
        if names is None or name in names:
            compiled = folder.glob(f"*/{path.stem}.{name}-*.nbc")
            if not any(file.stat().st_mtime >= path.stat().st_mtime for file in compiled):
                return False
    return True


def _compile(function: Function, **options: Any) -> Function:
    config: Any = numba.config
    usual, config.CACHE_DIR = config.CACHE_DIR, str(COMPILED_FOLDER)
    try:
        # Kernels allocate nothing, so they do without reference counts (_nrt), which would
        # otherwise be updated for every array of a named tuple at every call.
        jit = numba.njit(
            nogil=True, error_model="numpy", fastmath=REORDER, _nrt=False, no_cfunc_wrapper=True, **options
        )
        return cast(Function, jit(function))
    finally:
        config.CACHE_DIR = usual


def entry(function: Function) -> Function:
    """Compile a kernel that Python calls, and keep it on disk."""
    return _compile(function, cache=True)


def kernel(function: Function) -> Function:
    """Compile a kernel that only other kernels call. A call from Python would crash."""
    return _compile(function, no_cpython_wrapper=True, pipeline_class=DeferredCompiler)


def inline(function: Function) -> Function:
    """Compile a small kernel into the loops that use it, so that they vectorise."""
    return _compile(function, forceinline=True, no_cpython_wrapper=True, pipeline_class=DeferredCompiler)
