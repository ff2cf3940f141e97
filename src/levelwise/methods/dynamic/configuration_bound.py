"""The configuration bound: a Lagrangian decomposition in which each step pays for a whole set.

Activities choose starts, steps choose configurations (sets of activities at work), and prices make
the two agree. The prices rise by Sinkhorn scaling with momentum, on pools of configurations that
column generation refills.

Invariant: at any prices, a schedule's score is the bound plus its start costs, arc costs and step
costs, and none of those is negative.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from levelwise.kernels.arrays import Array
from levelwise.methods.bounds.arc_projection import JOB, coupling_table
from levelwise.methods.budget import Budget
from levelwise.methods.dynamic import configuration_kernels as kernels
from levelwise.methods.dynamic.instance import OVERLOAD, SQUARED, DenseProject
from levelwise.methods.dynamic.subsets import Subsets

_POOL = 160
# Sweep k smooths the minima at a temperature of `_MEMORY / (k * _STRIDE)` stakes, and pools take
# the sets within `_MARGIN` such temperatures of the best.
_STRIDE, _MEMORY, _MARGIN = 40.0, 3.0, 300.0
_CELLS_A_CALL = 150_000


class Dual(NamedTuple):
    """A dual solution: the bound, and the reduced costs that a schedule adds to it.

    - `weights` (objectives, resources) and `own_cost` (activities, starts) state the score itself.
    - A start s of activity i costs `start_cost[i, s]`.
    - Arc e costs `head_multiplier[e]` at its head's start less `tail_multiplier[e]` at its tail's.
    - Step t costs its load, less the `charge[t, i]` of those at work, less `floor[t]`.
    """

    weights: Array
    own_cost: Array
    bound: float
    start_cost: Array
    charge: Array
    floor: Array
    tails: Array
    heads: Array
    tail_multiplier: Array
    head_multiplier: Array

    def mirror(self, instance: DenseProject) -> Dual:
        """The same prices for `instance.mirror()`."""
        steps = np.append(np.arange(instance.end)[::-1], instance.end)
        starts = np.maximum(0, (instance.end - instance.durations)[:, None] - np.arange(len(steps)))
        return self._replace(
            own_cost=np.take_along_axis(self.own_cost, starts, axis=1),
            start_cost=np.take_along_axis(self.start_cost, starts, axis=1),
            charge=self.charge[steps],
            floor=self.floor[steps],
            tails=self.heads,
            heads=self.tails,
            tail_multiplier=-np.take_along_axis(self.head_multiplier, starts[self.heads], axis=1),
            head_multiplier=-np.take_along_axis(self.tail_multiplier, starts[self.tails], axis=1),
        )


class ConfigurationBound:
    """Bounds `squared`, `overload` and `movement` with these weights.

    `starts`, which must meet the links, give each step its first configuration.
    """

    def __init__(self, instance: DenseProject, weights: Mapping[str, float], starts: Array) -> None:
        self.instance, self.sweeps = instance, 0
        self._own_cost = instance.movement(weights)
        self._stride = _STRIDE / instance.step_worth(weights)
        self._subsets = Subsets.of(instance)
        self.configs = _configs(instance, instance.load_weights(weights), starts)
        self.ascent = _ascent(instance, self.configs, self._own_cost)
        self._idle = not (self.configs.weights[:2].any() or self._own_cost.any())
        self.best = self._dual(np.full(instance.end + 1, 0.0 if self._idle else -1e100))

    def improve(self, sweeps: int, budget: Budget, enough: float) -> Dual:
        """The best dual after `sweeps` sweeps in all, or once its bound is above `enough`."""
        most = 1 + _CELLS_A_CALL // (1 + int(np.bitwise_count(self.configs.optional).sum()))
        while not (self._idle or budget.expired):
            floor = self._generate_columns(budget)
            if floor is not None and (dual := self._dual(floor)).bound > self.best.bound:
                self.best = dual
            if self.sweeps >= sweeps or self.best.bound > enough:
                break
            batch = min(most, 10 + self.sweeps // 25)
            weights = _MEMORY / (self.sweeps + _MEMORY + np.arange(batch))
            self.sweeps += batch
            kernels.ascend(self.configs, self.ascent, weights, self._stride)
        return self.best

    def _generate_columns(self, budget: Budget) -> Array | None:
        """Refill the pools. Returns each step's least reduced cost; None if time ran out."""
        floor, step = np.zeros(self.instance.end + 1), 0
        margin = _MARGIN * _MEMORY / (self.sweeps + 10) / self._stride
        while step < len(floor):
            if budget.expired:
                return None
            step = kernels.generate_columns(
                self.configs, self._subsets, self.ascent.charge, floor, step, margin
            )
        return floor

    def _dual(self, floor: Array) -> Dual:
        """The dual solution, from the prices alone, so that no rounding can make it invalid."""
        instance, ascent, times = self.instance, self.ascent, np.arange(len(floor))
        couplings = ascent.couplings[
            ascent.mean_multiplier[ascent.couplings["at"] + ascent.couplings["cells"] - 1] > 1e-9
        ]
        tails, heads, last = couplings["tail"], couplings["head"], couplings["cells"][:, None] - 1
        tail_multiplier, head_multiplier = (
            ascent.mean_multiplier[
                couplings["at"][:, None] + np.clip(times - first[:, None], 0, last)
            ]
            for first in (instance.earliest[tails] + couplings["skip"], instance.earliest[heads])
        )
        before = np.vstack([np.zeros(len(instance.kept)), np.cumsum(ascent.charge, axis=0)]).T
        finishes = np.minimum(times + instance.durations[:, None], len(times))
        cost = np.take_along_axis(before, finishes, axis=1) - before[:, :-1] + self._own_cost
        np.add.at(cost, tails, tail_multiplier)
        np.subtract.at(cost, heads, head_multiplier)
        cost[(times < instance.earliest[:, None]) | (times > instance.latest[:, None])] = np.inf
        least = cost.min(axis=1)
        return Dual(
            self.configs.weights,
            self._own_cost,
            float(least.sum() + floor.sum()),
            cost - least[:, None],
            ascent.charge.copy(),
            floor,
            tails,
            heads,
            tail_multiplier,
            head_multiplier,
        )


def _configs(instance: DenseProject, weights: Array, starts: Array) -> kernels.Configurations:
    durations, distance = instance.durations, instance.distance
    times = np.arange(instance.end + 1)[:, None]
    bits = 1 << np.arange(len(durations))
    # The starts with which an activity is at work in a step.
    low, high = (
        np.maximum(instance.earliest, times - durations + 1),
        np.minimum(instance.latest, times),
    )
    fixed = (low == instance.earliest) & (high == instance.latest) & (durations > 0)
    optional = (low <= high) & ~fixed & instance.demands.any(axis=1)
    # What that leaves of each other activity's window.
    first = np.maximum(instance.earliest, low[:, :, None] + distance)
    last = np.minimum(instance.latest, high[:, :, None] - distance.T)
    compatible = (first <= high[:, None, :]) & (last >= low[:, None, :])
    entailed = (first >= low[:, None, :]) & (last <= high[:, None, :]) & optional[:, None, :]
    working = (starts <= times) & (times < starts + durations)
    load = working @ instance.demands
    members, cost = np.zeros((len(times), _POOL), np.int64), np.zeros((len(times), _POOL))
    members[:, 0] = (working & optional) @ bits
    cost[:, 0] = (
        load**2 @ weights[SQUARED] + (load - instance.threshold).clip(0) @ weights[OVERLOAD]
    )
    return kernels.Configurations(
        optional @ bits,
        fixed @ instance.demands,
        compatible @ bits,
        entailed @ bits,
        instance.threshold,
        instance.capacity,
        weights,
        np.ones(len(times), np.int64),
        members,
        cost,
        np.zeros(_POOL),
        np.zeros(1, np.int64),
    )


def _ascent(
    instance: DenseProject, configs: kernels.Configurations, own_cost: Array
) -> kernels.Ascent:
    earliest, latest, distance = instance.earliest, instance.latest, instance.distance
    size, steps = own_cost.shape
    jobs = np.zeros(size, JOB)
    jobs["at"], jobs["earliest"] = np.arange(size) * steps + earliest, earliest
    jobs["starts"], jobs["duration"] = latest - earliest + 1, instance.durations
    apart = distance + distance.T < 0
    detours = distance[:, :, None] + distance == distance[:, None, :]
    implied = (detours & apart[:, :, None] & apart).any(axis=1) | np.eye(size, dtype=bool)
    tails, heads = np.nonzero(~implied & (distance > earliest - latest[:, None]))
    couplings = coupling_table(tails, heads, distance[tails, heads], earliest, latest)
    cells = int(couplings["cells"].sum())
    mean = instance.durations @ instance.demands / max(1, instance.end)
    slopes = 2 * mean * configs.weights[SQUARED] + configs.weights[OVERLOAD] / 2
    price = ((configs.optional[:, None] >> np.arange(size)) & 1) * (instance.demands @ slopes)
    return kernels.Ascent(
        jobs,
        couplings,
        price,
        price.copy(),
        own_cost.ravel(),
        np.zeros(size * steps),
        np.zeros(size),
        np.zeros(size * steps),
        np.zeros(size * steps),
        np.zeros(cells),
        np.ones(cells),
        np.zeros(cells),
        np.zeros((3, steps + 1)),
    )
