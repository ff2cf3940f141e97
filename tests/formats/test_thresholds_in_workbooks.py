import levelwise
from levelwise.solving.settings import Settings, apply


def test_a_workbook_poses_the_same_leveling_problem(tmp_path):
    plan = levelwise.ProjectBuilder(deadline=6)
    plan.resource("welders", threshold=[4, 4, 2, 2, 5])
    plan.activity("hull", work={"welders": (12, 1, 6)})
    notes = levelwise.write(plan.build(), tmp_path / "hull.xlsx")
    assert len(notes) == 1 and "written as capacities" in notes[0]
    (welders,) = apply(levelwise.read(tmp_path / "hull.xlsx"), Settings(leveling=True)).resources
    assert (welders.capacity, welders.threshold.values(6)) == (None, [4, 4, 2, 2, 5, 5])
