"""Where on a sheet a task table may lie: its header, of one row or two, and its end."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise, zip_longest

from levelwise.formats.tables.concepts import IN_HEADINGS
from levelwise.formats.tables.headings import suggestions
from levelwise.formats.tables.profiles import kind_of
from levelwise.formats.tables.sheets import Cell, Sheet, text_of
from levelwise.formats.tables.subitems import heads_subitems
from levelwise.formats.tables.table import Frame, Table, recognised, titles_of
from levelwise.formats.tables.vocabulary import RESOURCES, TASKS, key

_SEARCHED_ROWS = 100
_SEARCHED_COLUMNS = 300
_TIMING = ("duration", "start", "finish", "work")
_TRIED = 4
_SAMPLES = re.compile(r"(?i)template rows\b")  # heads the rows that a template offers for copying
_OVER_SEVERAL = {"planned", "actual", "baseline", "early", "late", "start", "finish"}


def roles_suggested(row: Sequence[Cell]) -> int:
    """How many different roles the row suggests as a header."""
    found = (suggestions(text_of(cell)) for cell in row[:_SEARCHED_COLUMNS] if _is_text(cell))
    return len({max(roles, key=roles.__getitem__) for roles in found if roles})


def frames(sheet: Sheet, named: Sequence[str] = ()) -> list[Frame]:
    """The likeliest headers, best first. `named` are headings that the user has spoken of."""
    if sheet.lines and sheet.lines[0] == sheet.lines[1]:  # a blank row stands for the header
        return [_frame(sheet, 0, [])]
    rows, wanted = sheet.rows[:_SEARCHED_ROWS], {key(title) for title in named}
    scored = []
    for row, cells in enumerate(rows):
        own = titles_of(cells)
        headed = row and own and (_is_header(rows[row - 1]) or _tells_apart(rows[row - 1], own))
        second = headed and _is_second_row(cells, rows[row + 1 :])
        second = second and len(titles_of(rows[row - 1])) > 1  # a title has the first cell alone
        variants = [own, _with_row_above(rows[row - 1], cells)] if second else [own]
        for titles in variants:
            score = _score(titles, cells) + 3 * len(wanted & {*map(key, filter(None, titles))})
            if titles is not own:
                # The row above counts if it adds a role, or tells two equal headings apart.
                score += 0.5 if _repeats(own) > _repeats(titles) else -0.5
            if score > 0:
                scored.append((-score, row, titles))
    best = [(row, titles) for _, row, titles in sorted(scored)[:_TRIED]]
    widths = [sum(map(_is_text, cells)) for cells in rows]
    plain = next((row for row, width in enumerate(widths) if 3 * width >= 2 * max(widths)), 0)
    while plain and any(rows[plain]) and not _is_header(rows[plain]):
        plain -= 1  # the table has no header, so the row above stands for one
    if rows and plain not in dict(best):
        best.append((plain, titles_of(rows[plain])))
    return [_frame(sheet, row, titles) for row, titles in best]


def _frame(sheet: Sheet, header: int, titles: list[str]) -> Frame:
    """Columns without a heading belong to it too, unless the rows of a text file have slipped."""
    titles = _with_lower_headings(sheet, header, titles)
    below = sheet.rows[header + 1 : header + 1 + _SEARCHED_ROWS]
    width = max((len(titles_of(cells)) for cells in below), default=0)
    width = min(width, _SEARCHED_COLUMNS, len(sheet.rows[header]) if sheet.lines else width)
    return Frame(header, titles + [""] * (width - len(titles)), len(sheet.rows))


def _with_lower_headings(sheet: Sheet, header: int, titles: list[str]) -> list[str]:
    """Where the headings are merged over several rows, another may stand in a lower one.

    Below a heading of owners that is merged over several columns stand their names.
    """
    own = [(first, last) for first, last in sheet.merged if first[0] == header]
    lasts = [last[0] for _, last in own if header < last[0] < header + 4]
    above = {c: a[1] for a, b in own if a[1] < b[1] for c in range(a[1], min(b[1], 40) + 1)}
    of_owners = {c for c, title in enumerate(titles) if "owner" in IN_HEADINGS.concepts(title)}
    titles = [*titles]
    for row in sheet.rows[header + 1 : min(lasts) + 1] if len(lasts) > 1 else ():
        for column, cell in enumerate(row[:40]):
            titles += [""] * (column + 1 - len(titles))
            lone = column not in above and not titles[column] and suggestions(text_of(cell))
            if _is_text(cell) and (lone or above.get(column) in of_owners):
                titles[column] = text_of(cell)
    return titles_of(titles)


def _is_text(cell: Cell) -> bool:
    return isinstance(cell, str) and kind_of(cell) == "text"


def _score(titles: list[str], cells: Sequence[Cell]) -> float:
    """Dates and numbers among the headings make it a row of data; behind them they head bars."""
    titles = ["" if kind_of(title) == "length" else title for title in titles[:_SEARCHED_COLUMNS]]
    known = [c for c, title in enumerate(titles) if suggestions(title)]
    if not known:
        return 0
    data = sum(kind_of(cell) not in ("text", "empty") for cell in cells[known[0] : known[-1]])
    # P6 has a row of field names above that of the headings.
    return max(0.1, roles_suggested(titles) - min(data, 3) / 2) + recognised(titles, TASKS) / 50


def _is_header(cells: Sequence[Cell]) -> bool:
    """It begins with texts."""
    kinds = [kind for kind in map(kind_of, cells[:40]) if kind != "empty"]
    return bool(kinds) and set(kinds[:3]) == {"text"}


def _tells_apart(above: Sequence[Cell], titles: list[str]) -> bool:
    """Whether it says `Actual` over one of two equal headings."""
    twins = (cell for cell, title in zip(above[:40], titles) if title and titles.count(title) > 1)
    return any(_is_text(cell) and "actual" in IN_HEADINGS.concepts(str(cell)) for cell in twins)


def _is_second_row(cells: Sequence[Cell], below: Sequence[Sequence[Cell]]) -> bool:
    """It has a text above a column of dates or numbers, unlike the first task or phase."""
    roles = {role for cell in cells[:40] if _is_text(cell) for role in suggestions(text_of(cell))}
    headed = _is_header(cells) or roles >= {"start", "finish"}
    for column, cell in enumerate(cells[:40]) if headed else ():
        kinds = Counter(kind_of(row[column]) for row in below[:10] if column < len(row))
        if _is_text(cell) and kinds["date"] + kinds["number"] + kinds["length"] > kinds["text"]:
            return True
    return False


def _repeats(titles: list[str]) -> int:
    known = [title for title in titles if suggestions(title)]
    return len(known) - len(set(known))


def _with_row_above(above: Sequence[Cell], cells: Sequence[Cell]) -> list[str]:
    """`Planned` above `Start` and `End` belongs to both, if another heading has the same pair."""
    own, titles, carried = Counter(map(text_of, cells)), [], ""
    pairs = [*zip_longest(map(text_of, above), map(text_of, cells), fillvalue="")]
    for (upper, lower), (next_upper, next_lower) in pairwise([*pairs, ("", "")]):
        if lower and next_lower and not next_upper and "owner" in IN_HEADINGS.concepts(upper):
            upper = upper if suggestions(lower) else ""  # their names stand below it
        carried = upper or carried
        shared = own[lower] > 1 and IN_HEADINGS.concepts(carried) & _OVER_SEVERAL
        first = upper or (carried if shared else "")
        titles.append(lower if first == lower else f"{first} {lower}".strip())
    return titles_of(titles)


def rows_above(table: Table) -> list[int]:
    """The rows above the header with a name, a start and a finish, if there are several."""
    if not all(map(table.has, ("name", "start", "finish"))):
        return []
    name, *ends = (table.columns[role] for role in ("name", "start", "finish"))
    rows = [
        row
        for row in range(table.header)
        if _is_text(table.raw(row, name))
        and all(kind_of(table.raw(row, c)) == "date" for c in ends)
    ]
    return rows if len(rows) > 2 else []


def next_table(table: Table) -> int | None:
    """The row where another table begins below this one, such as one of resources."""
    columns = table.columns
    timing = [columns[m] for m in (*_TIMING, "most likely") if m in columns]
    above: list[int] = []  # the first rows that state a time
    gap = None  # the row after the last blank ones, if no time was stated since
    for before, row in zip([table.header, *table.rows], table.rows):
        if row == before + 1 and gap is None and len(above) > _SEARCHED_ROWS:
            continue
        if above and any(_SAMPLES.match(text_of(c)) for c in table.sheet.rows[row][:3] if c):
            return row
        kinds = [kind_of(table.raw(row, column)) for column in timing]
        gap = row if above and row > before + 2 else gap
        if set(kinds) - {"text", "empty"}:
            if gap is not None and _is_unlike(table, row, above):
                return gap
            above, gap = [*above[:_SEARCHED_ROWS], row], None
        elif above and _is_other_header(table, row, row > before + 1, above[-1]):
            return row
    return None


def _is_other_header(table: Table, row: int, apart: bool, task: int) -> bool:
    """Whether it has headings where the row of a `task` has dates and numbers."""
    cells = [cell for cell in table.sheet.rows[row][:40] if text_of(cell)]
    if len(cells) < 2 or not all(map(_is_text, cells)) or repeats_header(table, row):
        return False
    if heads_subitems(table, row):
        return False
    if apart and recognised(cells, RESOURCES) > 1:
        return True
    headings = sum(
        bool(IN_HEADINGS.concepts(text_of(cell))) and len(text_of(cell)) < 25 for cell in cells
    )
    over_values = [
        table.raw(row, column)
        for column in range(min(12, len(table.titles)))
        if table.filled(row, column) and kind_of(table.raw(task, column)) not in ("text", "empty")
    ]
    if len(set(over_values)) < len(over_values) or any(text_of(c)[0] == "#" for c in over_values):
        return False  # placeholders and errors
    return len(over_values) > 1 and headings + len(over_values) + apart > 3


def _is_unlike(table: Table, row: int, above: list[int]) -> bool:
    """Whether it has numbers where those above have texts, and lacks what they all have."""
    changed = lacking = 0
    for column in range(min(12, len(table.titles))):
        usual = {kind_of(table.raw(other, column)) for other in above[:20]}
        kind = kind_of(table.raw(row, column))
        changed += kind == "number" and usual - {"empty"} in ({"text"}, {"date"})
        lacking += kind == "empty" and "empty" not in usual
    return changed > 0 and changed + lacking > 2


def repeats_header(table: Table, row: int) -> bool:
    """Whether the row names the same columns again, as above each group of some exports."""
    named: list[str] = [m for m in _TIMING if m in table.columns]
    if len(named) == 1 and table.filled(row, "name"):
        named.append("name")
    cells = {m: text_of(table.raw(row, table.columns[m])) for m in named}
    return bool(named) and all(
        text and (m in suggestions(text) or text in table.titles[table.columns[m]])
        for m, text in cells.items()
    )
