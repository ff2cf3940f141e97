"""Inventory levels and the cash balance over time, and their violations."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from levelwise.model.check.timetable import Timetable, Violation
from levelwise.model.resources import Inventory

Exact = int | Fraction


class Level(NamedTuple):
    """The level as `time` is approached and after its changes; it is linear up to the next."""

    time: int
    before: Exact
    after: Exact


def inventory_levels(table: Timetable, inventory: Inventory) -> list[Level]:
    """r_k(S, t) of Schwindt (1.20) and (5.11), at 0, at the end and wherever it jumps or bends."""
    jumps: dict[int, Exact] = defaultdict(int, {0: 0, table.end: 0})
    bends: dict[int, Exact] = defaultdict(int)
    for mode, start, finish, runs in zip(table.modes, table.starts, table.finishes, table.runs):
        if inventory.id in mode.at_start:
            jumps[start] += mode.at_start[inventory.id]
        if inventory.id in mode.at_finish:
            jumps[finish] += mode.at_finish[inventory.id]
        flow = mode.flows.get(inventory.id)
        if flow and mode.duration == 0:
            jumps[start] += flow
        elif flow:
            for since, until in runs:
                bends[since] += Fraction(flow, mode.duration)
                bends[until] -= Fraction(flow, mode.duration)
    levels: list[Level] = []
    level: Exact = inventory.initial
    rate: Exact = 0
    for time in sorted({*jumps, *bends}):
        before = level + rate * (time - levels[-1].time) if levels else level
        level = before + jumps[time]
        rate += bends[time]
        levels.append(Level(time, before, level))
    return levels


def inventories(table: Timetable) -> Iterator[Violation]:
    for inventory in table.project.inventories:
        low, high = inventory.safety_stock, inventory.capacity
        previous: Exact | None = None
        for time, before, after in inventory_levels(table, inventory):
            for level in (before, after) if time > 0 else (after,):
                if level == previous:
                    continue
                previous = level
                if low is not None and level < low:
                    kind, limit = "safety-stock", f"below its safety stock {low}"
                elif high is not None and level > high:
                    kind, limit = "storage", f"above its capacity {high}"
                else:
                    continue
                message = f"{inventory.id} stands at {float(level):.10g} at {time}, {limit}"
                yield Violation(kind, message, (), inventory.id, time)


def cash_balance(table: Timetable) -> list[tuple[int, Fraction]]:
    """The balance after the payments of each time. Amounts count as the decimals they print as."""
    payments: dict[int, Fraction] = defaultdict(Fraction, {0: Fraction()})
    for mode, start, finish in zip(table.modes, table.starts, table.finishes):
        for time, amount in ((start, mode.cash_at_start), (finish, mode.cash_at_finish)):
            if amount:
                payments[time] += Fraction(str(amount))
    balance, balances = Fraction(str(table.project.cash or 0)), []
    for time in sorted(payments):
        balance += payments[time]
        balances.append((time, balance))
    return balances


def cash(table: Timetable) -> Iterator[Violation]:
    if table.project.cash is None:
        return
    for time, balance in cash_balance(table):
        if balance < 0:
            message = f"the cash balance is {float(balance):.10g} at {time}"
            yield Violation("cash", message, time=time)
