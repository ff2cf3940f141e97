"""The entry point of the dated search: first schedules, then workers that share the best."""

from __future__ import annotations

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context
from datetime import datetime
from functools import partial
from itertools import chain
from math import inf

import numpy as np

from levelwise.kernels.arrays import Ints
from levelwise.kernels.helpers import compile_aside
from levelwise.methods.budget import Budget
from levelwise.methods.dated.bounds import lower_bounds
from levelwise.methods.dated.entries import halves, is_loaded
from levelwise.methods.dated.instance import Instance
from levelwise.methods.dated.layout import Layout
from levelwise.methods.dated.problem import DatedIncumbent, DatedProblem, Found
from levelwise.methods.dated.records import BOUND
from levelwise.methods.dated.worker import Worker
from levelwise.plans.cpm import Span, Spans, last_finish
from levelwise.plans.plan import DAY
from levelwise.plans.working_time import LAST_YEAR, minute

LAST_HORIZON = minute(datetime(LAST_YEAR - 2, 1, 1))
EFFORT_OF_AN_ITERATION = 1_000
# Without a limit from the user, a search ends once it has gone this much effort for each pair of
# tasks without a gain, and twice as much as it had taken until then.
_PATIENCE, _LEAST_PATIENCE = 20_000, 3_000_000
_TINY = 8


def search(
    problem: DatedProblem, budget: Budget, incumbent: DatedIncumbent, starts: Sequence[Spans] = ()
) -> None:
    """Improve on the plan as it stands and on `starts`. One serial schedule is made in any case."""
    instance = Instance(problem)
    first = _first_worker(instance, budget, incumbent, starts)
    if not first.open_goals() or budget.expired or problem.is_refuted(incumbent.bounds):
        return
    incumbent.constructed = incumbent.score
    begun = first.search.best[:, 0].copy()
    shared = [(first.score, begun)]

    def work(number: int) -> Worker:
        worker = first
        if number:
            worker = Worker(first.layout, budget.seed + 7919 * number)
            worker.scores[BOUND] = first.scores[BOUND]
            worker.start_at(begun)
        _run(worker, budget, incumbent, [*shared] if budget.iterations else shared, not number)
        return worker

    with ThreadPoolExecutor(budget.workers) as pool:
        jobs = [pool.submit(copy_context().run, work, n) for n in range(1, budget.workers)]
        try:
            workers = [work(0), *(job.result() for job in jobs)]
        finally:
            budget.cancel()
    for worker in workers:
        _offer(worker, incumbent)


def _first_worker(
    instance: Instance, budget: Budget, incumbent: DatedIncumbent, starts: Sequence[Spans]
) -> Worker:
    """It has the bounds and the first schedules, on calendars that reach far enough for those."""
    horizon = first_horizon(instance)
    while True:
        layout = Layout(instance, horizon)
        if budget.workers > 1 and not is_loaded():
            compile_aside(halves(layout.forward())[1:])
        worker = Worker(layout, budget.seed)
        worker.scores[BOUND] = lower_bounds(worker.layout, worker.search)
        for spans in (instance.baseline.spans, *starts):
            worker.start_at(np.array([spans[task.id].start for task in instance.tasks]))
        steps = worker.construct() if worker.open_goals() else iter(())
        next(steps, None)
        reach = worker.nodes["finish"][instance.project] - instance.begin
        held = worker.search.header["end"][0] < horizon
        if held or horizon == LAST_HORIZON or reach < 0.7 * (horizon - instance.begin):
            break
        horizon = min(LAST_HORIZON, instance.begin + 4 * (horizon - instance.begin))
    incumbent.bounds = dict(zip(instance.problem.slots, worker.scores[BOUND].tolist()))
    _offer(worker, incumbent)
    incumbent.begun = True
    for _ in chain(steps, worker.descend()):
        _offer(worker, incumbent)
        if budget.expired:
            break
    return worker


def first_horizon(instance: Instance) -> int:
    """Room for the plan as it stands, the last change of a limit, and the busiest resource."""
    terms, work = instance.terms, [0.0] * len(instance.resources)
    clocks = [max(60, clock.calendar.weekly_minutes) for clock in instance.clocks]
    for node, resource, since, until, _ in instance.pieces:
        if node < instance.project:
            work[resource] += (until - since) * 7 * DAY / clocks[instance.nodes[node].clock]
    finish = last_finish(instance.baseline.spans)
    if terms.finish_by is not None and not instance.problem.limits_first:
        return min(LAST_HORIZON, max(finish, minute(terms.finish_by)) + DAY)
    changes = [time for resource in instance.resources for time, parts in resource.levels if parts]
    changes += [node.status + finish - instance.begin for node in instance.nodes if node.status]
    length = max([finish, *changes]) - instance.begin + round(max(work, default=0))
    return min(LAST_HORIZON, instance.begin + 2 * length + 60 * DAY)


def _run(
    worker: Worker,
    budget: Budget,
    incumbent: DatedIncumbent,
    shared: list[tuple[tuple[float, ...], Ints]],
    leads: bool,
) -> None:
    """`shared` holds the best score and starts, which the worker takes over between rounds.

    Under an iteration limit, only the worker that `leads` reports before the end, so that no
    timing decides between equal schedules.
    """
    most = (budget.iterations or inf) * EFFORT_OF_AN_ITERATION
    loaded = int(((worker.tasks["mask"] != 0) & (worker.tasks["fixed"] == 0)).sum())
    patience: float = max(_LEAST_PATIENCE, _PATIENCE * loaded**2)
    if budget.is_users and loaded > _TINY:
        patience = inf
    gained, problem = 0, worker.layout.instance.problem

    def adopt() -> None:
        if shared[0][0] < worker.score:
            worker.start_at(shared[0][1])

    for _ in worker.rounds(adopt):
        if worker.score < shared[0][0]:
            shared[0], gained = (worker.score, worker.search.best[:, 0].copy()), worker.effort
            if budget.iterations is None or leads:
                _offer(worker, incumbent)
        if worker.effort > gained + max(patience, 2 * gained):
            incumbent.stalled = True
            break
        if worker.effort >= most or incumbent.is_time_up(problem, budget, _time_to_settle(worker)):
            break
    adopt()
    for _ in worker.descend():
        if budget.expired:
            break
    if not worker.open_goals() and budget.iterations is None:
        _offer(worker, incumbent)
        budget.cancel()


def _time_to_settle(worker: Worker) -> float:
    """The seconds that are kept for the last descent, which sends home what need not have moved."""
    return 0.005 + 2e-5 * len(worker.tasks)


def _offer(worker: Worker, incumbent: DatedIncumbent) -> None:
    if worker.has_best and worker.score < incumbent.score:
        spans = partial(_spans, worker.layout.instance, worker.search.best.copy())
        incumbent.offer(Found(worker.score, spans))


def _spans(instance: Instance, times: Ints) -> Spans:
    moved = {task.id: Span(*span) for task, span in zip(instance.tasks, times.tolist())}
    return instance.baseline.spans | moved
