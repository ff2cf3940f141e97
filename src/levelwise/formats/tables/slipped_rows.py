"""Rows of a text file whose list of predecessors lacks its quotes, and so has fallen apart."""

from __future__ import annotations

from collections import Counter

from levelwise.formats.tables.headings import suggestions
from levelwise.formats.tables.profiles import kind_of
from levelwise.formats.tables.sheets import Cell, Rows, text_of


def rejoin_lists(rows: Rows, separator: str) -> list[int]:
    """Joins the cells again where all are ids, and the others then fit. Gives these rows."""
    width = len(rows[0]) if rows else 0
    long = [row for row, cells in enumerate(rows) if len(cells) > width and text_of(cells[-1])]
    whole = [cells for cells in rows[1:] if len(cells) == width]
    if not (long and whole):
        return []
    ids = {text_of(cells[0]) for cells in rows if cells} - {""}
    kinds = [{kind_of(cells[c]) for cells in whole[:200]} | {"empty"} for c in range(width)]
    joined = {}
    for row in long if (column := _column_of_links(rows[0], whole, ids)) else ():
        cells, end = rows[row], column + len(rows[row]) - width + 1
        named = [text_of(cell) for cell in cells[column:end]]
        rest = zip(map(kind_of, cells[end:]), kinds[column + 1 :])
        lists = ids.issuperset(named) and len({*named, text_of(cells[0])}) > len(named)
        if not (lists and all(kind in usual for kind, usual in rest)):
            return []
        joined[row] = [*cells[:column], separator.join(named), *cells[end:]]
    for row, cells in joined.items():
        rows[row] = cells
    return [*joined]


def _column_of_links(header: list[Cell], whole: Rows, ids: set[str]) -> int:
    """By its heading; else the only one that holds ids, unless these are numbers. 0 if none."""
    found = [c for c, title in enumerate(header) if "predecessors" in suggestions(text_of(title))]
    if found:
        # Numbers behind it might have slipped as well as its own.
        behind = (kind_of(cell) for cells in whole[:200] for cell in cells[found[0] + 1 :])
        lettered = not any(map(str.isdecimal, ids))
        return found[0] if lettered or "number" not in behind else 0
    named = Counter(
        column
        for cells in whole
        for column, text in enumerate(map(text_of, cells))
        if column and text in ids and not text.isdecimal()
    )
    return min(named) if len(named) == 1 else 0
