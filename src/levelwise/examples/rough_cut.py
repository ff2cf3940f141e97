"""A fabrication yard's quarter, planned by work and crew sizes. Steps are weeks."""

from __future__ import annotations

from typing import Any

from levelwise.examples import Example
from levelwise.model.builder import ProjectBuilder
from levelwise.model.project import Project

_WEEKS = 13
# Id, name, the yard's own people week by week, and the price of hiring one more for a week.
_TRADES = (
    ("F", "Fitters", [8] * 6 + [5, 5, 8], 1800),
    ("W", "Welders", [7] * 6 + [4, 4, 7], 2400),
    ("P", "Painters", [3], 1500),
    ("E", "Electricians", [2] * 8 + [4], 2200),
)
# Id, name, then for each trade its person-weeks with the smallest and largest crew, predecessors.
_JOBS: tuple[tuple[str, str, dict[str, tuple[float, float, float]], str], ...] = (
    ("B1", "Barge: cut and fit the hull", {"F": (18, 3, 8), "W": (8, 1, 4)}, ""),
    ("B2", "Barge: weld the hull", {"F": (6, 1, 3), "W": (24, 2, 8)}, "B1"),
    ("B3", "Barge: fit out the deck", {"F": (12, 2, 6), "E": (9, 1, 4)}, "B2"),
    ("B4", "Barge: paint", {"P": (12, 2, 6)}, "B2"),
    ("T1", "Tank: roll the shell", {"F": (12, 2, 6), "W": (6, 1, 3)}, ""),
    ("T2", "Tank: weld the seams", {"W": (20, 2, 6)}, "T1"),
    ("T3", "Tank: line and coat", {"P": (9, 1, 4)}, "T2 T4"),
    ("G1", "Gantry: build the frame", {"F": (20, 2, 7), "W": (16, 2, 6)}, ""),
    ("G2", "Gantry: paint", {"P": (6, 1, 4)}, "G1"),
    ("G3", "Gantry: wire the drives", {"F": (6, 1, 3), "E": (12, 2, 5)}, "G2"),
    ("R1", "Ferry ramp: repair", {"F": (8, 2, 5), "W": (9, 2, 5), "P": (2, 0, 2)}, ""),
)
_DATES: dict[str, dict[str, Any]] = {
    "G1": {"release": 2},
    "R1": {"release": 4, "deadline": 9},
    "T3": {"deadline": 11},
}


def _project() -> Project:
    plan = ProjectBuilder("Fabrication yard", deadline=_WEEKS)
    for id, name, people, price in _TRADES:
        plan.resource(id, threshold=people, cost=price, name=name)
    for id, name, work, after in _JOBS:
        plan.activity(id, work=work, after=after.split(), name=name, **_DATES.get(id, {}))
    plan.activity("T4", 1, {"F": 2}, after="T2", name="Tank: pressure test")
    return plan.build()


EXAMPLE = Example("A yard's quarter: the least hiring that meets the dates", _project)
