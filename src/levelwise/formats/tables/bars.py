"""Tasks whose times are only the painted or crossed cells of a Gantt chart."""

from __future__ import annotations

import re
from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterator
from datetime import date, timedelta
from itertools import count, pairwise, takewhile
from typing import NamedTuple

from levelwise.formats.tables.concepts import IN_HEADINGS
from levelwise.formats.tables.day_counts import days_in
from levelwise.formats.tables.headings import suggestions
from levelwise.formats.tables.sheets import Cell, Sheet, column_letters, folded, text_of
from levelwise.formats.tables.table import Frame, Table
from levelwise.formats.tables.timescale import Timescale, timescales
from levelwise.formats.tables.vocabulary import SPECIAL_ROWS, WRITTEN, key
from levelwise.plans.remarks import listed

Bars = dict[int, list[int]]  # the columns of each row's bar

START = "Bars from"  # the heading of the column that the bars' starts get
_LEAST_BARS = 3
_MOST_ROWS = 5000
_HOURS = re.compile(r"\d\d?[:h]\d\d")
_BLANK = {"0", "-", ".", "_", "false", "no"}


class Chart(NamedTuple):
    scale: Timescale
    bars: Bars
    frame: Frame
    how: str  # painted or marked
    repeated: bool = False  # it takes in further charts under the same timescale
    continued: bool = False  # below its end, under a timescale of other times


def chart_on(sheet: Sheet) -> Chart | None:
    """The first timescale with bars below it. The chart ends where one of other times begins."""
    for scale in timescales(sheet) if len(sheet.rows) < _MOST_ROWS else ():
        header, first = _header(sheet, scale), scale.columns.start
        end, repeated = _extent(sheet, scale, header)
        rows = [
            row
            for row in range(header + 1, end)
            if row not in repeated and _is_labelled(sheet.rows[row][:first])
        ]
        marked, painted = _marked(sheet, rows, scale), _painted(sheet, rows, scale)
        if len(marked) < 0.8 * len(painted) and (further := _overrun(sheet, scale, painted)):
            scale = scale.extended(further)
            painted = _painted(sheet, rows, scale)
        painted = _without_legend(sheet, painted)
        how, bars = (
            ("marked", marked) if len(marked) >= 0.8 * len(painted) else ("painted", painted)
        )
        times = sum(any(map(_HOURS.match, map(text_of, sheet.rows[row][:first]))) for row in bars)
        if 2 * times > len(bars):
            return None  # a timetable
        if len(bars) >= max(_LEAST_BARS, len(rows) / 4) and len({*map(tuple, bars.values())}) > 1:
            frame = Frame(header, _titles(sheet, scale, header), end)
            below = [
                r for r in range(end + 1, len(sheet.rows)) if _is_labelled(sheet.rows[r][:first])
            ]
            more = max(_marked(sheet, below, scale), _painted(sheet, below, scale), key=len)
            return Chart(scale, bars, frame, how, bool(repeated), len(more) >= _LEAST_BARS)
    return None


def _extent(sheet: Sheet, scale: Timescale, header: int) -> tuple[int, set[int]]:
    """The row before which the chart ends, and the rows that repeat its timescale."""
    first, repeated = scale.columns.start, set[int]()
    tiers = [sheet.rows[row][first:] for row in scale.rows]
    for row in range(header + len(tiers), len(sheet.rows)):
        if sheet.rows[row][first:] == tiers[-1]:
            again = range(row + 1 - len(tiers), row + 1)
            if [sheet.rows[each][first:] for each in again] != tiers:
                return row, repeated
            repeated |= {*again, *range(row, row + 1 + header - scale.rows[-1])}
            above = again.start - 1
            if scale.rows.start and sheet.rows[above] == sheet.rows[scale.rows.start - 1]:
                repeated.add(above)
    return len(sheet.rows), repeated


def _overrun(sheet: Sheet, scale: Timescale, bars: Bars) -> int:
    """The columns by which bars run on behind a timescale that was not drawn far enough."""
    end = scale.columns.stop
    if any(text_of(cell) for row in sheet.rows for cell in row[end:]):
        return 0
    colours = {sheet.fills.get(row, {}).get(columns[0]) for row, columns in bars.items()}
    rows = [sheet.fills.get(row, {}) for row in range(min(bars), max(bars) + 3)]
    reached = {c for fills in rows for c, colour in fills.items() if c >= end and colour in colours}
    further = next(c for c in count(end) if c not in reached) - end
    whole = sum(end in fills for fills in rows) > len(bars) / 2
    return 0 if whole or further > len(scale.columns) / 2 else further


def _without_legend(sheet: Sheet, bars: Bars) -> Bars:
    """A legend stands below the bars, with one swatch of each colour in the same column."""
    rows = sorted(bars)
    apart = [after for before, after in pairwise(rows) if not any(sheet.rows[after - 1])]
    legend = [row for row in rows if apart and row >= apart[-1]]
    if not legend and rows and max(columns[0] for columns in bars.values()) > bars[rows[-1]][0]:
        legend = [*takewhile(lambda row: bars[row] == bars[rows[-1]], reversed(rows))]
        legend = legend if bars[rows[-1]][0] <= bars[rows[0]][0] else []
    cells = {tuple(bars[row]) for row in legend}
    colours = {sheet.fills[row].get(bars[row][0]) for row in legend}
    if len(cells) == 1 and len(min(cells)) < 3 and 1 < len(colours) == len(legend):
        return {row: bars[row] for row in rows if row not in legend}
    return bars


def _header(sheet: Sheet, scale: Timescale) -> int:
    """The timescale's last row, or a row of headings just below it."""
    last = scale.rows[-1]
    for row in range(last + 1, min(last + 3, len(sheet.rows))):
        texts = [text for cell in sheet.rows[row][: scale.columns.start] if (text := text_of(cell))]
        known = [text for text in texts if len(text.split()) < 4 and suggestions(text)]
        if len(known) > 1 and 2 * len(known) > len(texts):
            return row
    return last


def _titles(sheet: Sheet, scale: Timescale, header: int) -> list[str]:
    """The lowest heading of each column beside the timescale. Its own captions are none."""
    titles = [""] * max(len(sheet.rows[row]) for row in scale.rows)
    for row in range(max(0, scale.rows.start - 2), header + 1):
        for column, cell in enumerate(sheet.rows[row][: len(titles)]):
            text = text_of(cell) if isinstance(cell, str) and column not in scale.columns else ""
            timing = IN_HEADINGS.concepts(text) & {"days", "date", "start", "range", "period"}
            ours = not WRITTEN.keys().isdisjoint(suggestions(text))
            if text and (ours or not timing) and (row >= scale.rows.start or suggestions(text)):
                titles[column] = text
    return titles


def _is_labelled(cells: list[Cell]) -> bool:
    """A row that only says `Actual` shows how the one above it went. One of totals has no bar."""
    texts = [cell for cell in cells if isinstance(cell, str) and re.search(r"[^\W\d]", cell)]
    if texts and SPECIAL_ROWS.get(key(texts[0].split()[0]), ("",))[0] == "total":
        return False
    return any(len(t.split()) > 1 or IN_HEADINGS.concepts(t) != {"actual"} for t in texts)


def _widths(sheet: Sheet) -> dict[tuple[int, int], range]:
    return {first: range(first[1], last[1] + 1) for first, last in sheet.merged}


def _marked(sheet: Sheet, rows: list[int], scale: Timescale) -> Bars:
    """A few signs must make up the marks, unlike the amounts of a budget."""
    bars: Bars = defaultdict(list)
    signs, widths = Counter[str](), _widths(sheet)
    for row in rows:
        for column, cell in zip(scale.columns, sheet.rows[row][scale.columns.start :]):
            if (text := folded(text_of(cell))) and text not in _BLANK:
                sign = len(text_of(cell)) < 3 or len(set(text)) == 1 or text == "true"
                signs[text if sign else ""] += 1
                if sign:
                    covered = widths.get((row, column), (column,))
                    bars[row] += [each for each in covered if each in scale.columns]
    usual = sum(times for sign, times in signs.most_common(4) if sign)
    return bars if usual >= 0.8 * signs.total() else {}


def _painted(sheet: Sheet, rows: list[int], scale: Timescale) -> Bars:
    widths, grid = _widths(sheet), {}
    tall = _across_tasks(sheet, rows)
    for row in rows:
        fills = {c: fill for c, fill in sheet.fills.get(row, {}).items() if (row, c) not in tall}
        spread = {c: fills[first] for first in fills for c in widths.get((row, first), (first,))}
        grid[row] = {column: spread[column] for column in scale.columns if column in spread}
    ground = {*_stripes(grid, len(rows)), *_bands(sheet, grid, scale)}
    colours = Counter(colour for cells in grid.values() for colour in cells.values())
    covered = colours.total() > 0.7 * len(rows) * len(scale.columns)
    while True:
        bars = {
            row: [c for c, colour in cells.items() if ground.isdisjoint([colour, (row, colour)])]
            for row, cells in grid.items()
        }
        bars = {row: columns for row, columns in bars.items() if columns}
        # Where all is painted, what leaves most bars in pieces is a further background.
        if not covered or 5 * len(broken_bars(bars)) <= 2 * len(bars):
            return bars
        ground.add(next(colour for colour, _ in colours.most_common() if colour not in ground))


def broken_bars(bars: Bars) -> list[int]:
    """The rows with a gap in their bar, other than in columns that no bar has."""
    used = {column for columns in bars.values() for column in columns}
    return [row for row, own in bars.items() if used.intersection(range(own[0], own[-1])) - {*own}]


def _across_tasks(sheet: Sheet, rows: list[int]) -> set[tuple[int, int]]:
    """The cells of blocks that are merged over more than two tasks, such as a holiday."""
    return {
        (row, first[1])
        for first, last in sheet.merged
        if len(covered := rows[bisect_left(rows, first[0]) : bisect_right(rows, last[0])]) > 2
        for row in covered
    }


def _stripes(grid: dict[int, dict[int, str]], rows: int) -> Iterator[str]:
    """The colours of whole columns, such as weekends. Only bars interrupt them."""
    painted = Counter(column for cells in grid.values() for column in cells)
    own = Counter(item for cells in grid.values() for item in cells.items())
    whole, every = Counter[str](), Counter[str]()
    for (column, colour), cells in own.items():
        every[colour] += cells
        whole[colour] += cells * (painted[column] >= 0.85 * rows and 2 * cells >= rows)
    return (colour for colour in every if whole[colour] >= 0.6 * every[colour])


def _bands(
    sheet: Sheet, grid: dict[int, dict[int, str]], scale: Timescale
) -> Iterator[str | tuple[int, str]]:
    """The colours behind the bars, and those that run on from a row's name through the chart."""
    width, full = len(scale.columns), defaultdict[str, list[float]](list)
    for row, cells in grid.items():
        beside = {c for column, c in sheet.fills.get(row, {}).items() if column not in cells}
        for colour, own in Counter(cells.values()).items():
            mixed = len(cells) == width > own
            full[colour].append(own / width if mixed else 0)
            if len(cells) == width < 2 * own and colour in beside:
                yield row, colour
    for colour, shares in full.items():
        if len(shares) > 1 and sum(shares) > 0.5 * len(shares):
            yield colour


def lay_in(table: Table, chart: Chart) -> None:
    """Gives the table a column for each end of the bars, as if it stated them."""
    scale = chart.scale
    table.chart = set(scale.columns)
    start = table.add_column(START, "start", scale.unit)
    other = table.add_column("Bars to", "finish" if scale.days else "duration", scale.unit)
    for row, columns in chart.bars.items():
        first, last = columns[0] - scale.columns.start, columns[-1] - scale.columns.start
        ends: tuple[Cell, Cell] = first * scale.size, (last - first + 1) * scale.size
        if scale.days:
            ends = _working(scale.days[first], 0), _working(scale.days[last], 1)
        table.read_as(row, start, ends[0])
        table.read_as(row, other, ends[1])
    table.remarks.append(_account(table, chart, "Tasks last as long as"))
    if broken := [f"row {table.sheet.number(row)}" for row in broken_bars(chart.bars)]:
        table.remarks.append(f"Bars with gaps count from end to end: {listed(broken)}")


def add_starts(table: Table) -> None:
    """A table with durations alone stands where its bars are, if these are as long."""
    if table.profile("start").values or table.profile("finish").values:
        return
    if table.holds("predecessors", "successors") or not table.profile("duration").values:
        return
    if (chart := chart_on(table.sheet)) is None or chart.scale.unit not in (None, "day", "week"):
        return
    scale, column = chart.scale, table.columns["duration"]
    cells = [table.raw(row, column) for row in chart.bars]
    size = scale.size * (5 if scale.unit == "week" else 1)
    pairs = zip(days_in(cells, table.unit("duration")), chart.bars.values())
    agreeing = sum(days == size * len(bar) for days, bar in pairs)
    if agreeing >= 0.6 * sum(1 for _ in table.cells("duration")):
        start = table.add_column(START, "start", "day")
        for row, (first, *_) in chart.bars.items():
            first -= scale.columns.start
            if table.filled(row, "duration"):
                table.read_as(row, start, scale.days[first][0] if scale.days else first * size)
        table.remarks.append(_account(table, chart, "Tasks start with"))


def _working(period: tuple[date, date], end: int) -> date:
    """A week or a month neither begins nor ends on a weekend."""
    day = period[end]
    while day.weekday() > 4 and (period[1] - period[0]).days > 2:
        day += timedelta(days=-1 if end else 1)
    return day


def _account(table: Table, chart: Chart, what: str) -> str:
    scale = chart.scale
    first, last = (column_letters(scale.columns[end]) for end in (0, -1))
    if scale.days:
        meaning = f"which run from {scale.days[0][0]} to {scale.days[-1][1]}"
    elif scale.unit:
        share = "a" if scale.size == 1 else f"1/{1 / scale.size:.0f} of a"
        meaning = f"each {share} {scale.unit}, counted from 0".replace("a hour", "an hour")
    else:
        meaning = "each taken as a day, since no heading says what they are"
    return f"{what} their {chart.how} bars in the columns {first} to {last}, {meaning}."
