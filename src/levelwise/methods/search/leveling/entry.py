"""The annealers as methods."""

from __future__ import annotations

from levelwise.analysis.problem import Problem
from levelwise.methods.budget import Budget
from levelwise.methods.incumbent import Incumbent
from levelwise.methods.search.leveling.plain import PlainLayout
from levelwise.methods.search.leveling.rounds import anneal
from levelwise.model.errors import UnsupportedError


def level(problem: Problem, budget: Budget, incumbent: Incumbent) -> None:
    layout = PlainLayout(problem)
    if not layout.fits:
        raise UnsupportedError("the loads are too long for method search:leveling")
    anneal("search:leveling", layout.walker, problem, budget, incumbent)
