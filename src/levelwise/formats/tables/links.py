"""Predecessors such as `3`, `Dig;Pour`, `3SS+2d`, `7FS-50%`, `A10: FF 2` and `4FS+1..3`."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import nullcontext
from graphlib import CycleError, TopologicalSorter
from typing import NamedTuple

from levelwise.formats.tables.content import Lag, LinkRow, TaskRow
from levelwise.formats.tables.directory import Directory
from levelwise.formats.tables.headings import is_issue_link
from levelwise.formats.tables.link_notation import (
    KIND,
    NO_TASK,
    bare_list,
    endings,
    link_kind,
    named_in,
)
from levelwise.formats.tables.notation import Notation
from levelwise.formats.tables.sheets import BadValue, Cell, folded, text_of
from levelwise.formats.tables.table import Table
from levelwise.formats.tables.vocabulary import key
from levelwise.model.links import LinkKind
from levelwise.plans.remarks import Remarks, loop_text

_AND = re.compile(r"\s(?:and|und|y|et)\s|[&/]", re.IGNORECASE)
_GANTT_PROJECT = re.compile(r"(\d+)-(fs|ss|ff|sf)(?:[=>](-?)p(-?\d+)d)?")
_TASK_WORDS = {
    "#",
    "after",
    "nach",
    "apres",
    "task",
    "tasks",
    "activity",
    "activities",
    "job",
    "id",
}
_TASK_WORDS |= {"aufgabe", "vorgang", "tarea", "actividad", "atividade", "tache"}
_LIST_OF_NUMBERS = re.compile(r"\d[,;] ?[A-Z]{0,3}\d")
_HYPHENATED = re.compile(r"[A-Za-z]\d*(-[A-Za-z]\d*)*")
_MOST_COMMAS_IN_A_NAME = 6


class Reference(NamedTuple):
    """What a cell does not state is None."""

    task: TaskRow
    kind: LinkKind | None = None
    lag: Lag | None = None
    max_lag: Lag | None = None


class Links:
    """Gathers links from the task table and from sheets of links."""

    def __init__(self, directory: Directory, notation: Notation) -> None:
        self._directory, self._notation = directory, notation
        self._found: dict[LinkRow, tuple[Table, int, str | int]] = {}
        self._stated_by: dict[tuple[TaskRow, TaskRow], tuple[Table, str | int]] = {}
        self._prefixes = _TASK_WORDS  # as in `Task 3`
        self._in_swedish = False  # where `AA` joins two finishes, and not two starts
        self._has_lists = False  # so `2-4` is a run of tasks, and no pair
        self._hyphens_part = False  # `C-E` is two tasks, since no cell has another separator

    def read_sheet(self, table: Table) -> None:
        for row in table.rows:
            ends = ("predecessor", "successor")
            before, after = (table.read(row, end, self._directory.task) for end in ends)
            for end in ends:
                if not table.filled(row, end):
                    table.fault(row, end, "should name a task")
            if before and after:
                self._add(table, row, "predecessor", after, Reference(before))

    def read_columns(
        self, table: Table, tasks: list[TaskRow], unplanned: set[TaskRow], remarks: Remarks
    ) -> None:
        """What cannot be read in a row that is `unplanned` may be a legend, and is no fault."""
        for meaning in filter(table.has, ("predecessor details", "predecessors", "successors")):
            for column in table.every(meaning):
                semicolons = uses_semicolons(table, column)
                self._in_swedish = "foregaende" in folded(table.title(column))
                self._prefixes = _TASK_WORDS | {folded(table.titles[0])}
                self._has_lists = table.profile(column).share(_LIST_OF_NUMBERS.search) > 0
                self._hyphens_part = table.profile(column).share(_HYPHENATED.fullmatch) == 1
                if self._holds_prose(table, column, semicolons):
                    remarks.add("These columns name no task, so give no links", table.title(column))
                    continue
                of_jira = is_issue_link(table.title(column))
                for task, row in ((t, row) for t in tasks for row in (t.row, *t.further_rows)):
                    if of_jira and (id := table.text(row, column)) and not self._directory.find(id):
                        remarks.add("Links to issues outside the export are left out", id)
                        continue
                    with table.faults.suspended() if task in unplanned else nullcontext():
                        found = table.read(row, column, self._list, semicolons)
                    for reference in found or ():
                        self._add(table, row, column, task, reference, meaning == "successors")

    def _holds_prose(self, table: Table, column: str | int, semicolons: bool) -> bool:
        """Whether it tells in words what tasks wait for, such as permits or deliveries."""
        cells = table.profile(column)
        for text in cells.texts:
            try:
                if self._list(text, semicolons):
                    return False
            except BadValue as error:
                if "; is it" in str(error) or "several" in str(error):
                    return False
        return (
            len(cells.texts) > 1 and cells.share(lambda text: re.search(r"[^\W\d]{4}", text)) > 0.7
        )

    def checked(self) -> list[LinkRow]:
        """The links; a loop of plain ones is a fault of the cell that closes it."""
        graph = TopologicalSorter[TaskRow]()
        if all(link.predecessor.row < link.successor.row for link in self._found):
            return list(self._found)
        plain = {link[:2]: link for link in self._found if link[2:4] == ("FS", Lag())}
        for before, after in plain:
            graph.add(after, before)
        try:
            graph.prepare()
        except CycleError as error:
            loop = error.args[1]
            table, row, column = self._found[plain[loop[-2], loop[-1]]]
            table.fault(row, column, f"closes the loop {loop_text([task.label for task in loop])}")
        return list(self._found)

    def _add(
        self,
        table: Table,
        row: int,
        column: str | int,
        task: TaskRow,
        other: Reference,
        leads: bool = False,
    ) -> None:
        pair = (task, other.task) if leads else (other.task, task)
        if task is other.task:
            return table.fault(row, column, "ties the task to itself")
        # Exports list a link twice, and only the first place read has all its details.
        if self._stated_by.setdefault(pair, (table, column)) != (table, column):
            return
        kind = other.kind or table.read(row, "link type", link_kind) or "FS"
        lag = other.lag or self._lag_beside(table, row, "lag") or Lag()
        most = other.max_lag or self._lag_beside(table, row, "maximum lag")
        self._found[LinkRow(*pair, kind, lag, most)] = (table, row, column)

    def _lag_beside(self, table: Table, row: int, column: str) -> Lag | None:
        if not table.has(column):
            return None
        return table.read(row, column, self._lag, table.counted_in(column, self._notation.unit))

    def _list(self, cell: Cell, semicolons: bool) -> list[Reference]:
        text = text_of(cell)
        if "(" in text or "#" in text:
            text = bare_list(text)
        if exact := self._directory.exactly(text.split(";" if semicolons else ",")):
            return [*map(Reference, exact)]
        if whole := self._directory.find(text):
            return [Reference(whole)]
        if text.endswith("...") and text[:1].isdecimal():
            raise BadValue("was cut short when it was exported; use the project's own file")
        if key(text) in NO_TASK or text == "-1":
            return []
        if letters := self._directory.exactly([*text] * text.isalpha()):
            return [*map(Reference, letters)]
        if isinstance(cell, float) and cell % 1:
            # With a decimal comma, a spreadsheet takes the list `3,4` for a number.
            first, second = text.split(".", 1) if "." in text else (text, "")
            pair = self._directory.exactly([first, second])
            if pair and not self._directory.exactly([second + "0"]):
                return [*map(Reference, pair)]
            raise BadValue("is no task's id; if it was typed as a list, part the ids with ;")
        if listed := re.fullmatch(r"[\[({]([^\[\]()]*)[])}]", text):  # as programs print a list
            text = listed[1].replace("'", "").replace('"', "")
        references = []
        for part in filter(None, map(str.strip, re.split(r"[;\n|、；，]", text))):
            whole_part = self._reference(part) if semicolons else None
            references += [whole_part] if whole_part else self._comma_list(part)
        return references

    def _comma_list(self, text: str) -> list[Reference]:
        """A comma parts two tasks, unless only a name or a number that holds it makes sense."""
        pieces = text.split(",")
        reached: dict[int, tuple[int, list[Reference]]] = {0: (0, [])}
        for first in range(len(pieces)):
            if first in reached:
                for end, found in self._readings(pieces, first):
                    reached[end] = (first, found)
        if len(pieces) not in reached:
            raise self._directory.unknown(pieces[max(reached)].strip())
        groups, end = [], len(pieces)
        while end:
            end, found = reached[end]
            groups.append(found)
        return [reference for group in reversed(groups) for reference in group]

    def _readings(self, pieces: list[str], first: int) -> Iterator[tuple[int, list[Reference]]]:
        lettered = pieces[first].split("-") if self._hyphens_part else [pieces[first]]
        joined = re.split(r"(?<=[A-Z])\+(?=[A-Z])|(?<=\w):(?=\w)", pieces[first])
        for words in (pieces[first].split(), _AND.split(pieces[first]), lettered, joined):
            if words != [pieces[first]] and not self._reference(pieces[first]):
                each = [reference for word in words if (reference := self._reference(word))]
                if len(each) == len(words):
                    yield first + 1, each
        if run := self._directory.run(pieces[first], self._has_lists):
            yield first + 1, [*map(Reference, run)]
        for end in range(first + 1, min(len(pieces), first + _MOST_COMMAS_IN_A_NAME) + 1):
            if reference := self._reference(",".join(pieces[first:end])):
                yield end, [reference]

    def _reference(self, text: str) -> Reference | None:
        if task := self._directory.find(text.strip()) or self._directory.by_label(text):
            return Reference(task)
        text = folded(text).replace("−", "-").replace("–", "-")
        word, rest = ("#", text[1:]) if text[:1] == "#" else text.partition(" ")[::2]
        if word in self._prefixes and named_in(rest) and self._directory.find(named_in(rest)[0][0]):
            text = rest
        if task := self._directory.find(text):
            return Reference(task)
        text = re.sub(r"^(fs|ss|ff|sf)[ :]+([\w.]+)", r"\2 \1", text)
        text = re.sub(r"(?<=\d)aa", "ff", text) if self._in_swedish else text
        text = re.sub(rf"^(\d+)_({KIND})_\+?(-?\d+)$", r"\1\2 \3", text)  # Gantt Excel
        text = re.sub(rf"^\(({KIND})\) ?(.+)", r"\2 \1", text)
        if coded := _GANTT_PROJECT.fullmatch(text):
            text = f"{coded[1]}{coded[2]}{int(coded[4] or 0) * (-1 if coded[3] else 1):+}d"
        text = re.sub(rf"[(\[]((?:{KIND})\b[^()]*|[+-]\d[^()]*)[)\]]$", r"\1", text)
        for match in endings(text):
            if task := self._directory.find(text[: match.start()]):
                other = (match["lag"] or "").lstrip("+ ")
                if not (match["kind"] or match["max"]) and self._directory.has_id(other):
                    ways = f"{task.id};{other} or {task.id}FS+{other}"
                    raise BadValue(f"may be two tasks, or one with a lag; write {ways}")
                try:
                    lag, most = (self._lag(t) if t else None for t in match.group("lag", "max"))
                except BadValue:
                    continue
                return Reference(
                    task, link_kind(match["kind"]) if match["kind"] else None, lag, most
                )
        return None

    def _lag(self, cell: Cell, unit: str | None = None) -> Lag:
        if percent := re.fullmatch(r"(.*)%", text_of(cell)):
            return Lag(percent=self._notation.signed(percent[1]))
        return Lag(self._notation.length(cell, unit or self._notation.unit))


def uses_semicolons(table: Table, column: str | int) -> bool:
    return any(isinstance(cell, str) and ";" in cell for cell in table.cells(column))
