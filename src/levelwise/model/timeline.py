"""The dates of a project's steps."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from dataclasses import dataclass
from datetime import datetime, timedelta


@dataclass(frozen=True)
class Timeline:
    """Steps of `step_minutes`, with the time in which nobody works left out.

    Each anchor `(step, moment)` begins a run of consecutive steps; the last run has no end.
    """

    step_minutes: int
    anchors: tuple[tuple[int, datetime], ...]

    def start_date(self, step: float) -> datetime:
        """When work that starts at `step` begins: after a gap."""
        return self._date(bisect_right(self.anchors, step, key=lambda anchor: anchor[0]), step)

    def finish_date(self, step: float) -> datetime:
        """When work that finishes at `step` ends: before a gap."""
        return self._date(bisect_left(self.anchors, step, key=lambda anchor: anchor[0]), step)

    def step_of(self, moment: datetime) -> int:
        """The number of whole steps that have passed at `moment`."""
        run = max(1, bisect_right(self.anchors, moment, key=lambda anchor: anchor[1]))
        first, begins = self.anchors[run - 1]
        step = first + (moment - begins) // timedelta(minutes=self.step_minutes)
        return min(step, self.anchors[run][0]) if run < len(self.anchors) else step

    def _date(self, run: int, step: float) -> datetime:
        first, begins = self.anchors[max(1, run) - 1]
        return begins + timedelta(minutes=round((step - first) * self.step_minutes))
