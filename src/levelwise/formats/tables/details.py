"""A task's duration, dates, constraints and progress."""

from __future__ import annotations

import re

from levelwise.formats.tables.concepts import KINDS, OPEN_ENDS
from levelwise.formats.tables.content import TaskRow, Time
from levelwise.formats.tables.date_order import TIMES
from levelwise.formats.tables.dates import When, is_actual, is_serial
from levelwise.formats.tables.lengths import PERT_MEAN, planned_length
from levelwise.formats.tables.notation import Notation
from levelwise.formats.tables.priorities import Priorities
from levelwise.formats.tables.progress import Progress
from levelwise.formats.tables.sheets import BadValue, Cell, text_of
from levelwise.formats.tables.table import Table
from levelwise.formats.tables.time_units import unit_named
from levelwise.formats.tables.values import Length, yes_or_no
from levelwise.formats.tables.vocabulary import key, vocabulary
from levelwise.plans.plan import PINNED_PRIORITY, Rule
from levelwise.plans.remarks import Remarks

_BOUNDS = {
    "release": Rule.START_NO_EARLIER,
    "latest start": Rule.START_NO_LATER,
    "deadline": Rule.FINISH_NO_LATER,
}
_ON_THE_DAY = (Rule.START_ON, Rule.FINISH_ON, Rule.MANDATORY_START, Rule.MANDATORY_FINISH)
_CONSTRAINTS = vocabulary(
    {
        "soon": "as soon as possible, asap, so früh wie möglich, lo antes posible, "
        "dès que possible",
        "late": "as late as possible, alap, cs_alap, so spät wie möglich, lo más tarde posible, "
        "le plus tard possible",
        Rule.START_NO_EARLIER: "start no earlier than, snet, start on or after, cs_msoa, "
        "anfang nicht früher als, no comenzar antes del, début au plus tôt le",
        Rule.START_NO_LATER: "start no later than, snlt, start on or before, cs_msob, "
        "anfang nicht später als, no comenzar después del, début au plus tard le",
        Rule.FINISH_NO_EARLIER: "finish no earlier than, fnet, finish on or after, cs_meoa, "
        "ende nicht früher als, no finalizar antes del, fin au plus tôt le",
        Rule.FINISH_NO_LATER: "finish no later than, fnlt, finish on or before, cs_meob, "
        "ende nicht später als, no finalizar después del, fin au plus tard le",
        Rule.START_ON: "start on, cs_mso",
        Rule.FINISH_ON: "finish on, cs_meo",
        Rule.MANDATORY_START: "must start on, mso, mandatory start, muss anfangen am, "
        "cs_mandstart, debe comenzar el, doit commencer le",
        Rule.MANDATORY_FINISH: "must finish on, mfo, mandatory finish, muss enden am, "
        "cs_mandfin, debe finalizar el, doit finir le",
    }
)


class Details:
    def __init__(self, table: Table, notation: Notation, remarks: Remarks) -> None:
        self.table, self.notation, self.remarks = table, notation, remarks
        self._progress = Progress(table, notation, remarks)
        self._priorities = Priorities(table)
        if len(ranked := self._priorities.ranked) > 1:
            scale = f"{ranked[0]} is the most urgent and moves least, {ranked[-1]} moves most"
            remarks.add("Priorities are read as ranks", scale)
        self._dated = {
            meaning
            for meaning in table.columns
            if meaning in TIMES and table.profile(meaning).dated
        }
        self._usual_unit = table.counted_in("duration", notation.unit)
        self._bounded = table.has(*_BOUNDS, "constraint")
        self._has_means = table.has("can split", "fixed duration")
        self._priced = table.has("earliness cost", "tardiness cost")

    def fill(self, task: TaskRow) -> None:
        table, notation, row = self.table, self.notation, task.row
        task.start, task.finish = self._time(task, "start"), self._time(task, "finish")
        unit = self._usual_unit
        if table.has("time unit"):
            unit = unit_named(table.text(row, "time unit")) or unit
        task.duration = table.read(row, "duration", self._duration, unit, task)
        if task.duration is None and table.has("most likely", "optimistic"):
            task.duration = self._expected(task, unit)
        self._read_kind(task)
        if task.start and task.finish:
            self._check_order(task, task.start, task.finish, "finish")
        if self._bounded:
            self._constraints(task)
        task.due = self._time(task, "due date")
        for meaning in ("earliness cost", "tardiness cost") * self._priced:
            if (cost := table.read(row, meaning, notation.price)) is not None:
                task.costs[meaning.replace(" ", "_")] = cost
        if (priority := table.read(row, "priority", self._priority, task)) is not None:
            task.priority = priority
        if self._progress.stated:
            self._read_progress(task, unit)

    def fill_unplanned(self, task: TaskRow) -> None:
        """A row without a duration or dates may be a summary with a deadline, or a milestone."""
        table = self.table
        with table.faults.suspended():
            self._read_kind(task)
            task.due = self._time(task, "due date")
            self._constraints(task)
            if (priority := table.read(task.row, "priority", self._priority, task)) is not None:
                task.priority = priority

    def _read_kind(self, task: TaskRow) -> None:
        table = self.table
        kinds = KINDS.concepts(table.text(task.row, "kind"))
        task.milestone = bool(table.read(task.row, "milestone", yes_or_no)) or "milestone" in kinds
        task.hammock, task.fixed_duration = "hammock" in kinds, "fixed" in kinds
        if self._has_means:
            task.can_split = table.read(task.row, "can split", yes_or_no) is not False
            task.fixed_duration |= bool(table.read(task.row, "fixed duration", yes_or_no))

    def _duration(self, cell: Cell, unit: str, task: TaskRow) -> Length | None:
        """Beside dates it is often a formula, which gives nonsense where one of them is missing."""
        dates = isinstance(task.start, When) + isinstance(task.finish, When)
        cell = planned_length(cell, task, self.remarks) if dates < 2 else cell
        try:
            length = self.notation.duration(cell, unit)
        except BadValue:
            if dates and OPEN_ENDS.concepts(text_of(cell)):
                return None
            if dates == 2 or (dates and text_of(cell).startswith(("-", "#NUM", "#VALUE"))):
                return None
            raise
        return None if dates == 1 and isinstance(cell, float) and is_serial(cell) else length

    def _expected(self, task: TaskRow, unit: str) -> Length | None:
        """PERT's mean of three estimates."""
        table, read = self.table, self.notation.duration
        low, likely, high = (
            table.read(task.row, meaning, read, table.unit(meaning) or unit)
            for meaning in ("optimistic", "most likely", "pessimistic")
        )
        if not (low and high):
            return likely
        middle = likely.minutes if likely else (low.minutes + high.minutes) / 2
        self.remarks.add(PERT_MEAN, task.label)
        return Length((low.minutes + 4 * middle + high.minutes) / 6)

    def _time(self, task: TaskRow, column: str) -> Time | None:
        if column not in self.table.columns:
            return None
        if column in self._dated:
            return self.table.read(task.row, column, self._date, task, column)
        return self.table.read(task.row, column, self.notation.time, self.table.unit(column))

    def _date(self, cell: Cell, task: TaskRow, column: str) -> Time | None:
        try:
            return self.notation.time(cell, self.table.unit(column))
        except BadValue:
            text = text_of(cell)
            if column in _BOUNDS or re.search(r"^#|\d", text):
                raise
            self.remarks.add(
                "Words instead of a date count as no date", f"'{text[:30]}' of {task.label}"
            )
            return None

    def _check_order(self, task: TaskRow, start: Time, finish: Time, column: str) -> None:
        if isinstance(start, When) and isinstance(finish, When):
            backwards = finish.end <= start.moment and finish.moment != start.moment
        elif isinstance(start, Length) and isinstance(finish, Length):
            backwards = finish.minutes < start.minutes
        else:
            return self.table.fault(task.row, column, "and the start must both be dates or numbers")
        if backwards:
            self.table.fault(task.row, column, "lies before the start")

    def _constraints(self, task: TaskRow) -> None:
        table, row = self.table, task.row
        for meaning, rule in _BOUNDS.items():
            if time := self._time(task, meaning):
                task.constraints.append((rule, time))
        kind = table.read(row, "constraint", _constraint)
        task.as_late_as_possible = kind == "late"
        if kind in (None, "soon", "late"):
            return
        if time := table.read(row, "constraint date", self.notation.time):
            task.constraints.append((Rule(kind or ""), time))
        elif not table.has("constraint date"):
            rule = Rule(kind or "")
            own = task.finish if rule.on_finish else task.start
            task.constraints += [(rule, own)] if own and rule in _ON_THE_DAY else []
            held = (
                "hold a task at its own dates"
                if own and rule in _ON_THE_DAY
                else "are not honoured"
            )
            self.remarks.add(
                f"Without a column of constraint dates, these {held}", f"{rule} of {task.label}"
            )
        elif not table.filled(row, "constraint date"):
            table.fault(row, "constraint", "needs a constraint date")

    def _priority(self, cell: Cell, task: TaskRow) -> int | None:
        if known := self._priorities.of(cell):
            return known
        try:
            return min(PINNED_PRIORITY, self.notation.whole(cell))
        except BadValue:
            self.remarks.add("These priorities are not known, so count as normal", text_of(cell))
            return None

    def _read_progress(self, task: TaskRow, unit: str) -> None:
        table = self.table
        task.actual_start, task.actual_finish = (
            self._actual(task, end, stated)
            for end, stated in (("start", task.start), ("finish", task.finish))
        )
        if task.actual_start and task.actual_finish and table.has("actual finish"):
            self._check_order(task, task.actual_start, task.actual_finish, "actual finish")
        self._progress.fill(task, unit)

    def _actual(self, task: TaskRow, end: str, stated: Time | None) -> When | None:
        if isinstance(stated, When) and is_actual(
            self.table.raw(task.row, self.table.columns[end])
        ):
            return stated
        time = self._time(task, f"actual {end}")
        return time if isinstance(time, When) else None


def _constraint(cell: Cell) -> str:
    if key(text_of(cell)) not in _CONSTRAINTS:
        raise BadValue("is not a constraint type such as Start No Earlier Than")
    return _CONSTRAINTS[key(text_of(cell))][0]
