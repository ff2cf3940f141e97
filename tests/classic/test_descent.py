import random
from dataclasses import replace

import numpy as np
import pytest

import levelwise
from benchmarks.network_program import linear_program, optimum_of
from levelwise.analysis.problem import Problem
from levelwise.methods.budget import Budget
from levelwise.methods.classic.descent.method import relax
from levelwise.methods.classic.descent.network import cost_network
from levelwise.methods.classic.descent.optimum import flattest_ascent, steepest_descent
from levelwise.methods.incumbent import Incumbent
from levelwise.model.objectives import parse_objective
from levelwise.solving.solve import solve
from tests.support.enumeration import assert_agrees_with_enumeration, optimum
from tests.support.random_projects import mixed_project, random_project

OBJECTIVES = [
    "npv",
    "earliness-tardiness",
    "holding",
    "free-float",
    "2*makespan+tardiness+holding+free-float+earliness-tardiness+3*movement+mode-cost",
]


def without_stock_limits(project):
    free = [replace(stock, safety_stock=None, capacity=None) for stock in project.inventories]
    return replace(project, inventories=tuple(free))


def wide_project(seed, size=60):
    """Short lags and few distinct costs, so that ties and degenerate vertices abound."""
    rng = random.Random(seed)
    plan = levelwise.ProjectBuilder(deadline=45, discount_rate=0.03)
    plan.inventory("stock", safety_stock=None)
    hidden = sorted(rng.randint(0, 35) for _ in range(size))
    for i in range(size):
        plan.activity(
            str(i),
            rng.randint(0, 3),
            due=rng.randint(0, 45),
            earliness_cost=rng.randint(0, 2),
            tardiness_cost=rng.randint(0, 2),
            float_weight=rng.randint(0, 2),
            cash_at_finish=rng.randint(-3, 3),
            at_start={"stock": rng.randint(-2, 2)},
        )
    for _ in range(2 * size):
        i, j = rng.sample(range(size), 2)
        plan.link(str(i), str(j), "SS", hidden[j] - hidden[i] - rng.choice([0, 1, 3, 8]))
    return plan.build()


@pytest.mark.parametrize("variant", ["primal", "dual"])
@pytest.mark.parametrize("objective", OBJECTIVES)
def test_agrees_with_enumeration(objective, variant):
    for seed in range(6):
        choices = ("lags", "max_lags", "dates", "events", "inventories", "flows")
        project = without_stock_limits(mixed_project(seed, choices, size=3, chance=0.6))
        options = {"variant": variant}
        result = solve(project, objective, method="descent", method_options=options)
        assert_agrees_with_enumeration(result)


@pytest.mark.parametrize("objective", OBJECTIVES[:4])
def test_equals_the_linear_program(objective):
    for seed in range(8):
        problem = Problem(wide_project(seed), parse_objective(objective))
        network = cost_network(problem)
        best = optimum_of(linear_program(network))
        for algorithm in (steepest_descent, flattest_ascent):
            found = algorithm(network)
            schedule = levelwise.Schedule.of(found.times[: problem.size])
            assert found.proved
            assert Incumbent(problem).evaluate(schedule) == pytest.approx((best,), abs=1e-6)
            assert found.cost == pytest.approx(best, abs=1e-6)


def test_the_optimal_tree_spans_the_network_with_binding_arcs():
    network = cost_network(Problem(wide_project(1), parse_objective("npv")))
    found = steepest_descent(network)
    tails, heads, lags = found.tree(network).T
    assert np.array_equal(found.times[heads] - found.times[tails], lags)
    reached = {network.origin}
    for _ in lags:
        reached |= {n for pair in zip(tails, heads) if reached & set(pair) for n in pair}
    assert len(reached) == len(found.times) == len(lags) + 1


def test_the_relaxation_bounds_a_problem_with_resources():
    for seed in range(4):
        problem = Problem(
            random_project(seed, ["capacities"], size=3, slack=5),
            parse_objective("earliness-tardiness"),
        )
        incumbent = Incumbent(problem)
        relax(problem, Budget(), incumbent)
        free = [replace(resource, capacity=None) for resource in problem.project.resources]
        unlimited = replace(problem.project, resources=tuple(free))
        assert (incumbent.bound(),) == optimum(unlimited, problem.goals)


def test_refusals_name_their_cause():
    plan = levelwise.ProjectBuilder(deadline=5)
    plan.inventory("steel")
    plan.activity("use", 1, at_start={"steel": -1})
    plan.activity("make", 1, at_finish={"steel": 1})
    with pytest.raises(levelwise.UnsupportedError, match="limits of the inventory steel"):
        solve(plan.build(), "holding", method="descent")
    with pytest.raises(levelwise.UnsupportedError, match="npv in a sum"):
        solve(wide_project(0), "npv+makespan", method="descent")
    with pytest.raises(levelwise.InputError, match="one of primal, dual, not 'both'"):
        solve(wide_project(0), "npv", method="descent", method_options={"variant": "both"})
