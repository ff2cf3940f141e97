"""What all the models of one problem share: its arcs, its calendars and who uses what."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from functools import cached_property

from levelwise.analysis.arcs import Arc
from levelwise.analysis.placement import Placement
from levelwise.analysis.problem import Problem
from levelwise.analysis.working_time import WorkingTime
from levelwise.methods.cpsat.builder import Span
from levelwise.model.profile import as_profile, highest

# The first and last start of each mode that an activity may take.
Window = Mapping[int, Span]


class Ground:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.project = problem.project
        self.placement = Placement(problem.project, problem.horizon)
        self.incoming: list[list[Arc]] = [[] for _ in range(problem.size)]
        self.outgoing: list[list[Arc]] = [[] for _ in range(problem.size)]
        for arc in problem.network.arcs:
            self.incoming[arc.head].append(arc)
            self.outgoing[arc.tail].append(arc)
        self._clocks: dict[tuple[int, int], WorkingTime | None] = {}
        self._calendars: dict[WorkingTime | None, tuple[str, ...]] = {}
        self._run_ends: dict[tuple[WorkingTime, int], int] = {}

    @cached_property
    def users(self) -> dict[str, list[int]]:
        """By resource, the activities that load it in some mode."""
        users = defaultdict(list)
        for i, activity in enumerate(self.project.activities):
            modes = [mode for mode in activity.modes if mode.duration]
            for id in {id: 0 for m in modes for id, units in m.demands.items() if highest(units)}:
                users[id].append(i)
        return users

    def clock(self, i: int, m: int) -> WorkingTime | None:
        """When activity i works in mode m; None for always."""
        if (i, m) not in self._clocks:
            activity = self.project.activities[i]
            ids = self.project.calendars_of(activity, activity.modes[m])
            clock = self._clocks[i, m] = self.placement.times.of(*ids) if ids else None
            self._calendars[clock] = ids
        return self._clocks[i, m]

    def joint_clock(self, first: WorkingTime, second: WorkingTime) -> WorkingTime:
        """When both work, which may be never."""
        ids = {*self._calendars[first], *self._calendars[second]}
        return self.placement.times.of(*sorted(ids))

    def runs(self, clock: WorkingTime | None, since: int, until: int) -> Iterator[Span]:
        """The unbroken spans `(from, to)` of working time between two times."""
        if clock is None:
            yield from [(since, until)] if since < until else []
            return
        if clock.before(until) == clock.before(since):
            return
        while (since := clock.nth(clock.before(since))) < until:
            end = self.run_end(clock, since)
            yield since, min(end, until)
            since = end

    def run_end(self, clock: WorkingTime, step: int) -> int:
        """The first break after a working step; past the horizon, any later time."""
        if (clock, step) not in self._run_ends:
            idle, horizon = step - clock.before(step), max(step, self.problem.horizon) + 1
            reach = 1
            while step + reach < horizon and step + reach - clock.before(step + reach) == idle:
                reach *= 2
            low, high = step + max(1, reach // 2), step + reach
            while low < high:
                middle = (low + high + 1) // 2
                unbroken = middle - clock.before(middle) == idle
                low, high = (middle, high) if unbroken else (low, middle - 1)
            self._run_ends[clock, step] = low
        return self._run_ends[clock, step]

    def load(self, i: int, m: int, start: int, resource: str) -> Iterator[tuple[int, int, int]]:
        """`(from, to, units)` that the activity takes of a resource, if it starts then."""
        mode, clock = self.project.activities[i].modes[m], self.clock(i, m)
        for first, last, units in as_profile(mode.demands.get(resource, 0)).pieces(
            0, mode.duration
        ):
            if units and clock is None:
                yield start + first, start + last, units
            elif units and clock is not None:
                begins = clock.after(start, first) if first else start
                for since, until in self.runs(clock, begins, clock.after(start, last)):
                    yield since, until, units

    def room(self, i: int, m: int, window_of: Callable[[int], Window]) -> Span:
        """The first and last start that its dates, its calendars and its neighbours allow."""
        placement = self.placement
        first, last = self.project.activities[i].release, placement.last_start(i, m)
        for arc in self.incoming[i]:
            starts = window_of(arc.tail).items()
            first = max(first, min(placement.earliest_head(arc, a, m, w[0]) for a, w in starts))
        for arc in self.outgoing[i]:
            starts = window_of(arc.head).items()
            last = min(last, max(placement.latest_tail(arc, m, b, w[1]) for b, w in starts))
        return placement.next_start(i, m, first), placement.previous_start(i, m, last)
