"""Links that no heading announces: a column that names earlier tasks, or later ones."""

from __future__ import annotations

from itertools import pairwise

from levelwise.formats.tables.concepts import IN_HEADINGS
from levelwise.formats.tables.content import TaskRow
from levelwise.formats.tables.dates import When
from levelwise.formats.tables.directory import plain
from levelwise.formats.tables.link_notation import named_in
from levelwise.formats.tables.profiles import SAMPLE_SIZE
from levelwise.formats.tables.table import Table

Pair = tuple[TaskRow, TaskRow]


def find_predecessors(table: Table, tasks: list[TaskRow]) -> None:
    """Gives the role to a column in which every cell names other tasks, and to those after it.

    Single names may as well be parents or amounts. So some cell must name several tasks above it,
    or the tasks must start just after those that they name, or most name their neighbour.
    """
    if table.has("predecessors", "successors", "predecessor details"):
        return
    tasks = tasks[:SAMPLE_SIZE]
    known = {plain(label): t for t in reversed(tasks) for label in (t.id, t.name) if label}
    for column, heading in enumerate(table.headings[:30]):
        said = IN_HEADINGS.concepts(table.titles[column]) - {"task", "id", "from"}
        free = heading.meaning is None and not said
        pairs = _pairs(table, column, tasks, known) if free else []
        if table.has("predecessors"):
            if not pairs or not all(_gap(*pair) >= 0 for pair in pairs):
                return
        elif _form_chains([pair[::-1] for pair in pairs], tasks):
            return table.give(column, "successors")
        elif not (_are_lists(pairs) or _follow_directly(pairs) or _form_chains(pairs, tasks)):
            continue
        table.give(column, "predecessors")


def _pairs(
    table: Table, column: int, tasks: list[TaskRow], known: dict[str, TaskRow]
) -> list[Pair]:
    """Each task with each that its cell names; none if any cell names something else."""
    pairs = []
    for task in tasks:
        for name, _ in (
            named_in(table.text(task.row, column)) if table.filled(task.row, column) else ()
        ):
            if known.get(plain(name), task) is task:
                return []
            pairs.append((known[plain(name)], task))
    return pairs


def _are_lists(pairs: list[Pair]) -> bool:
    upward = all(before.row < after.row for before, after in pairs)
    return upward and 1 < len({after for _, after in pairs}) < len(pairs)


def _form_chains(pairs: list[Pair], tasks: list[TaskRow]) -> bool:
    """All lead down the table, and most from one task to the very next, as no amounts would."""
    next_ones = set(pairwise(tasks)).intersection(pairs)
    downward = all(before.row < after.row for before, after in pairs)
    return downward and len(next_ones) > max(len(pairs) / 2, 2)


def _follow_directly(pairs: list[Pair]) -> bool:
    direct = sum(0 <= _gap(*pair) <= 4 for pair in pairs)
    return len({before for before, _ in pairs}) > 3 and direct >= 0.7 * len(pairs)


def _gap(before: TaskRow, after: TaskRow) -> int:
    """In days; -1 without dates."""
    if isinstance(before.finish, When) and isinstance(after.start, When):
        return (after.start.moment - before.finish.moment).days
    return -1
