"""Columns of a task table whose meaning shows only with their cells, or with their neighbours."""

from __future__ import annotations

import re

from levelwise.formats.tables.sheets import Cell, text_of
from levelwise.formats.tables.table import Table
from levelwise.formats.tables.values import unit_named
from levelwise.formats.tables.vocabulary import CREWS, TASKS, TIME_UNITS, key

_ABOUT_PREDECESSORS = re.compile(r"prede[cs]|vorganger|depend[es]n")
_A_COUNT = re.compile(r"count|number|anzahl|numero|nombre|#")


def looks_numeric(cell: Cell) -> bool:
    return bool(re.fullmatch(r"[+-]?\d*[.,]?\d+(e[+-]?\d+)?\s*%?", text_of(cell)[:40].lower()))


def holds_numbers(table: Table, column: int) -> bool:
    cells = list(table.cells(column))
    return 2 * sum(map(looks_numeric, cells)) >= max(1, len(cells))


def settle_columns(table: Table) -> None:
    """Finds `Predecessor 2`, `Resource 2`, a crew by its name, and the unit of the durations."""
    for column, title in enumerate(table.titles):
        name = key(title)
        if name in TIME_UNITS and table.has("duration") and _holds_time_units(table, column):
            table.columns = {m: c for m, c in table.columns.items() if c != column}
            table.give(column, "time unit")
        elif table.headings[column].meaning is None:
            stem = name.rstrip("0123456789#")
            meaning = TASKS.get(stem, ("",))[0]
            if meaning in ("predecessors", "successors") or (
                meaning == "resources" and _holds_names(table, column)
            ):
                table.give(column, meaning)
    for column, name in _unknown(table).items():
        fits = _ABOUT_PREDECESSORS.search(name) and not _A_COUNT.search(name)
        if fits and not table.has("predecessors", "predecessor details"):
            table.give(column, "predecessors")
    if not any(holds_numbers(table, column) for column in _unknown(table)):
        for column, name in _unknown(table).items():
            if name in CREWS and not table.has("resources") and _holds_names(table, column):
                table.give(column, "resources")


def _unknown(table: Table) -> dict[int, str]:
    named = enumerate(zip(table.titles, table.headings))
    return {column: key(title) for column, (title, found) in named if title and not found.meaning}


def _holds_names(table: Table, column: int) -> bool:
    """Not numbers, and not the crosses that stand for one unit."""
    named = any(text_of(cell).lower() != "x" for cell in table.cells(column))
    return named and not holds_numbers(table, column)


def _holds_time_units(table: Table, column: int) -> bool:
    """In a bill of quantities, `m` is metres."""
    words = {text_of(cell).lower() for cell in table.cells(column)}
    return bool(words - {"m"}) and all(map(unit_named, words))
