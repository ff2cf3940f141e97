"""Judging and searching a dated plan at its exact dates, for one run."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from math import isclose
from typing import TYPE_CHECKING, NamedTuple

from levelwise.methods.budget import Budget
from levelwise.methods.dated.problem import DatedIncumbent, DatedProblem, Found
from levelwise.methods.stopping import STOPPED
from levelwise.model.numbers import whole_as_int
from levelwise.model.objectives import Goal
from levelwise.model.project import Project
from levelwise.plans.check import Judgement
from levelwise.plans.cpm import Spans, last_finish
from levelwise.plans.origin import PlanOrigin
from levelwise.plans.schedule import DatedSchedule
from levelwise.plans.terms import Terms
from levelwise.plans.working_time import minute
from levelwise.solving.watch import Progress, relative_gap, run_watched

if TYPE_CHECKING:
    from levelwise.solving.result import Result


class Searched(NamedTuple):
    """The best schedule that has passed the checker, if any, and what the search knows."""

    judgement: Judgement | None
    problem: DatedProblem
    incumbent: DatedIncumbent
    interrupted: bool
    warnings: tuple[str, ...]


class Dating:
    """`project` has the options applied, in steps, and `terms` say the same in dates."""

    def __init__(self, origin: PlanOrigin, project: Project, terms: Terms) -> None:
        self.origin, self.project, self.terms = origin, project, terms
        self.baseline = origin.baseline
        self.before = Judgement(self.baseline.schedule, terms)

    def under(self, terms: Terms) -> Dating:
        return Dating(self.origin, self.project, terms)

    def judge(self, schedule: DatedSchedule) -> Judgement:
        if schedule is self.before.schedule:
            return self.before
        return Judgement(schedule, self.terms, self.before)

    def measure(self, judgement: Judgement, goal: str) -> float:
        """The checker's value of a goal, in the units of the dated search."""
        if goal == "makespan":
            finish = minute(judgement.finish)
            if not self.origin.plan.from_finish:
                return finish
            due = self.terms.finish_due or self.terms.finish_by or self.before.finish
            return max(finish, minute(due)) - minute(judgement.start)
        scale = {"overload": self.terms.scale, "squared": self.terms.scale**2}.get(goal, 1)
        value: float = getattr(judgement, goal) * scale
        return float(f"{round(value, 5):.12g}")

    def score(self, judgement: Judgement, goals: Sequence[str]) -> tuple[float, ...]:
        return tuple(self.measure(judgement, goal) for goal in goals)

    def in_steps(self, goal: str, value: float) -> float:
        """A value of the dated search as the project counts it: in steps, and in its units."""
        grid = self.origin.grid
        if goal == "makespan" and self.origin.plan.from_finish:
            end = minute(self.terms.finish_due or self.terms.finish_by or self.before.finish)
            return round(grid.axis.between(end - round(value), end) / grid.step)
        if goal == "makespan":
            return grid.position(round(value))
        if goal in ("lateness", "delay", "movement"):
            value *= self.origin.plan.calendar.daily_minutes
        return whole_as_int(round(value / grid.step, 4))

    def values(self, judgement: Judgement, goals: Sequence[str]) -> dict[str, float]:
        return {g: self.in_steps(g, self.measure(judgement, g)) for g in (*goals, "makespan")}

    def search(
        self,
        goals: tuple[str, ...],
        budget: Budget,
        starts: Sequence[DatedSchedule] = (),
        progress: Callable[[Progress], None] | None = None,
        limits_first: bool = False,
    ) -> Searched:
        """The result is never worse than the plan as it stands or one of `starts`."""
        problem = DatedProblem(self.baseline, self.terms, goals, limits_first)
        incumbent, run = DatedIncumbent(budget.clock.elapsed), budget.part()
        if self._stands(goals):
            incumbent.bounds = {goal: self.measure(self.before, goal) for goal in goals}
            only = None if self.before.violations else self.before
            return Searched(only, problem, incumbent, False, ())
        with budget.loading():
            from levelwise.methods.dated.search import search

        spans = [self.baseline.spans_of(start) for start in starts]
        work = partial(search, problem, run, incumbent, spans)
        state = partial(self.progress, problem, incumbent)
        # There is no answer without the first schedule, so the time limit waits for that.
        interrupted = run_watched(work, run, lambda: state(-1), progress, lambda: incumbent.begun)
        try:
            best, warnings = self._best_checked(problem, incumbent, starts)
        except KeyboardInterrupt:
            # What was found must not be lost. A second Ctrl-C stops the check.
            (best, warnings), interrupted = self._best_checked(problem, incumbent, starts), True
        return Searched(best, problem, incumbent, interrupted, warnings)

    def _stands(self, goals: Sequence[str]) -> bool:
        """Whether it takes no search to see that nothing is better than the plan as it stands."""
        if all(task.actual_finish for task in self.baseline.network.tasks):
            return True
        least = dict.fromkeys(("overload", "lateness", "movement"), 0.0)
        if self.before.has_least_overload:
            least["overload"] = self.measure(self.before, "overload")
        if not (self.origin.plan.from_finish or self.terms.means):
            least["makespan"] = last_finish(self.baseline.earliest)
        met = (goal in least and self.measure(self.before, goal) <= least[goal] for goal in goals)
        return all(met) and not self.before.violations

    def progress(self, problem: DatedProblem, incumbent: DatedIncumbent, when: int) -> Progress:
        """The point of the search's history with this number; with -1, the present."""
        if not incumbent.history:
            return Progress(0, None, None, None)
        seconds, score = incumbent.history[when]
        rank = problem.goals.index("makespan") if problem.limits_first else 0
        goal, bounds = problem.goals[rank], incumbent.bounds
        best = None if any(score[:rank]) else self.in_steps(goal, score[rank])
        bound = self.in_steps(goal, bounds[goal])
        seconds = incumbent.clock() if when < 0 else seconds
        return Progress(seconds, best, bound, relative_gap(best, bound))

    def _best_checked(
        self, problem: DatedProblem, incumbent: DatedIncumbent, starts: Sequence[DatedSchedule]
    ) -> tuple[Judgement | None, tuple[str, ...]]:
        goals = problem.goals[2:] if problem.limits_first else problem.goals
        passed, warnings = [], []
        for found in dict.fromkeys(filter(None, (incumbent.best, incumbent.first))):
            if problem.limits_first and any(found.score[:2]):
                break
            judgement = self._tidied(found, goals)
            if not judgement.violations:
                passed.append(judgement)
                break
            fault = judgement.violations[0]
            warnings.append(f"a schedule from the dated search failed the check: {fault}")
        claimed = incumbent.score[-len(goals) :]
        if not passed or not all(map(_close, self.score(passed[0], goals)[:-1], claimed)):
            passed += [j for j in map(self.judge, starts) if not j.violations]
        passed += [self.before] * (not self.before.violations)
        best = min(reversed(passed), key=lambda j: self.score(j, goals), default=None)
        return best, tuple(warnings)

    def _tidied(self, found: Found, goals: Sequence[str]) -> Judgement:
        return self.followed(found.spans(), goals[:-1], found.score[-len(goals) :])

    def followed(
        self, spans: Spans, goals: Sequence[str], score: Sequence[float] | None = None
    ) -> Judgement:
        """With the tasks that are as late as possible behind their successors, if that is free.

        `score` is what the goals are at `spans`, if that is known.
        """
        followed = self.baseline.followed(spans)
        tidy = self.judge(self.baseline.dated(followed))
        if followed == spans:
            return tidy
        if score and not tidy.violations and all(map(_close, self.score(tidy, goals), score)):
            return tidy
        plain = self.judge(self.baseline.dated(spans))
        free = self.score(tidy, goals) <= self.score(plain, goals)
        return tidy if free and not tidy.violations else plain

    def result(self, base: Result, searched: Searched, goals: Sequence[str]) -> Result:
        """`base` with the search's schedule and figures. Its status is about `goals`."""
        judgement, problem, incumbent, interrupted, warnings = searched
        assert judgement is not None
        values, bounds = self.values(judgement, goals), incumbent.bounds
        proved = [*self._proved(judgement, goals, incumbent)]
        first = goals[0]
        bound = self.in_steps(first, bounds[first]) if bounds and not proved else values[first]
        details: dict[str, object] = {"proved": proved}
        if incumbent.stalled:
            details["stopped"] = STOPPED
        history = (self.progress(problem, incumbent, k) for k in range(len(incumbent.history)))
        return replace(
            base,
            status="optimal" if len(proved) == len(goals) else "feasible",
            objective=values[first],
            bound=min(bound, values[first]) if bounds else None,
            schedule=self.origin.in_steps(base.project, judgement.schedule),
            values=values,
            goals=tuple(Goal(((goal, 1),)) for goal in goals),
            interrupted=base.interrupted or interrupted,
            reason=None,
            history=tuple({point[1:]: point for point in [*history][::-1]}.values())[::-1],
            warnings=(*base.warnings, *warnings),
            details=details,
            judgement=judgement,
        )

    def _proved(
        self, judgement: Judgement, goals: Sequence[str], incumbent: DatedIncumbent
    ) -> Iterator[str]:
        """The leading goals whose bounds the checker's values meet."""
        for goal in goals if incumbent.bounds else ():
            if not _close(self.measure(judgement, goal), incumbent.bounds[goal]):
                return
            yield goal


def _close(first: float, second: float) -> bool:
    return isclose(first, second, rel_tol=1e-11, abs_tol=1e-4)
