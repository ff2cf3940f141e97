"""Whether durations agree with dates, and in which working week."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from datetime import date, datetime
from math import ceil, isclose
from typing import NamedTuple

from levelwise.formats.tables.dates import ORDERS, from_serial, is_serial, read_date
from levelwise.formats.tables.profiles import Profile, number_in
from levelwise.formats.tables.sheets import BadValue, Cell
from levelwise.formats.tables.values import WORKING_DAY, Numbers

# The usual one comes first, and wins a tie.
WEEKS = {
    "mon-fri": frozenset(range(5)),
    "mon-sat": frozenset(range(6)),
    "sun-thu": frozenset({6, 0, 1, 2, 3}),
    "sat-thu": frozenset({5, 6, 0, 1, 2, 3}),
    "mon-sun": frozenset(range(7)),
}


class Stated(NamedTuple):
    """A row's dates, and its duration in days."""

    start: datetime | None
    finish: datetime | None
    days: float | None = None


class Count(NamedTuple):
    """A way to count days: in a week, and with the day of the finish or without it."""

    week: str
    with_finish: bool


def working_days_between(first: date, last: date, days: frozenset[int]) -> int:
    """Both are counted."""
    weeks, rest = divmod(last.toordinal() - first.toordinal() + 1, 7)
    return weeks * len(days) + sum((first.weekday() + day) % 7 in days for day in range(rest))


def agreements(rows: Iterable[Stated]) -> tuple[Counter[Count], int]:
    """How many rows each way of counting explains, and how many could be compared."""
    found, compared = Counter[Count](), 0
    for start, finish, length in rows:
        if start and finish and length:
            compared += 1
            for name, days in WEEKS.items():
                count = working_days_between(start, finish, days)
                found[Count(name, True)] += count == ceil(length)
                found[Count(name, False)] += count - (finish.weekday() in days) == length
    return found, compared


def dates_in(cells: Sequence[Cell], order: str | None, year: int | None) -> list[datetime | None]:
    """None for each cell that is no date in this order."""
    found: list[datetime | None] = []
    for cell in cells:
        try:
            serial = is_serial(number := number_in(cell) or 0)
            found.append((from_serial(number) if serial else read_date(cell, order, year)).moment)
        except BadValue:
            found.append(None)
    return found


def days_in(cells: Sequence[Cell], unit: str | None) -> list[float | None]:
    """None for each cell that is no length of working time."""
    numbers, found = Numbers("."), list[float | None]()
    for cell in cells:
        try:
            length = numbers.length(cell, unit or "day")
            found.append(None if length.elapsed else length.minutes / WORKING_DAY)
        except BadValue:
            found.append(None)
    return found


def share_in_order(starts: Profile, finishes: Profile) -> float:
    """Of the rows with both dates, those that do not end before they begin; at best."""
    shares = []
    for order in ORDERS:
        pairs = zip(*(dates_in(column.cells, order, 2000) for column in (starts, finishes)))
        forward = [start <= finish for start, finish in pairs if start and finish]
        shares.append(sum(forward) / len(forward) if forward and order != "ymd" else 0)
    return max(shares)


def share_agreeing(starts: Profile, finishes: Profile, lengths: Profile, unit: str | None) -> float:
    """Of the rows with all three, those whose length is that of their dates; at best."""
    shares, days = [], days_in(lengths.cells, unit)
    for order in ORDERS:
        dates = [dates_in(column.cells, order, 2000) for column in (starts, finishes)]
        found, compared = agreements(map(Stated, *dates, days))
        shares.append(max(found.values(), default=0) / max(1, compared))
    return max(shares)


def share_near(starts: Profile, finishes: Profile, lengths: Profile, unit: str | None) -> float:
    """Those whose length is within 3% of their calendar days, as if months had 30; at best."""
    shares, days = [], days_in(lengths.cells, unit)
    for order in ORDERS:
        rows = zip(*(dates_in(column.cells, order, 2000) for column in (starts, finishes)), days)
        near = [isclose((b - a).days, n, rel_tol=0.03) for a, b, n in rows if a and b and n]
        shares.append(sum(near) / max(1, len(near)))
    return max(shares)
