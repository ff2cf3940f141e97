"""The steady-state genetic algorithm, with forward-backward improvement of each child."""

from __future__ import annotations

from typing import Any

import numpy as np

from levelwise.analysis.network import Ints
from levelwise.methods.search.makespan.breeding import Space, breed, draw
from levelwise.methods.search.makespan.draft import (
    BROKEN,
    DRAWN,
    FAILED,
    FRESH,
    JUSTIFY,
    KEEP,
    Draft,
    Modes,
    below,
    chance,
    decode,
)
from levelwise.methods.search.makespan.jit import outer
from levelwise.methods.search.makespan.lists import list_by_start, turn
from levelwise.methods.search.makespan.population import (
    BEST,
    COUNT,
    ROOM,
    SCHEDULES,
    SEEDING,
    Population,
    admit,
    bar,
)
from levelwise.methods.search.makespan.totals import repair_totals


@outer
def evolve(
    model: Any,
    space: Space,
    modes: Modes,
    people: Population,
    draft: Draft,
    best: Ints,
    until: int,
    target: float,
    given: bool,
) -> None:
    """Go on until `until` schedules have been made in all, or one reaches `target`.

    `best` receives the starts, modes and units of the best. With `given`, the first child is the
    forward list that the draft holds.
    """
    state, size, knob = people.state, draft.mode.size, draft.knob
    both_ways = space.both_ways
    while state[SCHEDULES] < until and state[BEST] > target:
        direction, style = np.int64(0), np.int64(FRESH)
        if given:
            given, style = False, KEEP
        elif state[COUNT] < state[ROOM] and (
            state[SCHEDULES] < state[SEEDING] + 8 * state[ROOM] or state[COUNT] == 0
        ):
            draw(
                space,
                modes,
                draft,
                knob[14] * chance(draft.random) * (state[SCHEDULES] > state[SEEDING]),
            )
            style = DRAWN
        else:
            direction = below(draft.random, 2) * both_ways
            breed(space.links, modes, people, draft, direction)
        excess = repair_totals(modes, draft) if draft.left.size else 0
        cutoff = bar(people) * (1 + knob[15])
        previous, passes = np.inf, 0
        while True:
            score = decode(model, modes, draft, direction, style, cutoff)
            state[SCHEDULES] += 1
            passes += 1
            if excess and score < FAILED:
                score = max(score, BROKEN) + excess * BROKEN
            counts = both_ways or direction == 0
            if direction == 0 and score < state[BEST]:
                state[BEST] = score
                for i in range(size):
                    best[i], best[size + i] = draft.start[0, i], draft.mode[i]
                for i in range(draft.units.size):
                    best[2 * size + i] = draft.units[i]
            if score >= FAILED:
                if (
                    passes == 1
                    and state[BEST] >= FAILED
                    and score <= bar(people)
                    and direction == 0
                ):
                    for place in range(size):
                        draft.order[1, place] = draft.order[0, size - 1 - place]
                    admit(people, modes, draft, score, both_ways)
                break
            if counts and score > cutoff:
                break
            if counts and not both_ways and score <= bar(people):
                list_by_start(draft)
                admit(people, modes, draft, score, both_ways)
            spent = state[SCHEDULES] >= until and size > 1000
            again = passes == 1 or (score < previous and score <= bar(people) + knob[16])
            # The best schedule is handed over as a forward pass leaves it, everything early.
            record = both_ways and direction == 1 and score < state[BEST]
            goes_on = record or not counts or (again and not spent)
            if goes_on or (both_ways and score <= bar(people)):
                turn(draft, direction)
            if not goes_on:
                if both_ways and score <= bar(people):
                    if passes == 1:
                        for i in range(size):
                            draft.finish[1 - direction, i] = score - draft.start[direction, i]
                    admit(people, modes, draft, score, both_ways)
                break
            previous = score if counts else previous
            direction, style = 1 - direction, (KEEP if record else JUSTIFY)
