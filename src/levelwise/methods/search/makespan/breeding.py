"""New activity lists: drawn from a priority rule, or bred from two members."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from levelwise.analysis.network import Ints
from levelwise.methods.search.makespan.draft import Draft, Indices, Links, Modes, below, chance
from levelwise.methods.search.makespan.jit import hot, inner
from levelwise.methods.search.makespan.lists import cross, drag, sort_by
from levelwise.methods.search.makespan.population import COUNT, Population, distance
from levelwise.methods.search.makespan.totals import other_mode


class Space(NamedTuple):
    """What the genetic algorithm knows of a project, whatever decodes its lists.

    - `links` are the arcs that lists should follow, and `latest` the priorities, from 0.
    - Activities are numbered so that each cycle structure is a run that ends before `cycle_end`,
      and `base` lists each run in an order that can be scheduled.
    - With `both_ways` a backward pass is a schedule as good as any; else it only sorts the list.
    """

    links: Links
    latest: Ints
    cycle_end: Indices
    base: Indices
    both_ways: bool


@inner
def draw(space: Space, modes: Modes, draft: Draft, noise: float) -> None:
    """A forward list by latest starts, each moved by up to `noise` times the greatest of them."""
    size, key, (first, other, _) = draft.mode.size, draft.key, space.links
    reach = 1.0
    for i in range(size):
        reach = max(reach, space.latest[i])
    begin = top = key[size] = 0
    while begin < size:
        end, value = np.int64(space.cycle_end[begin]), np.int64(reach)
        for i in range(begin, end):
            value = min(value, space.latest[i])
        value += int(reach * noise * chance(draft.random))
        for link in range(first[0, begin], first[0, end]):
            if other[link] < begin:
                value = max(value, key[other[link]])
        for i in range(begin, end):
            key[i], draft.spare[i], draft.delay[i] = value, space.base[i], 0
        begin, top = end, max(top, value)
    sort_by(key, top, draft.order[0], draft.spare, draft.counts)
    if modes.duration.size == size:
        return
    # Each list weighs time against scarce resources in its own way.
    haste = chance(draft.random) ** 2 if noise else 0.3
    for i in range(size):
        in_cycle = space.cycle_end[i] > i + 1 or (i > 0 and space.cycle_end[i - 1] > i)
        if in_cycle and noise < 0.3:
            continue
        best, longest, dearest = np.inf, 1, 1e-12
        for mode in range(modes.first[i], modes.first[i + 1]):
            longest, dearest = max(longest, modes.duration[mode]), max(dearest, modes.price[mode])
        for mode in range(modes.first[i], modes.first[i + 1]):
            cost = (
                haste * modes.duration[mode] / longest + (1 - haste) * modes.price[mode] / dearest
            )
            cost += noise * chance(draft.random)
            if cost < best:
                best, draft.mode[i] = cost, mode


@hot
def _tournament(people: Population, draft: Draft) -> int:
    count = int(people.state[COUNT])
    one, other = below(draft.random, count), below(draft.random, count)
    return one if people.score[one] <= people.score[other] or draft.knob[0] == 0 else other


@inner
def breed(links: Links, modes: Modes, people: Population, draft: Draft, direction: int) -> None:
    """Cross two members where the father packs work more tightly, and mutate the child."""
    size, random, knob, lead = draft.mode.size, draft.random, draft.knob, people.lead
    mother, father = _tournament(people, draft), _tournament(people, draft)
    for _ in range(int(knob[1])):
        rival = _tournament(people, draft)
        if father == mother or (
            rival != mother
            and distance(people.marks, mother, rival) < distance(people.marks, mother, father)
        ):
            father = rival
    since = until = 0
    best = -np.inf
    length = int(size * (knob[3] + (knob[4] - knob[3]) * chance(random)))
    for _ in range(int(knob[2])):
        first = below(random, size - length + int(2 * knob[8] * size)) - int(knob[8] * size)
        first, last = min(size - 1, max(0, first)), max(0, min(size - 1, first + length))
        gain = lead[father, direction, last] - lead[father, direction, first]
        gain -= knob[9] * (lead[mother, direction, last] - lead[mother, direction, first])
        if gain > best:
            best, since, until = gain, first, last + 1
    order = draft.order[direction]
    cross(
        people.order[mother, direction],
        people.order[father, direction],
        since,
        until,
        order,
        draft.flag,
        int(chance(random) < knob[5]),
    )
    for i in range(people.mode.shape[1]):
        draft.mode[i] = people.mode[father if draft.flag[i] == 2 else mother, i]
    for i in range(people.delay.shape[1]):
        draft.delay[i] = people.delay[father if draft.flag[i] == 2 else mother, i]
    reach = 2 + int(knob[7] * min(size, 200))
    for _ in range(int(knob[6] * 2 * chance(random) + 0.5)):
        place = below(random, size)
        to = min(size - 1, max(0, place - reach + below(random, 2 * reach + 1)))
        drag(links, direction, order, place, to, draft.flag, draft.spare)
    for _ in range(int(knob[13] * 2 * chance(random) + 0.5) if people.mode.shape[1] else 0):
        i = below(random, size)
        draft.mode[i] = other_mode(modes, draft, i)
    for _ in range(below(random, 8) - 5 if people.delay.shape[1] else 0):
        i = below(random, size)
        longest = 1 + modes.duration[draft.mode[below(random, size)]]
        draft.delay[i] = 0 if draft.delay[i] else 1 + int(longest * chance(random) ** 3)
