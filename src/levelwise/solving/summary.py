"""The short account of a result: status and gap, finish, and the peaks before and after."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from itertools import pairwise
from typing import TYPE_CHECKING, NamedTuple, Protocol, runtime_checkable

from levelwise.analysis.baseline import baseline_schedule
from levelwise.model.check import Timetable
from levelwise.model.check.staffing import StaffedPlan
from levelwise.model.check.values import resource_value
from levelwise.model.profile import highest
from levelwise.model.project import Project
from levelwise.model.schedule import Schedule
from levelwise.model.timeline import day_or_moment

if TYPE_CHECKING:
    from levelwise.solving.result import Result

_MOST_RESOURCES = 20
_MOST_LINKS = 20


@runtime_checkable
class _DatedFile(Protocol):
    def loads(self, project: Project, schedule: Schedule | None) -> dict[str, tuple[float, float]]:
        """By resource, the peak and the hours of work above the limit, at the exact dates."""


class ResourceLoad(NamedTuple):
    """In the planner's units. "Before" is the baseline, or else the earliest schedule.

    Overload is in hours of work for a planner's dated file, and else in units times steps. Without
    a limit there is none; of a limit that varies, `limit` is the highest value.
    """

    id: str
    name: str
    limit: float | None
    peak_before: float
    peak_after: float
    overload_before: float | None
    overload_after: float | None


def resource_loads(project: Project, schedule: Schedule) -> tuple[ResourceLoad, ...]:
    before, after = _figures(project, None), _figures(project, schedule)
    loads = []
    for resource, first, second in zip(project.resources, before, after):
        limit = resource.capacity if resource.threshold is None else resource.threshold
        shown = None if limit is None else _tidy(highest(limit) / resource.scale)
        over = (None, None) if limit is None else (_tidy(first[1]), _tidy(second[1]))
        peaks = _tidy(first[0]), _tidy(second[0])
        loads.append(ResourceLoad(resource.id, resource.label, shown, *peaks, *over))
    return tuple(loads)


def _figures(project: Project, schedule: Schedule | None) -> list[tuple[float, float]]:
    """Peak and overload of each resource as the user reads them; by default, the baseline's."""
    origin, hours = project.origin, 1.0
    if isinstance(origin, _DatedFile) and project.timeline is not None:
        if not project.periods:
            exact = origin.loads(project, schedule)
            return [exact[resource.id] for resource in project.resources]
        hours = project.timeline.step_minutes / 60
    measures = _measures(project, schedule or baseline_schedule(project))
    return [
        (peak / resource.scale, overload * hours / resource.scale)
        for resource, (peak, overload) in zip(project.resources, measures)
    ]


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


def _tidy(value: float) -> float:
    value = round(value, 6)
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
        if result.conflict is not None and result.project.timeline is not None:
            # The reason counts in steps, and the conflict says the same in dates.
            lines[1] = "No schedule exists."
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
        finish_line(result),
    ]
    if result.added_links:
        links = [f"{link.predecessor} -> {link.successor}" for link in result.added_links]
        more = ", ..." if len(links) > _MOST_LINKS else ""
        lines.append(f"Added links ({len(links)}): {', '.join(links[:_MOST_LINKS])}{more}")
    return "\n".join([*lines, *_load_table(result)])


def finish_line(result: Result) -> str:
    if result.finish_date is not None:
        finish = day_or_moment(result.finish_date, is_finish=True)
        if isinstance(finish, datetime):
            return f"Finish: {finish:%a %d %b %Y %H:%M}"
        return f"Finish: the end of {finish:%a %d %b %Y}"
    deadline = result.project.deadline
    return f"Finish: {number(result.makespan)}" + (f" (deadline {deadline:,})" if deadline else "")


def _load_table(result: Result) -> list[str]:
    used = [
        load
        for load, resource in zip(result.resources, result.project.resources)
        if (load.peak_before or load.peak_after)
        and (resource.cost or not result.settings.resources)
    ]
    if not used:
        return []
    more = []
    if len(used) > _MOST_RESOURCES:
        used.sort(key=lambda load: (-(load.overload_before or 0), -load.peak_before))
        more = [f"... and {len(used) - _MOST_RESOURCES} more resources, in --json and --report"]
    unit = " hours" * isinstance(result.project.origin, _DatedFile)
    rows = [("Resource", "Peak before", "after", "Limit", f"Overload{unit} before", "after")]
    rows += [
        (name[:40], *map(number, (peak, peak_after, limit, over, over_after)))  # type: ignore[misc]
        for _, name, limit, peak, peak_after, over, over_after in used[:_MOST_RESOURCES]
    ]
    columns = 6 if any(load.limit is not None for load in used) else 3
    return ["", *aligned([row[:columns] for row in rows]), *more]
