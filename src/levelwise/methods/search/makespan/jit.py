"""Kernels without reference counts, and one name for a function of each kind of table."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, Generic, cast

from numba.extending import overload

from levelwise.model.compiling import Function, kernel

# Counting references to the tables, which all threads share, would cost more than the search.
_BARE = {"_nrt": False, "no_cfunc_wrapper": True}
_INNER = {**_BARE, "no_cpython_wrapper": True}
_HOT = {**_INNER, "forceinline": True}


def _with(function: Function, options: dict[str, bool]) -> Function:
    compiled: Any = kernel(function)
    # With NUMBA_DISABLE_JIT it is a plain function, which has no options.
    getattr(compiled, "targetoptions", {}).update(options)
    return cast(Function, compiled)


def outer(function: Function) -> Function:
    """A kernel that Python calls. It cannot allocate."""
    return _with(function, _BARE)


def inner(function: Function) -> Function:
    """A kernel that only other kernels call."""
    return _with(function, _INNER)


def hot(function: Function) -> Function:
    """An inner kernel whose machine code is copied into its callers."""
    return _with(function, _HOT)


class Choice(Generic[Function]):
    """Makes a stub stand, in kernels, for the function that suits its first argument's class.

    Passing functions to a kernel would do the same, but Numba cannot cache such a kernel.
    """

    def __init__(self, stub: Function, *, is_hot: bool = True) -> None:
        self._functions: dict[type, Callable[..., Any]] = {}
        options = {**(_HOT if is_hot else _INNER), "error_model": "numpy"}
        overload(stub, jit_options=options, strict=False)(
            lambda table, *others: self._functions[table.instance_class]
        )

    def of(self, table: type) -> Callable[[Any], Any]:
        def register(function: Callable[..., Any]) -> Callable[..., Any]:
            self._functions[table] = function
            return function

        return register
