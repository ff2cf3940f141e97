"""Dual ascent and column generation for the configuration bound."""

from __future__ import annotations

from math import exp, log, sqrt
from typing import NamedTuple

import numpy as np

from levelwise.kernels.arrays import Array, by_address
from levelwise.kernels.decorators import inlined, lean_kernel
from levelwise.methods.bounds.arc_projection import LEAST_LOG_ODDS, project_onto_arc
from levelwise.methods.dynamic.subsets import Subsets, advance, begin, lowest, step_cost

_RARE = 1e-7
_MOST_NODES = 100_000


@by_address
class Configurations(NamedTuple):
    """Each step's pool of configurations. A set of activities is a word with a bit for each.

    - `optional[t]` is the set that may or may not be at work, and `fixed_load[t]` the load of those
      that must.
    - A set with activity i lies within `compatible[t, i]` and contains `entailed[t, i]`.
    - Step t has `pool_size[t]` sets, `members[t]`, whose loads cost `cost[t]`.
    - `work` is scratch space by set, and `visited[0]` counts the nodes of a call.
    """

    optional: Array
    fixed_load: Array
    compatible: Array
    entailed: Array
    threshold: Array
    capacity: Array
    weights: Array
    pool_size: Array
    members: Array
    cost: Array
    work: Array
    visited: Array


@by_address
class Ascent(NamedTuple):
    """`price[t, i]` is charged to activity i for being at work in step t, and refunded to the step.

    `charge`, `mean_arc_cost` and `mean_multiplier` are averages over the sweeps: the dual solution.
    `mass[i]` is the sum of an activity's odds. The other fields are those of
    `bounds.arc_projection`.
    """

    jobs: Array
    couplings: Array
    price: Array
    charge: Array
    own_cost: Array
    odds: Array
    mass: Array
    arc_cost: Array
    mean_arc_cost: Array
    multiplier: Array
    factor: Array
    mean_multiplier: Array
    scratch: Array


@inlined
def _value_pool(configs: Configurations, charge: Array, t: int) -> float:
    """Fill `configs.work` with the sets' costs less their refunds, and return the least."""
    count, left, least = configs.pool_size[t], configs.optional[t], np.inf
    for c in range(count):
        configs.work[c] = configs.cost[t, c]
    while left:
        refund, bit = charge[t, lowest(left)], left & -left
        left ^= bit
        for c in range(count):
            configs.work[c] -= refund if configs.members[t, c] & bit else 0.0
    for c in range(count):
        least = min(least, configs.work[c])
    return least


@inlined
def _weigh_starts(ascent: Ascent, i: int, weight: float, sharpness: float) -> None:
    """Set an activity's odds to the soft minimum of its starts' costs."""
    job, running, least = ascent.jobs[i], 0.0, np.inf
    for t in range(job.earliest, job.earliest + job.duration):
        running += ascent.charge[t, i]
    for s in range(job.starts):
        at, t = job.at + s, job.earliest + s
        ascent.mean_arc_cost[at] *= 1 - weight
        cost = (
            running + ascent.own_cost[at] + ascent.mean_arc_cost[at] + weight * ascent.arc_cost[at]
        )
        ascent.odds[at], least = cost, min(least, cost)
        running += ascent.charge[t + job.duration, i] - ascent.charge[t, i]
    ascent.mass[i] = 0
    for at in range(job.at, job.at + job.starts):
        ascent.odds[at] = exp(max(LEAST_LOG_ODDS, sharpness * (least - ascent.odds[at])))
        ascent.mass[i] += ascent.odds[at]


@inlined
def _sinkhorn_step(
    configs: Configurations, ascent: Ascent, t: int, weight: float, stride: float
) -> None:
    """Change each price of a step until its sets and the activity's starts give the same odds."""
    count, left, work, total = configs.pool_size[t], configs.optional[t], configs.work, 0.0
    least = _value_pool(configs, ascent.charge, t)
    for c in range(count):
        power = stride / weight * (least - work[c])
        work[c] = exp(power) if power > -25 else 0.0
        total += work[c]
    while left:
        i, bit = lowest(left), left & -left
        left ^= bit
        job, inside, busy = ascent.jobs[i], 0.0, 0.0
        for c in range(count):
            inside += work[c] if configs.members[t, c] & bit else 0.0
        last = job.at + t - job.earliest
        first, last = max(job.at, last - job.duration + 1), min(job.at + job.starts - 1, last)
        for at in range(first, last + 1):
            busy += ascent.odds[at]
        chosen, started = min(1.0, inside / total), min(1.0, busy / ascent.mass[i])
        ratio = (started + _RARE) * (1 - chosen + _RARE) / (chosen + _RARE) / (1 - started + _RARE)
        ratio = sqrt(min(max(ratio, 0.02), 50.0))
        for c in range(count):
            work[c] *= ratio if configs.members[t, c] & bit else 1.0
        for at in range(first, last + 1):
            ascent.odds[at] /= ratio
        total += inside * (ratio - 1)
        ascent.mass[i] += busy * (1 / ratio - 1)
        rise = log(ratio) / stride
        ascent.price[t, i] += rise
        ascent.charge[t, i] += weight * rise


@lean_kernel
def ascend(configs: Configurations, ascent: Ascent, weights: Array, stride: float) -> None:
    """One sweep over all steps and arcs for each weight, with which it counts in the averages."""
    for weight in weights:
        for t in range(len(configs.pool_size)):
            for i in range(len(ascent.jobs)):
                ascent.charge[t, i] += weight * (ascent.price[t, i] - ascent.charge[t, i])
        for i in range(len(ascent.jobs)):
            _weigh_starts(ascent, i, weight, stride / weight)
        for t in range(len(configs.pool_size)):
            _sinkhorn_step(configs, ascent, t, weight, stride)
        for e in range(len(ascent.couplings)):
            project_onto_arc(ascent, ascent.couplings[e], stride)
        for u in range(len(ascent.multiplier)):
            ascent.mean_multiplier[u] += weight * (ascent.multiplier[u] - ascent.mean_multiplier[u])
        for at in range(len(ascent.arc_cost)):
            ascent.mean_arc_cost[at] += weight * ascent.arc_cost[at]


@inlined
def _price_step(
    configs: Configurations, subsets: Subsets, charge: Array, t: int, margin: float
) -> float:
    """Bring the sets within `margin` of the best into a step's pool; its first set always stays.

    Returns the least cost less refunds of any set, or a bound on it if there are too many.
    """
    least, size, work = _value_pool(configs, charge, t), configs.members.shape[1], configs.work
    for i in range(len(subsets.linear)):
        subsets.linear[i] = -charge[t, i]
    for k in range(len(subsets.limit)):
        subsets.loads[0, k], subsets.limit[k] = configs.fixed_load[t, k], configs.capacity[t, k]
    threshold = configs.threshold[t]
    begin(subsets, configs.optional[t], step_cost(subsets.loads[0], configs.weights, threshold))
    worst, floor = np.inf, -np.inf
    for visited in range(_MOST_NODES):
        cutoff = max(least, min(least + margin, worst - 0.01 * margin))
        cutoff = least if visited > _MOST_NODES // 25 else cutoff
        depth = advance(subsets, configs.weights, threshold, configs.compatible[t], cutoff)
        if depth < 0:
            return least
        node = subsets.nodes[depth]
        configs.visited[0] += 1
        if depth == 0:
            floor = node.value + node.most_saving
        if node.value >= cutoff:
            continue
        left, needed, known = node.members, 0, False
        while left:
            needed |= configs.entailed[t, lowest(left)]
            left &= left - 1
        for c in range(configs.pool_size[t]):
            known |= configs.members[t, c] == node.members
        if known or needed & ~node.members:
            continue
        least, slot = min(least, node.value), configs.pool_size[t]
        if slot == size:
            slot = 1
            for c in range(2, size):
                slot = c if work[c] > work[slot] else slot
            worst = work[slot]
        else:
            configs.pool_size[t] += 1
        if node.value < worst:
            configs.members[t, slot], work[slot] = node.members, node.value
            configs.cost[t, slot] = step_cost(subsets.loads[depth], configs.weights, threshold)
    return floor


@lean_kernel
def generate_columns(
    configs: Configurations, subsets: Subsets, charge: Array, floor: Array, t: int, margin: float
) -> int:
    """Price the steps from t on for a short while, and return the first that is left."""
    configs.visited[0] = 0
    while t < len(floor) and configs.visited[0] < _MOST_NODES // 2:
        floor[t] = _price_step(configs, subsets, charge, t, margin)
        t += 1
    return t
