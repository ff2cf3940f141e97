"""The score that an exact search still has to beat."""

from __future__ import annotations

import sys

from levelwise.methods.incumbent import Incumbent


def cutoff_of(incumbent: Incumbent, integral: bool) -> float:
    """The highest bound of a node that may hold a better schedule. It is finite."""
    if incumbent.score is None:
        return sys.float_info.max
    score = incumbent.score[0]
    return score - (0.999 if integral else 1e-11 * max(1, abs(score)))
