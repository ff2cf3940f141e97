"""The task of each row on a sheet of assignments. MS Project names it there without its id."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise

from levelwise.formats.tables.content import TaskRow
from levelwise.formats.tables.directory import Directory
from levelwise.formats.tables.table import Table
from levelwise.plans.remarks import Remarks

_BY_ORDER = "Tasks that share a name get their assignments by the order of the rows"


def assigned_tasks(
    table: Table, directory: Directory, remarks: Remarks
) -> Iterator[tuple[int, TaskRow]]:
    """Where the rows follow the order of the tasks, that tells apart those which share a name."""
    shared = {row: directory.namesakes(table.text(row, "task")) for row in table.rows}
    found = {row: table.read(row, "task", directory.task) for row in table.rows if not shared[row]}
    known = [task.row for task in found.values() if task]
    in_order = all(before <= after for before, after in pairwise(known))
    last: TaskRow | None = None
    people: set[str] = set()
    for row in table.rows:
        task, person = found.get(row), table.text(row, "resource")
        if shared[row]:
            # A resource that comes a second time does so for the next task of that name.
            first = 0 if last is None else last.row + (person in people)
            task = next((each for each in shared[row] if in_order and each.row >= first), None)
            task = task or (last if in_order and last in shared[row] else None)
            task = task or table.read(row, "task", directory.task)
            if task:
                remarks.add(_BY_ORDER, task.label)
        if task:
            last, people = task, {person} | (people if task is last else set())
            yield row, task
