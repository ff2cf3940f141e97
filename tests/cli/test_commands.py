import json
import os
import pty
import select
import shlex
import signal
import subprocess
import sys
from functools import partial

import pytest
from typer.testing import CliRunner

from levelwise.cli import build_app

# Two jobs of 3 steps that each need 2 of the 3 units, between dummies.
PATTERSON = "4 1\n3\n0 0 2 2 3\n3 2 1 4\n3 2 1 4\n0 0 0\n"


def run(*words):
    return CliRunner().invoke(build_app(), [str(word) for word in words], catch_exceptions=False)


@pytest.fixture
def file(tmp_path):
    path = tmp_path / "two.rcp"
    path.write_text(PATTERSON)
    return path


def test_solve_prints_the_contracts_json_and_check_judges_it(file, tmp_path):
    answer = run("solve", file, "--json", "--time-limit", 120)
    document = json.loads(answer.stdout)
    assert answer.exit_code == 0
    assert [document[k] for k in ("status", "objective", "bound", "makespan", "method")] == [
        "optimal",
        6,
        6,
        6,
        "auto",
    ]
    assert document["activities"][3] == {"id": "4", "start": 6, "finish": 6, "mode": 1}
    plan = tmp_path / "plan.json"
    plan.write_text(answer.stdout)
    assert run("check", file, plan).exit_code == 0
    for row in document["activities"][1:3]:
        row.update(start=0, finish=3)
    plan.write_text(json.dumps(document))
    verdict = run("check", file, plan, "--json")
    assert verdict.exit_code == 1
    assert json.loads(verdict.stdout)["violations"][0]["activities"] == ["2", "3"]
    assert json.loads(verdict.stdout)["values"]["squared"] == 48


def test_level_summarises_and_its_plan_passes_under_its_own_options(file, tmp_path):
    plan = tmp_path / "plan.json"
    answer = run("level", file, "--deadline", 5, "--out", plan, "--time-limit", 120)
    assert "Objective: overload = 1 (bound 1, gap 0.00%), then squared = 32" in answer.stdout
    assert answer.stdout.splitlines()[-1].split() == ["R1", "4", "4", "3", "3", "1"]
    assert run("check", file, plan).exit_code == 0
    assert run("check", file, plan, "--strict").exit_code == 1


@pytest.mark.parametrize("name", ["fit", "solve", "analyze", "level"])
def test_a_question_proposes_the_users_own_command(tmp_path, name):
    path = tmp_path / "tasks.csv"
    path.write_text("Task,Days,Start\nDig,1,03/05/27\n")
    asked = run(name, path)
    proposed = shlex.split(asked.stderr.splitlines()[-1])
    assert (asked.exit_code, proposed[:2]) == (2, ["levelwise", name])
    assert "--date-order" in proposed


def test_exit_codes(file):
    infeasible = run("solve", file, "--capacity", "R1=1", "--json")
    assert (infeasible.exit_code, json.loads(infeasible.stdout)["status"]) == (1, "infeasible")
    assert "activity 2 needs 2 of R1" in infeasible.stdout
    assert run("solve", file, "--time-limit", 1e-9).exit_code == 3
    assert run("solve", file, "--capacity", "R1").exit_code == 2
    assert run("solve", file, "--out", file.parent / "nowhere" / "plan.json").exit_code == 2
    file.write_text(PATTERSON.replace("3 2 1 4\n", "-3 2 1 4\n", 1))
    bad = run("level", file, "--json")
    assert (bad.exit_code, bad.stdout) == (2, "")
    assert "two.rcp, line 4" in bad.stderr


def test_analyze_and_convert(file, tmp_path):
    assert run("convert", file, tmp_path / "two.json").exit_code == 0
    document = json.loads(run("analyze", tmp_path / "two.json", "--deadline", 5, "--json").stdout)
    row = document["activities"][1]
    fields = ("earliest_start", "earliest_finish", "latest_start", "latest_finish", "total_float")
    assert [row[field] for field in fields] == [0, 3, 2, 5, 2]
    assert document["bounds"]["makespan"] == 4
    assert run("analyze", file, "--deadline", 2).exit_code == 1
    assert run("convert", file, file).exit_code == 2


def test_methods_lists_what_each_covers():
    methods = {method["name"]: method for method in json.loads(run("methods", "--json").stdout)}
    assert "changeovers" in methods["cpsat"]["features"]
    assert "hard capacities" not in methods["descent"]["features"]
    assert "maximum lags" in run("methods").stdout


def test_a_copied_example_is_the_example(tmp_path):
    copy = tmp_path / "outage.json"
    assert run("example", "outage", "--copy", copy).exit_code == 0
    assert run("example", "outage", "--copy", copy).exit_code == 2
    first, second = (
        json.loads(run(*words, "--iterations", 200, "--json").stdout)
        for words in (["example"], ["level", copy])
    )
    assert first["activities"] == second["activities"]
    assert all(load["peak_after"] <= load["peak_before"] for load in first["resources"])


def test_a_terminal_shows_progress_and_ctrl_c_writes_the_best(tmp_path):
    plan, (screen, terminal) = tmp_path / "plan.json", pty.openpty()
    words = ["example", "--deadline-factor", "1.5", "--objective", "squared", "--time-limit", "600"]
    command = [sys.executable, "-m", "levelwise", *words, "--out", plan]
    # A test run in the background ignores SIGINT, and its children would inherit that.
    heeding = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
    streams = {"stdout": subprocess.DEVNULL, "stderr": terminal}
    with subprocess.Popen(command, preexec_fn=heeding, **streams) as process:
        shown = b""
        while b"%" not in shown and select.select([screen], [], [], 300)[0]:
            shown += os.read(screen, 1000)
        process.send_signal(signal.SIGINT)
        assert process.wait(300) == 130
    os.close(screen)
    os.close(terminal)
    assert all(word in shown for word in (b" s ", b"best", b"bound", b"gap"))
    assert json.loads(plan.read_text())["status"] == "feasible"
