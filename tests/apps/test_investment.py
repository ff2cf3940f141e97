import random
from dataclasses import replace
from math import exp

import pytest

import levelwise
from levelwise.analysis.contradiction import Contradiction
from levelwise.apps.valuation.surface import value_surface
from levelwise.methods.budget import Budget
from tests.support.enumeration import time_feasible_schedules
from tests.support.random_projects import random_project


@pytest.mark.parametrize("seed", range(25))
def test_the_surface_equals_the_best_of_all_schedules(seed):
    project = random_project(seed, ("lags", "max_lags", "events"), size=4, slack=1)
    try:
        surface = value_surface(project, 1.0, project.deadline, Budget())
    except Contradiction:
        assert not any(time_feasible_schedules(project))
        return
    modes = [activity.modes[0] for activity in project.activities]
    streams = [
        [(s, m.cash_at_start) for s, m in zip(schedule.starts, modes)]
        + [(s + m.duration, m.cash_at_finish) for s, m in zip(schedule.starts, modes)]
        for schedule in time_feasible_schedules(project)
    ]
    rng = random.Random(seed)
    for deadline in range(surface.domains[0].earliest_deadline, project.deadline + 1):
        on_time = [stream for stream in streams if max(stream)[0] <= deadline]
        for rate in (0, rng.random() / 10, rng.random(), 1):
            best = max(sum(cash * exp(-rate * time) for time, cash in s) for s in on_time)
            assert surface(rate, deadline) == pytest.approx(best, abs=1e-8)


def test_the_function_equals_a_direct_solve(template):
    outcome, rng = levelwise.investment(template("investment"), time_limit=120), random.Random(0)
    for _ in range(20):
        rate, deadline = rng.uniform(0, 0.04), rng.randint(22, 48)
        project = replace(outcome.result.project, discount_rate=rate, deadline=deadline)
        direct = levelwise.solve(project, "npv", method="descent", time_limit=120)
        assert outcome.npv(rate, deadline) == pytest.approx(direct.objective, abs=1e-6)
    with pytest.raises(levelwise.InputError, match="not evaluated"):
        outcome.npv(0.01, 21)


def test_contradictory_links_are_a_result():
    steps = {"build": {"duration": 2, "after": ["sell"]}, "sell": {"after": ["build"]}}
    outcome = levelwise.investment({"rate": 0.01, "activities": steps}, time_limit=120)
    assert outcome.status == "infeasible"
    assert [member.kind for member in outcome.result.conflict.members] == ["lag", "lag"]
