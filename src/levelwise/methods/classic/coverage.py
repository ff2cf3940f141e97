"""What the classic methods refuse beyond features and objectives, and their options' ranges."""

from __future__ import annotations

from collections.abc import Collection
from typing import TYPE_CHECKING

from levelwise.model.errors import InputError
from levelwise.model.objectives import LEVELING, NAMES, Goal

if TYPE_CHECKING:
    from levelwise.analysis.problem import Problem

CONVEXIFIABLE = frozenset(NAMES) - LEVELING


def is_convexifiable(goal: Goal) -> bool:
    """`npv` is linear in the discount factors and the rest is convex in time, so no sum of both."""
    names = goal.names - {"mode-cost"}
    return names <= CONVEXIFIABLE and ("npv" not in names or len(names) == 1)


def choice(option: str, value: str, known: Collection[str]) -> str:
    if value.lower() not in known:
        raise InputError(f"option {option} is one of {', '.join(known)}, not '{value}'")
    return value.lower()


def descent_objection(problem: Problem) -> str | None:
    if not is_convexifiable(problem.goals[0]):
        return "npv in a sum with other objectives"
    modes = [activity.modes[0] for activity in problem.project.activities]
    for stock in problem.project.inventories:
        changes = [
            amounts.get(stock.id, 0)
            for m in modes
            for amounts in (m.at_start, m.at_finish, m.flows)
        ]
        low = stock.initial + sum(change for change in changes if change < 0)
        high = stock.initial + sum(change for change in changes if change > 0)
        if (stock.safety_stock is not None and low < stock.safety_stock) or (
            stock.capacity is not None and high > stock.capacity
        ):
            return f"the limits of the inventory {stock.id}"
    return None
