"""Compile the dated search before it is needed, for a front end that stays open."""

from __future__ import annotations

import threading
from datetime import datetime

from levelwise.methods.budget import Budget
from levelwise.methods.dated.problem import DatedProblem
from levelwise.plans.baseline import Baseline
from levelwise.plans.plan import DAY, Assignment, Plan, PlanResource, Task
from levelwise.plans.terms import Limit, Terms
from levelwise.plans.working_time import minute


def compile_in_background() -> threading.Event:
    """Returns at once, with an event that is set when `fit` no longer has to wait for a compile.

    The work is done by other processes, which end with this one. A search that begins before they
    are done waits for them.
    """
    ready = threading.Event()
    threading.Thread(target=_compile, args=(ready,), name="compiling", daemon=True).start()
    return ready


def _compile(ready: threading.Event) -> None:
    budget = Budget()
    try:
        with budget.loading():
            from levelwise.kernels.helpers import compile_aside
            from levelwise.methods.dated.entries import halves
            from levelwise.methods.dated.instance import Instance
            from levelwise.methods.dated.layout import Layout

        problem = smallest_problem()
        horizon = minute(problem.baseline.plan.start) + 7 * DAY
        search = Layout(Instance(problem), horizon).forward()
        both = halves(search)
        shares = [both[:1], both[1:]] if budget.workers > 1 else [both]
        for ended in [compile_aside(calls) for calls in shares]:
            ended.wait()
    finally:
        ready.set()


def smallest_problem() -> DatedProblem:
    """One task on one resource. Its tables have the same types as those of any plan."""
    task = Task("task", duration=60, assignments=(Assignment("crew"),))
    plan = Plan(datetime(2000, 1, 3), (task,), resources=(PlanResource("crew"),))
    return DatedProblem(Baseline(plan), Terms({"crew": Limit()}), ("squared",))
