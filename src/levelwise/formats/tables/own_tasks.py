"""Whether a row that stands above others sums them up, or is a task of its own."""

from __future__ import annotations

import re

from levelwise.formats.tables.content import TaskRow
from levelwise.formats.tables.emphasis import Families, length_of
from levelwise.formats.tables.phases import days_of
from levelwise.formats.tables.table import Table

Parents = dict[TaskRow, TaskRow]


def if_idle(table: Table, parents: Parents) -> Parents:
    """Only if some rows above others have no people, unlike all those below them."""
    idle = [
        not table.filled(parent.row, "resources")
        and all(table.filled(child.row, "resources") for child in children)
        for parent, children in families_of(parents).items()
    ]
    return parents if sum(idle) > 1 else if_spanning(parents)


def families_of(parents: Parents) -> Families:
    families: Families = {}
    for child, parent in parents.items():
        families.setdefault(parent, []).append(child)
    return families


def _spans(parent: TaskRow, children: list[TaskRow]) -> bool:
    """Whether it is long enough to hold them, as far as the rows tell."""
    if own := days_of(parent):
        return all(own[0] <= d[0] and d[1] <= own[1] for d in map(days_of, children) if d)
    lengths = [child.duration.minutes for child in children if child.duration]
    return not (parent.duration and parent.duration.minutes) or (
        max(lengths, default=0) <= parent.duration.minutes
    )


def sums_up(parent: TaskRow, children: list[TaskRow]) -> bool:
    """Whether it has no time of its own, or holds them and is longer unless it has only one."""
    if not (days_of(parent) or (parent.duration and parent.duration.minutes)):
        return True
    same = all((days_of(c), c.duration) == (days_of(parent), parent.duration) for c in children)
    return _spans(parent, children) and (len(children) == 1) == same


def _overlaps(task: TaskRow, other: TaskRow) -> bool:
    ours, theirs = days_of(task), days_of(other)
    return not (ours and theirs) or (ours[0] <= theirs[1] and theirs[0] <= ours[1])


def if_spanning(parents: Parents) -> Parents:
    """Only if most rows above others span them, since 1.5 may also be a task between 1 and 2."""
    spanning = [
        _spans(parent, children) and not (len(children) == 1 and outlasts(parent, children[0]))
        for parent, children in families_of(parents).items()
    ]
    return (
        parents if 3 * sum(spanning) > 2 * len(spanning) or _mostly_dated(parents, spanning) else {}
    )


def _mostly_dated(parents: Parents, spanning: list[bool]) -> bool:
    """With dates, each row above others is judged by itself."""
    return any(spanning) and 2 * sum(map(bool, map(days_of, parents))) > len(parents)


def outlasts(parent: TaskRow, child: TaskRow) -> bool:
    return bool(parent.duration and child.duration and parent.duration != child.duration)


def _is_apart(parent: TaskRow, children: list[TaskRow]) -> bool:
    """Whether the only row under it is as long, and starts at another time."""
    child = children[0]
    dated = len(children) == 1 and parent.start and child.start
    return bool(dated) and parent.duration == child.duration and parent.start != child.start


def _tasks_without_dates(table: Table, families: Families, bold: set[TaskRow]) -> set[TaskRow]:
    """The rows above others that these wait for, or that are shorter than one of them.

    A shorter one must be linked, or have people and be the rule in its table.
    """
    coded = table.profile("predecessors").share(lambda text: re.search(r"\d\.\d", text)) > 0.3
    own, staffed = set(), set()
    for parent, children in families.items():
        if days_of(parent) or not (length := length_of(table, parent)):
            continue
        code = table.text(parent.row, "WBS") or parent.id
        if coded and any(table.text(child.row, "predecessors") == code for child in children):
            own.add(parent)
        elif length < max(length_of(table, child) or 0 for child in children) or _is_apart(
            parent, children
        ):
            if table.filled(parent.row, "predecessors"):
                own.add(parent)
            elif table.filled(parent.row, "resources") and parent not in bold:
                staffed.add(parent)
    unlike_phases = 2 * len(staffed) > len(families) or bool(bold)
    return own | staffed if unlike_phases else own


def without_tasks_of_their_own(table: Table, parents: Parents) -> Parents:
    """A row with its own dates and people, which do not span those below it, is a task."""
    families = families_of(parents)
    bold = {parent for parent in families if table.has_bold_name(parent.row)}
    own = {
        parent
        for parent, children in families.items()
        if days_of(parent)
        and not (parent in bold and not any(table.has_bold_name(child.row) for child in children))
        and 2 * sum(_spans(parent, [child]) for child in children) < len(children)
        and (
            table.filled(parent.row, "resources")
            or not any(_overlaps(parent, child) for child in children)
            or len(children) == 1
        )
    }
    own |= _tasks_without_dates(table, families, bold)
    kept = {}
    for task in parents:
        above: TaskRow | None = parents[task]
        for _ in own:
            above = parents.get(above) if above and above in own else above
            if above not in own:
                break
        if above and above not in own:
            kept[task] = above
    return kept
