"""The decorators that compile a function with Numba.

| Decorator     | Called from       | May allocate | Use it for                            |
|---------------|-------------------|--------------|---------------------------------------|
| `kernel`      | Python or kernels | yes          | code that creates arrays or lists     |
| `lean_kernel` | Python or kernels | no           | the entry point of a hot loop         |
| `inlined`     | kernels           | no           | a short step of a hot loop            |
| `subroutine`  | kernels           | no           | a long step with several call sites   |
| `outlined`    | kernels           | no           | an outer loop around subroutines      |

All five release the GIL, check no indices and divide as NumPy does. What Python calls is compiled
on first use, with all its callees, and cached on disk. The last four also drop reference counting,
so their caller supplies every array, and may reorder floating-point sums. `Overloaded` picks a
function by the type of its first argument.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, Generic, TypeVar, cast

import numpy as np

from levelwise.kernels.compiling import timed_numba

Function = TypeVar("Function", bound=Callable[..., Any])

# Casts for use in kernels, which the type checker reads as plain numbers. An unsigned index is
# quicker, since Numba need not test whether it counts from the end.
signed: Callable[[Any], int] = np.int64  # type: ignore[assignment]
unsigned: Callable[[Any], int] = np.uint32  # type: ignore[assignment]
as_bool: Any = np.bool_

_KNOWN_RELEASE = "0.68."
_NO_ALLOCATION = {"_nrt": False, "no_cfunc_wrapper": True}
_KERNELS_ONLY = {"no_cpython_wrapper": True}
# Sums may be reordered, so that they vectorise; infinities and NaN keep their meaning.
_LEAN = {**_NO_ALLOCATION, "fastmath": {"reassoc", "contract", "nsz"}}


def kernel(function: Function) -> Function:
    """Compile a function that may allocate. Floating-point arithmetic keeps its written order."""
    return _compiled(function)


def lean_kernel(function: Function) -> Function:
    """Compile a function that Python calls and that allocates nothing."""
    return _compiled(function, **_LEAN)


def inlined(function: Function) -> Function:
    """Compile a function that only kernels call, and copy its machine code into each of them.

    LLVM does the inlining, which compiles far sooner than Numba's `inline="always"`.
    """
    return _compiled(function, **_LEAN, **_KERNELS_ONLY, forceinline=True)


def subroutine(function: Function) -> Function:
    """Compile a function that only kernels call, and that is too long to copy into each."""
    return _compiled(function, **_LEAN, **_KERNELS_ONLY)


def outlined(function: Function) -> Function:
    """A `subroutine` that LLVM never copies into a caller, where it would be optimised again."""
    function.__outlined__ = True  # type: ignore[attr-defined]
    return subroutine(function)


class Overloaded(Generic[Function]):
    """Single dispatch at compile time, on the class of the named tuple that is passed first.

    Kernels call `stub`, and get the function that was registered with `of` for that class. Passing
    functions to a kernel would do the same, but Numba cannot cache such a kernel.
    """

    def __init__(self, stub: Function, *, inline: bool = True) -> None:
        from numba.extending import overload

        self._functions: dict[type, Callable[..., Any]] = {}
        options: Any = {
            **_NO_ALLOCATION,
            **_KERNELS_ONLY,
            "forceinline": inline,
            "error_model": "numpy",
        }
        if _knows_the_internals():
            from levelwise.kernels.passes import CalleeCompiler

            options["pipeline_class"] = CalleeCompiler
        overload(stub, jit_options=options, strict=False)(
            lambda table, *others: self._functions[table.instance_class]
        )

    def of(self, table: Any) -> Callable[[Any], Any]:
        """A decorator that registers the implementation for the named tuple class `table`."""

        def register(function: Callable[..., Any]) -> Callable[..., Any]:
            self._functions[table] = function
            # The kernel cache follows calls by name, and this one has none.
            table.__kernels__ = (*getattr(table, "__kernels__", ()), function)
            return function

        return register


def _compiled(function: Function, **options: object) -> Function:
    numba = timed_numba()
    import levelwise.kernels.tables  # noqa: F401

    if numba.config.DISABLE_JIT:
        return function
    if not _knows_the_internals():
        from levelwise.kernels.cache import in_some_folder

        plain = numba.njit(nogil=True, error_model="numpy")(function)
        in_some_folder(plain.enable_caching)
        plain.targetoptions.update(options)
        return cast(Function, plain)
    from levelwise.kernels.dispatchers import Callee, Entry

    options = {
        "nogil": True,
        "error_model": "numpy",
        "nopython": True,
        "boundscheck": None,
        **options,
    }
    if "no_cpython_wrapper" in options:
        return cast(Function, Callee(function, options, widens=True))
    return cast(Function, Entry(function, options))


def _knows_the_internals() -> bool:
    """Any other release of Numba compiles and caches in its own way."""
    return bool(timed_numba().__version__.startswith(_KNOWN_RELEASE))
