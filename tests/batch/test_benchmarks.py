from argparse import Namespace

import pytest

import levelwise
from benchmarks.batches import measure_each
from benchmarks.common import checked
from levelwise.model.schedule import Schedule


def one_crane():
    plan = levelwise.ProjectBuilder()
    crane = plan.resource("crane", 1)
    plan.activity("a", 2, {crane: 1})
    plan.activity("b", 3, {crane: 1})
    return plan.build()


def test_a_benchmark_records_ours_and_the_peers_runs_and_repeats_none(tmp_path):
    out = tmp_path / "runs.csv"
    arguments = Namespace(seed=0, workers=1, processes=None, scheduler=None, out=out)
    options = {"objective": "squared", "deadline": 4, "leveling": True, "time_limit": 300}
    methods = [{"method": "cpsat"}, {"method": "time-indexed"}]
    [first] = measure_each([(one_crane(), options)], methods[:1], arguments)
    [both] = measure_each([(one_crane(), options)], methods, arguments)
    # The two overlap for one step of the four.
    assert [(run.status, run.objective) for run in both] == [("optimal", 1 + 4 + 1 + 1)] * 2
    assert both[0].cpu_seconds == first[0].cpu_seconds
    assert len(out.read_text().splitlines()) == 3


def test_a_peers_schedule_is_checked():
    assert checked(one_crane(), Schedule.of([0, 2]), "makespan") == 5
    with pytest.raises(RuntimeError, match="fails the check"):
        checked(one_crane(), Schedule.of([0, 1]), "makespan")
