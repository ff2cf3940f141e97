"""Published optima and infeasibility."""

import pytest

from levelwise.formats import read
from levelwise.solving.solve import solve
from tests.makespan.projects import published

SAMPLE = {
    "j30": ["j301_1.sm", "j309_2.sm", "j3013_8.sm", "j3029_3.sm", "j3037_1.sm", "j3045_2.sm"],
    "sm_j10": [f"PSP{number}.SCH" for number in range(1, 270, 34)],
    "ubo10": [f"psp{number}.sch" for number in range(1, 90, 11)],
}


@pytest.mark.parametrize("folder", SAMPLE)
def test_auto_ends_with_the_published_answer(data, folder):
    rows = published(data, folder)
    for name in SAMPLE[folder]:
        result = solve(read(data / "benchmarks" / folder / name), time_limit=300, workers=2)
        upper = int(rows[name]["upper"]) if rows[name]["upper"] else None
        assert (result.status, result.objective) == (rows[name]["status"], upper), name
        assert not result.warnings


def test_search_alone_finds_a_schedule_wherever_there_is_one(data):
    refuted = 0
    for name, row in list(published(data, "ubo50").items())[::3]:
        project = read(data / "benchmarks" / "ubo50" / name)
        result = solve(project, method="search:genetic", iterations=500, workers=1)
        assert not result.warnings
        if row["status"] == "infeasible":
            assert result.schedule is None
            refuted += result.status == "infeasible"
        else:
            assert result.objective >= int(row["lower"]), name
    assert refuted >= 3


def test_search_chooses_modes_within_the_totals(data):
    for name, row in list(published(data, "mm_j10").items())[::60]:
        project = read(data / "benchmarks" / "mm_j10" / name)
        result = solve(project, method="search:genetic", iterations=10_000, workers=1)
        assert result.objective == int(row["upper"]), name
