"""How to read a table without its bad cells, and the cells that the user has left out."""

from __future__ import annotations

import re
from collections import Counter

from levelwise.formats.tables.questions import Answer
from levelwise.formats.tables.sheets import Sheet, column_letters
from levelwise.formats.tables.table import Table
from levelwise.model.errors import InputError
from levelwise.plans.remarks import listed

_NEEDED = ("id", "name", "duration", "start", "finish", "work", "dates")
_LINKS = ("predecessors", "successors")
_MOST_CELLS = 30

Position = tuple[int, int]


def skip_cells(table: Table, option: str | None) -> None:
    """Reads those of `F12,G7` as empty. A text file's rows are numbered by their lines."""
    addresses = [*filter(None, map(str.strip, str(option or "").upper().split(",")))]
    rows = {table.sheet.number(row): row for row in table.rows} if addresses else {}
    columns = {column_letters(column): column for column in range(len(table.titles))}
    for address in addresses:
        if not (match := re.fullmatch(r"([A-Z]+)(\d{1,9})", address)):
            raise InputError(f"--skip-cells takes cells such as F12,G7, not '{option}'")
        if match[1] not in columns or int(match[2]) not in rows:
            raise InputError(f"--skip-cells names {address}, which lies outside the table")
        table.skipped.add(position := (rows[int(match[2])], columns[match[1]]))
        table.read_as(*position, None)
    if addresses:
        table.remarks.append(f"These cells are read as empty (--skip-cells): {listed(addresses)}")


def ways_out(table: Table, cells: list[tuple[Sheet, int, int]]) -> list[Answer]:
    """What loses least comes first: without the cells, their columns, or their rows."""
    if any(sheet is not table.sheet for sheet, _, _ in cells):
        return []
    bad = {(row, column) for _, row, column in cells}
    needed = {table.columns.get(meaning) for meaning in _NEEDED}
    columns = {column for _, column in bad if column in table.used and column not in needed}
    if any(table.columns.get(meaning) in columns for meaning in _LINKS):
        columns |= {table.columns[meaning] for meaning in _LINKS if table.has(meaning)}
    spare = _spare_cells(table, bad)
    found = [_without(table, bad, spare, set())] if spare else []
    found += [] if columns & table.stated else [_without(table, bad, set(), columns)]
    if columns and 5 * len({row for row, _ in bad}) <= len(table.rows):
        found.append(_without(table, bad, set(), set()))
    return [
        Answer(f"{'Or' if position else 'Correct the cells, or do'} without {what}", options)
        for position, (what, options) in enumerate(filter(None, found))
    ]


def _spare_cells(table: Table, bad: set[Position]) -> set[Position]:
    """Those whose row still says how long its task takes; none if most of a column is bad."""
    counts = Counter(column for _, column in bad)
    if len(bad) > _MOST_CELLS or any(
        count > 2 and 2 * count > sum(1 for _ in table.cells(column))
        for column, count in counts.items()
    ):
        return set()
    roles = {column: role for role, column in table.columns.items()}

    def is_spare(row: int, column: int) -> bool:
        if column not in table.used or column in table.added or not table.filled(row, column):
            return False
        rest = {role for c, role in roles.items() if table.filled(row, c) and (row, c) not in bad}
        if roles.get(column) in ("duration", "start", "finish"):
            return "duration" in rest or rest >= {"start", "finish"}
        return row != table.header and roles.get(column) not in _NEEDED

    return {position for position in bad if is_spare(*position)}


def _without(
    table: Table, bad: set[Position], cells: set[Position], columns: set[int]
) -> tuple[str, dict[str, object]] | None:
    """What is left out and the options for it, with the rows of all other bad cells."""
    number = table.sheet.number
    rows = sorted({row for row, column in bad - cells if column not in columns})
    if 2 * len(rows) > len(table.rows):
        return None
    kept = [f"{column_letters(c)}{number(row)}" for row, c in sorted(cells) if row not in rows]
    options: dict[str, object] = {"skip_rows": ",".join(str(number(row)) for row in rows)}
    options["skip_cells"] = ",".join(kept)
    options["column"] = columns and {"ignore": [*map(table.title, sorted(columns))]}
    parts = {"them": kept, "their columns": columns, "their rows": rows}
    what = " and ".join(name for name, each in parts.items() if each)
    return what, {name: value for name, value in options.items() if value}
