"""The maximum-weight antichain of an order (Rieck et al. 5.1, Schwindt 2.1)."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from ortools.graph.python.max_flow import SimpleMaxFlow


class Antichain(NamedTuple):
    weight: int
    members: list[int]


def heaviest_antichain(weights: ArrayLike, tails: ArrayLike, heads: ArrayLike) -> Antichain:
    """The heaviest set of nodes of which none leads to another; weights are whole and at least 0.

    The arcs must form no cycle, and need not be transitive. The weight equals the minimum flow that
    takes each node's weight through it: all weights, less a maximum flow of hand-overs along arcs.
    """
    weight, tail, head = (np.asarray(array, dtype=np.int64) for array in (weights, tails, heads))
    size, total = len(weight), int(weight.sum())
    if not total or not len(tail):
        return Antichain(total, np.flatnonzero(weight).tolist())
    givers, takers = np.arange(size), size + np.arange(size)
    source, sink = 2 * size, 2 * size + 1
    flow = SimpleMaxFlow()
    flow.add_arcs_with_capacity(np.full(size, source), givers, weight)
    flow.add_arcs_with_capacity(takers, np.full(size, sink), weight)
    flow.add_arcs_with_capacity(tail, size + head, np.full(len(tail), total + 1))
    flow.add_arcs_with_capacity(takers, givers, np.full(size, total + 1))
    if flow.solve(source, sink) != flow.OPTIMAL:
        raise OverflowError("the weights of an antichain are too large for a flow")
    reached = np.zeros(2 * size + 2, dtype=bool)
    reached[flow.get_source_side_min_cut()] = True
    members = np.flatnonzero(reached[givers] & ~reached[takers] & (weight > 0))
    return Antichain(total - flow.optimal_flow(), members.tolist())
