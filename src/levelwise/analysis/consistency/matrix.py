"""A distance matrix inside kernels. Its last row and column are time 0."""

from __future__ import annotations

import numpy as np

from levelwise.analysis.network import Ints
from levelwise.model.compiling import kernel


@kernel
def is_refuted(matrix: Ints) -> bool:
    return matrix[-1, -1] > 0


@kernel
def impose(matrix: Ints, tail: int, head: int, lag: int) -> bool:
    """Algorithm 1.3, or the mark of a cycle of positive length. Returns whether that is news."""
    if lag <= matrix[tail, head] or matrix[-1, -1] > 0:
        return False
    if lag + matrix[head, tail] > 0:
        matrix[-1, -1] = 1
        return True
    onward = matrix[head]
    for node in range(len(matrix)):
        row = matrix[node]
        to_head = row[tail] + lag
        if to_head > row[head]:
            for other in range(len(row)):
                row[other] = max(row[other], to_head + onward[other])
    return True


@kernel
def start_windows(matrix: Ints) -> tuple[Ints, Ints]:
    """Copies of ES and LS, time 0 included."""
    earliest, latest = np.empty(len(matrix), np.int64), np.empty(len(matrix), np.int64)
    for node in range(len(matrix)):
        earliest[node], latest[node] = matrix[-1, node], -matrix[node, -1]
    return earliest, latest


@kernel
def ascending(keys: Ints) -> Ints:
    """The positions in the order of their keys, by Shell's sort, which is quick to compile."""
    order = np.arange(len(keys))
    gap = 1
    while 9 * gap < len(keys):
        gap = 3 * gap + 1
    while gap:
        for end in range(gap, len(keys)):
            item, place = order[end], end
            while place >= gap and keys[order[place - gap]] > keys[item]:
                order[place] = order[place - gap]
                place -= gap
            order[place] = item
        gap //= 3
    return order


@kernel
def steps_for(work: int, capacity: int) -> int:
    """How long the work takes at least. Unlike a product of steps and units, it cannot overflow."""
    return -(-work // capacity)
