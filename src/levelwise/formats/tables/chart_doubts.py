"""Signs that the cells under a timescale are more than one bar for each row."""

from __future__ import annotations

import re
from collections import Counter

from levelwise.formats.tables.bars import START, Chart, broken_bars
from levelwise.formats.tables.concepts import IN_HEADINGS
from levelwise.formats.tables.questions import Answer, Question
from levelwise.formats.tables.sheets import Cell, Sheet, column_letters, folded, text_of
from levelwise.formats.tables.table import Table
from levelwise.formats.tables.timescale import timescales


def check_chart(table: Table, chart: Chart) -> None:
    """Asks before it reads such a chart, unless the user has named its bars as a column."""
    if table.stated & table.added or not (doubt := _doubt(table.sheet, chart)):
        return
    first, last = (column_letters(chart.scale.columns[end]) for end in (0, -1))
    cause = f"only the {chart.how} cells in the columns {first} to {last} give times, and {doubt}"
    options = {
        "column": {"start": START},
        **({"sheet": name} if (name := table.sheet.name) else {}),
    }
    answer = Answer(f"To read one task from each of the {len(chart.bars)} rows with a bar", options)
    raise Question(cause, [answer], place=table.sheet.place(table.header))


def _doubt(sheet: Sheet, chart: Chart) -> str | None:
    columns, bars = chart.scale.columns, chart.bars
    rows = range(chart.frame.header + 1, max(bars) + 2)
    worded = [cells for cells in sheet.rows[rows.start : rows.stop] if _has_words(cells, columns)]
    if 2 * len(worded) >= len(bars):
        return "texts stand among them that may be tasks or people"
    of_tasks = any("task" in IN_HEADINGS.concepts(title) for title in chart.frame.titles)
    if chart.how == "marked" and chart.scale.unit is None and not of_tasks:
        return "no heading speaks of tasks or of time"
    if 2 * len(broken_bars(bars)) > len(bars):
        return "most bars have gaps"
    names = Counter(tuple(map(text_of, sheet.rows[row][: columns.start])) for row in bars)
    if chart.repeated and 2 * sum(n for n in names.values() if n > 1) > len(bars):
        return "its tasks stand again in a further chart below (see --skip-rows)"
    below = (s for s in timescales(sheet) if chart.frame.header < s.rows.start < max(bars))
    inner = (scale for scale in below if scale.columns.start in columns)
    if chart.how == "painted" and not chart.repeated and (other := next(inner, None)):
        return f"another timescale stands in row {sheet.number(other.rows.start)}"
    if chart.continued:
        return f"the chart goes on over other times at row {sheet.number(chart.frame.end)}"
    return None


def _has_words(cells: list[Cell], columns: range) -> bool:
    """Other than those of the row's own name."""
    own = folded(" ".join(map(text_of, cells[: columns.start])))
    texts = (folded(text_of(cell)) for cell in cells[columns.start : columns.stop])
    return any(re.search(r"[^\W\d]{3}", text) and text[:10] not in own for text in texts)
