"""Schedules: what a method returns and the checker judges."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

Units = Mapping[str, Mapping[str, tuple[int, ...]]]


@dataclass(frozen=True, slots=True)
class Staffing:
    """The plan of a project with variable-intensity work, in real time.

    `work[activity id][resource id][period]` is the work done then (Tarasov's c_jrt), for the
    activities that are given by work. Periods count from 0.
    """

    starts: tuple[float, ...]
    finishes: tuple[float, ...]
    work: Mapping[str, Mapping[str, Mapping[int, float]]]


@dataclass(frozen=True, slots=True)
class Schedule:
    """A start and a mode (counted from 0) for each activity, in the project's order.

    `units[resource id][activity id]` are the units, counted from 1, that serve an activity on a
    resource with changeovers. `finishes`, where a stored schedule states them, are checked too.
    With `staffing`, its real times count and `starts` are those rounded down.
    """

    starts: tuple[int, ...]
    modes: tuple[int, ...]
    units: Units = field(default_factory=dict)
    staffing: Staffing | None = None
    finishes: tuple[int, ...] | None = field(default=None, compare=False)

    @classmethod
    def of(cls, starts: Iterable[Any], modes: Iterable[Any] | None = None) -> Schedule:
        """From any sequences or arrays of whole numbers; without modes, each one's first."""
        whole = tuple(map(int, starts))
        return cls(whole, (0,) * len(whole) if modes is None else tuple(map(int, modes)))

    @classmethod
    def staffed(cls, staffing: Staffing) -> Schedule:
        starts = tuple(int(start) for start in staffing.starts)
        return cls(starts, (0,) * len(starts), staffing=staffing)
