"""Kernels that allocate nothing, and so compile and run without reference counting."""

from __future__ import annotations

from typing import Any, cast

from levelwise.model.compiling import Function, kernel

# Sums may be reordered, so that they vectorise; infinities and NaN keep their meaning.
_LEAN = {"_nrt": False, "no_cfunc_wrapper": True, "fastmath": {"reassoc", "contract", "nsz"}}


def lean_kernel(function: Function) -> Function:
    """A kernel that Python calls."""
    return _with_options(function)


def lean_helper(function: Function) -> Function:
    """A function that only other kernels may call. LLVM inlines it, far sooner than Numba would."""
    return _with_options(function, no_cpython_wrapper=True, forceinline=True)


def _with_options(function: Function, **options: bool) -> Function:
    compiled = kernel(function)
    if compiled is not function:
        cast(Any, compiled).targetoptions.update(_LEAN, **options)
    return compiled
