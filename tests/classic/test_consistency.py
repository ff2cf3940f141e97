import random
from functools import cache

import numpy as np
import pytest

import levelwise
from levelwise import Contradiction
from levelwise.analysis.consistency.fixed_point import TESTS, tighten
from levelwise.analysis.distances import DistanceMatrix
from levelwise.analysis.lagrangian import lagrangian_bound
from levelwise.analysis.makespan_bounds import disjunctive_bound, workload_bound
from tests.support.enumeration import feasible_schedules
from tests.support.random_projects import mixed_project


def crowded_project(seed):
    """Narrow windows and scarce resources, so that every test has something to find."""
    rng = random.Random(seed)
    plan = levelwise.ProjectBuilder(deadline=rng.randint(5, 7))
    plan.resource("crew", rng.randint(3, 4))
    plan.inventory("oil", rng.randint(0, 2), capacity=rng.choice([None, 3]))
    for id in "abcd":
        changes = {rng.choice(["at_start", "at_finish"]): {"oil": rng.randint(-2, 2) * (seed % 2)}}
        dates = {"release": rng.choice([0, 0, 1]), "start_by": rng.randint(1, 6)}
        plan.activity(
            id, rng.choice([0, 1, 2, 2, 3]), {"crew": rng.randint(1, 3)}, **changes, **dates
        )
    for _ in range(rng.randint(1, 3)):
        lag = rng.randint(-1, 1)
        longest = rng.choice([None, lag + 1, lag + 2])
        plan.link(*rng.sample("abcd", 2), rng.choice(["SS", "SS", "FS"]), lag, max_lag=longest)
    return plan.build()


@cache
def cases():
    """Projects whose links allow a schedule, with the starts and makespans of all feasible ones."""
    others = ("capacities", "lags", "modes", "varying", "cash", "flows", "inventories")
    projects = [crowded_project(seed) for seed in range(250)]
    projects += [mixed_project(seed, others, size=3, slack=0, chance=0.6) for seed in range(20)]
    found = []
    for project in projects:
        try:
            plain = DistanceMatrix.of(project).matrix
        except Contradiction:
            continue
        rows = [(*s.starts, 0, v["makespan"]) for s, v in feasible_schedules(project, ["makespan"])]
        table = np.array(rows).reshape(-1, len(plain) + 1)
        found.append((project, plain, table[:, :-1], table[:, -1]))
    return found


@pytest.mark.parametrize("names", [*([name] for name in TESTS), list(TESTS)], ids="+".join)
def test_no_schedule_is_lost_and_some_project_is_tightened(names):
    tightened = 0
    for project, plain, starts, _ in cases():
        try:
            matrix = tighten(project, names).matrix
        except Contradiction:
            assert not len(starts)
            continue
        assert (starts[:, None, :] - starts[:, :, None] >= matrix).all()
        tightened += len(starts) and (matrix > plain).any()
    assert tightened


@pytest.mark.parametrize("bound", [disjunctive_bound, workload_bound, lagrangian_bound])
def test_bounds_hold_and_some_beat_the_critical_path(bound):
    better = 0
    for project, plain, _, makespans in cases()[::3]:
        try:
            value = bound(project, iterations=15) if bound is lagrangian_bound else bound(project)
        except Contradiction:
            assert not len(makespans)
            continue
        if len(makespans):
            assert value <= makespans.min()
            better += value > max(
                plain[-1, i] + a.duration for i, a in enumerate(project.activities)
            )
    assert better


def test_three_jobs_on_one_machine():
    plan = levelwise.ProjectBuilder()
    plan.resource("lathe", 1)
    for id, duration in zip("abc", (2, 3, 4)):
        plan.activity(id, duration, {"lathe": 1})
    project = plan.build()
    assert (disjunctive_bound(project), workload_bound(project)) == (7, 9)
    assert 4 < lagrangian_bound(project) <= 9
    with pytest.raises(Contradiction):
        tighten(project, "general-interval", horizon=8)
    with pytest.raises(Contradiction, match="ends by 8"):
        lagrangian_bound(project, horizon=8)
    with pytest.raises(levelwise.InputError, match="no consistency test 'edge'"):
        tighten(project, ["edge"])


def test_a_few_nodes_at_a_time_reach_the_same_distances(monkeypatch):
    def tightened(project, name):
        try:
            return tighten(project, name).matrix.tolist()
        except Contradiction:
            return None

    # (1.15) says nothing once two cores overlap, so what it finds depends on the order.
    names = [name for name in TESTS if name != "disjunctive-workload"]
    trials = [(case[0], name) for case in cases()[:40] for name in names]
    at_once = [tightened(*trial) for trial in trials]
    monkeypatch.setattr("levelwise.analysis.consistency.fixed_point._CELLS_A_CALL", 0)
    assert [tightened(*trial) for trial in trials] == at_once
