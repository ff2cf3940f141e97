"""The judge of dated schedules.

It reads the plan, the terms and the schedule alone, and shares no calendar, link or load code with
the critical path method or any search. Real plans often break some of their own rules, so a rule
counts as violated where a schedule breaks it by more than the plan as it stands does.
"""

from __future__ import annotations

from dataclasses import replace
from datetime import datetime
from functools import cached_property
from typing import NamedTuple

from levelwise.model.check import Violation
from levelwise.plans.check.calendars import Calendars, to_date
from levelwise.plans.check.loads import Load, Shifts, exact_scale, uses_by_resource
from levelwise.plans.check.means import Alteration
from levelwise.plans.check.overloads import UNAVOIDABLE, Overload, is_forced, overloads
from levelwise.plans.check.rows import Rows
from levelwise.plans.check.timing import Breach, breaches, displacements
from levelwise.plans.plan import NORMAL_PRIORITY, Constraint
from levelwise.plans.schedule import DatedSchedule
from levelwise.plans.terms import Limit, Terms

__all__ = ["UNAVOIDABLE", "Change", "Judgement", "Late", "Overload"]

# What the terms ask for is not excused by the plan as it stands.
_NEVER_EXCUSED = ("finish", "option", "max-lag")


class Change(NamedTuple):
    """How many tasks `moved`, by how many working `days` in all, and the `milestones` now later."""

    moved: int
    days: float
    milestones: int


class Late(NamedTuple):
    """A deadline or latest date that is missed by so many working `days`, and was by `days_before`.

    The `id` of the project's own deadline is None.
    """

    id: str | None
    days: float
    days_before: float
    text: str


class Judgement:
    """The violations and the figures of a schedule, beside those of the plan as it stands.

    Without `before`, the schedule is that plan itself.
    """

    def __init__(
        self, schedule: DatedSchedule, terms: Terms, before: Judgement | None = None
    ) -> None:
        self.schedule, self.terms, self.before = schedule, terms, before or self
        calendars = Calendars(schedule.plan.calendar) if before is None else before._rows.calendars
        self._rows: Rows = Rows(schedule, terms, calendars)

    @property
    def start(self) -> datetime:
        return to_date(self._rows.start)

    @property
    def finish(self) -> datetime:
        return to_date(self._rows.finish)

    @property
    def days_later(self) -> float:
        """The working days by which the finish is later than before; negative if it is earlier."""
        hours = self._rows.calendars.of(None)
        return hours.between(self.before._rows.finish, self._rows.finish) / hours.day

    @cached_property
    def breaches(self) -> dict[tuple[object, ...], Breach]:
        """Every rule of time that is broken, whether or not it was before."""
        found = (breach for breach in breaches(self._rows) if breach.minutes > 0)
        return {breach[:3]: breach for breach in sorted(found, key=lambda b: b.minutes)}

    @cached_property
    def violations(self) -> tuple[Violation, ...]:
        return (*self.timing_violations, *map(self.as_violation, self.above_capacity))

    @cached_property
    def timing_violations(self) -> tuple[Violation, ...]:
        goals = ("due", "latest") if self.terms.missable else ("due",)
        worse = [
            breach
            for breach in self.breaches.values()
            if breach.kind not in goals
            and (breach.kind in _NEVER_EXCUSED or breach.minutes > self._was(breach).minutes)
        ]
        worse += [b for b in displacements(self._rows, self.before._rows) if b.minutes]
        return (
            *(Violation(b.kind, self._sentence(b), b.activities) for b in worse),
            *(found for each in self._alterations.values() for found in each.violations()),
        )

    @cached_property
    def _alterations(self) -> dict[str, Alteration]:
        rows, before = self._rows, self.before._rows
        return {id: Alteration(rows, row, before) for id, row in rows.items() if row.altered}

    @property
    def split(self) -> tuple[str, ...]:
        """The ids of the tasks that have more parts than the plan gives them."""
        return tuple(id for id, each in self._alterations.items() if each.split)

    @property
    def stretched(self) -> tuple[str, ...]:
        """The ids of the tasks whose work is done by a crew of another size."""
        return tuple(id for id, each in self._alterations.items() if each.stretched)

    @property
    def reassigned(self) -> tuple[str, ...]:
        """The ids of the tasks of which some work has gone to other resources."""
        return tuple(id for id, each in self._alterations.items() if each.reassigned)

    def keeps(self, id: str, latest: Constraint) -> bool:
        """Whether a row meets a latest date."""
        return self._rows[id].beyond(latest) <= 0

    def _was(self, breach: Breach) -> Breach:
        return self.before.breaches.get(breach[:3], breach._replace(minutes=0))

    def _sentence(self, breach: Breach) -> str:
        was = self._was(breach)
        before = f"; it was by {_length(was)}" if was.minutes not in (0, breach.minutes) else ""
        return f"{breach.subject}: broken by {_length(breach)}{before}"

    def as_violation(self, overload: Overload) -> Violation:
        resource = self.schedule.plan.resource_by_id[overload.resource]
        message = (
            f"{resource.name or resource.id} is loaded with {overload.peak:g}, above its limit of "
            f"{overload.limit:g}, from {overload.start_date:%Y-%m-%d %H:%M} "
            f"to {overload.finish_date:%Y-%m-%d %H:%M}"
        )
        return Violation("capacity", message, overload.activities, overload.resource)

    @cached_property
    def loads(self) -> dict[str, Load]:
        """By resource id, for every resource of the plan, and the reserves that may get work."""
        plan, terms = self.schedule.plan, replace(self.terms, scale=exact_scale(self._rows))
        uses = uses_by_resource(self._rows, terms.scale)
        reserves = plan.reserves if terms.means.reassign else ()
        times = [time for group in uses.values() for use in group for time in use[:2]]
        shifts = Shifts(min(times, default=0), max(times, default=0))
        return {
            r.id: Load(uses.get(r.id, []), terms.limits.get(r.id, Limit()), terms, shifts)
            for r in (*plan.resources, *reserves)
        }

    @cached_property
    def above_capacity(self) -> tuple[Overload, ...]:
        return tuple(
            overload
            for id, load in self.loads.items()
            for overload in overloads(self._rows, id, load, load.limit.capacity)
        )

    @cached_property
    def overloads(self) -> tuple[Overload, ...]:
        """Each stretch above a threshold, of the resources that are leveled."""
        return tuple(
            overload
            for id, load in self.loads.items()
            if load.limit.cost and load.overload
            for overload in overloads(self._rows, id, load, load.limit.threshold)
        )

    @property
    def has_least_overload(self) -> bool:
        """Whether the overloads themselves show that no schedule has less."""
        loads = [load for load in self.loads.values() if load.limit.cost and load.overload]
        if self.terms.periods or self.terms.means:
            return not loads
        return all(is_forced(self._rows, load) for load in loads)

    @property
    def overload_hours(self) -> float:
        return sum(load.overload for load in self.loads.values() if load.limit.cost) / 60

    @property
    def overload(self) -> float:
        """The unit-minutes above the thresholds, each at its resource's cost."""
        return sum(load.limit.cost * load.overload for load in self.loads.values())

    @property
    def squared(self) -> float:
        """The squared load times its minutes, at each resource's cost."""
        return sum(load.limit.cost * load.squared for load in self.loads.values())

    @cached_property
    def late(self) -> tuple[Late, ...]:
        """The most missed first."""
        missed = [b for b in self.breaches.values() if b.kind in ("due", "latest")]
        return tuple(
            Late(next(iter(b.activities), None), b.days, self._was(b).days, b.subject)
            for b in sorted(missed, key=lambda breach: -breach.days)
        )

    @property
    def lateness(self) -> float:
        """The working days by which deadlines and latest dates are missed, in all.

        In a portfolio each counts by its project's weight.
        """
        tasks, weight = self.schedule.plan.task_by_id, self.terms.weight
        return sum(late.days * (weight(tasks[late.id]) if late.id else 1) for late in self.late)

    @cached_property
    def projects_later(self) -> dict[str, float]:
        """The working days by which each project of a portfolio finishes later than before."""
        return {
            id: row.hours.between(self.before._rows[id].finish, row.finish) / row.hours.day
            for id in self.schedule.plan.projects
            for row in [self._rows[id]]
        }

    @property
    def delay(self) -> float:
        """The days by which the projects are later, each by its weight. Sooner is no gain."""
        tasks, later = self.schedule.plan.task_by_id, self.projects_later
        return sum(self.terms.weight(tasks[id]) * max(0, days) for id, days in later.items())

    @cached_property
    def shifts(self) -> dict[str, float]:
        """The working days by which each task that has moved is later than before."""
        before = self.before._rows
        return {
            row.task.id: minutes / row.hours.day
            for row in self._rows.working
            if (minutes := row.hours.between(before[row.task.id].resumes, row.resumes))
        }

    @cached_property
    def later_milestones(self) -> list[str]:
        tasks = self.schedule.plan.task_by_id
        return [id for id, days in self.shifts.items() if days > 0 and not tasks[id].duration]

    @property
    def change(self) -> Change:
        days = sum(map(abs, self.shifts.values()))
        return Change(len(self.shifts), days, len(self.later_milestones))

    @property
    def movement(self) -> float:
        """The working days that tasks have moved, each weighted by its priority; normal is 1."""
        tasks = self.schedule.plan.task_by_id
        weighted = (
            max(1, tasks[id].priority) * self.terms.weight(tasks[id]) * abs(days)
            for id, days in self.shifts.items()
        )
        return sum(weighted) / NORMAL_PRIORITY


def _length(breach: Breach) -> str:
    if breach.minutes < 60:
        amount, unit = float(breach.minutes), "minute"
    elif breach.days < 1:
        amount, unit = round(breach.minutes / 60, 1), "hour"
    else:
        amount, unit = round(breach.days, 1), "day"
    return f"{amount:g} working {unit}{'s' * (amount != 1)}"
