"""One broken schedule for each kind of violation, beside a good one; and values worked by hand."""

from dataclasses import replace
from math import exp

import pytest

from levelwise import ProjectBuilder, Schedule
from levelwise.model.check import check
from levelwise.model.units import with_units


def pair(a=None, b=None, setup=lambda plan: None, link=None, **settings):
    """Activities a and b of duration 2, unless told otherwise."""
    plan = ProjectBuilder(**settings)
    plan.calendar("week", (1, 1, 1, 0))
    setup(plan)
    for id, fields in (("a", a or {}), ("b", b or {})):
        plan.activity(id, **({} if "modes" in fields else {"duration": 2}) | fields)
    if link is not None:
        plan.link("a", "b", **link)
    return plan.build()


def crane(*capacity, **fields):
    return lambda plan: plan.resource("crane", *capacity, **fields)


def tank(*initial, **fields):
    return lambda plan: plan.inventory("tank", *initial, **fields)


def apart(kind):
    return lambda plan: plan.apart(kind, ["a", "b"])


LIFT = {"demands": {"crane": 1}}
CASES = [
    ("release", pair({"release": 1}), (1, 0), (0, 0)),
    ("release", pair(), (0, 0), (-1, 0)),
    ("start-by", pair({"start_by": 1}), (1, 0), (2, 0)),
    ("deadline", pair({"deadline": 3}), (1, 0), (2, 0)),
    ("project-deadline", pair(deadline=3), (1, 0), (2, 0)),
    ("lag", pair(link={"lag": 1}), (0, 3), (0, 2)),
    ("lag", pair(link={"kind": "SS", "lag": 1}), (0, 1), (0, 0)),
    ("lag", pair(b={"duration": 1}, link={"kind": "FF"}), (0, 1), (0, 0)),
    ("lag", pair(link={"kind": "SF", "lag": 3}), (0, 1), (0, 0)),
    ("lag", pair(link={"lag": 2, "calendar": "week"}), (0, 5), (0, 4)),
    ("lag", pair(link={"calendar": "week"}), (2, 4), (2, 3)),
    ("lag", pair({"calendar": "week"}, link={}), (2, 5), (2, 4)),
    ("max-lag", pair(link={"max_lag": 1}), (0, 3), (0, 4)),
    ("max-lag", pair(link={"max_lag": 1, "calendar": "week"}), (0, 4), (0, 5)),
    ("calendar", pair({"calendar": "week"}), (2, 0), (3, 0)),
    ("calendar", pair({"calendar": "week", "interruptible": False}), (1, 0), (2, 0)),
    ("calendar", pair({"calendar": "week", "duration": 3, "min_run": 2}), (1, 0), (2, 0)),
    ("calendar", pair(LIFT, setup=crane(calendar="week")), (2, 3), (3, 3)),
    ("group", pair(setup=apart("start")), (0, 1), (1, 1)),
    ("group", pair(b={"duration": 1}, setup=apart("finish")), (0, 0), (0, 1)),
    ("group", pair(setup=apart("overlap")), (0, 2), (0, 1)),
    ("capacity", pair(LIFT, LIFT, crane(1)), (0, 2), (0, 1)),
    ("capacity", pair(LIFT, LIFT, crane([2, 2, 1])), (0, 0), (1, 1)),
    ("capacity", pair({"demands": {"crane": [1, 0]}}, LIFT, crane(1)), (0, 1), (1, 0)),
    ("changeover", pair(LIFT, LIFT, crane(1, changeovers={("a", "b"): 1})), (2, 0), (0, 2)),
    (
        "safety-stock",
        pair({"at_finish": {"tank": 2}}, {"at_start": {"tank": -2}}, tank()),
        (0, 2),
        (0, 1),
    ),
    (
        "storage",
        pair({"at_start": {"tank": 2}}, {"at_start": {"tank": -2}}, tank(capacity=1)),
        (1, 1),
        (0, 1),
    ),
    (
        "safety-stock",
        pair({"flows": {"tank": 2}}, {"duration": 1, "flows": {"tank": -2}}, tank()),
        (0, 1),
        (0, 0),
    ),
    # The tank overflows only in the moment before it is emptied.
    (
        "storage",
        pair({"flows": {"tank": 4}}, {"at_start": {"tank": -2}}, tank(capacity=3)),
        (0, 1),
        (0, 2),
    ),
    ("cash", pair({"cash_at_finish": 0.3}, {"cash_at_start": -0.4}, cash=0.1), (0, 2), (0, 1)),
]


@pytest.mark.parametrize(("kind", "project", "good", "bad"), CASES)
def test_each_violation_is_found_and_named(kind, project, good, bad):
    assert check(project, with_units(project, Schedule.of(good))).violations == ()
    (violation,) = check(project, with_units(project, Schedule.of(bad))).violations
    assert violation.kind == kind
    assert all(id in violation.message for id in (*violation.activities, violation.resource or ""))


def kinds(project, schedule):
    return [violation.kind for violation in check(project, schedule).violations]


def test_modes_bring_their_own_totals_and_lags():
    def limits(plan):
        plan.nonrenewable("steel", 3)
        plan.resource("crane", total=4)

    mode = ProjectBuilder.mode
    modes = [mode(2, consumes={"steel": 3}), mode(1, consumes={"steel": 4}), mode(1, {"crane": 5})]
    project = pair({"modes": modes}, setup=limits, link={"mode_lags": [[0], [0], [2]]})
    found = [kinds(project, Schedule.of((0, 2), (m, 0))) for m in range(4)]
    assert found == [[], ["total"], ["lag", "total"], ["mode"]]


def test_malformed_schedules_and_stated_finishes():
    assert kinds(pair(), Schedule.of([0])) == ["shape"]
    assert kinds(pair(), Schedule((0.5, 0), (0, 0))) == ["shape"]
    assert kinds(pair(), replace(Schedule.of((0, 0)), finishes=(2, 1))) == ["duration"]


def test_named_units_are_verified_not_trusted():
    project = pair(LIFT, LIFT, crane(2, changeovers={("a", "b"): 1}))
    for units, expected in [((1, 2), []), ((1, 1), ["changeover"]), ((1, 3), ["changeover"])]:
        named = {"crane": {"a": units[:1], "b": units[1:]}}
        assert kinds(project, Schedule((0, 2), (0, 0), named)) == expected


def test_every_objective_by_hand():
    def setup(plan):
        plan.resource("crane", threshold=2, cost=10)
        plan.inventory("tank", 1, holding_cost=2)

    a = {"demands": {"crane": 1}, "due": 4, "earliness_cost": 3, "cash_at_start": -5, "cost": 7}
    a |= {"flows": {"tank": 2}, "baseline": 2}
    b = {"demands": {"crane": 2}, "due": 1, "tardiness_cost": 2, "cash_at_finish": 9}
    b |= {"at_start": {"tank": -1}, "float_weight": 10}
    project = pair(a, b, setup, {"kind": "SS"}, deadline=5, discount_rate=0.1)
    # The load is 1, 3, 2, 0, 0. The tank goes 1 to 2, drops to 1, rises to 2 and stays.
    assert check(project, Schedule.of((0, 1))).values == {
        "squared": 140,
        "overload": 10,
        "peak": 30,
        "adjustment": 60,
        "makespan": 3,
        "tardiness": 4,
        "earliness-tardiness": 10,
        "holding": 18,
        "npv": pytest.approx(-5 + 9 * exp(-0.3)),
        "free-float": 1 + 10 * 3,
        "mode-cost": 7,
        "movement": 2,
    }
    # By periods of 2, 2 and 1 steps the mean loads are 2, 1 and 0.
    by_period = check(replace(project, periods=(2,)), Schedule.of((0, 1))).values
    assert [by_period[n] for n in ("squared", "overload", "peak", "adjustment")] == [100, 0, 20, 40]


def test_an_interrupted_activity_loads_nothing_in_the_break():
    project = pair({**LIFT, "calendar": "week"}, LIFT, crane())
    values = check(project, Schedule.of((2, 3))).values
    assert (values["makespan"], values["squared"]) == (5, 1 + 1 + 4)
