"""What a method may spend: time, iterations and cores."""

from __future__ import annotations

import os
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from copy import copy
from math import inf
from operator import sub

from levelwise.kernels.compiling import compile_clock, loading_clock
from levelwise.methods.stopping import planned_seconds

# However long loading takes, it leaves a run half of its limit, and at least these seconds of it.
_LEAST_SECONDS = 0.15
# Two threads that enter Numba through different modules find them half imported.
_one_import_at_a_time = threading.RLock()
_one_reading_at_a_time = threading.RLock()
# The time, and the seconds of all loading and of the compiling in it.
Readings = tuple[float, float, float]


def available_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


class Clock:
    """Seconds since it was made, without compiling, and with no more of loading than is allowed.

    `loaded` is loading that came before, and that it counts as its own. With `counts_compiling`,
    compiling is loading like any other.
    """

    def __init__(self, most_loading: float, loaded: float = 0.0) -> None:
        self._most_loading, self._loaded, self.counts_compiling = most_loading, loaded, False
        self._began, self._latest = self.readings(), 0.0

    def elapsed(self, readings: Readings | None = None) -> float:
        """It never goes back, although another thread may load between two of the readings."""
        passed, busy, compiling = map(sub, readings or self.readings(), self._began)
        loading = self._loaded + busy - (0 if self.counts_compiling else compiling)
        seconds = passed - busy + min(loading, self._most_loading)
        with _one_reading_at_a_time:
            self._latest = max(self._latest, seconds)
            return self._latest

    @staticmethod
    def readings() -> Readings:
        return time.monotonic(), loading_clock.seconds(), compile_clock.seconds()


class Budget:
    """Limits for a run. A method looks at `expired` at least every 50 ms or so.

    With `iterations`, what a method finds may depend on the problem, the iterations, the seed, the
    workers and the incumbent that it was given, and on no timing.
    """

    def __init__(
        self,
        seconds: float = inf,
        iterations: int | None = None,
        seed: int = 0,
        workers: int | None = None,
        loaded: float = 0.0,
        is_users: bool = True,
    ) -> None:
        # A limit that the user has given is used in full; the default may be cut short.
        self.is_users = is_users
        self.iterations = iterations
        self.seed = seed
        self.workers = workers or available_cores()
        self.clock = Clock(max(0.0, min(seconds / 2, seconds - _LEAST_SECONDS)), loaded)
        self._timer, self._ends = self.clock, seconds
        self._parents: tuple[Budget, ...] = ()
        self._cancelled = False
        # The planned time is a budget too, and is divided into the same parts as this one.
        planned = planned_seconds(0, self.workers)
        self._plan: Budget | None = None if is_users else Budget(planned, workers=1, loaded=loaded)
        if self._plan is not None:
            self._plan.clock.counts_compiling = True
        self._in_full = threading.Event()

    @property
    def elapsed(self) -> float:
        """Since the whole run began."""
        return self.clock.elapsed()

    @property
    def remaining(self) -> float:
        """Seconds left; infinite without a time limit."""
        return self._remaining_at(Clock.readings())

    def _remaining_at(self, readings: Readings) -> float:
        """A search asks a thousand times a second, so the clocks are read once for all parents."""
        least = 0.0 if self._cancelled else max(0.0, self._ends - self._timer.elapsed(readings))
        for parent in self._parents:
            least = min(least, parent._remaining_at(readings))
        return least

    @property
    def expired(self) -> bool:
        return self.remaining <= 0

    @property
    def cancelled(self) -> bool:
        return self._cancelled or any(parent.cancelled for parent in self._parents)

    def cancel(self) -> None:
        """End this budget and its parts, from any thread."""
        self._cancelled = True

    def part(
        self,
        seconds: float = inf,
        *,
        share: float = 1.0,
        workers: int | None = None,
        iterations: int | None = None,
        seed: int | None = None,
    ) -> Budget:
        """At most `seconds`, and at most `share` of what remains. The rest is inherited."""
        part = copy(self)
        part._parents, part._cancelled = (self,), False
        part._plan = self._plan and self._plan.part(seconds, share=share)
        part._ends = min(seconds, share * self.remaining)
        # Loading is charged to the whole run, not to the stage that happens to need it first.
        part._timer = Clock(most_loading=0)
        part.workers = workers or self.workers
        part.iterations = self.iterations if iterations is None else iterations
        part.seed = self.seed if seed is None else seed
        return part

    def glance(self, seconds: float, share: float) -> Budget:
        """A part for a short first try. Under iterations it gets `share` of those instead."""
        if self.iterations is None:
            return self.part(seconds, share=share)
        return self.part(share=share, iterations=max(1, round(share * self.iterations)))

    def keeping(self, seconds: float) -> Budget:
        """A part that ends so many seconds before this budget does."""
        part = self.part()
        part._timer, part._ends = self._timer, self._ends - seconds
        part._plan = self._plan and self._plan.keeping(seconds)
        return part

    @property
    def is_planned(self) -> bool:
        """Whether a search is to ask, when the `planned` seconds are over, if it should go on."""
        return self._plan is not None and self.iterations is None and not self._in_full.is_set()

    @property
    def planned(self) -> float:
        """Seconds left of the planned time: see `methods.stopping`."""
        plan = self._plan if self.is_planned else None
        return self.remaining if plan is None else min(self.remaining, plan.remaining)

    def plan_for(self, tasks: int) -> None:
        """Set a whole run's planned time. However long reading has taken, half of it is left."""
        if self._plan is not None:
            seconds = planned_seconds(tasks, self.workers)
            self._plan._ends = max(seconds, self._plan.elapsed + seconds / 2)
            if self._plan._ends >= self._ends:
                self.use_in_full()

    def as_planned(self) -> Budget:
        """A part that ends with the planned time, and within which that is a plain limit."""
        part = self.part(self.planned)
        if self._plan is not None and self.is_planned:
            part._parents, part._plan = (self, self._plan), None
        return part

    def use_in_full(self) -> None:
        """Give up the planned time, for the whole run."""
        self._in_full.set()

    @contextmanager
    def loading(self) -> Iterator[None]:
        """A context for imports, whose time counts but never for more than half the limit."""
        with loading_clock, _one_import_at_a_time:
            yield
