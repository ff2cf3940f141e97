"""Wrong claims, failing methods, Ctrl-C and threads."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest

import levelwise
from levelwise import Schedule
from levelwise.analysis.problem import Problem
from levelwise.methods.incumbent import Incumbent
from levelwise.model.objectives import parse_objective
from levelwise.solving.table import METHODS
from tests.support.enumeration import optimum
from tests.support.random_projects import random_project


def test_a_checked_schedule_overrules_bounds_and_refutations(shed):
    incumbent = Incumbent(Problem(shed, parse_objective("makespan")))
    incumbent.raise_bound(3.0000001, "sound")
    incumbent.raise_bound(7, "unsound")
    incumbent.prove_infeasible("no way", "hasty")
    assert not incumbent.offer(Schedule.of((0, 0, 0, 4)), "sloppy")
    assert incumbent.offer(Schedule.of((0, 0, 2, 5)), "careful")
    assert (incumbent.score, incumbent.bound(), incumbent.done) == ((5,), 3, False)
    assert [w.split()[w.startswith("a ") * 3] for w in incumbent.warnings] == [
        "sloppy",
        "hasty",
        "unsound",
    ]


def test_optimal_needs_every_rank(shed):
    incumbent = Incumbent(Problem(shed, parse_objective("makespan,squared")))
    incumbent.offer(Schedule.of((0, 0, 2, 4)), "test")
    incumbent.raise_bound(40, "test", rank=1)
    assert not incumbent.done
    incumbent.raise_bound(4, "test")
    assert incumbent.done


def broken(problem, budget, incumbent, **options):
    raise ZeroDivisionError("oops")


def test_one_failing_method_leaves_the_others_result(monkeypatch):
    monkeypatch.setitem(METHODS, "cpsat", replace(METHODS["cpsat"], entry=f"{__name__}:broken"))
    project = random_project(1, ("capacities",), slack=5)
    result = levelwise.solve(project, "tardiness", iterations=200)
    assert (result.objective,) == optimum(result.project, result.goals)
    assert result.warnings == ("cpsat failed and was left out: ZeroDivisionError: oops",)


def crowded():
    plan = levelwise.ProjectBuilder(deadline=60)
    plan.resource("crew")
    plan.resource("van")
    for number in range(60):
        plan.activity(
            str(number), 1 + number * 7 % 13, {"crew": 1 + number * 5 % 17, "van": number**2 % 23}
        )
    return plan.build()


@pytest.mark.parametrize("method", ["auto", "search", "cpsat"])
def test_ctrl_c_returns_the_best_so_far_and_can_be_repeated(method):
    def press(state):
        if state.best is not None:
            raise KeyboardInterrupt

    for _ in range(2):
        result = levelwise.level(crowded(), method=method, time_limit=600, progress=press)
        assert (result.status, result.interrupted) == ("feasible", True)
        assert levelwise.check(crowded(), result).values["squared"] == result.objective


def test_solves_in_two_threads_give_what_each_gives_alone():
    def run(seed):
        return levelwise.level(crowded(), iterations=200, seed=seed, workers=2).schedule

    with ThreadPoolExecutor(2) as pool:
        assert list(pool.map(run, (1, 2))) == [run(1), run(2)]
