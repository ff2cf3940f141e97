"""Activity-on-arrow networks, in which each activity leads from one numbered event to another."""

from __future__ import annotations

import re
from collections import defaultdict
from itertools import permutations

from levelwise.formats.tables.content import Lag, LinkRow, TaskRow
from levelwise.formats.tables.lexicon import Lexicon
from levelwise.formats.tables.profiles import number_in
from levelwise.formats.tables.table import Table
from levelwise.plans.remarks import Remarks

Arrows = dict[TaskRow, tuple[float, float]]  # the first and the last event

_ARROW = re.compile(r"\(?(\d+) ?(?:[-–,→]|->) ?(\d+)\)?")
_EVENTS = Lexicon(
    {
        "event": "i j node* event* tail head vertex knoten* ereignis* nodo* evento* suceso* noeud "
        "sommet zdarzeni* simpul событи* 节点 結合点"
    }
)


def event_columns(table: Table) -> tuple[int, int] | None:
    """The two columns of events, the second of which is the later one."""
    named = [column for column, title in enumerate(table.titles[:12]) if _EVENTS.concepts(title)]
    for tail, head in permutations(named, 2):
        rows = zip(*(map(number_in, table.profile(column).cells) for column in (tail, head)))
        later = [first < last for first, last in rows if first is not None and last is not None]
        if len(later) > 2 and sum(later) > 0.7 * len(later):
            return tail, head
    return None


def arrow_links(table: Table, tasks: list[TaskRow], remarks: Remarks) -> list[LinkRow]:
    """An activity from event 2 to 3, such as `2-3`, follows every one that ends in event 2."""
    arrows = _in_columns(table, tasks, table.events) if table.events else _in_labels(table, tasks)
    ending = defaultdict(list)
    for task, (_, head) in arrows.items():
        ending[head].append(task)
    if arrows:
        remarks.add("Links follow from the events of each activity", tasks[0].label + " and so on")
    return [
        LinkRow(before, task, "FS", Lag(), None)
        for task, (tail, _) in arrows.items()
        for before in ending[tail]
    ]


def _in_columns(table: Table, tasks: list[TaskRow], columns: tuple[int, int]) -> Arrows:
    arrows = {}
    for task in tasks:
        tail, head = events = [number_in(table.raw(task.row, column)) for column in columns]
        if tail is not None and head is not None:
            arrows[task] = tail, head
        elif task.duration and not task.children:
            table.fault(task.row, columns[events.index(None)], "should be the number of an event")
    return arrows


def _in_labels(table: Table, tasks: list[TaskRow]) -> Arrows:
    if table.holds("predecessors", "successors") or table.profile("start").values:
        return {}
    for labels in ([task.id for task in tasks], [task.name for task in tasks]):
        matches = zip(tasks, map(_ARROW.fullmatch, labels))
        arrows = {t: (float(m[1]), float(m[2])) for t, m in matches if m and int(m[1]) < int(m[2])}
        if len(arrows) == len(tasks) > 2:
            return arrows
    return {}
