"""Phases that only their dates show: each spans the rows below it."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator
from datetime import datetime
from itertools import islice

from levelwise.formats.tables.content import TaskRow
from levelwise.formats.tables.dates import When
from levelwise.formats.tables.sheets import folded
from levelwise.formats.tables.table import Table

_MOST_IN_A_PHASE = 2000


def days_of(task: TaskRow) -> tuple[datetime, datetime] | None:
    if isinstance(task.start, When) and isinstance(task.finish, When):
        return task.start.moment, task.finish.moment
    lone = task.start or task.finish
    return (lone.moment, lone.moment) if isinstance(lone, When) and not task.duration else None


def _stem(task: TaskRow) -> str:
    """`phase` of `Phase 2: Design`."""
    match = re.match(r"(\D+?) ?(?:\d+|\b[ivx]+)\b", folded(task.name[:40]))
    return match[1] if match else ""


def possible_phases(tasks: list[TaskRow]) -> list[TaskRow]:
    """Those that begin and end exactly with two or more rows below them, which are all shorter."""
    dated = [(task, days) for task in tasks[:_MOST_IN_A_PHASE] if (days := days_of(task))]
    found = []
    for position, (task, own) in enumerate(dated):
        inner = []
        for _, days in islice(dated, position + 1, None):
            if days[0] < own[0] or days[1] > own[1] or days == own:
                break
            inner.append(days)
        if len(inner) > 1 and own == (inner[0][0], max(finish for _, finish in inner)):
            found.append(task)
    return found


def phases_of_phases(
    table: Table, tasks: list[TaskRow], parents: dict[TaskRow, TaskRow]
) -> Iterator[tuple[TaskRow, list[TaskRow]]]:
    """Rows right above a phase that span it, from the last up. The caller keeps `parents` up."""
    summaries = set(parents.values())
    for position in reversed(range(min(len(tasks) - 1, _MOST_IN_A_PHASE))):
        head, after = tasks[position : position + 2]
        heading = after in summaries or not (after.start or after.finish or after.duration)
        if head in summaries or not heading or not (own := days_of(head)):
            continue
        family, spans = [], []
        for task in islice(tasks, position + 1, None):
            days = days_of(task)
            if days and (days[0] < own[0] or days[1] > own[1]):
                break
            family.append(task)
            spans += [days] if days else []
        if len(spans) < 2:
            continue
        ends = min(start for start, _ in spans), max(finish for _, finish in spans)
        bold = table.has_bold_name(head.row)
        whole = len(family) == len(tasks) - 1 and not table.filled(head.row, "resources")
        if (whole and own[1] == ends[1]) or (bold and own[0] == ends[0] and after in summaries):
            summaries.add(head)
            yield head, family


def phases_by_dates(table: Table, tasks: list[TaskRow]) -> dict[TaskRow, TaskRow]:
    """A phase begins and ends with the rows below it, and stands out or has no people."""
    dated = [(task, days) for task in tasks if (days := days_of(task))]
    bold = {t for t, _ in dated if table.has_bold_name(t.row)}
    bold = bold if 2 * len(bold) <= len(dated) else set()
    families, spanning, blocks, filled = {}, {}, {}, set(table.rows)
    for position, (task, own) in enumerate(dated):
        busy = table.filled(task.row, "resources") or table.filled(task.row, "predecessors")
        apart = not position or task.row - 1 not in filled
        if busy and task not in bold and not apart:
            continue
        inner = []
        for below in range(position + 1, min(len(dated), position + _MOST_IN_A_PHASE)):
            other, days = dated[below]
            twin = days == own and task not in bold and not table.filled(other.row, "resources")
            if days[0] < own[0] or days[1] > own[1] or twin:
                break
            if other in bold and position:
                break
            inner.append((other, days))
        exact = inner and own == (min(d[0] for _, d in inner), max(d[1] for _, d in inner))
        if busy and task not in bold:  # with people, it must be the head of a whole block of rows
            if exact and len(inner) > 1 and inner[-1][0].row + 1 not in filled:
                blocks[task] = [other for other, _ in inner]
            continue
        staffed = inner and all(table.filled(other.row, "resources") for other, _ in inner[:2])
        opening = staffed and inner[0][1][0] == own[0]
        if (
            (exact and len(inner) > 1)
            or (inner and task in bold)
            or (opening and (exact or len(inner) > 1))
        ):
            families[task] = [other for other, _ in inner]
        elif inner:
            spanning[task] = [other for other, _ in inner]
    families |= blocks if len(blocks) > 1 else {}
    # A row that is named as two phases are, but for its number, needs only span a task.
    stems = Counter(map(_stem, families))
    for task, family in spanning.items():
        if _stem(task) and stems[_stem(task)] > 1:
            families[task] = family[: [*map(_stem, family), _stem(task)].index(_stem(task))]
    families = {task: families[task] for task, _ in dated if families.get(task)}
    # Without bold type, one such row may be chance; the phases must hold most of the table.
    held = {task for family in families.values() for task in family} | set(families)
    if bold:
        families = {task: family for task, family in families.items() if task in bold}
    elif 3 * len(held) < 2 * len(dated):
        return {}
    return {child: parent for parent, family in families.items() for child in family}
