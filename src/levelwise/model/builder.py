"""Build a project step by step."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from levelwise.model.activities import Activity, Mode, Work
from levelwise.model.calendar import Calendar
from levelwise.model.errors import ModelError
from levelwise.model.links import Group, GroupKind, Link, LinkKind
from levelwise.model.profile import Amount, as_amount
from levelwise.model.project import Project
from levelwise.model.resources import Inventory, Nonrenewable, Resource

Varying = Amount | Sequence[int]
_MODE_FIELDS = frozenset(Mode.__dataclass_fields__) - {"duration", "demands", "name"}


class ProjectBuilder:
    """Collects the parts of a project. Each method returns the id by which others refer to it.

    Further keywords are the fields of `Project`, `Resource`, `Inventory`, `Activity` and `Mode`.

    >>> plan = ProjectBuilder("Shed")
    >>> crew = plan.resource("crew", capacity=3)
    >>> dig = plan.activity("dig", 2, {crew: 2})
    >>> pour = plan.activity("pour", 1, {crew: 3}, after=[dig])
    >>> project = plan.build()
    """

    def __init__(self, name: str = "", **settings: Any) -> None:
        self._settings = {"name": name, **settings}
        self._activities: list[Activity] = []
        self._resources: list[Resource] = []
        self._links: list[Link] = []
        self._nonrenewables: list[Nonrenewable] = []
        self._inventories: list[Inventory] = []
        self._calendars: list[Calendar] = []
        self._groups: list[Group] = []

    def resource(
        self,
        id: str,
        capacity: Varying | None = None,
        *,
        threshold: Varying | None = None,
        **fields: Any,
    ) -> str:
        """A renewable resource. A list gives a value for each step; the last one stays."""
        self._resources.append(
            Resource(
                id,
                None if capacity is None else as_amount(capacity),
                None if threshold is None else as_amount(threshold),
                **fields,
            )
        )
        return id

    def nonrenewable(self, id: str, limit: int) -> str:
        self._nonrenewables.append(Nonrenewable(id, limit))
        return id

    def inventory(self, id: str, initial: int = 0, **fields: Any) -> str:
        self._inventories.append(Inventory(id, initial, **fields))
        return id

    def calendar(
        self, id: str, pattern: Iterable[int] = (), breaks: Iterable[tuple[int, int]] = ()
    ) -> str:
        spans = tuple((start, end) for start, end in breaks)
        self._calendars.append(Calendar(id, tuple(pattern), spans))
        return id

    @staticmethod
    def mode(duration: int, demands: Mapping[str, Varying] | None = None, **fields: Any) -> Mode:
        """One entry for an activity's `modes`. A list gives a demand for each working step."""
        amounts = {resource: as_amount(demand) for resource, demand in (demands or {}).items()}
        return Mode(duration, amounts, **fields)

    def activity(
        self,
        id: str,
        duration: int | None = None,
        demands: Mapping[str, Varying] | None = None,
        *,
        after: str | Iterable[str] = (),
        modes: Iterable[Mode] = (),
        work: Mapping[str, Work | tuple[float, float, float]] | None = None,
        **fields: Any,
    ) -> str:
        """An activity with a duration, or `modes`, or `work` as (amount, lowest, highest rate).

        It starts when all activities in `after` have finished.
        """
        modes = tuple(modes)
        of_mode = {name: fields.pop(name) for name in _MODE_FIELDS & fields.keys()}
        if (duration is not None) + bool(modes) + bool(work) != 1:
            raise ModelError(f"activity '{id}': give one of a duration, modes or work", id)
        if duration is None and (demands or (modes and of_mode)):
            stray = ", ".join(sorted(of_mode)) or "demands"
            raise ModelError(f"activity '{id}': without a duration, {stray} belong in a mode", id)
        needs = {r: w if isinstance(w, Work) else Work(*w) for r, w in (work or {}).items()}
        modes = modes or (self.mode(0 if duration is None else duration, demands, **of_mode),)
        self._activities.append(Activity(id, modes, work=needs, **fields))
        for predecessor in [after] if isinstance(after, str) else after:
            self.link(predecessor, id)
        return id

    def link(
        self,
        predecessor: str,
        successor: str,
        kind: LinkKind = "FS",
        lag: int | None = 0,
        *,
        max_lag: int | None = None,
        calendar: str | None = None,
        mode_lags: Iterable[Iterable[int]] | None = None,
    ) -> None:
        """`lag` <= time between the two ends that `kind` names <= `max_lag`."""
        table = None if mode_lags is None else tuple(tuple(row) for row in mode_lags)
        self._links.append(Link(predecessor, successor, kind, lag, max_lag, calendar, table))

    def apart(self, kind: GroupKind, activities: Iterable[str]) -> None:
        """No two of these may `start` together, `finish` together, or `overlap`."""
        self._groups.append(Group(kind, tuple(activities)))

    def changeover(self, resource: str, before: str, after: str, steps: int) -> None:
        """A unit needs `steps` between the families (or activities) `before` and `after`."""
        for position, known in enumerate(self._resources):
            if known.id == resource:
                table = {**known.changeovers, (before, after): steps}
                self._resources[position] = replace(known, changeovers=table)
                return
        raise ModelError(f"changeover from '{before}' to '{after}': unknown resource '{resource}'")

    def build(self) -> Project:
        """The frozen project; raises `ModelError` if it makes no sense."""
        return Project(
            activities=tuple(self._activities),
            resources=tuple(self._resources),
            links=tuple(self._links),
            nonrenewables=tuple(self._nonrenewables),
            inventories=tuple(self._inventories),
            calendars=tuple(self._calendars),
            groups=tuple(self._groups),
            **self._settings,
        )
