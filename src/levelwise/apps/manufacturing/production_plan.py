"""Master schedule, lot sizing and weekly schedules, with feedback between them (Schwindt 6.2)."""

from __future__ import annotations

from collections import Counter
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from levelwise.apps.inputs import Source, reading
from levelwise.apps.manufacturing.lot_sizing import Lots, LotSizing
from levelwise.apps.manufacturing.master import master_project
from levelwise.apps.manufacturing.operations import OperationNetwork
from levelwise.apps.manufacturing.planning_input import Works
from levelwise.apps.outcome import Chart, Outcome, Row
from levelwise.methods.budget import Budget
from levelwise.model.errors import InputError
from levelwise.solving.result import Result
from levelwise.solving.solve import level, solve
from levelwise.solving.summary import number

# Each round takes at least this share off an overloaded machine's week, so that rounds are few.
_LEAST_CUT = 0.04
_MOST_ROUNDS = 200


class Week(NamedTuple):
    operations: list[Row]
    allotments: list[Row]
    overrun: int


def production_plan(source: Source, *, budget: Budget, **run: Any) -> Outcome:
    with reading(source, Works) as works:
        works.require_sense()
        project, orders = master_project(works)
        if project is None:
            raise InputError("the stocks cover every order, so there is nothing to plan")
    master = level(project, "overload,squared", budget=budget.part(share=0.1), **run)
    if master.schedule is None:
        return Outcome.without_schedule(master, "An order cannot be met. In weeks:")
    months = {o.id: -(-int(master[o.id].finish) // works.weeks_per_month) for o in orders}
    sizing = LotSizing(works)
    sizing.milestones = sizing.by_week(
        (order.product, months[order.id] * works.weeks_per_month, order.quantity)
        for order in orders
    )
    rows = [
        {"product": order.product, "order": order.order, "quantity": order.quantity}
        | {"first_week": master[order.id].start + 1, "last_week": master[order.id].finish}
        | {"month": months[order.id]}
        for order in orders
    ]
    outcome = _Detailing(works, sizing, budget, run).outcome(master)
    return replace(outcome, tables={"master_schedule": rows, **outcome.tables})


class _Detailing:
    """Size the lots and schedule each week; where a week overruns, offer less of it and repeat."""

    def __init__(
        self, works: Works, sizing: LotSizing, budget: Budget, run: dict[str, Any]
    ) -> None:
        self.works, self.sizing, self.budget, self.run = works, sizing, budget, run
        self.scheduled: dict[object, Week | None] = {}
        self.feedback: list[Row] = []
        self.remarks: list[str] = []

    def outcome(self, master: Result) -> Outcome:
        for round in range(1, _MOST_ROUNDS + 1):
            lots = self._lots()
            if isinstance(lots, bool):
                return self._unmet(master, proved=lots)
            weeks = [self._week(lots, week) for week in range(self.sizing.weeks)]
            found = [week for week in weeks if week is not None]
            if len(found) < len(weeks):
                break
            if not any(week.overrun for week in found):
                return self._plan(master, lots, found)
            self._shrink(round, lots, found)
        return self._unmet(master, proved=False)

    def _lots(self) -> Lots | bool:
        lots = self.sizing.solve(self.budget.part(share=0.12))
        if lots is False:
            lots = self.sizing.solve(self.budget.part(share=0.5))
        if lots is True and self.sizing.milestones.any():
            self.remarks.append("The master schedule does not fit; the lots keep the orders alone.")
            self.sizing.milestones[:] = 0
            return self._lots()
        return lots

    def _week(self, lots: Lots, week: int) -> Week | None:
        works, names = self.works, self.sizing.names
        sizes = Counter(dict(zip(names, lots.made[:, week].tolist())))
        if not sizes.total():
            return Week([], [], 0)
        for name in works.made:
            for part, each in works.products[name].parts.items():
                if works.products[part].level == "component":
                    sizes[part] += each * sizes[name]
        opening = lots.stock[:, week - 1] if week else self.sizing.opening
        stock = dict(zip(names, opening.tolist()))
        key = (tuple(sizes.values()), tuple(stock.values()))
        if self.scheduled.get(key) is None and not self.budget.expired:
            network = OperationNetwork(
                works, works.products, {n: sizes[n] for n in works.made}, stock
            )
            self.scheduled[key] = self._scheduled(network)
        return self.scheduled.get(key)

    def _scheduled(self, network: OperationNetwork) -> Week | None:
        project = network.plan.build()
        for share in (0.15 / self.sizing.weeks, 0.5):
            result = solve(project, budget=self.budget.part(share=share), **self.run)
            if result.interrupted:
                raise KeyboardInterrupt
            if result.makespan is not None:
                overrun = max(0, int(result.makespan) - self.works.week)
                return Week(network.operations(result), network.allotments(result), overrun)
        return None

    def _shrink(self, round: int, lots: Lots, weeks: list[Week]) -> None:
        """In each week that overruns, cut the busiest machine type's time in proportion."""
        load, machines = self.sizing.load(lots.made), self.works.machines
        for week, schedule in enumerate(weeks):
            if not schedule.overrun:
                continue
            share = min(1 - _LEAST_CUT, self.works.week / (self.works.week + schedule.overrun))
            busiest = int(np.argmax(load[:, week] / list(machines.values())))
            offered = self.sizing.capacity[busiest, week] = int(load[busiest, week] * share)
            self.feedback.append(
                {"machine": list(machines)[busiest], "round": round, "week": week + 1}
                | {"overrun": schedule.overrun, "time_offered": offered}
            )

    def _unmet(self, master: Result, proved: bool) -> Outcome:
        tables = {"feedback": self.feedback}
        if not proved:
            line = "The time ran out before lots were found that fit their weeks."
            return Outcome("unknown", (line,), master, tables=tables)
        missing = ", ".join(
            f"{quantity} of {product} in week {week}"
            for product, week, quantity in self.sizing.shortages(self.budget)
        )
        cause = (
            "once overrun weeks are cut back" if self.feedback else "in the machine time there is"
        )
        line = f"The demand cannot be met {cause}" + (f": short by {missing}." if missing else ".")
        return Outcome("unknown" if self.feedback else "infeasible", (line,), master, tables=tables)

    def _plan(self, master: Result, lots: Lots, weeks: list[Week]) -> Outcome:
        sizing = self.sizing
        tables: dict[str, list[Row]] = {
            "lots": [
                {"product": sizing.names[product], "week": week + 1}
                | {
                    "quantity": int(lots.made[product, week]),
                    "stock": int(lots.stock[product, week]),
                }
                for week, product in np.argwhere(lots.made.T).tolist()
            ],
            "feedback": self.feedback,
            "operations": [
                {"week": n} | row for n, w in enumerate(weeks, 1) for row in w.operations
            ],
            "allotments": [
                {"week": n} | row for n, w in enumerate(weeks, 1) for row in w.allotments
            ],
        }
        rounds = len({row["round"] for row in self.feedback})
        headline = (
            f"{len(tables['lots'])} lots meet the deliveries of the first {sizing.weeks} weeks, "
            "and every week's machine schedule fits its week.",
            f"Setups and stock cost {number(lots.cost)}; in the machine time offered, no lots cost "
            f"less than {number(lots.bound)}. Rounds of feedback: {rounds}.",
        )
        loads = {
            machine: list(enumerate(load.tolist(), 1))
            for machine, load in zip(self.works.machines, sizing.load(lots.made))
        }
        chart = Chart("Machine time of the lots", "Week", "Time", loads)
        figures = {"cost": lots.cost, "cost_bound": lots.bound}
        return Outcome("feasible", headline, master, figures, tables, (chart,), tuple(self.remarks))
