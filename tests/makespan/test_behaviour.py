from dataclasses import replace

import pytest

from levelwise import ProjectBuilder
from levelwise.generators.networks import random_network
from levelwise.methods.budget import Budget, Clock
from levelwise.methods.genetic.island import Island
from levelwise.model.errors import UnsupportedError
from levelwise.model.schedule import Schedule
from levelwise.solving.solve import solve
from tests.makespan.projects import crowded_project


def genetic(project, iterations=500, workers=1, **options):
    return solve(
        project, method="search:genetic", iterations=iterations, workers=workers, **options
    )


def test_hartmanns_counterexample_needs_a_delay():
    plan = ProjectBuilder(deadline=4)
    crew = plan.resource("crew", [2, 2, 4, 2])
    for id in "ab":
        plan.activity(id, 2, {crew: [1, 2]})
    assert genetic(plan.build()).objective == 3


@pytest.mark.parametrize("method", ["search:genetic", "auto"])
def test_the_same_iterations_seed_and_workers_give_the_same_schedule(method):
    project = crowded_project(1, 70, 3)
    first, again, other = (
        solve(project, method=method, iterations=1000, seed=seed, workers=2) for seed in (5, 5, 6)
    )
    assert first.schedule == again.schedule != other.schedule


def test_iterations_count_the_schedules_of_all_workers():
    result = genetic(crowded_project(1, 70, 3), iterations=4000, workers=2)
    assert 4000 <= result.details["schedules"] <= 4020


def test_search_goes_on_from_a_given_schedule():
    project = crowded_project(2, 70, 3)
    good = genetic(project, iterations=20_000)
    late = Schedule.of(start + 1 for start in good.schedule.starts)
    assert genetic(project, iterations=10).objective > good.objective + 1
    assert genetic(project, iterations=10, initial=late).objective <= good.objective


def test_a_pair_that_has_no_order_is_named():
    plan = ProjectBuilder()
    crane = plan.resource("crane", 1)
    plan.link(
        plan.activity("lift", 3, {crane: 1}),
        plan.activity("set", 3, {crane: 1}),
        "SS",
        -2,
        max_lag=2,
    )
    result = genetic(plan.build())
    assert result.status == "infeasible"
    assert "lift" in result.reason
    assert "set" in result.reason


def test_a_plant_without_storage_hands_each_batch_straight_on():
    plan = ProjectBuilder()
    mixer, oven = plan.resource("mixer", 1), plan.resource("oven", 1)
    dough = plan.inventory("dough", capacity=0)
    for batch in range(60):
        plan.activity(f"mix {batch}", 2, {mixer: 1}, at_finish={dough: 5})
        plan.activity(f"bake {batch}", 3, {oven: 1}, at_start={dough: -5})
    assert genetic(plan.build(), iterations=20).objective == 2 + 60 * 3


def test_a_long_horizon_with_calendars_takes_no_memory_by_step():
    plan = ProjectBuilder()
    crew = plan.resource("crew", 1, calendar=plan.calendar("shut", breaks=[(10**8, 2 * 10**8)]))
    for id in "abc":
        plan.activity(id, 6 * 10**7, {crew: 1})
    assert genetic(plan.build(), iterations=20).objective == 28 * 10**7


@pytest.mark.parametrize("finish_to_start", [True, False])
def test_thousands_of_activities(finish_to_start):
    project = random_network(
        3000, 12, max_lags=0, finish_to_start=finish_to_start, resource_strength=0.1, seed=1
    )
    result = genetic(project, iterations=12)
    assert result.schedule is not None
    assert not result.warnings


def test_later_goals_get_their_turn_when_the_makespan_is_not_proved():
    project = crowded_project(1, 70, 3)
    alone = solve(project, iterations=300, workers=1)
    ranked = solve(project, "makespan,squared", iterations=300, workers=1)
    assert alone.status == "feasible"
    assert ranked.objective == alone.objective
    assert (
        ranked.values["squared"]
        < solve(
            project, "makespan,squared", method="search:genetic", iterations=300, workers=1
        ).values["squared"]
    )


def test_other_first_goals_are_refused_by_name():
    project = replace(crowded_project(0, 5, 1), deadline=50)
    with pytest.raises(UnsupportedError, match="squared as the first goal"):
        solve(project, "squared,makespan", method="search:genetic")


def test_a_deadline_below_the_energy_bound_is_refuted():
    plan = ProjectBuilder(deadline=10)
    crew = plan.resource("crew", 1)
    plan.activity("permit", 3)
    for id in "ab":
        plan.activity(id, 4, {crew: 1}, after="permit")
    result = genetic(plan.build())
    assert result.status == "infeasible"
    assert "no finish before 11" in result.reason


def test_the_pace_does_not_run_away_while_the_clock_stands_still_for_a_compile(monkeypatch):
    budget, evolve, asked = Budget(1, workers=1), Island._evolve, []

    def noting(worker, schedules, given=False):
        asked.append(schedules)
        evolve(worker, min(schedules, 100), given)
        if len(asked) == 30:
            budget.cancel()

    monkeypatch.setattr(Clock, "elapsed", lambda clock, readings=None: 0)
    monkeypatch.setattr(Island, "_evolve", noting)
    solve(crowded_project(1, 70, 3), method="search:genetic", budget=budget)
    # A call should last 0.02 s, and no machine makes ten million schedules a second.
    assert len(asked) == 30 and max(asked) < 200_000
