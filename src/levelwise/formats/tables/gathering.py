"""Gathers the tasks, links and resources from tables whose columns are known."""

from __future__ import annotations

from datetime import date, datetime, timedelta

from levelwise.formats.options import ReadOptions
from levelwise.formats.tables.concepts import IN_HEADINGS, OPEN_ENDS
from levelwise.formats.tables.content import Content, LinkRow, TaskRow
from levelwise.formats.tables.dates import When
from levelwise.formats.tables.demand_columns import effort_columns
from levelwise.formats.tables.details import Details
from levelwise.formats.tables.directory import Directory
from levelwise.formats.tables.events import arrow_links
from levelwise.formats.tables.in_dates import Dating
from levelwise.formats.tables.lengths import Lengths
from levelwise.formats.tables.links import Links
from levelwise.formats.tables.notation import Notation
from levelwise.formats.tables.numbering import number_tasks
from levelwise.formats.tables.outline import nest
from levelwise.formats.tables.progress import state_of
from levelwise.formats.tables.questions import Answer, Question
from levelwise.formats.tables.resources import Resources
from levelwise.formats.tables.roles import Tables
from levelwise.formats.tables.rows import TaskRows, skipped_rows
from levelwise.formats.tables.skills import Skills
from levelwise.formats.tables.table import Table
from levelwise.formats.tables.unheaded_links import find_predecessors
from levelwise.formats.tables.values import yes_or_no
from levelwise.formats.tables.vocabulary import key
from levelwise.formats.tables.working_week import WorkingTime, work_calendar
from levelwise.model.errors import InputError
from levelwise.plans.plan import Rule
from levelwise.plans.remarks import Remarks
from levelwise.plans.working_time import LAST_YEAR

_LASTING = ("start", "finish", "predecessors")
_NO_TASK = "there is no task below the header"


class Gathering:
    def __init__(
        self, tables: Tables, notation: Notation, time: WorkingTime, options: ReadOptions
    ) -> None:
        self._tables, self._table, self._notation = tables, tables.tasks, notation
        self._time, self._options, self._remarks = time, options, Remarks()

    def gathered(self, name: str) -> tuple[Content, Dating | None]:
        """Raises for all the bad cells at once."""
        table, notation, remarks = self._table, self._notation, self._remarks
        rows = TaskRows(table, skipped_rows(table, self._options.skip_rows), remarks)
        off = {task for task in rows.tasks if self._is_switched_off(task)}
        self._read_details(rows, off)
        if rows.unplanned.issuperset(rows.tasks):
            table.faults.raise_any()
            cause = "no row below the header has a duration or dates" if rows.tasks else _NO_TASK
            raise InputError(cause, place=table.sheet.place(table.header))
        nest(table, rows.tasks, notation, remarks)
        find_predecessors(table, rows.tasks)
        references = number_tasks(table, rows.tasks, self._options, remarks)
        directory, inactive = (
            Directory(table, rows.tasks, references),
            self._inactive(rows.tasks, off),
        )
        links = Links(directory, notation)
        for sheet in self._tables.links:
            links.read_sheet(sheet)
        links.read_columns(
            table, [t for t in rows.tasks if t not in inactive], rows.unplanned, remarks
        )
        stated = links.checked()
        if table.events or not stated:
            stated = [*dict.fromkeys([*stated, *arrow_links(table, rows.tasks, remarks)])]
        left_out = inactive | rows.pass_over({task for link in stated for task in link[:2]})
        tasks = [task for task in rows.tasks if task not in left_out]
        if not tasks:
            table.faults.raise_any()
            raise InputError(_NO_TASK, place=table.sheet.place(table.header))
        kept = [link for link in stated if left_out.isdisjoint(link[:2])]
        _mark_successors(kept)
        content = Content(
            name, tasks, kept, [], notation.minutes[notation.unit], remarks, references
        )
        for sheet in self._tables.settings:
            _read_settings(sheet, content, notation)
        dating = self._dating(content)
        self._settle_lengths(tasks, dating)
        _point_out_strays(tasks, remarks)
        self._read_resources(content, directory)
        for task in rows.unplanned.intersection(tasks):
            open_ended = OPEN_ENDS.concepts(table.text(task.row, "duration"))
            if task.demands and not (task.children or task.milestone or open_ended):
                column = next((m for m in ("duration", "start", "work") if table.has(m)), 0)
                table.fault(task.row, column, f"should say how long {task.label} takes")
        table.faults.raise_any()
        if dating is None:
            self._refuse_dates(content)
        return content, dating

    def _is_switched_off(self, task: TaskRow) -> bool:
        table = self._table
        if table.has("status") and state_of(table, task.row) == "cancelled":
            return True
        return table.read(task.row, "active", yes_or_no) is False

    def _read_details(self, rows: TaskRows, off: set[TaskRow]) -> None:
        table = self._table
        details = Details(table, self._notation, self._remarks)
        starts = table.profile("start")
        computed = not table.holds("predecessors") and table.profile("duration").mostly("number")
        dated = starts.dated and (starts.fill > 0.3 or computed)
        unfilled = table.has("start") and table.has("finish") and not table.holds(*_LASTING)
        unfilled = unfilled and set(table.profile("duration").texts) == {"0"}
        for task in rows.tasks:
            if task in rows.unplanned or task in off:
                if task.row not in rows.skipped and task.name:
                    details.fill_unplanned(task)
                if task.milestone and not dated:
                    rows.unplanned.discard(task)
                continue
            details.fill(task)
            # A template's formulas give a duration of 0 to the rows that have no dates yet.
            empty = not (task.start or task.finish or (task.duration and task.duration.minutes))
            if (
                (dated or unfilled) and empty and not (task.actual_start or self._has_work(task))
            ) or (dated and starts.fill > 0.7 and self._is_bare_heading(task)):
                rows.unplanned.add(task)

    def _is_bare_heading(self, task: TaskRow) -> bool:
        """A row in bold type that has a template's default duration, and nothing else."""
        table, others = self._table, ("start", "finish", "resources", "predecessors")
        bold = table.has_bold_name(task.row)
        return bold and not any(table.filled(task.row, meaning) for meaning in others)

    def _has_work(self, task: TaskRow) -> bool:
        return self._table.filled(task.row, "work") and self._table.text(task.row, "work") != "0"

    def _inactive(self, tasks: list[TaskRow], off: set[TaskRow]) -> set[TaskRow]:
        inactive: set[TaskRow] = set()
        for task in tasks if off else ():
            if task in off or task.parent in inactive:
                inactive.add(task)
                self._remarks.add("Inactive tasks are left out, with their links", task.label)
        for task in reversed(tasks) if off else ():
            if task.children and inactive.issuperset(task.children):
                inactive.add(task)
            task.children = [child for child in task.children if child not in inactive]
        return inactive

    def _settle_lengths(self, tasks: list[TaskRow], dating: Dating | None) -> None:
        table = self._table
        lengths = Lengths(table, self._notation, dating, self._time.short_count, self._remarks)
        efforts = [columns["work"] for columns in effort_columns(table).values()]
        for task in tasks:
            rated = table.filled(task.row, "highest rate") and table.filled(task.row, "work")
            if not (task.children or rated or any(table.filled(task.row, c) for c in efforts)):
                lengths.settle(task)

    def _read_resources(self, content: Content, directory: Directory) -> None:
        tables, resources = self._tables, Resources(self._notation, self._remarks)
        for sheet in tables.resources:
            resources.read_sheet(sheet)
        # Without a sheet of resources, nothing tells that a code and a name mean the same.
        coded = any(_speaks_of_ids(sheet.title("resource")) for sheet in tables.assignments)
        named = self._table.has("resources") and not _speaks_of_ids(self._table.title("resources"))
        if coded and named and not tables.resources:
            self._table.take("resources")
        resources.read_tasks(self._table, content.tasks)
        for sheet in tables.assignments:
            resources.read_assignments(sheet, directory)
        for roster in tables.rosters:
            resources.read_roster(roster, directory)
        content.resources = resources.settled()
        Skills(self._table, self._notation, content).read()

    def _dating(self, content: Content) -> Dating | None:
        """The plan begins with `--start`, else with its first date."""
        start = self._notation.start or _first_date(content.tasks)
        if start is None:
            return None
        years = range(0)
        if self._options.holidays:
            # Holidays reach as far as the tasks would, one after another.
            work = sum(task.duration.minutes for task in content.tasks if task.duration)
            ahead = 2 + min(30, int(work / self._time.daily_minutes / len(self._time.days) / 45))
            if self._table.has("highest rate") or effort_columns(self._table):
                ahead = 32  # the solver chooses how long work with rates takes
            dates = [time.moment for time in content.times if isinstance(time, When)]
            years = range(start.year - 1, min(LAST_YEAR, max([start, *dates]).year + ahead))
        calendar = work_calendar(self._time, self._options.holidays, years)
        return Dating(start, calendar, self._notation.finish_excluded)

    def _refuse_dates(self, content: Content) -> None:
        """The day on which a task was closed says only that it is done."""
        for task in content.tasks:
            if task.actual_finish:
                task.share_done, task.actual_finish = 1, None
        dates = [time.moment for time in content.times if isinstance(time, When)]
        if dates or self._options.holidays:
            cause = "the table has dates" if dates else "holidays need dates"
            longest = max((t.duration.minutes for t in content.tasks if t.duration), default=0)
            weeks = timedelta(weeks=1 + min(500, longest // self._notation.minutes["week"]))
            day = min(dates).date() - weeks if dates else date.today()
            answer = Answer(f"If the project starts on {day}", {"start": str(day)})
            raise Question(f"{cause}, but no start; give --start", [answer])


def _mark_successors(links: list[LinkRow]) -> None:
    """Finds the tasks whose links say more about where they stand than their dates do.

    A milestone may lie at either end of its day, and a start without a finish that is no later
    than the predecessor's is only a lower limit.
    """
    for before, after, kind, lag, _ in links:
        after.follows, stated = True, after.start or after.finish
        if isinstance(stated, When) and kind[0] == "F":
            if isinstance(before.finish, When):
                after.closes_a_day |= before.finish.moment.date() == stated.moment.date()
            elif not (after.duration.minutes if after.duration else after.start and after.finish):
                after.placed_by_links = True
        if isinstance(before.start, When) and isinstance(after.start, When) and not after.finish:
            waits = kind == "FS" and min(lag.length.minutes, lag.percent) >= 0
            after.placed_by_links |= waits and after.start <= before.start


def _point_out_strays(tasks: list[TaskRow], remarks: Remarks) -> None:
    """A mistyped year, or a template's sample row, stretches the whole plan."""
    starts = sorted(task.start.moment for task in tasks if isinstance(task.start, When))
    if len(starts) > 4:
        early, late = starts[len(starts) // 4], starts[-1 - len(starts) // 4]
        reach = max(timedelta(days=300), 3 * (late - early))
        for task in tasks:
            if (
                isinstance(task.start, When)
                and not early - reach < task.start.moment < late + reach
            ):
                remarks.add(
                    "These tasks lie far from the others, perhaps by a wrong year", task.label
                )


def _speaks_of_ids(title: str) -> bool:
    return "id" in IN_HEADINGS.concepts(title)


def _first_date(tasks: list[TaskRow]) -> datetime | None:
    dates = []
    for task in tasks:
        dates += [t.moment for t in (task.start, task.actual_start) if isinstance(t, When)]
        fixed = (Rule.START_ON, Rule.MANDATORY_START)
        dates += [t.moment for rule, t in task.constraints if rule in fixed and isinstance(t, When)]
        if task.start is None and isinstance(task.finish, When):
            dates.append(task.finish.moment)
    return min(dates, default=None)


def _read_settings(table: Table, content: Content, notation: Notation) -> None:
    for row in table.rows:
        name = key(table.text(row, "setting"))
        if name == "deadline":
            content.deadline = table.read(row, "value", notation.time)
        elif name == "period":
            content.period = table.read(row, "value", notation.duration, notation.unit)
        else:
            content.remarks.add("Unknown settings are not used", table.text(row, "setting"))
