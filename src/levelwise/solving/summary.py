"""The short account of a result: status and gap, finish, and the peaks before and after."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import TYPE_CHECKING, NamedTuple

from levelwise.analysis.baseline import baseline_schedule
from levelwise.model.check import Timetable
from levelwise.model.check.staffing import StaffedPlan
from levelwise.model.check.values import resource_value
from levelwise.model.profile import highest
from levelwise.model.project import Project
from levelwise.model.resources import Resource
from levelwise.model.schedule import Schedule

if TYPE_CHECKING:
    from levelwise.solving.result import Result

_MOST_RESOURCES = 20
_MOST_LINKS = 20


class ResourceLoad(NamedTuple):
    """In the planner's units. Without a limit there is no overload; with one that varies, `limit`
    is its highest value. "Before" is the baseline, or else the earliest schedule."""

    id: str
    name: str
    limit: float | None
    peak_before: float
    peak_after: float
    overload_before: float | None
    overload_after: float | None


def resource_loads(project: Project, schedule: Schedule) -> tuple[ResourceLoad, ...]:
    before, after = (_measures(project, s) for s in (baseline_schedule(project), schedule))
    loads = []
    for resource, first, second in zip(project.resources, before, after):
        limit = resource.capacity if resource.threshold is None else resource.threshold
        peaks = [_shown(resource, measures[0]) for measures in (first, second)]
        over = [None if limit is None else _shown(resource, m[1]) for m in (first, second)]
        shown = None if limit is None else _shown(resource, highest(limit))
        loads.append(
            ResourceLoad(resource.id, resource.label, shown, peaks[0], peaks[1], over[0], over[1])
        )
    return tuple(loads)


def _measures(project: Project, schedule: Schedule) -> list[tuple[float, float]]:
    """Peak and overload of each resource."""
    if project.has_variable_intensity:
        plan = StaffedPlan(project, schedule)
        lengths = [end - start for start, end in pairwise(plan.bounds)]
        return [
            (max((w / n for w, n in zip(plan.load(r), lengths)), default=0), sum(plan.extra(r)))
            for r in project.resources
        ]
    table = Timetable(project, schedule)
    return [
        (
            resource_value(table, r, "peak"),
            resource_value(table, replace(r, package=None), "overload"),
        )
        for r in project.resources
    ]


def _shown(resource: Resource, units: float) -> float:
    value = round(units / resource.scale, 6)
    return int(value) if value == int(value) else value


def number(value: float | None) -> str:
    if value is None:
        return "-"
    if value == int(value):
        return f"{int(value):,}"
    return f"{value:,.2f}".rstrip("0").rstrip(".") if abs(value) >= 1 else f"{value:.3g}"


def aligned(rows: Sequence[Sequence[str]], text_columns: int = 1) -> list[str]:
    """Lines of a plain table: the first columns flush left, the others flush right."""
    widths = [max(map(len, column)) for column in zip(*rows)]
    return [
        "  ".join(
            cell.ljust(width) if column < text_columns else cell.rjust(width)
            for column, (cell, width) in enumerate(zip(row, widths))
        ).rstrip()
        for row in rows
    ]


def summary_text(result: Result) -> str:
    stopped = ", interrupted" if result.interrupted else ""
    run = f"({result.method}, {result.seconds:.1f} s{stopped})"
    if result.status == "infeasible":
        lines = [f"Status: infeasible {run}", f"No schedule exists: {result.reason}."]
        return "\n".join(lines if result.conflict is None else [*lines, "", str(result.conflict)])
    if result.schedule is None:
        return f"Status: unknown {run}\nNo schedule was found, and none was ruled out."
    first, *later = result.goals
    proof = f"bound {number(result.bound)}"
    if result.gap is not None:
        proof += f", gap {result.gap:.2%}"
    lines = [
        f"Status: {result.status} {run}",
        f"Objective: {first} = {number(result.objective)} ({proof})"
        + "".join(f", then {g} = {number(g.shown(g.score(result.values)))}" for g in later),
        _finish(result),
    ]
    if result.added_links:
        links = [f"{link.predecessor} -> {link.successor}" for link in result.added_links]
        more = ", ..." if len(links) > _MOST_LINKS else ""
        lines.append(f"Added links ({len(links)}): {', '.join(links[:_MOST_LINKS])}{more}")
    return "\n".join([*lines, *_load_table(result.resources)])


def _finish(result: Result) -> str:
    if result.finish_date is not None:
        return f"Finish: {result.finish_date:%a %d %b %Y %H:%M}"
    deadline = result.project.deadline
    return f"Finish: {number(result.makespan)}" + (f" (deadline {deadline:,})" if deadline else "")


def _load_table(loads: Sequence[ResourceLoad]) -> list[str]:
    used = [load for load in loads if load.peak_before or load.peak_after]
    if not used:
        return []
    more = []
    if len(used) > _MOST_RESOURCES:
        used.sort(key=lambda load: (-(load.overload_before or 0), -load.peak_before))
        more = [f"... and {len(used) - _MOST_RESOURCES} more resources, in --json and --report"]
    rows = [("Resource", "Peak before", "after", "Limit", "Overload before", "after")]
    rows += [
        (name[:40], *map(number, (peak, peak_after, limit, over, over_after)))  # type: ignore[misc]
        for _, name, limit, peak, peak_after, over, over_after in used[:_MOST_RESOURCES]
    ]
    columns = 6 if any(load.limit is not None for load in used) else 3
    return ["", *aligned([row[:columns] for row in rows]), *more]
