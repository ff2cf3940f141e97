"""Whether a column's cells can be what its heading suggests."""

from __future__ import annotations

import re
from collections.abc import Callable
from datetime import time
from itertools import pairwise
from statistics import median

from levelwise.formats.tables.concepts import IN_HEADINGS, KINDS, STATES
from levelwise.formats.tables.date_ranges import date_range
from levelwise.formats.tables.lexicon import words_of
from levelwise.formats.tables.people import VECTOR
from levelwise.formats.tables.periods import period_range
from levelwise.formats.tables.profiles import Profile
from levelwise.formats.tables.sheets import Cell, text_of
from levelwise.formats.tables.time_units import unit_named
from levelwise.formats.tables.values import is_mark, is_yes_or_no

_PERIODS = re.compile(r"(\d{1,3})( ?[-–~] ?\d{1,3})?")
_CLOCK = re.compile(r"(?i)\d{1,2}:\d\d(:\d\d)? ?([ap]m)?")
_TIMESTAMPS = 10**9  # the seconds since 1970 are more
_KINDS_OF_RESOURCE = ("work", "material", "cost", "labor", "nonlabor")
SHORT_PERIOD = re.compile(r"([MD]) ?(\d{1,3})|[TD] ?\+ ?(\d{1,4})")  # `M3`, `T+10`
LOAD = re.compile(r"(\d+):(\d+(?:\.\d+)?)")  # GanttProject's resource and percentage


def is_time_of_day(cell: Cell) -> bool:
    return isinstance(cell, time) or bool(_CLOCK.fullmatch(text_of(cell)))


def fits(role: str, title: str, cells: Profile, sure: bool) -> bool:
    """`sure` says that the heading leaves little doubt, so that less is asked of the cells."""
    if role in ("start", "finish", "due date"):
        offsets = cells.mostly("number", "length") and not any(map(is_time_of_day, cells.values))
        offsets |= cells.share(SHORT_PERIOD.fullmatch) > 0.8
        return cells.dated or (sure and offsets and max(cells.numbers, default=0) < _TIMESTAMPS)
    if role == "id" and not sure and cells.share(lambda text: text.count(" ") > 1) > 0.5:
        return False
    if role == "id" and not sure and "id" not in IN_HEADINGS.concepts(title):
        return cells.share(lambda text: len(text) < 3 or re.fullmatch(r"\S*\d\S*", text)) >= 0.8
    if role == "name" and not sure and IN_HEADINGS.concepts(title) == {"id", "task"}:
        return _labels(cells) and cells.share(lambda text: " " in text) > 0.7
    if role == "dates" and counts_periods(title, cells):
        return True
    if role == "resources":
        return _names_resources(title, cells, sure)
    return _TESTS.get(role, bool)(cells)


def counts_periods(title: str, cells: Profile) -> str | None:
    """The unit of a column such as `Week` whose numbers rise down the table."""
    found = [match for text in cells.texts if (match := _PERIODS.fullmatch(text))]
    firsts, ranges = [int(match[1]) for match in found], sum(bool(match[2]) for match in found)
    rising = len(set(firsts)) > 2 and firsts == sorted(firsts) and 2 * len(found) > len(cells.texts)
    # Under a plural, numbers are lengths unless they are ranges that reach far.
    said = IN_HEADINGS.concepts(title)
    named = said == {"period"} or (said == {"days"} and 2 * ranges > len(found) and firsts[-1] > 5)
    return unit_named(title) if rising and named else None


def is_timetable(cells: Profile) -> bool:
    """Whether it has times of day that rise from row to row."""
    clock = [text.zfill(8) for text in cells.texts if _CLOCK.fullmatch(text)]
    return len(clock) > 5 and sum(a < b for a, b in pairwise(clock)) > 0.8 * len(clock)


def _lengths(cells: Profile) -> bool:
    """`Week 3` says when, and not how long."""
    if is_timetable(cells):
        return False
    return cells.mostly("number", "length") and not cells.dated and cells.share(period_range) < 0.5


def _numbers(cells: Profile) -> bool:
    return cells.mostly("number") and not cells.dated


def _labels(cells: Profile) -> bool:
    worded = cells.share(lambda text: re.search(r"[^\W\d]", text)) >= 0.5
    return worded and cells.mostly("text", "length") and cells.share(is_yes_or_no) < 0.9


def _references(cells: Profile) -> bool:
    """Unlike a column of yes and no, or of the types of links."""
    typed = cells.share(lambda text: re.fullmatch(r"(?i)[fs]{2}|(start|finish)\W.*", text)) > 0.8
    return not typed and (cells.share(is_yes_or_no) < 1 or cells.mostly("number"))


def names_by_number(title: str) -> bool:
    """Whether numbers under this heading say which resource, and not how many."""
    return "name" in IN_HEADINGS.concepts(title) or bool({"id", "ids", "code"} & {*words_of(title)})


def _names_resources(title: str, cells: Profile, sure: bool) -> bool:
    if cells.share(VECTOR.fullmatch) == 1:
        return True
    if cells.mostly("number"):
        return names_by_number(title)
    if cells.share(is_mark) > 0.8 or cells.mostly("date") or tells_progress(cells):
        return False
    if (
        cells.share(lambda text: text.lower() in _KINDS_OF_RESOURCE) == 1
        and "type" in title.lower()
    ):
        return False
    names = [name for text in cells.texts for name in re.split(r"[,;/&+\n、，]| - ", text)]
    if cells.variety == 1 and cells.share(lambda text: len(text.split()) > 5) > 0.5 and not sure:
        return False
    return sure or (_labels(cells) and median(len(name.split()) for name in names) <= 4)


def _time_units(cells: Profile) -> bool:
    """In a bill of quantities, `m` is metres."""
    return cells.share(unit_named) == 1 and cells.share(lambda text: text.lower() != "m") > 0


def _states(cells: Profile) -> bool:
    return not cells.mostly("number", "date")


_TESTS: dict[str, Callable[[Profile], bool]] = {
    **dict.fromkeys(("duration", "remaining duration"), _lengths),
    **dict.fromkeys(("optimistic", "most likely", "pessimistic"), _lengths),
    **dict.fromkeys(("lowest rate", "highest rate", "outline level"), _numbers),
    **dict.fromkeys(("min crew", "max crew"), _numbers),
    **dict.fromkeys(("predecessors", "successors", "parent"), _references),
    **dict.fromkeys(("actual start", "actual finish"), lambda cells: cells.dated),
    **dict.fromkeys(
        ("start time", "finish time"), lambda cells: all(map(is_time_of_day, cells.values))
    ),
    **dict.fromkeys(
        ("milestone", "active", "can split", "fixed duration"),
        lambda cells: cells.share(is_yes_or_no) >= 0.8,
    ),
    "work": lambda cells: cells.mostly("number", "length"),
    "link type": lambda cells: cells.share(lambda text: re.search(r"\d", text)) < 0.5,
    "name": _labels,
    "skills": _labels,
    "id": lambda cells: median(map(len, cells.texts)) < 60,
    "units": lambda cells: cells.share(lambda text: text[0].isdecimal()) >= 0.5,
    "time unit": _time_units,
    "dates": lambda cells: cells.share(date_range) + cells.share(period_range) >= 0.5,
    "percent complete": lambda cells: _numbers(cells) and median(cells.numbers) <= 100,
    "status": _states,
    "kind": lambda cells: cells.share(KINDS.concepts) > 0 and _labels(cells),
    "loads": lambda cells: cells.share(LOAD.match) == 1,
}


def tells_progress(cells: Profile) -> bool:
    """Whether the cells alone show a column to be one of states."""
    short = cells.share(lambda text: len(text.split()) < 4 and STATES.concepts(text))
    done = cells.share(lambda text: STATES.concepts(text) == {"done"})
    return short >= 0.9 and done > 0 and len(cells.values) > 2
