"""The schedules that a worker keeps, held apart by a distance that shrinks as time runs out."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from levelwise.analysis.network import Ints
from levelwise.methods.search.makespan.draft import Draft, Floats, Indices, Modes
from levelwise.methods.search.makespan.jit import hot, inner, outer
from levelwise.methods.search.makespan.lanes import CHANGE, difference

# The places of `Population.state`.
COUNT, ROOM, RADIUS, WORST, SCHEDULES, SEEDING, BEST, SCALE = range(8)
_MARKS_FOR_A_MODE = 12


class Population(NamedTuple):
    """A row for each member, and a last one for the candidate.

    `marks` are a member's times and modes in bytes, from which distances are taken. `lead[m, d, q]`
    is how far the work of the first q activities of its list is ahead of an even pace.
    """

    score: Floats
    order: Indices
    mode: Indices
    delay: Ints
    marks: NDArray[np.uint8]
    lead: NDArray[np.float32]
    state: Floats


def new_population(room: int, modes: Modes, delays: bool) -> Population:
    size, rows = len(modes.first) - 1, room + 1
    has_modes = len(modes.duration) > size
    state = np.zeros(16)
    state[ROOM], state[BEST] = room, np.inf
    return Population(
        score=np.zeros(rows),
        order=np.zeros((rows, 2, size), np.uint32),
        mode=np.zeros((rows, size * has_modes), np.uint32),
        delay=np.zeros((rows, size * delays), np.int64),
        marks=np.zeros((rows, -(-size * (1 + has_modes) // CHANGE) * CHANGE), np.uint8),
        lead=np.zeros((rows, 2, size), np.float32),
        state=state,
    )


@hot
def distance(marks: NDArray[np.uint8], one: int, other: int) -> int:
    total = 0
    for column in range(0, marks.shape[1], CHANGE):
        total += difference(marks, one, other, column)
    return total


@outer
def mean_distance(marks: NDArray[np.uint8], count: int) -> float:
    total = 0
    for member in range(1, count):
        total += distance(marks, member, member - 1)
    return total / max(1, count - 1)


@hot
def bar(people: Population) -> float:
    """The worst score that can still get in."""
    state = people.state
    return np.inf if state[COUNT] < state[ROOM] else people.score[int(state[WORST])]


@inner
def _vacate(scores: Floats, marks: NDArray[np.uint8], state: Floats, score: float) -> int:
    """The row for a candidate: that of its worst neighbour, else of the worst member; or -1.

    A better neighbour keeps it out. Neighbours other than the one replaced are next to go.
    """
    count, candidate, row = int(state[COUNT]), scores.size - 1, -1
    for member in range(count):
        if scores[member] < score and distance(marks, member, candidate) <= state[RADIUS]:
            return -1
    for member in range(count):
        if scores[member] >= score and distance(marks, member, candidate) <= state[RADIUS]:
            if row < 0 or scores[member] > scores[row]:
                row = member
    if row < 0 and count < state[ROOM]:
        row, count = count, count + 1
    elif row < 0:
        row = int(state[WORST])
    scores[row] = score
    worst = row
    for member in range(count):
        if scores[member] >= scores[worst]:
            worst = member
    state[COUNT], state[WORST] = count, worst
    for column in range(marks.shape[1]):
        marks[row, column] = marks[candidate, column]
    return row


@inner
def admit(people: Population, modes: Modes, draft: Draft, score: float, both_ways: bool) -> None:
    """Offer the draft, whose lists are sorted by the times of its last passes."""
    size, marks, candidate = draft.mode.size, people.marks, people.score.size - 1
    start, finish = draft.start, draft.finish
    end = late_end = 0
    for i in range(size):
        end, late_end = max(end, finish[0, i]), max(late_end, finish[1, i])
    if people.state[SCALE] == 0:
        people.state[SCALE] = 110 / max(1, end)
    scale = people.state[SCALE]
    for i in range(size):
        late = late_end - finish[1, i] if both_ways else start[0, i]
        marks[candidate, i] = min(255, int((start[0, i] + late) * scale))
    for i in range(people.mode.shape[1]):
        marks[candidate, size + i] = (draft.mode[i] - modes.first[i]) * _MARKS_FOR_A_MODE
    row = _vacate(people.score, marks, people.state, score)
    if row < 0:
        return
    for i in range(people.mode.shape[1]):
        people.mode[row, i] = draft.mode[i]
    for i in range(people.delay.shape[1]):
        people.delay[row, i] = draft.delay[i]
    work = 1e-9
    for i in range(size):
        work += modes.work[draft.mode[i]]
    for direction in range(1 + both_ways):
        done, last, pace = 0.0, (end if direction else late_end), work / max(1, end)
        for place in range(size):
            i = people.order[row, direction, place] = draft.order[direction, place]
            time = last - finish[1 - direction, i] if both_ways else start[0, i]
            people.lead[row, direction, place] = done - time * pace
            done += modes.work[draft.mode[i]]


@outer
def immigrate(people: Population, others: Population) -> None:
    """Offer another worker's members."""
    candidate, size = people.score.size - 1, people.order.shape[2]
    for member in range(int(others.state[COUNT])):
        if others.score[member] > bar(people):
            continue
        for column in range(people.marks.shape[1]):
            people.marks[candidate, column] = others.marks[member, column]
        row = _vacate(people.score, people.marks, people.state, others.score[member])
        if row < 0:
            continue
        for direction in range(2):
            for place in range(size):
                people.order[row, direction, place] = others.order[member, direction, place]
                people.lead[row, direction, place] = others.lead[member, direction, place]
        for i in range(people.mode.shape[1]):
            people.mode[row, i] = others.mode[member, i]
        for i in range(people.delay.shape[1]):
            people.delay[row, i] = others.delay[member, i]
