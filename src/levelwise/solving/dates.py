"""Options that may be given as dates, turned into steps."""

from __future__ import annotations

from datetime import date, datetime, time, timedelta
from itertools import pairwise
from numbers import Integral

from levelwise.model.errors import InputError
from levelwise.model.project import Project


def deadline_step(project: Project, deadline: int | str | date) -> int:
    """A date without a time means the end of that day."""
    text = deadline.isoformat() if isinstance(deadline, date) else str(deadline).strip()
    if isinstance(deadline, Integral) or text.removeprefix("-").isdecimal():
        return int(text)
    try:
        moment = datetime.fromisoformat(text).replace(tzinfo=None)
    except ValueError:
        raise InputError(
            f"the deadline must be a whole step or a date such as 2027-03-31, not '{deadline}'"
        ) from None
    if project.timeline is None:
        raise InputError(f"the deadline {text} is a date, but the project has none; give --start")
    if len(text) <= len("2027-03-31"):
        moment += timedelta(days=1)
    step = project.timeline.step_of(moment)
    if step <= 0:
        begins = project.timeline.start_date(0)
        raise InputError(f"the deadline {text} is not after the start, {begins:%Y-%m-%d %H:%M}")
    return step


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
    while bounds[-1] < max(1, deadline):
        day += timedelta(days=1)
        if word == "day" or (day.weekday() == 0 if word == "week" else day.day == 1):
            step = timeline.step_of(datetime.combine(day, time()))
            if step > bounds[-1]:
                bounds.append(step)
    lengths = tuple(end - start for start, end in pairwise(bounds))
    return lengths if max(lengths) > 1 else ()
