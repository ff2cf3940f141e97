"""Cells as a file holds them, and the faults found in them."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta
from functools import lru_cache
from pathlib import Path
from typing import Any

from levelwise.formats.tables.questions import Answer, Question
from levelwise.model.errors import InputError

MAX_CELLS = 4_000_000
MAX_CELL_LENGTH = 32_767
SHOWN_FAULTS = 200

Cell = str | int | float | bool | datetime | date | time | timedelta | None
Rows = list[list[Cell]]

_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\ufeff\xad"))
_GUARDED = re.compile(r"^'(?=\s*[=+@-])")


@dataclass
class Sheet:
    """A text file is one sheet without a name, whose `lines` say where each row begins.

    From a workbook's formats come `indents` and `bold` cells, by row and column, the `levels` of
    grouped rows, the colour of `fills`, and `merged` cells, as the first and the last of each
    range. `rollups` are the formulas over rows of their own column: `SUM` and its rows, say.
    """

    file: Path
    name: str
    rows: Rows
    lines: list[int] | None = None
    indents: dict[tuple[int, int], int] = field(default_factory=dict)
    bold: set[tuple[int, int]] = field(default_factory=set)
    levels: dict[int, int] = field(default_factory=dict)
    merged: list[tuple[tuple[int, int], tuple[int, int]]] = field(default_factory=list)
    hidden: bool = False
    fills: dict[int, dict[int, str]] = field(default_factory=dict)
    rollups: dict[tuple[int, int], tuple[str, range]] = field(default_factory=dict)

    def add_look(self, row: int, column: int, bold: bool, indent: int, fill: str | None) -> None:
        if bold:
            self.bold.add((row, column))
        if indent:
            self.indents[row, column] = indent
        if fill:
            self.fills.setdefault(row, {})[column] = fill

    def number(self, row: int) -> int:
        """As the user sees it: the line of a text file, or the row of a sheet."""
        return row + 1 if self.lines is None else self.lines[row]

    def place(self, row: int) -> str:
        if self.lines is not None:
            return f"line {self.lines[row]}"
        return f"sheet '{self.name}', row {row + 1}"


@dataclass(frozen=True)
class Dialect:
    separator: str = ","
    encoding: str | None = None
    line_end: str = "\n"
    declared: bool = False  # by a first line such as sep=;


@dataclass
class Book:
    """`dialect` is that of a text file, and `package` the bytes of an .xlsx file."""

    sheets: list[Sheet]
    dialect: Dialect | None = None
    package: bytes | None = None
    notes: tuple[str, ...] = ()


class BadValue(Exception):
    """Why a cell cannot be read. Whoever knows the cell adds its place."""


class Faults:
    """Gathers every bad cell, so that one run reports them all."""

    def __init__(self, file: Path) -> None:
        self._file = file
        self._found: dict[tuple[bool, str, int, int], str] = {}
        self._suspended = False
        self._answers: dict[str, Answer] = {}
        self.way_out: Callable[[list[tuple[Sheet, int, int]]], list[Answer]] = lambda cells: []
        self._cells: list[tuple[Sheet, int, int]] = []

    def offer(self, meaning: str, options: Mapping[str, Any]) -> None:
        """Options that lift a fault. If none are offered, `way_out` finds some from the cells."""
        self._answers.setdefault(meaning, Answer(meaning, options))

    @contextmanager
    def suspended(self) -> Iterator[None]:
        """For rows that may be legends, whose cells need not make sense."""
        self._suspended = True
        try:
            yield
        finally:
            self._suspended = False

    def add(self, sheet: Sheet, row: int, column: int, place: str, cause: str) -> None:
        if self._suspended:
            return
        other = sheet.file != self._file
        where = ", ".join([str(sheet.file)] * other + [sheet.place(row), place])
        self._found.setdefault((other, sheet.name, row, column), f"{where}: {cause}")
        self._cells.append((sheet, row, column))
        if len(self._found) > SHOWN_FAULTS:
            self.raise_any()

    def raise_any(self) -> None:
        lines = [self._found[key] for key in sorted(self._found)]
        if len(lines) > 1:
            count = f"more than {SHOWN_FAULTS}" if len(lines) > SHOWN_FAULTS else len(lines)
            lines.insert(0, f"{count} cells cannot be read")
        if lines:
            answers = list(self._answers.values()) or self.way_out(self._cells)
            raise Question("\n  ".join(lines), answers, file=self._file)


def text_of(cell: Cell) -> str:
    """Trimmed, and without the apostrophe that keeps text from being a formula."""
    if isinstance(cell, str):
        if not cell.isascii():
            cell = unicodedata.normalize("NFC", cell.translate(_INVISIBLE).replace("\xa0", " "))
        return _GUARDED.sub("", cell).strip() if cell[:1] == "'" else cell.strip()
    if isinstance(cell, float):
        return f"{cell:.15g}"
    if isinstance(cell, datetime):
        return cell.isoformat(" ", "minutes")
    return "" if cell is None else str(cell)


@lru_cache(maxsize=4096)
def folded(text: str) -> str:
    """In lower case, without accents, and with single blanks."""
    if text.isascii():
        return " ".join(text.lower().split())
    letters = unicodedata.normalize("NFKD", text.casefold())
    return " ".join("".join(c for c in letters if not unicodedata.combining(c)).split())


def column_letters(column: int) -> str:
    before, last = divmod(column, 26)
    return (column_letters(before - 1) if before else "") + chr(ord("A") + last)


def check_cell_count(count: int, file: Path) -> None:
    if count > MAX_CELLS:
        raise InputError(f"the table is beyond the limit of {MAX_CELLS:,} cells", file=file)
