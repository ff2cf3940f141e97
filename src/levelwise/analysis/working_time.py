"""Arithmetic in the working time of calendars, in memory that does not grow with the horizon."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Sequence
from itertools import accumulate, pairwise
from math import inf, lcm

import numpy as np
from numpy.typing import NDArray

from levelwise.model.calendar import Calendar
from levelwise.model.project import Project


class WorkingTime:
    """The steps in which all of some calendars work. With none, that is every step."""

    def __init__(self, calendars: Sequence[Calendar] = ()) -> None:
        patterns = [calendar.pattern for calendar in calendars if calendar.pattern]
        self.cycle = lcm(*map(len, patterns))
        self._pattern = [all(p[t % len(p)] for p in patterns) for t in range(self.cycle)]
        self._phases = [phase for phase, works in enumerate(self._pattern) if works]
        self._before_phase = [0, *accumulate(self._pattern)]
        idle = [phase for phase, works in enumerate(self._pattern) if not works]
        rounds = pairwise([*idle, *(phase + self.cycle for phase in idle[:1])])
        self._longest_run = max((later - phase - 1 for phase, later in rounds), default=inf)
        self._break_starts: list[int] = []
        self._break_ends: list[int] = []
        for start, end in sorted(span for calendar in calendars for span in calendar.breaks):
            if self._break_ends and start <= self._break_ends[-1]:
                self._break_ends[-1] = max(end, self._break_ends[-1])
            else:
                self._break_starts.append(start)
                self._break_ends.append(end)
        breaks = zip(self._break_starts, self._break_ends)
        self._lost = [0, *accumulate(self._regular(b) - self._regular(a) for a, b in breaks)]
        self._at_break = [self._regular(t) - n for t, n in zip(self._break_starts, self._lost)]

    def before(self, time: int) -> int:
        """The number of working steps before `time`."""
        passed = bisect_right(self._break_ends, time)
        if passed < len(self._break_starts):
            time = min(time, self._break_starts[passed])
        return self._regular(max(0, time)) - self._lost[passed]

    def nth(self, count: int) -> int:
        """The working step that has `count` others before it; -1 for a negative count."""
        if count < 0:
            return -1
        count += self._lost[bisect_right(self._at_break, count)]
        cycles, rest = divmod(count, len(self._phases))
        return cycles * self.cycle + self._phases[rest]

    def after(self, time: int, steps: int) -> int:
        """The earliest time by which `steps` working steps have passed since `time`."""
        return self.nth(self.before(time) + steps - 1) + 1

    def back(self, time: int, steps: int) -> int:
        """The latest time from which `steps` working steps remain until `time`; else -1."""
        return self.nth(self.before(time) - steps)

    def next_run(self, time: int, steps: int, limit: int) -> int:
        """The first start from `time` of `steps` unbroken working steps; else past `limit`."""
        if steps > self._longest_run:
            return max(time, limit + 1)
        while time <= limit:
            last = self.after(time, steps) - 1
            if last - time == steps - 1:
                break
            time = last - steps + 1
        return time

    def previous_run(self, time: int, steps: int) -> int:
        """The last start up to `time` of `steps` unbroken working steps; else negative."""
        if steps > self._longest_run:
            return -1
        while time >= 0 and (first := self.back(time + steps, steps)) != time:
            time = first
        return time

    def longest_span(self, steps: int) -> int:
        """The most time that `steps` working steps can take, once the last break is over."""
        return steps if self.cycle == 1 else -(-steps // len(self._phases)) * self.cycle

    def mask(self, horizon: int) -> NDArray[np.bool_]:
        """b(t) for each step before `horizon`."""
        mask = np.resize(np.array(self._pattern), horizon)
        for start, end in zip(self._break_starts, self._break_ends):
            mask[start:end] = False
        return mask

    def _regular(self, time: int) -> int:
        cycles, phase = divmod(time, self.cycle)
        return cycles * len(self._phases) + self._before_phase[phase]


class WorkingTimes:
    """The working time of each mode and each lag calendar of a project, built once each."""

    def __init__(self, project: Project) -> None:
        self._project = project
        self._known: dict[tuple[str, ...], WorkingTime] = {}

    def of(self, *calendars: str) -> WorkingTime:
        if calendars not in self._known:
            by_id = self._project.calendar_by_id
            self._known[calendars] = WorkingTime([by_id[id] for id in calendars])
        return self._known[calendars]

    def of_mode(self, activity: int, mode: int) -> WorkingTime | None:
        """None if no calendar applies."""
        owner = self._project.activities[activity]
        ids = self._project.calendars_of(owner, owner.modes[mode])
        return self.of(*ids) if ids else None
