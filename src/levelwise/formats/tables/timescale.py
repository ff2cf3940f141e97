"""The rows above a Gantt chart that say what time each of its columns stands for."""

from __future__ import annotations

import re
from calendar import monthrange
from collections.abc import Iterator, Sequence
from datetime import date, datetime, timedelta
from itertools import groupby, pairwise
from statistics import median
from typing import NamedTuple

from levelwise.formats.tables.calendar_names import month_named, weekdays_named
from levelwise.formats.tables.date_order import ANY_YEAR
from levelwise.formats.tables.dates import whole_month
from levelwise.formats.tables.day_counts import dates_in
from levelwise.formats.tables.periods import period_unit
from levelwise.formats.tables.sheets import Cell, Sheet, folded, text_of
from levelwise.formats.tables.time_units import unit_within

_SEARCHED_ROWS, _SEARCHED_COLUMNS = 40, 800
_LEAST_PERIODS = 3
_DAYS = {"hour": 1 / 8, "day": 1, "week": 5, "month": 20}  # of work
_DAY_AND_MONTH = re.compile(r"\d{1,4}[./-]\d\d?([./-]\d{2,4})?")
_ORDINAL = re.compile(r"\d{1,3} ?(o|a|°|st|nd|rd|th|\.|~)?(\W+\d\d?\w{0,2}\W*)?")


class Tier(NamedTuple):
    """A row of labels of one `kind`: a unit of time, `date`, `weekday`, `number` or `period`."""

    row: int
    kind: str
    labels: dict[int, Cell]  # by their first column
    end: int

    @property
    def columns(self) -> range:
        return range(min(self.labels), self.end)

    def width(self, within: range) -> float:
        """The columns under one label. The first and the last are often cut short."""
        spans = pairwise([*self.labels, self.end])
        widths = [after - first for first, after in spans if first in within]
        return median(widths[1:-1] or [max(widths, default=1)])


class Timescale(NamedTuple):
    """Each of the `columns` is `size` times the `unit`, which is None if nothing names one.

    `days` are the first and the last day of each, if the labels are whole dates.
    """

    rows: range
    columns: range
    unit: str | None
    size: float = 1
    days: Sequence[tuple[date, date]] = ()

    def extended(self, columns: int) -> Timescale:
        """With so many more columns at its end, each as long as the last."""
        days = [*self.days]
        for _ in range(columns) if days else ():
            step = days[-1][0] - days[-2][0]
            days.append((days[-1][0] + step, days[-1][1] + step))
        return self._replace(
            columns=range(self.columns.start, self.columns.stop + columns), days=days
        )


def timescales(sheet: Sheet) -> Iterator[Timescale]:
    """From the top down."""
    ends = {first: last[1] + 1 for first, last in sheet.merged}
    tiers = [t for row in range(len(sheet.rows[:_SEARCHED_ROWS])) if (t := _tier(sheet, row, ends))]
    while tiers:
        block = [tiers.pop(0)]
        while tiers and tiers[0].row <= block[-1].row + 2 and _lies_under(tiers[0], block):
            block.append(tiers.pop(0))
        finest = max(block, key=lambda tier: (len(tier.labels), len(tier.columns)))
        if len(finest.columns) >= _LEAST_PERIODS:
            yield _scale(sheet, block, finest)


def _lies_under(tier: Tier, block: list[Tier]) -> bool:
    """Unlike a short bar of numbers or letters in the first task's row."""
    widest = max((each.columns for each in block), key=len)
    return len(set(widest) & set(tier.columns)) >= 0.6 * len(widest)


def _tier(sheet: Sheet, row: int, ends: dict[tuple[int, int], int]) -> Tier | None:
    cells = {c: cell for c, cell in enumerate(sheet.rows[row][:_SEARCHED_COLUMNS]) if text_of(cell)}
    if _kind(cells.get(0)) in ("date", "month"):  # as likely that of the chart's title
        del cells[0]
    kinds = {column: _kind(cell) for column, cell in cells.items()}
    # One mistyped label does not part the row.
    for before, column, after in zip(kinds, [*kinds][1:], [*kinds][2:]):
        if kinds[before] and kinds[before] == kinds[after]:
            kinds[column] = kinds[before]
    runs = [(kind, [*run]) for kind, run in groupby(kinds, kinds.__getitem__) if kind]
    kind, columns = max(runs, key=lambda run: len(run[1]), default=(None, []))
    labels = {column: cells[column] for column in columns}
    if not kind or len(set(labels.values())) < (2 if kind in _DAYS else _LEAST_PERIODS):
        return None
    usual = min(after - first for first, after in pairwise(columns))
    end = ends.get((row, columns[-1]), columns[-1] + usual)
    return Tier(row, kind, labels, end) if _advances(kind, [*labels.values()]) else None


def _kind(cell: Cell) -> str | None:
    if isinstance(cell, date):
        return "date"
    text = folded(text_of(cell)[:40])
    if _ORDINAL.fullmatch(text) and not _DAY_AND_MONTH.search(text):
        return "number"
    if re.fullmatch(r"\d\d? ?(-|a|to) ?\d\d? [^\W\d]{3,}", text):  # half a month, say
        return "days of a month"
    if re.search(r"\d", text) and any(_dates([cell], order)[0] for order in ("dmy", "mdy")):
        return "date"
    words = re.findall(r"[^\W\d]+", text)
    if re.fullmatch(r"\d\d?" + f" ?(月|{folded('월')})", text) or whole_month(cell):
        return "month"
    if re.search(r"\d", text) and (unit := period_unit(text)):
        return unit
    if len(words) != 1:
        return None
    if month_named(words[0]) and (len(words[0]) > 3 or not weekdays_named(words[0])):
        return "month"
    if re.search(r"\d", text):
        return "period" if len(text) < 14 else None
    return "weekday" if len(text_of(cell)) == 1 or weekdays_named(words[0]) else None


def _advances(kind: str, labels: list[Cell]) -> bool:
    """Whether the labels count on, as those of a row of data do not."""
    if kind == "date":
        return _steps(labels) is not None
    if kind == "weekday":
        return len(labels) > 4 and len(set(labels[:5])) > 2 and len(set(labels)) < 9
    numbers = [int(found[0]) for x in labels if (found := re.search(r"\d+", text_of(x)[:40]))]
    steps = [after - before for before, after in pairwise(numbers)]
    if kind == "number":
        return sum(step in (1, 3, 7) for step in steps) >= 0.6 * len(steps) and len(steps) > 2
    return kind != "period" or sum(step == 1 for step in steps) >= 0.6 * len(steps)


def _dates(
    labels: Sequence[Cell], order: str, year: int | None = ANY_YEAR
) -> list[datetime | None]:
    """Also of labels such as `Wk 1 21/05`."""
    found = (_DAY_AND_MONTH.search(x) if isinstance(x, str) else None for x in labels)
    return dates_in([m[0] if m else x for m, x in zip(found, labels)], order, year)


def _steps(labels: Sequence[Cell], year: int | None = ANY_YEAR) -> list[date] | None:
    """The dates in the order in which they rise most evenly. One out of line is put in it."""
    options = []
    for order in ("dmy", "mdy"):
        days = [moment and moment.date() for moment in _dates(labels, order, year)]
        gaps = [(b - a).days % (366 if year else 10**6) for a, b in pairwise(days) if a and b]
        rising = [gap for gap in gaps if 0 < gap < 100]
        if days[0] and len(rising) >= max(2, 0.7 * (len(days) - 1)):
            options.append((-len(rising), median(rising), order, days[0], days[1:]))
    if not options:
        return None
    _, usual, _, first, rest = min(options)
    found = [first]
    for day in rest:
        in_line = day and 0 < (day - found[-1]).days < 100
        found.append(day if day and in_line else found[-1] + timedelta(days=round(usual)))
    return found


def _scale(sheet: Sheet, block: list[Tier], finest: Tier) -> Timescale:
    rows, columns = range(block[0].row, block[-1].row + 1), finest.columns
    for tier in sorted(block, key=lambda tier: -len(tier.labels)):
        whole = tier.columns.start == columns.start and tier.end >= columns.stop - 1
        if tier.kind == "date" and whole and (days := _steps([*tier.labels.values()], None)):
            return Timescale(rows, tier.columns, "day", days=[*_periods(tier, days)])
    for tier in sorted(block, key=lambda tier: tier.width(columns)):
        if unit := _unit(sheet, tier):
            return Timescale(rows, columns, *_divided(unit, tier.width(columns)))
    return Timescale(rows, columns, None)


def _periods(tier: Tier, days: list[date]) -> Iterator[tuple[date, date]]:
    """A label lasts until the next, unless labels are single days between which some are off."""
    usual = round(median((after - day).days for day, after in pairwise(days)))
    last = monthrange(days[-1].year, days[-1].month)[1] if 27 < usual < 32 else usual
    ends = [*days[1:], days[-1] + timedelta(days=last)]
    for (first, after), day, end in zip(pairwise([*tier.labels, tier.end]), days, ends):
        span, width = (end - day).days if usual > 1 else 1, after - first
        each = 1 if width in (5, 6) and span == 7 else span / width
        for part in range(width):
            since, until = int(part * each), max(int(part * each), int((part + 1) * each) - 1)
            yield day + timedelta(days=since), day + timedelta(days=until)


def _unit(sheet: Sheet, tier: Tier) -> str | None:
    """What one label of the tier stands for."""
    labels = [*tier.labels.values()]
    if tier.kind == "date":
        gap = median((after - day).days for day, after in pairwise(_steps(labels) or ()))
        return {1: "day", 7: "week"}.get(round(gap), "month" if 27 < gap < 32 else None)
    if tier.kind == "number":
        before = [text_of(cell) for cell in sheet.rows[tier.row][: tier.columns.start]]
        above = sheet.rows[tier.row - 1][tier.columns.start :][:1] if tier.row else []
        captions = [*filter(None, before)][-1:] + [text_of(cell) for cell in above]
        named = (unit_within(text) for text in captions if not re.search(r"\d", text))
        return next((unit for unit in named if unit in _DAYS), None)
    return "day" if tier.kind == "weekday" else tier.kind if tier.kind in _DAYS else None


def _divided(unit: str, width: float) -> tuple[str, float]:
    """A month over four or five columns means weeks, and a week over five to seven means days."""
    if unit == "month" and width > 3:
        return ("week" if width < 7 else "day"), 1
    if unit == "week" and 4 < width < 8:
        return "day", 1
    return unit, 1 / round(width)
