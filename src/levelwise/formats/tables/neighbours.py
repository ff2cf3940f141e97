"""Roles that belong to the column beside the one whose heading suggested them."""

from __future__ import annotations

import re
from collections.abc import Iterator
from statistics import median

from levelwise.formats.tables.concepts import IN_HEADINGS
from levelwise.formats.tables.fits import fits
from levelwise.formats.tables.sheets import text_of
from levelwise.formats.tables.table import Table

_CODE = re.compile(r"([A-Za-z]{1,2}|[A-Za-z]{0,3}[ _-]?\d+)([._-]([A-Z]{1,2}|\d+))*\.?")


def better_columns(table: Table, free: list[int]) -> Iterator[tuple[str, int, str | None]]:
    """A role, its better column, and the role that its present column gets instead."""
    if table.has("name") and table.columns["name"] not in table.stated:
        own, cells = table.columns["name"], table.profile("name")
        said = IN_HEADINGS.concepts(table.titles[own])
        after = [
            c
            for c in free
            if (own < c <= own + 2 or _is_description(table, c)) and _could_be_names(table, c)
        ]
        before = [c for c in free if c == own - 1 and _could_be_names(table, c)]
        if "sub" in said and (whole := _whole_tasks(table, free)):
            yield "name", whole[0], None
        elif after and cells.share(_CODE.fullmatch) >= 0.9:
            yield "name", after[0], None if table.has("id") or cells.variety <= 0.9 else "id"
        elif before and said == {"description"} and _length(table, own) > _length(table, before[0]):
            yield "name", before[0], None
    if table.has("resources") and table.columns["resources"] not in table.stated:
        own = table.columns["resources"]
        # One heading over a department and its people.
        if own + 1 in free and not table.titles[own + 1]:
            ours, beside = table.profile(own), table.profile(own + 1)
            finer = len(set(ours.texts)) < len(set(beside.texts)) < len(beside.texts)
            if finer and beside.fill >= ours.fill and fits("resources", "", beside, False):
                yield "resources", own + 1, None


def _whole_tasks(table: Table, free: list[int]) -> list[int]:
    """Where each row has a task of its own, the subtasks beside it only describe that."""
    return [
        column
        for column in free
        if column < table.columns["name"] and "task" in IN_HEADINGS.concepts(table.titles[column])
        if _could_be_names(table, column) and table.profile(column).variety == 1
        if table.profile(column).fill == table.profile("name").fill
    ]


def _is_description(table: Table, column: int) -> bool:
    return IN_HEADINGS.concepts(table.titles[column]) == {"description"}


def _could_be_names(table: Table, column: int) -> bool:
    cells, said = table.profile(column), IN_HEADINGS.concepts(table.titles[column])
    worded = cells.share(_is_worded) > 0.8
    full = len(cells.values) >= 0.6 * len(table.profile("name").values)
    return (
        said <= {"description", "task", "name", "work"} and worded and full and cells.variety >= 0.7
    )


def _is_worded(text: str) -> bool:
    """Unlike a list of codes, such as that of the predecessors."""
    coded = all(_CODE.fullmatch(part.strip()) for part in re.split("[,;]", text))
    return not (coded or (text.isupper() and len(text) < 4)) and bool(
        re.search(r"[^\W\d]{2}", text)
    )


def _length(table: Table, column: int) -> float:
    return median(map(len, table.profile(column).texts or [""]))


def side_lists(table: Table) -> set[int]:
    """Columns past an empty one that only fill the first rows, such as a legend or the team."""
    found: set[int] = set()
    titles = table.titles[:40]
    for gap in range(3, len(titles) - 1):
        if titles[gap] or not titles[gap + 1] or table.profile(gap).values:
            continue
        block = range(
            gap + 1, next((c for c in range(gap + 1, 40) if not any(titles[c : c + 1])), 40)
        )
        rows = [[bool(text_of(cell)) for cell in table.profile(c).cells] for c in block[:4]]
        filled = [any(cells) for cells in zip(*rows)]
        listed = all(
            table.profile(c).variety == 1 and not table.profile(c).dated for c in block[:4]
        )
        if listed and len(block) < 4 and all(filled[:3]) and not any(filled[len(filled) // 2 :]):
            found.update(block)
    return found
