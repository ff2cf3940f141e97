"""How well a column suits a role that its heading suggests, judged by its cells."""

from __future__ import annotations

import re
from functools import cached_property

from levelwise.formats.tables.concepts import IN_HEADINGS
from levelwise.formats.tables.fits import fits, is_timetable
from levelwise.formats.tables.headings import KNOWN, suggestions
from levelwise.formats.tables.persons import is_person
from levelwise.formats.tables.profiles import Profile
from levelwise.formats.tables.table import Table
from levelwise.formats.tables.values import is_mark, is_nothing

CLEAR = 80  # the score of a heading which says in so many words what it is
BY_CELLS = 15  # that of a role for which only the cells speak
_DIGIT = re.compile(r"\d")
_YEAR = re.compile(r"20\d\d\D+\d").search
MEASURED = ("duration", "work", "start", "finish", "optimistic", "most likely", "pessimistic")
# Under these headings, cells that do not fit are faults to be named, and no reason to look away.
_BINDING = ("duration", "start", "finish", "release", "deadline", "name")


class Weights:
    def __init__(self, table: Table) -> None:
        self.table = table

    def of(self, role: str, column: int, score: float) -> float:
        """A column that is empty or does not fit comes after all others, or not at all."""
        cells, title = self.table.profile(column), self.table.titles[column]
        listed = score > KNOWN - 11
        if not cells.values:
            return 5 * score / KNOWN if listed or score >= CLEAR else 0
        if not fits(
            role, title, cells, listed or (score >= CLEAR and role not in ("resources", "id"))
        ):
            numbered = role == "duration" and score >= 60 and cells.share(_DIGIT.search) > 0.5
            numbered |= role in ("start", "finish") and score >= CLEAR and cells.share(_YEAR) > 0.5
            other = role != "name" and (cells.share(is_mark) == 1 or is_timetable(cells))
            binding = (listed and role in _BINDING) or (numbered and not cells.dated)
            return 3 * score / KNOWN if binding and not other else 0
        if role == "name":
            if score <= BY_CELLS and column and _repeats_first(self.table, cells):
                return 0
            score *= 0.6 if score <= BY_CELLS and column > min(self._timing, default=column) else 1
            cells = self._beside_times(column)
            if (
                cells.variety < 0.6
                and cells.share(is_person) >= 0.4
                and "task" not in IN_HEADINGS.concepts(title)
            ):
                return 1  # a mere `Name` may be that of whoever does the task
            wordy = cells.share(lambda text: len(text) > 100 or "\n" in text)
            varied = 0.75 + cells.variety / 4 if score >= 60 else cells.variety
            full = 0.4 + 0.6 * cells.fill if score >= 60 else 0.15 + 0.85 * cells.fill
            return score * varied * full * (1 - wordy / 2)
        if role == "resources" and len(set(cells.texts)) < 2:
            return 0 if score < 50 else score - 4  # it may be the lead of the whole project
        if role == "id":
            return score * (0.5 + cells.variety / 2) - 1
        return score + 20 * (role in ("start", "finish") and cells.dated and score >= CLEAR)

    @cached_property
    def _timing(self) -> list[int]:
        """The columns whose headings and cells speak of the tasks' times."""
        table = self.table
        return [
            column
            for column, title in enumerate(table.titles)
            for role, score in suggestions(title).items()
            if role in MEASURED and score >= 60 and fits(role, title, table.profile(column), True)
        ] or [c for c in table.added if table.profile(c).values]

    def _beside_times(self, column: int) -> Profile:
        """Its cells in the rows that state a time, unlike those of headings and legends."""
        cells = self.table.profile(column)
        times = zip(*(self.table.profile(each).cells for each in self._timing))
        own = [cell for cell, row in zip(cells.cells, times) if not all(map(is_nothing, row))]
        return Profile(own) if len(own) > 2 else cells


def _repeats_first(table: Table, cells: Profile) -> bool:
    """Whether the cells only list those of the first column, as links do."""
    first = set(table.profile(0).texts)
    return cells.share(lambda text: first.issuperset(re.split(r" ?[,;] ?", text))) == 1
