"""Priority rules for Algorithm 4.1 and for Franck's scheme."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import count
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from levelwise.analysis.problem import Problem
from levelwise.methods.classic.coverage import choice

# Latest start time, minimum slack time, greatest resource demand, and that for each step.
RULES = ("lst", "mst", "grd", "grdt")


class Priorities(NamedTuple):
    """The next activity is that with the least `fixed + per_slack * (LS - ES)`."""

    fixed: NDArray[np.float64]
    per_slack: NDArray[np.float64]


def priorities(problem: Problem, rule: str, seed: int) -> Iterator[Priorities]:
    """For one pass after another: each rule as it is, and from then on with a random bias."""
    rules = RULES if choice("rule", rule, ("all", *RULES)) == "all" else (rule.lower(),)
    size, rng = problem.size, np.random.default_rng(seed)
    demand = problem.demands.sum(axis=1, dtype=np.float64)
    values = {"lst": problem.windows.latest_start, "grdt": -demand}
    values["grd"] = values["mst"] = -demand * problem.durations
    ranks = {name: np.argsort(np.argsort(values[name], kind="stable")) / size for name in rules}

    def drawn(number: int) -> Priorities:
        name = rules[number % len(rules)]
        bias = rng.random(size) * rng.random() * (number >= len(rules))
        return Priorities(ranks[name] + bias, (1 + 2 * bias) * (name == "mst"))

    return map(drawn, count())
