import pytest

from levelwise import ProjectBuilder


@pytest.fixture
def shed():
    """Walls take 4 steps; two jobs of 2 steps can lie side by side or in turn beside them."""
    plan = ProjectBuilder("Shed")
    plan.resource("crew", 3, name="Carpenters")
    plan.resource("van")
    plan.activity("walls", 4, {"crew": 1})
    plan.activity("door", 2, {"crew": 2, "van": 1}, name="Hang door")
    plan.activity("roof", 2, {"crew": 2, "van": 1})
    plan.activity("done", 0, after=["walls", "door", "roof"])
    return plan.build()
