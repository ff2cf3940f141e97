"""Activity-on-arrow networks, in which each activity leads from one numbered event to another."""

from __future__ import annotations

import re
from collections import defaultdict

from levelwise.formats.tables.content import Lag, LinkRow, TaskRow
from levelwise.formats.tables.lexicon import Lexicon
from levelwise.formats.tables.table import Table
from levelwise.plans.remarks import Remarks

_ARROW = re.compile(r"\(?(\d+) ?(?:[-–,→]|->) ?(\d+)\)?")
_EVENTS = Lexicon(
    {
        "event": "i j node* event* tail head vertex knoten* ereignis* nodo* evento* suceso* noeud "
        "sommet zdarzeni* simpul событи* 节点 結合点"
    }
)


def event_columns(table: Table) -> int | None:
    """The first of two neighbouring columns of events, the second of which is always later."""
    for column in range(min(6, len(table.titles) - 1)):
        pair = column, column + 1
        if all(_EVENTS.concepts(table.titles[each]) for each in pair):
            tails, heads = (table.profile(each).numbers for each in pair)
            if len(tails) == len(heads) > 2 and all(a < b for a, b in zip(tails, heads)):
                return column
    return None


def arrow_links(table: Table, tasks: list[TaskRow], remarks: Remarks) -> list[LinkRow]:
    """An activity from event 2 to 3, such as `2-3`, follows every one that ends in event 2."""
    stated = table.holds("predecessors", "successors") or table.profile("start").values
    if stated and not table.events:
        return []
    labels = [[task.id for task in tasks], [task.name for task in tasks]]
    if events := table.events:
        labels = [["-".join(table.text(task.row, column) for column in events) for task in tasks]]
    for texts in labels:
        matches = zip(tasks, map(_ARROW.fullmatch, texts))
        arrows = {task: m for task, m in matches if m and int(m[1]) < int(m[2])}
        if len(arrows) == len(tasks) > 2 or (events and arrows):
            ending = defaultdict(list)
            for task, arrow in arrows.items():
                ending[arrow[2]].append(task)
            remarks.add(
                "Links follow from the events of each activity", tasks[0].label + " and so on"
            )
            return [
                LinkRow(before, task, "FS", Lag(), None)
                for task, arrow in arrows.items()
                for before in ending[arrow[1]]
            ]
    return []
