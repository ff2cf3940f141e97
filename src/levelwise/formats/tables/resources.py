"""Resources and who needs them: from lists in a cell, from columns and from further sheets."""

from __future__ import annotations

import re

from levelwise.formats.tables.assignment_rows import assigned_tasks
from levelwise.formats.tables.concepts import IN_HEADINGS
from levelwise.formats.tables.content import Effort, ResourceRow, TaskRow
from levelwise.formats.tables.demand_columns import (
    RESOURCE_PREFIX,
    demand_columns,
    effort_columns,
    marked_units,
)
from levelwise.formats.tables.directory import Directory
from levelwise.formats.tables.fits import LOAD
from levelwise.formats.tables.notation import Notation
from levelwise.formats.tables.people import ALL_BUT, Names, means_everybody, plain_name
from levelwise.formats.tables.persons import is_job, is_person
from levelwise.formats.tables.profiles import number_in, sample
from levelwise.formats.tables.rosters import Roster
from levelwise.formats.tables.rows import special_rows
from levelwise.formats.tables.sheets import BadValue, Cell, text_of
from levelwise.formats.tables.skills import skills_in
from levelwise.formats.tables.table import Table
from levelwise.plans.remarks import Remarks

__all__ = ["RESOURCE_PREFIX", "Resources"]

_EFFORT = ("work", "lowest rate", "highest rate")
_NOT_LEVELED = {"material", "materiel", "consommable", "cost", "kosten", "costo", "cout"}


class Resources:
    """Names are matched whatever their case. A resource that no sheet lists has no limit."""

    def __init__(self, notation: Notation, remarks: Remarks) -> None:
        self._notation, self._remarks = notation, remarks
        self._by_name: dict[str, ResourceRow] = {}
        self._codes: dict[str, str] = {}
        self._materials: set[str] = set()
        self._listed: set[str] = set()
        self._names = Names((), self._is_listed, owners=False)
        self._lists: dict[Cell, list[tuple[str, float | None]]] = {}

    def read_sheet(self, table: Table) -> None:
        notation, seen = self._notation, dict[tuple[str, str], tuple[str, list[str]]]()
        label = "name" if table.has("name") else "id"
        for row in table.rows:
            name, code = table.text(row, label), plain_name(table.text(row, "id"))
            if not name:
                # MS Project exports its resource 0, which stands for nobody, and its blank rows.
                if table.filled(row, "limit") and not code.isdecimal():
                    table.fault(row, label, "should name the resource")
                continue
            if code and not code.isdecimal():
                self._codes[code] = plain_name(name)
            if plain_name(table.text(row, "type")) in _NOT_LEVELED:
                self._materials.add(plain_name(name))
                continue
            said = [
                table.text(row, meaning) for meaning in ("limit", "cost", "threshold", "skills")
            ]
            first = seen.setdefault((plain_name(name), table.text(row, "from")), (code, said))
            if first != (code, said) and first[1] == said:
                self._remarks.add("These are listed twice, and count as one resource", name)
            elif first[1] is not said:
                table.fault(row, label, "is listed twice")
            resource, limit = self._named(name), table.read(row, "limit", notation.units)
            self._listed.add(resource.id)
            if since := table.read(row, "from", notation.time):
                if limit is None:
                    table.fault(row, "from", "needs a limit that holds from then")
                resource.changes.append((since, limit or 0))
                resource.limit = resource.limit or 0
            elif limit is not None:
                resource.limit = limit
            resource.skills += table.read(row, "skills", skills_in) or ()
            if resource.skills and resource.limit is None and not table.has("limit", "cost"):
                resource.limit = 1
                self._remarks.add("Listed with skills and no limit, each is one person", name)
            for meaning in ("threshold", "cost", "package"):
                parse = notation.price if meaning == "cost" else notation.amount
                if (value := table.read(row, meaning, parse)) is not None:
                    setattr(resource, meaning, value)

    def read_tasks(self, table: Table, tasks: list[TaskRow]) -> None:
        limits = special_rows(table, "limit")
        efforts = effort_columns(table)
        for name, columns in efforts.items():
            table.used |= {column: f"{meaning} of {name}" for meaning, column in columns.items()}
        said = IN_HEADINGS.concepts(table.title("resources")) if table.has("resources") else None
        owners = said is not None and "resource" not in said
        listed = table.holds("resources") and not (owners and self._gives_way(table))
        if listed or table.has("units", "highest rate"):
            self._read_lists(table, tasks, owners)
        for name, columns in efforts.items():
            id = self._named(name).id
            for task in tasks:
                self._read_effort(table, task.row, task, id, {**columns})
        known = self._by_name.keys()
        on_sheet = any(map(self._is_listed, table.titles))
        guess = not (listed and not owners) and not on_sheet
        found, doubtful = demand_columns(
            table, lambda name: plain_name(name) in known, limits, guess
        )
        for column, name in found.items():
            if listed and column not in table.stated and _counts_the_named(table, column, tasks):
                continue
            resource = self._named(name)
            table.used[column] = "a resource"
            for task in tasks:
                if units := table.read(task.row, column, self._demand):
                    task.units[resource.id] = units
            for row in limits if resource.limit is None else ():
                resource.limit = table.read(row, column, self._notation.amount)
        for column in doubtful:
            remark = "Columns of numbers are not leveled without --column resources=HEADING"
            self._remarks.add(remark, f"'{table.title(column)}'")

    def _gives_way(self, table: Table) -> bool:
        """A column such as `Team` only groups the tasks if others count the people they need.

        Beside a column of trades, a single one counts the people of each.
        """
        column = table.columns["resources"]
        if column in table.stated or "owner" in IN_HEADINGS.concepts(table.titles[column]):
            return False
        if table.profile(column).share(lambda text: is_person(re.split("[,;、]", text)[0])) > 0.5:
            return False
        if not (counts := demand_columns(table, lambda name: False, [], guess=True)[0]):
            return False
        if (
            len(counts) == 1
            and not table.has("units")
            and table.profile(column).share(is_job) > 0.5
        ):
            table.give(min(counts), "units")
            return False
        table.take("resources")
        return True

    def _read_lists(self, table: Table, tasks: list[TaskRow], owners: bool) -> None:
        cells = {text_of(cell) for cell in table.cells(*table.every("resources"))}
        self._names = Names(cells, self._is_listed, owners)
        for task in tasks:
            if owners and task.children:
                if table.filled(task.row, "resources"):
                    self._remarks.add("The owners of summaries are no load", task.label)
                continue
            for row in (task.row, *task.further_rows):
                self._read_row(table, row, "resources", task)
            for column in table.further.get("resources", ()):
                task.units |= table.read(task.row, column, self._list, task) or ()
            if table.filled(task.row, "loads"):
                loads = LOAD.findall(table.text(task.row, "loads"))
                if len(loads) == len(task.units):
                    task.units = {id: float(p) / 100 for id, (_, p) in zip(task.units, loads)}
        self._share_out(tasks)

    def _share_out(self, tasks: list[TaskRow]) -> None:
        """A task of `All` needs each of the others, and one of `All except Ann` the rest."""
        persons = 3 * sum(is_person(r.id) for r in self._by_name.values()) >= len(self._by_name)
        spared = {
            resource.id: plain_name(but[2])
            for resource in self._by_name.values()
            if (but := ALL_BUT.fullmatch(resource.id)) and means_everybody(but[1])
        }
        words = {
            p for p, r in self._by_name.items() if means_everybody(p, persons) or r.id in spared
        }
        ids = {self._by_name[plain].id for plain in words} - self._listed
        others = [r.id for plain, r in self._by_name.items() if plain not in words]
        if not ids or len(others) < 2:
            return
        for task in tasks:
            if not ids.isdisjoint(task.units):
                off = {spared.get(id) for id in task.units}
                task.units = {id: task.units.get(id) for id in others if plain_name(id) not in off}
                self._remarks.add(f"'{min(ids)}' means each of the other resources", task.label)
        self._by_name = {plain: r for plain, r in self._by_name.items() if r.id not in ids}

    def read_assignments(self, table: Table, directory: Directory) -> None:
        self._names, self._lists = Names((), self._is_listed, owners=False), {}
        for row, task in assigned_tasks(table, directory, self._remarks):
            self._read_row(table, row, "resource", task)

    def read_roster(self, roster: Roster, directory: Directory) -> None:
        for row, person, named, units in roster.entries():
            try:
                directory.task(named).units[self._named(person).id] = units
            except BadValue as error:
                roster.table.fault(row, roster.tasks, str(error))

    def settled(self) -> list[ResourceRow]:
        resources = list(self._by_name.values())
        priced = any(resource.cost for resource in resources)
        skills = {plain_name(skill) for resource in resources for skill in resource.skills}
        for plain, resource in self._by_name.items():
            for ending in ("s", "es", "n"):
                if len(plain) > 2 and (plural := self._by_name.get(plain + ending)):
                    names = f"{resource.id} and {plural.id}"
                    self._remarks.add("These count as different resources", names)
            for word in plain.split() if " " in plain else ():
                if len(word) > 2 and (short := self._by_name.get(word)):
                    self._remarks.add(
                        "These count as different resources", f"{short.id} and {resource.id}"
                    )
            if self._listed and resource.id not in self._listed and plain not in skills:
                self._remarks.add("These resources are not listed, so have no limit", resource.id)
            if priced and resource.cost == 0:
                self._remarks.add("These resources cost 0, so are not leveled", resource.id)
            if not priced or resource.cost is None:
                resource.cost = 1
        return resources

    def _named(self, name: str) -> ResourceRow:
        plain = plain_name(name)
        if plain not in self._by_name:
            plain = self._codes.get(plain, plain)
        return self._by_name.setdefault(plain, ResourceRow(" ".join(name.split())))

    def _read_row(self, table: Table, row: int, column: str, task: TaskRow) -> None:
        """A list of resources, and the units or the work that stand beside it."""
        named = table.read(row, column, self._list, task) or []
        if table.filled(row, "highest rate") and table.filled(row, "work"):
            if len(named) > 1:
                return table.fault(row, column, "should name the one resource that does the work")
            id = named[0][0] if named else self._named("Work").id
            return self._read_effort(table, row, task, id, {m: m for m in _EFFORT})
        beside = table.read(row, "units", self._notation.units)
        if beside and not table.has(column):
            named = [(self._named(table.titles[table.columns["units"]]).id, None)]
        length = task.stated_duration or task.duration
        if beside is None and column == "resource" and length and length.minutes:
            work = table.read(row, "work", self._notation.duration, table.unit("work") or "hour")
            beside = work and round(work.minutes / length.minutes, 4)
        for id, units in named:
            if task.units.get(id) is None:
                task.units[id] = beside if units is None else units

    def _read_effort(
        self, table: Table, row: int, task: TaskRow, id: str, columns: dict[str, str | int]
    ) -> None:
        notation, column = self._notation, columns["work"]
        work = table.read(row, column, notation.duration, table.unit(column) or notation.unit)
        if not work or not work.minutes or task.children:
            return
        lowest, highest = (
            table.read(row, columns[meaning], notation.amount) if meaning in columns else None
            for meaning in _EFFORT[1:]
        )
        if not highest or highest < (lowest or 0):
            cause = f"should be the highest rate: above 0, and at least {lowest or 0:g}"
            table.fault(row, columns["highest rate"], cause)
        elif id in task.effort:
            table.fault(row, column, f"is a second amount of work of {id} for {task.label}")
        elif task.duration and task.duration.minutes:
            table.fault(row, "duration" if table.has("duration") else column, _ONE_OR_THE_OTHER)
        else:
            task.effort[id] = Effort(work.minutes, lowest or 0, highest)
            task.units.pop(id, None)

    def _list(self, cell: Cell, task: TaskRow) -> list[tuple[str, float | None]]:
        if cell in self._lists:
            return self._lists[cell]
        text = text_of(cell)
        if text.startswith("#"):
            raise BadValue("is an error, not a resource")
        if re.fullmatch(r"\d{4}-\d\d-\d\d|\d\d?[./]\d\d?[./]\d{4}", text):
            raise BadValue("is a date, not a resource; has the row slipped?")
        found: dict[str, float | None] = {}
        parted = self._names.parted(text)
        for name, units in parted:
            measured = units is not None and re.fullmatch(r"[\d., ]+[^\W\d].*", units)
            if measured or self._codes.get(plain_name(name), plain_name(name)) in self._materials:
                self._remarks.add("Materials and costs are not leveled", f"{name} on {task.label}")
                continue
            id = self._named(name).id
            if id in found and (units or found[id]):
                raise BadValue(f"names {id} twice")
            try:
                found[id] = None if units is None else self._notation.amount(units)
            except BadValue as error:
                raise BadValue(f"gives {id} the units '{units}', which {error}") from None
        if len(found) == len(parted):
            self._lists[cell] = list(found.items())
        return list(found.items())

    def _is_listed(self, name: str) -> bool:
        resource = self._by_name.get(plain_name(name))
        return resource is not None and resource.id in self._listed

    def _demand(self, cell: Cell) -> float:
        marked = marked_units(text_of(cell))
        return self._notation.amount(cell) if marked is None else marked


def _counts_the_named(table: Table, column: int, tasks: list[TaskRow]) -> bool:
    """Whether it only says how many people each row names."""
    counts = [(len(t.units), number_in(table.raw(t.row, column))) for t in sample(tasks) if t.units]
    return len(set(counts)) > 1 and all(named == stated for named, stated in counts)


_ONE_OR_THE_OTHER = "cannot go with both a duration and rates; the rates decide the duration"
