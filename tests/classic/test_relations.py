from dataclasses import replace
from itertools import combinations, islice, product

import pytest

import levelwise
from levelwise import Link, Schedule
from levelwise.analysis.relations import feasible_relation, is_feasible_relation
from levelwise.analysis.schedule_classes import is_quasiactive, is_quasistable
from levelwise.model.check import check
from tests.support.enumeration import feasible_schedules, time_feasible_schedules
from tests.support.random_projects import mixed_project, random_project

CHOICES = ("capacities", "lags", "max_lags", "dates", "events", "inventories", "cash")


def feasible_by_enumeration(project, relation):
    linked = replace(project, links=(*project.links, *relation))
    schedules = list(time_feasible_schedules(linked))
    return bool(schedules) and all(check(linked, schedule, ()) for schedule in schedules)


def test_feasibility_and_minimality_agree_with_enumeration():
    sizes = []
    for seed in range(40):
        project = mixed_project(seed, CHOICES, size=3, chance=0.6)
        assert is_feasible_relation(project) == feasible_by_enumeration(project, ())
        for schedule, _ in islice(feasible_schedules(project), 1):
            relation = feasible_relation(project, schedule)
            sizes.append(len(relation))
            assert check(replace(project, links=(*project.links, *relation)), schedule, ())
            assert is_feasible_relation(project, relation)
            assert feasible_by_enumeration(project, relation)
            for fewer in combinations(relation, len(relation) - 1) if relation else ():
                assert not is_feasible_relation(project, fewer)
                assert not feasible_by_enumeration(project, fewer)
    assert max(sizes) >= 2


def test_a_maximum_lag_can_complete_a_relation():
    plan = levelwise.ProjectBuilder()
    plan.resource("crane", 1)
    plan.activity("a", 2, {"crane": 1})
    plan.activity("b", 1, {"crane": 1})
    plan.activity("mark", 0)
    plan.link("b", "mark", "SS", None, max_lag=0)
    project = plan.build()
    assert not is_feasible_relation(project)
    assert is_feasible_relation(project, [Link("a", "mark")])
    assert not is_feasible_relation(project, [Link("a", "b"), Link("b", "a")])


def test_refusals():
    project = random_project(0, ["calendars"])
    with pytest.raises(levelwise.UnsupportedError, match="calendars"):
        is_feasible_relation(project)
    with pytest.raises(levelwise.InputError, match="not feasible"):
        feasible_relation(random_project(0), Schedule.of([99] * 5))
    plan = levelwise.ProjectBuilder()
    plan.inventory("oil", initial=-1)
    plan.activity("fill", 1, at_start={"oil": 1})
    with pytest.raises(levelwise.UnsupportedError, match="fill at time 0"):
        feasible_relation(plan.build(), Schedule.of([0]))


def keeps_the_order(project, starts, shifted):
    """Whether the shifted starts lie in the schedule polytope of the others."""
    durations = [activity.duration for activity in project.activities]
    return check(project, Schedule.of(shifted), ()) and all(
        shifted[j] >= shifted[i] + durations[i]
        for i, j in product(range(len(starts)), repeat=2)
        if bool(durations[i]) == bool(durations[j]) and starts[j] >= starts[i] + durations[i]
    )


def test_schedule_classes_follow_their_definitions():
    seen = set()
    for seed in range(8):
        project = mixed_project(seed, CHOICES[:5], size=3, chance=0.6)
        for schedule, _ in islice(feasible_schedules(project), 0, None, 3):
            starts = schedule.starts
            free = [
                [
                    keeps_the_order(project, starts, [s + sign * z for s, z in zip(starts, moved)])
                    for sign in (-1, 1)
                ]
                for moved in product((0, 1), repeat=3)
                if any(moved)
            ]
            expected = not any(left for left, _ in free), not any(map(all, free))
            assert (
                is_quasiactive(project, schedule),
                is_quasistable(project, schedule),
            ) == expected
            seen.add(expected)
    assert seen == {(True, True), (False, True), (False, False)}
    assert not is_quasistable(project, Schedule.of([99] * 3))
