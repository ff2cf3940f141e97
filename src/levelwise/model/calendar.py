"""Break calendars (Schwindt 5.1)."""

from __future__ import annotations

from bisect import bisect_right
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate
from math import inf

FOREVER = 2**62


@dataclass(frozen=True)
class Calendar:
    """When work can go on: b(t).

    `pattern` repeats from step 0, with 1 for work: `(1, 1, 1, 1, 1, 0, 0)` is a week that begins
    on Monday. Empty means always. `breaks` are further `(start, end)` spans without work.
    """

    id: str
    pattern: tuple[int, ...] = ()
    breaks: tuple[tuple[int, int], ...] = ()

    def works(self, step: int) -> bool:
        return self.stretch(step)[0]

    def stretch(self, step: int) -> tuple[bool, int]:
        """Whether `step` is working time, and a later step before which that does not change."""
        breaks = self._merged_breaks
        following = bisect_right(breaks, (step, inf))
        if following and step < breaks[following - 1][1]:
            return False, breaks[following - 1][1]
        until = breaks[following][0] if following < len(breaks) else FOREVER
        if not self._run_lengths:
            return True, until
        phase = step % len(self.pattern)
        return bool(self.pattern[phase]), min(until, step + self._run_lengths[phase])

    def steps_before(self, time: int) -> int:
        """The number of working steps from 0 to `time`; before 0, they count negatively."""
        breaks = self._merged_breaks
        begun = bisect_right(breaks, (time, inf))
        if begun:
            time = max(time, breaks[begun - 1][1])
        return self._in_pattern(time) - self._lost_to_breaks[begun]

    def _in_pattern(self, time: int) -> int:
        before_phase = self._before_phase
        cycles, phase = divmod(time, len(before_phase) - 1)
        return cycles * before_phase[-1] + before_phase[phase]

    @cached_property
    def _before_phase(self) -> list[int]:
        return [0, *accumulate(map(int, self.pattern or (1,)))]

    @cached_property
    def _lost_to_breaks(self) -> list[int]:
        spans = self._merged_breaks
        return [0, *accumulate(self._in_pattern(b) - self._in_pattern(a) for a, b in spans)]

    @cached_property
    def _merged_breaks(self) -> list[tuple[int, int]]:
        merged: list[tuple[int, int]] = []
        for start, end in sorted(self.breaks):
            if merged and start <= merged[-1][1]:
                merged[-1] = (merged[-1][0], max(end, merged[-1][1]))
            else:
                merged.append((start, end))
        return merged

    @cached_property
    def _run_lengths(self) -> list[int]:
        """For each place in the pattern, the steps to its next change; empty if it has none."""
        if all(self.pattern):
            return []
        lengths = [1] * len(self.pattern)
        for phase in range(len(self.pattern) - 2, -1, -1):
            if self.pattern[phase] == self.pattern[phase + 1]:
                lengths[phase] += lengths[phase + 1]
        return lengths
