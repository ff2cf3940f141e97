"""Which rows lie under which: by levels, codes, indents, or by dates that span other rows."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator
from statistics import mode

from levelwise.formats.tables.concepts import KINDS
from levelwise.formats.tables.content import TaskRow
from levelwise.formats.tables.emphasis import (
    Families,
    families_by_emphasis,
    families_by_formulas,
)
from levelwise.formats.tables.notation import Notation
from levelwise.formats.tables.own_tasks import (
    Parents,
    families_of,
    if_idle,
    if_spanning,
    outlasts,
    sums_up,
    without_tasks_of_their_own,
)
from levelwise.formats.tables.phases import days_of, phases_by_dates, phases_of_phases
from levelwise.formats.tables.sheets import folded, text_of
from levelwise.formats.tables.table import Table
from levelwise.formats.tables.values import is_yes_or_no, yes_or_no
from levelwise.formats.tables.vocabulary import key
from levelwise.model.errors import InputError
from levelwise.plans.plan import MAX_DEPTH
from levelwise.plans.remarks import Remarks

_OWN_TASKS = "These have rows under them but do not span them, so count as tasks (see --skip-rows)"
_DOTTED = re.compile(r"\d\d?(\.\d\d?)+\.?")
_BULLETS = re.compile(r"[-–•·*>→↳└├]+ |[・•└├]+")
_LEADING_CODE = re.compile(r"(\d+(?:\.\d+)*)\.?(?:\s|(?=[^\W\d]))")


def nest(table: Table, tasks: list[TaskRow], notation: Notation, remarks: Remarks) -> None:
    """Sets each task's parent and children, by the signs that the table has."""
    parents: Parents = {}
    if table.holds("outline level"):
        levels = [table.read(task.row, "outline level", notation.whole) for task in tasks]
        parents = _by_levels(tasks, levels)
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
        if parents := without_tasks_of_their_own(table, found):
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
        by_dates = without_tasks_of_their_own(table, phases_by_dates(table, tasks))
        tell("dates", _adopt(parents, families_of(by_dates)))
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
    if (levels := _named_levels(table, tasks)) is not None:
        yield "levels", _by_levels(tasks, levels)
    if table.has("parent"):
        yield "", _by_parent_column(table, tasks)
    indented = [
        _by_depth(tasks, _indents(table, tasks, meaning), 2)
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
        yield "", if_spanning(_by_code(tasks, [task.id for task in tasks]))
    for parents in indented:
        stray = (
            len(parents) == 1 and len(tasks) > 5 and any(map(outlasts, parents.values(), parents))
        )
        yield "indents", {} if stray else parents
    if table.sheet.levels:
        levels = [table.sheet.levels.get(task.row, 0) for task in tasks]
        yield "grouping", if_spanning(_by_depth(tasks, levels, 1))
    before = (table.profile(column) for column in range(table.columns.get("name", 0)))
    if not table.has("WBS") and any(cells.share(_DOTTED.fullmatch) for cells in before):
        yield "codes", if_idle(table, _by_code(tasks, [_code_before(table, t) for t in tasks]))
    codes = [match[1] if (match := _LEADING_CODE.match(t.name)) else "" for t in tasks]
    yield "numbers", if_spanning(_by_code(tasks, codes))
    if table.profile("name").share(_BULLETS.match):
        bullets = [len(found[0]) if (found := _BULLETS.match(t.name)) else 0 for t in tasks]
        yield "bullets", if_spanning(_by_depth(tasks, [*bullets], 1))
    if table.name_columns:
        steps = [table.name_columns.get(task.row, table.columns["name"]) for task in tasks]
        stepped = _by_depth(tasks, [*steps], 1)
        twins = (
            table.filled(p.row, "resources") and days_of(p) == days_of(t) is not None
            for t, p in stepped.items()
        )
        yield "columns", {} if all(twins) else if_spanning(stepped)
    if table.has("kind"):
        kinds = [table.text(task.row, "kind") for task in tasks]
        heads = [" " not in kind and "summary" in KINDS.concepts(kind) for kind in kinds]
        yield "types", _by_depth(tasks, [int(not head) for head in heads], 1)


def _by_levels(tasks: list[TaskRow], levels: list[int | None]) -> Parents:
    """Levels that only rise, with several rows on the first, may be the floors of a building."""
    parents, stated = _by_depth(tasks, levels, 1), [level for level in levels if level is not None]
    floors = stated == sorted(stated) and stated[:1] == stated[1:2]
    families = families_of(parents).items()
    return {} if floors and not all(sums_up(*family) for family in families) else parents


def _named_levels(table: Table, tasks: list[TaskRow]) -> list[int | None] | None:
    """From a column Summary of yes and no, or a column Level of `L1` and `L2` or of words."""
    for column, title in enumerate(table.titles[:40]):
        cells = table.profile(column) if key(title) in ("summary", "level") else None
        if cells is None or column in table.columns.values() or not cells.values:
            continue
        texts = [table.text(task.row, column) for task in tasks]
        if key(title) == "summary" and cells.share(is_yes_or_no) == 1:
            flags = [is_yes_or_no(text) and yes_or_no(text) for text in texts]
            return [int(not flag) for flag in flags]
        order = [*dict.fromkeys(filter(None, texts))]
        if key(title) == "level" and order and ("1" in order[0] or KINDS.concepts(order[0])):
            order = sorted(order) if "1" in order[0] else order
            return [order.index(text) if text else None for text in texts]
    return None


def _code_before(table: Table, task: TaskRow) -> str:
    """A code such as 1.2 in any column left of the name, as when each level has its own."""
    texts = [text_of(table.raw(task.row, c)) for c in range(table.columns.get("name", 0))]
    top = texts[0] if texts and texts[0].isdecimal() and table.profile(0).fill < 0.5 else ""
    return next((text for text in texts if _DOTTED.fullmatch(text)), top)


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


def _indents(table: Table, tasks: list[TaskRow], meaning: str) -> list[int | None]:
    """Where most rows are indented by their format, blanks only imitate its usual level."""
    depths, column = [_indent(table, task.row, meaning) for task in tasks], table.columns[meaning]
    formats = [2 * table.sheet.indents.get((task.row, column), 0) for task in tasks]
    if 2 * sum(map(bool, formats)) <= len(tasks):
        return depths
    usual = mode(filter(None, formats))
    return [depth if own or not depth else min(depth, usual) for depth, own in zip(depths, formats)]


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
    if not re.search("[-.,]", "".join(codes)):
        return {}
    codes = [re.sub(r",|(?<=\d)-(?=\d)", ".", c).rstrip(".").removesuffix(".0") for c in codes]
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
