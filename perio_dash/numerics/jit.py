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
from numba.core.registry import cpu_target

from perio_dash.numerics.compile_cache import CheckedFiles, KernelCache, is_writable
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
    """A folder named after all that the compiled code depends on, so that nothing in it can be stale.

    It is in the user's cache folder, or beside the package's bytecode if only that will serve.
    """
    libraries = [version(name) for name in ("numba", "numpy", "scipy")]
    processor = cpu_target.target_context.codegen().magic_tuple()
    parts = [str(package), sys.version, *libraries, *processor, *kernel_sources(package).values()]
    digest = hashlib.sha256("\0".join(parts).encode("utf-8", "replace")).hexdigest()
    # On Windows the library's opinion is a folder "Cache", which is the same as the fits' "cache".
    base = os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir(
        "perio-dash", False, opinion=False
    )
    usual, spare = (Path(place, "compiled", digest[:16]) for place in (base, package / "__pycache__"))
    return next(
        (folder for folder in (usual, spare) if is_writable(folder) or _holds(folder, package)), usual
    )


def _files(folder: Path, source: str, name: str) -> CheckedFiles:
    """The kernel's own source counts again, since it may have been edited after the folder was named."""
    return CheckedFiles(folder, name, source)


@cache
def _entries(package: Path) -> list[tuple[str, str]]:
    return [(source, name) for source in kernel_sources(package).values() for name in ENTRY.findall(source)]


def _holds(folder: Path, package: Path, names: Collection[str] | None = None) -> bool:
    wanted = [(source, name) for source, name in _entries(package) if names is None or name in names]
    return all(_files(folder, source, name).has_any() for source, name in wanted)


COMPILED_FOLDER = compiled_folder(PACKAGE)


def is_compiled(package: Path = PACKAGE, names: Collection[str] | None = None) -> bool:
    """Whether these kernels, or all that Python calls, are on disk and whole."""
    return _holds(COMPILED_FOLDER if package == PACKAGE else compiled_folder(package), package, names)


def can_keep_compiled() -> bool:
    """Whether what one process compiles can reach another."""
    return is_writable(COMPILED_FOLDER)


def _compile(function: Function, **options: Any) -> Function:
    # Kernels allocate nothing, so they do without reference counts (_nrt), which would
    # otherwise be updated for every array of a named tuple at every call.
    jit = numba.njit(
        nogil=True, error_model="numpy", fastmath=REORDER, _nrt=False, no_cfunc_wrapper=True, **options
    )
    return cast(Function, jit(function))


def entry(function: Function) -> Function:
    """Compile a kernel that Python calls, and keep it on disk."""
    dispatcher: Any = _compile(function)
    source = Path(function.__code__.co_filename).read_text("utf-8")
    dispatcher._cache = KernelCache(_files(COMPILED_FOLDER, source, function.__name__))
    return cast(Function, dispatcher)


def kernel(function: Function) -> Function:
    """Compile a kernel that only other kernels call. A call from Python would crash."""
    return _compile(function, no_cpython_wrapper=True, pipeline_class=DeferredCompiler)


def inline(function: Function) -> Function:
    """Compile a small kernel into the loops that use it, so that they vectorise."""
    return _compile(function, forceinline=True, no_cpython_wrapper=True, pipeline_class=DeferredCompiler)
