"""The score of the schedule in the nodes: built up node by node, compared, and kept if best."""

from __future__ import annotations

from math import log

import numpy as np
from numpy.typing import NDArray

from levelwise.kernels.decorators import inlined, outlined, subroutine
from levelwise.kernels.random_numbers import random_fraction
from levelwise.methods.dated.clocks import after, count_at
from levelwise.methods.dated.placement import earliest, end_of, wish_for
from levelwise.methods.dated.profiles import add_load
from levelwise.methods.dated.records import (
    BEST,
    BOOKED,
    CUTOFF,
    FINISH,
    LATENESS,
    MOVEMENT,
    NOW,
    OVERLOAD,
    SCALE,
    SQUARED,
    WANTED,
    Search,
)

Scores = NDArray[np.float64]
# How often a schedule is made again because a maximum lag has pushed an earlier task.
MOST_ROUNDS = 30


@inlined
def compared(scores: Scores, first: int, second: int) -> int:
    """-1, 0 or 1, as the first row is better than the second, the same, or worse."""
    for goal in range(MOVEMENT + 1):
        a, b = scores[first, goal], scores[second, goal]
        if scores[WANTED, goal] and a != b and not abs(a - b) <= 1e-6 + 1e-13 * min(abs(a), abs(b)):
            return -1 if a < b else 1
    return 0


@inlined
def copy_score(scores: Scores, to: int, source: int) -> None:
    for goal in range(MOVEMENT + 1):
        scores[to, goal] = scores[source, goal]


@inlined
def draw_cutoff(search: Search, source: int, goal: int, heat: float) -> None:
    """The worst score to accept: as `source`, with a random allowance on one goal (Metropolis)."""
    scores = search.profiles.scores
    copy_score(scores, CUTOFF, source)
    scores[CUTOFF, goal] -= heat * scores[SCALE, goal] * log(1 - random_fraction(search.random))
    for later in range(goal + 1, MOVEMENT + 1):
        scores[CUTOFF, later] = np.inf


@subroutine
def enter(search: Search, i: int, sign: int) -> None:
    """Count a node's load, lateness and movement where it is; with sign -1, take them out."""
    node, scores = search.nodes[i], search.profiles.scores
    for k in range(node.first_piece, node.last_piece):
        piece = search.pieces[k]
        since, until = node.count + piece.since, node.count + min(piece.until, node.duration)
        effort = add_load(
            search.calendars, search.profiles, piece, since, until, sign * piece.units
        )
        search.header[0].effort += effort
    for k in range(node.first_due, node.last_due):
        due = search.dues[k]
        late = node.count + due.on_finish * node.duration - due.count
        scores[NOW, due.goal] += sign * due.weight * max(0, late)
    scores[NOW, MOVEMENT] += sign * node.weight * abs(node.count - node.base_count)


@subroutine
def span(search: Search, i: int) -> None:
    """Give a spanning row the dates of its parts."""
    calendars, node, header = search.calendars, search.nodes[i], search.header[0]
    start, finish = node.base_start, node.base_finish
    for k in range(node.first_in, node.last_in):
        arc = search.arcs[k]
        time = after(calendars, arc.clock, end_of(search.nodes[arc.tail], arc.from_finish), arc.lag)
        if arc.to_finish:
            finish = max(finish, time)
        else:
            start = min(start, time)
    header.effort += 1 + ((node.last_in - node.first_in) >> 3)
    node.start, node.finish = start, finish
    node.count = count_at(calendars, node.clock, max(start, node.floor))
    node.duration = node.length
    if node.length < 0:
        node.duration = max(0, count_at(calendars, node.clock, finish) - node.count)
    if i == header.project and not header.by_delay:
        length = max(finish, header.finish_due) - start
        search.profiles.scores[NOW, FINISH] = length if header.from_finish else finish


@subroutine
def clear(search: Search) -> None:
    """Leave only the fixed work in the profiles and the score."""
    profiles = search.profiles
    for row in profiles.resources:
        row.size = row.booked
        for point in range(row.first, row.first + row.size):
            profiles.points[point] = search.booked[point]
        search.header[0].effort += 1 + (row.size >> 4)
    for goal in range(MOVEMENT + 1):
        profiles.scores[NOW, goal] = profiles.scores[BOOKED, goal]


@outlined
def book(search: Search) -> None:
    """Enter the fixed work, once and for all."""
    profiles = search.profiles
    for i in range(search.header[0].project):
        if search.nodes[i].fixed:
            enter(search, i, 1)
    for row in profiles.resources:
        row.booked = row.size
        for point in range(row.first, row.first + row.size):
            search.booked[point] = profiles.points[point]
    for goal in (OVERLOAD, LATENESS, SQUARED):
        profiles.scores[BOOKED, goal] = profiles.scores[NOW, goal]


@subroutine
def too_early(search: Search, k: int) -> int:
    """The working minutes by which the tail of a maximum lag must come later."""
    calendars, arc = search.calendars, search.arcs[k]
    tail = search.nodes[arc.tail]
    since, until = end_of(tail, arc.from_finish), end_of(search.nodes[arc.head], arc.to_finish)
    excess = count_at(calendars, arc.clock, until) - count_at(calendars, arc.clock, since) - arc.lag
    if excess <= 0:
        return 0
    wanted = after(calendars, arc.clock, since, excess)
    return max(1, count_at(calendars, tail.clock, wanted) - count_at(calendars, tail.clock, since))


@outlined
def conclude(search: Search) -> int:
    """Enter the spanning rows once all tasks are placed.

    Returns 1 if the schedule keeps every rule, -1 if not, and 0 if it has to be made again since
    maximum lags have raised some wishes.
    """
    header, nodes, verdict = search.header[0], search.nodes, 1
    for i in range(header.project, len(nodes)):
        span(search, i)
        enter(search, i, 1)
    for i in range(header.tasks):
        if nodes[i].start > nodes[i].ceiling or (
            nodes[i].finish > min(header.end, nodes[i].end) and not nodes[i].fixed
        ):
            return -1
    for k in range(header.first_max, header.last_max):
        tail, minutes = nodes[search.arcs[k].tail], too_early(search, k)
        if minutes:
            wish = wish_for(search.calendars, tail, tail.count + minutes)
            if tail.fixed or wish <= tail.start:
                return -1
            tail.wish, verdict = max(tail.wish, wish), 0
    return verdict


@subroutine
def keep_if_best(search: Search) -> None:
    if compared(search.profiles.scores, NOW, BEST) < 0:
        copy_score(search.profiles.scores, BEST, NOW)
        for i in range(search.header[0].tasks):
            search.best[i, 0], search.best[i, 1] = search.nodes[i].start, search.nodes[i].finish


@outlined
def follow_wishes(search: Search) -> bool:
    """Place each task at its wish, resources apart. Returns whether that keeps every rule.

    A task that its arcs alone put where it is gets its own place as its wish, so that it goes back
    there as soon as they let it.
    """
    for _ in range(MOST_ROUNDS):
        clear(search)
        for i in range(search.header[0].tasks):
            node = search.nodes[i]
            if not node.fixed:
                node.wish = max(node.floor, min(node.wish, node.ceiling))
                node.start, node.finish, node.count = earliest(search, i, node.wish)
                home = max(node.floor, min(node.base_start, node.ceiling))
                if node.wish != home and earliest(search, i, home)[0] == node.start:
                    node.wish = home
                enter(search, i, 1)
        verdict = conclude(search)
        if verdict > 0:
            keep_if_best(search)
        if verdict:
            return verdict > 0
    return False
