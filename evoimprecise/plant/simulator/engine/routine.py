"""How the engine's inner functions are compiled.

numba would optimise each function with all that it calls, and make machine code of it, only to do
so again in every caller. A routine is just translated, and the kernel above all of them is
optimised once. So Python cannot call a routine. This uses private parts of numba.
"""

from collections.abc import Callable
from functools import cache, partial
from types import SimpleNamespace
from typing import Any

from numba import njit, types
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler

# numba's passes for what no routine uses: closures, `with`, arithmetic on arrays, and so on.
_NEEDLESS_PASSES = {
    *("WithLifting", "InlineClosureLikes", "MakeFunctionToJitFunction", "InlineInlinables"),
    *("RewriteSemanticConstants", "DeadBranchPrune", "RewriteDynamicRaises", "NopythonRewrites"),
    *("FindLiterallyCalls", "LiteralUnroll", "LiteralPropagationSubPipelinePass", "AnnotateTypes"),
}

# numba spells out the arguments' types at every pass, and the plant's fills pages.
types.Record.__repr__ = cache(types.Record.__repr__)  # type: ignore[method-assign]


class _Part(JITCodeLibrary):
    """Code to be linked into its callers."""

    codegen = SimpleNamespace(set_env=lambda name, environment: None)

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        return 0


class _PartCompiler(Compiler):
    def define_pipelines(self) -> Any:
        self.state.library = _Part(self.state.targetctx.codegen(), self.state.func_id.func_qualname)
        (pipeline,) = super().define_pipelines()
        pipeline.passes = [p for p in pipeline.passes if p[0].__name__ not in _NEEDLESS_PASSES]
        return [pipeline]


def _compiled(function: Callable[..., Any], *, forceinline: bool) -> Any:
    options: Any = {"_nrt": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    options |= {"error_model": "numpy", "forceinline": forceinline, "pipeline_class": _PartCompiler}
    compiled = njit(**options)(function)
    # Otherwise it is compiled again for each whole number that a caller writes out.
    for_types = compiled.get_call_template
    compiled.get_call_template = lambda given, named: for_types(
        tuple(map(types.unliteral, given)), named
    )
    return compiled


# Copied into each of its callers.
routine: Any = partial(_compiled, forceinline=True)

# Called, not copied, since it is large, or has many callers, or seldom runs.
subroutine: Any = partial(_compiled, forceinline=False)
