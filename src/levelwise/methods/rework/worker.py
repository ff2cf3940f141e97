"""One thread of the search for reworks: rounds of annealing, on lists and in place."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from levelwise.kernels.arrays import Ints
from levelwise.methods.dated.entries import book, set_urgency
from levelwise.methods.dated.records import (
    BOUND,
    CURRENT,
    FINISH,
    MOVEMENT,
    OVERLOAD,
    SCALE,
    SQUARED,
    WANTED,
)
from levelwise.methods.dated.worker import SLICE, Annealer
from levelwise.methods.rework import records
from levelwise.methods.rework.frozen import are_reworked
from levelwise.methods.rework.lists import anneal_choices
from levelwise.methods.rework.places import anneal_places, follow_choices
from levelwise.methods.rework.records import BEST_CHOICES, GREEDY, KEPT, START, TRIED
from levelwise.methods.rework.tables import Tables

Round = Callable[[int], Iterator[None]]
_ALL_MEANS = records.SPLIT | records.STRETCH | records.REASSIGN


class Worker(Annealer):
    """Its generators yield after each slice of effort, so that the caller can stop at any time."""

    def __init__(self, tables: Tables, seed: int) -> None:
        search, self.ways = tables.for_worker()
        super().__init__(tables.layout, search, seed)
        self.choices, self._length = self.ways.choices, 2.0
        self.scores[SCALE, MOVEMENT] = records.PRICE / 2
        book(search)
        self._urgency = []
        for by_finish in (False, True):
            set_urgency(search, int(self.tasks["base_finish"].max()), by_finish)
            self._urgency.append(self.tasks["key"].copy())

    @property
    def best(self) -> Ints:
        """The best choices so far, in which nothing is left to the decoder."""
        rows: Ints = self.choices[BEST_CHOICES if self.has_best else KEPT].copy()
        rows[:, GREEDY] = 0
        return rows

    def settle_for(self, finish: int) -> None:
        """Count no finish as earlier than this one."""
        row = self.nodes[self.layout.instance.project]
        row["base_finish"] = max(row["base_finish"], finish)
        self.scores[BOUND, FINISH] = max(self.scores[BOUND, FINISH], finish)

    def stand_at(self, rows: Ints, starts: Ints | None = None) -> bool:
        """Returns whether these choices keep every rule, at their own starts or at `starts`."""
        self.choices[TRIED] = rows
        if starts is not None:
            self.choices[TRIED, :, START] = starts
        return follow_choices(self.search, self.ways)

    def _list(self, greedy: int, keys: Ints | None = None) -> None:
        self.stand_at(self.best)
        rows = self.choices[KEPT]
        rows[:, GREEDY] = greedy * (self.ways.tasks["last_seat"] > self.ways.tasks["first_seat"])
        if keys is not None:
            rows[:, records.PARTS], rows[:, records.FIRST_PART + records.KEY] = 1, keys
        self.scores[CURRENT] = np.inf

    def construct(self) -> Iterator[None]:
        """Serial schedules in the best order so far and by urgency, the least drastic first."""
        for greedy in (records.REASSIGN, records.STRETCH, records.SPLIT, _ALL_MEANS):
            for keys in (None, *self._urgency):
                if min(self.open_goals(), default=SQUARED) < SQUARED:
                    self._list(greedy, keys)
                    anneal_choices(self.search, self.ways, OVERLOAD, 0.0, 0)
                    yield

    def gain(self) -> Iterator[None]:
        """Ever longer rounds of each kind, twice of the one that last paid, until all is proved."""
        paid: list[int] = []
        while goals := [goal for goal in self.open_goals() if goal != MOVEMENT]:
            kinds = self._kinds(goals)
            for number in [*range(len(kinds)), *(n for n in paid if n < len(kinds))]:
                before = self.score[:-1]
                for _ in kinds[number](round(self._length)):
                    yield
                    if self.open_goals()[:1] != goals[:1]:
                        break
                if self.score[:-1] < before:
                    paid = [number]
                if self.open_goals()[:1] != goals[:1]:
                    break
            self._length = min(1.35 * self._length, 60 + len(self.tasks) / 4)

    def _kinds(self, goals: list[int]) -> list[Round]:
        first, lists, places = goals[0], self._on_lists, self._in_place
        kinds: list[Round] = []
        if SQUARED in goals and self.has_best:
            kinds += [partial(places, SQUARED, True)] * 2
        if first == OVERLOAD and self.has_best:
            kinds.append(partial(places, OVERLOAD, True))
        for goal in (goal for goal in goals if goal in (first, FINISH) and goal != SQUARED):
            kinds += [partial(lists, goal, 0, False), partial(lists, goal, _ALL_MEANS, True)]
            kinds += [partial(lists, goal, 0, True)] * (goal == first)
        return kinds or [partial(lists, OVERLOAD, _ALL_MEANS, True)]

    def spare(self) -> Iterator[None]:
        """Give up as many reworks as can be, with no loss on the goals before the change."""
        length = 2.0
        while self.has_best and len(are_reworked(self.choices[BEST_CHOICES])):
            for hot in (False, True):
                yield from self._in_place(MOVEMENT, hot, round(length / 2))
                if not self.scores[WANTED, SQUARED]:
                    yield from self._on_lists(MOVEMENT, 0, hot, round(length))
            length = min(1.35 * length, 60 + len(self.tasks) / 4)

    def _on_lists(self, goal: int, greedy: int, hot: bool, slices: int) -> Iterator[None]:
        self._list(greedy)
        for heat in self._heats(slices):
            anneal_choices(self.search, self.ways, goal, heat * hot, SLICE)
            yield

    def _in_place(self, goal: int, hot: bool, slices: int) -> Iterator[None]:
        valid = self.stand_at(self.best)
        for heat in self._heats(slices):
            self.search.header["effort"] += 0 if valid else SLICE
            if valid:
                anneal_places(self.search, self.ways, goal, heat * hot, SLICE)
            yield
