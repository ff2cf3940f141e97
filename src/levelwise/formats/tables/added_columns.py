"""The columns that a schedule adds to the table that it was made for."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, NamedTuple

from levelwise.formats.tables.content import TableSource, TaskRow
from levelwise.formats.tables.leveled_means import RESOURCES, means_columns
from levelwise.formats.tables.leveled_steps import step_columns
from levelwise.formats.tables.links import uses_semicolons
from levelwise.formats.tables.sheets import Cell, text_of
from levelwise.formats.tables.table import Table

if TYPE_CHECKING:
    from levelwise.solving.result import Result

Changes = dict[tuple[int, int], Cell]
Column = dict[TaskRow, Cell]


class Additions(NamedTuple):
    """`new` columns by title still need a place; `changes` are to columns that the table has."""

    new: dict[str, Column]
    changes: Changes

    def placed(self, header: int, first: int) -> Changes:
        """The cells of the new columns, if these begin at `first`."""
        cells: Changes = {}
        for column, (title, values) in enumerate(self.new.items(), first):
            cells[header, column] = title
            cells |= {(task.row, column): v for task, v in values.items() if v is not None}
        return cells


def columns_of(table: Table) -> set[int]:
    """The columns of the sheet that mean something to the table."""
    return {*table.columns.values(), *table.used} - table.added


def additions(
    source: TableSource, result: Result, is_kept: Callable[[tuple[int, int]], bool]
) -> Additions:
    """The columns of an earlier run are used again. No link is added to a cell that `is_kept`."""
    table, found = source.table, Additions({}, {})
    if not table.has("id"):
        found.new["ID"] = {task: task.id for task in source.tasks}
    _add_links(source, result, is_kept, found)
    for title, values in schedule_columns(source, result).items():
        column = table.columns.get(title.lower())
        if column is None:
            found.new[title] = values
        else:
            found.changes.update({(task.row, column): value for task, value in values.items()})
    return found


def schedule_columns(source: TableSource, result: Result) -> dict[str, Column]:
    tasks, columns = source.tasks, dict[str, Column]()
    steps = {id: (result[id].start, result[id].finish) for id in result.project.index}
    times: dict[str, tuple[Cell, Cell]] = dict(result.dates or steps)
    for end, name in enumerate(("start", "finish")):
        columns[f"Leveled {name}"] = {task: _time(task, times, end) for task in tasks}
    if result.dates or any(task.children for task in tasks) or source.table.has("start step"):
        for end, name in enumerate(("Start step", "Finish step")):
            columns[name] = {t: steps[t.id][end] if t.id in steps else None for t in tasks}
    return columns | _means_columns(source, result)


def _means_columns(source: TableSource, result: Result) -> dict[str, Column]:
    """A column that no task needs is left out, unless an earlier run has put it there."""
    table = source.table
    filled = {task.id for task in source.tasks if table.filled(task.row, RESOURCES.lower())}
    assert result.schedule is not None
    texts = means_columns(result.dated, filled) if result.dated else step_columns(result.schedule)
    return {
        title: {task: cells.get(task.id) for task in source.tasks}
        for title, cells in texts.items()
        if cells or table.has(title.lower())
    }


def _time(task: TaskRow, times: Mapping[str, tuple[Cell, Cell]], end: int) -> Cell:
    if task.id in times:
        return times[task.id][end]
    inner = [time for child in task.children if (time := _time(child, times, end)) is not None]
    return (max if end else min)(inner, default=None)


def _add_links(
    source: TableSource,
    result: Result,
    is_kept: Callable[[tuple[int, int]], bool],
    found: Additions,
) -> None:
    """To the first predecessor cell of the row that may change, else to a further column."""
    table, by_id = source.table, {task.id: task for task in source.tasks}
    own = [table.columns["predecessors"]] if table.has("predecessors") else []
    own += table.further.get("predecessors", ())
    mark = ";" if uses_semicolons(table, "predecessors") else ","
    lists: dict[TaskRow, list[str]] = {}
    for link in result.added_links:
        task = by_id[link.successor]
        # The row's own link type and lag would apply to a link that states none.
        plain = " FS+0" * any(table.filled(task.row, meaning) for meaning in ("link type", "lag"))
        lists.setdefault(task, []).append(source.references[link.predecessor] + plain)
    title = f"Predecessors {len(own) + 1}" if own else "Predecessors"
    for task, added in lists.items():
        cells = ((task.row, column) for column in own)
        column = next((at[1] for at in cells if not (is_kept(at) or at in table.skipped)), None)
        if column is None:
            found.new.setdefault(title, {})[task] = mark.join(added)
        else:
            stated = [text_of(table.raw(task.row, column))] * table.filled(task.row, column)
            found.changes[task.row, column] = mark.join(stated + added)
