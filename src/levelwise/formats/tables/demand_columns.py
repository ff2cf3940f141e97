"""Columns that each belong to one resource. Numbers alone do not make a column one."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Callable

from levelwise.formats.tables.concepts import IN_HEADINGS
from levelwise.formats.tables.lexicon import words_of
from levelwise.formats.tables.people import named_people
from levelwise.formats.tables.persons import is_job, is_person
from levelwise.formats.tables.profiles import looks_numeric
from levelwise.formats.tables.sheets import folded, text_of
from levelwise.formats.tables.table import Table
from levelwise.formats.tables.values import is_mark
from levelwise.formats.tables.vocabulary import OF_ONE_RESOURCE, TASKS, key

RESOURCE_PREFIX = "Resource: "

_OF_RESOURCES = {"resource", "crew", "headcount", "trade"}
_OF_OTHER_THINGS = {
    *("other", "percent", "progress", "done", "work", "days", "time", "duration", "date"),
    *("float", "start", "finish", "level", "remaining", "status"),
}
# As in a calculation, such as `TF` or `LS - ES`.
_SYMBOL = re.compile(r"[A-Za-z]{2,3}|[a-zα-ω]\W?|\w{1,3} ?[-+*/=] ?\w{1,3}|.*[=()].*[-+*/=].*")
_PER_DAY = re.compile(r"(?i)(/ ?|\b(per|pro|por|par) )(day|week|tag|d[ií]a|jour|hari)\b")
_NUMBERED = re.compile(r"(?i)r[ _-]?\d{1,3}")
# Plurals of trades in English, German, Spanish, Portuguese and French.
_TRADES = re.compile(r"\w{3}(ers|ors|ists|ians|men|leute|eros|ores|istas|eiros|eurs|iers|iens)$")
_DOER = re.compile(r"[a-z]{4}(er|or|ist|ian|ect)$")  # several show what one does not


def demand_columns(
    table: Table, is_known: Callable[[str], bool], limits: list[int], guess: bool
) -> tuple[dict[int, str], list[int]]:
    """The resource of each such column, and the columns of numbers that lack evidence.

    A column is one if the user says so, if a resource `is_known` by its name or if a row of
    `limits` has one for it. With `guess`, also if its heading names people or equipment, or if it
    stands in a textbook's table.
    """
    named, numeric = {}, []
    for column, title in enumerate(table.titles):
        meaning = table.headings[column].meaning
        if meaning == "demand":
            named[column] = title or table.title(column)
        elif not title or column in table.used or meaning not in (None, "unused"):
            continue
        elif title.lower().startswith(RESOURCE_PREFIX.lower()):
            named[column] = title[len(RESOURCE_PREFIX) :]
        elif is_known(title) and not (table.profile(column).dated or _holds_words(table, column)):
            named[column] = title
        elif _holds_amounts(table, column):
            numeric.append(column)
    if not guess or any(table.headings[column].meaning == "demand" for column in named):
        return named, []
    if not (named or table.holds("resources")):
        named = {column: table.titles[column] for column in _marked_people(table)}
    sure = {
        c for c in numeric if _says_so(table.titles[c]) or any(table.filled(r, c) for r in limits)
    }
    unknown = [c for c in numeric if c not in sure and _says_nothing(table, c)]
    anchors = sure | set(named)
    sure |= {c for c in numeric if anchors and min(anchors) < c < max(anchors) and _idle(table, c)}
    if not table.profile("start").dated and not table.has("resources"):
        plain = [c for c in unknown if not _SYMBOL.fullmatch(table.titles[c])]
        textbook = anchors or len(plain) > 1 or any(_idle(table, c) for c in plain)
        sure |= set(plain if textbook else ())
        sure |= {c for c in unknown if anchors and _idle(table, c) and table.profile(c).fill > 0.2}
    elif anchors:
        sure |= {c for c in unknown if _idle(table, c)}
    undated = unknown if not table.profile("start").dated else []
    sure |= {c for c in undated if _TRADES.search(folded(table.titles[c]))}
    doers = {c for c in numeric if _DOER.search(table.titles[c]) and _idle(table, c)}
    sure |= {c for c in unknown if is_person(table.titles[c]) and _holds_shares(table, c)}
    sure |= doers if len(doers) > 2 and not table.has("resources") else set()
    sure |= {
        c for c in numeric if sure and is_job(table.titles[c]) and not _measures(table.titles[c])
    }
    found = named | {column: table.titles[column] for column in sure}
    return dict(sorted(found.items())), [column for column in unknown if column not in sure]


def marked_units(text: str) -> int | None:
    """1 for a cross, and for the R of a responsibility matrix; 0 for its other letters."""
    if re.fullmatch(r"[RACIS]( ?[/,]? ?[RACIS])*", text):
        return int("R" in text)
    return 1 if is_mark(text) else None


def _holds_marks(texts: set[str]) -> bool:
    return bool(texts) and None not in map(marked_units, texts)


def _marked_people(table: Table) -> list[int]:
    """Neighbouring columns of marks, each under the name of a person or a job."""
    marked = [
        column
        for column, title in enumerate(table.titles[:60])
        if table.headings[column].meaning in (None, "unused") and column not in table.used
        if title and table.titles.count(title) == 1 and not re.search(r"\d", title)
        if _holds_marks(set(table.profile(column).texts) - {title})
    ]
    marked = [c for c in marked if c - 1 in marked or c + 1 in marked]
    titles = [table.titles[column] for column in marked]
    above = table.sheet.rows[max(0, table.header - 1) : table.header + 1] if marked else []
    owners = any(
        IN_HEADINGS.concepts(text_of(cell)) & {"owner", "resource"}
        for row in above
        for cell in row[marked[0] : marked[0] + 1]
    )
    return marked if owners or 3 * len(named_people(titles)[1]) >= len(titles) else []


def _holds_amounts(table: Table, column: int) -> bool:
    """Not the days of a bar area, which have dates, numbers or single letters for headings."""
    cells, title = table.profile(column), table.titles[column]
    if (
        (table.unit(column) and not _PER_DAY.search(title))
        or not re.search(r"[^\W\d]", title)
        or table.titles.count(title) > 1
    ):
        return False
    labels = table.profile("name" if table.has("name") else "id").cells
    beside_tasks = any(looks_numeric(cell) and label for cell, label in zip(cells.cells, labels))
    return beside_tasks and cells.mostly("number") and not cells.dated


def _holds_words(table: Table, column: int) -> bool:
    return table.profile(column).share(lambda text: text[:2].isalpha() and len(text) > 1) > 0.5


def _holds_shares(table: Table, column: int) -> bool:
    """Parts of a person's time, unlike hours."""
    cells = table.profile(column)
    return max(cells.numbers) <= 1 or cells.share(lambda text: text.endswith("%")) == 1


def _measures(title: str) -> bool:
    """Whether its numbers are something else than people or equipment, such as ids or hours."""
    if "id" in words_of(title):
        return True
    return not IN_HEADINGS.concepts(_PER_DAY.sub("", title)).isdisjoint(_OF_OTHER_THINGS)


def _says_so(title: str) -> bool:
    said = IN_HEADINGS.concepts(title)
    if _NUMBERED.fullmatch(title):
        return True
    counted = "id" not in said or bool(said & {"headcount", "trade"}) or " of " in title.lower()
    return bool(said & _OF_RESOURCES) and not _measures(title) and counted


def _says_nothing(table: Table, column: int) -> bool:
    """Its heading has no known word, and its numbers neither count the rows nor are below 0."""
    title, numbers = table.titles[column], table.profile(column).numbers
    counting = len(numbers) > 4 and numbers == sorted(set(numbers))
    weekly = (
        re.fullmatch(r"\D{0,8}\d+\D{0,3}", title)
        and sum(bool(re.search(r"\d", t)) for t in table.titles) > 6
    )
    known = IN_HEADINGS.concepts(title) - {"to", "from"} or key(title) in TASKS
    return not (known or counting or weekly or min(numbers) < 0)


def _idle(table: Table, column: int) -> bool:
    """Whether some task needs none of it, as is usual for a resource."""
    cells = table.profile(column)
    lengths = table.profile("duration" if table.has("duration") else "most likely")
    return 0 in cells.numbers or len(cells.values) < len(lengths.values)


def effort_columns(table: Table) -> dict[str, dict[str, int]]:
    """Sets of columns such as `Welder work`, `Welder min` and `Welder max`."""
    found: dict[str, dict[str, int]] = defaultdict(dict)
    spelling: dict[str, str] = {}
    for column, heading in enumerate(table.headings):
        settled = key(heading.text) in TASKS or column in table.stated
        words = [] if settled else re.split(r"[\s_:]+", heading.text)
        splits = [(words[-n:], words[:-n]) for n in (2, 1)]
        splits += [(words[:n], words[n:]) for n in (2, 1)]
        for part, rest in splits:
            if rest and (known := OF_ONE_RESOURCE.get(key(" ".join(part)))):
                name = " ".join(rest).strip("()[]")
                found[spelling.setdefault(folded(name), name)][known[0]] = column
                break
    return {name: parts for name, parts in found.items() if {"work", "highest rate"} <= set(parts)}
