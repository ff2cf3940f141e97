"""A sheet under its header: what each column means, and its cells by meaning."""

from __future__ import annotations

import re
from collections.abc import Callable, Container, Iterator, Sequence
from functools import cached_property
from typing import NamedTuple, TypeVar

from levelwise.formats.tables.dates import ORDERS
from levelwise.formats.tables.day_counts import dates_in
from levelwise.formats.tables.headings import heading, suggestions
from levelwise.formats.tables.profiles import Profile, kind_of, sample
from levelwise.formats.tables.sheets import BadValue, Cell, Faults, Sheet, column_letters, text_of
from levelwise.formats.tables.values import is_nothing
from levelwise.formats.tables.vocabulary import PLANNED_DATES, Vocabulary
from levelwise.model.errors import InputError

MAX_ROWS = 200_000
HEADER_WITHIN = 50  # rows
_MOST_NAMED = 20

Value = TypeVar("Value")


class Frame(NamedTuple):
    """Where a table lies: the last row of its header, and the row before which it ends."""

    header: int
    titles: list[str]
    end: int


def recognised(row: Sequence[Cell], words: Vocabulary) -> int:
    """How many different meanings the row has as a header."""
    cells = (cell for cell in row[:300] if isinstance(cell, str) and cell)
    return len({heading(cell, words).meaning for cell in cells} - {None, "unused"})


def titles_of(row: Sequence[Cell]) -> list[str]:
    titles = [text_of(cell) for cell in row]
    while titles and not titles[-1]:
        titles.pop()
    return titles


def _repeats(row: list[Cell], header: list[Cell]) -> bool:
    """Also if only the header has headings for the columns that an earlier run added."""
    if row[:2] != header[:2]:
        return False
    own = titles_of(row)
    return row == header or (sum(map(bool, own)) > 2 and own == titles_of(header[: len(own)]))


class Table:
    """`columns` has the column of each meaning, and `rows` are those with content below the header.

    Without a `frame`, the header is the first row with most known names, and these give the
    meanings. With one, the caller gives them.
    """

    def __init__(
        self, sheet: Sheet, words: Vocabulary, faults: Faults, frame: Frame | None = None
    ) -> None:
        self.sheet, self.faults = sheet, faults
        if len(sheet.rows) > MAX_ROWS and (count := sum(map(any, sheet.rows))) > MAX_ROWS:
            raise InputError(
                f"{count:,} rows are beyond the limit of {MAX_ROWS:,}", file=sheet.file
            )
        if frame is None:
            scores = [recognised(row, words) for row in sheet.rows[:HEADER_WITHIN]] or [0]
            header = scores.index(max(scores))
            self.header, self.end = header, len(sheet.rows)
            self.titles = titles_of((sheet.rows or [[]])[header])
        else:
            self.header, self.titles, self.end = frame
        self.headings = [heading(title, words) for title in self.titles]
        self.columns: dict[str, int] = {}
        for column, found in sorted(enumerate(self.headings), key=lambda item: item[1].rank):
            if frame is None and found.meaning not in (None, "unused"):
                self.columns.setdefault(found.meaning or "", column)
        self.further: dict[str, list[int]] = {}
        self.used: dict[int, str] = {}
        self.stated: set[int] = set()  # the columns whose meaning the user has given
        self.added: set[int] = set()  # those that are not on the sheet
        self.beside: set[int] = set()  # those of a list that stands beside the table
        self.chart: set[int] = set()  # those of the bars that give the tasks their times
        self.skipped: set[tuple[int, int]] = set()  # the cells that the user has left out
        self.events: tuple[int, int] | None = None  # the columns of each arrow's two ends
        self.shifted = False  # some rows have their cells in other columns
        self.remarks: list[str] = []
        self.name_columns: dict[int, int] = {}  # of the rows whose name stands in another
        self._cells = sheet.rows
        self._profiles: dict[int, Profile] = {}

    @cached_property
    def rows(self) -> list[int]:
        cells = self.sheet.rows
        header = cells[self.header] if cells else []
        # A header of two rows may be repeated too, over other days.
        upper = cells[self.header - 1][:4] if self.header else []
        upper = upper if sum(isinstance(cell, str) and bool(cell) for cell in upper) > 1 else header
        return [
            row
            for row in range(self.header + 1, self.end)
            if any(map(text_of, cells[row]))
            and not (cells[row][:4] == upper or _repeats(cells[row], header))
        ]

    def profile(self, column: str | int) -> Profile:
        position = self.columns.get(column, -1) if isinstance(column, str) else column
        if position not in self._profiles:
            exists = 0 <= position < len(self.titles)
            rows = sample(self.rows) if exists else []
            roles = suggestions(self.titles[position]) if exists else {}
            timing = not roles.keys().isdisjoint(PLANNED_DATES)
            self._profiles[position] = Profile([self.raw(row, position) for row in rows], timing)
        return self._profiles[position]

    def has_bold_name(self, row: int) -> bool:
        return (row, self.columns.get("name")) in self.sheet.bold

    def title(self, column: str | int) -> str:
        """What `--column` takes: the heading on one line, or the letter if that is not unique."""
        position = self.columns[column] if isinstance(column, str) else column
        title = " ".join(self.titles[position].split())
        plain = title and self.titles.count(self.titles[position]) == 1 and '"' not in title
        return title if plain else column_letters(position)

    def read_as(self, row: int, column: int, value: Cell) -> None:
        """Reads a cell as if it held this value. The sheet stays as it is."""
        if self._cells is self.sheet.rows:
            self._cells = list(self._cells)
        cells = self._cells[row] = [*self._cells[row], *[""] * (column + 1 - len(self._cells[row]))]
        cells[column] = value
        self._profiles.pop(column, None)

    def has(self, *meanings: str) -> bool:
        """Whether there is a column for any of these."""
        return not self.columns.keys().isdisjoint(meanings)

    def is_whole(self, end: str) -> bool:
        """Whether the start or the finish has one column of the sheet to itself."""
        return self.has(end) and self.columns[end] not in self.added and not self.has(f"{end} time")

    def holds(self, *meanings: str) -> bool:
        """Whether any of these columns has a filled cell."""
        return any(True for _ in self.cells(*meanings))

    def give(self, column: int, meaning: str) -> None:
        """Says what a column means; if another means the same, both count."""
        self.headings[column] = self.headings[column]._replace(meaning=meaning)
        if self.columns.setdefault(meaning, column) != column:
            self.further.setdefault(meaning, []).append(column)
            self.used[column] = meaning

    def add_column(self, title: str, meaning: str, unit: str | None = None) -> int:
        """An empty column beyond the sheet's own, to be filled with `read_as`."""
        column = max(len(self.titles), *map(len, self.sheet.rows))
        self.titles = self.titles + [""] * (column - len(self.titles)) + [title]
        self.headings += [heading("", {})] * (column + 1 - len(self.headings))
        self.headings[column] = self.headings[column]._replace(meaning=meaning, unit=unit)
        self.columns[meaning] = column
        self.added.add(column)
        return column

    def take(self, meaning: str) -> int:
        """Takes the meaning away from its column."""
        column = self.columns.pop(meaning)
        self.headings[column] = self.headings[column]._replace(meaning=None)
        self.used.pop(column, None)
        return column

    def every(self, meaning: str) -> list[str | int]:
        """The column of this meaning, and those that continue it."""
        return [meaning, *self.further.get(meaning, ())]

    def raw(self, row: int, column: int | None) -> Cell:
        cells = self._cells[row]
        return cells[column] if column is not None and column < len(cells) else None

    def text(self, row: int, meaning: str | int) -> str:
        column = self._column(meaning)
        return "" if column is None else text_of(self.raw(row, column))

    def cells(self, *columns: str | int) -> Iterator[Cell]:
        """The filled cells of these columns, which do not count as used by that."""
        for column in columns:
            position = self.columns.get(column) if isinstance(column, str) else column
            if position is not None:
                cells = (self.raw(row, position) for row in self.rows)
                yield from (cell for cell in cells if not is_nothing(cell))

    def filled(self, row: int, column: str | int) -> bool:
        position = self.columns.get(column) if isinstance(column, str) else column
        return position is not None and not is_nothing(self.raw(row, position))

    def unit(self, column: str | int) -> str | None:
        position = self.columns.get(column) if isinstance(column, str) else column
        return None if position is None else self.headings[position].unit

    def counted_in(self, meaning: str, default: str) -> str:
        """What a bare length in the column counts in, such as `day` or the elapsed `eday`."""
        if not (unit := self.unit(meaning)):
            return default
        return "e" * self.headings[self.columns[meaning]].elapsed + unit

    def read(
        self, row: int, column: str | int, parse: Callable[..., Value], *details: object
    ) -> Value | None:
        """None for an empty cell, and for a bad one, which is recorded."""
        if (position := self._column(column)) is None:
            return None
        if is_nothing(cell := self.raw(row, position)):
            return None
        try:
            return parse(cell, *details)
        except BadValue as error:
            self.fault(row, column, str(error))
            return None

    def fault(self, row: int, column: str | int, cause: str) -> None:
        position = self.columns[column] if isinstance(column, str) else column
        title = self.titles[position] if position < len(self.titles) else ""
        place = f"column {column_letters(position)}" + (f" ({title})" if title else "")
        text = text_of(self.raw(row, position))
        value = repr(text if len(text) <= 80 else text[:77] + "...") if text else "the empty cell"
        self.faults.add(self.sheet, row, position, place, f"{value} {cause}")

    def check_shape(self, skipped: Container[int] = ()) -> None:
        """A text row with cells beyond the header has probably slipped."""
        for meaning, first in self.columns.items():
            for column, title in enumerate(self.titles):
                twin = title and title == self.titles[first] and column not in (first, *self.beside)
                if twin and self._rivals(meaning, first, column):
                    self.fault(self.header, column, f"repeats column {column_letters(first)}")
                    for one in (first, column):
                        options = {"column": {meaning: column_letters(one)}}
                        self.faults.offer(f"If column {column_letters(one)} counts", options)
        if self.sheet.lines is None:
            return
        width = max(len(self.sheet.rows[self.header]), len(self.titles))
        for row in self.rows:
            for column, cell in enumerate(self.sheet.rows[row][width:], width):
                if text_of(cell) and row not in skipped and not self._runs_on(row, width):
                    cause = "lies beyond the header; put a cell that holds the separator in quotes"
                    self.fault(row, column, cause)
                    break

    def _runs_on(self, row: int, width: int) -> bool:
        """Whether only a comment in the last column has fallen apart, since all other cells fit."""
        if not re.search(r"(?i)not[ei]|comm?ent|remar|bemerk|observ", "".join(self.titles[-1:])):
            return False
        others = set(range(width - 1)) - {self.columns.get("predecessors")}
        kinds = ((kind_of(self.raw(row, c)), self.profile(c).kinds) for c in others)
        usual = all(
            kind == "empty" or counts[kind] > (counts.total() > 2) for kind, counts in kinds
        )
        return usual and width - 1 not in self.columns.values() and self.filled(row, width - 1)

    def _rivals(self, meaning: str, first: int, column: int) -> bool:
        """Whether nothing tells which of two columns with one heading has the meaning."""
        if (
            first in self.stated | self.added
            or column in self.used
            or column in self.columns.values()
        ):
            return False
        ours, other = self.profile(first), self.profile(column)
        alike = ours.kinds.keys() == other.kinds.keys() and ours.texts != other.texts
        if alike and ours.dated:
            days = (
                [dates_in(each.cells, order, None) for each in (ours, other)] for order in ORDERS
            )
            alike = all(a != b or not any(a) for a, b in days)
        return alike and meaning not in ("id", "name")

    def account(self) -> str:
        """Which column was read as what."""
        names = [
            f"'{' '.join(title.split())[:50]}'" if title else f"column {column_letters(column)}"
            for column, title in enumerate(self.titles)
        ]
        read = [
            f"{names[c]} as {meaning}"
            for c, meaning in sorted(self.used.items())
            if c not in self.added
        ]
        known = self.used.keys() | self.added
        rest = [names[c] for c, title in enumerate(self.titles) if title and c not in known]
        # The days of a bar area are not worth naming.
        rest = [name for name in rest if re.search(r"[^\W\d]{2}", name) and rest.count(name) < 3]
        if len(rest) > _MOST_NAMED:
            rest[_MOST_NAMED:] = [f"and {len(rest) - _MOST_NAMED} more"]
        where = f"sheet '{self.sheet.name}'" if self.sheet.name else self.sheet.file.name
        unused = f" Not used: {', '.join(rest)}." if rest else ""
        return f"Columns of {where}: {', '.join(read)}.{unused}"

    def _column(self, column: str | int) -> int | None:
        if isinstance(column, int):
            return column
        if column in self.columns:
            self.used.setdefault(self.columns[column], column)
        return self.columns.get(column)
