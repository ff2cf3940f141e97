"""What if: the load against the finish date, or the finish date against a resource's capacity."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date, datetime, time, timedelta
from math import ceil, floor
from typing import Any, NamedTuple

from levelwise.analysis.baseline import baseline_schedule
from levelwise.analysis.contradiction import Contradiction
from levelwise.analysis.shortest import shortest_duration
from levelwise.formats.plans.origin import PlanOrigin
from levelwise.methods.budget import Budget
from levelwise.model.check import Timetable
from levelwise.model.errors import InputError
from levelwise.model.objectives import LEVELING, parse_objective
from levelwise.model.profile import highest
from levelwise.model.project import Project
from levelwise.model.resources import Resource
from levelwise.solving.dates import deadline_step
from levelwise.solving.document import iso
from levelwise.solving.result import Result
from levelwise.solving.settings import Settings, apply, named, with_thresholds
from levelwise.solving.solve import make_budget
from levelwise.solving.summary import aligned, number
from levelwise.studies.exhibits import Cell, Table
from levelwise.studies.series import Case, at_once, in_turn

DEFAULT_POINTS = 8
MOST_POINTS = 200
_DEFAULT_FACTOR = 1.5
_MOST_PEAKS = 6
_BAR_WIDTH = 20


class Point(NamedTuple):
    """`number` counts from 1. `value` is the deadline in steps, or the capacity."""

    number: int
    value: float
    result: Result

    @property
    def deadline(self) -> float | date | None:
        return self._time(self.result.project.deadline)

    @property
    def finish(self) -> float | date | None:
        moment = self.result.finish_date
        return self.result.makespan if moment is None else _day_ended(moment)

    @property
    def objective(self) -> float | None:
        """The result's objective in the planner's units, and for a dated plan in hours."""
        return self._for_planners(self.result.objective)

    @property
    def bound(self) -> float | date | None:
        """In the units of `objective`; on a curve against capacity, a time like `finish`."""
        result = self.result
        if result.settings.leveling:
            return self._for_planners(result.bound)
        return self.finish if result.gap == 0 else self._time(result.bound)

    def _for_planners(self, value: float | None) -> float | None:
        size, _ = _unit(self.result)
        return value if value is None or size == 1 else round(value * size, 6)

    def _time(self, step: float | None) -> float | date | None:
        result = self.result
        if step is None or result.project.timeline is None:
            return step
        if step == result.makespan:
            return self.finish
        return _day_ended(result.project.timeline.finish_date(step))


def _unit(result: Result) -> tuple[float, str]:
    """What 1 of the objective is to a planner, and the name of that unit."""
    project, name = result.project, result.goals[0].single
    priced = [resource for resource in project.resources if resource.cost]
    scales = {resource.scale for resource in priced}
    if name not in LEVELING or len(scales) != 1 or any(r.package for r in priced):
        return 1, ""
    size, unit = 1 / scales.pop(), "units"
    if name == "squared":
        size, unit = size**2, "squared units"
    if name in ("peak", "adjustment"):
        return size, unit
    if isinstance(project.origin, PlanOrigin) and project.timeline is not None:
        return size * project.timeline.step_minutes / 60, f"{unit} times hours"
    return size, f"{unit} times steps"


def _day_ended(moment: datetime) -> date:
    """A finish at midnight belongs to the day that it ends, as a deadline without a time does."""
    return moment if moment.time() != time() else moment.date() - timedelta(days=1)


@dataclass(frozen=True)
class Tradeoff:
    """Points by rising deadline or capacity of `resource`, each no worse than the one before."""

    points: tuple[Point, ...]
    resource: str | None = None
    remarks: tuple[str, ...] = ()

    @property
    def title(self) -> str:
        if self.resource is not None:
            return f"Finish against the capacity of {self.resource}"
        return f"{str(self.points[0].result.goals[0]).capitalize()} against the finish"

    @property
    def interrupted(self) -> bool:
        return self.points[-1].result.interrupted

    @property
    def notes(self) -> tuple[str, ...]:
        """What holds for all points once, and the rest with its point."""
        each = [
            (*point.result.notes, *filter(None, [point.result.reason])) for point in self.points
        ]
        common = [note for note in each[0] if all(note in notes for notes in each)]
        own = [
            f"Point {n}: {x}" for n, notes in enumerate(each, 1) for x in notes if x not in common
        ]
        return (*common, *own, *self.remarks)

    def table(self) -> Table:
        rows: list[list[Cell]]
        if self.resource is not None:
            columns = ["Point", "Status", "Capacity", "Finish", "Not before"]
            rows = [[p.number, p.result.status, p.value, p.finish, p.bound] for p in self.points]
            return Table("The points", columns, rows)
        goal = str(self.points[0].result.goals[0]).capitalize()
        resources = self.points[0].result.project.resources
        peaks = [{r.id: r.peak_after for r in p.result.resources} for p in self.points]
        shown = [r for r in resources if r.cost and any(peak.get(r.id) for peak in peaks)]
        note = "Under each resource stands its peak."
        if len(shown) > _MOST_PEAKS:
            shown.sort(key=lambda r: -r.cost * max(peak.get(r.id, 0) for peak in peaks))
            note = f"Under the {_MOST_PEAKS} largest of {len(shown)} resources stand their peaks."
            del shown[_MOST_PEAKS:]
        rows = [
            [
                *(p.number, p.result.status, p.deadline, p.finish, p.objective, p.bound),
                *(peak.get(r.id) for r in shown),
            ]
            for p, peak in zip(self.points, peaks)
        ]
        unit = _unit(self.points[0].result)[1]
        weighted = ", weighted by their costs" * any(r.cost != 1 for r in resources)
        note = f"{goal} is {unit and f'in {unit}, '}summed over the resources{weighted}. {note}"
        columns = ["Point", "Status", "Deadline", "Finish", goal, "Bound"]
        return Table("The points", [*columns, *(r.label for r in shown)], rows, note)

    def summary(self) -> str:
        """The table, with the curve beside it as bars."""
        table = self.table()
        lines = aligned([table.columns, *([_text(cell) for cell in row] for row in table.rows)], 2)
        values = [point.result.objective or 0 for point in self.points]
        bars = ["#" * round(_BAR_WIDTH * value / (max(values) or 1)) for value in values]
        drawn = [f"{line}  {bar}".rstrip() for line, bar in zip(lines, ["", *bars])]
        return "\n".join([self.title, *drawn, table.note]).rstrip()

    def to_dict(self) -> dict[str, Any]:
        """Each point's `result` is what `solve --json` prints, so `check` reads it."""
        key = "deadline" if self.resource is None else "capacity"
        return {
            "resource": self.resource,
            "interrupted": self.interrupted,
            "points": [
                {"point": p.number, key: p.value, "result": p.result.to_dict()} for p in self.points
            ],
        }

    def __str__(self) -> str:
        return self.summary()


def _text(cell: Cell) -> str:
    if isinstance(cell, datetime):
        return iso(cell).replace("T", " ")
    return str(cell) if isinstance(cell, str | date) else number(cell)


def tradeoff(
    project: Project,
    objective: str | Iterable[str] | None = None,
    *,
    vary: str | None = None,
    points: int = DEFAULT_POINTS,
    at: Sequence[float | str | date] = (),
    budget: Budget | None = None,
    scheduler: str | None = None,
    **options: Any,
) -> Tradeoff:
    """Level for ever later deadlines; or, to `vary` a resource, solve for ever more of it.

    `at` names the deadlines or capacities; else `points` of them are spread over a useful range.
    They share the `budget`, unless a Dask `scheduler` runs them at once. Further keywords are those
    of `solve`. No point scores worse than the one before, whose schedule stays feasible.
    """
    budget = budget or make_budget()
    if not 2 <= points <= MOST_POINTS or len(at) > MOST_POINTS:
        raise InputError(f"a curve has 2 to {MOST_POINTS} points, not {len(at) or points}")
    if vary is None:
        deadlines, cases = _against_deadline(project, objective, points, at, options)
        return Tradeoff(_walk(deadlines, cases, budget, scheduler))
    if objective is not None:
        raise InputError("the curve against a capacity shows the finish, so it takes no objective")
    resource = project.resources[project.resource_index[_id_of(project, vary)]]
    if options.get("resources") and resource.id not in named(
        "resource", project.resources, Settings(resources=options["resources"]).resources
    ):
        raise InputError(f"{resource.label} cannot be varied and left out of --resources")
    given = options.pop("capacity", {})
    others = {name: units for name, units in given.items() if _id_of(project, name) != resource.id}
    if len(others) < len(given):
        raise InputError(f"give the capacities of {resource.label} with --at, not with --capacity")
    capacities = sorted(set(map(_amount, at))) or _capacities(project, resource, points)
    cases = [
        Case(replace(project, deadline=None), "makespan", options | {"capacity": limits})
        for limits in ({**others, resource.id: capacity} for capacity in capacities)
    ]
    return Tradeoff(_walk(capacities, cases, budget, scheduler), resource.label)


def _walk(
    values: Sequence[float], cases: Sequence[Case], budget: Budget, scheduler: str | None
) -> tuple[Point, ...]:
    results = in_turn(cases, budget) if scheduler is None else at_once(cases, budget, scheduler)
    points = [Point(n, *pair) for n, pair in enumerate(zip(values, results), 1)]
    for n in reversed(range(len(points) - 1)):
        points[n] = _tightened(points[n], points[n + 1].result.bound)
    return tuple(points)


def _tightened(point: Point, bound: float | None) -> Point:
    """What cannot be beaten with more time or capacity cannot be with less."""
    result = point.result
    if bound is None or result.objective is None or result.bound is None:
        return point
    if not result.bound < bound <= result.objective:
        return point
    if bound == result.objective and len(result.goals) == 1:
        result = replace(result, status="optimal")
    return point._replace(result=replace(result, bound=bound))


def _against_deadline(
    project: Project,
    objective: str | Iterable[str] | None,
    points: int,
    at: Sequence[float | str | date],
    options: dict[str, Any],
) -> tuple[list[int], list[Case]]:
    default = "overload" if project.has_variable_intensity else "peak"
    goals = parse_objective(objective or default)
    if not goals[0].names <= LEVELING:
        known = ", ".join(sorted(LEVELING))
        raise InputError(f"the curve against the finish shows one of {known}, not {goals[0]}")
    last = Settings(True, options.pop("deadline", None), options.pop("deadline_factor", None))
    ends = last.deadline is not None or last.deadline_factor is not None
    if at and ends:
        raise InputError("give the deadlines with --at, or the last one with --deadline, not both")
    deadlines = sorted({deadline_step(project, value) for value in at})  # type: ignore[arg-type]
    if not deadlines:
        first = shortest_duration(project)
        if options.get("pin") or project.origin is not None:
            first = _present_finish(project)
        end = apply(project, last).deadline if ends else None
        if end is None:
            end = max(floor(_DEFAULT_FACTOR * first), first + 1)
        deadlines = _spread(min(first, end), end, points)
    if options.get("pin") and deadlines[0] < _present_finish(project):
        # An earlier deadline would drag the pins along, each point to another place.
        raise InputError("with --pin, the curve cannot begin before the present finish")
    if any("overload" in goal.names for goal in goals):
        # A threshold at the mean load would sink as the deadline grows, so the first one stays.
        limits = Settings(
            True, deadlines[0], ignore_capacities=options.get("ignore_capacities", False)
        )
        marks = with_thresholds(apply(project, limits)).resources
        resources = (replace(r, threshold=m.threshold) for r, m in zip(project.resources, marks))
        project = replace(project, resources=tuple(resources))

    ranks = [str(goal) for goal in goals]
    cases = [Case(project, ranks, options | {"leveling": True, "deadline": d}) for d in deadlines]
    return deadlines, cases


def _present_finish(project: Project) -> int:
    return apply(replace(project, deadline=None), Settings(leveling=True)).deadline or 0


def _id_of(project: Project, name: str) -> str:
    id, *more = named("resource", project.resources, [name])
    if more:
        raise InputError(f"name one resource, not '{name}'")
    return id


def _amount(value: object) -> float:
    try:
        amount = float(str(value))
    except ValueError:
        raise InputError(f"a capacity must be a number, not '{value}'") from None
    return int(amount) if amount.is_integer() else amount


def _spread(first: int, last: int, points: int) -> list[int]:
    return sorted({first + round((last - first) * n / (points - 1)) for n in range(points)})


def _capacities(project: Project, resource: Resource, points: int) -> list[float]:
    """From what the most demanding activity needs, to the peak of the plan without limits."""
    id = resource.id
    if project.has_variable_intensity:
        raise InputError("with variable-intensity work, name the capacities with --at")
    needs = [
        min(highest(mode.demands.get(id, 0)) if mode.duration else 0 for mode in activity.modes)
        for activity in project.activities
    ]
    peak = sum(needs)
    with suppress(Contradiction):
        unlimited = replace(project, deadline=None)
        peak = Timetable(unlimited, baseline_schedule(unlimited)).loads[id].highest
    if not peak:
        raise InputError(f"no activity uses {resource.label}, so its capacity changes nothing")
    least, most = (ceil(units / resource.scale) for units in (max(needs), peak))
    # The curve bends where the resource is scarce, so the points lie closer there.
    least = max(1, least)
    ratio = (max(least, most) / least) ** (1 / (points - 1))
    spaced = (max(least + n, round(least * ratio**n)) for n in range(points))
    capacities: list[float] = [least, *(units for units in spaced if least < units <= most)]
    # The present capacity is what the others are compared with.
    if isinstance(resource.capacity, int) and least < resource.capacity / resource.scale < most:
        present = _amount(resource.capacity / resource.scale)
        inner = range(1, len(capacities) - 1)
        if inner:
            capacities[min(inner, key=lambda n: abs(capacities[n] - present))] = present
    return sorted(set(capacities))
