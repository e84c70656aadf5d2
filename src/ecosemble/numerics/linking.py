"""Compiling a kernel that only other kernels call, without making machine code of it.

numba optimises each function and generates its machine code, and then does both again inside each of its
callers, and inside theirs. That is over half of the time that it takes. Here only the outermost kernel pays.

This leans on numba's private interfaces. Where they have changed, it warns and compiles plainly.
"""

import gc
from typing import Any

from llvmlite import binding, ir
from numba.core import codegen, compiler

from ecosemble.numerics.cache import warn_of_changed_numba

_ENVIRONMENT = "_ZN08NumbaEnv"
_LIBRARY: Any = getattr(codegen, "JITCodeLibrary", object)
_NEEDED = ("_optimize_final_module", "_get_module_for_linking", "_finalize_final_module")


class WholeCompiler(compiler.Compiler):
    """numba's own, without the collector of garbage, whose scans take a tenth of the time."""

    def compile_extra(self, function: Any) -> Any:
        collecting = gc.isenabled()
        gc.disable()
        try:
            return super().compile_extra(function)
        finally:
            if collecting:
                gc.enable()


class PartCompiler(WholeCompiler):
    def compile_extra(self, function: Any) -> Any:
        if all(hasattr(_LIBRARY, name) for name in _NEEDED):
            self.state.library = _Part(self.state.targetctx.codegen(), function.__qualname__)
            self.state.library.enable_object_caching()
        else:
            warn_of_changed_numba()
        return super().compile_extra(function)


class _Part(_LIBRARY):
    def _optimize_final_module(self) -> None:
        """Keep the code for the callers. The engine gets only the variables that numba sets."""
        self._finalized = True
        names = [variable.name for variable in self._get_module_for_linking().global_variables]
        self._finalized = False
        stub, pointer = self.create_ir_module(self.name), ir.IntType(8).as_pointer()
        for name in names:
            if name.startswith(_ENVIRONMENT):
                variable = ir.GlobalVariable(stub, pointer, name)
                variable.linkage, variable.initializer = "common", pointer(None)
        self._final_module = binding.parse_assembly(str(stub))
