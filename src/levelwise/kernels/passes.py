"""Numba's passes over a kernel, without those that it cannot need."""

from __future__ import annotations

import operator
from types import CodeType
from typing import Any

from numba import types
from numba.core import ir, typed_passes, untyped_passes
from numba.core.compiler import CompilerBase, DefaultPassBuilder
from numba.core.compiler_machinery import FunctionPass, register_pass
from numba.core.extending import intrinsic

from levelwise.kernels.linking import CalleeLibrary, EntryLibrary, Library
from levelwise.kernels.lookups import remembering
from levelwise.kernels.lowering import LeanLowering


def _picking(comparison: Any) -> Any:
    def pick(typing: Any, first: Any, second: Any) -> Any:
        from numba.cpython.builtins import do_minmax

        def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            return do_minmax(context, builder, signature.args, values, comparison)

        if not all(isinstance(kind, types.Number | types.Boolean) for kind in (first, second)):
            return None
        return typing.unify_types(first, second)(first, second), lower

    return intrinsic(pick)


_OF_TWO = {min: _picking(operator.lt), max: _picking(operator.gt)}


@register_pass(mutates_CFG=False, analysis_only=False)
class _InlineMinAndMax(FunctionPass):
    """Numba would compile `min` and `max` of two numbers as functions, for each pair of types."""

    _name = "levelwise_min_and_max"

    def __init__(self) -> None:
        super().__init__()

    def run_pass(self, state: Any) -> bool:
        for block in state.func_ir.blocks.values():
            for call in block.find_exprs("call"):
                found = state.func_ir._definitions[call.func.name]
                named = len(found) == 1 and isinstance(found[0], ir.Global)
                if named and len(call.args) == 2 and found[0].value in (min, max):
                    found[0].name, found[0].value = "_of_two", _OF_TWO[found[0].value]
        return True


class CalleeCompiler(CompilerBase):
    """Compiles into a `CalleeLibrary`."""

    library: type[Library] = CalleeLibrary

    def define_pipelines(self) -> list[Any]:
        state = self.state
        state.library = self.library(state.targetctx.codegen(), state.func_id.func_qualname)
        state.library.counts_references = state.flags.nrt
        state.library.is_outlined = hasattr(state.func_id.func, "__outlined__")
        state.library.enable_object_caching()
        pipeline = DefaultPassBuilder.define_nopython_pipeline(state)
        pipeline.add_pass_after(_InlineMinAndMax, untyped_passes.IRProcessing)
        if not state.flags.nrt:
            # These fuse array expressions and inline comprehensions, all of which allocate.
            needless: set[type] = {typed_passes.NopythonRewrites}
            if not any(isinstance(value, CodeType) for value in state.func_id.code.co_consts):
                needless.add(untyped_passes.InlineClosureLikes)
            # This one marks each variable's last use, for the sake of reference counts.
            needless.add(typed_passes.IRLegalization)
            pipeline.add_pass_after(LeanLowering, typed_passes.NativeLowering)
            needless.add(typed_passes.NativeLowering)
            pipeline.passes = [step for step in pipeline.passes if step[0] not in needless]
        pipeline.finalize()
        return [pipeline]


class EntryCompiler(CalleeCompiler):
    """Compiles into an `EntryLibrary`."""

    library = EntryLibrary

    def compile_extra(self, function: Any) -> Any:
        with remembering():
            return super().compile_extra(function)
