"""A sheet under its header: what each column means, and its cells by meaning."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple, TypeVar

from levelwise.formats.tables.sheets import BadValue, Cell, Faults, Sheet, column_letters, text_of
from levelwise.formats.tables.values import (
    elapsed_unit_named,
    is_nothing,
    unit_named,
    work_unit_named,
)
from levelwise.formats.tables.vocabulary import Vocabulary, key
from levelwise.model.errors import InputError

MAX_ROWS = 200_000
HEADER_WITHIN = 50  # rows

Value = TypeVar("Value")
_LENGTHS = ("duration", "remaining duration", "lag", "maximum lag")
_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")


class Heading(NamedTuple):
    """`text` is the heading without its unit of time, as in `Duration (days)`."""

    text: str
    unit: str | None
    meaning: str | None = None
    rank: int = 0
    elapsed: bool = False


def heading(cell: Cell, words: Vocabulary) -> Heading:
    whole = text_of(cell)[:200]
    bare = _BRACKETS.sub(" ", whole).strip()
    notes, parts = _BRACKETS.findall(whole), re.split(r"[\s_,/]+", bare)
    unit = next(filter(None, (unit_named(n) or work_unit_named(n) for n in notes)), None)
    text = bare if unit else whole
    endings = [(" ".join(parts[:-n]), " ".join(parts[-n:])) for n in (1, 2, 3)]
    for stem, ending in (*endings, *((bare, note) for note in notes)):
        if known := words.get(key(stem)):
            if named := unit_named(ending) or work_unit_named(ending):
                return Heading(stem, named, *known)
            if known[0] in _LENGTHS and (named := elapsed_unit_named(ending)):
                return Heading(stem, named, *known, elapsed=True)
    for name in (whole, bare):
        if key(name) in words:
            return Heading(text, unit or work_unit_named(name), *words[key(name)])
    if len(bare) > 3 and bare[-1] in "sSeE" and unit_named(bare) and "duration" in words:
        return Heading(text, unit_named(bare), "duration", 100)
    return Heading(text, unit)


def recognised(row: Sequence[Cell], words: Vocabulary) -> int:
    """How many different meanings the row has as a header."""
    cells = (cell for cell in row[:300] if isinstance(cell, str) and cell)
    return len({heading(cell, words).meaning for cell in cells} - {None, "unused"})


class Table:
    """The header is the first row with most known names. `rows` are those below with content."""

    def __init__(self, sheet: Sheet, words: Vocabulary, faults: Faults) -> None:
        self.sheet, self.faults = sheet, faults
        if (count := sum(map(any, sheet.rows))) > MAX_ROWS:
            raise InputError(
                f"{count:,} rows are beyond the limit of {MAX_ROWS:,}", file=sheet.file
            )
        scores = [recognised(row, words) for row in sheet.rows[:HEADER_WITHIN]] or [0]
        self.header = scores.index(max(scores))
        self.titles = [text_of(cell) for cell in (sheet.rows or [[]])[self.header]]
        while self.titles and not self.titles[-1]:
            self.titles.pop()
        self.headings = [heading(title, words) for title in self.titles]
        self.columns: dict[str, int] = {}
        for column, found in sorted(enumerate(self.headings), key=lambda item: item[1].rank):
            if found.meaning not in (None, "unused"):
                self.columns.setdefault(found.meaning or "", column)
        self.further: dict[str, list[int]] = {}
        self.used: dict[int, str] = {}
        repeated = sheet.rows[self.header] if sheet.rows else None
        self.rows = [
            row
            for row, cells in enumerate(sheet.rows)
            if row > self.header and cells != repeated and any(map(text_of, cells))
        ]

    def has(self, *meanings: str) -> bool:
        """Whether there is a column for any of these."""
        return any(meaning in self.columns for meaning in meanings)

    def give(self, column: int, meaning: str) -> None:
        """Says what a column means; if another means the same, both count."""
        self.headings[column] = self.headings[column]._replace(meaning=meaning, rank=-column - 1)
        if self.columns.setdefault(meaning, column) != column:
            self.further.setdefault(meaning, []).append(column)
            self.used[column] = meaning

    def every(self, meaning: str) -> list[str | int]:
        """The column of this meaning, and those that continue it."""
        return [meaning, *self.further.get(meaning, ())]

    def raw(self, row: int, column: int | None) -> Cell:
        cells = self.sheet.rows[row]
        return cells[column] if column is not None and column < len(cells) else None

    def text(self, row: int, meaning: str) -> str:
        return text_of(self.raw(row, self._column(meaning)))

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
        cell = self.raw(row, self._column(column))
        if cell is None or is_nothing(cell):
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

    def check_shape(self) -> None:
        """A text row with cells beyond the header has probably slipped."""
        for column, found in enumerate(self.headings):
            first = self.columns.get(found.meaning or "", column)
            same = first != column and self.headings[first][2:] == found[2:]
            if same and list(self.cells(first)) != list(self.cells(column)):
                self.fault(self.header, column, f"repeats column {column_letters(first)}")
        if self.sheet.lines is None:
            return
        width = len(self.sheet.rows[self.header])
        for row in self.rows:
            for column, cell in enumerate(self.sheet.rows[row][width:], width):
                if text_of(cell):
                    cause = "lies beyond the header; put a cell that holds the separator in quotes"
                    self.fault(row, column, cause)
                    break

    def account(self) -> str:
        """Which column was read as what."""
        read = [f"'{self.titles[c]}' as {meaning}" for c, meaning in sorted(self.used.items())]
        rest = [f"'{title}'" for c, title in enumerate(self.titles) if title and c not in self.used]
        where = f"sheet '{self.sheet.name}'" if self.sheet.name else self.sheet.file.name
        unused = f" Not used: {', '.join(rest)}." if rest else ""
        return f"Columns of {where}: {', '.join(read)}.{unused}"

    def _column(self, column: str | int) -> int | None:
        if isinstance(column, int):
            return column
        if column in self.columns:
            self.used.setdefault(self.columns[column], column)
        return self.columns.get(column)
