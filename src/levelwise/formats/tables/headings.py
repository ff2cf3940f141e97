"""What a column's heading suggests that it is. The cells decide between the suggestions."""

from __future__ import annotations

import re
from difflib import get_close_matches
from functools import lru_cache
from typing import NamedTuple

from levelwise.formats.tables.concepts import IN_HEADINGS
from levelwise.formats.tables.lexicon import words_of
from levelwise.formats.tables.periods import period_range
from levelwise.formats.tables.sheets import Cell, text_of
from levelwise.formats.tables.time_units import elapsed_unit_named, unit_named, work_unit_named
from levelwise.formats.tables.vocabulary import TASKS, TIME_UNITS, WRITTEN, Vocabulary, key

KNOWN = 100  # the score of a heading that the vocabulary lists; one put together has less

_LENGTHS = ("duration", "remaining duration", "lag", "maximum lag")
_LABELS = ("id", "name", "resources", "resource", "task")
_BRACKETS = re.compile(r"[(\[（]([^()\[\]（）]*)[)\]）]")
_JIRA_LINK = re.compile(
    r"(?:(?P<inward>inwardissuelink|enlacealaincidenciainterna)"
    r"|outwardissuelink|enlacedeincidenciasaliente)(?P<kind>.*)"
)
_NOT_THE_PLAN = "actual baseline remaining early late float other"
_NO_LABEL = (
    "start finish due date duration days predecessors successors owner resource crew status "
    "percent progress type level parent float other"
)
_COMMON = (
    *("activity", "activities", "description", "duration", "finish", "predecessor", "dependency"),
    *("dependencies", "resource", "responsible", "assigned", "assignee", "progress", "inicio"),
    *("duracion", "duracao", "actividad", "atividade", "termino", "responsable", "responsavel"),
    *("predecesora", "predecessora", "encargado", "comienzo", "verantwortlich", "aufgabe"),
    *("ressources", "predecesseur", "vorganger", "fortschritt", "completed", "deadline"),
    *("status", "estimated", "ответственныи", "исполнитель", "длительность", "окончание"),
)
_ESTIMATES = "optimistic most_likely pessimistic"
# A role and its score, the concepts that a heading needs for it, and those that rule it out.
_RULES = (
    ("start", 80, "start", f"{_NOT_THE_PLAN} finish duration"),
    ("start", 45, "start early", "actual"),
    ("start", 40, "start baseline", ""),
    ("start", 42, "from", f"{_NOT_THE_PLAN} finish due done to duration"),
    ("start", 20, "date", f"{_NOT_THE_PLAN} finish due done to"),
    ("finish", 80, "finish", f"{_NOT_THE_PLAN} start duration"),
    ("finish", 70, "done planned", _NOT_THE_PLAN),
    ("finish", 45, "finish early", "actual"),
    ("finish", 40, "finish baseline", ""),
    ("finish", 42, "to", f"{_NOT_THE_PLAN} start from due"),
    ("due date", 60, "due", f"{_NOT_THE_PLAN} start"),
    ("dates", 80, "start finish", _NOT_THE_PLAN),
    ("dates", 50, "range", _NOT_THE_PLAN),
    ("dates", 50, "date", _NOT_THE_PLAN),
    ("dates", 50, "duration", _NOT_THE_PLAN),
    ("dates", 48, "time", _NOT_THE_PLAN),
    ("dates", 48, "period", _NOT_THE_PLAN),
    ("dates", 48, "days", _NOT_THE_PLAN),
    ("actual start", 80, "start actual", "finish"),
    ("actual finish", 80, "finish actual", "start"),
    ("actual finish", 60, "done", "planned due work percent baseline expected other"),
    ("duration", 80, "duration", f"{_NOT_THE_PLAN} {_ESTIMATES} percent done"),
    ("duration", 65, "days", f"{_NOT_THE_PLAN} {_ESTIMATES} start finish due done predecessors"),
    ("duration", 60, "time", f"{_NOT_THE_PLAN} {_ESTIMATES} start finish due done"),
    ("duration", 55, "expected", f"{_NOT_THE_PLAN} start finish due done percent progress"),
    ("remaining duration", 80, "duration remaining", "early late"),
    ("work", 60, "work", f"{_NOT_THE_PLAN} {_ESTIMATES} start finish percent done"),
    ("optimistic", 80, "optimistic", "other"),
    ("most likely", 80, "most_likely", "other"),
    ("pessimistic", 80, "pessimistic", "other"),
    ("name", 85, "task name", _NO_LABEL),
    ("name", 80, "task", f"{_NO_LABEL} id"),
    ("name", 68, "task id", _NO_LABEL),
    ("name", 70, "name", f"{_NO_LABEL} group"),
    ("name", 60, "description", _NO_LABEL),
    ("name", 55, "sub", _NO_LABEL),
    ("name", 50, "work", _NO_LABEL),
    ("name", 45, "milestone", _NO_LABEL),
    ("name", 35, "group", f"{_NO_LABEL} id"),
    ("id", 80, "id task", f"{_NO_LABEL} group"),
    ("id", 50, "task", f"{_NO_LABEL} name description"),
    ("WBS", 80, "WBS", "predecessors successors name level"),
    ("outline level", 60, "level", "other"),
    ("parent", 70, "parent", "name"),
    ("predecessors", 80, "predecessors", "successors type other days"),
    ("predecessors", 75, "predecessors type", "successors other days"),
    ("successors", 80, "successors", "predecessors type other"),
    ("resources", 80, "resource", "other type percent work group"),
    ("resources", 58, "resource type", "other percent work group"),
    ("resources", 70, "owner", "other date group done status percent crew"),
    ("resources", 65, "owner crew", "other date group done status percent"),
    ("resources", 40, "owner group", "other date done status percent id"),
    ("resources", 60, "crew", "other date percent"),
    ("resources", 55, "headcount", "other date percent"),
    ("percent complete", 85, "percent done", "planned baseline"),
    ("percent complete", 80, "progress", "planned baseline"),
    ("percent complete", 70, "done", "planned baseline days work id duration time"),
    ("percent complete", 50, "status", ""),
    ("status", 80, "status", ""),
    ("status", 70, "progress", ""),
    ("status", 65, "done", ""),
    ("kind", 50, "type", "predecessors resource"),
    ("start time", 70, "start", f"{_NOT_THE_PLAN} finish"),
    ("finish time", 70, "finish", f"{_NOT_THE_PLAN} start"),
)


class Heading(NamedTuple):
    """`text` is the heading without its unit of time, as in `Duration (days)`."""

    text: str
    unit: str | None
    meaning: str | None = None
    rank: int = 0
    elapsed: bool = False


def heading(cell: Cell, words: Vocabulary) -> Heading:
    """As the vocabulary knows it."""
    whole = text_of(cell)[:200]
    bare = _BRACKETS.sub(" ", whole).strip()
    notes, parts = _BRACKETS.findall(whole), re.split(r"[\s_,/]+", bare)
    unit = next(filter(None, map(_unit_noted, notes)), None)
    text = bare if unit else whole
    endings = [(" ".join(parts[:-n]), " ".join(parts[-n:])) for n in (1, 2, 3)]
    for stem, ending in (*endings, *((bare, note) for note in notes)):
        if (known := words.get(key(stem))) and known[0] not in _LABELS:
            if named := unit_named(ending) or work_unit_named(ending):
                known = ("duration", 100) if known[0] == "units" and "duration" in words else known
                return Heading(stem, named, *known)
            if known[0] in _LENGTHS and (named := elapsed_unit_named(ending)):
                return Heading(stem, named, *known, elapsed=True)
    for name in (whole, bare):
        if key(name) in words:
            return Heading(text, unit or work_unit_named(name), *words[key(name)])
    if len(bare) > 3 and bare[-1] in "sSeE" and unit_named(bare) and "duration" in words:
        return Heading(text, unit_named(bare), "duration", 100)
    return Heading(text, unit)


def _unit_noted(note: str) -> str | None:
    """Also of `est. h`."""
    last = note.split()[-1] if re.fullmatch(r"(?i)(est|plan)\w*\.? \w+", note) else note
    return unit_named(last) or work_unit_named(last)


def is_issue_link(title: str) -> bool:
    """Whether it heads one of the columns in which Jira exports links."""
    return bool(_JIRA_LINK.fullmatch(key(title)))


def _mistyped(title: str) -> frozenset[str]:
    """The concepts of the words that miss a common heading by a letter."""
    words = words_of(title)
    unknown = [w for w in words if len(words) < 4 and len(w) > 4 and not IN_HEADINGS.concepts(w)]
    meant = [close for word in unknown for close in get_close_matches(word, _COMMON, 1, 0.87)]
    return IN_HEADINGS.concepts(" ".join(meant))


@lru_cache(maxsize=4096)
def suggestions(title: str) -> dict[str, float]:
    """The roles that a column of a task table may have by its heading, each with a score."""
    if len(title) > 80 or not title or period_range(title):
        return {}
    if link := _JIRA_LINK.fullmatch(key(title)):
        binding = re.search("block|gantt|depend|finishtostart", link["kind"])
        # An issue blocks the one that it links to, but depends on it.
        waits = bool(link["inward"]) != ("depend" in link["kind"])
        return {"predecessors" if waits else "successors": KNOWN} if binding else {}
    concepts = IN_HEADINGS.concepts(title) | _mistyped(title)
    if key(title) == "relatedissues":
        return {"predecessors": 50}
    if "dependents" in words_of(title):
        concepts = frozenset({"successors"})
    said = {concept.replace(" ", "_") for concept in concepts}
    if len(words_of(title)) > 1 + ("date" in said):
        said -= {"from", "to"}  # they are mere prepositions then
    found: dict[str, float] = {}
    for role, score, needed, excluded in _RULES:
        if said.issuperset(needed.split()) and said.isdisjoint(excluded.split()):
            bonus = 2 * ("planned" in said) + 6 * ("expected" in said) + ("sub" in said)
            found[role] = max(found.get(role, 0), score + bonus)
    if re.search(r"(?i)\best\b\.? ?(h|d)", title) and not said & {"actual", "start", "finish"}:
        found["work"] = 60
    if "inferred" in words_of(title):  # Jira fills these also where only a sprint gives dates
        found |= dict.fromkeys(found.keys() & {"start", "due date"}, KNOWN + 1)
    if said >= {"sub", "task"} and "name" in found:
        found["name"] = KNOWN - 1
    if said & {"days", "time"} and re.search(r"(?i)to[ _]?(complete|finish)", title):
        found["duration"] = 65
    if "predecessors" in found and re.search(r"count|number of|anzahl|#", title.lower()):
        del found["predecessors"]
    if said in ({"id"}, {"id", "WBS"}, {"id", "description"}):
        found["id"] = 55 if len(title) < 8 else 30
    if key(title) == "plan":
        found["name"] = 30
    if said == {"percent"} or said == {"percent", "actual"}:
        found["percent complete"] = 45
    if key(title) in TIME_UNITS:
        found["time unit"] = KNOWN + 1
    known = heading(title, TASKS)
    if known.meaning in WRITTEN:
        return {known.meaning or "": KNOWN}
    # The brackets of `Start (actual)` and `Duration (baseline)` change what it is.
    qualified = key(title) not in TASKS and not said.isdisjoint(_NOT_THE_PLAN.split()[:3])
    if known.meaning not in (None, "unused") and not (qualified and known.meaning not in found):
        found[known.meaning or ""] = KNOWN - min(known.rank, 100) / 10
    if found.get("name", 0) > 90 and "description" in said:
        found["name"] = 85 if "task" in said else 65
    return found
