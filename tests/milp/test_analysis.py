import random
from itertools import combinations

import pytest

import levelwise
from benchmarks.common import instance_path
from levelwise import Contradiction, ProjectBuilder
from levelwise.analysis.antichains import heaviest_antichain
from levelwise.analysis.indicators import indicators
from levelwise.analysis.load_bounds import load_bounds
from levelwise.analysis.problem import Problem
from levelwise.analysis.windows import time_windows
from levelwise.generators.long_durations import with_long_durations
from levelwise.generators.networks import random_network
from levelwise.model.check import Timetable
from levelwise.model.objectives import parse_objective
from tests.support.enumeration import time_feasible_schedules
from tests.support.random_projects import mixed_project


def test_antichains_equal_enumeration():
    for seed in range(40):
        rng = random.Random(seed)
        weights = [rng.randint(0, 5) for _ in range(7)]
        arcs = [pair for pair in combinations(range(7), 2) if rng.random() < 0.3]
        ordered = set(arcs)
        for via in range(7):
            ordered |= {(i, k) for i, j in ordered for h, k in ordered if j == h == via}
        antichains = [
            list(nodes)
            for size in range(8)
            for nodes in combinations(range(7), size)
            if not ordered & set(combinations(nodes, 2))
        ]
        found = heaviest_antichain(weights, [i for i, _ in arcs], [j for _, j in arcs])
        assert found.weight == max(sum(weights[i] for i in nodes) for nodes in antichains)
        assert found.members in antichains
        assert sum(weights[i] for i in found.members) == found.weight


def test_load_bounds_hold_for_every_schedule():
    tightened = 0
    for seed in range(25):
        project = mixed_project(seed, ("lags", "max_lags", "dates", "events", "varying"), 4, 0, 0.4)
        problem = Problem(project, parse_objective("squared"))
        try:
            bounds = load_bounds(problem)
        except Contradiction:
            continue
        tightened += bounds != load_bounds(problem, hurry=lambda: True)
        for schedule in time_feasible_schedules(project):
            table = Timetable(project, schedule)
            if table.makespan <= problem.horizon:
                for resource, (lower, upper) in zip(project.resources, bounds):
                    load = table.loads[resource.id]
                    assert all(lower.at(t) <= load.at(t) <= upper.at(t) for t in range(table.end))
    assert tightened >= 3


def shed():
    plan = ProjectBuilder(deadline=7)
    plan.resource("crew", 4)
    plan.resource("crane", 1)
    plan.activity("a", 2, {"crew": 2})
    plan.activity("b", 3, {"crew": 3, "crane": 1}, after="a")
    plan.activity("c", 1, {"crew": 1}, after=["a", "b"])
    plan.activity("d", 6, {"crew": 2})
    return plan.build()


def test_load_bounds_of_a_worked_case():
    crew = load_bounds(Problem(shed(), parse_objective("squared")))[0]
    assert crew.lower.values(8) == [0, 4, 2, 5, 5, 2, 0, 0]
    assert crew.upper.values(8) == [4, 4, 5, 5, 5, 5, 3, 0]


def test_indicators_of_a_worked_case():
    # The link from a to c is implied, b and d do not fit together, and the crew peaks at 5.
    expected = {"OS": 3 / 6, "NC": 2 / 4, "RF": 5 / 8, "RS": (0.5 + 1) / 2, "DR": 4 / 6, "PR": 6}
    assert levelwise.analyze(shed()).indicators == pytest.approx(expected, abs=1e-4)


def test_indicators_of_j30_lie_in_the_published_ranges(data):
    table_3 = {"OS": (0.34, 0.69), "NC": (1.5, 2.13), "RF": (0.25, 1), "DR": (0.36, 0.9)}
    for group in (1, 13, 25, 37, 48):
        found = indicators(levelwise.read(instance_path(f"j30/j30{group}_1.sm")))
        assert all(low <= round(found[name], 2) <= high for name, (low, high) in table_3.items())


@pytest.mark.parametrize("size", [10, 50, 1500])
@pytest.mark.parametrize("restrictiveness", [0.25, 0.6])
def test_generated_networks_have_their_parameters(size, restrictiveness):
    project = random_network(
        size, 5, restrictiveness=restrictiveness, resource_factor=0.6, max_lags=0.5
    )
    found = indicators(project)
    assert found["OS"] == pytest.approx(restrictiveness, abs=0.03)
    assert found["RF"] == pytest.approx(0.6)
    assert any(link.max_lag is not None for link in project.links)
    assert levelwise.check(project, time_windows(project).earliest_schedule(project)).ok


def test_generators_follow_their_seed_and_refuse_nonsense():
    assert random_network(seed=1) == random_network(seed=1)
    assert random_network(seed=1).links != random_network(seed=2).links
    with pytest.raises(levelwise.InputError, match="between 1 and 50,000, not 50,001"):
        random_network(50_001)
    with pytest.raises(levelwise.UnsupportedError, match="maximum lags"):
        with_long_durations(random_network())


def test_long_durations_keep_the_order_of_what_stays():
    plan = ProjectBuilder()
    plan.activity("first", 2)
    plan.activity("last", 3, after="middle")
    plan.activity("middle", 1, after="first")
    variant = with_long_durations(plan.build(), 15, activities=2)
    assert [activity.duration for activity in variant.activities] in ([30, 3], [2, 45])
    assert variant.links == (levelwise.Link("first", "last"),)
