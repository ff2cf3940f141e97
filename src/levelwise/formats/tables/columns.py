"""Gives each column of a task table its role, from the user's word, its heading and its cells."""

from __future__ import annotations

import re

from levelwise.formats.tables.by_cells import roles_by_cells
from levelwise.formats.tables.concepts import IN_HEADINGS
from levelwise.formats.tables.day_counts import share_agreeing, share_near
from levelwise.formats.tables.demand_columns import RESOURCE_PREFIX, effort_columns
from levelwise.formats.tables.events import event_columns
from levelwise.formats.tables.fits import names_by_number
from levelwise.formats.tables.headings import KNOWN, suggestions
from levelwise.formats.tables.letter_headings import roles_by_letters
from levelwise.formats.tables.neighbours import better_columns, side_lists
from levelwise.formats.tables.stated_columns import columns_named
from levelwise.formats.tables.table import Table
from levelwise.formats.tables.tidying import is_allocation
from levelwise.formats.tables.time_units import unit_within
from levelwise.formats.tables.vocabulary import key
from levelwise.formats.tables.weights import BY_CELLS, CLEAR, MEASURED, Weights
from levelwise.model.errors import InputError

STATED = 1000  # the score of a role that the user has given

REPEATABLE = ("predecessors", "successors", "resources")


class Roles:
    """`scores` say how sure each role is."""

    def __init__(self, table: Table, choices: list[tuple[str, str]]) -> None:
        self.table = table
        self.scores: dict[str, float] = {}
        self.rivals: dict[str, int] = {}  # a column that might as well have the role
        self._taken = {c for columns in effort_columns(table).values() for c in columns.values()}
        self._taken |= {
            column
            for column, title in enumerate(table.titles)
            if title.lower().startswith(RESOURCE_PREFIX.lower())
        }
        self._taken |= table.added | table.chart
        self.scores |= dict.fromkeys(table.columns, CLEAR)
        for role, name in choices:
            for column in columns_named(table, name)[
                : None if role in (*REPEATABLE, "ignore") else 1
            ]:
                self._state(role, column)
        table.beside = side_lists(table) - table.stated - table.added
        self._taken |= table.beside | self._take_events()
        self._by_letters()
        self._by_headings()
        self._taken -= table.beside
        self._look_beside()
        self._settle_crew()
        self._settle_finish()
        for role, column, confirmed in roles_by_cells(table, self.free):
            self._give(role, column, CLEAR if confirmed else BY_CELLS)
        self._drop_unfounded()
        for column, found in enumerate(table.headings):
            if column in table.chart:
                table.headings[column] = found._replace(meaning="ignore")
            elif column not in self._taken:
                table.headings[column] = found._replace(meaning=found.meaning and "unused")
            elif found.meaning in MEASURED and not found.unit:
                unit = unit_within(table.titles[column]) or self._unit_by_dates(column)
                table.headings[column] = found._replace(unit=unit)

    def _take_events(self) -> set[int]:
        """The two ends of each arrow in a network, which name it if nothing else does."""
        table = self.table
        if (events := event_columns(table)) is None or not self._taken.isdisjoint(events):
            return set()
        table.events = events
        table.used |= dict(zip(events, ("first event", "last event")))
        others = (title for column, title in enumerate(table.titles) if column not in events)
        if 0 in events and not any(suggestions(title).keys() & {"id", "name"} for title in others):
            column, self.scores["id"] = table.add_column("Events", "id"), CLEAR
            for row in table.rows:
                table.read_as(row, column, "-".join(table.text(row, each) for each in events))
        return {*events, *table.added}

    def _unit_by_dates(self, column: int) -> str | None:
        """Bare durations may be hours or weeks, if the dates agree with those and not with days."""
        starts, finishes, lengths = map(self.table.profile, ("start", "finish", "duration"))
        if column != self.table.columns.get("duration") or not (starts.dated and finishes.dated):
            return None
        if len(set(lengths.numbers)) < 3 or share_agreeing(starts, finishes, lengths, "day") > 0.2:
            return None
        units = ("hour", "week")
        return next((u for u in units if share_agreeing(starts, finishes, lengths, u) > 0.7), None)

    def free(self) -> list[int]:
        """The filled columns that have no role, up to where a bar area begins."""
        table = self.table
        last = max(self._taken, default=len(table.titles))
        return [
            column
            for column, title in enumerate(table.titles)
            if column not in self._taken | table.beside
            and (
                column < last + 3
                or (re.search(r"[^\W\d]", title) and table.titles.count(title) == 1)
            )
            and table.profile(column).values
        ]

    def _give(self, role: str, column: int, score: float) -> None:
        self.table.give(column, role)
        self._taken.add(column)
        self.scores.setdefault(role, score)

    def _move(self, old: str, new: str) -> None:
        self._give(new, self.table.take(old), self.scores.pop(old))

    def _state(self, role: str, column: int) -> None:
        table = self.table
        if column in table.stated:
            raise InputError(f"--column gives '{table.title(column)}' two roles")
        table.stated.add(column)
        self._taken.add(column)
        counts = table.profile(column).share(lambda text: re.fullmatch(r"[\d.,% ]+|[xX]", text))
        if role == "ignore":
            table.headings[column] = table.headings[column]._replace(meaning="ignore")
        elif role == "resources" and counts >= 0.5 and not names_by_number(table.titles[column]):
            table.headings[column] = table.headings[column]._replace(meaning="demand")
        elif table.columns.get(role) in table.added:
            self._taken.discard(table.take(role))
            self._give(role, column, STATED)
        elif table.has(role) and role not in REPEATABLE:
            raise InputError(f"--column names two columns as {role}")
        else:
            self._give(role, column, STATED)

    def _concepts(self, column: int) -> frozenset[str]:
        return IN_HEADINGS.concepts(self.table.titles[column])

    def _by_letters(self) -> None:
        for role, column in roles_by_letters(self.table):
            if column not in self._taken and role != "ignore" and not self.table.has(role):
                self._give(role, column, CLEAR)
            self._taken.add(column)

    def _by_headings(self) -> None:
        table, weights = self.table, Weights(self.table)
        offers = [
            (weights.of(role, column, score), column, role)
            for column, title in enumerate(table.titles)
            if column not in self._taken
            for role, score in suggestions(title).items()
        ]
        offers += [(weights.of("name", c, BY_CELLS), c, "name") for c in self._unheaded()]
        demands = any(heading.meaning == "demand" for heading in table.headings)
        for score, column, role in sorted(offers, key=lambda offer: (-offer[0], offer[1])):
            if score <= 0 or column in self._taken or (role == "resources" and demands):
                continue
            if not table.has(role) or (role in REPEATABLE and self._continues(role, column)):
                self._give(role, column, score)
            elif KNOWN - 15 > score > self.scores[role] - 1 > BY_CELLS:
                self.rivals.setdefault(role, column)

    def _look_beside(self) -> None:
        for role, column, instead in [*better_columns(self.table, self.free())]:
            old = self.table.take(role)
            self._taken.discard(old)
            self._give(role, column, self.scores[role])
            if instead:
                self._give(instead, old, self.scores[role])
        # Hours between the best and the worst case are the likeliest, and no amount of work.
        low, work, high = map(self.table.columns.get, ("optimistic", "work", "pessimistic"))
        between = work is not None and (low, high) == (work - 1, work + 1)
        if between and not self.table.has("most likely") and self.scores["work"] != STATED:
            self._move("work", "most likely")

    def _unheaded(self) -> list[int]:
        """The first columns whose headings say nothing."""
        columns = range(min(12, len(self.table.titles)))
        return [c for c in columns if c not in self._taken and self._concepts(c) <= {"other"}]

    def _continues(self, role: str, column: int) -> bool:
        """As `Predecessor 2` does after `Predecessor 1`."""
        first, other = (key(self.table.titles[c]) for c in (self.table.columns[role], column))
        stated = self.scores[role] == STATED
        return not stated and first.rstrip("0123456789#") == other.rstrip("0123456789#")

    def _filled(self, role: str) -> bool:
        return self.scores.get(role, 0) > 5 and bool(self.table.profile(role).values)

    def _settle_crew(self) -> None:
        """Beside work that has no duration, the limits of the crew are its rates."""
        table = self.table
        for rate in ("lowest rate", "highest rate") if table.has("most likely") else ():
            if table.has(rate) and not table.has("work") and self.scores[rate] != STATED:
                self._taken.discard(table.take(rate))  # `Min` and `Max` of the estimates
        if table.has("min crew", "max crew") and table.has("work"):
            rows = table.rows
            if any(table.filled(r, "work") and not table.filled(r, "duration") for r in rows):
                for crew, rate in (("min crew", "lowest rate"), ("max crew", "highest rate")):
                    if table.has(crew) and not table.has(rate) and self.scores[crew] != STATED:
                        self._move(crew, rate)

    def _settle_finish(self) -> None:
        """Beside a start, a due date is the finish, unless the durations say otherwise."""
        table = self.table
        if self._filled("finish") or not table.has("start") or table.has("highest rate"):
            return
        for role in ("due date", "deadline", "actual finish"):
            if not table.profile(role).dated or self.scores[role] == STATED:
                continue
            starts, ends = table.profile("start"), table.profile(role)
            if role == "actual finish":
                plain = "actual" not in self._concepts(table.columns[role])
                share = 0.85 if self._filled("duration") or self._filled("work") else 0.6
                found = plain and ends.fill >= share * starts.fill and not table.has("actual start")
            elif self._filled("duration") and starts.dated:
                lengths = table.profile("duration")
                found = share_agreeing(starts, ends, lengths, table.unit("duration")) >= 0.6
                found |= min(self.scores[role], self.scores["duration"]) < CLEAR
                found |= share_near(starts, ends, lengths, table.unit("duration")) >= 0.8
                found |= 2 * lengths.fill < ends.fill
            else:
                found = not self._filled("duration") and (starts.dated or not starts.values)
            if found:
                if table.has("finish"):
                    self._taken.discard(table.take("finish"))
                    del self.scores["finish"]
                return self._move(role, "finish")

    def _drop_unfounded(self) -> None:
        """Takes back the roles that the other columns speak against."""
        table = self.table
        said = [self._concepts(column) for column in range(len(table.titles))]
        # The earliest and latest times of a network calculation are results, and no limits.
        computed = any("float" in each or {"early", "finish"} <= each for each in said)
        drop = [
            role
            for role in ("release", "latest start", "deadline")
            if computed and table.has(role) and said[table.columns[role]] & {"early", "late"}
        ]
        if table.has("units") and not table.has("highest rate"):
            beside = said[table.columns["resources"]] if table.has("resources") else frozenset()
            quantity = re.search("quant|qty|cantidad", key(table.titles[table.columns["units"]]))
            drop += ["units"] * bool(quantity and not beside & {"resource", "crew"})
            drop += ["units"] * (is_allocation(table) and not table.has("resources"))
        if self._filled("dates") and self.scores.get("duration", 9) <= 3:
            drop += ["duration"]
        elif table.profile("dates").mostly("number") and table.holds("duration", "work", "finish"):
            drop += ["dates"]
        if self._filled("start"):
            drop += ["dates"] * table.has("dates")
            drop += ["duration"] * (self._filled("finish") and self.scores.get("duration", 9) <= 3)
        timed = table.holds("duration", "work", "start", "finish", "dates")
        if not timed and table.holds("predecessors", "resources") and table.has("start time"):
            for end in filter(lambda end: not table.has(end), ("start", "finish")):
                if table.has(f"{end} time"):
                    self._move(f"{end} time", end)
        if not table.profile("start").dated:
            drop += ["start time", "finish time"]
        if table.has("predecessors") and self._filled("duration") and not self._filled("finish"):
            drop += ["start"] * (self.scores.get("start", CLEAR) < 30)  # a mere `Date`
        for role in drop:
            if table.has(role) and self.scores[role] != STATED:
                self._taken.discard(table.take(role))
                del self.scores[role]
