"""Depth-first branch and bound over the sets of activities that can be at work in one step.

Invariant: the cost of a load is convex, so a member adds no less to a larger set. What each
candidate adds now therefore bounds all supersets.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from levelwise.kernels.arrays import Array, by_address, record
from levelwise.kernels.decorators import inlined
from levelwise.methods.dynamic.instance import OVERLOAD, SQUARED, DenseProject

# `members` and the candidates `left` to try are sets with a bit for each activity. `most_saving`,
# at most 0, is the most that those candidates can lower the set's `value`.
_NODE = record(whole="members left", real="value most_saving")


@by_address
class Subsets(NamedTuple):
    """A resumable enumeration. A set's value is its load's cost plus `linear` of each member.

    `nodes`, `loads` (by resource) and `added` (by candidate) have a row for each depth. `depth[0]`
    is -1 before the first set. Members must be compatible, and the load within `limit`.
    """

    depth: Array
    nodes: Array
    loads: Array
    added: Array
    linear: Array
    limit: Array
    demands: Array

    @classmethod
    def of(cls, instance: DenseProject) -> Subsets:
        size, resources = instance.demands.shape
        return cls(
            np.zeros(1, np.int64),
            np.zeros(size + 2, _NODE),
            np.zeros((size + 2, resources)),
            np.zeros((size + 2, size)),
            np.zeros(size),
            np.zeros(resources),
            instance.demands,
        )


@inlined
def lowest(members: int) -> int:
    """The lowest-numbered member of a set that is not empty."""
    return np.uint32(trailing_zeros(members))  # type: ignore[return-value, call-arg]


@inlined
def step_cost(load: Array, weights: Array, threshold: Array) -> float:
    """The `squared` and `overload` cost of one step's load, by resource."""
    cost = 0.0
    for k in range(len(load)):
        cost += weights[SQUARED, k] * load[k] * load[k]
        cost += weights[OVERLOAD, k] * max(0.0, load[k] - threshold[k])
    return cost


@inlined
def begin(subsets: Subsets, candidates: int, value: float) -> None:
    """Start from no member, whose load is `subsets.loads[0]`."""
    subsets.depth[0] = -1
    subsets.nodes[0].members, subsets.nodes[0].left, subsets.nodes[0].value = 0, candidates, value
    for k in range(len(subsets.limit)):
        if subsets.loads[0, k] > subsets.limit[k]:
            subsets.depth[0] = -2


@inlined
def advance(
    subsets: Subsets, weights: Array, threshold: Array, compatible: Array, cutoff: float
) -> int:
    """Go to the next set that is within `cutoff` or may grow into one. Its depth, or -1."""
    nodes, loads, depth = subsets.nodes, subsets.loads, subsets.depth[0]
    if depth == -1:
        depth = 0
    else:
        while True:
            if depth < 0:
                return -1
            node = nodes[depth]
            if not node.left:
                depth -= 1
                continue
            i = lowest(node.left)
            node.left &= node.left - 1
            added = subsets.added[depth, i]
            node.most_saving -= min(0.0, added)
            if node.value + added + node.most_saving <= cutoff:
                break
        depth += 1
        child = nodes[depth]
        child.members, child.left = node.members | (1 << np.int64(i)), node.left & compatible[i]
        child.value = node.value + added
        for k in range(loads.shape[1]):
            loads[depth, k] = loads[depth - 1, k] + subsets.demands[i, k]
    node, subsets.depth[0] = nodes[depth], depth
    node.most_saving, left = 0.0, node.left
    while left:
        j = lowest(left)
        left &= left - 1
        added, fits = subsets.linear[j], True
        for k in range(loads.shape[1]):
            load, units = loads[depth, k], subsets.demands[j, k]
            added += weights[SQUARED, k] * units * (2 * load + units)
            added += weights[OVERLOAD, k] * min(units, max(0.0, load + units - threshold[k]))
            fits &= load + units <= subsets.limit[k]
        if fits:
            subsets.added[depth, j] = added
            node.most_saving += min(0.0, added)
        else:
            node.left ^= 1 << np.int64(j)
    return depth
