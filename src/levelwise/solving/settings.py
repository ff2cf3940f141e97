"""The user's options that change the problem, folded into the project."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from fractions import Fraction
from math import ceil, floor, isfinite
from typing import Any

from levelwise.analysis.baseline import baseline_schedule
from levelwise.analysis.refutation import least_work
from levelwise.analysis.shortest import shortest_duration
from levelwise.analysis.windows import time_windows
from levelwise.model.activities import Activity
from levelwise.model.check import Timetable
from levelwise.model.errors import InputError
from levelwise.model.project import Allocation, Project
from levelwise.model.resources import Resource
from levelwise.solving.dates import deadline_step, length_in_steps, period_lengths


@dataclass(frozen=True)
class Settings:
    """See docs/commands.md. With `leveling`, capacities are thresholds and the finish is kept."""

    leveling: bool = False
    deadline: int | str | date | None = None
    deadline_factor: float | None = None
    capacity: Mapping[str, float] = field(default_factory=dict)
    ignore_capacities: bool = False
    resources: Sequence[str] = ()
    pin: Sequence[str] = ()
    min_float: int | str = 0
    period: int | str | None = None
    allocation: Allocation | None = None
    package: Mapping[str, int] = field(default_factory=dict)
    whole_units: bool = False

    def __post_init__(self) -> None:
        for name in ("resources", "pin"):
            value = getattr(self, name)
            object.__setattr__(self, name, (value,) if isinstance(value, str) else tuple(value))
        factor = self.deadline_factor
        if self.deadline is not None and factor is not None:
            raise InputError("give a deadline or a deadline factor, not both")
        if factor is not None and not (isfinite(factor) and factor > 0):
            raise InputError(f"the deadline factor must be above 0, not {factor}")

    def to_dict(self) -> dict[str, Any]:
        """What differs from the defaults, as JSON can hold it."""
        default = Settings()
        return {
            name: value.isoformat() if isinstance(value, date) else value
            for name, value in vars(self).items()
            if value != getattr(default, name)
        }


def apply(project: Project, settings: Settings) -> Project:
    """The project as it is to be solved. Raises `Contradiction` if the links allow none."""
    notes = list(project.notes)
    deadline = _deadline(project, settings)
    periods = project.periods
    if settings.period is not None:
        periods = period_lengths(project, settings.period, deadline)
    return replace(
        project,
        activities=_activities(project, settings, deadline),
        resources=_resources(project, settings, notes),
        deadline=deadline,
        periods=periods,
        allocation=settings.allocation or project.allocation,
        whole_units=settings.whole_units or project.whole_units,
        notes=tuple(notes),
    )


def with_thresholds(project: Project) -> Project:
    """Give each resource the threshold that `overload` counts from.

    With modes, the mean load is that of the least work, so that no schedule moves its own mark.
    """
    if all(resource.threshold is not None for resource in project.resources):
        return project
    work: dict[str, float] = dict(least_work(project))
    for activity in project.activities:
        for id, need in activity.work.items():
            work[id] += need.amount

    def filled(resource: Resource) -> Resource:
        if resource.threshold is not None:
            return resource
        if resource.capacity is not None:
            return replace(resource, threshold=resource.capacity)
        if project.deadline is None:
            raise InputError(
                f"overload needs a deadline, or a threshold or capacity for {resource.label}"
            )
        return replace(resource, threshold=ceil(work[resource.id] / max(1, project.deadline)))

    return replace(project, resources=tuple(map(filled, project.resources)))


def with_baselines(project: Project) -> Project:
    """Where an activity has no baseline, it stood at its earliest start."""
    if all(activity.baseline is not None for activity in project.activities):
        return project
    starts = time_windows(project).earliest_start.tolist()
    activities = tuple(
        replace(activity, baseline=start) if activity.baseline is None else activity
        for activity, start in zip(project.activities, starts)
    )
    return replace(project, activities=activities)


def _deadline(project: Project, settings: Settings) -> int | None:
    if settings.deadline is not None:
        return deadline_step(project, settings.deadline)
    factor = settings.deadline_factor
    if factor is None and (project.deadline is not None or not settings.leveling):
        return project.deadline
    shortest = shortest_duration(project)
    if factor is not None:
        return floor(Fraction(str(factor)) * shortest)
    if any(activity.baseline is None for activity in project.activities):
        return shortest
    # A plan that has been delayed on purpose keeps the finish that it has.
    stood = baseline_schedule(project)
    return max(shortest, Timetable(project, stood).makespan)


def named(kind: str, items: Sequence[Any], names: Iterable[str]) -> dict[str, str]:
    """The id of each item meant, mapped to the user's word: an id, a name, or a list of them."""
    found: dict[str, str] = {}
    for name in names:
        word = str(name).strip()
        matches = [item for item in items if item.id == word] or [
            item for item in items if word.casefold() in (item.id.casefold(), item.name.casefold())
        ]
        if not matches and "," in word:
            found |= dict.fromkeys(named(kind, items, word.split(",")), name)
            continue
        if not matches:
            known = ", ".join(item.name or item.id for item in items[:20])
            more = ", ..." if len(items) > 20 else ""
            raise InputError(
                f"there is no {kind} '{name}'; the project has {known or 'none'}{more}"
            )
        if len(matches) > 1:
            ids = ", ".join(item.id for item in matches[:20])
            raise InputError(f"more than one {kind} is called '{name}'; use one of the ids {ids}")
        found[matches[0].id] = name
    return found


def _resources(project: Project, settings: Settings, notes: list[str]) -> tuple[Resource, ...]:
    chosen, limits, packages = (
        named("resource", project.resources, names)
        for names in (settings.resources, settings.capacity, settings.package)
    )
    resources = []
    for resource in project.resources:
        if chosen and resource.id not in chosen:
            shown = resource.capacity if resource.threshold is None else resource.threshold
            resource = _unlimited(replace(resource, cost=0, threshold=shown), notes)
        elif resource.id in limits:
            limit = _units(resource, "capacity", settings.capacity[limits[resource.id]])
            threshold = None if settings.leveling else resource.threshold
            resource = replace(resource, capacity=limit, threshold=threshold)
        elif settings.ignore_capacities:
            resource = _unlimited(resource, notes)
        if resource.id in packages:
            size = _units(resource, "package", settings.package[packages[resource.id]])
            resource = replace(resource, package=size)
        if settings.leveling and resource.capacity is not None:
            resource = _as_threshold(resource, notes)
        resources.append(resource)
    return tuple(resources)


def _units(resource: Resource, what: str, amount: float) -> int:
    units = amount * resource.scale
    if not isfinite(units) or units < 0 or abs(units - round(units)) > 1e-6:
        raise InputError(
            f"the {what} of {resource.label} must be a multiple of {1 / resource.scale:g} "
            f"and at least 0, not {amount}"
        )
    return round(units)


def _unlimited(resource: Resource, notes: list[str]) -> Resource:
    if resource.changeovers:
        notes.append(f"Without its capacity, the changeovers of {resource.label} do not count.")
    return replace(resource, capacity=None, changeovers={})


def _as_threshold(resource: Resource, notes: list[str]) -> Resource:
    threshold = resource.capacity if resource.threshold is None else resource.threshold
    if resource.changeovers:
        notes.append(f"{resource.label} has changeovers, so its capacity stays a limit.")
        return replace(resource, threshold=threshold)
    return replace(resource, capacity=None, threshold=threshold)


def _activities(project: Project, settings: Settings, deadline: int | None) -> tuple[Activity, ...]:
    min_float = length_in_steps(project, "the minimum float", settings.min_float)
    if not settings.pin and not min_float:
        return project.activities
    if project.has_variable_intensity:
        raise InputError("with variable-intensity work, use release dates and deadlines to pin")
    if min_float and deadline is None:
        raise InputError("a minimum float needs a deadline")
    pinned = named("activity", project.activities, settings.pin)
    windows = time_windows(replace(project, deadline=deadline))
    activities = []
    for i, activity in enumerate(project.activities):
        earliest, latest = int(windows.earliest_start[i]), int(windows.latest_start[i])
        stood = (
            earliest if activity.baseline is None else min(max(activity.baseline, earliest), latest)
        )
        if activity.id in pinned:
            activity = replace(activity, release=stood, start_by=stood)
        elif min_float:
            # One that has less float than asked for keeps what it has.
            activity = replace(activity, start_by=max(stood, latest - min_float))
        activities.append(activity)
    return tuple(activities)
