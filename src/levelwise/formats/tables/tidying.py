"""Brings each task's name and dates into the columns that have those roles."""

from __future__ import annotations

import re
from datetime import date, datetime, time, timedelta
from itertools import pairwise
from statistics import median

from levelwise.formats.tables.concepts import IN_HEADINGS
from levelwise.formats.tables.date_ranges import date_range
from levelwise.formats.tables.dates import is_zero_date, whole_period
from levelwise.formats.tables.fits import SHORT_PERIOD, counts_periods, is_time_of_day
from levelwise.formats.tables.headings import suggestions
from levelwise.formats.tables.notation import Notation
from levelwise.formats.tables.periods import period_range
from levelwise.formats.tables.profiles import looks_numeric
from levelwise.formats.tables.sheets import BadValue, Cell, text_of
from levelwise.formats.tables.subitems import align_subitems
from levelwise.formats.tables.table import Table

_DATES = ("start", "finish", "actual start", "actual finish", "due date", "deadline")
_DITTOS = {'"', "''", "〃", "″", "”", "-//-", "同上", "상동", "ditto", "dito", "idem", "as above"}
_LENGTHS = ("duration", "start", "finish", "work")


def tidy(table: Table) -> None:
    align_subitems(table)
    _split_ranges(table)
    for meaning in filter(table.has, _DATES):
        column = table.columns[meaning]
        cells = set(table.cells(column))
        dated = table.profile(column).dated
        meant: dict[Cell, Cell] = {
            cell: None for cell in cells if is_zero_date(cell) or (dated and _is_residue(cell))
        }
        for cell in cells if dated else ():
            if month := whole_period(cell):
                meant[cell] = month["start" not in meaning]
        for cell in cells if table.profile(column).share(SHORT_PERIOD.fullmatch) > 0.8 else ():
            if short := SHORT_PERIOD.fullmatch(text_of(cell)):
                meant[cell] = short[3] or f"{'month' if short[1] == 'M' else 'day'} {short[2]}"
        for row in table.rows if meant else ():
            if table.raw(row, column) in meant:
                table.read_as(row, column, meant[table.raw(row, column)])
    _repeat_dittos(table)
    if is_allocation(table) and median(table.profile("units").numbers or [0]) > 10:
        for row in table.rows:
            if looks_numeric(cell := table.raw(row, table.columns["units"])):
                table.read_as(row, table.columns["units"], text_of(cell).rstrip("% ") + "%")
    if table.has("name"):
        _take_wide_names(table)
        _hand_down_names(table)
        _gather_names(table)
        _fill_merged(table, "start", "finish", "resources")


def is_allocation(table: Table) -> bool:
    """Whether the units are shares of a person's time, so that 50 means 50%."""
    return table.has("units") and "allocation" in table.title("units").lower()


def _is_residue(cell: Cell) -> bool:
    """What a formula such as `start + days - 1` gives for an empty row."""
    return text_of(cell) in ("0", "-1")


def _repeat_dittos(table: Table) -> None:
    """A ditto mark stands for the cell above it."""
    for meaning in filter(table.has, ("resources", "duration", "start", "finish", "status")):
        column = table.columns[meaning]
        if table.profile(column).share(lambda text: text.casefold() in _DITTOS):
            for above, row in pairwise(table.rows):
                if text_of(table.raw(row, column)).casefold() in _DITTOS:
                    table.read_as(row, column, table.raw(above, column))


def _split_ranges(table: Table) -> None:
    if table.has("dates"):
        whole = table.columns["dates"]
        table.used[whole] = "start and finish"
        ends = [table.add_column(table.titles[whole], end) for end in ("start", "finish")]
        numbered = table.profile(whole).share(period_range) >= 0.5
        unit = counts_periods(table.titles[whole], table.profile(whole))
        _fill_merged(table, "dates")
        for row in table.rows:
            cell = table.raw(row, whole)
            cell = f"{unit} {text_of(cell)}" if unit and table.filled(row, whole) else cell
            if numbered and isinstance(cell, date):
                table.fault(row, whole, "is a date among numbered periods")
                continue
            for column, end in zip(ends, period_range(cell) or date_range(cell) or (cell, cell)):
                table.read_as(row, column, end)


def _take_wide_names(table: Table) -> None:
    """A heading that is merged from the owners' column over that of the names is no owner."""
    own, owners = table.columns["name"], table.columns.get("resources")
    for (row, first), (_, last) in table.sheet.merged:
        if first == owners and first < own <= last and table.header < row < table.end:
            table.read_as(row, own, table.raw(row, first))
            table.read_as(row, first, None)


def _hand_down_names(table: Table) -> None:
    """Below a row with only a name, each person may have a row with their own times."""
    name = None
    for row in table.rows if table.has("resources") and table.profile("name").fill < 1 else ():
        timed = any(table.filled(row, meaning) for meaning in _LENGTHS)
        if table.filled(row, "name"):
            name = None if timed else table.raw(row, table.columns["name"])
        elif name and timed and table.filled(row, "resources") and not _is_indented(table, row):
            table.read_as(row, table.columns["name"], name)
        else:
            name = None


def _is_indented(table: Table, row: int) -> bool:
    """Whether its name stands in a column without a role right of that of the names."""
    beside = table.columns["name"] + 1
    return beside not in table.columns.values() and table.filled(row, beside)


def _is_for_names(title: str) -> bool:
    """Whether a column beside that of the names may hold those of a deeper level."""
    said = IN_HEADINGS.concepts(title)
    return not title or (bool(said & {"task", "sub"}) and said <= {"task", "sub", "name", "id"})


def _describes(table: Table, column: int, title: str) -> bool:
    """Whether it can name a task that lacks a name."""
    cells = table.profile(column)
    unknown = title[:1].isalpha() and not IN_HEADINGS.concepts(title) and column < 12
    return "name" in suggestions(title) or bool(
        unknown and cells.mostly("text") and cells.variety > 0.8
    )


def _gather_names(table: Table) -> None:
    """Names may stand in steps: those of deeper levels in the columns to the right."""
    own = table.columns["name"]
    others = (c for c, title in enumerate(table.titles) if c > own and not _is_for_names(title))
    right = range(own + 1, next(others, own))
    left = [
        column
        for column in reversed(range(own))
        if table.headings[column].meaning in (None, "unused")
        and (
            IN_HEADINGS.concepts(table.titles[column]) & {"group", "task"}
            or column == own - 1
            or not any(table.titles[column : own + 1])
        )
        and table.profile(column).mostly("text")
    ]
    right_of = [column for column in right if table.headings[column].meaning in (None, "unused")]
    # A name that is merged over several rows is that of their group, even in the first of them.
    tall = {row for (row, c), (last, _) in table.sheet.merged if c == own and last > row}
    described = [
        column
        for column, title in enumerate(table.titles[:40])
        if table.headings[column].meaning in (None, "unused") and _describes(table, column, title)
    ]
    for row in table.rows if left or right_of or described else ():
        inner = (
            [c for c in right_of if table.filled(row, c) and table.filled(row + 1, c)]
            if row in tall and row + 1 < table.end
            else []
        )
        if inner or not table.filled(row, own):
            timed = any(table.filled(row, meaning) for meaning in _LENGTHS)
            found = [c for c in (*right_of, *left * timed) if table.filled(row, c)]
            if found and len(text_of(cell := table.raw(row, found[0]))) < 100:
                table.read_as(row, own, cell)
                table.name_columns[row] = found[0]
            elif timed and (found := [c for c in described if table.filled(row, c)]):
                table.read_as(row, own, table.raw(row, found[0]))


def _fill_merged(table: Table, *meanings: str) -> None:
    """Dates and owners in a cell that is merged over several tasks are those of each."""
    shared = {table.columns.get(meaning) for meaning in meanings}
    for (first, column), (last, _) in table.sheet.merged:
        if column in shared and table.header < first:
            for row in range(first + 1, min(last + 1, table.end)):
                if table.filled(row, "name"):
                    table.read_as(row, column, table.raw(first, column))


def add_times_of_day(table: Table, notation: Notation) -> None:
    """Joins a column of times with that of its dates. A finish may have only a time."""
    if not table.has("start time", "finish time"):
        return
    if not table.has("finish") and table.has("finish time"):
        table.add_column(table.titles[table.columns["finish time"]], "finish")
    for row in table.rows:
        began = None
        for end in filter(table.has, ("start", "finish")):
            stated = table.read(row, end, notation.date)
            day = stated.moment if stated else began
            clock = table.read(row, f"{end} time", _time_of_day)
            if day and clock is not None:
                day = datetime.combine(day, clock)
                day += timedelta(days=not stated and began is not None and day < began)
                table.read_as(row, table.columns[end], day)
            began = day


def _time_of_day(cell: Cell) -> time:
    hour, minute = (
        map(int, re.findall(r"\d+", text_of(cell))[:2]) if is_time_of_day(cell) else (24, 0)
    )
    if half := re.search(r"(?i)([ap])m", text_of(cell)):
        hour = hour % 12 + 12 * (half[1].lower() == "p")
    if hour > 23 or minute > 59:
        raise BadValue("is not a time of day such as 14:30")
    return time(hour, minute)
