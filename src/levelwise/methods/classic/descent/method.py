"""The method `descent`, and the same as a bound for problems with resources."""

from __future__ import annotations

from levelwise.analysis.problem import Problem
from levelwise.methods.budget import Budget
from levelwise.methods.classic.coverage import choice, is_convexifiable
from levelwise.methods.classic.descent.network import cost_network, rounding_margin
from levelwise.methods.classic.descent.optimum import flattest_ascent, steepest_descent
from levelwise.methods.incumbent import Incumbent
from levelwise.model.features import Feature
from levelwise.model.schedule import Schedule

_VARIANTS = {"primal": steepest_descent, "dual": flattest_ascent}
_NOT_RELAXED = frozenset({Feature.MODES, Feature.CALENDARS, Feature.VARIABLE_INTENSITY})


def run(problem: Problem, budget: Budget, incumbent: Incumbent, variant: str = "primal") -> None:
    _solve(problem, budget, incumbent, choice("variant", variant, _VARIANTS), relaxed=False)


def relax(problem: Problem, budget: Budget, incumbent: Incumbent) -> None:
    """Bound the first goal by its optimum without resources, and offer that if it is feasible.

    Does nothing for modes, calendars or a goal that is not convexifiable.
    """
    if is_convexifiable(problem.goals[0]) and not problem.features & _NOT_RELAXED:
        _solve(problem, budget, incumbent, "primal", relaxed=True)


def _solve(
    problem: Problem, budget: Budget, incumbent: Incumbent, variant: str, relaxed: bool
) -> None:
    network = cost_network(problem)
    optimum = _VARIANTS[variant](network, budget)
    incumbent.details["descent_steps"] = optimum.steps
    schedule = Schedule.of(optimum.times[: problem.size])
    kept = incumbent.offer(schedule, "descent", tentative=relaxed)
    if optimum.proved:
        # The checker adds the same terms in another order, and its sum is the one that counts.
        score = incumbent.score if kept else incumbent.evaluate(schedule)
        bound = optimum.cost - rounding_margin(network, problem.horizon)
        incumbent.raise_bound(bound if score is None else score[0], "descent")
