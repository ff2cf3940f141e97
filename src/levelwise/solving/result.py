"""What a solve returns."""

from __future__ import annotations

from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal

from levelwise.methods.incumbent import Incumbent
from levelwise.model.check import check
from levelwise.model.links import Link
from levelwise.model.objectives import Goal
from levelwise.model.origin import Dated
from levelwise.model.project import Project
from levelwise.model.schedule import Schedule
from levelwise.solving.rows import ScheduledActivity, dates_of, rows_of
from levelwise.solving.settings import Settings
from levelwise.solving.summary import ResourceLoad, resource_loads, summary_text
from levelwise.solving.watch import Progress, relative_gap, shown

if TYPE_CHECKING:
    from levelwise.studies.conflicts.conflict import Conflict

Status = Literal["optimal", "feasible", "infeasible", "unknown"]
SCHEDULE_FORMAT = "levelwise-schedule"
SCHEDULE_VERSION = 1


@dataclass(frozen=True, repr=False)
class Result:
    """A checked schedule with its proof of quality, or the reason why there is none.

    - `optimal` means that every ranked goal is proved. `objective`, `bound` and `gap` speak of
      the first; for `npv` and `free-float` the bound is an upper one.
    - `values` has the checker's value of each objective in the goals, and of the makespan.
    - `project` is the project as solved, with the options applied to `original`.
    - `details` are figures that a method reports about its run.
    - `added_links` are those that make a robust plan safe to carry out.
    """

    status: Status
    objective: float | None
    bound: float | None
    schedule: Schedule | None
    values: dict[str, float]
    goals: tuple[Goal, ...]
    project: Project
    original: Project
    settings: Settings
    method: str
    seconds: float = 0.0
    interrupted: bool = False
    reason: str | None = None
    conflict: Conflict | None = None
    history: tuple[Progress, ...] = ()
    warnings: tuple[str, ...] = ()
    details: dict[str, object] = field(default_factory=dict)
    added_links: tuple[Link, ...] = ()

    @classmethod
    def of(
        cls,
        incumbent: Incumbent,
        original: Project,
        settings: Settings,
        method: str,
        schedule: Schedule | None,
    ) -> Result:
        """`incumbent` must no longer change; `schedule` is its best, or one of equal score."""
        problem = incumbent.problem
        goals = problem.goals[: len(problem.goals) - problem.tie_breaks]
        _, objective, bound, _ = shown(goals[0], incumbent.point())
        values: dict[str, float] = {}
        status: Status = "unknown"
        if schedule is not None:
            status = "optimal" if incumbent.open_rank >= len(goals) else "feasible"
            values = check(
                problem.project, schedule, sorted({*problem.objectives, "makespan"})
            ).values
            bound = objective if incumbent.open_rank else bound
        elif incumbent.infeasibility is not None:
            status, bound = "infeasible", None
        return cls(
            status,
            objective,
            bound,
            schedule,
            values,
            goals,
            problem.project,
            original,
            settings,
            method,
            reason=incumbent.infeasibility,
            history=tuple(shown(goals[0], point) for point in incumbent.history),
            warnings=tuple(incumbent.warnings),
            details=dict(incumbent.details),
        )

    @property
    def gap(self) -> float | None:
        """How far the objective may be from the best possible, as a share of it."""
        return relative_gap(self.objective, self.bound)

    @property
    def makespan(self) -> float | None:
        return self.values.get("makespan")

    @cached_property
    def dated(self) -> Dated | None:
        return None if self.schedule is None else dates_of(self.project, self.schedule)

    @property
    def finish_date(self) -> datetime | None:
        return None if self.dated is None else max(end for _, end in self.dated.dates.values())

    @cached_property
    def activities(self) -> tuple[ScheduledActivity, ...]:
        """One row for each activity, in the project's order; none without a schedule."""
        return () if self.schedule is None else rows_of(self.project, self.schedule, self.dated)

    @cached_property
    def resources(self) -> tuple[ResourceLoad, ...]:
        """Each resource's peak and overload before and after."""
        return () if self.schedule is None else resource_loads(self.project, self.schedule)

    @property
    def notes(self) -> tuple[str, ...]:
        """All that the user should be told: from the reader, the options, the run and the dates."""
        return (*self.project.notes, *self.warnings, *(self.dated.notes if self.dated else ()))

    def __getitem__(self, id: str) -> ScheduledActivity:
        if self.schedule is None:
            raise KeyError(f"'{id}' has no start, since the result is {self.status}")
        return self.activities[self.project.index[id]]

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        from levelwise.solving.document import result_document

        return result_document(self)

    def summary(self) -> str:
        return summary_text(self)

    def plot(self) -> Any:
        """The Gantt chart and the loads, as a Plotly figure."""
        from levelwise.report.notebook import figure

        return figure(self)

    def to_frame(self) -> Any:
        """The activities, as a pandas table."""
        from levelwise.report.notebook import frame

        return frame(self)

    def _repr_html_(self) -> str:
        from levelwise.report.notebook import summary_html

        return summary_html(self)

    def __repr__(self) -> str:
        return f"<Result {self.status}: objective {self.objective}, bound {self.bound}>"

    def __str__(self) -> str:
        return self.summary()
