"""What Python calls of the dated search. It goes through two kernels, one for each core to compile.

Each kernel that Python calls is optimised with its own copy of all its callees, and these steps
have most of theirs in common.
"""

from __future__ import annotations

import numpy as np

from levelwise.kernels.arrays import Ints
from levelwise.kernels.decorators import lean_kernel
from levelwise.kernels.helpers import Call
from levelwise.methods.dated import evaluation, local_search, serial, windows
from levelwise.methods.dated.records import Search

_BOOK, _FOLLOW, _URGENCY, _LIST, _ANNEAL, _CEILINGS, _SWEEP, _ITERATE = range(8)
_NO_LISTS = np.zeros((0, 0), np.int64)


@lean_kernel
def _construct(
    step: int, search: Search, mirror: Search, lists: Ints, which: int, heat: float, amount: int
) -> bool:
    if step == _FOLLOW:
        return evaluation.follow_wishes(search)
    if step == _BOOK:
        evaluation.book(search)
    elif step == _URGENCY:
        windows.set_urgency(search, amount, which != 0)
    elif step == _LIST:
        serial.list_by_keys(search, lists[serial.KEPT])
    else:
        serial.anneal_lists(search, mirror, lists, which, heat, amount)
    return True


@lean_kernel
def _improve(step: int, search: Search, which: int, heat: float, effort: int) -> tuple[int, int]:
    if step == _SWEEP:
        return local_search.sweep(search, which, effort)
    if step == _CEILINGS:
        windows.set_ceilings(search)
    else:
        local_search.iterate(search, which, heat, effort)
    return 0, 0


def set_ceilings(search: Search) -> None:
    _improve(_CEILINGS, search, 0, 0.0, 0)


def book(search: Search) -> None:
    _construct(_BOOK, search, search, _NO_LISTS, 0, 0.0, 0)


def follow_wishes(search: Search) -> bool:
    return _construct(_FOLLOW, search, search, _NO_LISTS, 0, 0.0, 0)


def set_urgency(search: Search, end: int, by_finish: bool) -> None:
    _construct(_URGENCY, search, search, _NO_LISTS, int(by_finish), 0.0, end)


def list_by_keys(search: Search, lists: Ints) -> None:
    """Fill the kept list."""
    _construct(_LIST, search, search, lists, 0, 0.0, 0)


def anneal_lists(
    search: Search, mirror: Search, lists: Ints, goal: int, heat: float, effort: int
) -> None:
    _construct(_ANNEAL, search, mirror, lists, goal, heat, effort)


def sweep(search: Search, first: int, effort: int) -> tuple[int, int]:
    return _improve(_SWEEP, search, first, 0.0, effort)


def iterate(search: Search, goal: int, heat: float, effort: int) -> None:
    _improve(_ITERATE, search, goal, heat, effort)


def halves(search: Search) -> tuple[Call, Call]:
    """The kernel that a worker calls first, and the other. They take about as long to compile."""
    return (
        (_construct, (0, search, search, _NO_LISTS, 0, 0.0, 0)),
        (_improve, (0, search, 0, 0.0, 0)),
    )


def is_loaded() -> bool:
    """Whether a search has run in this process."""
    return bool(getattr(_improve, "signatures", True))
