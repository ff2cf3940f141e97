"""Lower bounds on the goals that hold at the exact dates."""

from __future__ import annotations

from collections import Counter
from functools import cache

import numpy as np
from numpy.typing import NDArray

from levelwise.kernels.arrays import Ints
from levelwise.methods.dated.entries import follow_wishes
from levelwise.methods.dated.layout import Layout
from levelwise.methods.dated.records import (
    BOOKED,
    FINISH,
    GOALS,
    LATENESS,
    NEVER,
    NOW,
    OVERLOAD,
    SQUARED,
    Search,
)
from levelwise.methods.dated.runs import union


def lower_bounds(layout: Layout, search: Search) -> NDArray[np.float64]:
    """A bound for each goal; that on the finish holds where the overload meets its own.

    Lateness and finish are at least those of the earliest schedule. The overload is at least that
    of the fixed work, plus for each resource the more of two amounts: what single assignments
    exceed the limit by, with their summaries, and the work that cannot fit between its earliest
    and its latest dates.
    """
    nodes, scores = search.nodes, search.profiles.scores
    nodes["wish"] = nodes["floor"]
    follow_wishes(search)
    bounds = np.zeros(len(GOALS))
    bounds[[OVERLOAD, SQUARED]] = scores[BOOKED, [OVERLOAD, SQUARED]]
    bounds[LATENESS] = scores[NOW, LATENESS]
    header = search.header[0]
    movable = (layout.owners < header["tasks"]) & (nodes["fixed"][layout.owners] == 0)
    pieces, owners = layout.pieces[movable], layout.owners[movable]
    last = layout.count(owners, nodes["ceiling"][owners])
    since, until = nodes["count"][owners] + pieces["since"], last + pieces["until"]
    for clock in np.unique(pieces["map"]).tolist():
        own = pieces["map"] == clock
        since[own] = layout.runs[clock].finish_at(since[own] + 1) - 1
        until[own] = layout.runs[clock].finish_at(until[own])
    beneath = _excess_under_summaries(layout)[movable]
    finish, alone = scores[NOW, FINISH], True
    for resource, row in enumerate(search.profiles.resources):
        own = pieces["resource"] == resource
        if not own.any():
            continue
        minutes = (pieces["until"] - pieces["since"])[own].astype(float)
        units, needs = pieces["units"][own], pieces["need"][own]
        room = Room(search.booked[row["first"] :][: row["booked"]], since[own], until[own])
        oversize = (units - needs) @ minutes
        covered = np.maximum(units - needs, beneath[own]) @ minutes
        crowded = max(covered, room.lacking(units * minutes))
        bounds[OVERLOAD] += row["cost"] * crowded
        bounds[SQUARED] += row["cost"] * room.least_squares(units, minutes)
        alone &= crowded <= oversize
        done = layout.axes[resource].finish_at(np.array([room.done_by(needs * minutes)]))
        finish = max(finish, done[0])
    alone &= not header["by_delay"]
    bounds[FINISH] = 0 if header["from_finish"] else finish if alone else scores[NOW, FINISH]
    return bounds


def _excess_under_summaries(layout: Layout) -> Ints:
    """For each piece, its units above what the summaries over its task leave of the limit."""
    pieces, nodes, excess = layout.pieces, layout.nodes, np.zeros(len(layout.pieces), np.int64)

    @cache
    def works_whenever(outer: int, inner: int) -> bool:
        both = union([layout.runs[outer], layout.runs[inner]])
        return all(map(np.array_equal, both, layout.runs[outer]))

    for task, summaries in layout.instance.summaries.items():
        taken: Counter[int] = Counter()
        for row in nodes[summaries]:
            for piece in pieces[row["first_piece"] : row["last_piece"]]:
                whole = piece["since"] == 0 and piece["until"] == NEVER
                if whole and works_whenever(row["clock"], nodes["clock"][task]):
                    taken[piece["resource"]] += piece["units"]
        for k in range(nodes["first_piece"][task], nodes["last_piece"][task]):
            highest = layout.limits[pieces["resource"][k]][1].max()
            excess[k] = pieces["units"][k] - max(0, highest - taken[pieces["resource"][k]])
    return excess


class Room:
    """What the fixed work leaves of one resource, for pieces that lie from `since` to `until`."""

    def __init__(self, points: NDArray[np.void], since: Ints, until: Ints) -> None:
        self.since, self.until = since, until
        self.times = np.clip(points["time"], since.min(), until.max())
        # More room than all the work there can be would only lose digits.
        self.free = np.clip(points["limit"] - points["load"], 0, 2**24)[:-1]
        self.total = np.append(0.0, np.cumsum(self.free * np.diff(self.times).astype(float)))

    def _before(self, times: Ints) -> NDArray[np.float64]:
        return np.interp(times, self.times, self.total).round()

    def lacking(self, work: NDArray[np.float64]) -> float:
        """The most by which the work that must lie between two times exceeds the room there."""
        order = np.argsort(self.until)
        since, work, room = self.since[order], work[order], self._before(self.until[order])
        firsts = np.unique(since)
        firsts = firsts[:: 1 + len(firsts) // 40]
        lacking = 0.0
        for first, before in zip(firsts, self._before(firsts)):
            inside = np.cumsum(work * (since >= first))
            lacking = max(lacking, (inside - np.maximum(0, room - before)).max())
        return lacking

    def done_by(self, work: NDArray[np.float64]) -> int:
        """When the work is done at the earliest, if none of it passes the limit."""
        order = np.argsort(-self.since)
        wanted = self._before(self.since[order]) + np.cumsum(work[order])
        wanted = wanted[np.cumsum(work[order]) > 0]
        if not len(wanted) or wanted.max() > self.total[-1]:
            return int(self.times[0])
        point = np.searchsorted(self.total, wanted.max()) - 1
        return int(self.times[point] + (wanted.max() - self.total[point]) // self.free[point])

    def least_squares(self, units: Ints, minutes: NDArray[np.float64]) -> float:
        """The squared load of the pieces on their own, or of their work spread evenly."""
        even = (units @ minutes) ** 2 / max(1, self.times[-1] - self.times[0])
        return max(even, units.astype(float) ** 2 @ minutes)
