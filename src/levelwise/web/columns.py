"""The first rows of a table with the role of each column, and the planner's corrections."""

from __future__ import annotations

from contextlib import suppress
from pathlib import Path
from typing import Any

from levelwise.formats.options import ReadOptions, column_choices
from levelwise.formats.reading import TABLES
from levelwise.formats.tables.books import read_book
from levelwise.formats.tables.columns import REPEATABLE
from levelwise.formats.tables.sheets import Book, Faults, column_letters, text_of
from levelwise.formats.tables.stated_columns import ROLES, columns_named, role_named
from levelwise.formats.tables.table import Table
from levelwise.formats.tables.task_table import likeliest_table
from levelwise.model.errors import InputError
from levelwise.web.documents import Document

_ROWS, _COLUMNS, _LETTERS = 8, 60, 60
_USUAL = ("name", "id", "duration", "start", "finish", "predecessors", "resources")


def _table_of(document: Document) -> tuple[Book, Table] | None:
    """Of a table that was refused, the reader's best guess."""
    if document.table is not None:
        return document.table.book, document.table.table
    path, options = Path(document.upload.name), ReadOptions(**document.options)
    if document.project is None and path.suffix.lower() in TABLES:
        with suppress(InputError):
            book = read_book(document.upload.data, path, options.encoding)
            return book, likeliest_table(book, options, Faults(path))
    return None


def preview(document: Document) -> dict[str, Any] | None:
    """None if the document is no table."""
    if (found := _table_of(document)) is None:
        return None
    book, table = found
    roles = {column: role for role, column in table.columns.items()} | table.used
    roles |= {c: "resources" for c, found in enumerate(table.headings) if found.meaning == "demand"}
    shown = [
        column
        for column, title in enumerate(table.titles)
        if column not in table.added and (title or any(True for _ in table.cells(column)))
    ]
    shown = sorted(sorted(shown, key=lambda column: column not in roles)[:_COLUMNS])

    def cell(row: int, column: int) -> str:
        cells = table.sheet.rows[row]
        return text_of(cells[column])[:_LETTERS] if column < len(cells) else ""

    return {
        "sheets": [sheet.name for sheet in book.sheets],
        "sheet": table.sheet.name,
        "columns": [
            {
                "position": column,
                "heading": table.titles[column] or f"Column {column_letters(column)}",
                "role": roles.get(column, "ignore").replace("a resource", "resources"),
            }
            for column in shown
        ],
        "rows": [[cell(row, column) for column in shown] for row in table.rows[:_ROWS]],
        "count": len(table.rows),
        "usual": _USUAL,
        "further": [role for role in ROLES if role not in (*_USUAL, "ignore")],
    }


def with_role(document: Document, column: int, role: str) -> dict[str, Any]:
    """The options for reading, with this role given to a column and taken from any other."""
    found, role = _table_of(document), role_named(role)
    if found is None or not 0 <= column < len(found[1].titles):
        raise InputError("the table has no such column")
    table = found[1]
    kept = [
        f"{other}={name}"
        for other, name in column_choices(document.options.get("column"))
        if column not in columns_named(table, name)
        if role in (*REPEATABLE, "ignore") or role_named(other) != role
    ]
    return {**document.options, "column": [*kept, f"{role}={table.title(column)}"]}
