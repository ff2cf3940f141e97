"""One thread of the genetic algorithm: its population, its pace and its exchanges."""

from __future__ import annotations

from dataclasses import replace
from math import inf, isfinite

import numpy as np

from levelwise.methods.budget import Budget
from levelwise.methods.incumbent import Incumbent
from levelwise.methods.search.makespan.changeovers import named_units
from levelwise.methods.search.makespan.draft import BROKEN, new_draft
from levelwise.methods.search.makespan.evolution import evolve
from levelwise.methods.search.makespan.layout import Layout
from levelwise.methods.search.makespan.models import Setup
from levelwise.methods.search.makespan.population import (
    BEST,
    COUNT,
    RADIUS,
    ROOM,
    SCALE,
    SCHEDULES,
    SEEDING,
    Population,
    immigrate,
    mean_distance,
    new_population,
)
from levelwise.methods.search.makespan.untangling import untangle
from levelwise.model.schedule import Schedule

SOURCE = "search"
KNOB = [
    0,
    0,
    2,
    0.2,
    0.7,
    0.3,
    2.5,
    0.35,
    0.1,
    0,
    0.3,
    0.3,
    0.5,
    1,
    0.9,
    0.02,
    0,
    0.3,
    0.45,
    1,
    2,
    8,
    2000,
    1000,
]
_SLICE_SECONDS = 0.02
_MOST_MEMBERS = 400
_MOST_GENES = 2_000_000
# Checking a schedule is plain Python, so it gets at most this share of a worker's time.
_CHECKING_SHARE = 0.05


class Worker:
    def __init__(
        self,
        layout: Layout,
        setup: Setup,
        budget: Budget,
        incumbent: Incumbent,
        number: int,
        posted: list[Population | None],
    ) -> None:
        self.layout, self.setup, self.budget, self.incumbent = layout, setup, budget, incumbent
        self.number, self.posted = number, posted
        self.modes, self.model = layout.mode_table, setup.new_model()
        self.draft = new_draft(self.modes, setup.units, budget.seed, number)
        self.space = setup.space._replace(base=setup.space.base.copy())
        self.draft.knob[:] = KNOB
        self.most = max(4, min(_MOST_MEMBERS, _MOST_GENES // layout.size))
        self.people = new_population(self.most, self.modes, setup.delays)
        self.state = self.people.state
        self.best = np.zeros(2 * layout.size + setup.units, np.int64)
        self.quota = inf
        if budget.iterations is not None:
            self.quota = -(-budget.iterations // budget.workers)
        self.offered = self.adopted = inf
        self.check_seconds = self.next_check = 0.0

    def run(self) -> None:
        budget, state = self.budget, self.state
        began, seconds = budget.elapsed, budget.remaining
        spread, step = 0.0, 1
        self._untangle()
        self._evolve(1)
        self._offer()
        while not self._finished():
            self._adopt()
            before, made = budget.elapsed, state[SCHEDULES]
            self._evolve(step)
            if isfinite(self.quota):
                expected, progress = self.quota, state[SCHEDULES] / self.quota
                step = int(min(2 * step, 1 + 200_000 // self.layout.size, 1 + self.quota // 100))
            else:
                pace = (state[SCHEDULES] - made) / max(1e-6, budget.elapsed - before)
                expected, progress = pace * seconds, (budget.elapsed - began) / seconds
                step = int(min(4 * step, 1 + pace * min(_SLICE_SECONDS, seconds / 50)))
                self._exchange()
            if not spread:
                state[ROOM] = max(state[COUNT], self._room(expected))
                if (
                    state[COUNT] >= state[ROOM]
                    or state[SCHEDULES] >= state[SEEDING] + 8 * state[ROOM]
                ):
                    state[ROOM] = max(4, state[COUNT])
                    spread = 1 + mean_distance(self.people.marks, int(state[COUNT]))
            state[RADIUS] = KNOB[17] * spread * max(0.0, 1 - progress) ** KNOB[19]
            if budget.elapsed >= self.next_check or state[BEST] <= self.incumbent.bound():
                self._offer()
        self._offer()

    def _untangle(self) -> None:
        """Where cycle structures are not all that can be wrong, the population takes over soon."""
        alone = self.setup.jobs is None
        for since, until in self.layout.long_cycles:
            tables = self.model, self.space, self.modes, self.draft
            tries, spent = 1 + 2000 // (until - since), 0
            while (alone or spent < 200) and self.incumbent.best is None and not self._finished():
                taken = untangle(*tables, since, until, tries)
                spent += tries
                self.state[SCHEDULES] += (taken or tries) * (until - since) // self.layout.size + (
                    not taken
                )
                if taken:
                    break
        self.state[SEEDING] = self.state[SCHEDULES]

    def _room(self, schedules: float) -> int:
        return int(max(4, min(self.most, KNOB[18] * (schedules * 120 / self.layout.size) ** 0.5)))

    def _finished(self) -> bool:
        incumbent, state = self.incumbent, self.state
        return bool(
            self.budget.remaining <= self.check_seconds
            or state[SCHEDULES] >= self.quota
            or state[BEST] <= incumbent.bound()
            or incumbent.open_rank > 0
            or incumbent.done
        )

    def _evolve(self, schedules: int, given: bool = False) -> None:
        until = int(min(self.quota, self.state[SCHEDULES] + schedules))
        tables = self.model, self.space, self.modes, self.people, self.draft, self.best
        evolve(*tables, until, float(self.incumbent.bound()), given)

    def _offer(self) -> None:
        layout, score = self.layout, self.state[BEST]
        known, deadline = self.incumbent.score or (inf,), layout.project.deadline
        if score >= min(known[0], self.offered, BROKEN):
            return
        if (
            layout.problem.goals[0].single == "makespan"
            and deadline is not None
            and score > deadline
        ):
            return
        self.offered, began = score, self.budget.elapsed
        starts, modes = self.best[: 2 * layout.size].reshape(2, -1)[:, layout.number]
        schedule = Schedule(tuple(starts.tolist()), tuple(layout.mode_number[modes].tolist()))
        if self.setup.jobs is not None:
            _, chosen, units = np.split(self.best, [layout.size, 2 * layout.size])
            schedule = replace(schedule, units=named_units(layout, self.setup.jobs, chosen, units))
        self.incumbent.offer(schedule, SOURCE)
        self.check_seconds = self.budget.elapsed - began
        self.next_check = began + self.check_seconds / _CHECKING_SHARE

    def _adopt(self) -> None:
        """Take in a better schedule that another method found."""
        best, layout, draft = self.incumbent.best, self.layout, self.draft
        if best is None or best.score[0] >= min(self.adopted, self.state[BEST]):
            return
        self.adopted = best.score[0]
        starts = np.array(best.schedule.starts)[layout.original]
        chosen = layout.mode_number == np.array(best.schedule.modes)[layout.original][layout.owner]
        draft.order[0, :-1] = np.argsort(starts, kind="stable")
        draft.mode[layout.owner[chosen]] = np.flatnonzero(chosen)
        draft.delay[:] = 0
        self._evolve(1, given=True)

    def _exchange(self) -> None:
        """Pass copies of the members round the ring of workers."""
        posted = self.posted
        if len(posted) == 1:
            return
        if posted[self.number] is None:
            posted[self.number] = Population(*(table.copy() for table in self.people))
        others = posted[self.number - 1]
        if others is not None:
            posted[self.number - 1] = None
            if others.state[SCALE] == self.state[SCALE]:
                immigrate(self.people, others)
