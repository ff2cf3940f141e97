"""Annealing with constant lags, single modes and constant demands."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from levelwise.methods.lean import as_bool, as_int, below, draw, lean_helper, lean_kernel
from levelwise.methods.search.leveling.moves import accepts, choose, conclude, enlist
from levelwise.methods.search.leveling.records import (
    ABOVE,
    ADJUSTMENT,
    MOVEMENT,
    OVERLOAD,
    PEAK,
    PLAIN_TERMS,
    SQUARED,
    VIOLATION,
    Array,
    Walk,
    record,
)

ARC = record(whole="lag", index="other")
USE = record(whole="units", index="row")
_unsigned = np.uint64


class Arcs(NamedTuple):
    """Activity i's outgoing arcs begin at `first[2i]`, and its incoming ones at `first[2i + 1]`."""

    first: Array
    arcs: Array


class Loads(NamedTuple):
    """Activity i's demands are `uses[first[i]:first[i + 1]]`. `wanted` says which terms count."""

    first: Array
    uses: Array
    rows: Array
    load: Array
    threshold: Array
    capacity: Array
    wanted: Array


class Sums(NamedTuple):
    """For `squared` alone: `before[t, k]` is the work before t.

    `priced` is demand times cost, `square` an activity's own cost in a step, `jumps` room to work.
    """

    before: Array
    demands: Array
    priced: Array
    square: Array
    costs: Array
    jumps: Array


@lean_helper
def _propose(walk: Walk, network: Arcs) -> bool:
    """Draw a move and push others along the arcs. False if it moves none, or too many."""
    control, tasks, trial, queue = walk.control[0], walk.tasks, walk.trial, walk.queue
    first, arcs, mask = network.first, network.arcs, len(walk.queue) - 1
    for n in range(choose(walk)):
        i = walk.wishes[n].task
        target = min(max(walk.wishes[n].start, tasks[i].earliest), tasks[i].latest)
        if target == trial[i]:
            continue
        back = as_int(target < trial[i])
        side = 1 - 2 * back
        if control.sliding:
            room = side * ((tasks[i].earliest if back else tasks[i].latest) - trial[i])
            for a in range(first[2 * i + back], first[2 * i + back + 1]):
                room = min(room, side * (trial[arcs[a].other] - trial[i]) - arcs[a].lag)
            if room > 0:
                trial[i] += side * min(room, 1 + below(draw(walk.random), room + (room >> 2) + 1))
                enlist(walk, i)
                return True
            target = trial[i] + side
        trial[i] = target
        enlist(walk, i)
        queue[0], head, tail = i, 0, 1
        while head < tail:
            j = queue[head & mask]
            head += 1
            tasks[j].queued = False
            if max(control.moved, head >> 2) > control.reach + n:
                continue
            reached = side * trial[j]
            for a in range(first[2 * j + back], first[2 * j + back + 1]):
                other = arcs[a].other
                if side * trial[other] < reached + arcs[a].lag:
                    trial[other] = side * (reached + arcs[a].lag)
                    enlist(walk, other)
                    if not tasks[other].queued:
                        tasks[other].queued = True
                        queue[tail & mask] = other
                        tail += 1
        if max(control.moved, head >> 2) > control.reach + n:
            return False
    return control.moved > 0


@lean_helper
def _price_movement(walk: Walk) -> None:
    for n in range(walk.control[0].moved):
        task, start = walk.tasks[walk.moved[n]], walk.trial[walk.moved[n]]
        further = abs(start - task.baseline) - abs(task.start - task.baseline)
        walk.change[MOVEMENT] += task.move_cost * further


@lean_helper
def _overlap(start: int, span: int, other: int, other_span: int) -> int:
    return max(0, min(start + span, other + other_span) - max(start, other))


@lean_helper
def _price_squares(walk: Walk, sums: Sums) -> None:
    """With d the change of the load r, the cost grows by 2 r.d + d.d. Nothing is written.

    The first is a difference of sums, and the second one of overlaps, whatever the durations.
    """
    tasks, trial, before, rise = walk.tasks, walk.trial, sums.before, 0.0
    count, resources = walk.control[0].moved, before.shape[1]
    own, since, until = 0.0, len(before), 0
    for n in range(count):
        i = walk.moved[n]
        old, new, span = tasks[i].start, trial[i], tasks[i].span
        a, b, c, d = _unsigned(new + span), _unsigned(new), _unsigned(old + span), _unsigned(old)
        for k in range(resources):
            rise += sums.priced[i, k] * (before[a, k] - before[b, k] - before[c, k] + before[d, k])
        own += min(span, abs(new - old)) * sums.square[i]
        since, until = min(since, old, new), max(until, max(old, new) + span)
    if count * count > until - since + 4 * count + 16:
        walk.change[SQUARED] = 2 * rise + _square_of_change(walk, sums, since, until)
        return
    for n in range(1, count):
        i = walk.moved[n]
        old, new, span = tasks[i].start, trial[i], tasks[i].span
        for m in range(n):
            j = walk.moved[m]
            was, now, other = tasks[j].start, trial[j], tasks[j].span
            steps = _overlap(new, span, now, other) - _overlap(new, span, was, other)
            steps += _overlap(old, span, was, other) - _overlap(old, span, now, other)
            if steps:
                for k in range(resources):
                    own += steps * sums.priced[i, k] * sums.demands[j, k]
    walk.change[SQUARED] = 2 * (rise + own)


@lean_helper
def _square_of_change(walk: Walk, sums: Sums, since: int, until: int) -> float:
    """d.d step by step, which is quicker than pair by pair when many activities move."""
    jumps, total = sums.jumps, 0.0
    for n in range(walk.control[0].moved):
        i = walk.moved[n]
        old, new, span = walk.tasks[i].start, walk.trial[i], walk.tasks[i].span
        a, b, c, d = _unsigned(new + span), _unsigned(new), _unsigned(old + span), _unsigned(old)
        for k in range(len(jumps)):
            jumps[k, a] -= sums.demands[i, k]
            jumps[k, b] += sums.demands[i, k]
            jumps[k, c] += sums.demands[i, k]
            jumps[k, d] -= sums.demands[i, k]
    for k in range(len(jumps)):
        change = squares = 0.0
        for t in range(_unsigned(since), _unsigned(until + 1)):
            change += jumps[k, t]
            squares += change * change
            jumps[k, t] = 0
        total += sums.costs[k] * squares
    return total


@lean_helper
def _update_sums(walk: Walk, sums: Sums) -> None:
    for n in range(walk.control[0].moved):
        i = walk.moved[n]
        old, new, span = walk.tasks[i].start, walk.trial[i], walk.tasks[i].span
        for t in range(min(old, new) + 1, max(old, new) + span):
            steps = min(max(t - new, 0), span) - min(max(t - old, 0), span)
            for k in range(sums.before.shape[1]):
                sums.before[_unsigned(t), k] += steps * sums.demands[i, k]


@lean_kernel
def anneal_squares(walk: Walk, network: Arcs, sums: Sums, moves: int) -> None:
    for _ in range(moves):
        accepted = _propose(walk, network)
        if accepted:
            _price_squares(walk, sums)
            _price_movement(walk)
            accepted = accepts(walk, MOVEMENT + 1)
        if accepted:
            _update_sums(walk, sums)
        conclude(walk, accepted, MOVEMENT + 1)


@lean_helper
def _add(loads: Loads, change: Array, k: int, since: int, steps: int, units: int) -> None:
    """Add to a row's load for some steps, and price that."""
    row, load, wanted = loads.rows[k], loads.load, loads.wanted
    low, high = _unsigned(row.origin + since), _unsigned(row.origin + since + steps)
    if row.limited:
        excess = 0
        for t in range(low, high):
            over = load[t] - loads.capacity[t]
            excess += max(0, over + units) - max(0, over)
        change[VIOLATION] += row.strictness * excess
    if wanted[ABOVE]:
        excess, ceiling = 0, int(row.ceiling)
        for t in range(low, high):
            excess += max(0, load[t] - ceiling + units) - max(0, load[t] - ceiling)
        change[ABOVE] += row.cost * excess
    if wanted[ADJUSTMENT]:
        rise = load[low] - load[low - _unsigned(1)]
        fall = load[high - _unsigned(1)] - load[high]
        jumps = abs(rise + units) - abs(rise) + abs(fall + units) - abs(fall)
        change[ADJUSTMENT] += row.cost * jumps
    met = excess = 0
    for t in range(low, high):
        over = load[t] - loads.threshold[t]
        excess += max(0, over + units) - max(0, over)
        met += load[t]
        load[t] += units
    change[SQUARED] += row.cost * units * (2.0 * met + units * steps)
    change[OVERLOAD] += row.cost * excess


@lean_helper
def _shift_loads(walk: Walk, loads: Loads, undo: bool) -> None:
    """Only the steps that an activity leaves and those that it enters are touched."""
    for n in range(walk.control[0].moved):
        i = walk.moved[n]
        old, new, span = walk.tasks[i].start, walk.trial[i], walk.tasks[i].span
        steps = min(span, abs(new - old))
        left = old if new > old else old + span - steps
        entered = new + span - steps if new > old else new
        for u in range(loads.first[i], loads.first[i + 1] if steps else loads.first[i]):
            k, units = loads.uses[u].row, loads.uses[u].units
            if undo:
                origin = loads.rows[k].origin
                for t in range(steps):
                    loads.load[_unsigned(origin + left + t)] += units
                    loads.load[_unsigned(origin + entered + t)] -= units
            else:
                _add(loads, walk.change, k, left, steps, -units)
                _add(loads, walk.change, k, entered, steps, units)


@lean_helper
def _follow_peaks(walk: Walk, loads: Loads) -> None:
    """A row is searched again only if its highest step has lost load."""
    for n in range(walk.control[0].moved):
        i = walk.moved[n]
        for u in range(loads.first[i], loads.first[i + 1]):
            row = loads.rows[loads.uses[u].row]
            since, until, peak = walk.trial[i], walk.trial[i] + walk.tasks[i].span, row.peak
            if loads.load[row.peak_at] < peak:
                since, until, peak = row.first, row.last, -1.0
            for t in range(row.origin + since, row.origin + until):
                if loads.load[_unsigned(t)] > peak:
                    peak, row.peak_at = loads.load[_unsigned(t)], t
            walk.change[PEAK] += row.cost * (peak - row.peak)
            row.peak = peak


@lean_kernel
def anneal_loads(walk: Walk, network: Arcs, loads: Loads, moves: int) -> None:
    for _ in range(moves):
        accepted = _propose(walk, network)
        if accepted:
            _shift_loads(walk, loads, as_bool(False))
            _price_movement(walk)
            accepted = accepts(walk, PLAIN_TERMS)
            if not accepted:
                _shift_loads(walk, loads, as_bool(True))
            elif loads.wanted[ABOVE]:
                _follow_peaks(walk, loads)
        conclude(walk, accepted, PLAIN_TERMS)
