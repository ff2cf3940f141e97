"""The overloads of a schedule as a planner reads them: when, through which tasks, and why."""

from __future__ import annotations

from collections.abc import Iterator
from datetime import datetime
from typing import Literal, NamedTuple

from levelwise.plans.check.calendars import to_date
from levelwise.plans.check.loads import Excess, Load
from levelwise.plans.check.rows import Rows
from levelwise.plans.terms import Levels

Cause = Literal["unavailable", "assignment", "fixed", "summary", "tasks"]
# No move of a task that may move would mend these.
UNAVOIDABLE = ("assignment", "fixed")


class Overload(NamedTuple):
    """An unbroken stretch of work above a limit, of `hours` in all.

    Its `kind` says what makes it: a resource that is `unavailable` then, one `assignment` on its
    own, `fixed` work alone, a `summary` or level of effort beside other work, or `tasks` of which
    some are not fixed. `activities` are task ids, and the labels of bookings.
    """

    resource: str
    start_date: datetime
    finish_date: datetime
    activities: tuple[str, ...]
    kind: Cause
    hours: float
    peak: float
    limit: float


def overloads(rows: Rows, resource: str, load: Load, levels: Levels | None) -> Iterator[Overload]:
    stretches: list[tuple[Cause, list[Excess]]] = []
    highest = max((units for _, units in levels or ()), default=0)
    for excess in load.excesses(levels):
        kind = _kind(rows, excess, highest)
        if excess.follows and stretches[-1][0] == kind and _go_on(stretches[-1][1][-1], excess):
            stretches[-1][1].append(excess)
        else:
            stretches.append((kind, [excess]))
    for kind, parts in stretches:
        first, last = parts[0], parts[-1]
        start = min(use.hours.resumed(first.start) for use in first.uses)
        owners = tuple(dict.fromkeys(use.owner for part in parts for use in part.uses))
        yield Overload(
            resource,
            to_date(start),
            to_date(max(use.hours.stopped(last.finish) for use in last.uses)),
            owners,
            kind,
            sum(part.work for part in parts) / 60,
            max(part.peak for part in parts),
            min(part.limit for part in parts),
        )


def is_forced(rows: Rows, load: Load) -> bool:
    """Whether no delays can lessen the overload: fixed work makes it, or a task wherever it is."""
    levels, terms = load.limit.threshold, rows.terms
    is_steady = len(levels or ()) == 1 and terms.counted == (datetime.min, datetime.max)
    for excess in load.excesses(levels):
        owners = {use.owner for use in excess.uses}
        tasks = [rows[owner] for owner in owners if owner in rows]
        if any(row.task.id in rows.children or rows.spans_others(row.task) for row in tasks):
            return False
        if not (all(map(rows.is_fixed, tasks)) or (is_steady and len(owners) == 1)):
            return False
    return True


def _go_on(first: Excess, second: Excess) -> bool:
    """Whether some task takes part in both, so that they are one overload to a planner."""
    return not {use.owner for use in first.uses}.isdisjoint(use.owner for use in second.uses)


def _kind(rows: Rows, excess: Excess, highest: float) -> Cause:
    owners = {use.owner for use in excess.uses}
    if len(owners) == 1 and excess.peak > highest and highest:
        return "assignment"
    tasks = [rows[owner] for owner in owners if owner in rows]
    if all(map(rows.is_fixed, tasks)):
        return "fixed"
    if not excess.limit:
        return "unavailable"
    if len(owners) == 1:
        return "assignment"
    return "summary" if any(rows.spans_others(row.task) for row in tasks) else "tasks"
