"""Which activities a step of large-neighbourhood search sets free, and within which windows."""

from __future__ import annotations

import random
from heapq import heappop, heappush, nsmallest

from levelwise.methods.cpsat.ground import Ground, Window
from levelwise.model.schedule import Schedule


def close_in_time(ground: Ground, schedule: Schedule, size: int, rng: random.Random) -> list[int]:
    """Those around one activity: all of them, or a share of a longer stretch."""
    return _nearest(range(ground.problem.size), schedule, size, rng)


def sharing_a_resource(
    ground: Ground, schedule: Schedule, size: int, rng: random.Random
) -> list[int]:
    crowded = [users for users in ground.users.values() if len(users) > 1]
    if not crowded:
        return close_in_time(ground, schedule, size, rng)
    (users,) = rng.choices(crowded, [len(users) for users in crowded])
    return _grown(ground, schedule, _nearest(users, schedule, -(-2 * size // 3), rng), size, rng)


def tightly_linked(ground: Ground, schedule: Schedule, size: int, rng: random.Random) -> list[int]:
    """Activities that hold each other in place, and so can only move together."""
    seeds = close_in_time(ground, schedule, rng.randint(1, 3), rng)
    return _grown(ground, schedule, seeds, size, rng)


KINDS = (close_in_time, sharing_a_resource, tightly_linked)


def _nearest(
    among: range | list[int], schedule: Schedule, size: int, rng: random.Random
) -> list[int]:
    starts = schedule.starts
    centre = starts[rng.choice(among)]
    near = nsmallest(
        size * rng.choice((1, 1, 2)), among, key=lambda i: abs(starts[i] - centre) + rng.random()
    )
    return rng.sample(near, min(size, len(near)))


def _grown(
    ground: Ground, schedule: Schedule, seeds: list[int], size: int, rng: random.Random
) -> list[int]:
    """The seeds, and what their arcs reach with the least slack on the way."""
    network, starts = ground.problem.network, schedule.starts
    chosen: dict[int, None] = {}
    frontier = [(0.0, i) for i in sorted(seeds)]
    while frontier and len(chosen) < size:
        slack, i = heappop(frontier)
        if i not in chosen:
            chosen[i] = None
            for sign, lists in ((1, network.successor_lists), (-1, network.predecessor_lists)):
                for j, lag in lists[i]:
                    more = sign * (starts[j] - starts[i]) - lag + rng.random()
                    heappush(frontier, (slack + more, j))
    return list(chosen)


def windows_around(
    ground: Ground, schedule: Schedule, free: list[int], radius: int, horizon: int
) -> dict[int, Window]:
    """Each start may move by `radius`, as far as the others allow; where it is, it can stay."""
    starts, modes, placement = schedule.starts, schedule.modes, ground.placement
    windows: dict[int, Window] = {}
    for i in sorted(free, key=lambda i: (starts[i], i)):
        around = (max(0, starts[i] - radius), starts[i] + radius)
        windows[i] = dict.fromkeys(sorted({modes[i], *ground.problem.windows.by_mode[i]}), around)

    def window_of(j: int) -> Window:
        return windows.get(j) or {modes[j]: (starts[j], starts[j])}

    for i in [*windows, *reversed(windows)]:
        narrowed = {}
        for m, (first, last) in windows[i].items():
            earliest, latest = ground.room(i, m, window_of)
            latest = min(last, latest, placement.start_to_finish_by(i, m, horizon))
            first = placement.next_start(i, m, max(first, earliest))
            last = placement.previous_start(i, m, latest)
            if m == modes[i]:
                first, last = min(first, starts[i]), max(last, starts[i])
            if first <= last:
                narrowed[m] = (first, last)
        windows[i] = narrowed
    return windows
