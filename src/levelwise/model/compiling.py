"""Numba kernels: one decorator, and clocks for the time that compiling and loading take."""

from __future__ import annotations

import os
import tempfile
import threading
import time
from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar, cast

Function = TypeVar("Function", bound=Callable[..., Any])


class Stopwatch:
    """Seconds during which any thread has been between `begin` and `end`."""

    def __init__(self) -> None:
        self.announce: Callable[[], None] | None = None
        self._lock = threading.Lock()
        self._depth = 0
        self._began = 0.0
        self._spent = 0.0

    def seconds(self) -> float:
        with self._lock:
            return self._spent + (time.monotonic() - self._began if self._depth else 0.0)

    def begin(self) -> None:
        with self._lock:
            if self._depth == 0:
                self._began = time.monotonic()
            self._depth += 1
            announce, self.announce = self.announce, None
        if announce is not None:
            announce()

    def end(self) -> None:
        with self._lock:
            self._depth -= 1
            if self._depth == 0:
                self._spent += time.monotonic() - self._began


compile_clock = Stopwatch()
# Importing libraries, and fetching kernels from the cache or compiling them.
loading_clock = Stopwatch()


def kernel(function: Function) -> Function:
    """Compile on first use, cached on disk, to run without the GIL."""
    return _compiled(function, inline="never")


def inlined(function: Function) -> Function:
    """Like `kernel`, for a small function whose body is copied into its callers."""
    return _compiled(function, inline="always")


def _compiled(function: Function, inline: str) -> Function:
    numba = _numba()
    options = {"nogil": True, "error_model": "numpy", "inline": inline}
    try:
        return cast(Function, numba.njit(cache=True, **options)(function))
    except RuntimeError:
        # Neither the package nor the home folder is writable (numba issue 5566).
        numba.config.CACHE_DIR = _fallback_cache()
        return cast(Function, numba.njit(cache=True, **options)(function))


@cache
def _fallback_cache() -> str:
    """A folder that this user alone can write to, since the cache holds code that will be run."""
    if hasattr(os, "getuid"):
        folder = os.path.join(tempfile.gettempdir(), f"levelwise-kernels-{os.getuid()}")
        try:
            os.makedirs(folder, mode=0o700, exist_ok=True)
            state = os.lstat(folder)
            if state.st_uid == os.getuid() and not state.st_mode & 0o077:
                return folder
        except OSError:
            pass
    return tempfile.mkdtemp(prefix="levelwise-kernels-")


@cache
def _numba() -> Any:
    import numba
    from numba.core import event

    class Listener(event.Listener):
        def __init__(self, clock: Stopwatch) -> None:
            self.clock = clock

        def on_start(self, event: object) -> None:
            self.clock.begin()

        def on_end(self, event: object) -> None:
            self.clock.end()

    event.register("numba:compile", Listener(compile_clock))
    event.register("numba:compiler_lock", Listener(loading_clock))
    return numba
