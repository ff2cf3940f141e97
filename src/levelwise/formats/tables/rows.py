"""Which rows are tasks. Totals, legends, further headers and unplanned rows are passed over."""

from __future__ import annotations

import re
from collections import Counter

from levelwise.formats.tables.concepts import OPEN_ENDS
from levelwise.formats.tables.content import TaskRow
from levelwise.formats.tables.demand_columns import effort_columns
from levelwise.formats.tables.frames import repeats_header
from levelwise.formats.tables.profiles import SAMPLE_SIZE, kind_of, number_in
from levelwise.formats.tables.sheets import Cell, text_of
from levelwise.formats.tables.side_rows import side_rows
from levelwise.formats.tables.table import Table
from levelwise.formats.tables.vocabulary import SPECIAL_ROWS, key
from levelwise.model.errors import InputError
from levelwise.plans.remarks import Remarks

_TIMING = (
    *("duration", "start", "finish", "work", "remaining duration", "actual start"),
    *("most likely", "optimistic"),
)


def special_rows(table: Table, kind: str) -> list[int]:
    """The rows of totals or of limits, which name themselves so and are no tasks."""
    words = {word for word, (meaning, _) in SPECIAL_ROWS.items() if meaning == kind}
    found = []
    labels = [table.columns.get(meaning) for meaning in ("id", "name")]
    ties = [table.columns[m] for m in ("predecessors", "resources") if table.has(m)]
    for row in table.rows:
        if any(table.filled(row, column) for column in ties):
            continue
        id, name = (text_of(table.raw(row, column)) for column in labels)
        if (id and name and id != name) or len(label := id or name) > 40 or label.isdecimal():
            continue
        first = key(re.split(r" |(?<=[a-z])(?=[^\x00-\x7f])", label)[0]) if kind == "total" else ""
        if key(label) in words or first in words:
            last = kind == "total" and (row in table.rows[-3:] or not any(_below(table, row)))
            if key(label) not in words and not (last and _sums_up(table, row)):
                continue
            dated = table.filled(row, "start") and not last
            if not dated and (last or not table.filled(row, "duration") or _sums_up(table, row)):
                found.append(row)
    return found


def _below(table: Table, row: int) -> list[Cell]:
    return table.sheet.rows[row + 1] if row + 1 < table.end else []


def _sums_up(table: Table, row: int) -> bool:
    """Whether its duration is none, or at least that of any row before."""
    column = table.columns.get("duration", table.columns.get("work"))
    own = number_in(table.raw(row, column))
    above = (number_in(table.raw(other, column)) or 0 for other in range(table.header + 1, row))
    return own >= max(above, default=0) if own is not None else not table.filled(row, "start")


def skipped_rows(table: Table, option: str | None) -> set[int]:
    """From `7,12-15`, as the user sees the rows numbered."""
    ranges = []
    for part in filter(str.strip, str(option or "").split(",")):
        if not (match := re.fullmatch(r"\s*(\d{1,9})(?:-(\d{1,9}))?\s*", part)):
            raise InputError(f"--skip-rows takes numbers such as 7,12-15, not '{option}'")
        ranges.append(range(int(match[1]), int(match[2] or match[1]) + 1))
    number = table.sheet.number
    return {row for row in table.rows if any(number(row) in r for r in ranges)} if ranges else set()


class TaskRows:
    """`tasks` are the rows that can be tasks; those that state no time are `unplanned`."""

    def __init__(self, table: Table, skipped: set[int], remarks: Remarks) -> None:
        self._table, self._remarks, self.skipped = table, remarks, skipped
        self._timing = [table.columns[meaning] for meaning in _TIMING if table.has(meaning)]
        self._timing += [columns["work"] for columns in effort_columns(table).values()]
        self._dated = table.profile("start").dated or table.profile("finish").dated
        lengths = table.profile("start" if self._dated else "duration")
        self._named = 2 * len(table.profile("name").values) >= max(1, len(lengths.values))
        if names := [row for row in table.rows[:SAMPLE_SIZE] if table.filled(row, "name")]:
            # A template's spare rows follow the tasks, and may outnumber them.
            self._named |= (
                len(names) > 2
                and names == [r for r in table.rows[:SAMPLE_SIZE] if names[0] <= r <= names[-1]]
                and not table.has("id")
            )
        for remark, rows in side_rows(table):
            for row in rows:
                remarks.add(remark, table.sheet.place(row))
            table.rows = sorted(set(table.rows).difference(rows)) if rows else table.rows
        self._check_ids()
        totals = special_rows(table, "total")
        for row in totals:
            remarks.add("Rows of totals are passed over", table.sheet.place(row))
        passed = {*totals, *special_rows(table, "limit")}
        self._by_id: dict[str, TaskRow] = {}
        self.unplanned: set[TaskRow] = set()
        timed = [row for row in table.rows if row not in passed and self._states_time(row)]
        self._timed = set(timed)
        self._block = range(timed[0], timed[-1]) if timed else range(table.end)
        for row in table.rows:
            if row not in passed:
                self._add(row)
        self.tasks = list(self._by_id.values())

    def _check_ids(self) -> None:
        """Ids that differently named tasks share are only codes, and the rows are numbered."""
        table = self._table
        if table.has("id") and table.has("name") and table.columns["id"] not in table.stated:
            ids = [table.text(row, "id") for row in table.rows]
            shared = {id for id, count in Counter(ids).items() if count > 1}
            names = {
                (id, table.text(row, "name"), table.text(row, "start"))
                for id, row in zip(ids, table.rows)
                if id in shared and table.filled(row, "id") and table.filled(row, "name")
            }
            if len(names) > len({id for id, *_ in names}) or not table.holds("id"):
                column = table.take("id")
                if not table.has("WBS"):
                    table.give(column, "WBS")

    def _states_time(self, row: int) -> bool:
        for column in self._timing:
            cell = self._table.raw(row, column)
            if isinstance(cell, str) and cell.isdecimal():
                return True
            if kind_of(cell, self._dated) not in ("empty", "text"):
                return True
        return False

    def _add(self, row: int) -> None:
        table, tasks = self._table, self._by_id
        name, id = table.text(row, "name"), table.text(row, "id")
        id = id if id and table.filled(row, "id") else ""
        timed = row in self._timed or self._is_mistyped(row)
        if not timed and repeats_header(table, row):
            return
        owner = tasks.get(id) if id else next(reversed(tasks.values()), None)
        if owner and self._continues(row, owner):
            return owner.further_rows.append(row)
        if not (name or id or timed or table.filled(row, "WBS")):
            return
        if id in tasks and timed and row not in self.skipped:
            table.fault(row, "id", f"is the id of {table.sheet.place(tasks[id].row)} too")
            return
        if not id or id in tasks:
            id = f"row {row + 1}" if table.has("id") else str(len(tasks) + 1)
        tasks[id] = TaskRow(row, id, name)
        if not timed or row in self.skipped or self._is_leftover(row):
            self.unplanned.add(tasks[id])

    def _is_mistyped(self, row: int) -> bool:
        """Whether a row among the tasks has a text where its time should be."""
        texts = [
            text_of(self._table.raw(row, c)) for c in self._timing if self._table.filled(row, c)
        ]
        if all(map(OPEN_ENDS.concepts, texts)) or repeats_header(self._table, row):
            return False
        beside = row in self._block or row - 1 == self._block.stop or row + 1 == self._block.start
        if self._dated:
            length = re.fullmatch(r"\d+ ?[^\W\d]+", self._table.text(row, "duration"))
            return beside and bool(length or any(re.search(r"^#|\d[./-]\d", t) for t in texts))
        return beside and (self._table.filled(row, "id") or self._table.filled(row, "name"))

    def _is_leftover(self, row: int) -> bool:
        """A row without a name among named ones, such as a template's spare row or a subtotal."""
        table = self._table
        if not self._named or table.filled(row, "name"):
            return False
        if table.filled(row, "predecessors") or table.filled(row, "resources"):
            return False
        return self._dated or not table.filled(row, "id")

    def _continues(self, row: int, task: TaskRow) -> bool:
        """Whether the row names one more resource or predecessor for the task."""
        table = self._table
        if table.filled(row, "id") and table.text(row, "predecessors") not in (
            "",
            table.text(task.row, "predecessors"),
        ):
            own = ("name", "duration", "start", "finish", "resources")
            return table.has("name") and all(
                table.text(row, m) == table.text(task.row, m) for m in own
            )
        same = ("name", "duration", "predecessors", "start", "finish", "release", "deadline")
        if table.text(row, "name") not in ("", task.name) or not table.filled(row, "resources"):
            return False
        if table.text(row, "resources") == table.text(task.row, "resources"):
            return False
        nameless = self._named and not table.filled(row, "name")
        if not (table.text(row, "id") or table.has("units", "work") or nameless):
            return False
        return all(
            table.text(row, meaning) in ("", table.text(task.row, meaning)) for meaning in same
        )

    def pass_over(self, linked: set[TaskRow]) -> set[TaskRow]:
        """The unplanned rows that are no summaries. One with links stays, as a milestone."""
        passed = set()
        if 2 * len(self.unplanned) > len(self.tasks):  # a backlog, of which little is planned yet
            for task in self.tasks:
                if task in linked and task in self.unplanned and not task.children:
                    self._remarks.add("The links of these unplanned rows are left out", task.label)
            linked = set()
        for task in reversed(self.tasks):
            if inner := task.children:
                task.children = [child for child in inner if child not in passed]
                if not task.children and any(child.row in self.skipped for child in inner):
                    self.unplanned.add(task)  # a phase is no task for having lost its own
                    self.skipped.add(task.row)
            idle = task not in linked or task.row in self.skipped
            if idle and task in self.unplanned and not task.children:
                passed.add(task)
        for task in self.tasks:
            if task in passed:
                self._tell(task)
        named = sum(bool(task.name) for task in passed)
        if named > len(self.tasks) - len(passed):
            counts = f"{len(self.tasks) - len(passed):,} are read and {named:,} passed over"
            self._remarks.add("Most rows have no duration or dates", counts)
        return passed

    def _tell(self, task: TaskRow) -> None:
        table = self._table
        said = " ".join((task.name or table.text(task.row, "id")).split())
        place = f"row {table.sheet.number(task.row)}" + (f" ({said[:40]})" if said else "")
        if task.row in self.skipped:
            self._remarks.add("These rows are left out, with their links (--skip-rows)", place)
        elif task.name or not table.has("name"):
            self._remarks.add("Rows without a duration or dates are passed over", place)
        elif task.row in self._timed:
            self._remarks.add("Rows without a name are passed over", place)
