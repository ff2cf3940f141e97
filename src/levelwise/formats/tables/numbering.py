"""What the numbers in a column of predecessors count: ids, codes or rows."""

from __future__ import annotations

from collections.abc import Iterator
from datetime import timedelta
from typing import NamedTuple

from levelwise.formats.options import ReadOptions, column_choices
from levelwise.formats.tables.concepts import IN_HEADINGS
from levelwise.formats.tables.content import TaskRow
from levelwise.formats.tables.dates import When
from levelwise.formats.tables.directory import plain
from levelwise.formats.tables.link_notation import named_in
from levelwise.formats.tables.profiles import sample
from levelwise.formats.tables.questions import Answer, Question
from levelwise.formats.tables.sheets import text_of
from levelwise.formats.tables.table import Table
from levelwise.formats.tables.vocabulary import key
from levelwise.plans.remarks import Remarks

# What `--column id=` takes instead of a heading.
NUMBERINGS = {
    "filled-rows": "the filled rows, from 1",
    "all-rows": "all rows below the header, from 1",
    "filled-rows-from-0": "the filled rows, from 0",
    "all-rows-from-0": "all rows below the header, from 0",
    "sheet-rows": "the rows as the sheet numbers them",
}
_TIGHT = timedelta(days=4)  # a successor that starts within a long weekend follows directly


class Numbering(NamedTuple):
    """`name` is what `--column id=` takes. One that is not `likely` needs the dates to show it."""

    name: str
    numbers: dict[TaskRow, str]
    likely: bool = True

    @property
    def meaning(self) -> str:
        return NUMBERINGS.get(self.name, f"the column '{self.name}'")


class Mention(NamedTuple):
    task: TaskRow
    number: str
    kind: str
    leads: bool


class Fit(NamedTuple):
    """The task of each mention, the mentions that make no sense, and what the dates say."""

    targets: list[TaskRow | None]
    senseless: int
    dated: int
    kept: int
    tight: int


def number_tasks(
    table: Table, tasks: list[TaskRow], options: ReadOptions, remarks: Remarks
) -> dict[str, str]:
    """How links name each task, by id. Without a column of ids, the numbers become the ids."""
    given = [name for role, name in column_choices(options.column) if role.lower() == "id"]
    if given and given[0] in NUMBERINGS:
        chosen = Numbering(given[0], _rows(table, tasks, given[0]))
    elif table.has("id") and (given or _has_plain_ids(table, tasks)):
        return {task.id: task.id for task in tasks}
    else:
        chosen = _chosen(table, tasks, _candidates(table, tasks))
        if chosen.name != (table.title("id") if table.has("id") else "filled-rows"):
            remarks.add("The numbers of predecessors count", chosen.meaning)
    # A written table gets these ids as a column, and whole numbers in links then name them.
    unique = len(set(chosen.numbers.values()) - {""}) == len(tasks)
    if not table.has("id") and unique and (chosen.name in NUMBERINGS or _whole_links(table)):
        for task in tasks:
            task.id = chosen.numbers[task]
    return {task.id: chosen.numbers[task] or task.name for task in tasks}


def _whole_links(table: Table) -> bool:
    links = (table.profile(meaning) for meaning in ("predecessors", "successors"))
    return all(n.isdecimal() for cells in links for text in cells.texts for n, _ in named_in(text))


def _has_plain_ids(table: Table, tasks: list[TaskRow]) -> bool:
    """Whether there are no links, or the ids number the rows and the links are such numbers."""
    if not table.holds("predecessors", "successors"):
        return True
    counting = all(task.id == str(number) for number, task in enumerate(tasks, 1))
    return counting and _whole_links(table)


def _rows(table: Table, tasks: list[TaskRow], name: str) -> dict[TaskRow, str]:
    first = 0 if name.endswith("0") else 1
    if name.startswith("filled"):
        return {task: str(number) for number, task in enumerate(tasks, first)}
    before = 0 if name == "sheet-rows" else table.header + 2 - first
    return {task: str(task.row + 1 - before) for task in tasks}


def _candidates(table: Table, tasks: list[TaskRow]) -> Iterator[Numbering]:
    """The first is the one to take if nothing speaks for another."""
    top = {table.text(tasks[0].row, meaning) for meaning in ("id", "WBS", "outline level")}
    ending = "-from-0" if "0" in top else ""  # MS Project's row for the whole project
    if table.has("id"):
        yield Numbering(table.title("id"), {task: task.id for task in tasks})
    whole = table.has("id") and table.profile("id").share(str.isdecimal) == 1
    for name in (f"filled-rows{ending}", f"all-rows{ending}") * (not whole):
        yield Numbering(name, _rows(table, tasks, name))
    if not table.holds("predecessors", "successors"):
        return
    for column, found in enumerate(table.headings[:20]):
        if found.meaning in (None, "unused", "WBS", "name") and table.profile(column).variety > 0.7:
            numbers = {task: text_of(table.raw(task.row, column)) for task in tasks}
            said = IN_HEADINGS.concepts(table.titles[column])
            worded = not table.profile(column).mostly("number")
            likely = worded or found.meaning == "WBS" or not table.titles[column] or said == {"id"}
            likely &= not (whole and _whole_links(table))
            yield Numbering(table.title(column), numbers, likely)
    for name in NUMBERINGS:
        yield Numbering(name, _rows(table, tasks, name), likely=False)


def _mentions(table: Table, tasks: list[TaskRow]) -> list[Mention]:
    return [
        Mention(task, plain(number), kind, meaning == "successors")
        for meaning in filter(table.has, ("predecessors", "successors"))
        for column in table.every(meaning)
        for task in sample([task for task in tasks if table.filled(task.row, column)])
        for number, kind in named_in(table.text(task.row, column))
    ]


def _chosen(table: Table, tasks: list[TaskRow], candidates: Iterator[Numbering]) -> Numbering:
    usual, names = next(candidates), {plain(task.name) for task in sample(tasks)}
    mentions = [m for m in _mentions(table, tasks) if m.number not in names or m.number.isdecimal()]
    if all(mention.number == "0" for mention in mentions):
        return usual
    first = _fit(usual, mentions)
    whole = table.profile("id").share(str.isdecimal) == 1
    if whole and not first.senseless and first.kept >= 0.8 * first.dated:
        return usual
    fits: dict[tuple[TaskRow | None, ...], tuple[Numbering, Fit]] = {}
    for numbering in (usual, *candidates):
        fit = _fit(numbering, mentions)
        fits.setdefault(tuple(fit.targets), (numbering, fit))
    # A typing error is no reason to take another numbering, but one that makes sense is.
    fewest = min(fit.senseless for numbering, fit in fits.values() if numbering.likely)
    likely = [pair for pair in fits.values() if pair[0].likely and pair[1].senseless == fewest]
    best = max(fit.kept + fit.tight for _, fit in likely)
    for numbering, fit in sorted(fits.values(), key=lambda pair: -pair[1].kept - pair[1].tight):
        clear = fit.kept + fit.tight >= 1.2 * best + 2 and fit.kept >= 0.9 * fit.dated
        if clear and fit.senseless <= fewest + len(mentions) // 20:
            return numbering
    likely = [pair for pair in likely if pair[1].kept + pair[1].tight == best]
    numbering, fit = likely[0]
    if fewest:
        sound = [other for other, fit in fits.values() if not fit.senseless]
        if len(sound) == 1 and sound[0].name not in NUMBERINGS and fewest == len(mentions) > 1:
            return sound[0]  # the only column that has these numbers at all
        for other in sound[:2]:
            table.faults.offer(f"If the links count {other.meaning}", _option(other))
    elif blank := [n for n, _ in likely if n.name.startswith("all-") and _is_exported(table)]:
        return blank[0]
    elif len(likely) > 1:
        raise _question(table, mentions, likely)
    elif numbering.name in NUMBERINGS and fit.dated > 3 and 2 * fit.kept < fit.dated:
        column = table.title("predecessors" if table.has("predecessors") else "successors")
        cause = (
            f"the numbers in '{column}' do not fit the dates: {fit.dated - fit.kept} of "
            f"{fit.dated} tasks start before their predecessor ends. Was a column of ids left out?"
        )
        without = Answer("To do without these links", {"column": {"ignore": column}})
        raise Question(
            cause, [without, Answer(f"If they count {numbering.meaning}", _option(numbering))]
        )
    return numbering


def _is_exported(table: Table) -> bool:
    """MS Project and Smartsheet write these headings and units, and number blank rows too."""
    titles = [key(table.title(role)) for role in ("name", "predecessors") if table.has(role)]
    return titles == ["taskname", "predecessors"] and table.profile("duration").mostly("length")


def _option(numbering: Numbering) -> dict[str, dict[str, str]]:
    return {"column": {"id": numbering.name}}


def _fit(numbering: Numbering, mentions: list[Mention]) -> Fit:
    owners = {plain(number): task for task, number in numbering.numbers.items()}
    targets = [owners.get(mention.number) for mention in mentions]
    senseless = dated = kept = tight = 0
    pairs = set()
    for mention, target in zip(mentions, targets):
        if target is None:
            senseless += mention.number != "0"
            continue
        before, after = (mention.task, target) if mention.leads else (target, mention.task)
        pairs.add((before, after))
        if _within(before, after) or _within(after, before) or (after, before) in pairs:
            senseless += 1
        elif mention.kind in ("FS", "SS") and isinstance(after.start, When):
            end = before.finish if mention.kind == "FS" else before.start
            if isinstance(end, When):
                gap = after.start.moment - end.moment
                dated, kept = dated + 1, kept + (gap >= timedelta())
                tight += timedelta() <= gap <= _TIGHT
    return Fit(targets, senseless, dated, kept, tight)


def _within(task: TaskRow | None, summary: TaskRow) -> bool:
    while task and task is not summary:
        task = task.parent
    return task is not None


def _question(table: Table, mentions: list[Mention], fits: list[tuple[Numbering, Fit]]) -> Question:
    at = next(i for i in range(len(mentions)) if fits[0][1].targets[i] is not fits[1][1].targets[i])
    mention, answers = mentions[at], []
    for numbering, fit in fits:
        name = target.name or target.id if (target := fit.targets[at]) else "no task"
        answers.append(
            Answer(f"If it is '{name}', counting {numbering.meaning}", _option(numbering))
        )
    label = mention.task.name or mention.task.id
    cause = f"the link of '{label}' to {mention.number} may mean several tasks"
    return Question(cause, answers, place=table.sheet.place(mention.task.row))
