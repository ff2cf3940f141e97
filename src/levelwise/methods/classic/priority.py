"""The method `priority`: one schedule a pass, by the scheme that suits the objective."""

from __future__ import annotations

from itertools import islice

from levelwise.analysis.problem import Problem
from levelwise.methods.budget import Budget
from levelwise.methods.classic.coverage import passes_of
from levelwise.methods.classic.quasistable import generation
from levelwise.methods.classic.rules import priorities
from levelwise.methods.classic.serial import franck
from levelwise.methods.incumbent import Incumbent


def run(
    problem: Problem, budget: Budget, incumbent: Incumbent, rule: str = "all", passes: int = 100
) -> None:
    scheme = franck if "makespan" in problem.objectives else generation
    drawn = islice(priorities(problem, rule, budget.seed), passes_of(passes, budget))
    scheme.run(problem, budget, incumbent, drawn)
