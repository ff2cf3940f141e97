"""Options that may be given as dates, turned into steps."""

from __future__ import annotations

from datetime import date, datetime, time, timedelta
from itertools import pairwise

from levelwise.model.errors import InputError
from levelwise.model.project import Project

_MOST_DAYS = 100_000


def deadline_step(project: Project, deadline: int | str | date) -> int:
    """A date without a time means the end of that day."""
    return _step(project, "the deadline", deadline, timedelta(days=1))


def start_step(project: Project, moment: int | str | date) -> int:
    """A date without a time means the beginning of that day."""
    return _step(project, "the time", moment, timedelta())


def _step(project: Project, what: str, given: int | str | date, into_day: timedelta) -> int:
    text = given.isoformat() if isinstance(given, date) else str(given).strip()
    if text.isdecimal():
        return int(text)
    try:
        moment = datetime.fromisoformat(text).replace(tzinfo=None)
        if len(text) <= len("2027-03-31"):
            moment += into_day
    except (ValueError, OverflowError):
        raise InputError(
            f"{what} must be a step from 0 on or a date such as 2027-03-31, not '{given}'"
        ) from None
    if project.timeline is None:
        raise InputError(f"{what} {text} is a date, but the project has none; give --start")
    begins = project.timeline.start_date(0)
    if moment.date() < begins.date():
        raise InputError(f"{what} {text} is before the project's start, {begins:%Y-%m-%d}")
    return max(0, project.timeline.step_of(moment))


def length_in_steps(project: Project, what: str, length: int | str) -> int:
    """With dates, a length such as `4h` or `2d`. A bare number is days in a planner's file."""
    text, timeline = str(length).strip(), project.timeline
    if text.isdecimal() and (timeline is None or project.origin is None or not int(text)):
        return int(text)
    if timeline is None:
        raise InputError(f"{what} must be a whole number of steps from 0 on, not '{length}'")
    return timeline.steps_in(text if text[-1:].isalpha() else f"{text}d")


def period_lengths(project: Project, period: int | str, deadline: int | None) -> tuple[int, ...]:
    """A number of steps, or the steps of each calendar day, week or month up to the deadline."""
    word = str(period).strip().lower()
    if word.isdecimal() and int(word) > 0:
        return () if int(word) == 1 else (int(word),)
    if word not in ("day", "week", "month"):
        raise InputError(f"the period is day, week, month or a number of steps, not '{period}'")
    timeline = project.timeline
    if timeline is None:
        raise InputError(f"a period of a {word} needs dates; give --start, or a number of steps")
    if deadline is None:
        raise InputError(f"a period of a {word} needs a deadline")
    bounds, day = [0], timeline.start_date(0).date()
    if (timeline.finish_date(deadline).date() - day).days > _MOST_DAYS:
        raise InputError(f"a period of a {word} needs a deadline within {_MOST_DAYS:,} days")
    while bounds[-1] < max(1, deadline):
        day += timedelta(days=1)
        if word == "day" or (day.weekday() == 0 if word == "week" else day.day == 1):
            step = timeline.step_of(datetime.combine(day, time()))
            if step > bounds[-1]:
                bounds.append(step)
    lengths = tuple(end - start for start, end in pairwise(bounds))
    return lengths if max(lengths) > 1 else ()
