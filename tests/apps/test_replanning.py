import random
from dataclasses import replace

import pytest

import levelwise
from levelwise import Activity, Mode, ProjectBuilder, Schedule
from tests.support.enumeration import feasible_schedules
from tests.support.random_projects import mixed_project, random_project

LIMIT = {"time_limit": 120}


def any_schedule(project, seed):
    found = [schedule for schedule, _ in feasible_schedules(project)]
    return random.Random(seed).choice(found) if found else None


@pytest.mark.parametrize("seed", range(20))
def test_an_unchanged_project_moves_nothing(seed):
    project = mixed_project(seed, size=3, slack=3)
    old = any_schedule(project, seed)
    if old is None:
        assert levelwise.solve(project, **LIMIT).status == "infeasible"
        return
    outcome = levelwise.replan(project, old, now=seed % 4, **LIMIT)
    assert (outcome.status, outcome.tables["changes"]) == ("optimal", [])
    assert (outcome.result.schedule.starts, outcome.result.schedule.modes) == (
        old.starts,
        old.modes,
    )


@pytest.mark.parametrize("seed", range(12))
def test_it_is_as_near_as_enumeration_finds(seed):
    project = random_project(seed, ("capacities",), size=4, slack=3)
    old = levelwise.solve(project, **LIMIT)
    if old.schedule is None:
        assert not any(feasible_schedules(project))
        return
    now, was = 1, old.schedule.starts
    slow = max(range(4), key=was.__getitem__)
    longer = project.activities[slow].duration + 1
    added = Activity("new", (Mode(2, {"r0": 3}),), deadline=5)
    changed = replace(project, activities=(*project.activities, added))
    outcome = levelwise.replan(changed, old, now=now, durations={f"a{slow}": longer}, **LIMIT)

    activities = list(changed.activities)
    activities[slow] = replace(
        activities[slow], modes=(replace(activities[slow].modes[0], duration=longer),)
    )
    distances = [
        sum(abs(a - b) for a, b in zip(schedule.starts, was))
        for schedule, _ in feasible_schedules(replace(changed, activities=tuple(activities)))
        if all(a == b if b < now else a >= now for a, b in zip(schedule.starts, (*was, now)))
    ]
    assert outcome.result.objective == min(distances, default=None)


def two_lifts():
    plan = ProjectBuilder()
    plan.resource("crane", 2)
    for id in ("a", "b", "c"):
        plan.activity(id, 3, {"crane": 1})
    plan.activity("d", 1, after="a")
    return plan.build()


def test_a_lost_resource_lets_running_work_end():
    old = Schedule.of((0, 0, 3, 3))
    outcome = levelwise.replan(two_lifts(), old, now=1, capacity={"crane": 1}, durations={"a": 4})
    assert outcome.result.schedule.starts == (0, 0, 4, 4)
    assert [(row["id"], row["steps"]) for row in outcome.tables["changes"]] == [("c", 1), ("d", 1)]
    assert "Already under way" in outcome.notes[0]


def test_a_leveled_plan_keeps_its_peak_even_above_the_limit():
    leveled = levelwise.level(two_lifts(), "peak", deadline=4, **LIMIT)
    assert leveled.resources[0].peak_after == 3
    assert levelwise.replan(two_lifts(), leveled, **LIMIT).tables["changes"] == []


@pytest.mark.parametrize("name", ["mspdi/commercial_construction.xml", "xer/building_tp.xer"])
def test_planners_files(data, tmp_path, name):
    file, plan = data / "plans" / name, tmp_path / "plan.json"
    leveled = levelwise.level(file, iterations=300, out=plan)
    assert leveled.values["movement"] > 0
    written = tmp_path / file.name
    assert levelwise.replan(file, plan, out=written, **LIMIT).tables["changes"] == []
    assert levelwise.replan(written, plan, **LIMIT).tables["changes"] == []


def test_a_large_plan_on_a_coarse_step_stays_where_it_was(data):
    hotel = levelwise.read(data / "plans/xer/hotel_4_projects.xer")
    leveled = levelwise.level(hotel, method="search:leveling", iterations=20)
    assert leveled.schedule.starts != tuple(activity.baseline for activity in hotel.activities)
    assert levelwise.replan(hotel, leveled, **LIMIT).tables["changes"] == []
