"""Looks at what a reading has left aside, and asks or tells if it seems to belong to the plan."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator

from levelwise.formats.tables.by_cells import take_turns
from levelwise.formats.tables.concepts import IN_HEADINGS
from levelwise.formats.tables.content import Content
from levelwise.formats.tables.directory import plain
from levelwise.formats.tables.fits import fits
from levelwise.formats.tables.frames import rows_above
from levelwise.formats.tables.link_notation import named_in
from levelwise.formats.tables.people import named_people
from levelwise.formats.tables.persons import is_person
from levelwise.formats.tables.phases import possible_phases
from levelwise.formats.tables.profiles import looks_numeric, sample
from levelwise.formats.tables.questions import Answer, Question
from levelwise.formats.tables.table import Table
from levelwise.formats.tables.vocabulary import TASKS, WRITTEN, key
from levelwise.plans.remarks import listed

_TYPED_LINK = re.compile(r"\d ?(FS|SS|FF|SF)(\b|\d)")
_LINKING = re.compile(r"(?i)\b(links?|linked|relat|follow|leads? to|before|next|prior)")
_INITIALS = re.compile(r"[A-Z]{2}([,/&+ ]+[A-Z]{2})*")
_OF_PEOPLE = {"owner", "resource", "crew", "headcount"}
_NOT_PLANNED = {"other", "baseline", "early", "late"}
_SEARCHED_COLUMNS = 40
_MOST_NAMED = 4


def _may_be_name(text: str) -> bool:
    """It has capitals and small letters, or the shape of a name in a script without them."""
    if text.lower() == text.upper() and not text.isascii() and text[0] >= "\u3040":
        return is_person(text)
    return not (text.isupper() or text.islower())


class Doubts:
    """`check` raises a `Question` where the plan would be another, and `notes` tell the rest."""

    def __init__(self, table: Table, content: Content, skips_rows: bool) -> None:
        self._table, self._content, self._skips_rows = table, content, skips_rows
        self._tasks = [task for task in content.tasks if not task.children]
        self._staffed = any(task.demands or task.effort for task in content.tasks)
        self._aside = {
            column: IN_HEADINGS.concepts(title)
            for column, title in enumerate(table.titles[:_SEARCHED_COLUMNS])
            if column not in table.used
            and column not in table.stated
            and column not in table.columns.values()
            and table.headings[column].meaning not in WRITTEN
            and self._is_beside_tasks(column)
        }

    def _is_beside_tasks(self, column: int) -> bool:
        """Unlike the days of a bar area, and what stands below or beside the table."""
        table, tasks = self._table, sample(self._tasks)
        headed = re.search(r"[^\W\d]{2}", table.titles[column])
        within = not table.titles[column] and column < max(table.used, default=0)
        filled = sum(table.filled(task.row, column) for task in tasks if headed or within)
        return filled > 1 and 5 * filled >= len(tasks)

    def check(self) -> None:
        self._check_lengths()
        self._check_owners()
        linked = self._content.links or self._table.holds("predecessors", "successors")
        for column, said in self._aside.items():
            if (not linked or self._is_further_list(said)) and self._names_tasks(column):
                roles = {"predecessors": "they come before", "successors": "they come after"}
                raise self._question(column, "seems to name other tasks", roles)
        for column, said in self._aside.items() if not self._staffed else ():
            title, cells = self._table.titles[column], self._table.profile(column)
            unknown = said == {"name"} or not (said or key(title) in TASKS)
            proper = cells.share(_may_be_name) > 0.7
            proper |= cells.share(_INITIALS.fullmatch) > 0.7
            if unknown and proper and take_turns(self._table, column):
                raise self._question(column, "may name people", {"resources": "they do the work"})

    def _is_further_list(self, said: frozenset[str]) -> bool:
        """Of the kind of links that is read. The other kind, and details, only repeat these."""
        table, kinds = self._table, said & {"predecessors", "successors"}
        one_way = not (table.has("predecessors") and table.has("successors"))
        read = len(kinds) == 1 and table.has(*kinds) and one_way and "description" not in said
        return read and table.columns[min(kinds)] not in table.stated

    def _question(self, column: int, cause: str, roles: dict[str, str]) -> Question:
        table, title = self._table, self._table.title(column)
        answers = [Answer(f"If {case}", {"column": {role: title}}) for role, case in roles.items()]
        answers.append(Answer("To do without the column", {"column": {"ignore": title}}))
        cause = f"the column {self._shown(column)} {cause}"
        return Question(cause, answers, place=table.sheet.place(table.header))

    def _shown(self, column: int) -> str:
        texts = [*dict.fromkeys(self._table.profile(column).texts)][:3]
        cells = ", ".join(" ".join(text.split())[:25] for text in texts)
        return f"'{self._table.title(column)}' ({cells})"

    def _check_owners(self) -> None:
        """A template's column of owners may have been used for descriptions."""
        table, cells = self._table, self._table.profile("resources")
        if not self._staffed or len(cells.texts) < 8 or cells.variety < 1:
            return
        column, (names, known) = table.columns["resources"], named_people(cells.texts)
        owners = "owner" in IN_HEADINGS.concepts(table.titles[column])
        single = len(names) >= len(cells.texts) and 4 * len(known) < len(names)
        wordy = cells.share(lambda text: len(text.split()) > 2) > 0.5
        if owners and single and wordy and column not in table.stated:
            cause = "differs in each row, so may not name people"
            raise self._question(column, cause, {"resources": "they do the work"})

    def _check_lengths(self) -> None:
        """A list of issues is no plan for having a stray estimate or date."""
        table, tasks = self._table, self._tasks
        roles = [role for role in ("duration", "start", "finish", "work") if table.holds(role)]
        if table.stated.intersection(map(table.columns.get, roles)) or self._skips_rows:
            return
        if "duration" in roles and len(tasks) > max(2, len(table.rows) / 20):
            return
        named = sum(1 for _ in table.cells("name" if table.has("name") else "id"))
        named -= len(self._content.tasks) - len(tasks)
        lasting = sum(bool(t.effort or (t.duration and t.duration.minutes)) for t in tasks)
        count = len(tasks) if "duration" in roles else lasting
        if named > 5 and (20 * count < named or (count < 3 and 5 * count < named)):
            options = {"column": {role: table.title(role) for role in roles}}
            cause = f"only {count:,} of {named:,} rows say how long they take"
            raise Question(cause, [Answer("To read it all the same", options)] if roles else [])

    def _names_tasks(self, column: int) -> bool:
        """Numbers alone may be anything, so they need a type of link or a list."""
        table, cells = self._table, self._table.profile(column)
        if self._aside[column] & {"parent", "group", "WBS", "other", "level", "description"}:
            return False
        if cells.share(_TYPED_LINK.search) >= 0.5:
            return True
        lists = cells.share(lambda text: len(named_in(text)) > 1 and not looks_numeric(text))
        linking = _LINKING.search(table.titles[column])
        if linking and cells.mostly("number") and max(cells.numbers) <= len(table.rows):
            return True
        if cells.mostly("date", "length") or (cells.mostly("number") and lists < 0.1):
            return False
        known = {
            plain(label): task
            for task in sample(self._content.tasks)
            for label in (task.id, task.name, table.text(task.row, "WBS"))
            if label
        }
        others = [
            known.get(plain(name), task) is not task
            for task in sample(self._tasks)
            if table.filled(task.row, column)
            for name, _ in named_in(table.text(task.row, column))
        ]
        return (cells.variety > 0.5 or lists > 0.1) and sum(others) >= max(2, 0.7 * len(others))

    def notes(self) -> Iterator[str]:
        table, aside = self._table, self._aside
        dates = [c for c in aside if table.profile(c).dated or "start" in aside[c]]
        dates = [column for column in dates if not aside[column] & _NOT_PLANNED]
        if dates:
            yield (
                f"The dates in {self._listed(dates)} are not used. --column says if they are the "
                "start, finish, deadline, actual-start or actual-finish."
            )
        if table.has("start") and table.holds("due date") and not table.holds("finish"):
            title = table.title("due date")
            yield (
                f"'{title}' disagrees with the durations, so is only the wished finish. "
                f'If tasks last until then, give --column "finish={title}".'
            )
        known = {resource.id for resource in self._content.resources}
        people = [
            column
            for column, said in aside.items()
            if (said & _OF_PEOPLE or table.profile(column).share(known.__contains__) > 0.5)
            and said.isdisjoint(("other", "id", "group"))
            and fits("resources", table.titles[column], table.profile(column), False)
        ]
        if people and self._staffed:
            yield (
                f"Those in {self._listed(people)} are not leveled. "
                "--column resources=HEADING may be given for each column that counts."
            )
        if links := [c for c, said in aside.items() if said & {"predecessors", "successors"}]:
            yield f"No links are read from {self._listed(links)} (see --column predecessors=)."
        if above := rows_above(table):
            places = listed([f"row {table.sheet.number(row)}" for row in above])
            yield f"These have dates, but stand above the header and are not read: {places}"
        if spanning := possible_phases(self._tasks):
            places = listed([f"row {table.sheet.number(t.row)} ({t.name[:40]})" for t in spanning])
            yield (
                "These span the rows below them as phases do, but count as tasks "
                f"(see --skip-rows): {places}"
            )
        if twice := self._repeated():
            yield f"These stand in the table twice, and count twice (see --skip-rows): {twice}"
        if not self._staffed:
            yield (
                "No task has a resource, so there is nothing to level. If a column holds people, "
                f"crews or numbers of them, give --column resources=HEADING.{self._may_be_people()}"
            )

    def _repeated(self) -> str:
        """As under an overview of the phases: the same name, start and people."""
        counts = Counter((t.name, t.start, *t.units) for t in self._tasks if t.name and t.start)
        return listed([str(name) for (name, *_), count in counts.items() if count > 1])

    def _listed(self, columns: list[int]) -> str:
        return " and ".join(map(self._shown, columns[:_MOST_NAMED]))

    def _may_be_people(self) -> str:
        """The columns in which a few short texts repeat, or some are names."""
        found = []
        for column in self._aside:
            cells = self._table.profile(column)
            few = len(set(cells.texts)) > 1 and cells.variety < 0.7 and cells.mostly("text")
            names, known = named_people(cells.texts)
            found += [column] * (4 * len(known) >= len(names) > 0 and not few)
            found += [column] * (few and cells.share(lambda text: 1 < len(text) < 30) > 0.8)
        return f" It might be {' or '.join(map(self._shown, found[:3]))}." if found else ""
