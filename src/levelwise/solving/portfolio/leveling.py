"""The portfolio for leveling: all workers anneal, and one first sees to bounds and proofs.

That worker runs the convex bound (unless `dynamic` will soon have a better one), `search:learning`
for `peak`, `dynamic`, and CP-SAT, each where it has a chance; then it anneals on.
"""

from __future__ import annotations

from functools import partial
from math import inf

from levelwise.analysis.problem import Problem
from levelwise.methods.budget import Budget
from levelwise.methods.incumbent import Incumbent
from levelwise.solving.portfolio.stages import attempt, covers, first_goal_only, stage

# CP-SAT proves nothing beyond so many activities, and the search makes better use of the core.
_MOST_FOR_CPSAT = 60
_MOST_FOR_CPSAT_ON_PEAKS = 150
# Up to so many, a proof comes sooner than a search has started.
_TINY = 12
_SHARE_FOR_BOUNDS = 0.3
# The dynamic program needs about this long for each pair of activities to get going.
_SECONDS_A_PAIR = 2e-4
# A fixed rate, so that what runs under an iteration limit does not depend on the machine.
_SECONDS_AN_ITERATION = 1e-4
# Beyond so many activities times steps, it may use up the time before it has a good bound.
_MOST_CELLS_FOR_PROOF_FIRST = 8_000


def run(problem: Problem, budget: Budget, incumbent: Incumbent) -> None:
    seconds = budget.remaining
    if budget.workers > 1 and _has_time_for_dynamic(problem, budget):
        with budget.loading():
            from levelwise.methods.dynamic.compiling import compile_ahead

            compile_ahead()
    if problem.size <= _TINY:
        attempt("dynamic", problem, budget.part(share=0.3), incumbent)
    search = next((n for n in ("search:leveling", "search:general") if covers(n, problem)), None)
    if search is None:
        _bound(problem, budget.part(share=0.3), incumbent)
        return
    attempt(search, problem, budget, incumbent, meanwhile=partial(_bound_and_prove, problem))
    if _settled(incumbent) or (incumbent.best is not None and budget.remaining < seconds / 3):
        # What is left is a tie-break, or too short for another plan to begin.
        budget.cancel()


def _bound_and_prove(problem: Problem, budget: Budget, incumbent: Incumbent) -> None:
    names = problem.goals[0].names
    seconds, exact = _seconds(budget), _has_time_for_dynamic(problem, budget)
    proof_first = exact and problem.size * problem.horizon <= _MOST_CELLS_FOR_PROOF_FIRST
    if not proof_first or names & {"peak", "adjustment"}:
        _bound(problem, budget, incumbent)
    if problem.goals[0].single == "peak" and not incumbent.open_rank:
        attempt("search:learning", first_goal_only(problem), budget, incumbent)
    if exact:
        attempt("dynamic", problem, budget.part(share=0.2 if "peak" in names else 1), incumbent)
    # What the dynamic program leaves open, CP-SAT closes only where a limit is nearly kept.
    most = _MOST_FOR_CPSAT if "overload" in names or not exact else 0
    most = _MOST_FOR_CPSAT_ON_PEAKS if "peak" in names else most
    hopeful = problem.size <= most and seconds > 1 and not _settled(incumbent)
    if hopeful or incumbent.best is None:
        attempt("cpsat", problem, budget, incumbent)


def _seconds(budget: Budget) -> float:
    return min(budget.remaining, (budget.iterations or inf) * _SECONDS_AN_ITERATION)


def _has_time_for_dynamic(problem: Problem, budget: Budget) -> bool:
    return covers("dynamic", problem) and _seconds(budget) > _SECONDS_A_PAIR * problem.size**2


def _settled(incumbent: Incumbent) -> bool:
    """Whether every goal but the tie-breaks is proved optimal."""
    problem = incumbent.problem
    return incumbent.open_rank >= len(problem.goals) - problem.tie_breaks


def _bound(problem: Problem, budget: Budget, incumbent: Incumbent) -> None:
    share = budget.part(share=_SHARE_FOR_BOUNDS)
    stage("bounds.leveling:raise_bounds", problem, share, incumbent)
