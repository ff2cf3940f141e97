"""Multi-level capacitated lot sizing by week, as a mixed-integer program (Schwindt 6.2)."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from levelwise.analysis.network import Ints
from levelwise.apps.manufacturing.planning_input import Works
from levelwise.methods.budget import Budget
from levelwise.methods.milp.highs import solve_model
from levelwise.methods.milp.linear import ABSENT, LinearModel

# Lots this close to the cheapest are good enough to try on the machines.
_GAP = 0.002


class Lots(NamedTuple):
    """By product and week: what is made, and what is in stock at the week's end."""

    made: Ints
    stock: Ints
    cost: float
    bound: float


class LotSizing:
    """Components have no lots of their own: their work counts with the product that takes them."""

    def __init__(self, works: Works) -> None:
        months = min(works.detailed_months, max(order.month for order in works.orders))
        self.weeks = months * works.weeks_per_month
        self.names = [name for name in works.made if works.products[name].level != "component"]
        products = [works.products[name] for name in self.names]
        self.opening = np.array([product.stock for product in products])
        self.setup_costs = np.array([product.setup_cost for product in products])
        self.holding_costs = np.array([product.holding_cost for product in products])
        inside = [works.exploded(name, ("component",)) for name in self.names]
        self.uses = np.array([[needs[part] for needs in inside] for part in self.names])
        np.fill_diagonal(self.uses, 0)
        work = [works.work(name, ("component",)) for name in self.names]
        self.setups, self.per_item = (
            np.array([[times[side][machine] for times in work] for machine in works.machines])
            for side in (0, 1)
        )
        self.capacity = np.outer(list(works.machines.values()), [works.week] * self.weeks)
        self.deliveries = self.by_week(
            (order.product, order.month * works.weeks_per_month, order.quantity)
            for order in works.orders
        )
        self.milestones = np.zeros_like(self.deliveries)

    def by_week(self, amounts: Iterable[tuple[str, int, int]]) -> Ints:
        """A table of `(product, week counted from 1, quantity)`, within the weeks planned."""
        table = np.zeros((len(self.names), self.weeks), dtype=np.int64)
        for name, week, quantity in amounts:
            if week <= self.weeks:
                table[self.names.index(name), week - 1] += quantity
        return table

    def load(self, made: Ints) -> Ints:
        """The machine time that lots take, by machine type and week."""
        return self.setups @ (made > 0) + self.per_item @ made

    def solve(self, budget: Budget) -> Lots | bool:
        """The cheapest lots found; without any, whether it is proved that there are none."""
        model, made, _ = self._model(with_shortages=False)
        outcome = solve_model(model, budget, options={"mip_rel_gap": _GAP})
        if outcome.values is None:
            return outcome.status == "infeasible"
        lots = np.rint(outcome.values[made]).astype(np.int64)
        stock = self.opening[:, None] + np.cumsum(lots - self.uses @ lots - self.deliveries, axis=1)
        cost = self.setup_costs @ (lots > 0).sum(axis=1) + self.holding_costs @ stock.sum(axis=1)
        return Lots(lots, stock, float(cost), min(float(cost), max(0.0, outcome.bound)))

    def shortages(self, budget: Budget) -> list[tuple[str, int, int]]:
        """`(product, week, quantity)` of the fewest items found that must go undelivered."""
        model, _, short = self._model(with_shortages=True)
        values = solve_model(model, budget).values
        if values is None:
            return []
        missing = np.ceil(values[short] - 1e-6).astype(int)
        return [(self.names[p], int(w) + 1, int(missing[p, w])) for p, w in np.argwhere(missing)]

    def _model(self, with_shortages: bool) -> tuple[LinearModel, Ints, Ints]:
        model, shape = LinearModel(), self.deliveries.shape
        priced = not with_shortages
        largest = self._largest_lots()
        made = model.variables("lot", shape, upper=largest, integer=True)
        cost = priced * self.setup_costs[:, None]
        set_up = model.variables("setup", shape, upper=1, cost=cost, integer=True)
        stock = model.variables("stock", shape, cost=priced * self.holding_costs[:, None])
        short = model.variables("short", shape, upper=with_shortages * self.deliveries, cost=1)
        model.constrain("setup", (1, made), (-largest, set_up), upper=0)
        before = np.column_stack([np.full(len(stock), ABSENT), stock[:, :-1]])
        owed = self.deliveries.copy()
        owed[:, 0] -= self.opening
        terms = (1, before), (1, made), (1, short), (-1, stock)
        balance = model.constrain("balance", *terms, lower=owed, upper=owed)
        parts, products = np.nonzero(self.uses)
        model.add(balance[parts], made[products], -self.uses[parts, products, None])
        time = model.rows("capacity", self.capacity.shape, upper=self.capacity)[:, None, :]
        model.add(time, made, self.per_item[:, :, None])
        model.add(time, set_up, self.setups[:, :, None])
        for product, week in np.argwhere(self.milestones):
            due = self.milestones[product, : week + 1].sum()
            model.add(model.rows("milestone", (), lower=due), made[product, : week + 1])
        return model, made, short

    def _largest_lots(self) -> Ints:
        """No more than fits in the week, or than can ever be wanted."""
        wanted = self.deliveries.sum(axis=1) + self.milestones.sum(axis=1)
        for product in range(len(wanted)):
            wanted[product] += self.uses[product] @ wanted
        room = self.capacity[:, None, :] - self.setups[:, :, None]
        pace = self.per_item[:, :, None]
        fitting = np.where(pace > 0, room // np.maximum(pace, 1), wanted.max())
        return np.clip(fitting.min(axis=0), 0, wanted[:, None])
