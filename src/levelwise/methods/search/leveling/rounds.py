"""Simulated annealing on all workers, in rounds that grow longer."""

from __future__ import annotations

import threading
from collections.abc import Callable
from math import inf

import numpy as np

from levelwise.analysis.problem import Problem
from levelwise.methods.budget import Budget
from levelwise.methods.incumbent import Incumbent
from levelwise.methods.search.leveling.cooling import Pace, Stage, cool, return_home
from levelwise.methods.search.leveling.records import MOVEMENT, VIOLATION
from levelwise.methods.search.leveling.walker import State, Walker
from levelwise.methods.workers import run_workers

MOVES_AN_ITERATION = 100
# Moves for each activity in the first round, and in the longest.
FIRST_ROUND, LONGEST_ROUND = 60, 20_000
_GROWTH = 6
_CHECK_SECONDS_AN_ITEM = 12e-6
Errand = Callable[[Budget, Incumbent], None]


def anneal(
    name: str,
    new_walker: Callable[[tuple[int, ...]], Walker],
    problem: Problem,
    budget: Budget,
    incumbent: Incumbent,
    meanwhile: Errand | None,
) -> None:
    """The checker is slow beside the kernels, so time is kept for it, and it sees few schedules."""
    items = problem.size + len(problem.project.links)
    checking = min(_CHECK_SECONDS_AN_ITEM * items, 0.3 * budget.remaining)
    searching = budget.part(budget.remaining - checking)
    walkers = [new_walker((budget.seed, number)) for number in range(budget.workers)]
    lock, last = threading.Lock(), {}

    def offer(walker: Walker, state: State, incumbent: Incumbent) -> None:
        violation, *score = walker.score(state.terms)
        with lock:
            if violation <= 0 and (incumbent.score is None or tuple(score) < incumbent.score):
                incumbent.offer(state.schedule(), name)

    def work(number: int, incumbent: Incumbent) -> None:
        rounds = _Rounds(walkers[number], number, searching, incumbent)
        errand = meanwhile if number == len(walkers) - 1 else None
        while True:
            if (best := rounds.next()) is not None:
                last[number] = best
                if rounds.worth_checking(checking):
                    offer(walkers[number], best, incumbent)
            if errand is not None and (
                best is None or rounds.count >= (3 if problem.size < 100 else 1)
            ):
                errand(searching.part(share=0.97 if number else 0.7, workers=1), incumbent)
                errand = None
            elif best is None:
                return

    run_workers(work, budget, incumbent)
    if last:
        best = min((last[n] for n in sorted(last)), key=lambda state: walkers[0].score(state.terms))
        offer(walkers[0], best, incumbent)


class _Rounds:
    def __init__(self, walker: Walker, number: int, budget: Budget, incumbent: Incumbent) -> None:
        self.walker, self.number, self.incumbent = walker, number, incumbent
        iterations = inf if budget.iterations is None else budget.iterations
        self.pace = Pace(budget, iterations * MOVES_AN_ITERATION)
        self.size = max(8, int(walker.movable.sum()))
        self.count, self._stuck = 0, False
        self.best: State | None = None
        self._adopted: object = None
        self._checked = budget.elapsed

    def worth_checking(self, seconds: float) -> bool:
        """Whether a check that takes so long is a small part of the time, past and future."""
        budget = self.pace.budget
        if self.pace.counted:
            return True
        if min(budget.elapsed - self._checked, budget.remaining) < 2 * seconds:
            return False
        self._checked = budget.elapsed
        return True

    def next(self) -> State | None:
        """Run a round, and return the best schedule so far; None when there is no more to do."""
        if self.incumbent.done or self.pace.over or self._stuck:
            return None
        self._adopt()
        if self.best is None:
            return None
        moves = self.size * min(FIRST_ROUND * _GROWTH ** min(self.count, 9), LONGEST_ROUND)
        ahead, share = self.pace.moves_ahead, 0.5
        if (self.count and ahead < moves * (2 if moves >= self.size * LONGEST_ROUND else 8)) or (
            self.pace.counted and ahead < 2 * moves
        ):
            moves, share = ahead if self.pace.counted else inf, 1.0
        before = self.pace.moves_made
        self._round(self.best, moves, share)
        self._stuck = self.pace.moves_made == before
        self.count += 1
        return self.best

    def _adopt(self) -> None:
        """Take over the incumbent if it is better than what this worker has."""
        walker, found = self.walker, self.incumbent.best
        if found is not None and found is not self._adopted:
            self._adopted = found
            if self.best is None or (0, *found.score) < walker.score(self.best.terms):
                starts, tasks = np.array(found.schedule.starts), walker.walk.tasks
                if (starts >= tasks["earliest"]).all() and (starts <= tasks["latest"]).all():
                    walker.place(starts, np.array(found.schedule.modes))
                    self._keep()
        if self.best is None and (first := walker.first_schedule()) is not None:
            walker.place(np.array(first.starts), np.array(first.modes))
            self._keep()

    def _keep(self) -> State:
        found, score = self.walker.best(), self.walker.score
        if self.best is None or score(found.terms) <= score(self.best.terms):
            self.best = found
        return found

    def _round(self, best: State, moves: float, share: float) -> None:
        walker, pace, rng = self.walker, self.pace, self.walker.rng
        ranks = walker.walk.ranks
        feasible = best.terms[VIOLATION] <= 0
        # Goals that are proved need only be kept, though now and then a fresh start helps the rest.
        first = min(self.incumbent.open_rank + 1, len(ranks) - 1) if feasible else 1
        if self.count % 3 == 2 and share < 1:
            first = 1
        efforts = [self._effort(rank, first) for rank in range(first, len(ranks))]
        priced = not feasible or (self.count + self.number) % 2 == 0
        state, ends = best, pace.budget.remaining * (1 - share) if share < 1 else 0
        for rank, effort in enumerate(efforts, first):
            walker.place(state.starts, state.modes)
            if rank == first:
                # The round's own best is wanted, also where the one it starts from is better.
                walker.walk.best_terms[VIOLATION] += len(efforts) > 1
            guarded = 0 if rank == 1 and (priced or not walker.has_limits) else rank
            lean = 0.0 if self._is_movement(rank + 1) else 0.3 * rng.uniform(0.2, 1) ** 2
            stage = Stage(rank, guarded, 1.0 if rank == first else 0.7, lean)
            part = effort / sum(efforts[rank - first :]) * 0.97
            if 0 < pace.budget.remaining < inf:
                part *= max(0.0, 1 - ends / pace.budget.remaining)
            cool(walker, stage, moves * effort / sum(efforts), part, pace)
            state = self._keep()
            assert self.best is not None
            if walker.score(state.terms)[: rank + 1] > walker.score(self.best.terms)[: rank + 1]:
                if self.best is best:
                    return
                state = self.best
        if self._is_movement(len(ranks) - 1):
            walker.place(state.starts, state.modes)
            return_home(walker, len(ranks) - 1, pace)
            self._keep()

    def _effort(self, rank: int, first: int) -> float:
        if rank == first:
            return 1.0
        return 0.12 if self._is_movement(rank) else 0.4

    def _is_movement(self, rank: int) -> bool:
        ranks = self.walker.walk.ranks
        return rank < len(ranks) and np.flatnonzero(ranks[rank]).tolist() == [MOVEMENT]
