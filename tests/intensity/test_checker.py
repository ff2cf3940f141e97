from dataclasses import replace

import pytest

from levelwise import Calendar, ProjectBuilder
from levelwise.model.check import check
from levelwise.model.schedule import Schedule, Staffing


def project(package=None, **settings):
    plan = ProjectBuilder(**{"deadline": 8, "periods": (2,), **settings})
    plan.resource("weld", 7, threshold=[3, 3, 2], cost=10, package=package)
    plan.resource("fit", threshold=5)
    work = {"weld": (12, 2, 6), "fit": (6, 0, 4)}
    plan.activity("hull", work=work, release=1, start_by=2, deadline=6)
    plan.activity("test", 2, {"weld": 5})
    plan.link("hull", "test", max_lag=2)
    return plan.build()


def plan(hull=(1, 4.5), test=(4.5, 6.5), weld=(3, 7, 2), fit=(1.5, 3.5, 1), **more):
    work = {"hull": {"weld": dict(enumerate(weld)), "fit": dict(enumerate(fit))}, **more}
    return Schedule.staffed(Staffing((hull[0], test[0]), (hull[1], test[1]), work))


def kinds(project, schedule):
    return {violation.kind for violation in check(project, schedule).violations}


def test_a_good_plan_has_the_values_worked_out_here():
    # Welding by period: 3, 7, 2 + 7.5 and 2.5, against 6, 4, 4 and 4.
    verdict = check(project(allocation="proportional"), plan())
    assert verdict.ok
    assert verdict.values == {"overload": 10 * (3 + 5.5), "makespan": 6.5}
    assert check(project(package=4), plan()).values["overload"] == 10 * (4 + 8)


@pytest.mark.parametrize(
    ("kind", "broken"),
    [
        ("release", plan(hull=(0.9, 4.5))),
        ("start-by", plan(hull=(2.1, 4.5), weld=(0, 10, 2), fit=(0, 5, 1))),
        ("lag", plan(test=(4.4, 6.4))),
        ("max-lag", plan(hull=(1, 3.5), test=(6, 8), weld=(4, 8), fit=(2, 4))),
        ("deadline", plan(hull=(2, 6.5), weld=(0, 6, 5, 1), fit=(0, 3, 3), test=(6.5, 8.5))),
        ("project-deadline", plan(test=(6.25, 8.25))),
        ("duration", plan(test=(4.5, 6))),
        ("work", plan(weld=(3, 6, 2))),
        ("work", plan(ghost={"weld": {0: 1}})),
        ("rate", plan(weld=(1.5, 8.5, 2))),
        ("rate", plan(weld=(3, 5.5, 3.5))),
        ("rate", plan(fit=(1.5, 3.5, 0, 1))),
        ("rate", plan(fit=(-1, 6, 1))),
        ("shape", plan(hull=(1, 1e30))),
        ("shape", Schedule.of([1, 5])),
    ],
)
def test_each_kind_of_violation(kind, broken):
    assert kinds(project(), broken) - ({"project-deadline"} if kind == "deadline" else set()) == {
        kind
    }


def test_rules_that_the_project_switches_on():
    uneven = plan(fit=(2, 3, 1))
    assert not kinds(project(whole_units=True), uneven)
    assert kinds(project(allocation="proportional"), uneven) == {"proportion"}
    assert kinds(project(whole_units=True), plan()) == {"whole-units"}


def test_a_capacity_counts_fixed_and_variable_work_together():
    base = project()
    tight = replace(base, resources=(replace(base.resources[0], capacity=4), base.resources[1]))
    (violation,) = check(tight, plan()).violations
    assert violation.message == "weld has 9.5 to do in period 3, above its capacity 8"


def test_work_that_is_not_needed_or_not_a_number():
    stray = plan()
    stray.staffing.work["test"] = {"fit": {2: 1}}
    assert kinds(project(), stray) == {"work"}
    assert "work" in kinds(project(), plan(fit=(float("nan"), 5, 1)))


def test_a_job_cannot_finish_before_it_starts():
    assert "duration" in kinds(project(), plan(hull=(1.5, 1.2)))


def test_without_a_deadline_the_last_period_counts_in_full():
    assert check(project(deadline=None), plan()).values == check(project(), plan()).values


def test_calendars_are_refused_not_ignored():
    base = project()
    resources = (replace(base.resources[0], calendar="week"), base.resources[1])
    mixed = replace(base, resources=resources, calendars=(Calendar("week", (1, 0)),))
    assert kinds(mixed, plan()) == {"shape"}
