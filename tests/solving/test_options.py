from dataclasses import replace
from datetime import date, datetime
from itertools import count, repeat

import pytest

import levelwise
from levelwise import InputError, UnsupportedError
from levelwise.methods.budget import Clock
from levelwise.model.timeline import Timeline
from tests.makespan.projects import crowded_project

LIMIT = {"time_limit": 120}


def test_level_keeps_the_finish_and_takes_capacities_for_thresholds(shed):
    result = levelwise.level(shed, capacity={"carpenters": 2}, **LIMIT)
    assert (result.status, result.makespan, result.objective) == ("optimal", 4, 4)
    assert [str(goal) for goal in result.goals] == ["overload", "squared"]
    assert result.resources[0][2:] == (2, 5, 3, 6, 4)
    assert levelwise.check(shed, result).ok
    assert (
        levelwise.check(shed, result, strict=True, capacity={"crew": 2}).violations[0].kind
        == "capacity"
    )


def test_solve_takes_capacities_for_limits(shed):
    assert levelwise.solve(shed, capacity={"crew": 2}, **LIMIT).objective == 8
    result = levelwise.solve(shed, capacity={"crew": 1}, **LIMIT)
    assert result.status == "infeasible"
    assert "Hang door (door) needs 2 of Carpenters, whose capacity is 1" in result.reason


def test_deadlines_by_step_factor_and_date(shed):
    dated = replace(shed, timeline=Timeline(24 * 60, ((0, datetime(2027, 3, 1)),)))
    for options in ({"deadline": 6}, {"deadline_factor": 1.7}, {"deadline": date(2027, 3, 6)}):
        assert levelwise.analyze(dated, **options).deadline == 6
    assert levelwise.level(shed, deadline=3).status == "infeasible"
    # In floating point 1.15 x 100 is just below 115.
    plan = levelwise.ProjectBuilder()
    plan.activity("long", 100)
    assert levelwise.analyze(plan.build(), deadline_factor=1.15).deadline == 115


def test_what_uses_nothing_does_not_wait(shed):
    result = levelwise.level(shed, "peak", deadline=20, **LIMIT)
    assert result["done"].start == max(result[id].finish for id in ("walls", "door", "roof"))


def test_pins_minimum_float_and_chosen_resources(shed):
    pinned = levelwise.level(shed, pin=["Hang door,roof"], **LIMIT)
    assert (pinned["door"].start, pinned["roof"].start) == (0, 0)
    floating = levelwise.level(shed, min_float=1, **LIMIT)
    assert sorted((floating["door"].start, floating["roof"].start)) == [0, 1]
    assert levelwise.level(shed, resources="van", **LIMIT).objective == 4


def test_nothing_moves_without_a_gain(shed):
    stood = [replace(a, baseline=s) for a, s in zip(shed.activities, (1, 5, 1, 9))]
    result = levelwise.level(
        replace(shed, activities=tuple(stood)), "peak", resources="van", **LIMIT
    )
    assert result.schedule.starts == (1, 5, 1, 9)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"capacity": {"crane": 1}}, "no resource 'crane'; the project has Carpenters, van"),
        ({"capacity": {"crew": -1}}, "must be a number from 0 on"),
        ({"deadline": 5, "deadline_factor": 2}, "not both"),
        ({"deadline": "soon"}, "not 'soon'"),
        ({"deadline": "2027-01-01"}, "give --start"),
        ({"method": "magic"}, "unknown method 'magic'"),
        ({"method": "cpsat", "method_options": {"speed": 9}}, "has no option 'speed'"),
        ({"time_limit": 0}, "above 0"),
        ({"workers": 0}, "workers"),
        ({"sheet": "Tasks"}, "only be given when a file is read"),
    ],
)
def test_bad_options_are_named(shed, options, words):
    with pytest.raises(InputError, match=words):
        levelwise.level(shed, **options)


def test_a_method_refuses_by_naming_the_feature_and_the_methods_that_can(shed):
    with pytest.raises(UnsupportedError, match=r"does not cover hard capacities; these do:.*cpsat"):
        levelwise.solve(shed, "tardiness", method="descent")


@pytest.mark.parametrize("objective", ["makespan", "earliness-tardiness", "squared"])
def test_under_iterations_a_slow_machine_gives_the_same_schedule(monkeypatch, objective):
    project = crowded_project(2, 22, 3)
    due = tuple(replace(a, due=2 * n, earliness_cost=1) for n, a in enumerate(project.activities))
    project, found = replace(project, activities=due, deadline=150), []
    for seconds_a_look in (0, 100):
        readings = zip(count(0, seconds_a_look), repeat(0), repeat(0))
        monkeypatch.setattr(Clock, "readings", staticmethod(readings.__next__))
        found.append(levelwise.solve(project, objective, iterations=200, workers=1).schedule)
    assert found[0] is not None and found[0] == found[1]
