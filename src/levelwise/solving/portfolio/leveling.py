"""The portfolio for leveling: all workers search, and one first sees to bounds and proofs."""

from __future__ import annotations

from functools import partial

from levelwise.analysis.problem import Problem
from levelwise.methods.budget import Budget
from levelwise.methods.incumbent import Incumbent
from levelwise.methods.leveling_proof import DYNAMIC
from levelwise.solving.portfolio.stages import attempt, covers, guarded

# CP-SAT proves nothing beyond so many activities, and the search makes better use of the core.
_MOST_FOR_CPSAT = 60
_MOST_FOR_CPSAT_ON_PEAKS = 150
# Up to so many, a proof comes sooner than a search has started.
_TINY = 12
_SHARE_FOR_BOUNDS = 0.3
# The dynamic program needs about this long for each pair of activities to get going.
_SECONDS_A_PAIR = 2e-4


def run(problem: Problem, budget: Budget, incumbent: Incumbent) -> None:
    if problem.size <= _TINY and DYNAMIC.refusal(problem) is None:
        guarded(DYNAMIC.name, DYNAMIC.run, problem, budget.part(share=0.3), incumbent)
    search = next((n for n in ("search:leveling", "search:general") if covers(n, problem)), None)
    if search is None:
        guarded("the convex bound", _raise_bounds, problem, budget.part(share=0.1), incumbent)
        return
    attempt(search, problem, budget, incumbent, meanwhile=partial(_bound_and_prove, problem))
    if incumbent.open_rank >= len(problem.goals) - problem.tie_breaks or (
        incumbent.best is not None and incumbent.best.source == search and budget.remaining < 0.5
    ):
        # What is left is a tie-break, or too short for another method to begin.
        budget.cancel()


def _bound_and_prove(problem: Problem, budget: Budget, incumbent: Incumbent) -> None:
    peaks = "peak" in problem.goals[0].names
    if DYNAMIC.refusal(problem) is None and budget.remaining > _SECONDS_A_PAIR * problem.size**2:
        guarded(
            DYNAMIC.name, DYNAMIC.run, problem, budget.part(share=0.2 if peaks else 1), incumbent
        )
        if not problem.goals[0].names & {"peak", "adjustment"} and incumbent.best is not None:
            return
    guarded(
        "the convex bound", _raise_bounds, problem, budget.part(share=_SHARE_FOR_BOUNDS), incumbent
    )
    small = problem.size <= (_MOST_FOR_CPSAT_ON_PEAKS if peaks else _MOST_FOR_CPSAT)
    unproved = incumbent.open_rank < len(problem.goals) - problem.tie_breaks
    if incumbent.best is None or (small and unproved and budget.remaining > 1):
        attempt("cpsat", problem, budget, incumbent)


def _raise_bounds(problem: Problem, budget: Budget, incumbent: Incumbent) -> None:
    with budget.loading():
        from levelwise.methods.leveling_bounds.bounding import raise_bounds
    raise_bounds(problem, budget, incumbent)
