"""Says which columns a table lacks, what it has instead, and which options might do."""

from __future__ import annotations

from levelwise.formats.tables.columns import Roles
from levelwise.formats.tables.concepts import IN_HEADINGS
from levelwise.formats.tables.day_counts import share_in_order
from levelwise.formats.tables.fits import fits
from levelwise.formats.tables.headings import suggestions
from levelwise.formats.tables.profiles import kind_of
from levelwise.formats.tables.questions import Answer, Question
from levelwise.formats.tables.sheets import column_letters
from levelwise.formats.tables.table import Table
from levelwise.formats.tables.vocabulary import PLANNED_DATES

_SHOWN_COLUMNS = 30


def missing_columns(roles: Roles, several: bool) -> Question:
    table, guess = roles.table, _guess(roles)
    if not table.has("id", "name"):
        cause = "no column of names or ids was found"
    elif guess.keys() >= {"start", "finish"}:
        cause = "no heading says that the dates are a start and a finish"
    else:
        cause = "no column with the duration was found, nor a start and a finish"
    if any(kind_of(table.titles[column]) in ("date", "number") for column in guess.values()):
        cause, guess = "the table has no header; put a row of headings above it", {}
    down = {role for text in table.profile(0).texts[:8] for role in suggestions(text)}
    if down >= {"duration", "predecessors"} or (
        down >= {"start", "finish"} and len(table.rows) < 8
    ):
        cause, guess = "the tasks stand side by side; transpose them, so that each has a row", {}
    options: dict[str, object] = {"column": {r: table.title(c) for r, c in guess.items()}}
    options |= {"sheet": table.sheet.name} if several else {}
    meaning = " and ".join(f"'{table.title(c)}' is the {role}" for role, c in guess.items())
    usable = guess.keys() - {"name"} and ("name" in guess or table.has("id", "name"))
    cause += (
        f". The columns are:\n{column_listing(table)}\n--column ROLE=HEADING says what a column is."
    )
    answers = [Answer(f"If {meaning}", options)] if usable else []
    return Question(cause, answers, place=table.sheet.place(table.header))


def _guess(roles: Roles) -> dict[str, int]:
    """The likeliest columns for what is missing."""
    table, free = roles.table, roles.free()
    guess = {}
    if not table.has("id", "name") and free:
        guess["name"] = max(free, key=lambda c: len(set(table.profile(c).texts)))
    ends = [table.columns[r] for r in PLANNED_DATES if table.has(r)]
    ends += [c for c in free if "other" not in IN_HEADINGS.concepts(table.titles[c])]
    dated = [column for column in ends if table.profile(column).dated]
    dated = dated or [table.columns[r] for r in ("actual finish",) if table.profile(r).dated]
    numeric = [table.columns[r] for r in ("duration", "work") if table.profile(r).values] + [
        column
        for column in free
        if column not in guess.values() and fits("duration", "", table.profile(column), True)
    ]
    numeric.sort(key=lambda c: table.profile(c).numbers[:3] in ([0, 1, 2], [1, 2, 3]))
    if len(dated) > 1:
        forward = share_in_order(table.profile(dated[0]), table.profile(dated[1])) >= 0.5
        return guess | dict(zip(("start", "finish"), dated[:2] if forward else dated[1::-1]))
    if dated and not (numeric and table.has("start")):
        return guess | {"start" if dated[0] == table.columns.get("start") else "finish": dated[0]}
    periods = [c for c in free if fits("dates", "", table.profile(c), True)]
    if periods and not numeric:
        return guess | {"dates": periods[0]}
    return guess | ({"duration": numeric[0]} if numeric else {})


def column_listing(table: Table) -> str:
    lines = []
    for column, title in enumerate(table.titles):
        values = list(dict.fromkeys(table.profile(column).texts))[:3]
        if title or values:
            shown = ", ".join(" ".join(value.split())[:25] for value in values) or "(empty)"
            lines.append(f"  {column_letters(column)} '{' '.join(title.split())[:40]}': {shown}")
        if len(lines) == _SHOWN_COLUMNS:
            return "\n".join([*lines, "  ..."])
    return "\n".join(lines)
