"""Which rows lie under which: by levels, codes, indents, or by dates that span other rows."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator

from levelwise.formats.tables.concepts import KINDS
from levelwise.formats.tables.content import TaskRow
from levelwise.formats.tables.emphasis import (
    Families,
    families_by_emphasis,
    families_by_formulas,
    length_of,
)
from levelwise.formats.tables.notation import Notation
from levelwise.formats.tables.phases import days_of, phases_by_dates, phases_of_phases
from levelwise.formats.tables.sheets import folded, text_of
from levelwise.formats.tables.table import Table
from levelwise.formats.tables.vocabulary import key
from levelwise.model.errors import InputError
from levelwise.plans.plan import MAX_DEPTH
from levelwise.plans.remarks import Remarks

Parents = dict[TaskRow, TaskRow]

_OWN_TASKS = "These have rows under them but do not span them, so count as tasks (see --skip-rows)"
_LEADING_CODE = re.compile(r"(\d+(?:\.\d+)*)\.?(?:\s|(?=[^\W\d]))")


def nest(table: Table, tasks: list[TaskRow], notation: Notation, remarks: Remarks) -> None:
    """Sets each task's parent and children, by the signs that the table has."""
    parents: Parents = {}
    if table.holds("outline level"):
        levels = [table.read(task.row, "outline level", notation.whole) for task in tasks]
        parents = _by_depth(tasks, levels, 1)
    else:
        parents = _by_signs(table, tasks, remarks)
    for task, parent in parents.items():
        task.parent = parent
        parent.children.append(task)
    for task in parents:
        above, depth = task.parent, 1
        while above:
            above, depth = above.parent, depth + 1
            if depth > MAX_DEPTH:
                cause = f"the outline is beyond the limit of {MAX_DEPTH} levels"
                raise InputError(cause, place=table.sheet.place(task.row))


def _by_signs(table: Table, tasks: list[TaskRow], remarks: Remarks) -> Parents:
    """The first outline that the table has, and the phases among the rows that it leaves level."""

    def tell(sign: str, found: Parents) -> None:
        for task, parent in found.items() if sign else ():
            if task.duration or task.start or task.finish:
                remarks.add(f"By their {sign}, these rows are summaries", parent.name or parent.id)

    parents: Parents = {}
    for sign, found in _signs(table, tasks):
        if parents := _without_tasks_of_their_own(table, found):
            tell(sign, parents)
            kept = set(parents.values())
            for task in dict.fromkeys(task for task in found.values() if task not in kept):
                remarks.add(_OWN_TASKS, task.name or task.id)
            break
    if parents and table.has("parent"):
        return parents
    formulas, outlined = ("formulas", families_by_formulas(table, tasks)), bool(parents)
    for sign, families in (formulas, *families_by_emphasis(table, tasks, only_exact=outlined)):
        tell(sign, _adopt(parents, families, least=1 + (outlined and sign != "formulas")))
    if not outlined:
        by_dates = _without_tasks_of_their_own(table, phases_by_dates(table, tasks))
        tell("dates", _adopt(parents, _families(by_dates)))
    for head, family in phases_of_phases(table, tasks, parents):
        tell("dates", _adopt(parents, {head: family}))
    return parents


def _adopt(parents: Parents, families: Families, least: int = 1) -> Parents:
    """Each row without tasks takes those of its family that are level with it; gives these."""
    adopted, summaries = {}, set(parents.values())
    for head in sorted(families.keys() - summaries, key=lambda task: -task.row):
        level = [task for task in families[head] if parents.get(task) is parents.get(head)]
        for task in level if len(level) >= least else ():
            adopted[task] = parents[task] = head
    return adopted


def _signs(table: Table, tasks: list[TaskRow]) -> Iterator[tuple[str, Parents]]:
    """Each with its name, if the user should be told of it."""
    if table.has("parent"):
        yield "", _by_parent_column(table, tasks)
    indented = [
        _by_depth(tasks, [_indent(table, task.row, meaning) for task in tasks], 2)
        for meaning in filter(table.has, ("name", "id"))
    ]
    # Pasted from a planning tool, blanks show its outline; codes go stale when rows are moved.
    if indented and 2 * len(indented[0]) > len(tasks) and not _is_indented_by_format(table):
        yield "indents", indented[0]
    # In P6, a WBS code names the group of an activity, and never the activity itself.
    from_p6 = table.has("id") and key(table.title("id")) in ("activityid", "taskcode")
    if table.has("WBS") and not (from_p6 and table.has("status")):
        codes = [table.text(task.row, "WBS") or _code_before(table, task) for task in tasks]
        # A spreadsheet makes 1.1 of 1.10. Other codes that rows share only name their group.
        timed = Counter(code for code, task in zip(codes, tasks) if task.duration or task.start)
        shared = [code for code, count in timed.items() if code and count > 1]
        if all(re.fullmatch(r"\d+[.,]\d", code) for code in shared):
            yield "", _by_code(tasks, codes)
    if table.has("id"):
        yield "", _if_spanning(_by_code(tasks, [task.id for task in tasks]))
    for parents in indented:
        stray = (
            len(parents) == 1 and len(tasks) > 5 and any(map(_outlasts, parents.values(), parents))
        )
        yield "indents", {} if stray else parents
    if table.sheet.levels:
        levels: list[int | None] = [table.sheet.levels.get(task.row, 0) for task in tasks]
        yield "grouping", _if_spanning(_by_depth(tasks, levels, 1))
    if not table.has("WBS"):
        yield "codes", _if_idle(table, _by_code(tasks, [_code_before(table, t) for t in tasks]))
    codes = [match[1] if (match := _LEADING_CODE.match(t.name)) else "" for t in tasks]
    yield "numbers", _if_spanning(_by_code(tasks, codes))
    if table.name_columns:
        steps = [table.name_columns.get(task.row, table.columns["name"]) for task in tasks]
        stepped = _by_depth(tasks, [*steps], 1)
        twins = (
            table.filled(p.row, "resources") and days_of(p) == days_of(t) is not None
            for t, p in stepped.items()
        )
        yield "columns", {} if all(twins) else _if_spanning(stepped)
    if table.has("kind"):
        kinds = [table.text(task.row, "kind") for task in tasks]
        heads = [" " not in kind and "summary" in KINDS.concepts(kind) for kind in kinds]
        yield "types", _by_depth(tasks, [int(not head) for head in heads], 1)


def _code_before(table: Table, task: TaskRow) -> str:
    """A code such as 1.2 in any column left of the name, as when each level has its own."""
    texts = (text_of(table.raw(task.row, c)) for c in range(table.columns.get("name", 0)))
    return next((text for text in texts if re.fullmatch(r"\d\d?(\.\d\d?)+\.?", text)), "")


def _if_idle(table: Table, parents: Parents) -> Parents:
    """Only if some rows above others have no people, unlike all those below them."""
    idle = [
        not table.filled(parent.row, "resources")
        and all(table.filled(child.row, "resources") for child in children)
        for parent, children in _families(parents).items()
    ]
    return parents if sum(idle) > 1 else _if_spanning(parents)


def _is_indented_by_format(table: Table) -> bool:
    return any(column == table.columns.get("name") for _, column in table.sheet.indents)


def _indent(table: Table, row: int, meaning: str) -> int | None:
    column = table.columns[meaning]
    cell = table.raw(row, column)
    if not isinstance(cell, str) or not cell.strip():
        return None
    blanks = cell[: len(cell) - len(cell.lstrip())].replace("\t", "  ").replace("\u3000", "  ")
    if meaning == "id" and cell.strip().isdecimal():
        return None  # numbers are often set flush right
    return len(blanks) + 2 * table.sheet.indents.get((row, column), 0)


def _by_depth(tasks: list[TaskRow], depths: list[int | None], step: int) -> Parents:
    parents = {}
    above: list[tuple[int, TaskRow]] = []
    for task, depth in zip(tasks, depths):
        if depth is not None:
            while above and above[-1][0] > depth - step:
                above.pop()
            if above:
                parents[task] = above[-1][1]
            above.append((depth, task))
    return parents


def _by_code(tasks: list[TaskRow], codes: list[str]) -> Parents:
    """1.2 lies under the last 1 before it. Codes that are mostly shared give no outline."""
    codes = [code.replace(",", ".").rstrip(".").removesuffix(".0") for code in codes]
    if not any("." in code for code in codes):
        return {}
    counts = Counter(filter(None, codes))
    if 4 * len(counts) < 3 * counts.total():
        return {}
    owners = {code: task for code, task in zip(codes, tasks) if counts[code] == 1}
    parents = {}
    for code, task in zip(codes, tasks):
        owners[code] = task
        while "." in code and task not in parents:
            code = code.rpartition(".")[0]
            if code and code in owners:
                parents[task] = owners[code]
    return parents


def _by_parent_column(table: Table, tasks: list[TaskRow]) -> Parents:
    """It holds an id, a name, or another column's key, such as Jira's `Issue id`."""
    named = {task: folded(table.text(task.row, "parent")) for task in tasks}
    keys = [c for c, title in enumerate(table.titles) if re.search(r"(?i)\bid\b", title)]
    found: list[Parents] = []
    for column in (*(table.columns[m] for m in ("id", "name", "WBS") if table.has(m)), *keys):
        owners = {folded(text_of(table.raw(task.row, column))): task for task in reversed(tasks)}
        pairs = ((task, owners.get(name)) for task, name in named.items() if name)
        found.append({task: owner for task, owner in pairs if owner and owner is not task})
    return max(found, key=len, default={})


def _families(parents: Parents) -> dict[TaskRow, list[TaskRow]]:
    families: dict[TaskRow, list[TaskRow]] = {}
    for child, parent in parents.items():
        families.setdefault(parent, []).append(child)
    return families


def _spans(parent: TaskRow, children: list[TaskRow]) -> bool:
    """Whether it is long enough to hold them, as far as the rows tell."""
    if own := days_of(parent):
        return all(own[0] <= d[0] and d[1] <= own[1] for d in map(days_of, children) if d)
    lengths = [child.duration.minutes for child in children if child.duration]
    return not (parent.duration and parent.duration.minutes) or (
        max(lengths, default=0) <= parent.duration.minutes
    )


def _overlaps(task: TaskRow, other: TaskRow) -> bool:
    ours, theirs = days_of(task), days_of(other)
    return not (ours and theirs) or (ours[0] <= theirs[1] and theirs[0] <= ours[1])


def _if_spanning(parents: Parents) -> Parents:
    """Only if most rows above others span them, since 1.5 may also be a task between 1 and 2."""
    spanning = [
        _spans(parent, children) and not (len(children) == 1 and _outlasts(parent, children[0]))
        for parent, children in _families(parents).items()
    ]
    return (
        parents if 3 * sum(spanning) > 2 * len(spanning) or _mostly_dated(parents, spanning) else {}
    )


def _mostly_dated(parents: Parents, spanning: list[bool]) -> bool:
    """With dates, each row above others is judged by itself."""
    return any(spanning) and 2 * sum(map(bool, map(days_of, parents))) > len(parents)


def _outlasts(parent: TaskRow, child: TaskRow) -> bool:
    return bool(parent.duration and child.duration and parent.duration != child.duration)


def _tasks_without_dates(table: Table, families: Families, bold: set[TaskRow]) -> set[TaskRow]:
    """The rows above others that these wait for, or that are shorter than one of them.

    A shorter one must be linked, or have people and be the rule in its table.
    """
    coded = table.profile("predecessors").share(lambda text: re.search(r"\d\.\d", text)) > 0.3
    own, staffed = set(), set()
    for parent, children in families.items():
        if days_of(parent) or not (length := length_of(table, parent)):
            continue
        code = table.text(parent.row, "WBS") or parent.id
        if coded and any(table.text(child.row, "predecessors") == code for child in children):
            own.add(parent)
        elif length < max(length_of(table, child) or 0 for child in children):
            if table.filled(parent.row, "predecessors"):
                own.add(parent)
            elif table.filled(parent.row, "resources") and parent not in bold:
                staffed.add(parent)
    unlike_phases = 2 * len(staffed) > len(families) or bool(bold)
    return own | staffed if unlike_phases else own


def _without_tasks_of_their_own(table: Table, parents: Parents) -> Parents:
    """A row with its own dates and people, which do not span those below it, is a task."""

    def is_bold(task: TaskRow) -> bool:
        return (task.row, table.columns.get("name")) in table.sheet.bold

    own = {
        parent
        for parent, children in _families(parents).items()
        if days_of(parent)
        and not (is_bold(parent) and not any(map(is_bold, children)))
        and 2 * sum(_spans(parent, [child]) for child in children) < len(children)
        and (
            table.filled(parent.row, "resources")
            or not any(_overlaps(parent, child) for child in children)
            or len(children) == 1
        )
    }
    families = _families(parents)
    own |= _tasks_without_dates(table, families, set(filter(is_bold, families)))
    kept = {}
    for task in parents:
        above: TaskRow | None = parents[task]
        for _ in own:
            above = parents.get(above) if above and above in own else above
            if above not in own:
                break
        if above and above not in own:
            kept[task] = above
    return kept
