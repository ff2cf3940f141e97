"""Optimise a kernel once, together with all that it calls.

Numba optimises every function and makes machine code of it, and does both again inside each of its
callers, so the work grows with the depth of the calls. Here a callee only gets as far as tidy LLVM
code. The kernel that Python calls takes a private copy of each callee, and is optimised as a whole.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from llvmlite import binding as llvm
from numba.core.codegen import JITCodeLibrary

# How the names begin: of all compiled functions, and of the wrappers that Python calls.
_MANGLED, _WRAPPER = "_ZN", "_ZN7cpython"


class Library(JITCodeLibrary):
    """The code of one function, and the libraries of those that it calls."""

    counts_references, is_outlined = True, False

    def _optimize_functions(self, module: Any) -> None:
        """Only take the variables out of memory."""
        module.data_layout = self._codegen._data_layout
        passes = llvm.create_new_module_pass_manager()
        passes.add_sroa_pass()
        passes.add_instruction_combine_pass()
        passes.add_simplify_cfg_pass()
        passes.run(module, self._codegen._pass_builder())

    def _link_callees(self, module: Any) -> list[CalleeLibrary]:
        libraries = [*_called_from(self)]
        for library in libraries:
            self._reload_init.update(library._reload_init)
            own = isinstance(library, CalleeLibrary)
            code = library._final_module if own else library._get_module_for_linking()
            module.link_in(code, preserve=True)
        return [library for library in libraries if isinstance(library, CalleeLibrary)]


def _called_from(library: Any) -> Iterator[Any]:
    """Callers come before their callees, since the linker leaves out what nobody has asked for."""
    seen = {library}

    def after_callees(caller: Any) -> Iterator[Any]:
        for callee in caller._linking_libraries:
            if callee not in seen:
                seen.add(callee)
                if isinstance(callee, CalleeLibrary):
                    yield from after_callees(callee)
                yield callee

    return reversed([*after_callees(library)])


class CalleeLibrary(Library):
    """A function that only kernels call. It has no machine code of its own."""

    def finalize(self) -> None:
        for function in self._final_module.functions if self.is_outlined else ():
            if not function.is_declaration and function.name.startswith(_MANGLED):
                function.add_function_attribute("noinline")
        self._finalize_dynamic_globals()
        self._finalized = True

    @property
    def codegen(self) -> Any:
        # Numba asks for it only to call `set_env`, which has to wait for the machine code.
        return self

    def set_env(self, name: str, environment: Any) -> None:
        self.environment = name, environment

    def get_pointer_to_function(self, name: str) -> int:
        return 0

    def _get_module_for_linking(self) -> Any:
        """For a caller that Numba compiles in its own way."""
        module = self._final_module.clone()
        self._link_callees(module)
        for function in module.functions:
            if not function.is_declaration and function.linkage == llvm.Linkage.external:
                function.linkage = "linkonce_odr"
        return module


class EntryLibrary(Library):
    """A function that Python calls."""

    def finalize(self) -> None:
        module = self._final_module
        own = [function for function in module.functions if not function.is_declaration]
        for function in own:
            # The wrapper fills in the tables, which the kernel takes to be constant.
            if function.name.startswith(_MANGLED) and not function.name.startswith(_WRAPPER):
                function.add_function_attribute("noinline")
        public = {function.name for function in own}
        callees = self._link_callees(module)
        for function in module.functions:
            private = function.name.startswith(_MANGLED) and function.name not in public
            if private and not function.is_declaration:
                function.linkage = "internal"
        environments = dict(callee.environment for callee in callees)
        for variable in module.global_variables:
            if variable.name in environments:
                variable.linkage = "linkonce_odr"
        self._optimize_final_module()
        module.verify()
        self._finalize_final_module()
        codegen: Any = self._codegen
        for variable in module.global_variables:
            if variable.name in environments:
                codegen.set_env(variable.name, environments[variable.name])

    def _optimize_final_module(self) -> None:
        if self.counts_references:
            super()._optimize_final_module()
        else:
            builder = self._codegen._pass_builder()
            builder.getModulePassManager().run(self._final_module, builder)

    def _get_module_for_linking(self) -> Any:
        """Nothing links to an entry, so the cache need only hold the name of its wrapper."""
        names = [f.name for f in self._final_module.functions if f.name.startswith(_WRAPPER)]
        return llvm.parse_assembly("\n".join(f'@"{name}" = global i8 0' for name in names))
