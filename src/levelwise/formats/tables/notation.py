"""How one file spells numbers and dates, found from all its cells together."""

from __future__ import annotations

import re
from collections.abc import Sequence

from levelwise.formats.options import ReadOptions
from levelwise.formats.tables.content import Time
from levelwise.formats.tables.dates import When, date_order, from_serial, is_serial, read_date
from levelwise.formats.tables.sheets import BadValue, Cell
from levelwise.formats.tables.table import Table
from levelwise.formats.tables.values import Length, Numbers, decimal_mark

_TIMES = (
    *("start", "finish", "release", "latest start", "deadline", "due date", "constraint date"),
    *("actual start", "actual finish", "from"),
)
_QUANTITIES = (
    *("duration", "remaining duration", "work", "units", "lag", "limit", "cost", "threshold"),
    *("lowest rate", "highest rate"),
)


def _order_in_headings(table: Table) -> str | None:
    """As in `Start (dd/mm/yyyy)`."""
    titles = " ".join(table.titles).lower()
    patterns = {"dmy": r"\b(dd|tt|jj)\Wmm\W[yja]", "mdy": r"\bmm\Wdd\Wy"}
    found = [order for order, pattern in patterns.items() if re.search(pattern, titles)]
    return found[0] if len(found) == 1 else None


class Notation(Numbers):
    """`unit` is what a bare length counts in: that of the duration's heading, else days."""

    def __init__(self, tables: Sequence[Table], options: ReadOptions, days_a_week: int) -> None:
        quantities = (cell for table in tables for cell in table.cells(*_QUANTITIES))
        super().__init__(decimal_mark(options.decimal, quantities), days_a_week)
        times = [cell for table in tables for cell in table.cells(*_TIMES)]
        self.order = date_order(options.date_order, times) or _order_in_headings(tables[0])
        self.unit = tables[0].unit("duration" if tables[0].has("duration") else "start") or "day"
        numbers = [number for number in map(self._bare, times) if number is not None]
        durations = (self._bare(cell) or 0 for cell in tables[0].cells("duration"))
        # Day numbers near 46,000 are dates, unless the project is itself that long.
        self.serial_dates = bool(numbers) and all(map(is_serial, numbers))
        self.serial_dates &= self.unit != "minute" and sum(durations) < min(numbers, default=0) / 2

    def time(self, cell: Cell, unit: str | None = None) -> Time:
        """A date, or a length of time from the project's start, in the heading's `unit`."""
        number = self._bare(cell)
        if number is not None and self.serial_dates:
            return from_serial(number)
        if number is not None and not 19_000_000 < number < 23_000_000:
            return self.duration(cell, unit or self.unit)
        try:
            return read_date(cell, self.order)
        except BadValue as error:
            try:
                length = self.duration(cell, self.unit)
            except BadValue:
                raise error from None
            return Length(length.minutes)

    def date(self, cell: Cell) -> When:
        time = self.time(cell)
        if not isinstance(time, When):
            raise BadValue("is not a date such as 2027-03-31")
        return time

    def _bare(self, cell: Cell) -> float | None:
        try:
            return self.signed(cell)
        except BadValue:
            return None
