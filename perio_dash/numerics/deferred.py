"""Putting off a kernel's optimisation until Python calls something that uses it.

Numba optimises every function and makes machine code of it, then does both again within each caller. For
kernels that Python never calls, all but the last time is waste. This rests on Numba's internals; a
version without them compiles in its usual way.
"""

from typing import Any

from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler

IS_POSSIBLE = all(
    hasattr(JITCodeLibrary, name) for name in ("_optimize_final_module", "_get_module_for_linking")
)


class _ForCallers(JITCodeLibrary):  # type: ignore[misc]
    def _optimize_final_module(self) -> None:
        self._finalized = True
        self._get_module_for_linking()  # keeps the copy that callers will take
        for function in self._final_module.functions:
            if not function.is_declaration:
                function.linkage = "available_externally"  # which gets no machine code


class DeferredCompiler(Compiler):  # type: ignore[misc]
    """A `pipeline_class` for functions that only compiled code calls."""

    def compile_extra(self, function: Any) -> Any:
        if IS_POSSIBLE:
            self.state.library = _ForCallers(self.state.targetctx.codegen(), function.__name__)
        return super().compile_extra(function)
