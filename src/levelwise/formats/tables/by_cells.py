"""Roles that no heading suggests, but that the cells show beside those of other columns."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from itertools import groupby, permutations

from levelwise.formats.tables.calendar_names import weekdays_named
from levelwise.formats.tables.concepts import IN_HEADINGS, KINDS, STATES
from levelwise.formats.tables.day_counts import share_agreeing, share_in_order
from levelwise.formats.tables.fits import fits, tells_progress
from levelwise.formats.tables.lexicon import Lexicon, words_of
from levelwise.formats.tables.people import means_everybody, named_people
from levelwise.formats.tables.persons import is_job
from levelwise.formats.tables.priorities import named_priority
from levelwise.formats.tables.profiles import Profile, number_in
from levelwise.formats.tables.sheets import folded, text_of
from levelwise.formats.tables.table import Table
from levelwise.formats.tables.values import is_nothing, is_yes_or_no

# A role, its column, and whether a third column confirms it.
Finding = tuple[str, int, bool]

# Headings of phases as well as of those who do the work.
_PARTIES = Lexicon(
    {
        "party": "group gruppe grupo groupe gruppo группа department dept abteilung departamento "
        "отдел 部门 部署 부서 discipline company firma empresa entreprise vendor supplier party"
    }
)
# Those who are named beside a task without doing it.
_OTHERS = Lexicon(
    {
        "other": "review* revis* client* customer* kunde* sponsor* stakeholder* request* solicit* "
        "contact* informed consulted supervis* manager tester qa проверя* заказчик* 审核 确认 確認 "
        "검토"
    }
)
_OF_ANYBODY = {"name", "from", "to", "done", "work", "trade", "task", "group", "crew", "owner"}
_OF_ANY_DATE = {"date", "planned", "expected", "work", "from", "to", "task", "group"}


def roles_by_cells(table: Table, free: Callable[[], list[int]]) -> Iterator[Finding]:
    """The caller gives each role before it asks for the next. `free` columns have none yet."""
    for finder in (_actual_dates, _dates, _actual_finish, _duration, _estimates, _network, _words):
        yield from finder(table, free())


def _said(table: Table, column: int) -> frozenset[str]:
    return IN_HEADINGS.concepts(table.titles[column])


def _actual_dates(table: Table, free: list[int]) -> Iterator[Finding]:
    """One heading may reach over two columns, the second of which only says `actual`."""
    for end in filter(table.has, ("start", "finish")):
        beside = table.columns[end] + 1
        actual = beside in free and _said(table, beside) == {"actual"}
        if actual and table.profile(beside).dated and not table.has(f"actual {end}"):
            yield f"actual {end}", beside, True
        # `P_FIN` is planned and `R_FIN` real; in English, `A` is actual.
        words = words_of(table.titles[table.columns[end]])
        twins = [[{"p": mark}.get(word, word) for word in words] for mark in "ra"]
        for column in free if "p" in words else ():
            twin = words_of(table.titles[column]) in twins and not table.has(f"actual {end}")
            if twin and table.profile(column).dated:
                yield f"actual {end}", column, True


def _dates(table: Table, free: list[int]) -> Iterator[Finding]:
    """Of two columns of dates, the one that is never later is the start."""
    dated = [c for c in free if _said(table, c) <= _OF_ANY_DATE and table.profile(c).dated]
    if table.has("dates") or not dated:
        return
    if len(dated) == 1 and not table.has("start", "finish"):
        if table.has("duration") and not table.titles[dated[0]]:
            yield "start", dated[0], False
        return
    starts, ends = ([table.columns[r]] if table.has(r) else dated for r in ("start", "finish"))
    lengths, unit = table.profile("duration"), table.unit("duration")
    for start, end in permutations(sorted({*starts, *ends})[:6], 2):
        pair = table.profile(start), table.profile(end)
        if start not in starts or end not in ends or share_in_order(*pair) < 0.9:
            continue
        if not lengths.values or share_agreeing(*pair, lengths, unit) >= 0.6:
            for role, column in (("start", start), ("finish", end)):
                if not table.has(role):
                    yield role, column, bool(lengths.values)
            return


def _actual_finish(table: Table, free: list[int]) -> Iterator[Finding]:
    """The actual dates stand to each other as the planned ones do."""
    if all(map(table.has, ("start", "finish", "actual start"))) and not table.has("actual finish"):
        column = table.columns["actual start"] + table.columns["finish"] - table.columns["start"]
        if column in free and "actual" in _said(table, column) and table.profile(column).dated:
            yield "actual finish", column, True


def _duration(table: Table, free: list[int]) -> Iterator[Finding]:
    """The only lengths of time, or numbers that agree with the dates."""
    starts, finishes = table.profile("start"), table.profile("finish")
    measured = [c for c in free if not _said(table, c) and _holds_lengths(table.profile(c))]
    if len(measured) == 1 and not table.has("duration", "work", "finish", "dates", "most likely"):
        yield "duration", measured[0], True
    for column in free if starts.dated and finishes.dated else ():
        cells = table.profile(column)
        varied = not table.has("duration") and len(set(cells.numbers)) > 2
        if varied and share_agreeing(starts, finishes, cells, None) >= 0.8:
            yield "duration", column, True


def _holds_lengths(cells: Profile) -> bool:
    """Each has its unit, and they neither count on nor are times of day."""
    worded = cells.share(lambda text: text[0].isdecimal() and re.search(r"[^\W\d]{3}", text))
    return cells.mostly("length") and worded > 0.8 and cells.fill > 0.5 and cells.variety < 1


def _estimates(table: Table, free: list[int]) -> Iterator[Finding]:
    """PERT's three rising numbers, under symbols such as `a`, `m`, `b`, or around the likeliest."""
    if table.has("duration", "start", "optimistic", "pessimistic"):
        return
    symbols = {c for c in free if re.fullmatch(r"[^\W\d]{1,3}|[Tt]0", table.titles[c])}
    if (likely := table.columns.get("most likely")) is not None:
        symbols = {likely, *{likely - 1, likely + 1}.intersection(free)}
    for first in sorted(symbols):
        if symbols >= {first + 1, first + 2}:
            rows = zip(*(map(number_in, table.profile(first + step).cells) for step in range(3)))
            full = [[*filter(None, row)] for row in rows if all(row)]
            if len(full) > 1 and sum(a <= m <= b > a for a, m, b in full) >= 0.7 * len(full):
                for step, role in enumerate(("optimistic", "most likely", "pessimistic")):
                    if not table.has(role):
                        yield role, first + step, True
                return


def _network(table: Table, free: list[int]) -> Iterator[Finding]:
    """Beside ids and a column that names earlier ones, the only numbers are the durations."""
    if table.has("duration", "start", "work", "dates", "most likely"):
        return
    if any(_said(table, column) for column in free):
        return
    ids = table.profile(0)
    earlier = [set(ids.texts[:row]) for row in range(len(ids.cells))]
    links = [
        column
        for column in free
        if column
        and all(
            is_nothing(cell) or before.issuperset(re.split(r"[\s,;]+|(?<=\D)-", text_of(cell)))
            for cell, before in zip(table.profile(column).cells, earlier)
        )
    ]
    numeric = [c for c in free if c and c not in links and table.profile(c).mostly("number")]
    if len(links) == len(numeric) == ids.fill == ids.variety == 1:
        if 0 in free:
            yield "id", 0, False
        yield "predecessors", links[0], False
        yield "duration", numeric[0], False


def _words(table: Table, free: list[int]) -> Iterator[Finding]:
    """States of progress, units of time, and people."""
    for column in free:
        cells = table.profile(column)
        if not table.has("status") and tells_progress(cells):
            yield "status", column, False
        elif column - 1 == table.columns.get("duration") and fits("time unit", "", cells, False):
            usual = 2 * cells.fill > table.profile("duration").fill
            if usual and not table.has("time unit"):
                yield "time unit", column, False
    for holds in (_holds_people, _names_persons):
        for column in free:
            open = not table.has("resources") and column not in table.columns.values()
            if open and holds(table, column):
                yield "resources", column, False


def _names_persons(table: Table, column: int) -> bool:
    """Known names or jobs, under a heading that names no other part, such as that of a reviewer."""
    cells = table.profile(column)
    if not (_said(table, column) <= _OF_ANYBODY and cells.mostly("text")):
        return False
    sparse = 4 * len(cells.values) < len(table.profile("name").values)
    if sparse or _OTHERS.concepts(table.titles[column]):
        return False
    names, known = named_people(cells.texts)
    repeated = len(names) < len(cells.values)
    return len(known) >= (0.4 if repeated else 0.7) * len(names) > 0 and len(cells.values) > 2


def _lists_teams(texts: list[str]) -> bool:
    """Whether names stand both alone and together, as `Ann`, `Bob` and `Ann & Bob` do."""
    teams = [re.split(r"\s*[,;/&+、]\s*", text) for text in texts]
    alone = {team[0] for team in teams if len(team) == 1 and not team[0].islower()}
    return len({tuple(team) for team in teams if len(team) > 1 and alone.issuperset(team)}) > 1


def _holds_people(table: Table, column: int) -> bool:
    """A mere `Name` beside the tasks, teams of names, or `All` among names."""
    cells = table.profile(column)
    short = cells.share(lambda text: len(text.split()) < 6)
    if cells.variety >= 0.7 or not cells.mostly("text") or short < 0.8:
        return False
    if _said(table, column) <= {"from", "done"} and (
        _lists_teams(cells.texts) or 0 < cells.share(means_everybody) < 1
    ):
        return True
    title = table.titles[column]
    if (
        _PARTIES.concepts(title)
        or title.lower() == "by"
        or (is_job(title) and not _OTHERS.concepts(title))
    ):
        return take_turns(table, column)
    bare = _said(table, column) == {"name"} and len(table.titles[column]) < 7
    tasks = table.has("name") and "task" in _said(table, table.columns["name"])
    return bare and tasks and table.titles[column].casefold().startswith(("n", "и", "姓"))


def take_turns(table: Table, column: int) -> bool:
    """Whether a few names come and go down the column, as people do. Phases stand in blocks."""
    cells = table.profile(column)
    distinct = set(cells.texts)
    if not 1 < len(distinct) <= 0.6 * len(cells.texts) or not cells.mostly("text"):
        return False
    other_things = sum(
        bool(STATES.concepts(text) or KINDS.concepts(text) or named_priority(text))
        or is_yes_or_no(text)
        or (len(distinct) < 8 and len(text) > 4 and bool(weekdays_named(folded(text))))
        or not (text[0].isalpha() and 1 < len(text) < 30 and len(text.split()) < 4)
        for text in distinct
    )
    runs = sum(1 for _ in groupby(cells.texts))
    return 4 * other_things <= len(distinct) and runs >= 1.5 * len(distinct) + 1
