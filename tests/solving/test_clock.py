"""What counts against the time limit, on a clock that the test moves."""

from types import SimpleNamespace

import pytest

import levelwise
from levelwise.api import timing
from levelwise.generators.networks import random_network
from levelwise.kernels import compiling
from levelwise.methods import budget as budgets
from levelwise.methods.budget import Budget, Clock
from levelwise.methods.dated.problem import DatedIncumbent, DatedProblem, Found
from levelwise.model.schedule import Schedule
from levelwise.plans.working_time import minute
from levelwise.solving import portfolio
from levelwise.solving.preparing import smallest_problem
from levelwise.solving.solve import make_budget


@pytest.fixture
def wait(monkeypatch):
    now = [100.0]
    for module in (timing, budgets, compiling):
        monkeypatch.setattr(module, "time", SimpleNamespace(monotonic=lambda: now[0]))
    monkeypatch.setattr(budgets, "loading_clock", compiling.Stopwatch())
    monkeypatch.setattr(budgets, "compile_clock", compiling.Stopwatch())

    def wait(seconds):
        now[0] += seconds

    return wait


@pytest.mark.parametrize(("limit", "left"), [(10, 9.3), (1, 0.5), (0.2, 0.15), (0.1, 0.1)])
def test_loading_counts_from_the_commands_start_but_leaves_time_to_search(wait, limit, left):
    compiling.command_start.append(99.7)
    budget = timing.budget_from({"time_limit": limit})
    with budget.loading():
        wait(0.4)
        with budgets.compile_clock:
            wait(20)
    assert budget.remaining == pytest.approx(left)
    assert timing.budget_from({"time_limit": limit}).remaining == pytest.approx(limit)


def test_compiling_takes_half_of_the_planned_time_at_most_and_none_of_the_limit(wait):
    budget = make_budget(workers=2)
    with budget.loading(), budgets.compile_clock:
        wait(6)
    assert (budget.planned, budget.remaining) == pytest.approx((1.3, 10))


def test_time_is_kept_for_writing_whatever_is_loaded_later(wait, tmp_path):
    project, files = random_network(1000), (tmp_path / "plan.csv", tmp_path / "report.html")
    whole = Budget(10)
    printing, writing = (timing.leaving_time(whole, project, *to) for to in ((None, None), files))
    with whole.loading():
        wait(1)
    assert 8 < writing.remaining < 8.5 < printing.remaining < whole.remaining == 9
    assert timing.leaving_time(Budget(0.5), project, *files).remaining == 0.5


def test_the_clock_never_goes_back(monkeypatch):
    # In the last reading, loading has gone on while this thread waited. A search that took the
    # difference for the time of a check would keep a negative reserve, and never stop.
    readings = iter([(0.0, 0.0, 0.0), (1.0, 0.5, 0.0), (1.1, 0.8, 0.0)])
    monkeypatch.setattr(Clock, "readings", staticmethod(lambda: next(readings)))
    clock = Clock(most_loading=0)
    assert [clock.elapsed(), clock.elapsed()] == [0.5, 0.5]


def one_after_another():
    """Two jobs of 1,000 and 1,001 steps that cannot overlap."""
    plan = levelwise.ProjectBuilder("Two jobs")
    plan.resource("crew", 3)
    plan.activity("first", 1000, {"crew": 2})
    plan.activity("second", 1001, {"crew": 2})
    return plan.build()


@pytest.mark.parametrize(
    ("limit", "waits", "seconds"),
    [
        (None, {0.1: 500, 2: 499}, 2.6),  # a late gain, but a small one
        (None, {0.1: 500, 1: 100}, 2.6),  # a large gain, but long ago
        (None, {0.1: 500, 2: 100}, 10),
        (None, {5: 100}, 10),  # no schedule at the planned time
        (10, {0.1: 500}, 10),
    ],
)
def test_only_a_run_without_a_limit_ends_early_and_only_if_gains_are_slow(
    wait, monkeypatch, limit, waits, seconds
):
    def scripted(problem, budget, incumbent):
        end = budget.elapsed + budget.remaining
        for time, pause in waits.items():
            if budget.elapsed < time < end:
                wait(time - budget.elapsed)
                incumbent.offer(Schedule.of([0, 1000 + pause]), "the test")
        wait(end - budget.elapsed)

    monkeypatch.setattr(portfolio, "auto", scripted)
    result = levelwise.solve(one_after_another(), time_limit=limit, workers=2)
    assert result.seconds == pytest.approx(seconds, abs=0.01)
    assert result.objective == 2001 + min(waits.values())
    assert ("stopped early" in result.summary()) == ("stopped" in result.details) == (seconds < 10)


def test_stages_share_the_planned_time_and_a_larger_project_gets_more(wait):
    whole = timing.leaving_time(make_budget(workers=2), random_network(600), None, None)
    first = whole.part(share=0.5).as_planned()
    assert first.remaining == pytest.approx(2.6, abs=0.02)
    wait(1)
    assert whole.part(share=0.5).planned == pytest.approx(2.1, abs=0.02)
    whole.part().use_in_full()
    assert whole.planned == whole.remaining == pytest.approx(9, abs=0.02)
    large = make_budget(workers=2)
    large.plan_for(1200)
    assert not large.is_planned


@pytest.mark.parametrize(("sooner", "ends"), [(5, True), (20, False)])
def test_a_dated_search_counts_its_gain_against_the_plans_length(wait, sooner, ends):
    budget, small = make_budget(workers=2), smallest_problem()
    problem = DatedProblem(small.baseline, small.terms, ("overload", "makespan", "movement"))
    incumbent, finish = DatedIncumbent(budget.clock.elapsed), minute(small.baseline.plan.start)
    incumbent.offer(Found((0, finish + 10_000, 900), dict))
    wait(2)
    incumbent.offer(Found((0, finish + 10_000 - sooner, 500), dict))
    assert not incumbent.is_time_up(problem, budget)
    wait(0.7)
    assert incumbent.is_time_up(problem, budget) == incumbent.stalled == ends
    wait(7.4)
    assert incumbent.is_time_up(problem, budget)
