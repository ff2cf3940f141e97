"""Which units serve which activity on resources with changeovers (Schwindt 5.2)."""

from __future__ import annotations

from dataclasses import replace
from itertools import count

from levelwise.model.check.timetable import Timetable
from levelwise.model.check.timing import shape
from levelwise.model.profile import highest
from levelwise.model.project import Project
from levelwise.model.resources import Resource
from levelwise.model.schedule import Schedule


def with_units(project: Project, schedule: Schedule) -> Schedule:
    """The schedule with the fewest units assigned wherever it names none.

    The checker then verifies the assignment, and objects if it takes more units than there are.
    """
    missing = [r for r in project.resources if r.changeovers and r.id not in schedule.units]
    if not missing or any(shape(project, schedule)):
        return schedule
    table = Timetable(project, schedule)
    return replace(schedule, units={**schedule.units, **{r.id: _assign(table, r) for r in missing}})


def _assign(table: Timetable, resource: Resource) -> dict[str, tuple[int, ...]]:
    """A minimum flow of units, as a maximum flow of hand-overs from one activity to the next."""
    import numpy as np
    from ortools.graph.python.max_flow import SimpleMaxFlow

    activities = table.project.activities
    needs = {
        i: units
        for i, mode in enumerate(table.modes)
        if mode.duration and (units := highest(mode.demands.get(resource.id, 0)))
    }
    users = sorted(needs, key=table.starts.__getitem__)
    size = len(users)
    if not size:
        return {}
    names = [activities[i].family(table.schedule.modes[i]) for i in users]
    number = {name: position for position, name in enumerate(dict.fromkeys(names))}
    steps = np.zeros((len(number), len(number)), dtype=np.int64)
    for (before, after), time in resource.changeovers.items():
        if before in number and after in number:
            steps[number[before], number[after]] = time
    family = np.array([number[name] for name in names])
    starts = np.array([table.starts[i] for i in users])
    finishes = np.array([table.finishes[i] for i in users])
    amounts = np.array([needs[i] for i in users])
    givers, takers = np.nonzero(finishes[:, None] + steps[family][:, family] <= starts)
    source, sink, everyone = 2 * size, 2 * size + 1, np.arange(size)
    flow = SimpleMaxFlow()
    handovers = flow.add_arcs_with_capacity(givers, size + takers, amounts[givers])
    flow.add_arcs_with_capacity(np.full(size, source), everyone, amounts)
    flow.add_arcs_with_capacity(size + everyone, np.full(size, sink), amounts)
    flow.solve(source, sink)
    moved = flow.flows(handovers)
    received: list[list[tuple[int, int]]] = [[] for _ in users]
    for arc in np.flatnonzero(moved):
        received[takers[arc]].append((givers[arc], moved[arc]))
    fresh = count(1)
    free: list[list[int]] = []
    assigned = {}
    for position, i in enumerate(users):
        units_held = [free[giver].pop() for giver, many in received[position] for _ in range(many)]
        units_held += [next(fresh) for _ in range(needs[i] - len(units_held))]
        assigned[activities[i].id] = tuple(sorted(units_held))
        free.append(units_held)
    return assigned
