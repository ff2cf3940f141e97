"""The annealers against the checker and against enumeration."""

from dataclasses import replace

import numpy as np
import pytest

import levelwise
from levelwise import ProjectBuilder
from levelwise.analysis.contradiction import Contradiction
from levelwise.analysis.problem import Problem
from levelwise.generators.networks import random_network
from levelwise.methods.annealing.cooling import CoolingStage, Pace, cool
from levelwise.methods.annealing.entry import general_layout
from levelwise.methods.annealing.general import GeneralAnnealer
from levelwise.methods.annealing.plain import plain_annealer
from levelwise.methods.annealing.plain_layout import PlainLayout
from levelwise.methods.annealing.pool import Pool
from levelwise.methods.annealing.recombination import Recombiner
from levelwise.methods.annealing.records import TERM, VIOLATION
from levelwise.methods.budget import Budget, Clock
from levelwise.methods.incumbent import Incumbent
from levelwise.model.check import check
from levelwise.model.objectives import NAMES, parse_objective
from levelwise.model.schedule import Schedule
from levelwise.solving.resource_options import with_thresholds
from levelwise.solving.settings import with_baselines
from tests.support.enumeration import assert_agrees_with_enumeration
from tests.support.random_projects import EVERYTHING, PLAIN, mixed_project, random_project

COVERED = tuple(name for name in EVERYTHING if name not in ("flows", "changeovers"))
LEVELING_GOALS = (
    "squared",
    "overload",
    "peak",
    "adjustment",
    "overload,squared",
    "3*peak+adjustment",
    "peak,squared,movement",
)
PRICED = {"capacity", "total", "group", "safety-stock", "storage", "cash"}


def posed(project, objective):
    """None if the links allow no schedule."""
    try:
        problem = Problem(with_baselines(with_thresholds(project)), parse_objective(objective))
        return problem if problem.windows else None
    except Contradiction:
        return None


def follow(problem, annealer):
    """After each of some hot stretches, the running terms are the checker's. Counts schedules."""
    first, seen = annealer.first_schedule(), set()
    if first is None:
        return 0
    annealer.place(np.array(first.starts), np.array(first.modes))
    cool(annealer, CoolingStage(1, 0), 1, 1, Pace(Budget(iterations=1), 1))
    annealer.control["temperature"], annealer.control["cooling"] = 100, 1
    for _ in range(6 if annealer.control["movers"] else 0):
        annealer.run(150)
        tasks, terms = annealer.state.tasks, annealer.state.terms
        schedule = Schedule.of(tasks["start"], tasks["mode"])
        verdict = check(problem.project, schedule, problem.objectives)
        assert {violation.kind for violation in verdict.violations} <= PRICED
        assert (terms[VIOLATION] == 0) == verdict.ok
        assert {name: terms[TERM[name]] for name in verdict.values} == pytest.approx(verdict.values)
        seen.add((schedule.starts, schedule.modes))
    return len(seen)


@pytest.mark.parametrize("objective", ["squared+movement", "squared+overload+peak+adjustment"])
def test_plain_costs_are_the_checkers(objective):
    projects = (mixed_project(seed, PLAIN, 7, 8, 0.5) for seed in range(30))
    problems = [problem for project in projects if (problem := posed(project, objective))]
    assert sum(follow(p, plain_annealer(PlainLayout(p), (0,))) for p in problems) > 100


def test_general_costs_are_the_checkers():
    projects = (mixed_project(seed, COVERED, 6, 8, 0.45) for seed in range(120))
    problems = [problem for project in projects if (problem := posed(project, "+".join(NAMES)))]
    annealers = (GeneralAnnealer(general_layout(p, Incumbent(p)), (0,)) for p in problems)
    assert sum(follow(annealer.problem, annealer) for annealer in annealers) > 400


@pytest.mark.parametrize("seed", range(28))
def test_plain_search_reaches_the_optimum(seed):
    features = ["lags", "events"] + ["capacities"] * (seed % 2) + ["max_lags"] * (seed // 2 % 2)
    project = random_project(seed, features, size=4, slack=1)
    objective = LEVELING_GOALS[seed % 7]
    result = levelwise.solve(project, objective, method="search:leveling", iterations=60, workers=1)
    assert_agrees_with_enumeration(result, proved=False)


@pytest.mark.parametrize("seed", range(36))
def test_general_search_reaches_the_optimum(seed):
    project = mixed_project(seed, COVERED, size=3)
    objective = (
        f"{NAMES[seed % 12]},{NAMES[(seed * 5 + 1) % 11]}" if seed > 23 else NAMES[seed % 12]
    )
    result = levelwise.solve(project, objective, method="search:general", iterations=60, workers=1)
    assert_agrees_with_enumeration(result, proved=False)


@pytest.mark.parametrize("method", ["search:leveling", "search:general", "auto"])
def test_the_same_iterations_seed_and_workers_give_the_same_schedule(method):
    project = levelwise.example("outage")
    first, second = (
        levelwise.level(project, method=method, iterations=100, seed=5, workers=2) for _ in range(2)
    )
    assert first.schedule == second.schedule


def test_nothing_moves_without_a_gain():
    plan = ProjectBuilder(deadline=200)
    crew = plan.resource("crew", threshold=1)
    for number in range(30):
        plan.activity(f"alone {number}", 2, {crew: 1}, baseline=3 * number)
        plan.activity(f"idle {number}", 4, baseline=5 * number)
    for id in ("first", "second"):
        plan.activity(id, 5, {crew: 1}, baseline=150)
    result = levelwise.level(plan.build(), "overload,movement", method="search", iterations=2000)
    assert (result.values["overload"], result.values["movement"]) == (0, 5)


def test_a_very_long_horizon_is_leveled_in_little_memory():
    plan = ProjectBuilder(deadline=900_000_000)
    crew = plan.resource("crew")
    for id in "abc":
        plan.activity(id, 200_000_000, {crew: 1})
    result = levelwise.level(plan.build(), "squared", method="search", iterations=300)
    assert result.objective <= 600_000_000 * 1.002


@pytest.mark.parametrize("size", [40, 260])
def test_bred_and_tilted_schedules_keep_their_links_and_their_true_costs(size):
    project = levelwise.level(random_network(size, 5), deadline_factor=1.2, iterations=1).project
    problem, pool = posed(project, "squared"), Pool("search")
    annealer, pace = (
        plain_annealer(PlainLayout(problem), (0,)),
        Pace(Budget(iterations=1), 5000 * size),
    )
    annealer.place(problem.windows.earliest_start, np.zeros(problem.size, int))
    pool.keep(annealer)
    recombiner, founders = Recombiner.of(annealer, pool, pace, size), None
    while recombiner.next(pool.best):
        founders = founders or (pace.spent > 0.7 and pool.members)
    assert len(pool.members) > 2 and pool.members[-1].score < founders[-1].score
    for score, state in [*pool.members, (pool.score, pool.best)]:
        verdict = check(problem.project, state.schedule(), ["squared"])
        assert verdict.ok and verdict.values["squared"] == score[1]


def test_the_pace_does_not_run_away_while_the_clock_stands_still_for_a_compile(monkeypatch):
    monkeypatch.setattr(Clock, "readings", staticmethod(lambda: (0, 0, 0)))
    problem = posed(replace(random_network(20), deadline=200), "squared")
    annealer, pace = plain_annealer(PlainLayout(problem), (0,)), Pace(Budget(1), 10**9)
    annealer.place(problem.windows.earliest_start, np.zeros(problem.size, int))
    cool(annealer, CoolingStage(1, 0), 200_000, 1, pace)
    assert pace.moves_made >= 200_000 and pace.moves_a_second < 10**9
