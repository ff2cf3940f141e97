"""The dates of a project's steps."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cached_property

from levelwise.model.errors import ModelError

_MINUTE = timedelta(minutes=1)
_WEEK = timedelta(weeks=1)


@dataclass(frozen=True)
class Timeline:
    """Steps of `step_minutes` of work, with the time in which nobody works left out.

    Each anchor `(step, moment)` begins a run of working time; its step is a fraction if a break
    falls inside a step. The last run has no end, unless the timeline is `weekly`: then the last
    anchor lies one week after an earlier one, and that week repeats for ever.
    """

    step_minutes: int
    anchors: tuple[tuple[float, datetime], ...]
    weekly: bool = False

    def __post_init__(self) -> None:
        if self.step_minutes < 1 or not self.anchors:
            raise ModelError("a timeline needs a step of at least a minute, and an anchor")
        for values in (self._minutes, self._moments):
            if values != sorted(set(values)):
                raise ModelError("the steps and the dates of a timeline's anchors must ascend")
        if self.weekly and self._moments[-1] - _WEEK not in self._moments:
            raise ModelError("the last anchor of a weekly timeline must lie a week after another")

    def start_date(self, step: float) -> datetime:
        """When work that starts at `step` begins: after a gap."""
        return self._date(round(step * self.step_minutes), finishing=False)

    def finish_date(self, step: float) -> datetime:
        """When work that finishes at `step` ends: before a gap."""
        return self._date(round(step * self.step_minutes), finishing=True)

    def step_of(self, moment: datetime) -> int:
        """The number of whole steps that have passed at `moment`."""
        weeks = max(0, (moment - self._moments[-1]) // _WEEK + 1) if self.weekly else 0
        moment -= weeks * _WEEK
        run = max(1, bisect_right(self._moments, moment))
        minutes = self._minutes[run - 1] + (moment - self._moments[run - 1]) // _MINUTE
        if run < len(self.anchors):
            minutes = min(minutes, self._minutes[run])
        return (minutes + (weeks and weeks * self._weekly_minutes)) // self.step_minutes

    def _date(self, minutes: int, finishing: bool) -> datetime:
        weeks = 0
        if self.weekly:
            weeks = max(0, (minutes - finishing - self._minutes[-1]) // self._weekly_minutes + 1)
            minutes -= weeks * self._weekly_minutes
        run = max(1, (bisect_left if finishing else bisect_right)(self._minutes, minutes)) - 1
        try:
            return self._moments[run] + (minutes - self._minutes[run]) * _MINUTE + weeks * _WEEK
        except OverflowError:
            raise ModelError("the schedule reaches beyond the year 9999") from None

    @cached_property
    def _minutes(self) -> list[int]:
        return [round(step * self.step_minutes) for step, _ in self.anchors]

    @cached_property
    def _moments(self) -> list[datetime]:
        return [moment for _, moment in self.anchors]

    @cached_property
    def _weekly_minutes(self) -> int:
        return self._minutes[-1] - self._minutes[self._moments.index(self._moments[-1] - _WEEK)]
