"""Plain enumeration of all schedules, judged by the checker alone."""

from functools import cache, partial
from itertools import product

import pytest

from levelwise.model.check import Timetable, check
from levelwise.model.check.timing import calendar_fault, link_faults, minimum_lag, own_dates
from levelwise.model.schedule import Schedule
from levelwise.model.units import with_units


def time_feasible_schedules(project):
    """Every schedule that meets dates, calendars and links. The project needs a deadline."""
    size = len(project.activities)
    closed_by = [[] for _ in range(size)]
    for number, link in enumerate(project.links):
        ends = project.index[link.predecessor], project.index[link.successor]
        closed_by[max(ends)].append((number, *ends))
    for modes in product(*(range(len(activity.modes)) for activity in project.activities)):
        table = Timetable(project, Schedule.of([0] * size, modes))
        choices = [list(_spans(table, i)) for i in range(size)]
        holds, stack = cache(partial(_holds, table)), [[]]
        while stack:
            spans = stack.pop()
            if len(spans) == size:
                yield Schedule.of((start for start, _ in spans), modes)
                continue
            for span in choices[len(spans)]:
                longer = [*spans, span]
                if all(holds(k, longer[i], longer[j]) for k, i, j in closed_by[len(spans)]):
                    stack.append(longer)


def _holds(table, number, before, after):
    link = table.project.links[number]
    return not link_faults(table.project, link, minimum_lag(table, link), before, after)


def _spans(table, i):
    activity = table.project.activities[i]
    for start in range(table.project.deadline + 1):
        runs = table.runs_from(i, start)
        span = (start, runs[-1][1])
        if not calendar_fault(activity, table.modes[i].duration, start, runs) and not any(
            own_dates(table.project, activity, span)
        ):
            yield span


def feasible_schedules(project, objectives=()):
    """`(schedule, values)` of every feasible schedule; about 50 microseconds for each tried."""
    for schedule in time_feasible_schedules(project):
        verdict = check(project, schedule, objectives, stop_at_first=True)
        if verdict.violations and verdict.violations[0].kind == "changeover":
            verdict = check(project, with_units(project, schedule), objectives)
        if verdict.ok:
            yield schedule, verdict.values


def optimum(project, goals):
    """The least tuple of scores, or None if there is no schedule."""
    names = {name for goal in goals for name in goal.names}
    scores = (
        tuple(round(goal.score(values), 9) for goal in goals)
        for _, values in feasible_schedules(project, names)
    )
    return min(scores, default=None)


def assert_agrees_with_enumeration(result, proved=True):
    """The result is the true optimum or infeasibility; with `proved`, it also says so."""
    best = optimum(result.project, result.goals)
    assert not result.warnings
    if best is None:
        assert result.status in (("infeasible",) if proved else ("infeasible", "unknown"))
        return
    assert result.status in (("optimal",) if proved else ("optimal", "feasible"))
    assert tuple(goal.score(result.values) for goal in result.goals) == pytest.approx(best)
