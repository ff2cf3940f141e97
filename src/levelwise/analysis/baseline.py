"""The schedule that a result is compared with."""

from __future__ import annotations

from dataclasses import replace

from levelwise.analysis.intensity_work import earliest_plan
from levelwise.analysis.windows import time_windows
from levelwise.model.project import Project
from levelwise.model.schedule import Schedule


def baseline_schedule(project: Project) -> Schedule:
    """Each activity at its baseline, or else at its earliest start; resources play no part."""
    if project.has_variable_intensity:
        return earliest_plan(project)
    activities = project.activities
    if all(a.baseline is not None and len(a.modes) == 1 for a in activities):
        return Schedule.of(a.baseline for a in activities)
    earliest = time_windows(project).earliest_schedule(project)
    starts = (s if a.baseline is None else a.baseline for a, s in zip(activities, earliest.starts))
    return replace(earliest, starts=tuple(starts))
