"""The annealers for projects with constant lags, single modes and constant demands."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from levelwise.analysis.problem import Problem
from levelwise.methods.essential_arcs import essential_arcs
from levelwise.methods.search.leveling import plain_kernels as kernels
from levelwise.methods.search.leveling.records import (
    ABOVE,
    ADJUSTMENT,
    ALL_TERMS,
    MOVEMENT,
    OVERLOAD,
    PEAK,
    ROW,
    SQUARED,
    VIOLATION,
    Array,
)
from levelwise.methods.search.leveling.walker import MOST_CELLS, Walker, task_table, trades
from levelwise.model.profile import Amount, as_profile, highest
from levelwise.model.schedule import Schedule

_NO_LIMIT = 2**60
_MOST_DENSE_ROWS = 12


class PlainLayout:
    """What all workers read: arcs, demands and limits. A row covers only the steps it can load."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        project, windows = problem.project, problem.windows
        self.tasks = task_table(problem, windows.earliest_start, windows.latest_start)
        self.resources = [r for r in project.resources if r.cost or r.capacity is not None]
        row_of = {resource.id: k for k, resource in enumerate(self.resources)}
        uses = [
            (i, row_of[id], units)
            for i, activity in enumerate(project.activities)
            if activity.duration
            for id, demand in activity.modes[0].demands.items()
            if id in row_of and (units := highest(demand))
        ]
        self.owners, self.used, self.units = np.array(uses, np.int64).reshape(-1, 3).T
        self.rows = rows = np.zeros(len(self.resources), ROW)
        first, last = np.full(len(rows), problem.horizon), np.zeros(len(rows), np.int64)
        np.minimum.at(first, self.used, windows.earliest_start[self.owners])
        np.maximum.at(last, self.used, windows.latest_finish[self.owners])
        rows["first"], rows["last"] = np.minimum(first, last), last
        # An empty step on either side spares `adjustment` a test.
        self.lengths = rows["last"] - rows["first"] + 2
        rows["origin"] = np.cumsum(self.lengths) - self.lengths + 1 - rows["first"]
        rows["cost"] = [resource.cost for resource in self.resources]
        rows["limited"] = [resource.capacity is not None for resource in self.resources]
        demand, users = (np.bincount(self.used, w, len(rows)) for w in (self.units, None))
        rows["strictness"] = 2.0 ** -np.round(np.log2(np.maximum(1, demand / np.maximum(1, users))))
        self.cells = int(self.lengths.sum())

    @property
    def fits(self) -> bool:
        work = self.units.astype(float) @ self.problem.durations[self.owners]
        return bool(self.cells <= MOST_CELLS and work < 2**52)

    def walker(self, seed: tuple[int, ...]) -> Walker:
        steps = self.problem.horizon * len(self.rows)
        if (
            self.problem.objectives <= {"squared", "movement"}
            and not self.rows["limited"].any()
            and len(self.rows) <= _MOST_DENSE_ROWS
            and 0 < steps <= MOST_CELLS
        ):
            return SquaresWalker(self, seed)
        return LoadsWalker(self, seed)

    @cached_property
    def network(self) -> kernels.Arcs:
        tails, heads, lags = essential_arcs(self.problem)
        keys = np.concatenate([2 * tails, 2 * heads + 1])
        order = np.argsort(keys, kind="stable")
        arcs = np.zeros(len(keys), kernels.ARC)
        arcs["other"], arcs["lag"] = np.concatenate([heads, tails])[order], np.tile(lags, 2)[order]
        first = np.searchsorted(keys[order], np.arange(2 * self.problem.size + 1))
        return kernels.Arcs(first.astype(np.uint32), arcs)

    @cached_property
    def stakes(self) -> Array:
        rows, size = self.rows[self.used], self.problem.size
        stakes, priced = np.zeros((ALL_TERMS, size)), rows["cost"] * self.units
        stakes[SQUARED] = np.bincount(self.owners, priced * self.units, size)
        stakes[[OVERLOAD, ADJUSTMENT, ABOVE]] = np.bincount(self.owners, priced, size)
        limited = rows["limited"] * rows["strictness"] * self.units
        stakes[VIOLATION] = np.bincount(self.owners, limited, size)
        stakes[MOVEMENT] = self.tasks["move_cost"]
        return stakes

    @cached_property
    def limits(self) -> tuple[Array, Array]:
        """The threshold and the capacity of each cell."""
        threshold = self._cells([resource.threshold for resource in self.resources])
        if not self.rows["limited"].any():
            return threshold, threshold
        return threshold, self._cells([resource.capacity for resource in self.resources])

    def _cells(self, amounts: list[Amount | None]) -> Array:
        cells = np.full(self.cells, _NO_LIMIT)
        for (origin, first, last), amount in zip(
            self.rows[["origin", "first", "last"]].tolist(), amounts
        ):
            if amount is not None:
                for since, until, value in as_profile(amount).pieces(first, last):
                    cells[origin + since : origin + until] = value
        return cells


class _PlainWalker(Walker):
    def __init__(self, layout: PlainLayout, seed: tuple[int, ...]) -> None:
        super().__init__(layout.problem, layout.tasks, seed)
        self.layout, self.network = layout, layout.network
        self.stakes, self.rows = layout.stakes, layout.rows.copy()
        self.has_limits = bool(self.rows["limited"].any())
        weights = self.rows["cost"][layout.used] * layout.units
        self.trade = trades(layout.problem.size, layout.owners, layout.used, weights)

    def first_schedule(self) -> Schedule:
        return Schedule.of(self.problem.windows.earliest_start.tolist())

    def _spans(self) -> tuple[Array, Array]:
        """Where each demand begins and ends. The terms are cleared, but for the movement."""
        tasks, owners = self.walk.tasks, self.layout.owners
        self.walk.terms[:] = 0
        self.walk.terms[MOVEMENT] = (
            tasks["move_cost"] * np.abs(tasks["start"] - tasks["baseline"])
        ).sum()
        return tasks["start"][owners], (tasks["start"] + tasks["span"])[owners]


class SquaresWalker(_PlainWalker):
    def __init__(self, layout: PlainLayout, seed: tuple[int, ...]) -> None:
        super().__init__(layout, seed)
        demands = np.zeros((layout.problem.size, len(self.rows)))
        np.add.at(demands, (layout.owners, layout.used), layout.units)
        before = np.zeros((layout.problem.horizon + 1, len(self.rows)))
        costs, jumps = self.rows["cost"].copy(), np.zeros(before.shape[::-1])
        self.sums = kernels.Sums(before, demands, demands * costs, demands**2 @ costs, costs, jumps)

    def run(self, moves: int) -> None:
        kernels.anneal_squares(self.walk, self.network, self.sums, moves)

    def rebuild(self) -> None:
        (since, until), layout, before = self._spans(), self.layout, self.sums.before
        before[:] = 0
        np.add.at(before, (since, layout.used), layout.units.astype(float))
        np.add.at(before, (until, layout.used), -layout.units.astype(float))
        load = before[:-1].cumsum(axis=0)
        before[0], before[1:] = 0, load.cumsum(axis=0)
        self.walk.terms[SQUARED] = (load * load).sum(axis=0) @ self.rows["cost"]

    def levels(self) -> Iterator[tuple[int, Array]]:
        return enumerate(np.diff(self.sums.before, axis=0).T)


class LoadsWalker(_PlainWalker):
    def __init__(self, layout: PlainLayout, seed: tuple[int, ...]) -> None:
        super().__init__(layout, seed)
        uses = np.zeros(len(layout.used), kernels.USE)
        uses["row"], uses["units"] = layout.used, layout.units
        first = np.searchsorted(layout.owners, np.arange(layout.problem.size + 1))
        wanted = np.asarray(self.walk.guards.any(axis=0))
        load = np.zeros(layout.cells, np.int64)
        self.loads = kernels.Loads(
            first.astype(np.uint32), uses, self.rows, load, *layout.limits, wanted
        )

    def run(self, moves: int) -> None:
        kernels.anneal_loads(self.walk, self.network, self.loads, moves)

    def rebuild(self) -> None:
        (since, until), layout, loads = self._spans(), self.layout, self.loads
        rows, load, terms = self.rows, loads.load, self.walk.terms
        if not len(rows):
            return
        load[:] = 0
        np.add.at(load, rows["origin"][layout.used] + since, layout.units)
        np.add.at(load, rows["origin"][layout.used] + until, -layout.units)
        begins = rows["origin"] + rows["first"] - 1

        def total(cells: Array, weight: str) -> float:
            return float(np.add.reduceat(cells, begins) @ rows[weight])

        terms[ADJUSTMENT] = total(np.abs(load), "cost")
        np.cumsum(load, out=load)
        terms[SQUARED] = total(np.square(load, dtype=float), "cost")
        terms[OVERLOAD] = total(np.maximum(load - loads.threshold, 0), "cost")
        if self.has_limits:
            terms[VIOLATION] = total(np.maximum(load - loads.capacity, 0), "strictness")
        if loads.wanted[ABOVE]:
            for k, begin in enumerate(begins):
                rows["peak_at"][k] = begin + load[begin : begin + layout.lengths[k]].argmax()
            rows["peak"] = load[rows["peak_at"]]
            terms[PEAK] = rows["peak"] @ rows["cost"]

    def levels(self) -> Iterator[tuple[int, Array]]:
        for k, (origin, first, last, cost) in enumerate(
            self.rows[["origin", "first", "last", "cost"]].tolist()
        ):
            if cost and first < last:
                yield k, self.loads.load[origin + first : origin + last]
