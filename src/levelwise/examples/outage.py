"""A power plant overhaul, in the setting of Rieck et al., section 3. Steps are days."""

from __future__ import annotations

from datetime import datetime

from levelwise.examples import Example
from levelwise.model.builder import ProjectBuilder
from levelwise.model.project import Project
from levelwise.model.timeline import Timeline

# Id, name, the plant's own strength, and the weight of one more.
_RESOURCES = (
    ("M", "Mechanics", 20, 1),
    ("E", "Electricians", 7, 1),
    ("W", "Welders", 4, 2),
    ("S", "Scaffolders", 5, 1),
    ("I", "Inspectors", 3, 4),
    ("C", "Places in containment", 13, 2),
)

# Id, name, days, crews, predecessors.
_PACKAGES: dict[str, tuple[tuple[str, str, int, dict[str, int], str], ...]] = {
    "Shutdown": (
        ("A1", "Shut down and cool", 2, {"M": 4, "E": 2}, ""),
        ("A2", "Isolate and tag out", 1, {"M": 4, "E": 6}, "A1"),
    ),
    "Reactor": (
        ("R1", "Lift vessel head", 2, {"M": 8, "C": 8}, "A2"),
        ("R2", "Unload core", 4, {"M": 4, "I": 1, "C": 5}, "R1"),
        ("R3", "Inspect vessel welds", 5, {"M": 2, "I": 2, "C": 4}, "R2"),
        ("R4", "Service control rod drives", 4, {"M": 3, "E": 2, "C": 5}, "R1"),
        ("R5", "Reload core", 5, {"M": 4, "I": 1, "C": 5}, "R3"),
        ("R6", "Close vessel", 3, {"M": 8, "C": 8}, "R4 R5"),
        ("R7", "Pressure test", 2, {"M": 2, "I": 2, "C": 2}, "R6 P4 P6"),
    ),
    "Primary circuit": (
        ("P1", "Scaffold steam generator", 2, {"S": 4, "C": 4}, "A2"),
        ("P2", "Test steam generator tubes", 4, {"M": 2, "I": 1, "C": 3}, "P1"),
        ("P3", "Plug worn tubes", 2, {"W": 3, "C": 3}, "P2"),
        ("P4", "Strike steam generator scaffold", 1, {"S": 4, "C": 4}, "P3"),
        ("P5", "Renew coolant pump seals", 4, {"M": 4, "C": 4}, "A2"),
        ("P6", "Align coolant pump motor", 2, {"M": 2, "E": 2, "C": 4}, "P5"),
    ),
    "Turbine": (
        ("T1", "Scaffold turbine", 2, {"S": 5}, "A1"),
        ("T2", "Open casing", 3, {"M": 8}, "T1 A2"),
        ("T3", "Inspect blades", 3, {"M": 2, "I": 1}, "T2"),
        ("T4", "Repair blades", 4, {"M": 3, "W": 2}, "T3"),
        ("T5", "Renew bearings", 3, {"M": 5}, "T2"),
        ("T6", "Close casing", 3, {"M": 8}, "T4 T5"),
        ("T7", "Strike turbine scaffold", 1, {"S": 5}, "T6"),
    ),
    "Electrical": (
        ("E1", "Pull generator rotor", 2, {"M": 5, "E": 3}, "A2"),
        ("E2", "Rewedge stator", 6, {"E": 4}, "E1"),
        ("E3", "Refit generator rotor", 2, {"M": 5, "E": 3}, "E2"),
        ("E4", "Drain transformer oil", 1, {"E": 3}, "A2"),
        ("E5", "Overhaul tap changer", 3, {"E": 3, "M": 1}, "E4"),
        ("E6", "Refill and test transformer", 2, {"E": 3, "I": 1}, "E5"),
        ("E7", "Service switchgear", 5, {"E": 3}, "A2"),
        ("E8", "Overhaul emergency diesel", 6, {"M": 4, "E": 1}, "A2"),
    ),
    "Water and steam": (
        ("W1", "Scaffold steam line", 2, {"S": 4}, "A2"),
        ("W2", "Replace steam line bend", 4, {"W": 4, "M": 2}, "W1"),
        ("W3", "Heat-treat new welds", 1, {"W": 2, "E": 1}, "W2"),
        ("W4", "X-ray new welds", 2, {"I": 2}, "W3"),
        ("W5", "Clean condenser", 4, {"M": 6}, "A2"),
        ("W6", "Coat condenser water box", 3, {"M": 3, "S": 2}, "W5"),
        ("W7", "Overhaul feedwater pumps", 5, {"M": 5, "W": 1}, "A2"),
        ("W8", "Reseat safety valves", 3, {"M": 3, "W": 2, "I": 1}, "A2"),
    ),
    "Restart": (
        ("Z1", "Test protection systems", 2, {"E": 5, "I": 2}, "R7 E6 E7 E8"),
        ("Z2", "Heat up and synchronise", 2, {"M": 4, "E": 3}, "Z1 T7 E3 W4 W6 W7 W8"),
    ),
}

# Welds may not cool, cleaned steel rusts, and an open transformer draws moisture.
_LONGEST_WAITS = {("W2", "W3"): 0, ("W5", "W6"): 1, ("E4", "E5"): 1, ("E5", "E6"): 2}


def outage() -> Project:
    timeline = Timeline(24 * 60, ((0, datetime(2027, 4, 5)),))
    plan = ProjectBuilder("Power plant outage", timeline=timeline)
    for id, name, strength, cost in _RESOURCES:
        plan.resource(id, strength, cost=cost, name=name)
    for system, packages in _PACKAGES.items():
        for id, name, days, crews, predecessors in packages:
            plan.activity(id, days, crews, name=name, outline=(system,))
            for predecessor in predecessors.split():
                plan.link(predecessor, id, max_lag=_LONGEST_WAITS.get((predecessor, id)))
    return plan.build()


EXAMPLE = Example("A power plant overhaul: 40 work packages, six crews and limits", outage)
