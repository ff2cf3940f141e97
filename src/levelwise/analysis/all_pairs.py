"""All-pairs longest paths: the distance matrix of Schwindt 1.1.3, by label correcting on rows.

Invariant: `matrix[i, j]` is the length of some path from i to j, and only rises. It ends as the
matrix of Floyd and Warshall's Algorithm 1.2, in n steps for each arc and sweep in place of n^3.
The arcs must form no cycle of positive length.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from levelwise.analysis.network import Network
from levelwise.analysis.windows import Windows
from levelwise.kernels.arrays import Array, Ints, grouped
from levelwise.kernels.decorators import inlined, lean_kernel

Matrix32 = NDArray[np.int32]
# In a 32-bit matrix, an entry below half of this means that there is no path.
NO_PATH = -(2**30)
# A 32-bit matrix holds the distances of a project whose horizon is below this.
LONGEST_DISTANCE = 2**26


def distances_within(network: Network, windows: Windows) -> Ints:
    """The least time from each start to each other that the arcs and the time windows imply.

    The last row and column stand for time 0.
    """
    earliest, latest = np.append(windows.earliest_start, 0), np.append(windows.latest_start, 0)
    matrix = earliest[None, :] - latest[:, None]
    np.fill_diagonal(matrix, 0)
    _extend_paths(matrix, np.array(network.order[::-1], dtype=np.int64), *network.successors)
    return matrix


def longest_distances(size: int, tails: Ints, heads: Ints, lags: Ints) -> Matrix32:
    """The distances by these arcs alone, in 32 bits. It is quickest if most arcs point forward."""
    matrix = np.full((size, size), NO_PATH, np.int32)
    np.fill_diagonal(matrix, 0)
    first, order = grouped(tails, size)
    lags = np.maximum(NO_PATH, lags[order])
    _extend_paths(matrix, np.arange(size)[::-1].copy(), first, heads[order], lags)
    return matrix


@inlined
def extend_row(row: Array, onward: Array, length: int) -> bool:
    """Raise `row` to `length` plus `onward`. Returns whether any entry rose."""
    # In the row's own width, which doubles the entries that a vector instruction takes.
    narrow, raised = row.dtype.type, False
    for node in range(row.size):
        through = narrow(length + onward[node])
        raised |= through > row[node]
        row[node] = max(row[node], through)
    return raised


def _extend_paths(matrix: Array, order: Ints, first: Ints, heads: Ints, lags: Ints) -> None:
    """Extend each row by those of its successors that have changed since it last read them.

    Sweeps run through `order` and back in turn (Yen), so an acyclic network needs a single one.
    """
    changed_at, read_at = np.ones(len(order), np.int64), np.zeros(len(order), np.int64)
    _sweep(matrix, order, first, heads, lags, changed_at, read_at)


@lean_kernel
def _sweep(
    matrix: Array,
    order: Ints,
    first: Ints,
    heads: Ints,
    lags: Ints,
    changed_at: Ints,
    read_at: Ints,
) -> None:
    """`changed_at` and `read_at` say when each row last rose, and last read its successors."""
    clock, swept, backward = 1, 0, False
    while swept < clock:
        swept = clock
        for place in range(len(order)):
            tail, changed = order[len(order) - 1 - place if backward else place], False
            for arc in range(first[tail], first[tail + 1]):
                if changed_at[heads[arc]] > read_at[tail]:
                    changed |= extend_row(matrix[tail], matrix[heads[arc]], lags[arc])
            read_at[tail] = clock
            if changed:
                clock += 1
                changed_at[tail] = clock
        backward = not backward
