"""Iterated local search on start times, with ejection chains (Glover 1996).

A kick puts one task at an event, whatever overload that makes. The tasks in its way, and those
that wait for the place it has left, then each take their best start, and the whole is accepted by
the Metropolis rule. Every schedule on the way keeps all links and windows.
"""

from __future__ import annotations

from levelwise.kernels.decorators import inlined, outlined, subroutine
from levelwise.kernels.random_numbers import random_below
from levelwise.methods.dated.clocks import count_at
from levelwise.methods.dated.evaluation import (
    compared,
    copy_score,
    draw_cutoff,
    enter,
    keep_if_best,
)
from levelwise.methods.dated.moves import shift, undo
from levelwise.methods.dated.placement import (
    best_start,
    earliest,
    end_of,
    first_fit,
    last_before,
    last_in_time,
    rounded_down,
)
from levelwise.methods.dated.profiles import added_cost
from levelwise.methods.dated.records import (
    BEFORE_KICK,
    BEFORE_MOVE,
    BOUND,
    CUTOFF,
    FINISH,
    LATENESS,
    NOW,
    OVERLOAD,
    SQUARED,
    WANTED,
    Search,
)

_MOST_EJECTED = 8


@inlined
def _set_cap(search: Search) -> None:
    """Once nothing ranks above the finish, a move that makes it later need not be followed up."""
    header, scores = search.header[0], search.profiles.scores
    settled = scores[NOW, OVERLOAD] <= scores[BOUND, OVERLOAD] + 1e-6
    settled &= scores[NOW, LATENESS] <= scores[BOUND, LATENESS] + 1e-6
    header.cap = header.end
    if settled and scores[WANTED, FINISH] and not (header.from_finish or header.by_delay):
        header.cap = min(header.end, search.nodes[header.project].finish)


@subroutine
def _is_overloaded(search: Search, i: int) -> bool:
    """Whether taking the node away would remove more overload than it makes anywhere."""
    node = search.nodes[i]
    for piece in search.pieces[node.first_piece : node.last_piece]:
        if piece.until > node.duration:
            return True
        own = (piece.units - piece.need) * (piece.until - piece.since)
        saved = -added_cost(search.calendars, search.profiles, piece, node.count, -piece.units)[0]
        if saved > own * search.profiles.resources[piece.resource].cost + 1e-6:
            return True
    return False


@outlined
def improve(search: Search, i: int) -> bool:
    """Move a task to the best of a few starts, if that gives a better schedule."""
    calendars, header, node = search.calendars, search.header[0], search.nodes[i]
    scores, base, was = search.profiles.scores, node.base_count, node.count
    floor, last = (
        count_at(calendars, node.clock, node.floor),
        count_at(calendars, node.clock, node.ceiling),
    )
    first = earliest(search, i, node.floor)[2]
    home = max(first, min(base, last))
    free = count_at(calendars, node.clock, min(header.cap, search.nodes[node.row].finish))
    free = min(last, free - node.duration)
    for k in range(node.first_out, node.last_out):
        arc = search.arcs[k]
        time = end_of(search.nodes[arc.head], arc.to_finish)
        free = min(free, last_before(calendars, arc, node, time))
    if was <= last_in_time(search, i):
        free = min(free, last_in_time(search, i))
    copy_score(scores, BEFORE_MOVE, NOW)
    enter(search, i, -1)
    within = best_start(search, i, first, max(free, was), base)
    pushing, onward, sooner = first_fit(search, i, home, last), first_fit(search, i, was, last), was
    if pushing > last or scores[WANTED, SQUARED]:
        pushing = best_start(search, i, first, max(first, last), base)
    if floor < first:
        sooner = best_start(search, i, floor, first, base)
    enter(search, i, 1)
    copy_score(scores, NOW, BEFORE_MOVE)
    counts, improved = (within, home, pushing, onward, sooner), False
    for k in range(5):
        count, entries = counts[k], header.entries
        repeated = count == was or count > last
        for earlier in range(k):
            repeated |= counts[earlier] == count
        if repeated:
            continue
        if shift(search, i, count) and compared(scores, NOW, BEFORE_MOVE) < 0:
            copy_score(scores, BEFORE_MOVE, NOW)
            improved = True
        else:
            undo(search, entries, BEFORE_MOVE)
    return improved


@inlined
def _is_worth_trying(search: Search, i: int) -> bool:
    node = search.nodes[i]
    if node.fixed:
        return False
    if node.count != node.base_count:
        return True
    loaded = node.last_piece > node.first_piece
    return loaded and (search.profiles.scores[WANTED, SQUARED] > 0 or _is_overloaded(search, i))


@outlined
def sweep(search: Search, first: int, effort: int) -> tuple[int, int]:
    """Improve the tasks in turn, forward and then backward, until so much effort is spent.

    It begins at turn `first`, and returns the next turn and the number of moves made.
    """
    header, moves = search.header[0], 0
    effort += header.effort
    while first < 2 * header.tasks and header.effort < effort:
        i = first if first < header.tasks else 2 * header.tasks - 1 - first
        first += 1
        if _is_worth_trying(search, i):
            header.entries = 0
            _set_cap(search)
            moves += improve(search, i)
    keep_if_best(search)
    return first, moves


@subroutine
def _neighbour(search: Search, i: int) -> int:
    """A random node on one of its resources, more often a near one; now and then any node."""
    node, nodes = search.nodes[i], search.nodes
    pieces = node.last_piece - node.first_piece
    if pieces == 0 or random_below(search.random, 8) == 0:
        return random_below(search.random, len(nodes))
    piece = search.pieces[node.first_piece + random_below(search.random, pieces)]
    row, nearest = search.profiles.resources[piece.resource], i
    users = row.last_user - row.first_user
    for _ in range(1 + random_below(search.random, 1 + users // 2)):
        j = search.users[row.first_user + random_below(search.random, users)]
        nearer = abs(nodes[j].start - node.start) < abs(nodes[nearest].start - node.start)
        if j != i and (nearest == i or nearer):
            nearest = j
    search.header[0].effort += users >> 4
    return nearest


@outlined
def _kick(search: Search, i: int) -> bool:
    """Put a node at its own place or at an event. A spanning row takes its parts along."""
    calendars, node = search.calendars, search.nodes[i]
    other, choice = search.nodes[_neighbour(search, i)], random_below(search.random, 8)
    time = other.finish if choice & 1 else other.start
    if i >= search.header[0].project:
        for arc in search.arcs[node.first_in : node.last_in]:
            part = search.nodes[arc.tail]
            early = not arc.to_finish and part.start < other.finish
            if early and not shift(search, arc.tail, count_at(calendars, part.clock, other.finish)):
                return False
        return True
    count = count_at(calendars, node.clock, time) - node.duration * (choice in (2, 3))
    if choice == 4 or (choice == 5 and node.count != node.base_count):
        count = node.base_count if choice == 5 else earliest(search, i, node.floor)[2]
    elif choice == 6:
        count = node.base_count
    floor, last = (
        count_at(calendars, node.clock, node.floor),
        count_at(calendars, node.clock, node.ceiling),
    )
    count = max(floor, min(rounded_down(calendars, node, last), count))
    return count != node.count and shift(search, i, count)


@outlined
def _eject(search: Search, kicked: int) -> None:
    """Improve the tasks that overlap one that has moved, or that wait beyond its old place."""
    header, nodes, left, entry = search.header[0], search.nodes, _MOST_EJECTED, 0
    while entry < min(header.entries, 4 * _MOST_EJECTED) and left:
        was, entry = search.journal[entry], entry + 1
        node = nodes[was.node]
        if node.count == was.count or node.last_piece == node.first_piece:
            continue
        if was.node != kicked and was.node < header.project and _is_overloaded(search, was.node):
            improve(search, was.node)
            left -= 1
        for piece in search.pieces[node.first_piece : min(node.last_piece, node.first_piece + 4)]:
            row = search.profiles.resources[piece.resource]
            users = row.last_user - row.first_user
            offset = random_below(search.random, users)
            header.effort += users >> 3
            for k in range(users):
                j = search.users[row.first_user + (offset + k) % users]
                other = nodes[j]
                if left <= 0 or j == kicked or j == was.node or j >= header.tasks or other.fixed:
                    continue
                meets = other.start < node.finish and node.start < other.finish
                near = other.base_start < was.finish and was.start <= other.start
                waits = near and other.count != other.base_count and other.wish == other.start
                if (meets and _is_worth_trying(search, j)) or waits:
                    improve(search, j)
                    left -= 1
        left = max(0, left)


@outlined
def iterate(search: Search, goal: int, heat: float, effort: int) -> None:
    """Kick and repair until so much effort is spent. `goal` may worsen by chance."""
    header, scores = search.header[0], search.profiles.scores
    effort += header.effort
    while header.effort < effort:
        header.entries, header.effort = 0, header.effort + 10
        _set_cap(search)
        i = random_below(search.random, len(search.nodes))
        for _ in range(random_below(search.random, 12)):
            node = search.nodes[i]
            if i < header.tasks and node.mask and _is_worth_trying(search, i):
                break
            i = random_below(search.random, len(search.nodes))
        if search.nodes[i].fixed or i == header.project:
            continue
        copy_score(scores, BEFORE_KICK, NOW)
        draw_cutoff(search, NOW, goal, heat)
        valid = _kick(search, i)
        if valid:
            _eject(search, i)
            if i < header.tasks and compared(scores, NOW, CUTOFF) > 0:
                improve(search, i)
            keep_if_best(search)
        if not valid or compared(scores, NOW, CUTOFF) > 0:
            undo(search, 0, BEFORE_KICK)
