"""How one file spells numbers and dates, found from all its cells together."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import date, datetime, timedelta

from levelwise.formats.options import ReadOptions
from levelwise.formats.tables.content import Time
from levelwise.formats.tables.date_order import ANY_YEAR, TIMES, date_order, mend_swapped_dates
from levelwise.formats.tables.dates import When, from_serial, is_serial, read_date, readings
from levelwise.formats.tables.day_counts import dates_in
from levelwise.formats.tables.profiles import looks_numeric
from levelwise.formats.tables.questions import Answer, Question
from levelwise.formats.tables.sheets import BadValue, Cell, text_of
from levelwise.formats.tables.table import Table
from levelwise.formats.tables.values import Length, Numbers, decimal_mark
from levelwise.formats.tables.vocabulary import PLANNED_DATES
from levelwise.model.errors import InputError

_QUANTITIES = (
    *("duration", "remaining duration", "work", "units", "lag", "limit", "cost", "threshold"),
    *("lowest rate", "highest rate", "min crew", "max crew"),
)
_NEXT_YEAR = timedelta(days=120)  # a date without a year, so far before the first, is in the next


class Notation(Numbers):
    """`unit` is what a bare length counts in: that of the duration's heading, else days.

    With `clock` False the times of day mean nothing, and with True a date alone is a midnight.
    With `finish_excluded`, a finish without a time is the day after the last day of work.
    """

    def __init__(self, tables: Sequence[Table], options: ReadOptions) -> None:
        tasks = tables[0]
        quantities = {cell for table in tables for cell in table.cells(*_QUANTITIES)}
        super().__init__(decimal_mark(options.decimal, quantities))
        times = list(dict.fromkeys(cell for table in tables for cell in table.cells(*TIMES)))
        # Dates that play no part, such as that of creation, are written in the same order.
        idle = (
            tasks.profile(c)
            for c, found in enumerate(tasks.headings[:100])
            if found.meaning in (None, "unused")
        )
        others = [
            cell
            for cells in idle
            if cells.kinds["date"] == len(cells.values)
            for cell in cells.values
        ]
        self.order = date_order(options.date_order, tasks, times, others)
        self.swapped = options.date_order is None and mend_swapped_dates(tasks, self.order)
        self.start = self._given_start(options.start)
        self.year_from = self._first_day(tasks)
        self.clock: bool | None = None
        self.finish_excluded = False
        self.last_period = 0  # the minutes of the period that a finish numbers, if that is worked
        lengths = next((m for m in ("duration", "most likely") if tasks.has(m)), "start")
        self.unit = tasks.unit(lengths) or "day"
        self._dates: dict[Cell, When] = {}
        bare = (self._bare(cell) for cell in times if looks_numeric(cell))
        numbers = [number for number in bare if number is not None]
        # Day numbers near 46,000 are dates, unless the project is itself that long.
        dated = [number for number in numbers if number or len(numbers) == 1]
        self.serial_dates = bool(dated) and all(map(is_serial, dated)) and self.unit != "minute"
        if self.serial_dates and len(numbers) == len(times):
            self.serial_dates = (
                sum(self._bare(c) or 0 for c in tasks.cells("duration")) < min(dated) / 2
            )

    def time(self, cell: Cell, unit: str | None = None) -> Time:
        """A date, or a length of time from the project's start, in the heading's `unit`."""
        if cell not in self._dates:
            time = self._time(cell, unit)
            if isinstance(time, Length):
                return time
            self._dates[cell] = time
        when = self._dates[cell]
        if self.clock is None or when.timed == self.clock:
            return when
        return When(
            when.moment if self.clock else when.moment.replace(hour=0, minute=0), self.clock
        )

    def date(self, cell: Cell) -> When:
        time = self.time(cell)
        if not isinstance(time, When):
            raise BadValue("is not a date such as 2027-03-31")
        return time

    def _time(self, cell: Cell, unit: str | None) -> Time:
        number = self._bare(cell) if not isinstance(cell, date) else None
        if number is not None and self.serial_dates:
            return from_serial(number)
        if number is not None and not 19_000_000 < number < 23_000_000:
            return self.duration(cell, unit or self.unit)
        try:
            return self._date(cell)
        except BadValue as error:
            try:
                length = self.duration(cell, self.unit)
            except BadValue:
                raise error from None
            return Length(length.minutes)

    def _date(self, cell: Cell) -> When:
        if self.year_from is None or not _lacks_year(cell):
            return read_date(cell, self.order)
        when = read_date(cell, self.order, self.year_from.year)
        late = when.moment < self.year_from - _NEXT_YEAR
        return read_date(cell, self.order, self.year_from.year + 1) if late else when

    def _bare(self, cell: Cell) -> float | None:
        try:
            return self.signed(cell)
        except BadValue:
            return None

    def _given_start(self, start: Cell) -> datetime | None:
        try:
            return None if start is None else read_date(start, self.order).moment
        except BadValue as error:
            raise InputError(f"--start {start} {error}") from None

    def _first_day(self, table: Table) -> datetime | None:
        """The day from which dates without a year count; None if few or none lack it."""
        cells = [cell for role in PLANNED_DATES for cell in table.profile(role).values]
        lacking = [cell for cell in cells if _lacks_year(cell)]
        if not lacking:
            return None
        above = [
            c for row in table.sheet.rows[: table.header + 1] for c in row if isinstance(c, date)
        ]
        whole = [*filter(None, dates_in([*cells, *above], self.order, None))]
        if self.start or whole:
            return self.start or min(whole)
        this_year = date.today().year
        first = next(filter(None, dates_in(lacking, self.order, this_year)), None)
        answers = [Answer(f"If it is {this_year}", {"start": f"{first:%Y-%m-%d}"})] if first else []
        raise Question(f"dates such as '{text_of(lacking[0])}' have no year; give --start", answers)


def _lacks_year(cell: Cell) -> bool:
    if not isinstance(cell, str) or looks_numeric(cell):
        return False
    return not readings(text_of(cell)) and bool(readings(text_of(cell), ANY_YEAR))
