"""Where one task can lie: by its arcs, as `plans.baseline` has them, and by its resources."""

from __future__ import annotations

from typing import Any

from levelwise.kernels.decorators import inlined, outlined, subroutine
from levelwise.kernels.random_numbers import random_below
from levelwise.methods.dated.clocks import after, count_at, finish_at, run_with, start_at
from levelwise.methods.dated.profiles import added_cost, first_room, point_at
from levelwise.methods.dated.records import (
    ANY_MOMENT,
    AT_FINISH,
    LATENESS,
    NEVER,
    SQUARED,
    WANTED,
    Calendars,
    Search,
)

# Of the events in a task's window, at most so many for each piece are tried.
_MOST_EVENTS = 24
_LONGEST_ROUNDING = 240


@inlined
def end_of(node: Any, finish: int) -> int:
    return node.finish if finish else node.start


@inlined
def milestone_at(calendars: Calendars, node: Any, time: int) -> int:
    """The first moment from `time` on at which a milestone can lie."""
    if node.kind == ANY_MOMENT:
        return time
    count = count_at(calendars, node.clock, time)
    if node.kind == AT_FINISH and finish_at(calendars, node.clock, count) == time:
        return time
    return start_at(calendars, node.clock, count)


@inlined
def _outside_the_past(node: Any, count: int) -> int:
    """Between where a task stands and the status date, no start is allowed."""
    return node.status_count if node.base_count < count < node.status_count else count


@subroutine
def earliest(search: Search, i: int, wish: int) -> tuple[int, int, int]:
    """The start, finish and count of a task that starts at `wish`, or when its arcs allow."""
    calendars, node = search.calendars, search.nodes[i]
    # A task's place is its count. A milestone's is its moment, which may lie in time off.
    base = node.base_count if node.duration else node.base_start
    place, held = base, -NEVER
    if wish != node.base_start and node.duration:
        place = count_at(calendars, node.clock, wish)
    elif wish != node.base_start:
        place = milestone_at(calendars, node, wish)
    for k in range(node.first_in, node.last_in):
        arc = search.arcs[k]
        tail = search.nodes[arc.tail]
        end = end_of(tail, arc.from_finish)
        later = end > (tail.base_finish if arc.from_finish else tail.base_start)
        if later or place < base:
            time = after(calendars, arc.clock, end, arc.lag)
            if node.duration:
                pushed = count_at(calendars, node.clock, time) - arc.to_finish * node.duration
            else:
                pushed = milestone_at(calendars, node, time)
            if not later and pushed >= base:
                pushed, time = base, -NEVER
            if pushed > place:
                place, held = pushed, -NEVER
            if pushed == place and arc.to_finish:
                held = max(held, time)
    search.header[0].effort += 1 + ((node.last_in - node.first_in) >> 1)
    if place == base:
        return node.base_start, node.base_finish, node.base_count
    if node.duration == 0:
        place = max(place, node.status) if node.status > 0 else place
        return place, place, count_at(calendars, node.clock, place)
    place = _outside_the_past(node, place)
    finish = finish_at(calendars, node.clock, place + node.duration)
    # A finish that a link holds into time off waits there.
    if held > finish and node.resumes_late:
        held = start_at(calendars, node.clock, place + node.duration)
    return start_at(calendars, node.clock, place), max(finish, held), place


@subroutine
def rounded_down(calendars: Calendars, node: Any, count: int) -> int:
    """The last minute of a shift becomes its first, since nobody would start a task at 16:59."""
    run = run_with(calendars, node.clock, count)
    if node.duration == 0 or count + 1 < calendars.runs[run + 1].count:
        return count
    first = max(calendars.runs[run].count, count + 1 - _LONGEST_ROUNDING)
    return node.base_count if first < node.base_count <= count else first


@subroutine
def last_in_time(search: Search, i: int) -> int:
    """The last count at which a task misses none of its own due dates, nor any of its summaries."""
    calendars, node, last = search.calendars, search.nodes[i], NEVER
    for k in range(node.first_due, node.last_due):
        last = min(last, search.dues[k].count - search.dues[k].on_finish * node.duration)
    for k in range(node.first_feed, node.last_feed):
        row = search.nodes[search.arcs[k].head]
        for due in range(row.first_due, row.last_due):
            if search.dues[due].goal == LATENESS:
                time = finish_at(calendars, row.clock, search.dues[due].count)
                last = min(last, count_at(calendars, node.clock, time) - node.duration)
    return last


@subroutine
def last_before(calendars: Calendars, arc: Any, tail: Any, time: int) -> int:
    """About the last count at which the arc's tail can start, if its head's end is at `time`."""
    time = after(calendars, arc.clock, time, -arc.lag)
    if arc.from_finish or tail.duration == 0:
        return count_at(calendars, tail.clock, time) - tail.duration
    return rounded_down(calendars, tail, count_at(calendars, tail.clock, time + 1) - 1)


@inlined
def wish_for(calendars: Calendars, node: Any, count: int) -> int:
    """The moment to wish for, so that the task starts at this count."""
    if count == node.base_count:
        time = node.base_start
    elif node.duration:
        time = start_at(calendars, node.clock, count)
    else:
        time = finish_at(calendars, node.clock, count)
    return max(node.floor, min(time, node.ceiling))


@subroutine
def first_fit(search: Search, i: int, count: int, last: int) -> int:
    """The first count from `count` on at which all its pieces have room; else beyond `last`."""
    node = search.nodes[i]
    k, settled, count = node.first_piece, 0, _outside_the_past(node, count)
    while settled < node.last_piece - node.first_piece and count <= last:
        found = count
        if search.pieces[k].need:
            found = first_room(search.calendars, search.profiles, search.pieces[k], count, last)
        settled = settled + 1 if found == count else 1
        count = _outside_the_past(node, found)
        settled *= count == found
        k = k + 1 if k + 1 < node.last_piece else node.first_piece
        search.header[0].effort += 2
    return count


@subroutine
def cost_at(search: Search, i: int, count: int) -> tuple[float, float]:
    """The overload and the squared load that a task would add if it started here."""
    node, overload, squared = search.nodes[i], 0.0, 0.0
    for k in range(node.first_piece, node.last_piece):
        piece = search.pieces[k]
        over, square = added_cost(search.calendars, search.profiles, piece, count, piece.units)
        overload, squared = overload + over, squared + square
        search.header[0].effort += 2
    return overload, squared * search.profiles.scores[WANTED, SQUARED]


@outlined
def best_start(search: Search, i: int, first: int, last: int, target: int) -> int:
    """The count from `first` to `last` at which a task that is not loaded would cost least.

    Ties go to the nearest to `target`. It tries the two ends, and the counts at which an end of a
    piece meets a breakpoint; if those are many, a random sample.
    """
    calendars, profiles, node = search.calendars, search.profiles, search.nodes[i]
    last = max(first, _outside_the_past(node, rounded_down(calendars, node, last)))
    best = max(first, min(last, target))
    overload, squared = cost_at(search, i, best)
    pieces = node.last_piece - node.first_piece
    for k in range(node.first_piece, node.last_piece if first < last else 0):
        if overload == 0 and squared == 0 and best == max(first, min(last, target)):
            break
        piece = search.pieces[k]
        low = point_at(
            profiles, piece.resource, start_at(calendars, piece.map, first + piece.since)
        )
        high = point_at(
            profiles, piece.resource, start_at(calendars, piece.map, last + piece.until)
        )
        stride = 1 + (high - low) * min(pieces, 8) // (2 * _MOST_EVENTS)
        if pieces > 8 and random_below(search.random, pieces) >= 8:
            continue
        for point in range(low + random_below(search.random, stride), high + stride + 1, stride):
            event = NEVER
            if point <= high:
                event = count_at(calendars, piece.map, max(-NEVER, profiles.points[point].time))
            for count in (event - piece.since, event - piece.until):
                count = _outside_the_past(node, max(first, min(last, count)))
                if count != best:
                    over, square = cost_at(search, i, count)
                    distance = abs(count - target) - abs(best - target)
                    if (over, square, distance) < (overload, squared, 0):
                        best, overload, squared = count, over, square
    return best
