"""The value of each objective, from its definition."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from itertools import pairwise
from math import exp, fsum

from levelwise.model.check.free_float import free_float
from levelwise.model.check.stocks import Exact, inventory_levels
from levelwise.model.check.timetable import Timetable, excesses
from levelwise.model.profile import Profile, as_profile
from levelwise.model.resources import Resource


def objective_value(table: Timetable, name: str) -> float:
    """An int wherever the value is whole."""
    if name in _OF_A_LOAD:
        resources = [resource for resource in table.project.resources if resource.cost]
        value = sum(r.cost * _OF_A_LOAD[name](table, r) for r in resources)
    else:
        value = _OF_THE_TIMES[name](table)
    return int(value) if value == int(value) else float(value)


def resource_value(table: Timetable, resource: Resource, name: str) -> float:
    """One resource's part in a leveling objective, at cost 1."""
    return float(_OF_A_LOAD[name](table, resource))


def threshold(table: Timetable, resource: Resource) -> Profile:
    """Y_k: the threshold, else the capacity, else the mean load rounded up."""
    for amount in (resource.threshold, resource.capacity):
        if amount is not None:
            return as_profile(amount)
    work = table.loads[resource.id].total(0, table.makespan)
    return as_profile(-(-work // max(1, table.end)))


def _levels(table: Timetable, resource: Resource) -> list[tuple[int, Exact]]:
    """`(steps, load)` of each stretch in turn; with periods, of each period and its mean load."""
    load, end = table.loads[resource.id], max(table.end, table.makespan)
    if not table.project.periods:
        return [(until - since, units) for (since, units), (until, _) in pairwise(load.points)]
    return [
        (until - since, Fraction(load.total(since, until), until - since))
        for since, until in pairwise(table.project.period_bounds(end))
    ]


def _squared(table: Timetable, resource: Resource) -> Exact:
    return sum(steps * load * load for steps, load in _levels(table, resource))


def _peak(table: Timetable, resource: Resource) -> Exact:
    return max((load for _, load in _levels(table, resource)), default=0)


def _adjustment(table: Timetable, resource: Resource) -> Exact:
    loads: list[Exact] = [0, *(load for _, load in _levels(table, resource)), 0]
    return sum(max(pair) - min(pair) for pair in pairwise(loads))


def _overload(table: Timetable, resource: Resource) -> Exact:
    load, limit = table.loads[resource.id], threshold(table, resource)
    if table.project.periods:
        bounds = table.project.period_bounds(max(table.end, table.makespan))
        extra = [(1, load.total(*period) - limit.total(*period)) for period in pairwise(bounds)]
    else:
        extra = [(to - since, units - fit) for since, to, units, fit in excesses(load, limit)]
    package = resource.package or 1
    return sum(count * -(-units // package) * package for count, units in extra if units > 0)


def _deviation(table: Timetable, with_earliness: bool) -> float:
    return sum(
        a.tardiness_cost * max(0, finish - a.due)
        + with_earliness * a.earliness_cost * max(0, a.due - finish)
        for a, finish in zip(table.project.activities, table.finishes)
        if a.due is not None
    )


def _holding(table: Timetable) -> float:
    """The sum of c_k times the integral of the level from 0 to the deadline."""
    return sum(
        inventory.holding_cost
        * sum(
            Fraction(first.after + second.before) * (second.time - first.time) / 2
            for first, second in pairwise(inventory_levels(table, inventory))
            if first.time >= 0 and second.time <= table.end
        )
        for inventory in table.project.inventories
    )


def _npv(table: Timetable) -> float:
    rate = table.project.discount_rate
    return fsum(
        amount * exp(-rate * max(0, time))
        for mode, start, finish in zip(table.modes, table.starts, table.finishes)
        for amount, time in ((mode.cash_at_start, start), (mode.cash_at_finish, finish))
        if amount
    )


def _movement(table: Timetable) -> float:
    return sum(
        a.move_cost * abs(start - a.baseline)
        for a, start in zip(table.project.activities, table.starts)
        if a.baseline is not None
    )


_OF_A_LOAD: dict[str, Callable[[Timetable, Resource], Exact]] = {
    "squared": _squared,
    "overload": _overload,
    "peak": _peak,
    "adjustment": _adjustment,
}
_OF_THE_TIMES: dict[str, Callable[[Timetable], float]] = {
    "makespan": lambda table: table.makespan,
    "tardiness": lambda table: _deviation(table, with_earliness=False),
    "earliness-tardiness": lambda table: _deviation(table, with_earliness=True),
    "holding": _holding,
    "npv": _npv,
    "free-float": free_float,
    "mode-cost": lambda table: sum(mode.cost for mode in table.modes),
    "movement": _movement,
}
