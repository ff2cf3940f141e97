"""The variables of a project, or of a part of it while the rest stays where it is."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import accumulate

from levelwise.analysis.working_time import WorkingTime
from levelwise.methods.budget import Budget
from levelwise.methods.cpsat.algebra import Algebra, Piece
from levelwise.methods.cpsat.builder import Span, value_of
from levelwise.methods.cpsat.expressions import FALSE, Expr
from levelwise.methods.cpsat.ground import Ground, Window
from levelwise.methods.cpsat.tasks import Load, Segment, Task
from levelwise.model.profile import Profile
from levelwise.model.schedule import Schedule

UnitReader = Callable[[Sequence[int], Schedule], dict[str, tuple[int, ...]]]


class Model(Algebra):
    """The activities in `windows` are free. Any others are fixed as in the feasible `reference`.

    - The reference is also the hint. In a partial model, scores are right up to a constant.
    - `span` is the time within which the free activities lie.
    - `relaxed` says that rounding may let a schedule through that breaks a constraint.
    - `knots` are schedules at which an approximated objective must be exact.
    """

    def __init__(
        self,
        ground: Ground,
        windows: Mapping[int, Window],
        reference: Schedule | None,
        budget: Budget,
        limit: int,
        formulation: str = "auto",
    ) -> None:
        super().__init__(budget, limit)
        self.ground = ground
        self.project = ground.project
        self.windows = windows
        self.reference = reference
        self.formulation = formulation
        self.partial = len(windows) < ground.problem.size
        self.relaxed = False
        self.knots: list[Schedule] = [] if reference is None else [reference]
        self.unit_readers: dict[str, UnitReader] = {}
        self.expect(len(windows) + sum(len(ground.incoming[i]) for i in windows), "its links")
        self.free = {i: Task(self, ground, i, w, self.stood(i)) for i, w in windows.items()}
        first = min(self.bounds(task.start)[0] for task in self.free.values())
        last = max(self.bounds(task.finish)[1] for task in self.free.values())
        self.span: Span = (first if self.partial else 0, last)
        self._fixed: dict[int, Task] = {}
        self._backgrounds: dict[str, Profile] = {}
        self._worked: dict[object, Expr] = {}

    def stood(self, i: int) -> tuple[int, int]:
        """The activity's start and mode in the reference."""
        if self.reference is None:
            return 0, 0
        return self.reference.starts[i], self.reference.modes[i]

    def stood_window(self, i: int) -> Window:
        start, mode = self.stood(i)
        return {mode: (start, start)}

    def stood_span(self, i: int) -> Span:
        start, mode = self.stood(i)
        return start, self.ground.placement.finish(i, mode, start)

    def task(self, i: int) -> Task:
        if i in self.free:
            return self.free[i]
        if i not in self._fixed:
            self._fixed[i] = Task(self, self.ground, i, self.stood_window(i), self.stood(i))
        return self._fixed[i]

    def touches(self, i: int) -> bool:
        """Whether the activity is free, or lies in the span with some part."""
        if i in self.free:
            return True
        start, finish = self.stood_span(i)
        return start <= self.span[1] and finish >= self.span[0]

    @cached_property
    def last_finishes(self) -> list[Expr]:
        """The makespan is the greatest of these."""
        fixed = (i for i in range(self.ground.problem.size) if i not in self.free)
        finishes = [Expr(max((self.stood_span(i)[1] for i in fixed), default=0))]
        for i, task in self.free.items():
            if not task.activity.duration or not any(
                arc.from_finish and not arc.to_finish and arc.lag >= 0 and not arc.link.calendar
                for arc in self.ground.outgoing[i]
            ):
                finishes.append(task.finish)
        return finishes

    def load(self, resource: str) -> Load:
        """What the free activities take of a resource."""
        return [entry for task in self.free.values() for entry in task.load(resource)]

    def background(self, resource: str) -> Profile:
        """What the fixed activities take of it."""
        if resource not in self._backgrounds:
            changes: dict[int, int] = defaultdict(int, {0: 0})
            for i in self.ground.users[resource]:
                if i not in self.free:
                    start, mode = self.stood(i)
                    for since, until, units in self.ground.load(i, mode, start, resource):
                        changes[since] += units
                        changes[until] -= units
            times = sorted(changes)
            levels = accumulate(changes[time] for time in times)
            self._backgrounds[resource] = Profile.from_points(zip(times, levels))
        return self._backgrounds[resource]

    def runs(self, clock: WorkingTime | None, since: int, until: int) -> Iterator[Span]:
        return self.in_time(self.ground.runs(clock, since, until))

    def reach(self, segment: Segment) -> Span:
        return self.bounds(segment.start)[0], self.bounds(segment.end)[1]

    def worked(self, clock: WorkingTime | None, time: Expr) -> Expr:
        """The number of working steps before `time`."""
        if clock is None:
            return time
        key = (clock, time.key)
        if key not in self._worked:
            low, high = self.bounds(time)
            self.expect(8 * ((high - low) // clock.cycle) * (clock.cycle > 1), "its calendars")
            pieces = {low: Piece(low, clock.before(low), 0)}
            for since, until in self.runs(clock, low, high):
                pieces[since] = Piece(since, clock.before(since), 1)
                if until < high:
                    pieces[until] = Piece(until, clock.before(until), 0)
            self._worked[key] = self.rising(time, list(pieces.values()))
        return self._worked[key]

    def overlap(self, first: Segment, second: Segment, clock: WorkingTime | None) -> Expr:
        """The steps of `clock` that lie in both segments; 0 unless both are present."""
        for one, other in ((first, second), (second, first)):
            if self.bounds(one.end - other.start)[1] <= 0:
                return FALSE
        starts = [self.worked(clock, segment.start) for segment in (first, second)]
        ends = [self.worked(clock, segment.end) for segment in (first, second)]
        shared = self.minimum(end - start for end in ends for start in starts)
        most = min(first.steps, second.steps)
        shared = self.maximum([FALSE, self.minimum([shared, Expr(most)])])
        return self.either(self.both(first.present, second.present), shared)

    def schedule(self, values: Sequence[int]) -> Schedule:
        """The schedule of a solution."""
        size, reference = self.ground.problem.size, self.reference
        starts = [0] * size if reference is None else list(reference.starts)
        modes = [0] * size if reference is None else list(reference.modes)
        for i, task in self.free.items():
            starts[i] = value_of(task.start, values)
            modes[i] = next(m for m, literal in task.chosen.items() if value_of(literal, values))
        plain = Schedule(tuple(starts), tuple(modes))
        units = {id: read(values, plain) for id, read in self.unit_readers.items()}
        return Schedule(plain.starts, plain.modes, units)

    def exclude(self, schedule: Schedule) -> None:
        """Some free activity has another start or mode than in this schedule."""
        differences = []
        for i, task in self.free.items():
            start = schedule.starts[i]
            differences += [
                self.at_most(task.start, start - 1),
                1 - self.at_most(task.start, start),
            ]
            differences.append(1 - task.chosen.get(schedule.modes[i], FALSE))
        self.clause(differences)
