"""The calendar of a table: from the options, else from what its dates and durations show."""

from __future__ import annotations

import re
from datetime import date, datetime, timedelta
from itertools import islice
from math import ceil
from typing import NamedTuple

from levelwise.formats.tables.calendar_names import weekdays_named
from levelwise.formats.tables.dates import When
from levelwise.formats.tables.day_counts import WEEKS, Count, Stated, agreements, days_in
from levelwise.formats.tables.notation import Notation
from levelwise.formats.tables.periods import period_range
from levelwise.formats.tables.sheets import BadValue, folded, text_of
from levelwise.formats.tables.table import Table
from levelwise.kernels.compiling import loading_clock
from levelwise.model.errors import InputError
from levelwise.plans.plan import DAY, OFFICE_HOURS, Shifts, WorkCalendar

_USUAL_WEEK, _EVERY_DAY = "mon-fri", "mon-sun"
_STRAY = 0.1  # of the dates may lie outside the working time without changing it
_NINE_TO_FIVE: Shifts = ((9 * 60, 17 * 60),)
_LONGEST_SHIFT = 14 * 60


class WorkingTime(NamedTuple):
    """`reason` is what in the table shows it. With `short_count`, durations are finish - start."""

    week: str
    shifts: Shifts
    reason: str = ""
    short_count: bool = False

    @property
    def days(self) -> set[int]:
        return working_days(self.week)

    @property
    def daily_minutes(self) -> int:
        return sum(end - start for start, end in self.shifts)


def working_time(table: Table, notation: Notation, week: str | None) -> WorkingTime:
    """Also tells the notation how long a day is, and how the table means its finishes."""
    ends = [_dates(table, end, notation) for end in ("start", "finish")]
    shifts = _shifts(ends[0], ends[1], notation)
    blank = [None] * max(map(len, ends))
    starts, finishes = ([when and when.moment for when in end] or blank for end in ends)
    days = days_in(table.profile("duration").cells, table.unit("duration")) or blank
    rows = list(map(Stated, starts, finishes, days))
    agreeing, compared = agreements(rows if not notation.clock else ())
    most = max(agreeing.values(), default=0)
    counts = [count for count in agreeing if agreeing[count] == most >= max(1, compared / 2)]
    # Over one Sunday, finish - start is also the count of a six-day week, which is much rarer.
    if any(count.week in (_USUAL_WEEK, _EVERY_DAY) for count in counts):
        usual = [count for count in counts if count.week in (_USUAL_WEEK, _EVERY_DAY)]
        counts = [c for c in counts if c.with_finish == any(u.with_finish for u in usual)]
    counts = [count for count in counts if count.with_finish] or counts
    short = bool(counts) and not counts[0].with_finish
    notation.finish_excluded = short and not _follow_a_day_later(rows)
    name, reason = (str(week), "") if week is not None else _week(rows, counts)
    found = WorkingTime(name, shifts, reason, short)
    notation.count_in(found.daily_minutes, len(found.days))
    notation.last_period = _last_period(table, notation)
    return found


def _last_period(table: Table, notation: Notation) -> int:
    """From week 1 to week 3 takes three weeks if the next task starts in week 4, and not in 3."""
    columns = [table.profile(end) for end in ("start", "finish")]
    if columns[0].dated or not all(column.mostly("number", "length") for column in columns):
        return 0
    period = period_range(columns[1].texts[0])
    named = period and period[0].split()[0]
    numbers = ([re.findall(r"\d+", text_of(cell)) for cell in each.cells] for each in columns)
    spans = [(int(a[0]), int(b[0])) for a, b in zip(*numbers) if len(a) == len(b) == 1]
    starts = {start for start, _ in spans}
    same = sum(end in starts for start, end in spans if start < end)
    later = sum(end + 1 in starts for _, end in spans) + sum(start == end for start, end in spans)
    worked = named or (later > same and min(starts) > 0)
    return notation.minutes[named or table.unit("finish") or notation.unit] if worked else 0


def _dates(table: Table, column: str, notation: Notation) -> list[When | None]:
    found: list[When | None] = []
    for cell in table.profile(column).cells:
        try:
            found.append(notation.date(cell) if cell else None)
        except BadValue:
            found.append(None)
    return found


def _shifts(starts: list[When | None], finishes: list[When | None], notation: Notation) -> Shifts:
    """Office hours, unless the times of day lie outside them."""
    stated = [when for when in (*starts, *finishes) if when]
    begin, end = (
        [when.moment.hour * 60 + when.moment.minute for when in each if when and when.timed]
        for each in (starts, finishes)
    )
    times = begin + end
    outside = sum(not OFFICE_HOURS[0][0] <= time <= OFFICE_HOURS[-1][1] for time in times)
    if outside <= _STRAY * len(stated):
        return _NINE_TO_FIVE if _is_nine_to_five(begin, end) else OFFICE_HOURS
    first, last = min(times), max(times)
    if first == last and end:  # a time zone's offset
        notation.clock = False
        return OFFICE_HOURS
    if not end and last - first < 8 * 60:
        return _with_lunch(first)
    if last - first > _LONGEST_SHIFT or first in end or (last in begin and last not in end):
        notation.clock = len(times) >= len(stated) / 2 or None
        return ((0, DAY),)
    return _with_lunch(first) if last - first == 9 * 60 else ((first, last),)


def _is_nine_to_five(begin: list[int], end: list[int]) -> bool:
    ((opens, closes),) = _NINE_TO_FIVE
    usual = 2 * begin.count(opens) > len(begin) > 2 and 2 * end.count(closes) > len(end)
    return usual and min(begin) == opens


def _with_lunch(first: int) -> Shifts:
    if first + 9 * 60 > DAY:
        return ((0, DAY),)
    return (first, first + 4 * 60), (first + 5 * 60, first + 9 * 60)


def _week(rows: list[Stated], counts: list[Count]) -> tuple[str, str]:
    """Of the weeks in which the durations agree, or of all, the one that holds the dates."""
    weeks = list(dict.fromkeys(count.week for count in counts))
    if weeks and _USUAL_WEEK not in weeks:
        return _EVERY_DAY if _EVERY_DAY in weeks else weeks[0], "the durations agree with the dates"
    dates = {day.date() for row in rows for day in row[:2] if isinstance(day, datetime)}
    off = {w: sum(day.weekday() not in WEEKS[w] for day in dates) for w in weeks or WEEKS}
    finishes = any(row.finish for row in rows)
    if off[_USUAL_WEEK] > max(_STRAY * len(dates), not finishes):
        for week in off:
            # A few dates avoid any day by chance.
            spread = len({day.weekday() for day in dates}) >= len(WEEKS[week]) - 1
            enough = spread and len(dates) >= 2 * len(WEEKS[week]) + 2
            if not off[week] and (week == _EVERY_DAY or enough):
                return week, "tasks start or end on such days"
    if not finishes and _successions(rows, _EVERY_DAY) > _successions(rows, _USUAL_WEEK) + 1:
        return _EVERY_DAY, "tasks then follow each other without a gap"
    return _USUAL_WEEK, ""


def _successions(rows: list[Stated], week: str) -> int:
    """The tasks that end just before another one starts."""
    starts, days, count = {row.start.date() for row in rows if row.start}, WEEKS[week], 0
    for start, _, length in rows:
        if start and length and 0 < length < 400:
            later = (start.date() + timedelta(days=ahead) for ahead in range(600))
            worked = (day for day in later if day.weekday() in days)
            count += next(islice(worked, ceil(length), None)) in starts
    return count


def _follow_a_day_later(rows: list[Stated]) -> bool:
    """Whether more tasks start on the day after another's finish than on that very day."""
    starts = {row.start.date() for row in rows if row.start}
    ends = [r.finish.date() for r in rows if r.finish and r.start and r.start < r.finish]
    same = sum(day in starts for day in ends)
    return max(1, same) < sum(day + timedelta(days=1) in starts for day in ends)


def working_days(week: str) -> set[int]:
    """From `mon-fri`, `sun-thu`, `mon,wed-fri` or a number of days from Monday. Monday is 0."""
    text = folded(week or _USUAL_WEEK)
    if text in list("1234567"):
        return set(range(int(text)))
    days: set[int] = set()
    for part in re.split(r"\s*[,;]\s*", text):
        ends = [weekdays_named(word.strip()) for word in part.split("-")]
        if len(ends) > 2 or any(len(end) != 1 for end in ends):
            raise InputError(f"the week is given as mon-fri, sun-thu or mon,wed-sat, not '{week}'")
        first, last = min(ends[0]), min(ends[-1])
        days |= {(first + day) % 7 for day in range((last - first) % 7 + 1)}
    return days


def work_calendar(time: WorkingTime, country: str | None, years: range) -> WorkCalendar:
    days = time.days
    week = tuple(time.shifts if day in days else () for day in range(7))
    holidays = _public_holidays(country, years) if country else []
    off: dict[date, Shifts] = {day: () for day in holidays if day.weekday() in days}
    return WorkCalendar("Standard", week, off)


def _public_holidays(code: str, years: range) -> list[date]:
    with loading_clock:
        from holidays import country_holidays

    country, _, region = code.strip().upper().replace("_", "-").partition("-")
    try:
        return sorted(country_holidays(country, subdiv=region or None, years=years))
    except (NotImplementedError, TypeError, AttributeError):
        cause = f"no holidays are known for '{code}'; give a country's code, such as US or DE-BY"
        raise InputError(cause) from None
