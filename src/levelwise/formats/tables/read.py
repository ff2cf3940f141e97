"""From a file's sheets to a project."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

from levelwise.formats.files import printable, read_bytes
from levelwise.formats.options import ReadOptions
from levelwise.formats.tables.books import read_book
from levelwise.formats.tables.content import Content, TableSource
from levelwise.formats.tables.doubts import Doubts
from levelwise.formats.tables.earlier_run import leveled_plan
from levelwise.formats.tables.gathering import Gathering
from levelwise.formats.tables.in_dates import Dating, plan_of
from levelwise.formats.tables.in_steps import InSteps
from levelwise.formats.tables.notation import Notation
from levelwise.formats.tables.questions import Question
from levelwise.formats.tables.roles import sort_sheets
from levelwise.formats.tables.rows import skipped_rows
from levelwise.formats.tables.sheets import Faults
from levelwise.formats.tables.table import Table
from levelwise.formats.tables.tidying import add_times_of_day, tidy
from levelwise.formats.tables.values import Length
from levelwise.formats.tables.ways_out import skip_cells, ways_out
from levelwise.formats.tables.working_week import WorkingTime, working_time
from levelwise.model.project import Project
from levelwise.plans.discretise import to_project
from levelwise.plans.status import rescheduled

_PROGRESS = ("percent complete", "status", "remaining duration", "actual start", "actual finish")


class Understood(NamedTuple):
    """What a table says. Without `dating` it has no dates."""

    content: Content
    dating: Dating | None
    source: TableSource
    notes: list[str]


def read_table(data: bytes, path: Path, options: ReadOptions, as_leveled: bool = True) -> Project:
    """Unless `as_leveled`, a dated plan stands at its own dates, whatever an earlier run wrote."""
    content, dating, source, notes = understand(data, path, options)
    if dating is None or any(task.effort for task in content.tasks):
        return InSteps(content, dating, options.step).project(source, notes)
    plan = plan_of(content, dating)
    plan = leveled_plan(plan, source.table, content) if as_leveled else plan
    project = to_project(rescheduled(plan, options.status_date), source, options.step)
    return replace(project, notes=(*notes, *content.remarks.notes(), *project.notes))


def understand(data: bytes, path: Path, options: ReadOptions) -> Understood:
    """Raises a `Question` if the table leaves open what an option would settle."""
    try:
        return _understood(data, path, options)
    except Question as question:
        raise question.with_commands(path, options) from None


def _understood(data: bytes, path: Path, options: ReadOptions) -> Understood:
    book, faults = read_book(data, path, options.encoding), Faults(path)
    limits = None
    if options.resources_file is not None:
        other = Path(options.resources_file)
        limits = read_book(read_bytes(other), printable(other), options.encoding)
    tables = sort_sheets(book, limits, options, faults)
    table = tables.tasks
    faults.way_out = partial(ways_out, table)
    skip_cells(table, options.skip_cells)
    for each in tables.all:
        each.check_shape(skipped_rows(table, options.skip_rows) if each is table else ())
    tidy(table)
    notation = Notation(tables.all, options)
    add_times_of_day(table, notation)
    time = working_time(table, notation, options.week)
    content, dating = Gathering(tables, notation, time, options).gathered(path.stem)
    notes = [*book.notes, *(limits.notes if limits else ()), *tables.accounts()]
    doubts = Doubts(table, content, bool(options.skip_rows))
    doubts.check()
    notes += [*doubts.notes(), *_all_done(table, content), *_assumptions(content, notation, table)]
    notes += _working_time_notes(time, notation, options) if dating else []
    source = TableSource(
        book, table, content.tasks, content.references, tables.all, notation, options
    )
    return Understood(content, dating, source, notes)


def _all_done(table: Table, content: Content) -> list[str]:
    titles = [table.title(meaning) for meaning in _PROGRESS if table.has(meaning)]
    if not titles or not all(task.done or task.children for task in content.tasks):
        return []
    options = " ".join(f'--column "ignore={title}"' for title in titles)
    return [f"The table has every task as done. To level them as if none were, give {options}."]


def _assumptions(content: Content, notation: Notation, table: Table) -> list[str]:
    notes = []
    if notation.serial_dates:
        notes.append("Numbers in the date columns were read as a spreadsheet's dates.")
    if notation.order == "ymd":
        notes.append("Dates were read with the year first (see --date-order).")
    if notation.swapped:
        notes.append("The spreadsheet had swapped day and month in some dates; they are read back.")
    if notation.year_from:
        notes.append(f"Dates without a year count from {notation.year_from.year} (see --start).")
    if any(task.start for task in content.tasks):
        notes.append("No task moves before the start that the table gives it.")
    elif not content.links and len(content.tasks) > 1:
        notes.append("No links were found; they belong in a column named Predecessors.")
    if not table.has("duration") and any(isinstance(t.finish, Length) for t in content.tasks):
        counted = "number the periods" if notation.last_period else "count the time since 0"
        takes = 3 if notation.last_period else 2
        notes.append(f"Starts and finishes {counted}, so from 1 to 3 takes {takes}.")
    return notes


def _working_time_notes(time: WorkingTime, notation: Notation, options: ReadOptions) -> list[str]:
    hours = " and ".join("-".join(f"{t // 60}:{t % 60:02}" for t in shift) for shift in time.shifts)
    holidays = f"the holidays of {options.holidays}" if options.holidays else "no holidays"
    reason = f", since {time.reason}" if time.reason else ""
    notes = [
        f"Work goes on {time.week}{reason}, {hours}, with {holidays} (see --week and --holidays)."
    ]
    if notation.finish_excluded:
        notes.append("By the durations, a task is over when the day of its finish begins.")
    elif time.short_count:
        notes.append("The day of a task's finish is worked too, though its duration leaves it out.")
    return notes
