"""The portfolio for a first goal of `peak`: half the workers lower it, and the others bound it.

`search:ceilings` finds the schedules, and under maximum lags `search:learning` does. The bounds are
the energetic one, the Lagrangian one, and those of `search:learning` or else CP-SAT.
"""

from __future__ import annotations

from functools import partial

from levelwise.analysis.problem import Problem
from levelwise.methods.budget import Budget
from levelwise.methods.incumbent import Incumbent
from levelwise.methods.workers import run_together
from levelwise.model.features import Feature
from levelwise.solving.portfolio import leveling
from levelwise.solving.portfolio.stages import attempt, covers, first_goal_only, stage

_CEILINGS, _LEARNING = "search:ceilings", "search:learning"
# Up to so many activities, the exact methods of the leveling portfolio are done at once.
_TINY = 12
# Up to so many, a short try at a proof comes first.
_SMALL, _FIRST_PROOF_SECONDS = 40, 0.3
# Beyond so many, exact methods improve no schedule.
_MOST_FOR_EXACT = 150
_SHARE_FOR_LATER_GOALS = 0.2
# For each activity, to find a first schedule: a short try, and if that fails a longer one.
_OPENING_SECONDS = 0.001, 0.01
_SECONDS_FOR_CPSAT = 1


def suits(problem: Problem) -> bool:
    return problem.size > _TINY and covers(_CEILINGS, problem)


def run(problem: Problem, budget: Budget, incumbent: Incumbent) -> None:
    alone, has_more = first_goal_only(problem), len(problem.goals) > 1
    first = budget.part(share=1 - _SHARE_FOR_LATER_GOALS * has_more)
    if problem.size <= _SMALL:
        _learn(alone, first.glance(_FIRST_PROOF_SECONDS, share=0.1), incumbent, bounding=0)
    is_tied = problem.size <= _MOST_FOR_EXACT and Feature.MAXIMUM_LAGS in problem.features
    if is_tied and not incumbent.open_rank:
        # Cycle structures make the genetic algorithm slow to start, and annealing not.
        attempt("search", problem, first.glance(0.001 * problem.size, share=0.5), incumbent)
    for seconds in _OPENING_SECONDS if budget.iterations is None else _OPENING_SECONDS[-1:]:
        if incumbent.best is None:
            attempt("search", problem, first.glance(seconds * problem.size, share=0.2), incumbent)
    if incumbent.best is None:
        return leveling.run(problem, budget, incumbent)
    if budget.workers == 1:
        _lower(alone, first.part(share=0.6), incumbent)
        _prove(problem, first, incumbent)
    else:
        half = budget.workers // 2
        jobs = [
            partial(_lower, alone, first.part(workers=budget.workers - half)),
            partial(_prove, problem, first.part(workers=half)),
        ]
        run_together(jobs, budget, incumbent)
    if incumbent.open_rank and not incumbent.done:
        leveling.run(problem, budget, incumbent)
    elif has_more or budget.iterations is None:
        attempt("search", problem, budget, incumbent)


def _lower(problem: Problem, budget: Budget, incumbent: Incumbent) -> None:
    learns = problem.size <= _MOST_FOR_EXACT and covers(_LEARNING, problem)
    share = min(0.85, max(0.3, problem.size / _MOST_FOR_EXACT)) if learns else 1
    if learns and Feature.MAXIMUM_LAGS in problem.features:
        share = 0.25
    if not incumbent.open_rank:
        attempt(_CEILINGS, problem, budget.part(share=share), incumbent)
    if learns:
        _learn(problem, budget.part(workers=1), incumbent, bounding=0)


def _prove(problem: Problem, budget: Budget, incumbent: Incumbent) -> None:
    """What the exact methods leave of the time goes to annealing."""
    alone, small = first_goal_only(problem), problem.size <= _MOST_FOR_EXACT
    if not incumbent.open_rank:
        stage("bounds.peak_prices:raise_bound", alone, budget.part(share=0.15), incumbent)
    if covers(_LEARNING, alone):
        part = budget.part(share=1 if small else 0.5, workers=1)
        _learn(alone, part, incumbent, bounding=1)
    elif small and not incumbent.open_rank and budget.remaining > _SECONDS_FOR_CPSAT:
        attempt("search", problem, budget.glance(0.01 * problem.size, share=0.3), incumbent)
    is_idle = budget.iterations is None or not covers(_LEARNING, alone)
    if is_idle and small and not incumbent.open_rank and budget.remaining > _SECONDS_FOR_CPSAT:
        attempt("cpsat", problem, budget, incumbent)
    if is_idle and not incumbent.open_rank:
        attempt("search", problem, budget, incumbent)


def _learn(problem: Problem, budget: Budget, incumbent: Incumbent, bounding: float) -> None:
    if not incumbent.open_rank:
        attempt(_LEARNING, problem, budget, incumbent, bounding=bounding)
