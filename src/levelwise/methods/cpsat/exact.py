"""The method `cpsat`: one model of the whole project for each goal in turn."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from math import ceil, floor, isfinite

from levelwise.analysis.contradiction import Contradiction
from levelwise.analysis.problem import Problem
from levelwise.methods.budget import Budget
from levelwise.methods.cpsat import solver, strategies
from levelwise.methods.cpsat.builder import OutOfTime, TooLarge, size_limit
from levelwise.methods.cpsat.constraints import add_constraints
from levelwise.methods.cpsat.ground import Ground
from levelwise.methods.cpsat.model import Model
from levelwise.methods.cpsat.objectives import add_scores
from levelwise.methods.cpsat.opening import open_with_a_schedule
from levelwise.methods.cpsat.rounding import Score
from levelwise.methods.incumbent import Best, Incumbent
from levelwise.model.errors import InputError
from levelwise.model.schedule import Schedule

SOURCE = "cpsat"
_FORMULATIONS = ("auto", "steps", "events")
_NO_SCHEDULE = "CP-SAT proved that the constraints cannot all hold"
# Of the time left, for a goal that is not the last: before another goal, and before a tie-break.
_SHARE, _SHARE_BEFORE_TIE_BREAK = 0.7, 0.9
_MOST_REFINEMENTS = 40
# A score that is no whole number is a sum of floats, with their noise.
_NOISE = Fraction(1, 10**10)


def solve(
    problem: Problem, budget: Budget, incumbent: Incumbent, formulation: str = "auto"
) -> None:
    """A goal that is not proved in its share of the time is held at its best value for the next."""
    if formulation not in _FORMULATIONS:
        raise InputError(f"the formulation is {', '.join(_FORMULATIONS)}, not '{formulation}'")
    open_with_a_schedule(problem, budget.part(share=0.5), incumbent)
    ground, goals = Ground(problem), len(problem.goals)
    has_run, again = False, True
    while again:
        again = False
        for rank in range(goals):
            if incumbent.done or budget.expired:
                return
            if rank < incumbent.open_rank or (rank and incumbent.best is None):
                continue
            share = _SHARE if rank + 1 < goals - problem.tie_breaks else _SHARE_BEFORE_TIE_BREAK
            turn = budget.part(share=share if rank + 1 < goals else 1)
            try:
                _Stage(ground, rank, budget, turn, incumbent, formulation).run()
            except OutOfTime:
                return
            except TooLarge:
                if not has_run:
                    raise
                return
            has_run = True
            again |= turn.expired and budget.iterations is None


def find_schedule(problem: Problem, budget: Budget, incumbent: Incumbent) -> None:
    """Offer any schedule or prove that there is none, whatever the goals. Raises `TooLarge`."""
    ground = Ground(problem)
    try:
        windows = dict(enumerate(problem.windows.by_mode))
        model = Model(ground, windows, None, budget, size_limit(budget))
        add_constraints(model)
        while incumbent.best is None and not incumbent.done:
            outcome = solver.run(
                model,
                None,
                budget,
                strategies.parameters(model, None, budget),
                hinted=False,
                work=solver.work_limit(budget),
                stop=lambda: incumbent.best is not None or incumbent.done,
            )
            if outcome.status == "infeasible":
                incumbent.prove_infeasible(_NO_SCHEDULE, SOURCE)
            if outcome.values is None:
                return
            schedule = model.schedule(outcome.values)
            if not incumbent.offer(schedule, SOURCE, tentative=model.relaxed):
                model.exclude(schedule)
    except OutOfTime:
        return


class _Stage:
    """One goal, among the schedules that are as good as the incumbent in the goals before it.

    Where the model understates the score, its optimum is a bound and no more. The schedule that
    attains it is then judged, excluded and made a knot, until no other can be better.
    """

    def __init__(
        self,
        ground: Ground,
        rank: int,
        budget: Budget,
        turn: Budget,
        incumbent: Incumbent,
        formulation: str,
    ) -> None:
        self.ground, self.problem, self.rank = ground, ground.problem, rank
        self.budget, self.turn, self.incumbent = budget, turn, incumbent
        self.formulation = formulation
        self.judged: list[Schedule] = []

    def run(self) -> None:
        while len(self.judged) < _MOST_REFINEMENTS and not self._over() and self._round():
            pass

    def _over(self) -> bool:
        incumbent = self.incumbent
        if incumbent.done or incumbent.open_rank > self.rank or self.budget.expired:
            return True
        return self.turn.expired and incumbent.best is not None

    def _round(self) -> bool:
        """Returns whether another round may help."""
        incumbent, rank = self.incumbent, self.rank
        proved, start = incumbent.open_rank, incumbent.best
        model, score = self._build(start, proved)
        # The best schedule for the goals before may be worse than the incumbent in an open one.
        self._bounds_hold = proved >= rank - 1
        self._own = start
        self._began = self.budget.elapsed
        self._restart = False

        def found(values: Sequence[int]) -> None:
            if incumbent.open_rank <= rank:
                schedule = model.schedule(values)
                if incumbent.offer(schedule, SOURCE, tentative=model.relaxed):
                    self._own = incumbent.best

        outcome = solver.run(
            model,
            score.expr,
            self.budget,
            strategies.parameters(model, self.problem.goals[rank], self.budget),
            hinted=start is not None,
            work=solver.work_limit(self.budget),
            on_solution=found,
            on_bound=lambda value: self._raise_bound(score.true(value)),
            stop=lambda: self._over() or self._overtaken(),
        )
        if outcome.status == "infeasible":
            if self.judged and incumbent.score is not None:
                self._raise_bound(Fraction(incumbent.score[rank]))
            else:
                # With a schedule in hand, the incumbent reports this as the fault that it is.
                incumbent.prove_infeasible(_NO_SCHEDULE, SOURCE)
            return False
        if outcome.values is not None and outcome.bound is not None:
            found(outcome.values)
            self._raise_bound(score.true(outcome.bound))
        if outcome.status == "stopped" or outcome.values is None:
            return self._restart
        self.judged.append(model.schedule(outcome.values))
        return model.relaxed or not self._exact

    def _build(self, start: Best | None, proved: int) -> tuple[Model, Score]:
        problem, rank = self.problem, self.rank
        windows, horizon = problem.windows, self._horizon(start)
        if horizon < problem.horizon:
            try:
                windows = problem.windows_within(horizon)
            except Contradiction:
                windows = problem.windows
        reference = None if start is None else start.schedule
        free, limit = dict(enumerate(windows.by_mode)), size_limit(self.budget)
        model = Model(self.ground, free, reference, self.budget, limit, self.formulation)
        model.knots += self.judged
        add_constraints(model)
        scores = add_scores(model, problem.goals[: rank + 1])
        self._exact = all(score.exact for score in scores)
        for earlier, score in enumerate(scores):
            if start is not None:
                most = self._with_noise(start.score[earlier], earlier, 1)
                model.require(score.expr, None, floor(score.scaled(most)))
        known = self.incumbent.bound(rank)
        if proved >= rank and self._exact and isfinite(known):
            model.require(
                scores[rank].expr, ceil(scores[rank].scaled(self._with_noise(known, rank, -1)))
            )
        for schedule in self.judged:
            model.exclude(schedule)
        return model, scores[rank]

    def _horizon(self, start: Best | None) -> int:
        goals = self.problem.goals[: self.rank + 1]
        scores = () if start is None else start.score
        makespans = [int(score) for goal, score in zip(goals, scores) if goal.single == "makespan"]
        return min([self.problem.horizon, *makespans])

    def _with_noise(self, score: float, rank: int, sign: int) -> Fraction:
        exact = Fraction(score)
        if self.problem.is_integral(self.problem.goals[rank]) and abs(score) < 2**53:
            return exact
        return exact + sign * _NOISE * max(1, abs(exact))

    def _raise_bound(self, bound: Fraction) -> None:
        """The schedules that were excluded are no better than the incumbent."""
        score = self.incumbent.score
        if not self._bounds_hold:
            return
        if score is not None and (self.judged or self.incumbent.open_rank < self.rank):
            bound = min(bound, Fraction(score[self.rank]))
        whole = self.problem.is_integral(self.problem.goals[self.rank])
        self.incumbent.raise_bound(ceil(bound) if whole else float(bound), SOURCE, self.rank)

    def _overtaken(self) -> bool:
        """A running search cannot be told of a better schedule, so it begins again while that
        costs less than the time it has left."""
        best, spent = self.incumbent.best, self.budget.elapsed - self._began
        if self.budget.iterations is None and best is not None and best.source != SOURCE:
            own = self._own
            better = own is None or best.score[: self.rank + 1] < own.score[: self.rank + 1]
            self._restart |= better and 0.5 < spent < self.turn.remaining / 2
        return self._restart
