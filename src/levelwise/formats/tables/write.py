"""Schedules and projects as tables; a table that was read gets its own rows back."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING

from levelwise.formats.files import write_atomically
from levelwise.formats.tables.content import TableSource, TaskRow
from levelwise.formats.tables.delimited import write_delimited
from levelwise.formats.tables.links import uses_semicolons
from levelwise.formats.tables.project_rows import project_sheets
from levelwise.formats.tables.roles import STAFFING_SHEET
from levelwise.formats.tables.schedule_rows import load_rows, schedule_rows, staffing_rows
from levelwise.formats.tables.sheets import Cell, Dialect, Rows, text_of
from levelwise.formats.tables.table import Table
from levelwise.model.project import Project

if TYPE_CHECKING:
    from levelwise.solving.result import Result

Changes = dict[tuple[int, int], Cell]
Written = tuple[bytes, list[str]]


def result_table(result: Result, suffix: str) -> Written:
    """With variable-intensity work, a text file holds the staffing table and a workbook adds it."""
    staffed = result.schedule is not None and result.schedule.staffing is not None
    extra = {STAFFING_SHEET: staffing_rows(result)} if staffed else {}
    source = getattr(result.project.origin, "source", None)
    if staffed and suffix != ".xlsx":
        note = "The file has the staffing table alone; an .xlsx file has your own rows as well."
        return _content(extra, suffix), [note] * isinstance(source, TableSource)
    if isinstance(source, TableSource):
        return _own_rows(source, _changes(source, result), extra, suffix)
    return _content(
        {"Schedule": schedule_rows(result), **extra, "Loads": load_rows(result)}, suffix
    ), []


def project_table(project: Project, suffix: str) -> Written:
    sheets, notes = project_sheets(project, several=suffix == ".xlsx")
    return _content(sheets, suffix), notes


def write_tables(path: Path, sheets: Mapping[str, Rows]) -> None:
    """Titled sheets, each a header and rows, as .xlsx; or the first of them as .csv or .tsv."""
    write_atomically(path, _content(sheets, path.suffix.lower()))


def _content(sheets: Mapping[str, Rows], suffix: str, dialect: Dialect | None = None) -> bytes:
    """A text file takes the first sheet."""
    if suffix == ".xlsx":
        from levelwise.formats.tables.workbooks import write_workbook

        return write_workbook(sheets)
    dialect = dialect or Dialect()
    if (suffix == ".tsv") != (dialect.separator == "\t"):
        dialect = replace(dialect, separator="\t" if suffix == ".tsv" else ",", declared=False)
    return write_delimited(next(iter(sheets.values())), dialect)


def _own_rows(
    source: TableSource, changes: Changes, extra: dict[str, Rows], suffix: str
) -> Written:
    book, table = source.book, source.table
    if suffix == ".xlsx" and book.package is not None:
        from levelwise.formats.tables.xlsx import Package

        package = Package(book.package, table.sheet.file)
        package.change(table.sheet.name, table.header, changes)
        for name, rows in extra.items():
            package.put_sheet(name, rows)
        return package.saved(), []
    rows = [list(row) for row in table.sheet.rows]
    for (row, column), value in changes.items():
        rows[row] += [None] * (column + 1 - len(rows[row]))
        rows[row][column] = value
    if suffix != ".xlsx":
        others = len(book.sheets) > 1
        notes = [f"Only sheet '{table.sheet.name}' was written; .xlsx holds all."] * others
        return _content({"": rows}, suffix, book.dialect), notes
    from levelwise.formats.tables.workbooks import write_workbook

    names = [sheet.name or "Tasks" for sheet in book.sheets]
    sheets = {n: rows if s is table.sheet else s.rows for n, s in zip(names, book.sheets)}
    notes = ["The new workbook has the values, without formats and formulas."] * (not book.dialect)
    return write_workbook(sheets | extra, {table.sheet.name or "Tasks": table.header}), notes


def _changes(source: TableSource, result: Result) -> Changes:
    """The columns of an earlier run are used again."""
    table, columns = source.table, _new_columns(source, result)
    changes: Changes = {}
    free = _first_gap(table, len(columns))
    for title, values in columns.items():
        column = table.columns.get(title.lower())
        if column is None:
            column, free = free, free + 1
            changes[table.header, column] = title
        changes |= {(task.row, column): value for task, value in values.items()}
    return changes


def _first_gap(table: Table, width: int) -> int:
    """Where so many empty columns begin: behind the table, but before a stray cell far out."""
    filled = {
        column
        for row in (table.header, *table.rows)
        for column, cell in enumerate(table.sheet.rows[row])
        if text_of(cell)
    }
    behind = count(max([*table.columns.values(), *table.used]) + 1)
    return next(first for first in behind if filled.isdisjoint(range(first, first + width)))


def _new_columns(source: TableSource, result: Result) -> dict[str, dict[TaskRow, Cell]]:
    table, tasks, index = source.table, source.tasks, result.project.index
    columns: dict[str, dict[TaskRow, Cell]] = {}
    if not table.has("id"):
        columns["ID"] = {task: task.id for task in tasks}
    if result.added_links:
        columns["Predecessors"] = _predecessors(source, result)
    steps = {id: (result[id].start, result[id].finish) for id in index}
    times: dict[str, tuple[Cell, Cell]] = dict(result.dated.dates if result.dated else steps)
    for end, name in enumerate(("start", "finish")):
        columns[f"Leveled {name}"] = {task: _time(task, times, end) for task in tasks}
    for end, name in enumerate(("Start", "Finish")):
        if result.dated or any(task.children for task in tasks) or table.has("start step"):
            columns[f"{name} step"] = {
                t: steps[t.id][end] if t.id in steps else None for t in tasks
            }
    return columns


def _time(task: TaskRow, times: Mapping[str, tuple[Cell, Cell]], end: int) -> Cell:
    if task.id in times:
        return times[task.id][end]
    inner = [time for child in task.children if (time := _time(child, times, end)) is not None]
    return (max if end else min)(inner, default=None)


def _predecessors(source: TableSource, result: Result) -> dict[TaskRow, Cell]:
    table, by_id = source.table, {task.id: task for task in source.tasks}
    mark = ";" if uses_semicolons(table, "predecessors") else ","
    lists: dict[TaskRow, list[str]] = {}
    for link in result.added_links:
        task = by_id[link.successor]
        stated = [table.text(task.row, "predecessors")] * table.filled(task.row, "predecessors")
        lists.setdefault(task, stated).append(source.references[link.predecessor])
    return {task: mark.join(listed) for task, listed in lists.items()}
