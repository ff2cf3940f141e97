import json
import subprocess
from argparse import Namespace

import pytest

import levelwise
from benchmarks import leveling_peer
from benchmarks.batches import measure, measure_each
from benchmarks.common import checked
from levelwise.model.schedule import Schedule
from tests.batch.processes import python, wait_for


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
    methods = [{"method": "cpsat"}, {"method": "plain-cpsat"}]
    [first] = measure_each([(one_crane(), options)], methods[:1], arguments)
    [both] = measure_each([(one_crane(), options)], methods, arguments)
    # The two overlap for one step of the four.
    assert [(run.status, run.objective) for run in both] == [("optimal", 1 + 4 + 1 + 1)] * 2
    assert both[0].cpu_seconds == first[0].cpu_seconds
    assert len(out.read_text().splitlines()) == 3


def test_a_cluster_needs_no_checkout(tmp_path):
    pytest.importorskip("distributed")
    card = tmp_path / "scheduler.json"
    flags = ["--scheduler-file", card, "--host", "127.0.0.1", "--no-dashboard"]
    flags += ["--dashboard-address", "127.0.0.1:0"]
    elsewhere = {"cwd": tmp_path, "stderr": subprocess.DEVNULL}
    with python("-m", "distributed.cli.dask_scheduler", "--port", 0, *flags, **elsewhere):
        wait_for(lambda: card.exists() and card.read_text().endswith("}"))
        address = json.loads(card.read_text())["address"]
        arguments = Namespace(
            seed=0, workers=1, processes=None, scheduler=address, out=tmp_path / "runs.csv"
        )
        with python("-m", "distributed.cli.dask_worker", "--no-nanny", *flags, **elsewhere):
            [run] = measure([(one_crane(), {"method": "cpsat", "time_limit": 300})], arguments)
    assert (run.status, run.objective) == ("optimal", 5)


@pytest.mark.parametrize("deadline, peak", [(4, 2), (5, 1)])
def test_the_peer_for_peak_overlaps_the_jobs_only_if_it_must(deadline, peak):
    settings = {"deadline": deadline, "leveling": True}
    figures = leveling_peer.solve(one_crane(), "peak", 300, workers=1, seed=0, **settings)
    assert (figures["status"], figures["objective"]) == ("optimal", peak)


def test_a_peers_schedule_is_checked():
    assert checked(one_crane(), Schedule.of([0, 2]), "makespan") == 5
    with pytest.raises(RuntimeError, match="fails the check"):
        checked(one_crane(), Schedule.of([0, 1]), "makespan")
