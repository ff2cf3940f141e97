"""A sheet with a row for each person, and a cell that lists their tasks: `A, B:50`."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from levelwise.formats.tables.concepts import IN_HEADINGS
from levelwise.formats.tables.directory import plain
from levelwise.formats.tables.sheets import Sheet, text_of
from levelwise.formats.tables.table import Frame, Table, titles_of

_PERCENT = re.compile(r"(.+?)\s*[:(\[]\s*(\d{1,3})\s*%?[)\]]?")
_PART_OF_A_NAME = re.compile(r"(?i)(first|last|given|family|sur|vor|nach)[ _]?name|pr[ée]nom|nom")


class Roster(NamedTuple):
    """`people` are the columns that together name the person."""

    table: Table
    people: list[int]
    tasks: int

    def entries(self) -> Iterator[tuple[int, str, str, float | None]]:
        """The row, the person, the task as it is written, and the units."""
        table = self.table
        for row in table.rows:
            person = " ".join(filter(None, (table.text(row, column) for column in self.people)))
            if person and table.filled(row, self.tasks):
                for task, units in _listed(table.text(row, self.tasks)):
                    yield row, person, task, units


def _listed(text: str) -> Iterator[tuple[str, float | None]]:
    for part in filter(None, map(str.strip, re.split(r"[,;\n、]", text))):
        match = _PERCENT.fullmatch(part)
        yield (match[1], int(match[2]) / 100) if match else (part, None)


def roster_on(sheet: Sheet, tasks: Table) -> Roster | None:
    """Each person has one row, and some cell names several of the `tasks`."""
    header = next(
        (row for row, cells in enumerate(sheet.rows[:20]) if sum(map(bool, cells)) > 1), 0
    )
    titles = titles_of(sheet.rows[header])[:30]
    said = [IN_HEADINGS.concepts(title) for title in titles]
    people = [c for c, title in enumerate(titles) if _PART_OF_A_NAME.fullmatch(title)]
    people = (
        people or [c for c, s in enumerate(said) if s & {"owner", "resource"} or s == {"name"}][:1]
    )
    if not people:
        return None
    table = Table(sheet, {}, tasks.faults, Frame(header, titles, len(sheet.rows)))
    persons = [*zip(*(table.profile(column).cells for column in people))]
    if 2 * len(set(persons)) < len(persons):
        return None
    known = {plain(text_of(cell)) for cell in tasks.cells("id", "name", "WBS")}
    for column, concepts in enumerate(said):
        cells = table.profile(column)
        named = [plain(task) for text in cells.texts for task, _ in _listed(text)]
        about_tasks = "task" in concepts and concepts.isdisjoint(("predecessors", "successors"))
        about_tasks |= not concepts and not any(map(str.isdecimal, named))
        lists = len(named) > len(cells.texts) and sum(n in known for n in named) >= 0.8 * len(named)
        if about_tasks and lists and column not in people:
            table.used = dict.fromkeys(people, "resource") | {column: "tasks"}
            return Roster(table, people, column)
    return None
