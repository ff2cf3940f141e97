"""What a project remembers of the planner's file that it was read from."""

from __future__ import annotations

from collections.abc import Mapping
from datetime import datetime
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol

if TYPE_CHECKING:
    from levelwise.model.project import Project
    from levelwise.model.schedule import Schedule


class Dated(NamedTuple):
    """A schedule in the file's own time: start and finish by task id, and what to tell the user.

    It may hold tasks that are no activities, such as summaries and finished work. `broken` names
    the links, dates and limits that hold in steps but not at these dates.
    """

    dates: Mapping[str, tuple[datetime, datetime]]
    notes: tuple[str, ...] = ()
    broken: tuple[str, ...] = ()


class Origin(Protocol):
    """The file behind a project. Its dates are exact where the project's steps are rounded."""

    def dated(self, project: Project, schedule: Schedule) -> Dated | None:
        """The exact, checked dates of a schedule; None if the file has no dates."""

    def windows(self) -> list[dict[str, Any]] | None:
        """For each task, the fields that `analyze` prints, exactly; None if it has no dates."""
