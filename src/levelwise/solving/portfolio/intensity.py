"""The portfolio for variable-intensity work."""

from __future__ import annotations

from levelwise.analysis.problem import Problem
from levelwise.methods.budget import Budget
from levelwise.methods.incumbent import Incumbent
from levelwise.solving.portfolio.stages import attempt, side_by_side


def run(problem: Problem, budget: Budget, incumbent: Incumbent) -> None:
    attempt("search", problem, budget.part(share=0.1), incumbent)
    side_by_side("search", "cpsat", problem, budget, incumbent)
