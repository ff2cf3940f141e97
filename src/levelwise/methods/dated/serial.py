"""Simulated annealing on activity lists, decoded by the serial schedule-generation scheme.

A list has every movable task after its predecessors. Each task takes the first start at which it
adds no overload that it could avoid, or else the start in its window that adds least. While the
finish can still improve, each schedule is justified backward and forward (Valls et al. 2005).
"""

from __future__ import annotations

from levelwise.kernels.arrays import Ints
from levelwise.kernels.decorators import inlined, outlined, subroutine
from levelwise.kernels.random_numbers import random_below
from levelwise.methods.dated.clocks import count_at, finish_at
from levelwise.methods.dated.evaluation import (
    MOST_ROUNDS,
    clear,
    compared,
    conclude,
    copy_score,
    draw_cutoff,
    enter,
    follow_wishes,
    keep_if_best,
)
from levelwise.methods.dated.heap import TASK_BITS, pop, push
from levelwise.methods.dated.placement import (
    best_start,
    earliest,
    first_fit,
    last_in_time,
    wish_for,
)
from levelwise.methods.dated.records import (
    BOUND,
    CURRENT,
    CUTOFF,
    FINISH,
    LATENESS,
    MOVEMENT,
    NEVER,
    NOW,
    OVERLOAD,
    WANTED,
    Search,
)

# The rows of `lists`: the list that annealing stands at, the one being tried, and the mirror's.
KEPT, TRIED, BACKWARD = range(3)


@outlined
def list_by_keys(search: Search, order: Ints) -> None:
    """List the movable tasks by rising key, but each after its predecessors."""
    nodes, heap, waiting, size = search.nodes, search.scratch[0], search.scratch[1], 0
    for i in range(search.header[0].tasks):
        waiting[i] = nodes[i].last_in - nodes[i].first_in
        if not nodes[i].fixed and waiting[i] == 0:
            size = push(heap, size, (nodes[i].key << TASK_BITS) + i)
    for place in range(len(order)):
        i = order[place] = pop(heap, size) & ((1 << TASK_BITS) - 1)
        size -= 1
        for k in range(nodes[i].first_out, nodes[i].last_out):
            j = search.arcs[k].head
            waiting[j] -= 1
            if not nodes[j].fixed and waiting[j] == 0:
                size = push(heap, size, (nodes[j].key << TASK_BITS) + j)
    search.header[0].effort += len(order)


@inlined
def is_hopeless(search: Search, finish: int) -> bool:
    """Whether a partial schedule is sure to end beyond the cutoff."""
    scores = search.profiles.scores
    for goal in (OVERLOAD, LATENESS, FINISH, MOVEMENT):
        value = max(float(finish) if goal == FINISH else scores[NOW, goal], scores[BOUND, goal])
        if scores[WANTED, goal] and abs(value - scores[CUTOFF, goal]) > 1e-6:
            return value > scores[CUTOFF, goal]
    return False


@outlined
def _generate(search: Search, order: Ints, cutting: bool) -> bool:
    """Place the tasks in turn, from their wishes. Returns whether the schedule keeps every rule."""
    calendars, header, nodes = search.calendars, search.header[0], search.nodes
    for _ in range(MOST_ROUNDS):
        clear(search)
        # Spanning rows get their dates last, so tasks can only make room for where they last were.
        for i in range(header.project + 1, len(nodes) if header.prebooked else 0):
            enter(search, i, 1)
        finish = -NEVER
        for i in order:
            node = nodes[i]
            node.start, node.finish, node.count = earliest(search, i, node.wish)
            if node.last_piece > node.first_piece:
                last = count_at(calendars, node.clock, node.ceiling)
                count = first_fit(search, i, node.count, last)
                if count > last:
                    first = node.count
                    if node.floor < node.wish and header.first_max == header.last_max:
                        first = earliest(search, i, node.floor)[2]
                    count = best_start(search, i, first, max(first, last), node.count)
                if count != node.count:
                    wish = wish_for(calendars, node, count)
                    node.start, node.finish, node.count = earliest(search, i, wish)
            enter(search, i, 1)
            finish = 0 if header.by_delay else max(finish, node.finish)
            if cutting and not header.prebooked and is_hopeless(search, finish):
                return False
        for i in range(header.project + 1, len(nodes) if header.prebooked else 0):
            enter(search, i, -1)
        verdict = conclude(search)
        if verdict:
            return verdict > 0
    return False


@outlined
def _forward(search: Search, order: Ints, all_early: bool, cutting: bool) -> bool:
    for i in order:
        node = search.nodes[i]
        home = max(node.floor, min(node.base_start, node.ceiling))
        node.wish = node.floor if all_early or node.early else home
    valid = _generate(search, order, cutting)
    if valid:
        keep_if_best(search)
    return valid


@outlined
def _justified(search: Search, mirror: Search, lists: Ints) -> bool:
    """Push all tasks to the right, the last first, and then to the left again in their new order.

    A plan that is scheduled from its finish stays on the right.
    """
    calendars, header = search.calendars, search.header[0]
    for i in lists[TRIED]:
        node = search.nodes[i]
        last = search.nodes[node.row].finish
        if header.from_finish:
            last = max(node.finish, node.base_finish)
        count = count_at(calendars, node.clock, node.ceiling)
        count = min(count, max(node.count, last_in_time(search, i)))
        last = min(last, max(node.finish, finish_at(calendars, node.clock, count + node.duration)))
        mirror.nodes[i].wish = mirror.nodes[i].floor = -last
        mirror.nodes[i].key = -node.finish
    list_by_keys(mirror, lists[BACKWARD])
    _generate(mirror, lists[BACKWARD], False)
    header.effort += mirror.header[0].effort
    mirror.header[0].effort = 0
    for i in lists[TRIED]:
        search.nodes[i].key = search.nodes[i].wish = -mirror.nodes[i].finish
    list_by_keys(search, lists[TRIED])
    if header.from_finish:
        return follow_wishes(search)
    return _forward(search, lists[TRIED], True, False)


@subroutine
def _carry(search: Search, order: Ints, source: int, target: int) -> None:
    """Move a task to another place in the list, with those in between that its arcs tie to it."""
    nodes, carried, passed = search.nodes, search.scratch[0], search.scratch[1]
    step, taken, left = 1 if target > source else -1, 0, 0
    for place in range(source, target + step, step):
        node = nodes[order[place]]
        tied = place == source
        if step > 0:
            for k in range(node.first_in, node.last_in):
                tied |= nodes[search.arcs[k].tail].queued != 0
        else:
            for k in range(node.first_out, node.last_out):
                tied |= nodes[search.arcs[k].head].queued != 0
        node.queued = tied
        if tied:
            carried[taken], taken = order[place], taken + 1
        else:
            passed[left], left = order[place], left + 1
    for k in range(left):
        order[source + step * k] = passed[k]
    for k in range(taken):
        order[source + step * (left + k)] = carried[k]
        nodes[carried[k]].queued = 0


@outlined
def _mutate(search: Search, order: Ints) -> None:
    """Carry a task past one that shares a resource with it, most often the nearest."""
    nodes, size = search.nodes, len(order)
    for _ in range(50):
        source = random_below(search.random, size)
        mask, step = nodes[order[source]].mask, 2 * random_below(search.random, 2) - 1
        target, place = source, source + step
        reach = 1 << random_below(search.random, 4)
        while mask and 0 <= place < size:
            if nodes[order[place]].mask & mask:
                target = place
                if random_below(search.random, reach + 1) < 1:
                    break
            place += step
        if target != source:
            _carry(search, order, source, target)
            return


@inlined
def _keep(search: Search, lists: Ints) -> None:
    """Stand at the schedule just made. In the order of its starts, the list's neighbours meet."""
    copy_score(search.profiles.scores, CURRENT, NOW)
    for i in lists[TRIED]:
        search.nodes[i].key = search.nodes[i].start
    list_by_keys(search, lists[KEPT])


@outlined
def anneal_lists(
    search: Search, mirror: Search, lists: Ints, goal: int, heat: float, effort: int
) -> None:
    """Try neighbours of the kept list until so much effort is spent, and at least one.

    While the current score is infinite, the list itself is tried. `goal` may worsen by chance, and
    the goals after it do not count.
    """
    header, scores = search.header[0], search.profiles.scores
    shortening = goal != MOVEMENT
    effort += header.effort
    while True:
        for place in range(lists.shape[1]):
            lists[TRIED, place] = lists[KEPT, place]
        fresh = scores[CURRENT, OVERLOAD] > NEVER * float(NEVER)
        toggled = search.nodes[lists[KEPT, random_below(search.random, lists.shape[1])]]
        toggle = not (fresh or shortening) and toggled.floor < toggled.base_start
        toggle = toggle and random_below(search.random, 3) == 0
        toggled.early ^= toggle
        for _ in range(0 if fresh or toggle else 1 + random_below(search.random, 2 + shortening)):
            _mutate(search, lists[TRIED])
        draw_cutoff(search, CURRENT, goal, heat)
        valid = _forward(search, lists[TRIED], shortening, not shortening)
        # Justifying can undo what the order has won for a due date or a tight window.
        if valid and compared(scores, NOW, CUTOFF) <= 0 and goal != FINISH:
            _keep(search, lists)
            draw_cutoff(search, CURRENT, MOVEMENT, 0.0)
        else:
            toggled.early ^= toggle
        valid &= shortening and (goal == FINISH or random_below(search.random, 2) == 0)
        if valid and _justified(search, mirror, lists) and compared(scores, NOW, CUTOFF) <= 0:
            _keep(search, lists)
        header.effort += 20
        if header.effort >= effort:
            return
