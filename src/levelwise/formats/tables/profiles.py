"""What kinds of value a column holds, judged from a sample of its rows."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Sequence
from datetime import date, time, timedelta
from functools import cached_property, lru_cache
from typing import TypeVar

from levelwise.formats.tables.dates import is_serial, is_zero_date, looks_like_date
from levelwise.formats.tables.sheets import BadValue, Cell, text_of
from levelwise.formats.tables.values import (
    Numbers,
    in_figures,
    is_nothing,
    longer_end,
    mean_of_three,
)

SAMPLE_SIZE = 240

Item = TypeVar("Item")
_NUMBER = re.compile(r"[+-]?\d*[.,]?\d+(e[+-]?\d+)?\s*%?")
_NUMBERS = Numbers(".")


def sample(items: Sequence[Item]) -> list[Item]:
    """The first ones, and others from all over the rest."""
    half = SAMPLE_SIZE // 2
    return [*items[:half], *items[half :: max(1, (len(items) - half) // half)]]


def looks_numeric(cell: Cell) -> bool:
    return bool(_NUMBER.fullmatch(text_of(cell)[:40].lower()))


def number_in(cell: Cell) -> float | None:
    """A rough value, for telling columns apart: any comma is a decimal mark, and 50% is 50."""
    return float(text_of(cell).rstrip("% ").replace(",", ".")) if looks_numeric(cell) else None


@lru_cache(maxsize=4096, typed=True)
def kind_of(cell: Cell, date_expected: bool = False) -> str:
    """`empty`, `number`, `date`, `length` (a number with a unit of time) or `text`."""
    if is_nothing(cell) or is_zero_date(cell):
        return "empty"
    if isinstance(cell, date | time | timedelta):
        return "date" if isinstance(cell, date) else "length"
    if looks_numeric(cell):
        return "date" if re.fullmatch(r"20\d\d[01]\d[0-3]\d", text_of(cell)) else "number"
    if len(text := text_of(cell)) > 50 or not re.search(r"[\d¼½¾]", text):
        return "length" if len(text) < 20 and in_figures(text) else "text"
    try:
        ranged = text[-1].isalpha() and longer_end(cell)
        _NUMBERS.length(ranged or (text[0] in "([" and mean_of_three(cell)) or cell, "day")
    except BadValue:
        return "date" if looks_like_date(cell, date_expected) else "text"
    return "length"


class Profile:
    """`cells` has one entry for each row of the sample, and `values` those that are filled."""

    def __init__(self, cells: Sequence[Cell], dates_expected: bool = False) -> None:
        self.cells, self._dates_expected = cells, dates_expected
        self.values = [cell for cell in cells if not is_nothing(cell) and not is_zero_date(cell)]

    @cached_property
    def kinds(self) -> Counter[str]:
        return Counter(kind_of(cell, self._dates_expected) for cell in self.values)

    @cached_property
    def texts(self) -> list[str]:
        return [text_of(cell) for cell in self.values]

    @cached_property
    def numbers(self) -> list[float]:
        return [number for number in map(number_in, self.values) if number is not None]

    def mostly(self, *kinds: str) -> bool:
        return 2 * sum(self.kinds[kind] for kind in kinds) >= max(1, len(self.values))

    def share(self, test: Callable[[str], object]) -> float:
        """Of the filled cells, those whose text passes the test."""
        return sum(map(bool, map(test, self.texts))) / max(1, len(self.texts))

    @property
    def fill(self) -> float:
        return len(self.values) / max(1, len(self.cells))

    @property
    def variety(self) -> float:
        """1 if no value occurs twice."""
        return len(set(self.texts)) / max(1, len(self.texts))

    @property
    def dated(self) -> bool:
        """Words such as `TBD` may outnumber the dates, and a date may have lost its format."""
        dates = self.kinds["date"] + sum(map(is_serial, self.numbers))
        if not dates or 2 * dates < self.kinds["number"]:
            return False
        words = Counter(text for text in self.texts if not re.search(r"\d", text))
        return 4 * dates >= len(self.values) - max(words.values(), default=0)
