"""One thread of the dated search: rounds of annealing, on lists and on start times in turn."""

from __future__ import annotations

from collections.abc import Callable, Iterator

import numpy as np

from levelwise.kernels.arrays import Ints
from levelwise.methods.dated.entries import (
    anneal_lists,
    book,
    follow_wishes,
    iterate,
    list_by_keys,
    set_ceilings,
    set_urgency,
    sweep,
)
from levelwise.methods.dated.layout import Layout
from levelwise.methods.dated.project_orders import first_orders, shifted_keys
from levelwise.methods.dated.records import (
    BEST,
    BOUND,
    CURRENT,
    FINISH,
    LATENESS,
    MOVEMENT,
    OVERLOAD,
    SCALE,
    SQUARED,
    WANTED,
    Search,
)

# The effort of one call to a kernel, which takes a millisecond or two.
SLICE = 40_000
# A kind of round: the method that runs it, and the goal that may worsen by chance.
Kind = tuple[Callable[..., Iterator[None]], int]
_HOTTEST, _COLDEST = 0.5, 0.01


class Annealer:
    """A search's tables with its random numbers, its best score and the goals that are open."""

    def __init__(self, layout: Layout, search: Search, seed: int) -> None:
        self.layout, self.search = layout, search
        self.nodes, self.scores = search.nodes, search.profiles.scores
        self.tasks = self.nodes[: len(layout.instance.tasks)]
        search.random[0] = seed * 1_000_003 + 12_345
        self.random = np.random.default_rng(seed)
        self._by_delay = bool(search.header["by_delay"][0])
        self._set_scales()

    def _set_scales(self) -> None:
        pieces = self.layout.pieces[self.layout.owners < len(self.tasks)]
        if len(pieces):
            minutes, units = (
                np.median(pieces["until"] - pieces["since"]),
                np.median(pieces["units"]),
            )
            days = minutes / self.layout.instance.plan.calendar.daily_minutes
            cost = np.median(self.search.profiles.resources["cost"])
            work = cost * units * minutes
            self.scores[SCALE] = work / 2, days, days * 1440, work * units / 2, 2 * days
            if self._by_delay:
                self.scores[SCALE, FINISH] = self.scores[SCALE, LATENESS]
        else:
            self.scores[SCALE] = 1

    @property
    def has_best(self) -> bool:
        return bool(np.isfinite(self.scores[BEST, 0]))

    @property
    def effort(self) -> int:
        return int(self.search.header["effort"][0])

    @property
    def score(self) -> tuple[float, ...]:
        """The best score, rounded so that sums in another order are equal."""
        return tuple(float(f"{v:.12g}") for v in self.scores[BEST, self._wanted].round(5).tolist())

    @property
    def _wanted(self) -> Ints:
        return self.scores[WANTED].nonzero()[0]

    def open_goals(self) -> list[int]:
        """The goals from the first whose bound the best schedule does not meet."""
        met = self.scores[BEST] <= self.scores[BOUND] + 1e-6
        wanted = self._wanted.tolist()
        return next((wanted[k:] for k, goal in enumerate(wanted) if not met[goal]), [])

    def _heats(self, slices: int) -> list[float]:
        hottest = _HOTTEST * 10 ** self.random.uniform(-1.3, 0.3)
        return np.geomspace(hottest, min(hottest, _COLDEST), slices).tolist()


class Worker(Annealer):
    """Its generators yield after each slice of effort, so that the caller can stop at any time."""

    def __init__(self, layout: Layout, seed: int) -> None:
        super().__init__(layout, layout.forward(), seed)
        self.lists = np.zeros((3, int((self.tasks["fixed"] == 0).sum())), np.int64)
        self._mirror: Search | None = None
        self._has_loaded_rows = bool((layout.owners > layout.instance.project).any())
        book(self.search)
        set_ceilings(self.search)

    def start_at(self, starts: Ints) -> bool:
        self.tasks["wish"] = starts
        return follow_wishes(self.search)

    def _start_at_best(self) -> bool:
        return self.has_best and self.start_at(self.search.best[:, 0])

    def _anneal_lists(self, goal: int, heat: float, effort: int) -> None:
        if self._mirror is None and goal != MOVEMENT:
            self._mirror = self.layout.backward()
            book(self._mirror)
        anneal_lists(self.search, self._mirror or self.search, self.lists, goal, heat, effort)

    def _list_by_keys(self) -> None:
        list_by_keys(self.search, self.lists)
        self.scores[CURRENT] = np.inf

    def construct(self) -> Iterator[None]:
        """Serial schedules in the plan's own order and by urgency, the least drastic first."""
        if not self.lists.size or self._only_flattens:
            return
        end = int(self.tasks["base_finish"].max())
        for goal in (MOVEMENT, FINISH) if self.scores[WANTED, FINISH] else (MOVEMENT,):
            for rule in range(3):
                if rule == 1:
                    self.tasks["key"] = self.tasks["base_start"]
                else:
                    set_urgency(self.search, end, rule == 2)
                self._list_by_keys()
                self._anneal_lists(goal, 0.0, 0)
                yield
                if not {*self.open_goals()} - {SQUARED, MOVEMENT}:
                    break
            if not {*self.open_goals()} - {SQUARED, MOVEMENT}:
                return
        for order in first_orders(self.layout) if self._by_delay else ():
            set_urgency(self.search, end, False)
            self.tasks["key"] += order
            self._list_by_keys()
            self._anneal_lists(FINISH, 0.0, 0)
            yield

    def descend(self) -> Iterator[None]:
        """From the best schedule, until no single task gains by moving."""
        moves = int(self._start_at_best())
        while moves:
            turn = moves = 0
            while turn < 2 * len(self.tasks):
                turn, made = sweep(self.search, turn, SLICE)
                moves += made
                yield

    def rounds(self, between: Callable[[], None]) -> Iterator[None]:
        """Ever longer rounds of each kind, twice of the one that last paid, until all is proved."""
        length, paid = 2.0, list[Kind]()
        while self.lists.size and (goals := self.open_goals()):
            kinds = self._kinds(goals)
            for kind in kinds + [kind for kind in paid if kind in kinds]:
                between()
                before = self.score
                yield from kind[0](self, kind[1], round(length))
                if self.score < before:
                    paid = [kind]
                    yield from self.descend()
                if not self.open_goals():
                    return
                # A round that had nothing to start from must not keep the limits from being seen.
                self.search.header["effort"] += SLICE // 10
                yield
            length = min(1.35 * length, 60 + len(self.tasks) / 4)

    @property
    def _only_flattens(self) -> bool:
        """Where most overload cannot be helped, a hunt for the rest would only pile up the load."""
        best = (
            self.scores[BEST, OVERLOAD] * self.scores[WANTED, OVERLOAD] if self.has_best else np.inf
        )
        return bool(self.scores[WANTED, SQUARED]) and best <= 2 * self.scores[BOUND, OVERLOAD]

    def _kinds(self, goals: list[int]) -> list[Kind]:
        first, lists, starts = goals[0], Worker._on_lists, Worker._on_starts
        if self.scores[WANTED, SQUARED]:
            even: Kind = (starts, max(first, SQUARED))
            return [even] if self._only_flattens else [(lists, OVERLOAD), (starts, OVERLOAD), even]
        kinds: list[Kind] = [(lists, goal) for goal in goals if goal in (first, FINISH, MOVEMENT)]
        # Single moves seldom shorten a plan, unless lists cannot see all of its load.
        if first < FINISH or (first == FINISH and self._has_loaded_rows):
            kinds.insert(0 if self._has_loaded_rows else 1, (starts, first))
        if self._by_delay and first <= FINISH:
            kinds.insert(0, (Worker._on_projects, FINISH))
        return [*kinds, (starts, MOVEMENT)]

    def _on_lists(self, goal: int, slices: int) -> Iterator[None]:
        if self._start_at_best():
            self.tasks["key"] = self.tasks["start"]
            self.tasks["early"] = self.tasks["count"] < self.tasks["base_count"]
            self._list_by_keys()
        self.search.header["prebooked"] = self._has_loaded_rows and self.random.random() < 0.5
        for heat in self._heats(slices):
            self._anneal_lists(goal, heat, SLICE)
            yield

    def _on_projects(self, goal: int, slices: int) -> Iterator[None]:
        """Lists in which a whole project comes sooner or later than in the best schedule."""
        until = self.effort + slices * SLICE
        while self.effort < until and self._start_at_best():
            self.tasks["key"] = shifted_keys(self.tasks, self.random)
            self._list_by_keys()
            self._anneal_lists(goal, 0.0, 30 * len(self.tasks))
            yield

    def _on_starts(self, goal: int, slices: int) -> Iterator[None]:
        if self._start_at_best():
            for heat in self._heats(slices):
                iterate(self.search, goal, heat, SLICE)
                yield
