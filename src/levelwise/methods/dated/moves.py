"""Shift one task and all that its arcs take along, in a way that can be undone."""

from __future__ import annotations

from levelwise.kernels.decorators import inlined, outlined, subroutine
from levelwise.methods.dated.clocks import after, count_at, finish_at
from levelwise.methods.dated.evaluation import MOST_ROUNDS, copy_score, enter, span, too_early
from levelwise.methods.dated.heap import pop, push
from levelwise.methods.dated.placement import earliest, last_before, wish_for
from levelwise.methods.dated.records import NOW, Search


@inlined
def _note(search: Search, i: int) -> None:
    header, node = search.header[0], search.nodes[i]
    entry = search.journal[header.entries]
    entry.node, entry.start, entry.finish = i, node.start, node.finish
    entry.count, entry.duration, entry.wish = node.count, node.duration, node.wish
    header.entries += 1


@inlined
def _queue(search: Search, size: int, i: int) -> int:
    if search.nodes[i].queued or search.nodes[i].fixed:
        return size
    search.nodes[i].queued = 1
    return push(search.scratch[0], size, i)


@outlined
def undo(search: Search, entries: int, score: int) -> None:
    """Go back to when the journal had so many entries, and the score was that row's."""
    header = search.header[0]
    while header.entries > entries:
        header.entries -= 1
        entry = search.journal[header.entries]
        node = search.nodes[entry.node]
        moved = node.count != entry.count or node.duration != entry.duration
        if moved:
            enter(search, entry.node, -1)
        node.start, node.finish, node.wish = entry.start, entry.finish, entry.wish
        node.count, node.duration = entry.count, entry.duration
        if moved:
            enter(search, entry.node, 1)
    copy_score(search.profiles.scores, NOW, score)


@subroutine
def _pull(search: Search, i: int, count: int) -> int:
    """Wish a task to this count, and its predecessors out of the way. Returns the queue's size."""
    calendars, nodes = search.calendars, search.nodes
    tasks, counts, depth, size = search.scratch[1], search.scratch[2], 1, 0
    tasks[0], counts[0] = i, count
    for _ in range(len(nodes)):
        depth -= 1
        j, count = tasks[depth], counts[depth]
        node = nodes[j]
        _note(search, j)
        wish = wish_for(calendars, node, count)
        node.wish = wish if j == i else min(node.wish, wish)
        size = _queue(search, size, j)
        for k in range(node.first_in, node.last_in if count < node.count else 0):
            arc, time = search.arcs[k], wish
            tail = nodes[arc.tail]
            if arc.to_finish and node.duration:
                time = finish_at(calendars, node.clock, count + node.duration)
            last = last_before(calendars, arc, tail, time)
            if count >= node.base_count:
                last = max(last, tail.base_count)
            last = max(last, count_at(calendars, tail.clock, tail.floor))
            if last < tail.count and depth < len(tasks):
                tasks[depth], counts[depth] = arc.tail, last
                depth += 1
        if depth == 0:
            break
    return size


@outlined
def _propagate(search: Search, size: int) -> bool:
    """Place the queued nodes anew in the order of the arcs, and those that they affect."""
    calendars, header, nodes, valid = search.calendars, search.header[0], search.nodes, True
    while size:
        i = pop(search.scratch[0], size)
        node, size = nodes[i], size - 1
        node.queued = 0
        if not valid:
            continue
        if i >= header.project:
            _note(search, i)
            enter(search, i, -1)
            span(search, i)
            enter(search, i, 1)
            continue
        start, finish, count = earliest(search, i, node.wish)
        valid = start <= node.ceiling and finish <= min(header.cap, node.end)
        if not valid or (start == node.start and finish == node.finish):
            continue
        for k in range(node.first_feed, node.last_feed):
            arc = search.arcs[k]
            row = nodes[arc.head]
            old, new = (node.finish, finish) if arc.from_finish else (node.start, start)
            outer = max(old, new) if arc.to_finish else min(old, new)
            time = after(calendars, arc.clock, outer, arc.lag)
            if time >= row.finish if arc.to_finish else time <= row.start:
                size = _queue(search, size, arc.head)
        _note(search, i)
        enter(search, i, -1)
        node.start, node.finish, node.count = start, finish, count
        enter(search, i, 1)
        for k in range(node.first_out, node.last_out):
            size = _queue(search, size, search.arcs[k].head)
    return valid


@outlined
def shift(search: Search, i: int, count: int) -> bool:
    """Start a task at this count, or as near as its arcs allow. Undo it if this returns False."""
    header, size = search.header[0], 0
    for turn in range(MOST_ROUNDS):
        if header.entries + 3 * len(search.nodes) > len(search.journal):
            return False
        if turn == 0:
            size = _pull(search, i, count)
        for k in range(header.first_max, header.last_max if turn else 0):
            j, minutes = search.arcs[k].tail, too_early(search, k)
            tail = search.nodes[j]
            if minutes and tail.fixed:
                _propagate(search, size)
                return False
            if minutes and not tail.queued:
                _note(search, j)
                tail.wish = wish_for(search.calendars, tail, tail.count + minutes)
                size = _queue(search, size, j)
        if size == 0:
            return True
        if not _propagate(search, size):
            return False
        size = 0
    return False
