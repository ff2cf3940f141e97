import json
from dataclasses import replace
from datetime import datetime

import pytest

from levelwise import ProjectBuilder
from levelwise.methods.budget import Budget
from levelwise.model.timeline import Timeline
from levelwise.solving.solve import level, solve
from levelwise.studies.conflicts import explain
from levelwise.studies.conflicts.loosening import Mending, loosened
from tests.support.enumeration import feasible_schedules
from tests.support.random_projects import mixed_project


def solved(project, **options):
    return solve(project, method="cpsat", workers=1, time_limit=60, **options)


def explained(project, **options):
    return explain(solved(project, **options), Budget(60, workers=1))


def is_feasible(project):
    """By enumeration, where a deadline makes that short."""
    if project.deadline is not None and project.deadline <= 9:
        return next(feasible_schedules(project), None) is not None
    return solved(project).schedule is not None


def assert_is_true(conflict):
    assert conflict.minimal
    assert not is_feasible(conflict.alone())
    for member in conflict.members:
        assert is_feasible(conflict.alone(without=member)), member
    for fix in conflict.fixes:
        assert fix.smallest or fix.kind == "capacities"
        assert is_feasible(fix.project), fix
    assert json.loads(json.dumps(conflict.to_dict()))["headline"] in str(conflict)


def crane():
    days = Timeline(24 * 60, ((0, datetime(2027, 3, 1)),))
    plan = ProjectBuilder(deadline=7, timeline=days)
    crane, crew = plan.resource("Crane", 1), plan.resource("Crew", 9)
    plan.activity("Hoist", 3, {crane: 1, crew: 2})
    plan.activity("Erect", 5, {crane: 1, crew: 3})
    plan.activity("Survey", 1, {crew: 1})
    plan.activity("Paint", 2, {crew: 1}, after="Survey")
    return plan.build()


@pytest.mark.parametrize("seed", range(40))
def test_seeded_conflicts_are_minimal_and_their_fixes_are_the_least(seed):
    project = mixed_project(seed, chance=0.5, slack=0)
    conflict = explained(project)
    assert (conflict is None) == is_feasible(project)
    if conflict is not None:
        assert_is_true(conflict)
        mending = Mending(project)
        mending.try_rules([member._rule for member in conflict.members], Budget(60, workers=1))
        for rule, amount, _, _ in mending.found:
            assert amount == 1 or not is_feasible(loosened(project, rule, amount - 1))


def test_it_speaks_in_names_and_dates():
    conflict = explained(crane())
    assert conflict.headline == (
        "Hoist and Erect both need Crane, capacity 1, for 8 days in all, "
        "but must lie between Mon 1 Mar 2027 and the end of Sun 7 Mar 2027."
    )
    assert [(m.kind, m.activities, m.resource) for m in conflict.members] == [
        ("capacity", (), "Crane"),
        ("demand", ("Hoist",), "Crane"),
        ("demand", ("Erect",), "Crane"),
        ("project-deadline", (), None),
    ]
    assert [(f.kind, f.value) for f in conflict.fixes] == [("project-deadline", 8), ("capacity", 2)]


def two(first=None, second=None, total=None, **settings):
    plan = ProjectBuilder(**settings)
    plan.resource("oven", 1, total=total)
    plan.nonrenewable("fuel", 4)
    plan.inventory("tank", 1, capacity=3)
    plan.calendar("week", (1, 1, 0))
    plan.activity("a", 2, **(first or {}))
    plan.activity("b", 2, **(second or {}))
    return plan


def with_(plan, action):
    action(plan)
    return plan


OVEN = {"demands": {"oven": 1}}
KINDS = {
    "nonrenewable": (two({"consumes": {"fuel": 3}}, {"consumes": {"fuel": 3}}), 6),
    "total": (two(OVEN, OVEN, total=3), 4),
    "storage": (two({"at_start": {"tank": 5}, "at_finish": {"tank": -5}}), 6),
    "safety-stock": (two({"flows": {"tank": -4}}), -3),
    "cash": (two({"cash_at_start": -2.75, "cash_at_finish": 9}, cash=1.5), 2.75),
    "release": (two({"release": 4, "start_by": 1}), 1),
    "start-by": (two({"release": 4, "start_by": 1}), 4),
    "deadline": (two({"deadline": 1}), 2),
    "max-lag": (with_(two(), lambda plan: plan.link("a", "b", lag=3, max_lag=1)), 3),
    "lag": (with_(two(), lambda plan: plan.link("a", "b", lag=3, max_lag=1)), 1),
    "group": (with_(two(deadline=3), lambda plan: plan.apart("overlap", "ab")), None),
    "changeover": (
        with_(
            two(OVEN, OVEN, deadline=4),
            lambda plan: [plan.changeover("oven", *pair, 1) for pair in ("ab", "ba")],
        ),
        None,
    ),
}


@pytest.mark.parametrize("kind", KINDS)
def test_each_kind_of_constraint_is_named_and_mended(kind):
    plan, value = KINDS[kind]
    conflict = explained(plan.build())
    assert_is_true(conflict)
    assert next(fix.value for fix in conflict.fixes if fix.kind == kind) == value


def test_a_calendar_is_named_when_its_breaks_matter():
    conflict = explained(two({"calendar": "week", "release": 1, "deadline": 3}).build())
    assert [member.kind for member in conflict.members] == ["release", "deadline", "calendar"]
    assert_is_true(conflict)


def test_options_that_could_not_be_applied():
    plan = two()
    plan.link("a", "b", lag=3, max_lag=1)
    result = level(plan.build(), time_limit=60)
    assert result.project is result.original
    assert [m.kind for m in explain(result, Budget(60)).members] == ["lag", "max-lag"]
    plan = two()
    plan.link("a", "b")
    conflict = explained(plan.build(), deadline=3, pin=["a"])
    assert (conflict.fixes[0].kind, conflict.fixes[0].value) == ("project-deadline", 4)


def test_a_pin_is_named_as_the_cause():
    conflict = explained(replace(crane(), deadline=20), pin=["Hoist", "Erect"])
    assert "by --pin" in str(conflict)
    assert_is_true(conflict)


def test_without_time_the_answer_is_coarse_but_true():
    conflict = explain(solved(crane()), Budget(0))
    assert not conflict.minimal and not conflict.fixes
    assert "not proved minimal" in str(conflict)
    assert not is_feasible(conflict.alone())


def test_limits_that_were_never_filled_in_get_one_fix_for_all():
    plan = ProjectBuilder()
    plan.activity("dig", 2, {plan.resource("truck", 1): 3, plan.resource("crew", 1): 2})
    conflict = explained(plan.build())
    assert conflict.further
    assert_is_true(conflict)
    assert [resource.capacity for resource in conflict.fixes[0].project.resources] == [3, 2]


def test_variable_intensity_work():
    plan = ProjectBuilder(deadline=4)
    plan.activity("weld", work={plan.resource("welders", 2): (12, 0, 6)})
    conflict = explain(solve(plan.build(), workers=1, time_limit=60), Budget(60, workers=1))
    assert [(f.kind, f.value) for f in conflict.fixes] == [("project-deadline", 6), ("capacity", 3)]


def test_a_date_beyond_the_calendar_is_named_as_a_step():
    plan = two({"release": 4_000_000}, deadline=7, timeline=crane().timeline)
    assert "a cannot start before step 4,000,000" in str(explained(plan.build()))


def test_ctrl_c_ends_the_run_with_what_is_proved(monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(Mending, "try_rules", interrupt)
    budget = Budget(60)
    assert not is_feasible(explain(solved(crane()), budget).alone())
    assert budget.cancelled
