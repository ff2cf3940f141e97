"""Long horizons and large or tiny numbers: the exact answer, or a refusal that names the limit."""

import random
from fractions import Fraction
from itertools import pairwise

import numpy as np
import pytest

import levelwise
from levelwise import Contradiction, ModelError, Profile, ProjectBuilder, Schedule, UnsupportedError
from levelwise.analysis.windows import time_windows
from levelwise.model.calendar import Calendar
from levelwise.model.check import Timetable, check

FAR = 10**9
WEEK = (1, 1, 1, 1, 1, 0, 0)


def test_numpy_numbers_and_whole_floats_lose_nothing():
    plan = ProjectBuilder()
    crew = plan.resource("crew", np.int32(FAR), cost=np.float32(3))
    plan.activity("a", np.int32(FAR - 1), {crew: np.int64(FAR - 1)})
    verdict = check(plan.build(), Schedule.of([0]))
    assert verdict.values["squared"] == 3 * (FAR - 1) ** 3


def test_periods_over_a_long_horizon():
    plan = ProjectBuilder(deadline=FAR, periods=(3, 2))
    crew = plan.resource("crew", threshold=1)
    plan.activity("a", 400_000_000, {crew: 3})
    project = plan.build()
    values = check(project, Schedule.of([4])).values
    assert values["squared"] == 399_999_998 * 9 + 2 * 2 * 1.5**2
    assert (values["overload"], values["adjustment"]) == (399_999_998 * 2 + 2, 6)
    with pytest.raises(UnsupportedError, match="1,000,000 periods"):
        project.period_bounds(FAR)


@pytest.mark.parametrize("seed", range(30))
def test_periods_taken_in_runs_equal_periods_taken_one_by_one(seed):
    rng = random.Random(seed)
    lengths = tuple(rng.randint(1, 5) for _ in range(rng.randint(1, 4)))
    plan = ProjectBuilder(deadline=rng.choice([None, 41]), periods=lengths)
    limit = Profile(((0, 1), (rng.randint(1, 50), 2)))
    crew = plan.resource("crew", threshold=limit)
    for id in "abc":
        plan.activity(id, rng.randint(1, 20), {crew: rng.randint(1, 3)})
    project, schedule = plan.build(), Schedule.of(rng.randint(0, 20) for _ in "abc")
    table = Timetable(project, schedule)
    spans = list(pairwise(project.period_bounds(table.end)))
    work = [table.loads[crew].total(*span) for span in spans]
    values = check(project, schedule).values
    assert values["squared"] == float(sum(Fraction(w * w, b - a) for w, (a, b) in zip(work, spans)))
    assert values["overload"] == sum(max(0, w - limit.total(*s)) for w, s in zip(work, spans))


def test_working_steps_are_counted_as_if_one_by_one():
    calendar = Calendar("shift", (1, 0, 1, 1), ((2, 7), (5, 9), (14, 15)))
    for time in range(30):
        assert calendar.steps_before(time) == sum(map(calendar.works, range(time)))


def test_lags_and_free_float_in_working_time_over_a_long_horizon():
    plan = ProjectBuilder(deadline=700_000_000)
    week = plan.calendar("week", WEEK)
    plan.activity("a", 2, calendar=week, float_weight=0)
    plan.activity("b", 3, calendar=week, interruptible=False)
    plan.link("a", "b", "SS", 50_000_000, calendar=week)
    project = plan.build()
    verdict = check(project, Schedule.of([0, 70_000_000]))
    assert verdict.ok
    assert verdict.values["free-float"] == (700_000_000 - 5) - 70_000_000
    assert [v.kind for v in check(project, Schedule.of([1, 70_000_000])).violations] == ["lag"]


@pytest.mark.parametrize("calendar", [None, "week"])
def test_windows_jump_over_a_long_shortage(calendar):
    plan = ProjectBuilder(deadline=FAR)
    plan.calendar("week", WEEK)
    crew = plan.resource("crew", Profile(((0, 0), (70_000_000, 1), (140_000_003, 0))))
    plan.activity("a", 2, {crew: 1}, calendar=calendar)
    assert time_windows(plan.build(), with_capacities=True).by_mode == [
        {0: (70_000_000, 140_000_001)}
    ]


def test_what_never_fits_is_refuted_without_walking_to_a_far_deadline():
    unbroken = ProjectBuilder(deadline=FAR)
    unbroken.activity("a", 6, calendar=unbroken.calendar("week", WEEK), interruptible=False)
    apart = ProjectBuilder(deadline=FAR)
    apart.activity("a", 1, calendar=apart.calendar("even", (1, 0)))
    apart.activity("b", 1, calendar=apart.calendar("odd", (0, 1)))
    apart.link("a", "b", "SS", 0, max_lag=0)
    for plan in (unbroken, apart):
        with pytest.raises(Contradiction, match="has no start"):
            time_windows(plan.build())


def test_what_would_fill_the_memory_is_refused():
    plan = ProjectBuilder()
    plan.activity("a", 10**8, calendar=plan.calendar("week", WEEK))
    with pytest.raises(ModelError, match=r"'a'.* 20,000,000 times, beyond the limit of 50,000"):
        plan.build()
    plan = ProjectBuilder()
    plan.calendar("week", WEEK)
    for number in range(101):
        plan.activity(f"a{number}", 250_000, calendar="week")
    with pytest.raises(ModelError, match="5,050,000 times, beyond the limit of 5,000,000"):
        plan.build()
    plan = ProjectBuilder()
    plan.activity("a", 1, {plan.resource("mill", FAR): FAR})
    plan.changeover("mill", "a", "a", 1)
    with pytest.raises(ModelError, match=r"'mill'.* beyond the limit of 1,000,000"):
        plan.build()


def test_a_malformed_schedule_is_a_violation():
    plan = ProjectBuilder()
    plan.activity("a", 1, calendar=plan.calendar("week", WEEK))
    for schedule in (Schedule.of([2**70]), Schedule((0,), (0,), finishes=())):
        assert [v.kind for v in check(plan.build(), schedule).violations] == ["shape"]


@pytest.mark.parametrize("method", ["cpsat", "milp:dt", "bnb"])
def test_tiny_costs_do_not_make_every_schedule_optimal(method):
    plan = ProjectBuilder(deadline=9)
    crew = plan.resource("crew", 1)
    for id, due in (("a", 5), ("b", 5)):
        plan.activity(id, 2, {crew: 1}, due=due, earliness_cost=1e-12, tardiness_cost=3e-12)
    result = levelwise.solve(plan.build(), "earliness-tardiness", method=method, time_limit=300)
    assert (result.status, result.objective) == ("optimal", 2e-12)


def staffed(steps=1, cost=1):
    plan = ProjectBuilder(deadline=8 * steps, periods=(2 * steps,))
    plan.resource("crew", 7, threshold=3, cost=cost)
    plan.activity("a", work={"crew": (11 * steps, 1, 4)})
    plan.activity("b", work={"crew": (13 * steps, 2, 5)})
    plan.activity("c", steps, {"crew": 2}, after="a")
    plan.activity("d", work={"crew": (7 * steps, 0, 6)}, release=steps)
    return plan.build()


def test_a_formulation_scales_until_rounding_would_spoil_its_proof():
    def solved(project, objective):
        return levelwise.solve(project, objective, method="milp:ramp", time_limit=300).objective

    shortest = solved(staffed(), "makespan")
    assert solved(staffed(steps=10**5), "makespan") == pytest.approx(10**5 * shortest)
    assert solved(staffed(cost=1e-12), "overload") * 1e12 == pytest.approx(33 - 8 * 3)
    with pytest.raises(UnsupportedError, match="beyond the limit of 10,000,000"):
        solved(staffed(steps=10**8), "makespan")


def test_descent_refuses_costs_whose_differences_it_would_not_see():
    plan = ProjectBuilder(deadline=9)
    plan.activity("a", 1, due=9, earliness_cost=10**14 + 1)
    plan.activity("b", 1, due=1, tardiness_cost=10**14, after="a")
    with pytest.raises(UnsupportedError, match="rounding"):
        levelwise.solve(plan.build(), "earliness-tardiness", method="descent")


def test_noise_in_a_running_bound_of_cp_sat_is_not_rounded_up():
    plan = ProjectBuilder(deadline=5_000_000)
    plan.resource("crane", cost=1)
    plan.resource("crew", cost=3)
    for id in "ac":
        plan.activity(id, 3_000_001, {"crane": 2, "crew": 1})
    plan.activity("b", 2_000_000)
    plan.activity("d", 2_000_000, {"crew": 1})
    plan.link("a", "c", "SS", -999_999)
    plan.link("a", "d", "SS", -1_000_000)
    result = levelwise.solve(plan.build(), "peak", method="cpsat", workers=1, time_limit=300)
    assert (result.status, result.objective, result.warnings) == ("optimal", 13, ())
