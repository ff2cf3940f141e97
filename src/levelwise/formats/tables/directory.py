"""Finds the task that a cell names."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from difflib import get_close_matches
from functools import cached_property

from levelwise.formats.tables.content import TaskRow
from levelwise.formats.tables.sheets import BadValue, Cell, folded, text_of
from levelwise.formats.tables.table import Table


class Directory:
    """Finds a task by its number in `references`, or else by its id, its WBS code or its name."""

    def __init__(self, table: Table, tasks: list[TaskRow], references: dict[str, str]) -> None:
        self._table, self._tasks, self.references = table, tasks, references
        counts = Counter(references.values())
        self._exact = {n: task for task in tasks if counts[n := references[task.id]] == 1}

    @cached_property
    def _indexes(self) -> list[dict[str, list[TaskRow]]]:
        numbers, ids, codes, names = (defaultdict[str, list[TaskRow]](list) for _ in range(4))
        for task in self._tasks:
            numbers[plain(self.references[task.id])].append(task)
            ids[plain(task.id)].append(task)
            codes[plain(self._table.text(task.row, "WBS"))].append(task)
            names[plain(task.name)].append(task)
        # A number that names no row must not fall back on another numbering.
        others = ({k: v for k, v in index.items() if not k.isdecimal()} for index in (ids, codes))
        return [numbers, *others, names]

    def find(self, text: str) -> TaskRow | None:
        if text in self._exact:
            return self._exact[text]
        wanted = plain(text)
        for index in self._indexes:
            if wanted and (found := index.get(wanted)):
                found = [task for task in found if task.name == text] or found
                if len(found) > 1:
                    ids = " and ".join(task.id for task in found[:2])
                    raise BadValue(f"may mean several tasks, such as {ids}; use the id")
                return found[0]
        return None

    def namesakes(self, text: str) -> list[TaskRow]:
        """The tasks with this name, if there are several; summaries only if all of them are."""
        found = self._indexes[-1].get(plain(text), [])
        if len(found) < 2 or any(plain(text) in index for index in self._indexes[:-1]):
            return []
        return [task for task in found if not task.children] or found

    def exactly(self, texts: list[str]) -> list[TaskRow] | None:
        """The tasks, if each text is the very number of one."""
        try:
            return [self._exact[text] for text in texts]
        except KeyError:
            return None

    def by_label(self, text: str) -> TaskRow | None:
        """By its id together with its name or a full stop, as in `A (Dig)` and `A.`."""
        label = re.fullmatch(r"\s*(\w[\w.]*?)(?:\.|(?: ?[-–:.(] ?| )(\D.*?)\)?)\s*", text[:200])
        task = label and self._exact.get(label[1])
        return task if label and task and plain(label[2] or task.name) == plain(task.name) else None

    def run(self, text: str, whole: bool) -> list[TaskRow]:
        """The rows from one code to another, as in `4.1-4.4`; with `whole`, also in `1-4`."""
        code = r"([A-Z]{0,3}\d[\d.]*)" if whole else r"(\d+\.[\d.]+)"
        if not (codes := re.fullmatch(rf"\s*{code} ?[-–] ?{code}\s*", text)):
            return []
        # A spreadsheet makes 1.1 of the id 1.10.
        first, last = (
            self.find(c) or ("." in c and self.find(c.rstrip("0"))) for c in codes.groups()
        )
        if not (first and last) or self.find(text.strip()):
            return []
        return [t for t in self._tasks if first.row <= t.row <= last.row and not t.children]

    def has_id(self, text: str) -> bool:
        return text in self._exact

    def task(self, cell: Cell) -> TaskRow:
        if task := self.find(text_of(cell)):
            return task
        raise self.unknown(text_of(cell))

    def unknown(self, text: str) -> BadValue:
        names = [task.name for task in self._tasks[:500]]
        close = [] if text.isdecimal() else get_close_matches(text[:100], names, 1, 0.85)
        hint = f"; is it '{close[0]}'?" if close else ""
        return BadValue(f"names the unknown task '{text[:60]}'{hint}")


def plain(text: str) -> str:
    """Without case and accents, and `07` or `7.0` as `7`."""
    text = folded(text)
    number = re.fullmatch(r"0*(\d+)(?:[.,]0+)?", text[:30])
    return number[1] if number and len(text) < 30 else text
