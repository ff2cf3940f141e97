"""Remember what Numba's compiler would look up again for each operator in a kernel.

It tries some dozen templates for every sum and every index, once in each round of type inference
and up to four times more while it writes the code. The answers depend on the types and the flags
alone. Numba's own methods are back in place as soon as the kernel is compiled.
"""

from __future__ import annotations

import gc
from collections.abc import Callable, Hashable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from numba.core.base import BaseContext
from numba.core.errors import TypingError
from numba.core.targetconfig import ConfigStack
from numba.core.types.functions import BaseFunction

_OPERATORS = ("_operator", "builtins")
_find_signature, _find_code = BaseFunction.get_call_type, BaseContext.get_function
_find_size = BaseContext.get_abi_sizeof
# The answer to each question, or the error that it raised.
_known: dict[Hashable, Any] = {}
# The flags of each function that is being compiled, which are slow to compare, and their text.
_flags: dict[int, tuple[Any, str]] = {}


def _recalled(question: Hashable, find: Callable[[], Any], failure: type[Exception]) -> Any:
    if question not in _known:
        try:
            _known[question] = find()
        except failure as error:
            _known[question] = error
    if isinstance(answer := _known[question], Exception):
        raise answer.with_traceback(None)
    return answer


def _signature(function: Any, context: Any, kinds: Any, keywords: Any) -> Any:
    flags = ConfigStack.top_or_none()
    if keywords or not flags or getattr(function.typing_key, "__module__", "") not in _OPERATORS:
        return _find_signature(function, context, kinds, keywords)
    if id(flags) not in _flags:
        _flags[id(flags)] = flags, flags.get_mangle_string()

    def find() -> tuple[Any, Any]:
        found = _find_signature(function, context, kinds, keywords)
        return found, function.get_impl_key(found)

    question = function, tuple(kinds), _flags[id(flags)][1]
    signature, code = _recalled(question, find, TypingError)
    function._impl_keys[signature.args] = code
    return signature


def _code(context: Any, function: Any, signature: Any, _firstcall: bool = True) -> Any:
    """Only what is missing is remembered, such as an array's `__array__`: code has its context."""
    if not isinstance(function, str):
        return _find_code(context, function, signature, _firstcall)
    question = function, signature.args
    if question in _known:
        raise NotImplementedError(function)
    try:
        return _find_code(context, function, signature, _firstcall)
    except NotImplementedError:
        _known[question] = None
        raise


def _size(context: Any, kind: Any) -> Any:
    return _recalled(str(kind), lambda: _find_size(context, kind), TypingError)


@contextmanager
def remembering() -> Iterator[None]:
    """For the compile of one kernel, under Numba's lock. It also pauses the garbage collector."""
    with ExitStack() as stack:
        for owner, name, method in (
            (BaseFunction, "get_call_type", _signature),
            (BaseContext, "get_function", _code),
            (BaseContext, "get_abi_sizeof", _size),
        ):
            stack.callback(setattr, owner, name, getattr(owner, name))
            setattr(owner, name, method)
        if gc.isenabled():
            stack.callback(gc.enable)
            gc.disable()
        stack.callback(_flags.clear)
        yield
