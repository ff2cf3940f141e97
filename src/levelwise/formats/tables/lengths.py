"""How long each task takes. Where a table has both dates, they count more than its duration."""

from __future__ import annotations

from levelwise.formats.tables.content import TaskRow
from levelwise.formats.tables.dates import When
from levelwise.formats.tables.day_counts import days_in
from levelwise.formats.tables.in_dates import Dating
from levelwise.formats.tables.notation import Notation
from levelwise.formats.tables.sheets import Cell, text_of
from levelwise.formats.tables.table import Table
from levelwise.formats.tables.values import Length, longer_end, mean_of_three
from levelwise.plans.plan import DAY
from levelwise.plans.remarks import Remarks
from levelwise.plans.working_time import minute

PERT_MEAN = "Durations are (optimistic + 4 x most likely + pessimistic) / 6"
_BY_DATES = (
    "These tasks take as long as their dates say, and not their duration "
    "(see --week and --holidays)"
)


def planned_length(cell: Cell, task: TaskRow, remarks: Remarks) -> Cell:
    """The length to plan with, if the cell has a range or three estimates; else the cell."""
    if mean := mean_of_three(cell):
        remarks.add(PERT_MEAN, task.label)
        return mean
    if end := longer_end(cell):
        remarks.add("Of a range, the longer end counts", f"{text_of(cell)} of {task.label}")
    return end or cell


class Lengths:
    """With `short_count` the table's durations are finish - start, so one day shows as 0."""

    def __init__(
        self,
        table: Table,
        notation: Notation,
        dating: Dating | None,
        short_count: bool,
        remarks: Remarks,
    ) -> None:
        self._table, self._notation, self._dating = table, notation, dating
        self._short_count, self._remarks = short_count, remarks
        work = table.profile("work")
        # Jira exports its estimates in seconds.
        self._seconds = (
            bool(work.numbers)
            and not table.unit("work")
            and all(number % 60 == 0 and (number == 0 or number >= 900) for number in work.numbers)
        )
        days = days_in(table.profile("duration").values, table.unit("duration"))
        self._parts_of_days = any(length and length % 1 for length in days)
        self._all_elapsed = table.counted_in("duration", "").startswith("e")

    def settle(self, task: TaskRow) -> None:
        start, finish = task.start or task.actual_start, task.finish or task.actual_finish
        if self._dating and isinstance(task.start, When) and isinstance(task.finish, When):
            self._by_dates(task, task.start, task.finish, self._dating)
        elif task.duration is not None:
            day = self._notation.minutes["day"]
            task.placed_by_links |= bool(task.duration.minutes % day)
        elif task.milestone:
            task.duration = Length(0)
        elif isinstance(start, Length) and isinstance(finish, Length):
            task.duration = Length(finish.minutes - start.minutes + self._notation.last_period)
        elif self._dating and isinstance(start, When) and isinstance(finish, When):
            self._by_dates(task, min(start, finish), finish, self._dating)
        else:
            self._without_duration(task)

    def _by_dates(self, task: TaskRow, start: When, finish: When, dating: Dating) -> None:
        opens, closes = minute(dating.opening(start)), minute(dating.closing(finish, start))
        stated, span = task.duration, max(0, dating.clock.between(opens, closes))
        minutes = round(stated.minutes) if stated else 0
        elapsed = bool(stated and stated.elapsed)
        if elapsed and not self._all_elapsed and abs(closes - opens - minutes) < DAY:
            return
        marked = task.milestone or (stated is not None and not self._short_count)
        # Tasks of half days may begin at noon, so that they touch one day more than they take.
        slack = dating.day * (2 if self._parts_of_days and task.follows else 1)
        if marked and not minutes and start.moment.date() == finish.moment.date():
            task.duration = Length(0)
        elif not span and closes > opens:
            span = dating.clocks[dating.every_day].between(opens, closes)
            task.duration, task.off_hours = Length(span or closes - opens, not span), True
            self._remarks.add("These tasks are worked outside the working time", task.label)
        elif not (start.timed or finish.timed or elapsed) and max(0, span - slack) < minutes < span:
            task.placed_by_links = True
        else:
            task.duration, task.stated_duration = Length(span), stated
            if minutes not in (0, span, span - dating.day * self._short_count):
                days = f"{span / dating.day:.4g} days for {minutes / dating.day:.4g}"
                self._remarks.add(_BY_DATES, f"{task.label} {days}")

    def _work(self, cell: Cell, unit: str, task: TaskRow) -> Length:
        return self._notation.duration(planned_length(cell, task, self._remarks), unit)

    def _without_duration(self, task: TaskRow) -> None:
        table = self._table
        unit = "minute" if self._seconds else table.unit("work") or "hour"
        if work := table.read(task.row, "work", self._work, unit, task):
            bare = text_of(table.raw(task.row, table.columns["work"])).isdecimal()
            task.duration = Length(work.minutes / (60 if self._seconds and bare else 1))
            task.placed_by_links = True
            self._remarks.add(
                "Without a duration, these tasks take as long as their work", task.label
            )
        elif (task.start or task.finish) and self._dating and table.filled(task.row, "resources"):
            task.duration = Length(self._dating.day)
            self._remarks.add("With one date and no duration, these take one day", task.label)
        elif task.start or task.finish or task.has_progress:
            task.duration = Length(0)
            self._remarks.add("With one date and no duration, these are milestones", task.label)
        else:
            task.duration = Length(0)
            self._remarks.add(
                "These linked rows have no duration, and count as milestones", task.label
            )
