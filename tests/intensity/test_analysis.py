import json

import pytest
from typer.testing import CliRunner

import levelwise
from levelwise import ProjectBuilder
from levelwise.analysis.intensity import timing
from levelwise.cli import build_app
from levelwise.generators.intensity import random_intensity
from levelwise.solving.solve import level, solve


def yard(**settings):
    plan = ProjectBuilder(**settings)
    plan.resource("W", 5, name="Welders")
    plan.resource("F", name="Fitters")
    return plan


def reason(plan, run=level, **options):
    result = run(plan.build(), **options)
    assert result.status == "infeasible"
    return result.reason


def test_rates_that_agree_on_no_duration():
    plan = yard()
    plan.activity("hull", work={"W": (400, 2, 5), "F": (60, 2, 4)}, name="Weld the hull")
    assert reason(plan) == (
        "the rates of Weld the hull (hull) cannot deliver its work: 400 of Welders at a rate of at "
        "most 5 takes at least 80, but 60 of Fitters at a rate of at least 2 is done after 30"
    )


def test_a_job_too_slow_for_its_deadline():
    plan = yard(deadline=50)
    plan.activity("hull", work={"W": (400, 2, 5)})
    assert reason(plan) == (
        "hull cannot finish before 80, but the project's deadline is 50: "
        "400 of Welders at a rate of at most 5 takes 80"
    )


def test_a_chain_that_does_not_fit():
    plan = yard(deadline=6)
    plan.activity("cut", work={"F": (10, 1, 4)})
    plan.activity("test", 2, after="cut")
    plan.activity("weld", work={"W": (9, 1, 4)}, after="test")
    assert reason(plan) == (
        "weld cannot finish before 6.75, but the project's deadline is 6: "
        "the chain cut [at least 2.5] -> test [2] -> weld [at least 2.25] is too long by 0.75"
    )


def test_a_maximum_lag_that_the_rates_cannot_keep():
    plan = yard()
    plan.activity("cut", work={"F": (10, 1, 4)})
    plan.activity("weld", 1, after="cut")
    plan.link("cut", "weld", "SS", None, max_lag=2)
    assert reason(plan).endswith("the cycle cut [at least 2.5] -> weld [1] is too long by 0.5")


def test_more_work_than_capacity_and_work_that_is_not_whole():
    plan = yard(deadline=4)
    plan.activity("weld", work={"W": (22.5, 1, 9)})
    text = "Welders has at least 22.5 to do from 0 to 4, but its capacity allows 20"
    assert reason(plan, solve) == text
    assert "22.5 of Welders, which whole units" in reason(plan, whole_units=True)


def test_rates_with_no_whole_number_between_them():
    plan = yard(deadline=9)
    plan.activity("cut", work={"F": (10, 2.2, 2.8)})
    text = "the rates of cut cannot deliver its work in whole units: 10 of Fitters at 2.2 to 2.8"
    assert reason(plan, whole_units=True, method="search:intensity", iterations=50) == text
    assert reason(plan, whole_units=True, method="milp:step")


def test_thirds_that_fill_the_horizon_exactly():
    plan = yard(deadline=1)
    for j in range(3):
        plan.activity(str(j), work={"F": (0.1, 0.3, 0.3)}, after=[str(j - 1)] * bool(j))
    result = levelwise.level(plan.build(), iterations=5)
    assert [row.finish for row in result.activities] == pytest.approx([1 / 3, 2 / 3, 1])


def test_analyze_gives_real_windows():
    plan = yard(deadline=10)
    plan.activity("cut", work={"F": (10, 2, 4)})
    plan.activity("weld", work={"W": (9, 1, 4)}, after="cut")
    plan.activity("tack", 1, {"W": 1})
    found = levelwise.analyze(plan.build())
    assert (found.shortest_duration, found.critical_path) == (4.75, ["cut", "weld"])
    keys = ("earliest_start", "earliest_finish", "latest_start", "latest_finish", "total_float")
    assert [found["cut"][key] for key in keys] == [0, 2.5, 5.25, 7.75, 5.25]
    assert (found["cut"]["early_free_float"], found["weld"]["early_free_float"]) == (0, 5.25)
    assert found.bounds == {"makespan": 4.75, "overload": 2}


@pytest.mark.parametrize(("size", "periods"), [(10, 15), (15, 20), (30, 35), (300, 52), (4, 5)])
def test_generated_projects_are_feasible_and_within_the_ranges(size, periods):
    for seed in range(2 if size > 100 else 10):
        project = random_intensity(size, 5, periods, seed=seed)
        assert project == random_intensity(size, 5, periods, seed=seed)
        assert timing(project, periods).shortest_duration <= periods
        assert len(project.links) == size or periods <= 15
        for need in (need for job in project.activities for need in job.work.values()):
            assert 30 <= need.amount <= 50 and 1 <= need.min_rate <= 5 and 6 <= need.max_rate <= 10


def test_generate_level_and_check_from_the_command_line(tmp_path):
    def run(*words):
        result = CliRunner().invoke(build_app(), [str(word) for word in words])
        assert result.exit_code == 0, result.output
        return result.stdout

    file, plan = tmp_path / "jobs.json", tmp_path / "plan.json"
    run(
        "generate", "intensity", "--activities", 4, "--resources", 2, "--periods", 12, "--out", file
    )
    plan.write_text(run("level", file, "--objective", "overload", "--json", "--time-limit", 600))
    stored = json.loads(plan.read_text())
    assert stored["status"] == "optimal"
    assert (
        json.loads(run("check", file, plan, "--json"))["values"]["overload"] == stored["objective"]
    )


def test_the_example_needs_less_hiring_than_its_earliest_plan():
    result = levelwise.level(
        levelwise.example("rough-cut"), method="search:intensity", iterations=200
    )
    before, after = zip(*((load.overload_before, load.overload_after) for load in result.resources))
    assert 0 < sum(after) < sum(before) / 3
