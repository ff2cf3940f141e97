"""Rows with times of their own that only repeat, sum up or trail the tasks."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise
from math import isclose

from levelwise.formats.tables.concepts import IN_HEADINGS
from levelwise.formats.tables.day_counts import days_in
from levelwise.formats.tables.lexicon import words_of
from levelwise.formats.tables.profiles import SAMPLE_SIZE
from levelwise.formats.tables.table import Table
from levelwise.formats.tables.vocabulary import SPECIAL_ROWS, key

_MOST_SUMMED = 2000  # rows
_MOST_LABELS = 4  # in a column that says `Plan` and `Actual`


def side_rows(table: Table) -> Iterator[tuple[str, list[int]]]:
    """Each kind with what the user is told."""
    yield "An overview of the phases below is passed over", _overview(table)
    yield "Rows of totals are passed over", _subtotals(table)
    yield "Rows of totals are passed over", _sums(table)
    actual = _labelled_actual(table) or _second_rows(table)
    yield "The second row of each task is taken for what happened, and passed over", actual


def _subtotals(table: Table) -> list[int]:
    """The rows whose length is a formula that sums those just above."""
    columns = {table.columns.get("duration"), table.columns.get("work")}
    return [
        row
        for (row, column), (kind, rows) in table.sheet.rollups.items()
        if kind == "SUM" and column in columns and table.header < row < table.end
        if len(rows) > 1 and 0 <= row - rows.stop < 3 and not table.filled(row, "predecessors")
    ]


def _sums(table: Table) -> list[int]:
    """The rows that speak of a total, and whose length is the sum of a block or of all above."""
    column = table.columns.get("duration", table.columns.get("work"))
    if column is None or len(table.rows) > _MOST_SUMMED:
        return []
    found, block, every = [], list[float](), list[float]()
    for row in table.rows:
        length = days_in([table.raw(row, column)], None)[0] if table.filled(row, column) else None
        if not length:
            block = []
            continue
        sums = any(len(each) > 1 and isclose(length, sum(each)) for each in (block, every))
        if sums and not table.filled(row, "predecessors") and _speaks_of_total(table, row, column):
            found.append(row)
            block = []
        else:
            block.append(length)
            every.append(length)
    return found


def _speaks_of_total(table: Table, row: int, column: int) -> bool:
    """Whether a cell before its length has such a word, or the last row is called a duration."""
    words = {key(word) for c in range(column) for word in words_of(table.text(row, c))}
    if any(SPECIAL_ROWS.get(word, ("",))[0] == "total" for word in words):
        return True
    return row == table.rows[-1] and "duration" in IN_HEADINGS.concepts(table.text(row, "name"))


def _overview(table: Table) -> list[int]:
    """A first block of rows, each of which heads one of the blocks below it."""
    rows = [row for row in table.rows[:SAMPLE_SIZE] if table.filled(row, "name")]
    heads = [row for before, row in pairwise(rows) if row > before + 2]
    first = [row for row in rows if heads and row < heads[0]]
    for label in ("id", "name") if len(first) == len(heads) > 2 else ():
        texts = [table.text(row, label) for row in first]
        if all(texts) and texts == [table.text(row, label) for row in heads]:
            return first
    return []


def _labelled_actual(table: Table) -> list[int]:
    """Where a column says `Plan` and `Actual` by turns."""
    for column in range(min(12, len(table.titles))) if not table.chart else ():
        labels = set(table.profile(column).texts)
        if 1 < len(labels) <= _MOST_LABELS and column not in table.columns.values():
            said = {label: IN_HEADINGS.concepts(label) for label in labels}
            if {frozenset({"planned"}), frozenset({"actual"})} <= set(said.values()):
                return [r for r in table.rows if said.get(table.text(r, column)) == {"actual"}]
    return []


def _second_rows(table: Table) -> list[int]:
    """Where nearly each task has one row below it with dates, the same people and no name."""
    if not table.profile("start").dated or not 0.3 < table.profile("name").fill < 0.7:
        return []
    dated = [row for row in table.rows if table.filled(row, "start")]
    named = {row for row in dated if table.filled(row, "name")}
    seconds = [
        row
        for row in dated
        if row - 1 in named and row not in named and not table.filled(row, "id")
        if table.text(row, "resources") in ("", table.text(row - 1, "resources"))
    ]
    return seconds if len(seconds) >= max(3, 0.8 * len(named)) else []
