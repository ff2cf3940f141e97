"""Chooses the sheet and the header of the tasks."""

from __future__ import annotations

import re
from dataclasses import replace
from typing import NamedTuple

from levelwise.formats.options import ReadOptions, column_choices
from levelwise.formats.tables.bars import add_starts, chart_on, lay_in
from levelwise.formats.tables.chart_doubts import check_chart
from levelwise.formats.tables.columns import STATED, Roles
from levelwise.formats.tables.concepts import IN_HEADINGS
from levelwise.formats.tables.date_ranges import date_range
from levelwise.formats.tables.demand_columns import effort_columns
from levelwise.formats.tables.frames import frames, next_table, rows_above
from levelwise.formats.tables.missing_columns import column_listing, missing_columns
from levelwise.formats.tables.numbering import NUMBERINGS
from levelwise.formats.tables.profiles import kind_of
from levelwise.formats.tables.questions import Answer, Question
from levelwise.formats.tables.sheets import Book, Faults, Sheet, folded
from levelwise.formats.tables.stated_columns import columns_named, role_named
from levelwise.formats.tables.table import Frame, Table
from levelwise.formats.tables.time_units import unit_within
from levelwise.formats.tables.vocabulary import TASKS
from levelwise.formats.tables.weights import CLEAR
from levelwise.model.errors import InputError

STAFFING_SHEET = "Staffing"

_WRITTEN = (STAFFING_SHEET, "Leveled")
_ASSIGNMENT_SHEETS = ("assignment", "zuordnung", "asignaci", "affectation", "taskrsrc")
_EXAMPLES = re.compile(
    r"\b(example|sample|template|beispiel|ejemplo|exemplo|exemple|blank|blanco|"
    r"copy|kopie|copia|copie|копия|old|backup|alt|antiguo|antigo|ancien|"
    r"vorlage|plantilla|modele|пример|шаблон)\b|例|旧"
)
_TIMING = ("duration", "start", "finish", "work", "dates", "most likely")
_SHOWN_SHEETS = 30
_LENGTHS = ("duration", "remaining duration", "work", "dates")
_KIND = 7  # the first parts of a sheet's promise say whether it is a plan at all


class Found(NamedTuple):
    """`rest` is what stands below the table, and `others` name further sheets with tasks."""

    table: Table
    rest: Sheet | None
    others: list[str]


def named_for_assignments(sheet: Sheet) -> bool:
    return any(word in folded(sheet.name) for word in _ASSIGNMENT_SHEETS)


def _choices(options: ReadOptions) -> list[tuple[str, str]]:
    choices = [(role_named(role), name) for role, name in column_choices(options.column)]
    return [(role, name) for role, name in choices if role != "id" or name not in NUMBERINGS]


def likeliest_table(book: Book, options: ReadOptions, faults: Faults) -> Table:
    """With the roles that were found for its columns, whether or not they are enough."""
    choices = _choices(options)
    readings = (_best(sheet, choices, faults) for sheet in _sheets(book, options.sheet))
    return max(readings, key=lambda roles: _promise(roles, choices)).table


def find_tasks(book: Book, options: ReadOptions, faults: Faults) -> Found:
    choices = _choices(options)
    readings = [_best(sheet, choices, faults) for sheet in _sheets(book, options.sheet)]
    if not any(map(_states_times, readings)):
        readings = [_by_bars(roles.table.sheet, choices, faults) or roles for roles in readings]
    best = max(readings, key=lambda roles: _promise(roles, choices))
    table = best.table
    for _, name in choices:
        if not columns_named(table, name):
            cause = f"there is no column '{name}'. The columns are:\n{column_listing(table)}"
            raise InputError(cause, place=table.sheet.place(table.header))
    if not _is_complete(best):
        raise missing_columns(best, several=len(readings) > 1)
    _check_sheets(best, readings, choices)
    _check_rivals(best)
    rest = None
    if not table.chart and (end := next_table(table)) is not None:
        frame = Frame(table.header, table.titles, end)
        table = Roles(Table(table.sheet, TASKS, faults, frame), choices).table
    if any(map(any, below := table.sheet.rows[table.end + bool(table.chart) :])):
        rest = replace(table.sheet, rows=[[]] * (len(table.sheet.rows) - len(below)) + below)
    if not table.chart:
        add_starts(table)
    elif chart := chart_on(table.sheet):
        check_chart(table, chart)
    others = [r.table.sheet for r in readings if r is not best and _is_complete(r)]
    return Found(table, rest, [sheet.name for sheet in others])


def _sheets(book: Book, wanted: str | None) -> list[Sheet]:
    sheets = book.sheets
    if wanted is not None and book.dialect is None:
        sheets = [sheet for sheet in sheets if folded(sheet.name) == folded(wanted)]
        if not sheets:
            names = ", ".join(f"'{sheet.name}'" for sheet in book.sheets)
            raise InputError(f"there is no sheet '{wanted}'; the workbook has {names}")
    if filled := [sheet for sheet in sheets if any(map(any, sheet.rows))]:
        return filled
    raise InputError("the table is empty")


def _best(sheet: Sheet, choices: list[tuple[str, str]], faults: Faults) -> Roles:
    """The first header under which the cells make a task table."""
    tried, complete = [], []
    for frame in frames(sheet, [name for _, name in choices]):
        tried.append(Roles(Table(sheet, TASKS, faults, frame), choices))
        if _is_complete(tried[-1]) and tried[-1].table.rows and _has_all(tried[-1].table, choices):
            complete.append(tried[-1])
            if not rows_above(tried[-1].table):
                return tried[-1]
    if complete:
        return complete[0]
    return max(
        tried,
        key=lambda roles: (
            _has_all(roles.table, choices),
            not _lies_in_the_data(roles.table),
            all(kind_of(title) in ("text", "empty") for title in roles.table.titles[:4]),
            sum(map(bool, roles.table.titles)),
        ),
    )


def _states_times(roles: Roles) -> bool:
    """Unlike a chart whose columns of dates were left empty."""
    table = roles.table
    timed = [table.profile(role).cells for role in table.columns if role in _TIMING]
    labels = table.profile("name" if table.has("name") else "id").cells
    beside = (cell for cells in timed for cell, label in zip(cells, labels) if label)
    stated = any(kind_of(cell) not in ("text", "empty") for cell in beside)
    return _is_complete(roles) and (stated or not timed)


def _by_bars(sheet: Sheet, choices: list[tuple[str, str]], faults: Faults) -> Roles | None:
    if (chart := chart_on(sheet)) is None:
        return None
    table = Table(sheet, TASKS, faults, chart.frame)
    lay_in(table, chart)
    roles = Roles(table, choices)
    return roles if _is_complete(roles) else None


def _has_all(table: Table, choices: list[tuple[str, str]]) -> bool:
    return all(columns_named(table, name) for _, name in choices)


def _is_complete(roles: Roles) -> bool:
    """Whether it tells what the tasks are and how long they take, with enough evidence."""
    table, scores = roles.table, roles.scores
    score = {role: scores[role] for role in scores if table.profile(role).values or not table.rows}
    if not table.has("id", "name") or _lies_in_the_data(table):
        return False
    pairs = [("start", "finish"), ("actual start", "actual finish"), ("optimistic", "pessimistic")]
    pairs += [("start time", "finish time")]
    lengths = [score.get(role, 0) for role in _LENGTHS]
    if table.has("most likely") and "duration" in IN_HEADINGS.concepts(table.title("most likely")):
        lengths.append(score.get("most likely", 0))
    lengths += [min(score.get(first, 0), score.get(last, 0)) for first, last in pairs]
    if STATED in (scores.get("start"), scores.get("finish")) or effort_columns(table):
        return True
    if table.has("start") and table.has("finish") and {"start", "finish"} & score.keys():
        lengths.append(20)
    if scores.get("duration", 9) <= 5 and table.has("duration"):
        lengths.append(1)  # its cells will be named as faults
    label = table.titles[table.columns["name" if table.has("name") else "id"]]
    about_tasks = "task" in IN_HEADINGS.concepts(label) or table.has("predecessors")
    headed = max(scores.get("name", 0), scores.get("id", 0)) > 20
    both_ends = min(score.get("start", 0), score.get("finish", 0)) >= 40
    both_ends |= headed and score.get("start", 0) >= CLEAR and table.profile("finish").dated
    both_ends |= headed and table.profile("dates").share(date_range) > 0.8
    with_start = "start" in score and "duration" in score
    if max(lengths) >= CLEAR or both_ends or with_start:
        return True
    if about_tasks:
        return max(lengths) > 0
    measured = any(
        unit_within(table.titles[table.columns[role]]) or table.profile(role).mostly("length")
        for role in ("duration", "work", "dates")
        if role in score
    )
    if any(
        table.profile(role).mostly("length")
        and IN_HEADINGS.concepts(table.title(role)) & {"work", "planned", "expected"}
        for role in ("duration", "work")
        if role in score
    ):
        return True
    planned = table.has("resources", "id") or (measured and score.get("name", 0) > 40)
    return max(lengths) > 45 and ((headed and planned) or (measured and table.has("WBS")))


def _lies_in_the_data(table: Table) -> bool:
    """Whether its header is a row of tasks, with dates and numbers above the dates and numbers."""
    columns = [table.columns[role] for role in ("start", "finish", "duration") if table.has(role)]
    return any(
        kind_of(table.titles[c]) in ("date", "number") for c in columns if c not in table.stated
    )


def _promise(roles: Roles, choices: list[tuple[str, str]]) -> tuple[float, ...]:
    table, sheet = roles.table, roles.table.sheet
    filled = {role for role in table.columns if table.profile(role).values}
    return (
        _has_all(table, choices),
        _is_complete(roles) or min(len(filled), 5) / 10,
        bool(table.rows),
        not (named_for_assignments(sheet) or sheet.name.startswith(_WRITTEN)),
        bool(filled & {"duration", "start", "finish", "work", "dates"} or effort_columns(table)),
        not sheet.hidden,
        not _EXAMPLES.search(folded(sheet.name)) and not _holds_placeholders(table),
        "predecessors" in filled,
        bool(filled & {"duration", "start"}),
        "start" in filled,
    )


def _holds_placeholders(table: Table) -> bool:
    """As an untouched sheet of a template does: `Task 1` to `Task 5` under each phase."""
    names = table.profile("name")
    return names.variety < 0.7 and names.share(lambda text: re.fullmatch(r"\w+ \d", text)) > 0.7


def _check_sheets(best: Roles, readings: list[Roles], choices: list[tuple[str, str]]) -> None:
    """Asks if another sheet is as likely the plan, and is no mere view of the same tasks."""

    def names(table: Table) -> set[str]:
        return {folded(text) for text in table.profile("name" if table.has("name") else "id").texts}

    def says(table: Table) -> list[list[str]]:
        return [table.profile(role).texts for role in ("name", "duration", "start", "finish")]

    ours, rivals = best.table, [best.table]
    for roles in readings:
        other = roles.table
        if roles is best or _promise(roles, choices)[:_KIND] != _promise(best, choices)[:_KIND]:
            continue
        shared = len(names(ours) & names(other)) >= 0.6 * min(len(names(ours)), len(names(other)))
        twins = all(other.has(r) and other.title(r) == ours.title(r) for r in ours.columns)
        view = says(ours) == says(other) if twins else shared
        lesser = 3 * len(other.rows) < len(ours.rows) and not twins
        lesser |= _details(other) < _details(ours) and len(other.rows) <= 1.5 * len(ours.rows)
        if not (view or lesser):
            rivals.append(other)
    if len(rivals) > 1:
        rivals += [r.table for r in readings if _is_complete(r) and r.table not in rivals]
        answers = [
            Answer(f"For '{t.sheet.name}', with {len(t.rows):,} rows", {"sheet": t.sheet.name})
            for t in rivals[:_SHOWN_SHEETS]
        ]
        raise Question(f"{len(rivals)} sheets hold tasks, and one is read at a time", answers)


def _details(table: Table) -> set[str]:
    return {role for role in ("predecessors", "start", "resources") if table.holds(role)}


def _check_rivals(roles: Roles) -> None:
    """Two columns of durations give two plans, unless dates settle the lengths."""
    table, rival = roles.table, roles.rivals.get("duration")
    if rival is None or not table.has("duration") or table.profile("finish").values:
        return
    both = (table.columns["duration"], rival)
    if table.profile(both[0]).texts != table.profile(rival).texts:
        first, second = titles = [table.title(column) for column in both]
        answers = [Answer(f"If it is '{t}'", {"column": {"duration": t}}) for t in titles]
        cause = f"the duration may be '{first}' or '{second}'"
        raise Question(cause, answers, place=table.sheet.place(table.header))
