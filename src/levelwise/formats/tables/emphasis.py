"""Phases that stand out from their tasks. Each sign is a guess, which the times must bear out."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Iterator

from levelwise.formats.tables.content import TaskRow
from levelwise.formats.tables.dates import When
from levelwise.formats.tables.lexicon import Lexicon
from levelwise.formats.tables.link_notation import named_in
from levelwise.formats.tables.profiles import number_in
from levelwise.formats.tables.sheets import folded
from levelwise.formats.tables.table import Table
from levelwise.formats.tables.values import Length

Families = dict[TaskRow, list[TaskRow]]
Span = tuple[float, float]

_PHASES = Lexicon(
    {
        "phase": "phase stage sprint iteration milestone module part release epic wp work_package "
        "fase etapa etape hito modulo iteracion lot jalon meilenstein arbeitspaket ap etap faza "
        "aşama tahap giai_đoạn vaihe этап фаза спринт етап 阶段 階段 フェーズ 단계"
    }
)
_MOST_ROWS = 5000


def families_by_formulas(table: Table, tasks: list[TaskRow]) -> Families:
    """A row whose time is the MIN, MAX or SUM of the rows just below it."""
    columns = [table.columns[m] for m in ("start", "finish", "duration", "work") if table.has(m)]
    families = {}
    for position, task in enumerate(tasks) if table.sheet.rollups else ():
        found = [table.sheet.rollups.get((task.row, column)) for column in columns]
        ends = [rows.stop for _, rows in filter(None, found) if 0 < rows.start - task.row < 3]
        if ends and (inner := [t for t in tasks[position + 1 :] if t.row < max(ends)]):
            families[task] = inner
    return families


def families_by_emphasis(
    table: Table, tasks: list[TaskRow], only_exact: bool
) -> Iterator[tuple[str, Families]]:
    """For each sign, the rows that have it with those up to the next, if most span them."""
    if len(tasks) > _MOST_ROWS or not table.has("name"):
        return
    for sign, strong, test in _signs(table, tasks):
        heads = {task for task in tasks if test(task)}
        if not heads or 5 * len(heads) > 3 * len(tasks):
            continue
        blocks: Families = {}
        for task in tasks:
            if task in heads:
                blocks[task] = []
            elif blocks:
                blocks[next(reversed(blocks))].append(task)
        fits = {head: _fit(table, head, block) for head, block in blocks.items()}
        judged = [fit for fit in fits.values() if fit is not None]
        holding = [head for head, fit in fits.items() if (fit or 0) >= 2]
        # Tasks often share their dates, so only a row that outlasts another is evidence.
        outlasting = [head for head in holding if _outlasts(head, blocks[head])]
        exact = [head for head in outlasting if fits[head] == 3]
        if strong:
            borne_out = bool(exact) or len(outlasting) > 1
            borne_out |= sign == "bold type" and len(holding) > 1
        else:
            sums = not any(map(span_of, exact)) and any(len(blocks[head]) > 3 for head in exact)
            borne_out = len(exact) > 1 or sums
        if borne_out and len(holding) >= (0.5 if strong and exact else 0.7) * len(judged):
            taken = [head for head, fit in fits.items() if fit] if strong else holding
            yield sign, {head: blocks[head] for head in (exact if only_exact else taken)}


def _outlasts(head: TaskRow, block: list[TaskRow]) -> bool:
    own = span_of(head)
    return len(block) > 1 and (own is None or any(span_of(t) not in (own, None) for t in block))


def _signs(
    table: Table, tasks: list[TaskRow]
) -> Iterator[tuple[str, bool, Callable[[TaskRow], object]]]:
    """Each with its name, and whether it is meant to set a row apart."""
    sheet, own = table.sheet, table.columns["name"]

    def name_cell(task: TaskRow) -> tuple[int, int]:
        return task.row, table.name_columns.get(task.row, own)

    def fill(task: TaskRow) -> str | None:
        return sheet.fills.get(task.row, {}).get(name_cell(task)[1])

    def is_bold(task: TaskRow) -> bool:
        return name_cell(task) in sheet.bold

    fills = [fill(task) for task in tasks]
    # A phase has a fill to itself, unlike the rows of a block or of stripes.
    alone = {
        task
        for position, task in enumerate(tasks)
        if fills[position] and fills[position] not in fills[position + 1 : position + 3]
        if not position or fills[position] != fills[position - 1]
    }
    usual = Counter(fills).most_common(1)[0][0]
    yield "formats", True, lambda task: is_bold(task) or task in alone
    yield "bold type", True, is_bold
    yield "fills", True, alone.__contains__
    for colour in sorted({fill(task) or "" for task in alone} - {usual}):
        yield "fills", True, {t for t, c in zip(tasks, fills) if c == colour}.__contains__
    yield "capitals", True, lambda task: _is_in_capitals(task.name)
    yield "names", True, lambda task: _PHASES.concepts(" ".join(task.name.split()[:2]))
    yield "numbers", False, lambda task: re.match(r"(\d+|[IVX]+|[A-Z])[.)]?\s", task.name)
    for role in filter(table.has, ("id", "WBS")):
        shapes = {task: _shape(table.text(task.row, role)) for task in tasks}
        yield "codes", False, {t for t in tasks if shapes[t] == shapes[tasks[0]]}.__contains__
    yield "missing links", False, _unlinked(table, tasks).__contains__
    for column in range(min(max(table.columns.values()), 20) + 1):
        if column != own and column not in table.added:
            texts = {task: table.text(task.row, column) for task in tasks}
            first, kinds = texts[tasks[0]], len(set(texts.values()))
            if kinds < (6 if _PHASES.concepts(first) else 3):
                yield "types", False, {t for t in tasks if texts[t] == first}.__contains__
            filled = {task for task in tasks if table.filled(task.row, column)}
            if column < own and not any(a[1] == column and a[0] < b[0] for a, b in sheet.merged):
                yield "numbers", False, filled.__contains__
            yield "empty cells", False, (set(tasks) - filled).__contains__


def _shape(code: str) -> str:
    """`A` and `B`, `WP1` and `WP2`, or `100` and `200` are alike, unlike `A1`, `T1.1` and `110`."""
    return re.sub(
        r"[^\W\d]+", "a", re.sub(r"\d+", lambda n: "0" if n[0][-2:] == "00" else "9", code)
    )


def _unlinked(table: Table, tasks: list[TaskRow]) -> set[TaskRow]:
    """The rows that neither have a predecessor nor are one."""
    if not (table.has("id") and table.holds("predecessors")):
        return set()
    named = {n for task in tasks for n, _ in named_in(table.text(task.row, "predecessors"))}
    return {
        t for t in tasks if folded(t.id) not in named and not table.filled(t.row, "predecessors")
    }


def _is_in_capitals(name: str) -> bool:
    return name.isupper() and sum(map(str.isupper, name)) > max(5, len(name) / 2)


def span_of(task: TaskRow) -> Span | None:
    """In days, whether of dates or from the project's start."""
    start, finish = (_day(time) for time in (task.start, task.finish))
    if start is not None and finish is None and task.duration:
        days = task.duration.minutes / 480
        finish = start + days if isinstance(task.start, Length) else None
    return None if start is None or finish is None else (start, finish)


def _day(time: When | Length | None) -> float | None:
    if isinstance(time, When):
        return time.moment.toordinal()
    return time and time.minutes / 480


def length_of(table: Table, task: TaskRow) -> float | None:
    """Its duration, else its work; only for comparing rows."""
    if task.duration:
        return task.duration.minutes
    return number_in(table.raw(task.row, table.columns.get("work")))


def _fit(table: Table, head: TaskRow, block: list[TaskRow]) -> int | None:
    """3 if it is their very span or sum, 2 if it holds them, 1 if most; None if nothing tells."""
    own, spans = span_of(head), [span for span in map(span_of, block) if span]
    if own and spans:
        inside = sum(own[0] <= start and finish <= own[1] for start, finish in spans)
        ends = min(start for start, _ in spans), max(finish for _, finish in spans)
        if own[0] == own[1] and len(spans) > inside:
            return None  # a milestone
        if own == ends:
            return 3
        if inside == len(spans):
            return 2 if own[0] == ends[0] or own[1] == ends[1] or len(spans) > 1 else 1
        return int(2 * inside >= len(spans) > 1)
    length = length_of(table, head)
    lengths = [each for each in (length_of(table, task) for task in block) if each]
    starts = [start for start in (_day(task.start) for task in block) if start is not None]
    begins = _day(head.start) if starts else None
    if not (length and lengths):
        return 1 if begins is not None and begins == min(starts) and not head.duration else None
    if begins is not None:
        return 0 if begins != min(starts) or length < max(lengths) else 2 + (length == sum(lengths))
    if abs(length - sum(lengths)) < 1e-6:
        return 3
    return 2 if max(lengths) < length < sum(lengths) else 0
