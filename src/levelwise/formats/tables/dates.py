"""Dates as people and their tools write them."""

from __future__ import annotations

import re
from calendar import monthrange
from datetime import date, datetime, time, timedelta
from functools import lru_cache
from typing import NamedTuple

from levelwise.formats.tables.calendar_names import (
    half_named,
    is_english_month,
    month_named,
    weekdays_named,
)
from levelwise.formats.tables.sheets import BadValue, Cell, folded, text_of
from levelwise.plans.working_time import FIRST_YEAR, LAST_YEAR

ORDERS = ("dmy", "mdy", "ymd")

_CLOCK = re.compile(
    r"(?:^|\s|(?<=\d{4})[/,-]|(?<=\d)t|(?<=[^\x00-\x7f]))(\d{1,2}):([0-5]\d)(?::\d\d(?:\.\d+)?)?\s*([^\d+-]*?)"
    r"\s*(?:z|(?:utc|gmt)?(?:[+-]\d\d:?\d\d)?)$"
)
_ISO = re.compile(r"\d{4}-\d\d-\d\d(?: \d\d:\d\d)?", re.ASCII)
_USUAL_SHAPE = re.compile(
    r"^(\D{0,12}\d{1,4}([./-] ?)\d\d?\2\d{2,4}\b|\d{4} ?[年년]|.*\b(19|20)\d\d\b.*:\d\d)"
    r"|\d[ ./-]+[^\W\d]{3,10}[ ./-]+(19|20)\d\d$|^\d\d?([/-])[^\W\d]{3,4}\5\d\d\b"
    r"|^[A-Z][a-z]{2,8}\.? \d\d?(st|nd|rd|th)?, \d{4}$"
)
_MONTH = re.compile(
    r"(?P<month>[^\W\d]{3,12}|\d\d?)(?:[.,]? (?:de )?|[/-])(?P<year>20\d\d)"
    r"|(?P<first>20\d\d)[/-](?P<second>\d\d?)"
)
_NUMBERED = re.compile(
    r"(?:(?P<before>20\d\d)[ /-]?)?(?P<kind>q|w|[ck]w|week) ?(?P<number>\d\d?)"
    r"(?:[ ,/-]+(?P<after>20\d\d))?"
)
_P6_MARKS = re.compile(r"( a|\s*\*| ?\((est|tb[cd]|approx|tentative)\w*\.?\))+$")
_FILLERS = re.compile(
    r"(?<=\d)(st|nd|rd|th|er|o)\b|\b(de|del|of|at|um|г|года|р|r|ngay|thang|thg|nam)\b"
)
_UNIT_SIGNS = re.compile("(?<=\\d)\\s*(?:" + "|".join(map(folded, "년월일年月日号號")) + ")")
_NO_DATE = re.compile(r"(?i)(12:00(:00)? ?am|0?0:00(:00)?|0?0[./-]0?1[./-]1900|1/0/1900)")
_SERIALS = (20_000, 80_000)  # the years 1954 to 2119, in a spreadsheet's count of days
_THAI_YEARS = range(2530, 2630)  # of the Buddhist era
_SERIAL_ZERO = datetime(1899, 12, 30)


class When(NamedTuple):
    """Without a time of day, `moment` is the midnight that begins the day."""

    moment: datetime
    timed: bool = False

    @property
    def end(self) -> datetime:
        return self.moment if self.timed else self.moment + timedelta(days=1)


def is_serial(number: float) -> bool:
    return _SERIALS[0] <= number <= _SERIALS[1]


def from_serial(number: float) -> When:
    return When(_SERIAL_ZERO + timedelta(minutes=round(number * 1440)), bool(number % 1))


def is_actual(cell: Cell) -> bool:
    """P6 puts an A behind a date that has happened."""
    return isinstance(cell, str) and "A" in cell and cell.rstrip(" *").endswith(" A")


def is_zero_date(cell: Cell) -> bool:
    """A date format shows an empty value as a bare midnight, or as a day around 1900."""
    if isinstance(cell, str):
        return bool(_NO_DATE.fullmatch(cell.strip())) or cell.startswith(
            ("1899-12-3", "1900-01-0", "0000-00")
        )
    return cell == time() or (isinstance(cell, date) and cell.year <= FIRST_YEAR)


def looks_like_date(cell: Cell, expected: bool = False) -> bool:
    """Also without a year, as in `15 March` or `3/15`.

    Other languages take time to load, so unless a date is `expected` it must have the usual shape.
    """
    if not isinstance(cell, str):
        return isinstance(cell, date)
    text = text_of(cell)
    if not 2 < len(text) < 50 or re.fullmatch(r"\D*|[(\[].*|\d{1,7}|\d*[.,]\d+", text):
        return False
    words = re.findall(r"[^\W\d]+", text.lower())
    if not (expected or all(map(is_english_month, words)) or _USUAL_SHAPE.search(text)):
        return False
    return bool(readings(text) or readings(text, 2000) or whole_period(text))


def whole_period(cell: Cell) -> tuple[date, date] | None:
    """The first and the last day of a month, of `Q2 2027`, or of the working week `2027-W09`."""
    found = _NUMBERED.fullmatch(folded(text_of(cell)[:30])) if isinstance(cell, str) else None
    if found is None or not (found["before"] or found["after"]):
        return whole_month(cell)
    year, number = int(found["before"] or found["after"]), int(found["number"])
    if found["kind"] == "q" and 0 < number < 5:
        last = monthrange(year, 3 * number)[1]
        return date(year, 3 * number - 2, 1), date(year, 3 * number, last)
    try:
        monday = date.fromisocalendar(year, number * (found["kind"] != "q"), 1)
    except ValueError:
        return None
    return monday, monday + timedelta(days=4)


def whole_month(cell: Cell) -> tuple[date, date] | None:
    """The first and the last day of `March 2027` or `2027-03`."""
    found = _MONTH.fullmatch(folded(text_of(cell)[:30])) if isinstance(cell, str) else None
    if found is None:
        return None
    year, month = int(found["year"] or found["first"]), found["month"] or found["second"]
    number = int(month) if month.isdecimal() else month_named(month)
    if not number or number > 12:
        return None
    return date(year, number, 1), date(year, number, monthrange(year, number)[1])


def read_date(cell: Cell, order: str | None, year: int | None = None) -> When:
    """`year` is for a date that states none."""
    if isinstance(cell, datetime):
        when = When(cell.replace(second=0, microsecond=0), bool(cell.hour or cell.minute))
    elif isinstance(cell, date):
        when = When(datetime(cell.year, cell.month, cell.day))
    else:
        when = _chosen(text_of(cell), order, year)
    if when.moment.year in _THAI_YEARS and (when.moment.month, when.moment.day) != (2, 29):
        when = when._replace(moment=when.moment.replace(year=when.moment.year - 543))
    if (when.moment.hour, when.moment.minute) == (23, 59):  # stands for the whole day
        when = When(when.moment.replace(hour=0, minute=0))
    if not FIRST_YEAR < when.moment.year < LAST_YEAR:
        raise BadValue(f"is not between the years {FIRST_YEAR} and {LAST_YEAR}")
    return when


def _chosen(text: str, order: str | None, year: int | None) -> When:
    found = {each: when for each, (when, _) in readings(text, year).items()}
    if not found:
        raise BadValue("is not a date such as 2027-03-31")
    if "" in found or order in found:
        return found.get("") or found[order or ""]
    if order is not None and "named" not in found:
        raise BadValue(f"is not a date in the order {order}; see --date-order")
    if len(usual := {found[each] for each in found if each != "ymd"}) > 1:
        raise BadValue("may have the day or the month first; give --date-order dmy or mdy")
    return usual.pop() if usual else found["ymd"]


@lru_cache(maxsize=16_384)
def readings(text: str, year: int | None = None) -> dict[str, tuple[When, bool]]:
    """What the text means in each order that it allows, and whether its weekday denies that.

    The key is "" if it needs no order, and "named" for `4 Mar 27` unless the year comes first.
    """
    if _ISO.fullmatch(text):
        try:
            moment = datetime.fromisoformat(text)
            return {"": (When(moment, bool(moment.hour or moment.minute)), False)}
        except ValueError:
            pass
    text, minutes = _without_clock(_P6_MARKS.sub("", folded(text[:100])))
    text, signs = _UNIT_SIGNS.subn(" ", text)
    text = _FILLERS.sub(" ", text).strip()
    numbers, words = re.findall(r"\d+", text), re.findall(r"[^\W\d_]+", text)
    if minutes > 1440 or not 0 < len(numbers) < 4 or len(words) > 3:
        return {}
    if len(numbers) == 3 or signs or re.search(r"\d/\d", text):
        month, others = None, words
    else:
        named = [(word, month_named(word)) for word in [*filter(is_english_month, words)] or words]
        word, month = next((pair for pair in reversed(named) if pair[1]), ("", None))
        others = words[:]
        if month:
            others.remove(word)
    weekdays = weekdays_named("".join(others)) if others else frozenset(range(7))
    if not weekdays:
        return {}
    found = {}
    for order, (years, months, days) in _candidates(numbers, month, year, bool(signs)).items():
        century = 0 if len(years) != 2 else 1900 if int(years) >= 70 else 2000
        try:
            day = datetime(century + int(years), int(months), int(days))
            if len(years) in (2, 4):
                when = When(day + timedelta(minutes=minutes), bool(minutes))
                found[order] = when, day.weekday() not in weekdays
        except (ValueError, OverflowError):
            continue
    return found


def _without_clock(text: str) -> tuple[str, int]:
    """The date's part of the text, and the minutes since midnight."""
    if not (clock := _CLOCK.search(text)):
        return text, 0
    rest, hour = text[: clock.start()].rstrip(), int(clock[1])
    half = half_named(clock[3]) if clock[3] not in ("", "uhr", "h", "hrs") else None
    before = re.search(r"[^\x00-\x7f]{2,}$", rest)  # East Asian clocks put it in front
    if before and not clock[3] and (half := half_named(before[0])) is not None:
        rest = rest[: before.start()]
    if half is None and clock[3] not in ("", "uhr", "h", "hrs"):
        return "", 0
    return rest, (hour if half is None else hour % 12 + 12 * half) * 60 + int(clock[2])


def _candidates(
    numbers: list[str], month: int | None, year: int | None, year_first: bool
) -> dict[str, tuple[str, str, str]]:
    """Year, month and day in each order."""
    if month and len(numbers) == 2:
        first, last = numbers
        if len(first) == 4 or len(last) == 4:
            return {"": (max(numbers, key=len), str(month), min(numbers, key=len))}
        return {"named": (last, str(month), first), "ymd": (first, str(month), last)}
    if month:
        return {"": (str(year), str(month), numbers[0])} if year else {}
    if len(numbers) == 1 and len(digits := numbers[0]) == 8:
        return {"": (digits[:4], digits[4:6], digits[6:])}
    if len(numbers) == 2 and year:
        month_first = (str(year), numbers[0], numbers[1])
        if year_first:
            return {"": month_first}
        return {"dmy": (str(year), numbers[1], numbers[0]), "mdy": month_first, "ymd": month_first}
    if len(numbers) != 3:
        return {}
    first, second, third = numbers
    if len(first) == 4 or year_first:
        return {"": (first, second, third)}
    orders = {"dmy": (third, second, first), "mdy": (third, first, second)}
    return orders | ({"ymd": (first, second, third)} if len(third) < 3 else {})
