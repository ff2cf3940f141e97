"""Forward dynamic programming over time with dominance, limited to a beam of states in each step.

A state is a partial schedule. It dominates another if the same activities have started, those at
work finish alike, it has cost no more and it leaves no narrower windows.

Invariant: every schedule within the cutoffs extends a kept state, a dominated one, or one dropped
for want of room. So a run that drops none is a proof, and otherwise the best one dropped gives a
bound.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from math import inf
from typing import NamedTuple

import numpy as np

from levelwise.kernels.arrays import Array
from levelwise.methods.dynamic import layer_kernels as kernels
from levelwise.methods.dynamic.configuration_bound import Dual
from levelwise.methods.dynamic.instance import ADJUSTMENT, PEAK, DenseProject
from levelwise.methods.dynamic.layer_tables import (
    CURSOR,
    STATE,
    Layer,
    LayerWorkspace,
    StackedDuals,
)
from levelwise.methods.dynamic.subsets import Subsets


class SweepOutcome(NamedTuple):
    """The best starts within the cutoffs, if any. No schedule not seen is below `bound`."""

    starts: Array | None
    bound: float
    states: int


def state_bytes(instance: DenseProject, views: int) -> int:
    """What one state takes in the two layers and their buckets."""
    size, resources = instance.demands.shape
    return 2 * (STATE.itemsize + 4 * size + 8 * (2 * views + resources)) + 16


def sweep_layers(
    instance: DenseProject,
    duals: Sequence[Dual],
    cutoffs: Callable[[], Sequence[float] | None],
    width: int,
) -> SweepOutcome:
    """Run the dynamic program with at most `width` states in a step.

    `cutoffs()` is asked often for the greatest score of interest by each dual; None stops the run.
    """
    space, views, subsets, old, new = new_tables(instance, duals, width)
    old.windows[0], old.states["bound"][0] = np.append(instance.earliest, -instance.latest), -inf
    cursor, count, states = space.cursor[0], 1, 0
    for time in range(instance.end + 1):
        cursor["time"], cursor["limit"] = time, inf
        cursor["next"] = cursor["count"] = cursor["hashed"] = 0
        # Small layers get by with few buckets, which are quicker to clear.
        buckets = space.buckets[: 1 << (64 * count + 1000).bit_length()]
        here = space._replace(buckets=buckets)
        while cursor["next"] < count:
            if (wanted := cutoffs()) is None:
                return SweepOutcome(
                    None, min(cursor["dropped"], old.states["bound"][:count].min()), states
                )
            views.cutoff[:] = wanted
            if not cursor["hashed"]:
                buckets[:] = -1
            if not kernels.expand(here, views, subsets, old, count, new):
                _thin(new, space.cursor)
        old, new, count = new, old, int(cursor["count"])
        states += count
        if not count:
            return SweepOutcome(None, float(cursor["dropped"]), states)
    scores = old.sums[:count, : len(duals)].copy()
    if len(space.sums) > 2 * len(duals):
        scores += old.sums[:count, 2 * len(duals) :] @ views.weights[:, PEAK].T
    best = np.lexsort(np.round(scores, 9).T[::-1])[0]
    return SweepOutcome(old.windows[best, : len(instance.kept)], float(cursor["dropped"]), states)


def new_tables(
    instance: DenseProject, duals: Sequence[Dual], width: int
) -> tuple[LayerWorkspace, StackedDuals, Subsets, Layer, Layer]:
    """What one run works on, with two empty layers."""
    views = _views(duals)
    columns = 2 * len(duals) + len(instance.costs) * bool(views.weights[:, PEAK].any())
    old, new = (
        Layer(
            np.zeros(width, STATE),
            np.zeros((width, 2 * len(instance.kept)), np.int16),
            np.zeros((width, columns)),
        )
        for _ in range(2)
    )
    return _workspace(instance, views, width, columns), views, Subsets.of(instance), old, new


def _thin(layer: Layer, cursors: Array) -> None:
    """Drop the worse part of a full layer, and admit no more like it."""
    cursor, bounds = cursors[0], layer.states["bound"]
    count = 2 * len(bounds) // 3
    order = np.argpartition(bounds, count)
    cursor["limit"] = bounds[order[count]]
    cursor["dropped"] = min(cursor["dropped"], cursor["limit"])
    # Those to keep that stand too far back fill the gaps further up.
    late, gaps = order[:count][order[:count] >= count], order[count:][order[count:] < count]
    for table in layer:
        table[gaps] = table[late]
    cursor["count"], cursor["hashed"] = count, 0


def _views(duals: Sequence[Dual]) -> StackedDuals:
    stacked = ("bound", "weights", "own_cost", "start_cost", "charge", "floor")
    joined = ("tails", "heads", "tail_multiplier", "head_multiplier")
    return StackedDuals(
        cutoff=np.zeros(len(duals)),
        first_arc=np.cumsum([0, *(len(dual.tails) for dual in duals)]),
        **{name: np.array([getattr(dual, name) for dual in duals], order="C") for name in stacked},
        **{
            name: np.ascontiguousarray(np.concatenate([getattr(dual, name) for dual in duals]))
            for name in joined
        },
    )


def _workspace(
    instance: DenseProject, views: StackedDuals, width: int, columns: int
) -> LayerWorkspace:
    size, distance = len(instance.kept), instance.distance
    return LayerWorkspace(
        cursor=np.array([(0, 0, 0, 0, width, 0, inf, inf)], CURSOR),
        durations=instance.durations,
        reach=np.ascontiguousarray(np.hstack([distance, distance.T]), np.int32),
        compatible=np.full(size, -1),
        threshold=instance.threshold,
        capacity=instance.capacity,
        salt=np.random.default_rng(0).integers(0, 2**62, (size, 64)),
        # `adjustment` also asks who was at work in the step before.
        lookback=int(views.weights[:, ADJUSTMENT].any()),
        buckets=np.zeros(1 << width.bit_length(), np.int32),
        window=np.zeros(2 * size, np.int32),
        sums=np.zeros(columns),
        costs=np.zeros((size, instance.end + 2)),
        ahead=np.zeros((3, len(instance.costs))),
    )
