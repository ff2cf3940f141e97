"""Numbers and lengths of time, as people type them."""

from __future__ import annotations

import re
from collections.abc import Iterable
from datetime import time, timedelta
from typing import NamedTuple

from levelwise.formats.tables.sheets import BadValue, Cell, folded, text_of
from levelwise.formats.tables.time_units import ELAPSED, UNITS, unit_named
from levelwise.model.errors import InputError
from levelwise.model.validation import MAX_NUMBER

WORKING_DAY = 480


_ELAPSED_MINUTES = {"minute": 1, "hour": 60, "day": 1440, "week": 10_080, "month": 43_200}
_NOTHING = {"", "-", "--", "–", "—", "n/a", "n.a.", "na", "nan", "nv", "nod", "null", "none"}
_NOTHING |= {"keine", "ninguno", "ninguna", "aucun", "aucune", "nenhum", "nenhuma", "nessuno"}
_NOTHING |= {"---", "_", "/", "?", "nil", "nat", "geen", "brak", "yok", "нет", "无", "なし", "없음"}
_NOTHING |= {"//", "??", "???", "n/d", "n.d.", "s/o", "ー", "－", "無", "không", "[]"}
_YES = {"yes", "y", "true", "1", "x", "ja", "wahr", "si", "verdadero", "oui", "vrai"}
_YES |= {"sim", "tak", "да", "是", "✓", "✔", "☑", "✅"}
_NO = {"no", "n", "false", "0", "nein", "falsch", "falso", "non", "faux", "nao", "nie", "否"}

_NUMBER = r"[+-]?(?:\d{1,3}(?:[ '’]\d{3})+(?!\d)[\d.,]*|[\d.,]*\d)(?:e[+-]?\d{1,3})?"
_PART = re.compile(rf"({_NUMBER})\s*([^\d?]*)\??\s*")
_PERIOD = re.compile(r"([^\W\d]{3,9}|wk?)\.? ?(\d{1,3})")  # as in `Week 3`
_RANGE = re.compile(
    r"(?P<low>\d+(?:[.,]\d+)?) ?(?P<unit>[^\W\d]*?) ?(?:[-–~〜至到]| (?:to|bis|a|al|or|до) ) ?"
    r"(?P<end>(?P<high>\d+(?:[.,]\d+)?) ?[^\d/:-]*)"
)
_THREE_POINTS = re.compile(
    r"[(\[]? ?(\d+(?:\.\d+)?) ?([,;/-]) ?(\d+(?:\.\d+)?) ?\2 ?(\d+(?:\.\d+)?) ?[)\]]?( ?[^\W\d]*)"
)
_ISO_8601 = re.compile(r"p(?=t?\d)(?:(\d+)w)?(?:(\d+)d)?t?(?:(\d+)h)?(?:(\d+)m)?(?:0s)?")
_IN_WORDS = {
    word: number
    for number, words in {
        "0.5": "half halber halbe medio media meio meia demi",
        "1": "a an one ein eine un una une um uma один одна",
        "2": "two zwei dos deux dois duas due два две",
        "3": "three drei tres trois tre три",
        "4": "four vier cuatro quatre quatro",
        "5": "five funf cinco cinq",
    }.items()
    for word in words.split()
}
_FRACTION = re.compile(r"(?:(\d{1,9}) )?(\d{1,2})/([2348])(?![\d/])")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}(\1\d{3})*")
_DECIMAL = re.compile(r"[+-]?(?:\d+([.,])(?:\d{1,2}|\d{4,})|0([.,])\d+)(?:\s*[^\d.,]+\.?)?")


class Length(NamedTuple):
    minutes: float
    elapsed: bool = False


def in_figures(text: str) -> str | None:
    """`2 weeks` of `two weeks`, and `0.5 day` of `half a day`."""
    words = text.lower().replace("-", " ").split()
    if 1 < len(words) < 4 and words[0] in _IN_WORDS and words[1:-1] in ([], ["a"], ["an"]):
        named = len(words[-1]) > 2 and unit_named(words[-1])
        return f"{_IN_WORDS[words[0]]} {words[-1]}" if named else None
    return None


def longer_end(cell: Cell) -> str | None:
    """`3 weeks` of `2-3 weeks`, and `2w` of `3d to 2w`."""
    found = _RANGE.fullmatch(folded(text_of(cell)[:40])) if isinstance(cell, str) else None
    if found is None or (found["unit"] and not unit_named(found["unit"])):
        return None
    low, high = (float(found[end].replace(",", ".")) for end in ("low", "high"))
    return found["end"] if low < high or found["unit"] else None


def mean_of_three(cell: Cell) -> str | None:
    """PERT's mean of the rising estimates in `(2, 4, 9)` or `2/4/9 days`, with their unit."""
    found = _THREE_POINTS.fullmatch(text_of(cell)[:40]) if isinstance(cell, str) else None
    if found is None or (found[2] in "/-" and found[0][0].isdecimal() and not found[5]):
        return None  # it may be a date
    low, likely, high = map(float, found.group(1, 3, 4))
    return f"{(low + 4 * likely + high) / 6:f}{found[5]}" if low <= likely <= high else None


def is_nothing(cell: Cell) -> bool:
    if not isinstance(cell, str):
        return cell is None
    if (
        not cell
        or cell[0].isdecimal()
        or (len(cell) > 7 and cell[7].isalnum() and cell[0].isalpha())
    ):
        return not cell
    if cell.isascii():
        if len(text := cell.strip()) < 8 and text.lstrip("'").lower() in _NOTHING:
            return True
        return text[-2:-1] == "-" and not text.strip("-:")
    return len(text := text_of(cell)) < 8 and text.casefold() in _NOTHING


def is_mark(text: str) -> bool:
    """A cross, a tick or a dot."""
    return len(text) == 1 and text in "xXхХ×+*√✓✔☑✅●○◯〇◎■•"


def is_yes_or_no(text: str) -> bool:
    return len(text) < 10 and (folded(text) in _YES or folded(text) in _NO)


def yes_or_no(cell: Cell) -> bool:
    word = folded(text_of(cell))
    if word not in _YES | _NO:
        raise BadValue("is neither yes nor no")
    return word in _YES


def decimal_mark(option: str | None, cells: Iterable[Cell]) -> str | None:
    """The user's choice, else the one mark that these cells show beyond doubt."""
    if option is not None:
        mark = {"point": ".", "dot": ".", "comma": ","}.get(option.lower(), option)
        if mark not in (".", ","):
            raise InputError(f"the decimal mark is '.' or ',', not '{option}'")
        return mark
    found = (_DECIMAL.fullmatch(cell.strip()) for cell in cells if isinstance(cell, str))
    marks = {match[1] or match[2] for match in found if match}
    return marks.pop() if len(marks) == 1 else None


class Numbers:
    """Reads cells, knowing the decimal mark and the lengths of a working day and week."""

    def __init__(self, decimal: str | None = None) -> None:
        self.decimal = decimal
        self.count_in(WORKING_DAY, 5)

    def count_in(self, day: int, days_a_week: int) -> None:
        """Sets the minutes of a working day, and the days of a week."""
        week = days_a_week * day
        self.minutes = {"minute": 1, "hour": 60, "day": day, "week": week, "month": 4 * week}
        self._lengths: dict[tuple[str, str], Length] = {}

    def signed(self, cell: Cell) -> float:
        if isinstance(cell, int | float) and not isinstance(cell, bool):
            value = cell
        elif isinstance(cell, str) and len(cell) < 10 and cell.isdecimal():
            value = int(cell)
        else:
            value = self._spelled(_plain(cell))
        if not abs(value) <= MAX_NUMBER:
            raise BadValue(f"is beyond the limit of {MAX_NUMBER:,}")
        return int(value) if value == int(value) else value

    def amount(self, cell: Cell) -> float:
        """At least 0. 200% is 2."""
        text = text_of(cell)
        value = self.signed(text[:-1]) / 100 if text.endswith("%") else self.signed(cell)
        if value < 0:
            raise BadValue("is negative")
        return value

    def units(self, cell: Cell) -> float:
        """An amount, or P6's work for a time: `16h/d` are 2 units."""
        work, per, unit = text_of(cell).partition("/")
        if not per or not unit_named(unit):
            return self.amount(cell)
        return self.duration(work, "hour").minutes / self.minutes[unit_named(unit) or ""]

    def whole(self, cell: Cell) -> int:
        value = self.amount(cell)
        if value % 1:
            raise BadValue("is not a whole number")
        return int(value)

    def price(self, cell: Cell) -> float:
        """A number with any currency around it, and for an hour if it says for what time."""
        if not isinstance(cell, str):
            return self.amount(cell)
        price, _, per = _plain(cell).partition("/")
        found = re.fullmatch(r"[^\d-]*(-?\d(?:[\d.,'’ ]*\d)?)\D*", price)
        if not found:
            raise BadValue("is not a price")
        value, unit = self.amount(found[1]), unit_named(per)
        return value * 60 / self.minutes[unit] if unit and unit != "hour" else value

    def length(self, cell: Cell, unit: str) -> Length:
        """Such as `5`, `2 wks`, `1d 4h` or `3 edays`. A bare number counts in `unit`, or `eday`."""
        if isinstance(cell, timedelta):
            return Length(cell.total_seconds() / 60)
        if isinstance(cell, time):
            return Length(cell.hour * 60 + cell.minute)
        if isinstance(cell, int | float):
            return Length(self.signed(cell) * self._size(unit), unit not in UNITS)
        if (asked := (text_of(cell), unit)) not in self._lengths:
            self._lengths[asked] = self._typed_length(*asked)
        return self._lengths[asked]

    def _typed_length(self, text: str, unit: str) -> Length:
        text = _plain(re.sub("(?<=[0-9])(?=[¼½¾])", " ", text)).replace("\u2044", "/")
        text = re.sub(r"^(~|ca\.?|approx\.?|about) ?", "", text)
        text = in_figures(text) or text
        if standard := _ISO_8601.fullmatch(text):
            text = "".join(f"{n}{unit}" for n, unit in zip(standard.groups(), "wdhm") if n) or "0"
        text = re.sub(r"(?<=days) (\d\d):(\d\d):00$", r" \1h \2m", text)
        text = re.sub(r"(?<=[a-z]{2})(,| ?[&+]| and| und| y| et) (?=\d)", " ", text)
        if (period := _PERIOD.fullmatch(text)) and period[1] in UNITS:
            return Length(int(period[2]) * self._size(period[1]))
        if clock := re.fullmatch(r"(\d{1,6})(?::| ?h ?)([0-5]\d)(:00)?", text):
            return Length(int(clock[1]) * 60 + int(clock[2]))
        if (share := _FRACTION.match(text)) and int(share[2]) < int(share[3]):
            one = self.length("1" + text[share.end() :], unit)
            if not re.search(r"\d", text[share.end() :]):
                count = int(share[1] or 0) + int(share[2]) / int(share[3])
                return one._replace(minutes=count * one.minutes)
        parts, position = [], 0
        while part := _PART.match(text, position):
            parts.append((self.signed(part[1]), re.sub(r"\(s\)|[ .]", "", part[2])))
            position = part.end()
        words = [word for _, word in parts]
        known = words == [""] or all(word in UNITS or word in ELAPSED for word in words)
        if not parts or position < len(text) or not known:
            raise BadValue("is not a length of time such as 5, 2.5 days, 4h or 2 wks")
        elapsed = all((word or unit) not in UNITS for word in words)
        minutes = sum(abs(number) * self._size(word or unit) for number, word in parts)
        return Length(-minutes if parts[0][0] < 0 else minutes, elapsed)

    def duration(self, cell: Cell, unit: str) -> Length:
        length = self.length(cell, unit)
        if length.minutes < 0:
            raise BadValue("is negative")
        return length

    def _size(self, word: str) -> int:
        return self.minutes[UNITS[word]] if word in UNITS else _ELAPSED_MINUTES[ELAPSED[word]]

    def _spelled(self, text: str) -> float:
        if not re.fullmatch(_NUMBER, text):
            raise BadValue("is not a number")
        text = re.sub("[ '’]", "", text)
        marks = re.findall("[.,]", text)
        if len(set(marks)) == 2:
            whole, mark, fraction = text.rpartition(marks[-1])
            if not _GROUPED.fullmatch(whole):
                raise BadValue("is not a number")
            text = whole.replace(marks[0], "") + mark + fraction
        elif _GROUPED.fullmatch(text) and marks[0] != self.decimal:
            if len(marks) == 1 and self.decimal is None:
                raise BadValue("may have a decimal or a thousands mark; give --decimal . or ,")
            text = text.replace(marks[0], "")
        try:
            return float(text.replace(",", "."))
        except ValueError:
            raise BadValue("is not a number") from None


def _plain(cell: Cell) -> str:
    text = text_of(cell)
    if len(text) > 100:
        raise BadValue("is too long for a number")
    return re.sub(r"^([+-]) ", r"\1", folded(text).replace("−", "-").replace("–", "-"))
