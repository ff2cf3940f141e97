"""The distance matrix and its incremental update (Schwindt, Algorithms 1.2 and 1.3)."""

from __future__ import annotations

import numpy as np

from levelwise.analysis.contradiction import Contradiction
from levelwise.analysis.network import Ints, Network
from levelwise.analysis.windows import Windows, time_windows
from levelwise.model.project import Project


class DistanceMatrix:
    """`matrix[i, j]` is d_ij, the least `start[j] - start[i]` that the links and dates imply.

    Activities are numbered by position, and the last row and column are time 0. It takes n^2
    memory and n^3 time to build, so nothing on the path of a large project uses it.
    """

    def __init__(self, matrix: Ints) -> None:
        self.matrix = matrix

    @classmethod
    def of(cls, project: Project, horizon: int | None = None) -> DistanceMatrix:
        network = Network(project)
        return cls.within(network, time_windows(project, horizon, network=network))

    @classmethod
    def within(cls, network: Network, windows: Windows) -> DistanceMatrix:
        earliest, latest = np.append(windows.earliest_start, 0), np.append(windows.latest_start, 0)
        matrix = earliest[None, :] - latest[:, None]
        np.fill_diagonal(matrix, 0)
        np.maximum.at(matrix, (network.tails, network.heads), network.lags)
        for via in range(network.size):
            np.maximum(matrix, matrix[:, via, None] + matrix[via], out=matrix)
        return cls(matrix)

    @property
    def earliest_start(self) -> Ints:
        return self.matrix[-1, :-1]

    @property
    def latest_start(self) -> Ints:
        return -self.matrix[:-1, -1]

    def allows(self, tail: int, head: int, lag: int) -> bool:
        """Whether the arc would close no cycle of positive length (Proposition 1.9)."""
        return bool(lag + self.matrix[head, tail] <= 0)

    def add(self, tail: int, head: int, lag: int) -> None:
        """Add `start[head] >= start[tail] + lag`, in n^2 time."""
        if not self.allows(tail, head, lag):
            excess = int(lag + self.matrix[head, tail])
            raise Contradiction(f"the arc closes a cycle that is too long by {excess}", (), excess)
        if lag > self.matrix[tail, head]:
            through = self.matrix[:, tail, None] + (self.matrix[head] + lag)
            np.maximum(self.matrix, through, out=self.matrix)

    def copy(self) -> DistanceMatrix:
        return DistanceMatrix(self.matrix.copy())
